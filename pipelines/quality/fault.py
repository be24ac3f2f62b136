"""What a rule returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from pipelines.quality.slips import Suggestion
from pipelines.wording import Sentence
from schemas.fields import SURE

Function = TypeVar("Function", bound=Callable[..., object])

# Rule name -> its description, which is the docstring of the function that applies it.
RULES: dict[str, str] = {}


def rule(function: Function) -> Function:
    RULES[function.__name__] = " ".join((function.__doc__ or "").split())
    return function


@dataclass(frozen=True)
class Heading:
    """A size, ratio or speed that a fault is about."""

    role: str
    at: str  # line:col
    value: float
    suggested: float | None
    facts: tuple[int, ...]  # all that stand under it


@dataclass
class Fault:
    rule: str
    facts: list[int]  # those that it makes suspect
    evidence: Sentence
    arithmetic: str | None = None
    suggestions: dict[int, Suggestion] = field(default_factory=dict)
    likely_source: str = "maker"
    heading: Heading | None = None
    confidence: float = SURE  # the chance that the print is wrong

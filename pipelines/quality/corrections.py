"""The file of review decisions, raw/<catalogue>/corrections.yml."""

import datetime
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from yaml import YAMLError

from pipelines.edits import rewrite, text_of
from pipelines.quality.yaml_list import ListedText
from pipelines.recipes.recipe import describe
from schemas.errors import GearcatError
from schemas.fields import FACT_KEY
from schemas.quantities import QUANTITIES

# The review page asks for each catalogue's decisions at every keystroke.
KEPT_FILES = 64


class Decision(BaseModel):
    """It names a fact by its keys, or a heading or repair by its rule; never by a line, which editions move."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    series: str
    size: str | None = None
    ratio: float | None = None
    n1_rpm: float | None = None
    n2_rpm: float | None = None
    quantity: str | None = None
    condition: str | None = None
    rule: str | None = None
    printed: str
    action: Literal["accept", "set", "dismiss"]
    value: float | None = Field(default=None, gt=0)
    reason: str = Field(pattern=r"\S")
    edition: str | None = None
    date: datetime.date | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.quantity is None) == (self.rule is None):
            raise ValueError("give either `quantity` (for a rating) or `rule` (for a heading)")
        if self.quantity is not None and self.quantity not in QUANTITIES:
            raise ValueError(f"`{self.quantity}` is no quantity: docs/data-dictionary.md lists them")
        if (self.value is None) != (self.action == "dismiss"):
            raise ValueError("accept and set need a `value`, and dismiss takes none")
        if self.quantity == "efficiency" and (self.value or 0) > 1:
            raise ValueError("an efficiency's `value` runs from 0 to 1")
        return self

    @property
    def subject(self) -> tuple[object, ...]:
        return (*(getattr(self, name) for name in FACT_KEY), self.rule)

    @property
    def print(self) -> tuple[tuple[object, ...], str]:
        return self.subject, self.printed


# From the decisions that stand, those to add and those to withdraw.
Choose = Callable[[Sequence[Decision]], tuple[Sequence[Decision], Collection[Decision]]]


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal[1] = 1
    decisions: list[Decision] | None = None


def load_decisions(path: Path) -> list[Decision]:
    return list(_parsed(text_of(path) or "", path)[1])


def record_decisions(path: Path, decisions: Sequence[Decision]) -> None:
    """Adds decisions, each in place of an earlier one on the same print."""
    change_decisions(path, lambda _: (decisions, ()))


def change_decisions(path: Path, choose: Choose) -> None:
    """`choose` is given the file's decisions, which nobody else changes meanwhile. The user's comments are kept."""

    def changed(text: str | None) -> str:
        listed, earlier = _parsed(text or "format: 1\n", path)
        added, withdrawn = choose(earlier)
        waiting = {decision.print: decision for decision in added}
        # Of several on one print, the last counts.
        kept = [None if own in withdrawn else waiting.pop(own.print, own) for own in reversed(earlier)][::-1]
        changes = {at: _entry(own) if own else None for at, own in enumerate(kept) if own is not earlier[at]}
        edited = listed.edited(changes, list(map(_entry, waiting.values())))
        if list(_parsed(edited, path)[1]) != [*filter(None, kept), *waiting.values()]:
            raise GearcatError(f"{path}: is laid out in a way that gearcat cannot add to. Nothing was changed.")
        return edited

    if not path.parent.is_dir():
        raise GearcatError(f"{path.parent}: is gone, so no decision can be kept there. Restore the catalogue's files.")
    rewrite(path, changed)


def _entry(decision: Decision) -> dict[str, Any]:
    return decision.model_dump(exclude_none=True)


@lru_cache(KEPT_FILES)
def _parsed(text: str, path: Path) -> tuple[ListedText, tuple[Decision, ...]]:
    try:
        data = (listed := ListedText(text, "decisions")).data()
        if isinstance(data, dict):
            data = {key: int(v) if key == "format" and str(v).isdecimal() else v or None for key, v in data.items()}
        return listed, tuple(_File.model_validate(data or {}).decisions or ())
    except ValidationError as error:
        raise GearcatError(f"{path}: {describe(error)}. See docs/quality.md for the format.") from error
    except (ValueError, RecursionError, YAMLError) as error:
        raise GearcatError(f"{path}: is not readable YAML ({' '.join(str(error).split())}).") from error

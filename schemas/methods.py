"""A maker's selection method and a series' rules, as a recipe states them and the models view carries them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, Literal, TypeVar

from schemas.conditions import Band

Kind = Literal[
    "plain", "service", "mechanical-thermal", "safety-thermal", "lubrication", "worm-heat", "servo", "roll-spacing"
]
GearType = Literal["helical", "bevel", "planetary", "worm", "cycloidal", "strain-wave"]
Shafts = Literal["parallel", "coaxial", "right-angle"]
Purpose = Literal["slewing", "caster", "servo", "agitator"]

MARK = re.compile(r"\{([^{}]*)\}")
MARKS = ("type", "size", "ratio", "ratio_code", "n2", "speed_code", "assembly", "fan")
CIRCUMSTANCES = ("type", "size", "ratio", "n1", "ambient", "cooling", "torque", "power", "shaft_load", "sliding_speed")

Entry = TypeVar("Entry")


@lru_cache(maxsize=4096)
def among(value: str | float, choices: str) -> bool:
    """Whether a name or a number is one of the choices: names, numbers and bands, with spaces between them."""
    own = Band.parse(value) if isinstance(value, str) else Band(value, value)
    bands = filter(None, map(Band.parse, choices.split()))
    return value in choices.split() or bool(own and any(b.low <= own.low and b.reaches(own.high) for b in bands))


def entry_for(name: str, table: Mapping[str, Entry]) -> Entry | None:
    """From a table whose keys are such choices."""
    return next((entry for choices, entry in table.items() if among(name, choices)), None)


@dataclass(frozen=True)
class Restriction:
    """A note of the maker's that applies `when` all its circumstances hold. With `ask`, only the maker can clear it."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "coerce_numbers_to_str": True}

    text: str
    when: dict[str, str] = field(default_factory=dict)
    ask: bool = False

    def __post_init__(self) -> None:
        for name, choices in self.when.items():
            if name not in CIRCUMSTANCES:
                raise ValueError(f"when.{name} is unknown; choose from {', '.join(CIRCUMSTANCES)}")
            if name not in ("type", "size", "cooling") and not all(map(Band.parse, choices.split() or [""])):
                raise ValueError(f"when.{name} is {choices!r}; write a number or a band, such as 10.. or ..<0")


@dataclass(frozen=True)
class Method:
    """The constants that a catalogue prints only in prose. docs/recipes.md explains each."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid"}

    kind: Kind = "plain"
    n1_rpm: tuple[float, float] | None = None
    ambient_c: tuple[float, float] | None = None
    hottest_c: float | None = None
    ratio: tuple[float, float] | None = None
    most_starts: float | None = None
    peak: float | None = None
    starting: float | None = None
    speed_rule: float | None = None
    multi_cylinder: float | None = None
    dynamic: float = 1.0
    temperature_rise_k: dict[str, float] | None = None
    heat_transfer: dict[str, float] | None = None
    note: str | None = None
    restrictions: list[Restriction] | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, tuple) and not -math.inf < value[0] <= value[1] < math.inf:
                raise ValueError(f"{name} must be [least, most]")
            numbers = value.values() if isinstance(value, dict) else [value]
            if any(isinstance(number, float) and not 0 < number < math.inf for number in numbers):
                raise ValueError(f"{name} must be above zero")


@dataclass(frozen=True)
class Rules:
    """What a series is, what of it is built, and how it is marked. docs/ordering.md explains each."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "coerce_numbers_to_str": True}

    gears: tuple[GearType, ...] = ()
    shafts: Shafts | None = None
    purpose: Purpose | None = None
    marking: str | None = None
    codes: dict[str, tuple[float, ...]] = field(default_factory=dict)  # by size
    size_codes: dict[str, dict[str, str]] = field(default_factory=dict)  # by type, then size
    assembly: str | None = None
    assemblies: tuple[str, ...] = ()
    fan: str | None = None
    sizes: dict[str, str] = field(default_factory=dict)  # by type
    ratios: tuple[float, ...] = ()
    motor_rpm: float | None = None
    ambient_c: dict[str, tuple[float, float]] = field(default_factory=dict)  # by type
    sliding_speed: float | None = None
    centre_height: dict[str, str] = field(default_factory=dict)  # by type
    restrictions: tuple[Restriction, ...] = ()

    def __post_init__(self) -> None:
        marks = MARK.findall(self.marking or "{type}{size}")
        if set(marks) - set(MARKS) or marks[:2] != ["type", "size"]:
            raise ValueError(f"marking starts with {{type}} and {{size}}, and may hold {', '.join(MARKS[2:])}")
        for mark, key in (("ratio_code", "codes"), ("speed_code", "codes"), ("assembly", "assembly"), ("fan", "fan")):
            if mark in marks and not getattr(self, key):
                raise ValueError(f"marking holds {{{mark}}}, so {key} must be given")
        listed = [number for numbers in (self.ratios, *self.codes.values()) for number in numbers]
        if not all(
            0 < number < math.inf for number in (*listed, self.motor_rpm, self.sliding_speed) if number is not None
        ):
            raise ValueError("ratios, codes, motor_rpm and sliding_speed must be above zero")
        if not all(least <= most for least, most in self.ambient_c.values()):
            raise ValueError("ambient_c must be [least, most]")

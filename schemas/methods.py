"""A maker's selection method, as a recipe states it and the models view carries it."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

Kind = Literal[
    "plain", "service", "mechanical-thermal", "safety-thermal", "lubrication", "worm-heat", "servo", "roll-spacing"
]


@dataclass(frozen=True)
class Method:
    """The constants that a catalogue prints only in prose. docs/recipes.md explains each."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid"}

    kind: Kind = "plain"
    n1_rpm: tuple[float, float] | None = None
    ambient_c: tuple[float, float] | None = None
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

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, tuple) and not -math.inf < value[0] <= value[1] < math.inf:
                raise ValueError(f"{name} must be [least, most]")
            numbers = value.values() if isinstance(value, dict) else [value]
            if any(isinstance(number, float) and not 0 < number < math.inf for number in numbers):
                raise ValueError(f"{name} must be above zero")

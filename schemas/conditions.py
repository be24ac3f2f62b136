"""The text of the `condition` column: `name=value` pairs, where a value may be a band of numbers."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

_BAND = re.compile(r"(-?\d+(?:\.\d+)?)?(?:\.\.(<)?(-?\d+(?:\.\d+)?)?)?")


@dataclass(frozen=True, order=True)
class Band:
    """`30` is a point. `3..10` runs up to and including 10, `..<3` stops short of 3, and `10..` has no end."""

    low: float = -math.inf
    high: float = math.inf
    short: bool = False

    def __str__(self) -> str:
        low, high = ("" if math.isinf(end) else f"{end:g}" for end in (self.low, self.high))
        return low if self.is_point else f"{low}..{'<' * self.short}{high}"

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    def reaches(self, value: float) -> bool:
        return value < self.high if self.short else value <= self.high

    @classmethod
    def parse(cls, text: str) -> "Band | None":
        if not text or not (match := _BAND.fullmatch(text)):
            return None
        low = float(match[1] or "-inf")
        return cls(low, float(match[3] or "inf") if ".." in text else low, bool(match[2]))


def split_condition(condition: str | None) -> dict[str, str]:
    return dict(part.split("=", 1) for part in (condition or "").split(",") if "=" in part)


def join_condition(parts: Mapping[str, object]) -> str | None:
    return ",".join(f"{name}={str(v).replace(',', ' ')}" for name, v in parts.items() if v is not None) or None

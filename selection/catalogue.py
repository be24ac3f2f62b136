"""A series as the warehouse's views give it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from schemas.conditions import Band, split_condition
from schemas.methods import Method, Rules, among, entry_for
from selection.results import Source, shown

RATED = ("p1_kw", "p2_kw", "t2_nm")
# These conditions say where a fact holds. Any other makes it one case among several, such as a life or a mounting.
_PLACING = {"motor", "variant", "outputs", "ratio", "n2", "t2_nm"}
_PLACING_HEAT = _PLACING | {"site", "cooling", "ambient"}

SUSPECT = "is suspect"  # the words by which a warning about a suspect value is known

_band = lru_cache(maxsize=4096)(Band.parse)


def case_of(quantity: str, conditions: dict[str, str]) -> str:
    """Empty for the catalogue's base case."""
    placing = _PLACING_HEAT if quantity == "thermal_kw" else _PLACING
    said = (value if name == "case" else f"{name} {value}" for name, value in conditions.items() if name not in placing)
    return ", ".join(said)


class Printed:
    """A row of the facts, factors or dimensions view."""

    def __init__(self, row: dict[str, Any]) -> None:
        self.row = row
        self.is_suspect: bool = row["status"] == "suspect"
        self.counts = not self.is_suspect or row["suggested"] is not None
        self.likely: float = row["suggested"] or row["value"]
        self.low: float = min(row["value"], self.likely)
        self.high: float = max(row["value"], self.likely)

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @cached_property
    def conditions(self) -> dict[str, str]:
        return split_condition(self["condition"])

    @cached_property
    def case(self) -> str:
        return case_of(self["quantity"], self.conditions)

    def band(self, name: str) -> Band | None:
        return _band(self.conditions[name]) if name in self.conditions else None

    @cached_property
    def source(self) -> Source:
        return Source(
            **{name: self[name] for name in ("table_id", "caption", "file", "page", "line", "col", "printed")}
        )

    @property
    def place(self) -> str:
        return f"{self['file']}, {f'page {page}, ' if (page := self['page']) else ''}line {self['line']}"

    def warning(self, symbol: str, used: float | None) -> str:
        likely = f", likely {shown(self['suggested'])}" if self["suggested"] else ""
        verdict = "It was not counted" if used is None else f"{shown(used)} was used"
        return f"{symbol} {SUSPECT}: printed {self['printed']}{likely} ({self.place}). {verdict}."


@dataclass(eq=False)
class Size:
    name: str
    ratios: list[float] = field(default_factory=list)  # all that any of its facts names, loaded or not
    facts: dict[str, list[Printed]] = field(default_factory=lambda: defaultdict(list))  # by quantity
    dimensions: list[Printed] = field(default_factory=list)
    _at: dict[tuple[str, float], list[Printed]] = field(default_factory=dict)

    def at(self, quantity: str, ratio: float) -> list[Printed]:
        """The facts at this very ratio; else those for a range that holds it; else those for any ratio."""
        if (quantity, ratio) not in self._at:
            ranked = [(rank, cell) for cell in self.facts[quantity] if (rank := _closeness(cell, ratio))]
            best: dict[tuple[str | None, ...], int] = defaultdict(int)
            for rank, cell in ranked:
                best[_surroundings(cell)] = max(rank, best[_surroundings(cell)])
            self._at[quantity, ratio] = [cell for rank, cell in ranked if rank == best[_surroundings(cell)]]
        return self._at[quantity, ratio]

    def beside(self, cell: Printed, quantity: str) -> Printed | None:
        """The fact of another quantity on the same line of a gearmotor list."""
        keys = ("ratio", "n1_rpm", "n2_rpm")
        for other in self.facts[quantity]:
            if all(other[key] == cell[key] for key in keys) and other.conditions.items() <= cell.conditions.items():
                return other
        return None


def _closeness(cell: Printed, ratio: float) -> int:
    if cell["ratio"] is not None:
        return 3 if cell["ratio"] == ratio else 0
    if "ratio" in cell.conditions:
        return 2 if among(ratio, cell.conditions["ratio"]) else 0
    return 1


def _surroundings(cell: Printed) -> tuple[str | None, ...]:
    return (cell.conditions.get("site"), cell.conditions.get("cooling")) if cell["quantity"] == "thermal_kw" else ()


@dataclass(frozen=True)
class Extent:
    """What a table prints of one quantity, in all its rows together. It shows where a cell is missing."""

    conditions: list[dict[str, str]]
    speeds: list[float]


@dataclass(eq=False)
class Series:
    catalogue: str
    edition: str
    name: str
    maker: str | None
    description: str | None
    method: Method
    rules: Rules
    efficiency: float | None
    stages: int | None
    types: list[str] = field(default_factory=list)
    is_rated: bool = False
    sizes: dict[str, Size] = field(default_factory=dict)  # from the smallest up
    factors: dict[str, list[Printed]] = field(default_factory=lambda: defaultdict(list))  # by factor
    extents: dict[str, dict[str, Extent]] = field(default_factory=lambda: defaultdict(dict))  # by quantity and table
    # What was worked out from the above, and serves the next duty too.
    known: dict[tuple[object, ...], Any] = field(default_factory=dict)

    def is_built(self, type_name: str, size: str) -> bool:
        return (sizes := entry_for(type_name, self.rules.sizes)) is None or among(size, sizes)

    def ambient_range(self, type_name: str) -> tuple[float, float] | None:
        return entry_for(type_name, self.rules.ambient_c) or self.method.ambient_c

    def from_size(self, size: Size) -> list[Size]:
        """This size and the larger ones."""
        sizes = list(self.sizes.values())
        return sizes[sizes.index(size) :]


def size_order(size: str) -> tuple[list[float], str]:
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", size)], size

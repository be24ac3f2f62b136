"""Finds the columns that are a keyed shaft, from their numbers alone."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from statistics import median

from schemas.keyways import OLDER_HEIGHT_MM, OLDER_WIDTH, parallel_key

Column = Mapping[int, float]  # row -> number

# Typos and odd sizes aside, this share of a shaft's rows follow the key standard.
MOST_ROWS = 0.7
# The typical row is this near the standard, as a share of what older standards allow.
USUAL_MISS = 0.5
# A key's columns follow their diameter within this many.
FURTHEST = 8


@dataclass(frozen=True)
class Shaft:
    diameter: int
    width: int
    height: int


def find_shafts(columns: Mapping[int, Column]) -> list[Shaft]:
    """The shafts, the thinnest first. Where two want a column, the one nearer the standard has it."""
    scored = []
    for col, diameters in columns.items():
        keys = {row: key for row, diameter in diameters.items() if (key := parallel_key(diameter))}
        if len(keys) * 2 <= len(diameters):
            continue
        after = {other: numbers for other, numbers in columns.items() if col < other <= col + FURTHEST}
        height = _closest(after, {r: key[1] for r, key in keys.items()}, lambda _: OLDER_HEIGHT_MM)
        width = _closest(after, {r: key[0] for r, key in keys.items()}, lambda due: OLDER_WIDTH * due)
        if height and width:
            rise = median(columns[height[1]][row] - diameters[row] for row in keys if row in columns[height[1]])
            scored += [(height[0] + width[0], Shaft(col, width[1], height[1]))] if rise > 1 else []
    shafts: list[Shaft] = []
    for _, shaft in sorted(scored, key=lambda entry: entry[0]):
        if all(set(astuple(shaft)).isdisjoint(astuple(other)) for other in shafts):
            shafts.append(shaft)
    return sorted(shafts, key=lambda shaft: median(columns[shaft.diameter].values()))


def _closest(columns: Mapping[int, Column], due: Column, allowed: Callable[[float], float]) -> tuple[float, int] | None:
    """How far the nearest column is from what is due, and which it is."""
    scored = []
    for col, numbers in columns.items():
        misses = [abs(numbers[row] - value) / allowed(value) for row, value in due.items() if row in numbers]
        if sum(miss <= 1 for miss in misses) >= MOST_ROWS * len(due) and median(misses) <= USUAL_MISS:
            scored.append((round(median(misses), 1), col))
    return min(scored, default=None)

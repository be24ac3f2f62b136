"""The geometry of a finding's small plot: the value among its neighbours, on a logarithmic scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from pipelines.normalise.text.keys import rank
from pipelines.wording import figure
from schemas.quantities import printed_unit

Fact = dict[str, Any]

WIDTH, HEIGHT = 330, 140
LEFT, RIGHT, TOP, BOTTOM = 50, 18, 12, 22
REACH = 4
_KEYS = ("size", "ratio", "n1_rpm", "n2_rpm", "condition")


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    label: str
    marked: bool
    suggested_y: float | None


@dataclass(frozen=True)
class Plot:
    axis: str  # size, ratio or n1
    unit: str  # of the ticks: the one that the table prints
    points: tuple[Point, ...]
    ticks: tuple[tuple[float, str], ...]
    trend: str  # SVG points through the sound and suggested values


def _line_through(fact: Fact, others: Sequence[Fact], axis: str) -> list[Fact]:
    # Where a ratio is printed, n2 merely follows from it.
    fixed = [key for key in _KEYS if key != axis and (key != "n2_rpm" or fact["ratio"] is None)]
    keys_of = itemgetter(*fixed)
    keys = keys_of(fact)
    line = [other for other in others if keys_of(other) == keys and other[axis] and other["value"]]
    return sorted(line, key=lambda other: rank(other[axis]))


def plot(fact: Fact, sheet: Sequence[Fact], finding: Fact) -> Plot | None:
    """`sheet` holds the series' facts of the same quantity. The plot runs along size where it can."""
    own_table = [other for other in sheet if other["table_id"] == fact["table_id"]]
    axes = (
        ("ratio", "size")
        if fact["quantity"] in ("ratio_actual", "efficiency")
        else ("size", "ratio", "n1_rpm", "n2_rpm")
    )
    lines = ((axis, _line_through(fact, facts, axis)) for facts in (own_table, sheet) for axis in axes)
    axis, line = next(((axis, line) for axis, line in lines if len(line) >= 3 and fact in line), ("", []))
    if not line:
        return None
    start = max(0, min(line.index(fact) - REACH, len(line) - 2 * REACH - 1))
    line = line[start : start + 2 * REACH + 1]

    def pair(other: Fact) -> tuple[float, float | None]:
        """What is printed, and what is likely."""
        if other["status"] == "corrected":
            return other["printed_value"] or other["value"], other["value"]
        return other["value"], other["suggested"] or (finding["suggested"] if other is fact else None)

    pairs = [pair(other) for other in line]
    logs = [math.log10(value) for both in pairs for value in both if value]
    unit, size = printed_unit(fact["quantity"], fact["scale"])
    shift = math.log10(size)
    low, high = min(logs) - 0.03, max(logs) + 0.03

    def y(value: float) -> float:
        return round(TOP + (HEIGHT - TOP - BOTTOM) * (high - math.log10(value)) / (high - low), 1)

    points, trend = [], []
    for place, (other, (printed, likely)) in enumerate(zip(line, pairs, strict=True)):
        x = round(LEFT + 10 + (WIDTH - LEFT - RIGHT - 10) * place / (len(line) - 1), 1)
        marked = other["finding_id"] == finding["finding_id"]
        label = other[axis] if axis == "size" else figure(other[axis])
        points.append(Point(x, y(printed), label, marked, y(likely) if likely and marked else None))
        if likely or other["status"] != "suspect":
            trend.append(f"{x},{y(likely or printed)}")
    ticks = tuple((y(value * size), figure(value)) for value in round_numbers(low - shift, high - shift))
    return Plot(axis.removesuffix("_rpm"), unit, tuple(points), ticks, " ".join(trend))


def round_numbers(low: float, high: float, least: int = 3) -> list[float]:
    """Between two powers of ten: the coarsest set that gives enough."""
    decades = range(math.floor(low), math.ceil(high) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7), range(1, 10), [n / 2 for n in range(2, 20)]):
        ticks = [
            step * 10.0**decade for decade in decades for step in steps if low <= math.log10(step) + decade <= high
        ]
        if len(ticks) >= least:
            return ticks[:: math.ceil(len(ticks) / (2 * least))]
    return [float(f"{10 ** (low + (high - low) * share):.3g}") for share in (0.2, 0.5, 0.8)]

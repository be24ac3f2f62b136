"""The geometry of a series' curves, on logarithmic scales: a line for each size, along the ratio or a speed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pipelines.report.plot import round_numbers
from pipelines.web.lookup.grid import Row, keys_of, point_order
from pipelines.wording import figure

WIDTH, HEIGHT = 1200, 470
LEFT, RIGHT, TOP, BOTTOM = 64, 56, 14, 44
# The room that a label needs, across and down.
LABEL_WIDTH, LABEL_HEIGHT = 40, 12
LEAST_TICKS = 5
# Lines run from teal for the smallest size to violet for the largest. Red is kept for suspects.
FIRST_HUE, LAST_HUE = 170, 280


@dataclass(frozen=True)
class Curve:
    size: str
    hue: int
    points: list[tuple[float, float, Row]]
    label_y: float | None  # None where another's label is in the way

    @property
    def trend(self) -> str:
        """Through the values that can be trusted."""
        return " ".join(f"{x},{y}" for x, y, fact in self.points if fact["status"] != "suspect")


@dataclass(frozen=True)
class Chart:
    along: str  # a key, or size
    cases: list[Row]  # a fact of each input speed and condition that can be drawn
    case_keys: list[str]
    case: int
    curves: list[Curve]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def _scale(values: Sequence[float], start: float, end: float) -> Callable[[float], float]:
    low, high = min(values), max(values)
    margin = (high - low) * 0.03 or 0.1
    return lambda value: round(start + (end - start) * (value - low + margin) / (high - low + 2 * margin), 1)


def _spaced(places: Sequence[float], room: float) -> set[float]:
    kept: list[float] = []
    for place in sorted(places):
        kept += [place] if not kept or place - kept[-1] >= room else []
    return set(kept)


def _along(facts: Sequence[Row]) -> str:
    """The first key that varies within a size."""
    sizes = len({fact["size"] for fact in facts})
    keys = (key for key in keys_of(facts) if key != "condition")
    return next((key for key in keys if len({(f["size"], f[key]) for f in facts if f[key]}) > sizes), "size")


def chart_of(facts: Sequence[Row], case: int) -> Chart | None:
    """`facts` are of one quantity, the smallest size first. `case` counts among the chart's cases."""
    along = _along(facts)
    facts = [fact for fact in facts if fact[along] and (fact["value"] or 0) > 0]
    case_keys = [key for key in keys_of(facts) if key != along and key in ("n1_rpm", "condition")]
    by_case: dict[tuple[object, ...], list[Row]] = {}
    for fact in sorted(facts, key=lambda fact: point_order(fact, case_keys)):
        by_case.setdefault(tuple(fact[key] for key in case_keys), []).append(fact)
    cases = [own for own in by_case.values() if len(own) > 1]
    if not cases:
        return None
    case = case if 0 <= case < len(cases) else 0
    drawn, sizes = cases[case], list(dict.fromkeys(fact["size"] for fact in cases[case]))

    def place(fact: Row) -> float:
        return sizes.index(fact["size"]) if along == "size" else math.log10(fact[along])

    logs = [math.log10(fact["value"]) for fact in drawn]
    x, y = _scale([place(fact) for fact in drawn], LEFT, WIDTH - RIGHT), _scale(logs, HEIGHT - BOTTOM, TOP)
    lines: dict[str, list[tuple[float, float, Row]]] = {}
    for fact, log in zip(drawn, logs, strict=True):
        lines.setdefault("" if along == "size" else fact["size"], []).append((x(place(fact)), y(log), fact))
    labels = {x(place(fact)): fact["size"] if along == "size" else figure(fact[along]) for fact in drawn}
    return Chart(
        along,
        [own[0] for own in cases],
        case_keys,
        case,
        _curves(lines),
        [(at, labels[at]) for at in sorted(_spaced(list(labels), LABEL_WIDTH))],
        [(y(math.log10(tick)), figure(tick)) for tick in round_numbers(min(logs), max(logs), LEAST_TICKS)],
    )


def _curves(lines: dict[str, list[tuple[float, float, Row]]]) -> list[Curve]:
    curves: list[Curve] = []
    for at, (size, points) in enumerate(lines.items()):
        points.sort(key=lambda point: point[:2])
        x, y, _ = points[-1]
        is_free = all(
            abs(other.label_y - y) >= LABEL_HEIGHT or abs(other.points[-1][0] - x) >= LABEL_WIDTH
            for other in curves
            if other.label_y is not None
        )
        hue = FIRST_HUE + (LAST_HUE - FIRST_HUE) * at // max(len(lines) - 1, 1)
        curves.append(Curve(size, hue, points, y if is_free else None))
    return curves

"""The arithmetic that a row must keep: n2 = n1 / i, and T2 = 9550 · P1 · η / n2."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pipelines.normalise.dumped.layouts import Column, Layout
from pipelines.normalise.dumped.pieces import Piece
from schemas.physics import EFFICIENCY_RANGE, USUAL_SPEEDS, torque_nm

# A printed output speed follows the exact ratio and the motor's slip.
SPEEDS_AGREE = 0.07
# An exact ratio is nearer to its nominal one than to the next but one of the R20 series.
RATIOS_AGREE = 0.15
# A printed efficiency is that of a run-in unit, to two digits.
EFFICIENCIES_AGREE = 0.1
# Two worms in a row, at a ratio above this, may pass on as little as a tenth of the power.
DOUBLE_WORM, LEAST_EFFICIENCY = 100, 0.1
# What a column can hold at all, in kW, N·m and N.
_RANGES = {"service_factor": (0.2, 100), "efficiency": (0.001, 100), "ratio": (0.5, 1e6), "radial_load_n": (5, 1e7)}
# Of motors with 2 to 8 poles.
_MOTOR_SPEEDS = [(speed, speed) for speed in USUAL_SPEEDS if 700 <= speed <= 3600]
_POWERS, _TORQUES = ("p1_kw", "motor_kw", "p2_kw"), ("t2_nm", "t2_peak_nm")

Cells = Mapping[int, Piece]  # by the index of their column
Span = tuple[float, float]  # what a rounded number may stand for


@dataclass(frozen=True)
class Given:
    """What titles and banners state for a row."""

    speeds: Sequence[float] = ()  # it runs at one of these
    motor: float | None = None


def verdict(layout: Layout, cells: Cells, given: Given) -> int | None:
    """How many laws the row keeps, or None if it breaks one."""
    numbers = [(layout[at], piece) for at, piece in sorted(cells.items()) if piece.kind == "number"]
    for column, piece in numbers:
        low, high = _RANGES.get(column.sense, (0, float("inf")))
        if not low <= piece.value * (1 if column.sense == "efficiency" else column.scale) <= high:
            return None
    kept = 0
    for group in dict.fromkeys(column.group for column, _ in numbers if column.group) or [None]:
        own = [(column, piece) for column, piece in numbers if column.group is group]
        shared = [(column, piece) for column, piece in numbers if group and not column.group]
        # One power beside several speeds holds at only one of them.
        results = list(_laws(_spans([*own, *(pair for pair in shared if pair[0].sense != "p1_kw")]), group, given))
        if not all(results):
            return None
        kept += len(results)
    return kept or int(bool(groups_of_shared_power(layout, cells)))


def groups_of_shared_power(layout: Layout, cells: Cells) -> set[Piece]:
    """The groups whose torque follows from a power that stands beside them all."""
    numbers = [(layout[at], piece) for at, piece in sorted(cells.items()) if piece.kind == "number"]
    if not any(column.sense == "p1_kw" and not column.group for column, _ in numbers):
        return set()
    results = {
        group: list(_laws(_spans([pair for pair in numbers if pair[0].group in (group, None)]), group, Given()))
        for group in {column.group for column, _ in numbers if column.group}
    }
    return {group for group, own in results.items() if own and all(own)}


def runs_at(layout: Layout, cells: Cells, speed: float) -> bool:
    return verdict(layout, cells, Given([speed])) is not None


def _spans(numbers: Sequence[tuple[Column, Piece]]) -> dict[str, Span]:
    """The first column of each sense."""
    spans: dict[str, Span] = {}
    for column, piece in numbers:
        scale = (0.01 if piece.value > 1 else 1) if column.sense == "efficiency" else column.scale
        sense = "n2" if column.sense == "speed" else column.sense
        spans.setdefault(
            sense, (max(piece.value - piece.step / 2, 1e-9) * scale, (piece.value + piece.step / 2) * scale)
        )
    return spans


def _meet(one: Span, other: Span, slack: float = 0) -> bool:
    return one[0] <= other[1] * (1 + slack) and other[0] <= one[1] * (1 + slack)


def _laws(spans: Mapping[str, Span], group: Piece | None, given: Given) -> Iterator[bool]:
    """Whether each law holds that these columns can be put to."""
    if "ratio" in spans and "ratio_actual" in spans:
        yield _meet(spans["ratio"], spans["ratio_actual"], RATIOS_AGREE)
    ratio, n2, n1 = (
        spans.get("ratio") or spans.get("ratio_actual"),
        spans.get("n2"),
        spans.get("n1") or spans.get("motor_rpm"),
    )
    stated = [group.value] if group and group.kind == "speed" else given.speeds
    speeds = [n1] if n1 else [(speed, speed) for speed in stated]
    if ratio and n2:
        product = ratio[0] * n2[0], ratio[1] * n2[1]
        yield any(_meet(product, speed, SPEEDS_AGREE) for speed in speeds or _MOTOR_SPEEDS)
    elif ratio and speeds:
        n2 = min(speeds)[0] / ratio[1], max(speeds)[1] / ratio[0]
    power = next((spans[name] for name in _POWERS if name in spans), given.motor and (given.motor, given.motor))
    torque = next((spans[name] for name in _TORQUES if name in spans), None)
    if power and torque and n2:
        implied = torque[0] / torque_nm(power[1], n2[0]), torque[1] / torque_nm(power[0], n2[1])
        least = LEAST_EFFICIENCY if ratio and ratio[0] > DOUBLE_WORM else EFFICIENCY_RANGE[0]
        printed = spans.get("efficiency") if "p1_kw" in spans else None
        yield _meet(implied, printed, EFFICIENCIES_AGREE) if printed else _meet(implied, (least, EFFICIENCY_RANGE[1]))

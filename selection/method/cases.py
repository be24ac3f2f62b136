"""Which of a size's cells holds for the duty: by speed, by motor, and by the catalogue's cases."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from schemas.conditions import Band
from selection.catalogue import RATED, Printed, case_of
from selection.method.working import UnfitError, Working
from selection.ordering.offers import has_motor, motor_speed
from selection.results import shown

# A loaded motor runs up to 4% from its nominal speed, and a small one up to 8% below its synchronous speed.
SLIP, SMALL_MOTOR_SLIP = 0.04, 0.08

# How a value follows the speed: power in proportion, heat no better than that, and the rest not at all.
Scaling = Literal["power", "heat", "held"]


@dataclass(frozen=True)
class Reading:
    cell: Printed
    speed: float | None  # the input speed that it is printed for
    scale: float  # from there to the duty's
    overload: Printed | None  # a gearmotor's service factor, where it is under 1
    gap: str  # what the table prints for other sizes and not for this one, and that could be lower

    @property
    def value(self) -> float:
        return self.cell.low * self.scale * (self.overload.low if self.overload else 1)


def reading(work: Working, cells: Sequence[Printed], scaling: Scaling) -> Reading:
    """Raises UnfitError where none holds at the duty's speed."""
    key = ("reading", work.n1, work.offer.reduction, scaling, *cells)
    if key not in work.series.known:
        work.series.known[key] = _reading(work, _in_band(cells, work.n2), scaling)
    found: Reading = work.series.known[key]
    return found


def write(work: Working, found: Reading, symbol: str, unit: str, what: str = "rated") -> float:
    """Adds the reading to the working."""
    cell, value = found.cell, work.take(symbol, found.cell)
    how = f"{what} at {shown(found.speed)} r/min" if found.speed else what
    if found.scale != 1:
        how += f", scaled to {shown(work.n1)} r/min: {shown(value)} × {shown(found.scale)}"
    if motor := cell.conditions.get("motor"):
        how += f", with the {motor} kW motor"
    if found.overload:
        how += f", times its service factor of {shown(work.take('fs', found.overload))}"
    if cell.case:
        how += f", for {cell.case}"
        work.warnings.append(f"{symbol} is printed by cases. The most cautious was taken: {cell.case}.")
    return work.step(symbol, found.value, unit, how, filter(None, [cell, found.overload]))


def _in_band(cells: Sequence[Printed], n2: float) -> Sequence[Printed]:
    """Of values for bands of output speed, those of the duty's band, or of the next faster one."""
    bands = {cell: band for cell in cells if (band := cell.band("n2"))}
    if not bands:
        return cells
    reaching = [band for band in bands.values() if band.reaches(n2)]
    if not reaching:
        raise UnfitError(
            f"it is rated only up to {shown(max(band.high for band in bands.values()))} r/min at the output"
        )
    slowest: Band = min(reaching, key=lambda band: band.high)
    return [cell for cell, band in bands.items() if band == slowest or (band.low <= n2 and band.reaches(n2))]


def _speed(work: Working, cell: Printed) -> float | None:
    """The input speed that a cell is printed for."""
    if cell["n1_rpm"] or not cell["n2_rpm"]:
        return cell["n1_rpm"]  # type: ignore[no-any-return]
    return motor_speed(work.series, work.size, cell) or float(f"{cell['n2_rpm'] * work.offer.reduction:.4g}")


def _reading(work: Working, cells: Sequence[Printed], scaling: Scaling) -> Reading:
    if cells[0]["quantity"] not in RATED and (
        rows := motor_rows(work, [one for one in cells if "motor" in one.conditions])
    ):
        cell, gap = _most_cautious(work, rows)  # whichever motor is ordered
        return Reading(cell, _speed(work, cell), 1, None, gap)
    bare = [cell for cell in cells if cell["quantity"] not in RATED or not has_motor(work.series, work.size, cell)]
    by_speed: dict[float | None, list[Printed]] = defaultdict(list)
    for cell in bare or cells:
        by_speed[_speed(work, cell)].append(cell)
    speeds = sorted(speed for speed in by_speed if speed)
    if not bare:
        return _best_motor(work, by_speed, speeds)
    around: Sequence[float | None] = _speeds_for(speeds, work) if speeds else [None]
    found = []
    for speed in around:
        cell, gap = _most_cautious(work, by_speed[speed])
        scale = _scale(work, speed, scaling, between=len(around) > 1)
        found.append(Reading(cell, speed, scale, _overload(work, cell), gap or _nearer_speed(work, cell)))
    return min(found, key=lambda one: (one.cell.counts, one.value))


def _most_cautious(work: Working, cells: Sequence[Printed]) -> tuple[Printed, str]:
    """The base case, or else the lowest of the others; and the cases that its table has and this size lacks."""
    pool = [cell for cell in cells if not cell.case] or cells
    cell = min(pool, key=lambda cell: (not cell.counts, cell.low))
    if not cell.case:
        return cell, ""
    quantity = cell["quantity"]
    printed = {
        case_of(quantity, conditions)
        for conditions in work.series.extents[quantity][cell["table_id"]].conditions
        if quantity != "thermal_kw" or conditions.get("cooling") == cell.conditions.get("cooling")
    }
    lacking = sorted(printed - {other.case for other in pool if other.counts})
    return cell, f"its value for {lacking[0] or 'the base case'} is missing" if lacking else ""


def _nearer_speed(work: Working, cell: Printed) -> str:
    """A rating runs smoothly between speeds. Other limits need not, so a lost cell is not bridged."""
    if cell["quantity"] in RATED or not cell["n1_rpm"] or abs(work.n1 / cell["n1_rpm"] - 1) <= SLIP:
        return ""
    own = {other["n1_rpm"] for other in work.cells(cell["quantity"]) if other["condition"] == cell["condition"]}
    printed = work.series.extents[cell["quantity"]][cell["table_id"]].speeds
    around = [
        max((s for s in printed if s <= work.n1), default=None),
        min((s for s in printed if s >= work.n1), default=None),
    ]
    return next((f"its value at {shown(speed)} r/min is missing" for speed in around if speed and speed not in own), "")


def _overload(work: Working, cell: Printed) -> Printed | None:
    """Under 1, the motor gives more than the gears are rated for."""
    factor = work.size.beside(cell, "service_factor") if cell["quantity"] in RATED else None
    return factor if factor and factor.low < 1 else None


def motor_rows(work: Working, cells: Sequence[Printed]) -> list[Printed]:
    """The lines of a gearmotor list whose motors turn at the duty's input speed."""
    speeds = ((_speed(work, cell), cell) for cell in cells)
    return [cell for speed, cell in speeds if not speed or -SLIP <= work.n1 / speed - 1 <= SMALL_MOTOR_SLIP]


def _best_motor(work: Working, by_speed: dict[float | None, list[Printed]], speeds: Sequence[float]) -> Reading:
    """Of the motors that a unit is listed with, the one with which it can carry most."""
    found = []
    for speed, cells in by_speed.items():
        for motor in dict.fromkeys(cell.conditions.get("motor") for cell in motor_rows(work, cells)):
            cell, _ = _most_cautious(work, [cell for cell in cells if cell.conditions.get("motor") == motor])
            share = work.n1 / (speed or work.n1)
            scale = min(1 / share if cell["quantity"] == "t2_nm" else share, 1)
            found.append(Reading(cell, speed, scale, _overload(work, cell), ""))
    if not found:
        raise UnfitError(f"it comes with a motor of its own, which turns at {_span(speeds)} r/min")
    return max(found, key=lambda one: (one.cell.counts, one.value))


def _span(speeds: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(shown, (speeds[0], speeds[-1]))))


def _speeds_for(speeds: Sequence[float], work: Working) -> list[float]:
    """The printed speed to go by; or the two around the duty's, of which the weaker counts."""
    n1 = work.n1
    nearest = min(reversed(speeds), key=lambda speed: abs(speed - n1))
    if abs(n1 / nearest - 1) <= SLIP + 1e-9:
        return [nearest]
    if n1 > speeds[-1]:
        raise UnfitError(f"it is rated only at {_span(speeds)} r/min")
    if work.series.method.speed_rule or n1 < speeds[0]:
        return [nearest]
    return [max(speed for speed in speeds if speed < n1), min(speed for speed in speeds if speed > n1)]


def _scale(work: Working, speed: float | None, scaling: Scaling, between: bool) -> float:
    """Power falls with speed, and torque does not rise. Only a maker's own rule scales power up."""
    share, rule = work.n1 / (speed or work.n1), work.series.method.speed_rule
    if scaling == "power" and rule:
        return 1.0 if abs(share - 1) <= rule + 1e-9 else share
    if (scaling != "held" and share < 1) or (scaling == "power" and between):
        return share
    return 1 / share if 1 < share <= 1 + SLIP and scaling == "held" else 1.0

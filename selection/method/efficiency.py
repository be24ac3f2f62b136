"""The efficiency that turns power into torque and back, each way on the safe side."""

from dataclasses import dataclass

from schemas.physics import torque_nm
from selection.catalogue import Printed
from selection.method.cases import SLIP
from selection.method.working import Working

# Assumed where a catalogue gives no efficiency: the span of a spur, helical or planetary stage.
STAGE_EFFICIENCY = (0.96, 0.99)
# Some makers' torques leave the losses out, so the power that they imply counts at least these.
BEST_EFFICIENCY = 0.98


@dataclass(frozen=True)
class Efficiency:
    """`low` gives the power for a torque, and the heat. `high` gives the torque from a power."""

    low: float
    high: float
    how: str
    cells: tuple[Printed, ...] = ()


def stages_of(work: Working) -> int | None:
    """A series of several stage counts ends its type number with the count."""
    if work.series.method.kind == "lubrication" and work.size.name[-1] in "1234":
        return int(work.size.name[-1])
    return work.series.stages


def efficiency_of(work: Working) -> Efficiency | None:
    if (key := ("efficiency", work.size, work.offer.reduction, work.n1)) not in work.series.known:
        work.series.known[key] = _efficiency(work)
    found: Efficiency | None = work.series.known[key]
    return found


def _around(work: Working, cells: list[Printed]) -> list[Printed]:
    """Those at the duty's speed, or at the printed speeds on both sides of it."""
    speeds = {cell["n1_rpm"] for cell in cells if cell["n1_rpm"]}
    below, above = [speed for speed in speeds if speed < work.n1], [speed for speed in speeds if speed > work.n1]
    chosen = [speed for speed in speeds if abs(work.n1 / speed - 1) <= SLIP]
    chosen = chosen or [max(below, default=None), min(above, default=None)]
    return [cell for cell in cells if cell["n1_rpm"] in chosen or not speeds]


def _efficiency(work: Working) -> Efficiency | None:
    def trusted(quantity: str) -> list[Printed]:
        return _around(work, [cell for cell in work.cells(quantity) if cell.counts])

    if printed := [cell for cell in trusted("efficiency") if cell.high <= 1]:
        worst, best = min(printed, key=lambda cell: cell.low), max(printed, key=lambda cell: cell.high)
        return Efficiency(worst.low, best.high, "printed", tuple(dict.fromkeys((worst, best))))
    if stated := work.series.efficiency:
        return Efficiency(stated, stated, "stated in the catalogue's text")
    implied = {
        (power, torque): torque.likely / torque_nm(power.likely, power["n2_rpm"] if not power["n1_rpm"] else n2)
        for power in trusted("p1_kw")
        if (n2 := (power["n1_rpm"] or 0) / work.offer.reduction) or power["n2_rpm"]
        for torque in work.cells("t2_nm")
        if torque.counts and torque["n1_rpm"] in (None, power["n1_rpm"]) and torque.case == power.case
        if power["n1_rpm"] or torque["n2_rpm"] == power["n2_rpm"]
    }
    if implied:
        low, high = min(*implied.values(), BEST_EFFICIENCY), min(max(implied.values()), 1)
        cells = tuple(dict.fromkeys(cell for pair in implied for cell in pair))
        return Efficiency(low, high, "implied by rated torque and power", cells)
    if (stages := stages_of(work)) and "worm" not in work.series.rules.gears:
        low, high = STAGE_EFFICIENCY
        return Efficiency(low**stages, high**stages, f"assumed: {low} to {high} for each of {stages} stages")
    return None

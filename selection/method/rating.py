"""What a size is rated for at the duty's speed, and the duty in the same terms."""

from dataclasses import dataclass

from schemas.physics import power_kw, torque_nm
from selection.catalogue import Printed
from selection.method.cases import SLIP, Scaling, reading, write
from selection.method.efficiency import Efficiency, efficiency_of
from selection.method.working import Amount, UnfitError, Working
from selection.results import shown

# On 60 Hz mains. Industrial reducers are built for no more, unless they say so.
FOUR_POLE_RPM = 1800
_TERMS: dict[str, tuple[str, str, Scaling]] = {
    "p1_kw": ("P1", "kW", "power"),
    "t2_nm": ("T2", "N·m", "held"),
    "p2_kw": ("P2", "kW", "power"),
}


@dataclass(frozen=True)
class Rating:
    """The duty and the rating, in the one of power and torque that is compared."""

    load: Amount
    rated: Amount
    unit: str
    power: float | None  # the duty's input power, if it is known
    torque: float  # the duty's output torque
    rated_torque: float | None
    efficiency: Efficiency | None


def rate(work: Working, by_power: bool = False, estimate: Efficiency | None = None) -> Rating:
    """Compares like with like where the catalogue prints it, unless the maker's method goes `by_power`."""
    order = ["p1_kw", "t2_nm", "p2_kw"] if work.duty.power_kw else ["t2_nm", "p2_kw", "p1_kw"]
    printed = [quantity for quantity in (["p1_kw"] if by_power else order) if work.cells(quantity)]
    if not printed:
        raise UnfitError("it is not rated at this ratio")
    quantity = next((one for one in printed if any(cell.counts for cell in work.cells(one))), printed[0])
    rated, n2 = _rated(work, quantity), work.n2
    if quantity == "p2_kw":
        rated = work.step("T2", torque_nm(rated, n2), "N·m", f"9550·P2/n2 = 9550 × {shown(rated)} / {shown(n2)}")
    efficiency = estimate or efficiency_of(work)
    power, torque = _power_and_torque(work, efficiency, shows_torque=quantity != "p1_kw")
    if quantity != "p1_kw":
        return Rating(("T", torque), ("T2", rated), "N·m", power, torque, rated, efficiency)
    if power is None:
        raise UnfitError("it rates only input power and gives no efficiency: state the duty with --power-kw")
    rated_torque = torque_nm(rated * efficiency.low, n2) if efficiency else None
    return Rating(("P", power), ("P1", rated), "kW", power, torque, rated_torque, efficiency)


def _rated(work: Working, quantity: str) -> float:
    symbol, unit, scaling = _TERMS[quantity]
    found = reading(work, work.cells(quantity), scaling)
    if not found.cell.counts:
        raise UnfitError(f"its rating cannot be trusted. {found.cell.warning(symbol, None).removesuffix('.')}")
    if found.gap:
        work.ask("rating", found.gap, f"for the rating in this service, as {found.gap}")
    speeds = [cell["n1_rpm"] or found.speed for cell in work.cells(quantity)]
    if found.speed and not work.series.method.n1_rpm and work.n1 < min(filter(None, speeds)) * (1 - SLIP):
        why = f"it is rated from {shown(found.speed)} r/min up, and that torque is held"
        work.ask("input speed", why, f"whether it may run at {shown(work.n1)} r/min")
    if not found.speed:
        _bound_the_speed(work)
    return write(work, found, symbol, unit)


def _bound_the_speed(work: Working) -> None:
    """A rating that names no speed holds no faster than the series' others, or than a four-pole motor."""
    extents = work.series.extents
    if work.series.method.n1_rpm or extents["n1_max_rpm"] or extents["n1_nominal_rpm"]:
        return
    top = max(
        (speed for quantity in _TERMS for one in extents[quantity].values() for speed in one.speeds), default=None
    )
    if top and work.n1 > top * (1 + SLIP):
        raise UnfitError(f"its series is rated only up to {shown(top)} r/min")
    if not top and work.n1 > FOUR_POLE_RPM:
        work.ask("input speed", "its rating names no speed", f"whether it may run at {shown(work.n1)} r/min")


def _warning_under(efficiency: float, cell: Printed) -> str:
    """Of a suspect that the efficiency was read or worked out from."""
    if cell["quantity"] == "efficiency":
        return cell.warning("η", efficiency)
    return cell.warning(_TERMS[cell["quantity"]][0], cell.likely).removesuffix(".") + " for η."


def _power_and_torque(work: Working, efficiency: Efficiency | None, shows_torque: bool) -> tuple[float | None, float]:
    """The one that the duty states, and the most that the other can be."""
    power, torque, n2 = work.duty.power_kw, work.duty.torque_nm or 0.0, work.n2
    if efficiency:
        share = work.step("η", efficiency.high if power else efficiency.low, "", efficiency.how, efficiency.cells)
        work.warnings += [_warning_under(share, cell) for cell in efficiency.cells if cell.is_suspect]
    elif power and shows_torque:
        work.step("η", 1, "", "none is printed, so no losses are counted: the cautious case")
    if power:
        share = efficiency.high if efficiency else 1
        torque = torque_nm(power * share, n2)
        if shows_torque:
            how = f"output torque, 9550·P·η/n2 = 9550 × {shown(power)} × {shown(share)} / {shown(n2)}"
            work.step("T", torque, "N·m", how)
    elif efficiency:
        how = f"input power, T·n2/(9550·η) = {shown(torque)} × {shown(n2)} / (9550 × {shown(efficiency.low)})"
        power = work.step("P", power_kw(torque, n2) / efficiency.low, "kW", how)
    return power, torque

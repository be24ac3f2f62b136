"""What a size is rated for at the duty's speed, and the duty in the same terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from schemas.physics import power_kw, torque_nm
from selection.catalogue import Printed
from selection.results import shown
from selection.working import UnfitError, Working

# A loaded motor runs up to 4% from its nominal speed.
SLIP = 0.04
# Assumed where a catalogue gives no efficiency: a cautious figure for a spur, helical or planetary stage.
STAGE_EFFICIENCY = 0.96
# Some makers' torques leave the losses out, so what they imply is capped.
BEST_EFFICIENCY = 0.98

Amount = tuple[str, float]  # symbol, value


@dataclass(frozen=True)
class Rating:
    """The duty and the rating, in the one of power and torque that is compared."""

    load: Amount
    rated: Amount
    unit: str
    power: float | None  # the duty's input power, if it is known
    torque: float | None  # the duty's output torque, if it is known
    rated_torque: float | None


def stages_of(work: Working) -> int | None:
    """A series of several stage counts ends its type number with the count."""
    if work.series.stages or work.series.method.kind != "lubrication":
        return work.series.stages
    return int(work.size[-1]) if work.size[-1] in "1234" else None


def at_speed(work: Working, cells: Sequence[Printed], symbol: str, unit: str) -> float | None:
    """The rating at the duty's input speed; None if there are no cells."""
    if not cells:
        return None
    n1, method = work.duty.n1, work.series.method
    cells = _best_motors(work, cells)
    by_speed = {cell["n1_rpm"]: cell for cell in reversed(cells)}
    speeds = sorted(speed for speed in by_speed if speed)
    if not speeds:
        chosen = [min(cells, key=lambda cell: (abs((cell["n2_rpm"] or work.n2) - work.n2), cell.low))]
    else:
        chosen = [by_speed[speed] for speed in _speeds_for(speeds, work)]
    if doubtful := next((cell for cell in chosen if not cell.counts), None):
        raise UnfitError(f"its rating cannot be trusted. {doubtful.warning(symbol, None).removesuffix('.')}")

    def scale(cell: Printed) -> float:
        """Power falls with speed, and torque does not rise. Only a maker's own rule scales power up."""
        share = float(n1 / (cell["n1_rpm"] or n1))
        if method.speed_rule and unit == "kW":
            return 1.0 if abs(share - 1) <= method.speed_rule + 1e-9 else share
        return share if unit == "kW" and (share < 1 or len(chosen) > 1) else 1 / share if 1 < share <= 1 + SLIP else 1.0

    cell = min(chosen, key=lambda cell: cell.low * scale(cell))
    value = work.take(symbol, cell)
    how = f"rated at {shown(cell['n1_rpm'])} r/min" if cell["n1_rpm"] else "rated"
    if scale(cell) != 1:
        how += f", scaled to {shown(n1)} r/min: {shown(value)} × {shown(scale(cell))}"
    if motor := cell.conditions.get("motor"):
        how += f", with the {motor} kW motor"
    overload = _overload(work, cell)
    share = work.take("fs", overload) if overload else 1.0
    how += f", times its service factor of {shown(share)}" if overload else ""
    return work.step(symbol, value * scale(cell) * share, unit, how, filter(None, [cell, overload]))


def _overload(work: Working, cell: Printed) -> Printed | None:
    """A gearmotor's service factor, where it is under 1: the motor then gives more than the gears are rated for."""
    keys = ("n1_rpm", "n2_rpm", "condition")
    factors = (fs for fs in work.cells("service_factor") if all(fs[key] == cell[key] for key in keys))
    return next((fs for fs in factors if fs.low < 1), None)


def _best_motors(work: Working, cells: Sequence[Printed]) -> Sequence[Printed]:
    """Of the motors that a gear unit is listed with at one speed, the one with which it can carry most."""

    def strength(cell: Printed) -> float:
        return cell.counts * cell.low * (overload.low if (overload := _overload(work, cell)) else 1)

    if not all("motor" in cell.conditions for cell in cells):
        return cells
    return list({(cell["n1_rpm"], cell["n2_rpm"]): cell for cell in sorted(cells, key=strength)}.values())


def _speeds_for(speeds: Sequence[float], work: Working) -> list[float]:
    """The printed speed to go by; or the two around the duty's, of which the weaker counts."""
    n1, method = work.duty.n1, work.series.method
    nearest = min(reversed(speeds), key=lambda speed: abs(speed - n1))
    if abs(n1 / nearest - 1) <= SLIP + 1e-9:
        return [nearest]
    if n1 > speeds[-1] or (n1 < speeds[0] and not method.n1_rpm):
        span = " to ".join(dict.fromkeys(map(shown, (speeds[0], speeds[-1]))))
        raise UnfitError(f"it is rated only at {span} r/min")
    if method.speed_rule or n1 < speeds[0]:
        return [nearest]
    return [max(speed for speed in speeds if speed < n1), min(speed for speed in speeds if speed > n1)]


def rate(work: Working, by_power: bool = False, estimate: Callable[[Working], float] | None = None) -> Rating:
    """Compares like with like where the catalogue prints it, unless the maker's method goes `by_power`."""
    duty, n2 = work.duty, work.n2
    powers, torques = work.cells("p1_kw"), work.cells("t2_nm")
    outputs = [] if powers or torques else work.cells("p2_kw")
    if by_power and not powers:
        raise UnfitError("its power is not rated at this ratio")
    use_power = bool(powers) and (by_power or duty.power_kw is not None or not torques)
    rated = at_speed(work, powers if use_power else torques, "P1" if use_power else "T2", "kW" if use_power else "N·m")
    if rated is None:
        output = at_speed(work, outputs, "P2", "kW") or 0.0
        rated = work.step("T2", torque_nm(output, n2), "N·m", f"9550·P2/n2 = 9550 × {shown(output)} / {shown(n2)}")

    efficiency = estimate(work) if estimate else _efficiency(work, powers, torques)
    power, torque = duty.power_kw, duty.torque_nm
    if power is not None:
        if efficiency is None and not use_power:
            work.step("η", 1, "", "none is printed, so no losses are counted: the cautious case")
        how = f"9550·P·η/n2 = 9550 × {shown(power)} × {shown(efficiency or 1)} / {shown(n2)}"
        torque = torque_nm(power * (efficiency or 1), n2)
        if not use_power:
            work.step("T", torque, "N·m", f"output torque, {how}")
    elif torque is not None and efficiency:
        how = f"input power, T·n2/(9550·η) = {shown(torque)} × {shown(n2)} / (9550 × {shown(efficiency)})"
        power = work.step("P", power_kw(torque, n2) / efficiency, "kW", how)
    if not use_power:
        return Rating(("T", torque or 0.0), ("T2", rated), "N·m", power, torque, rated)
    if power is None:
        raise UnfitError("it rates only input power and gives no efficiency: state the duty with --power-kw")
    return Rating(("P", power), ("P1", rated), "kW", power, torque, efficiency and torque_nm(rated * efficiency, n2))


def _efficiency(work: Working, powers: Sequence[Printed], torques: Sequence[Printed]) -> float | None:
    def distance(cell: Printed) -> float:
        return float(abs(cell["n1_rpm"] - work.duty.n1) if cell["n1_rpm"] else abs((cell["n2_rpm"] or 0) - work.n2))

    if printed := [cell for cell in work.cells("efficiency") if cell.counts]:
        cell = min(printed, key=distance)
        return work.step("η", work.take("η", cell, high=work.duty.power_kw is not None), "", "printed", [cell])
    if work.series.efficiency:
        return work.step("η", work.series.efficiency, "", "stated in the catalogue's text")
    pairs = [(p, t) for p in powers for t in torques if t["n1_rpm"] in (None, p["n1_rpm"]) and p.counts and t.counts]
    if pairs:
        power, torque = min(pairs, key=lambda pair: distance(pair[0]))
        implied = torque.likely / torque_nm(power.likely, power["n1_rpm"] / work.ratio if power["n1_rpm"] else work.n2)
        return work.step("η", min(implied, BEST_EFFICIENCY), "", "implied by rated torque and power", [power, torque])
    if stages := stages_of(work):
        return work.step("η", STAGE_EFFICIENCY**stages, "", f"assumed: {STAGE_EFFICIENCY} for each of {stages} stages")
    return None

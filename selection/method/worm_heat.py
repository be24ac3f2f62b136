"""The method of the Archimedean worm series: K1·K2·K3, and a heat balance of the housing.

It needs the worm's geometry, which the catalogue does not print. That is taken from the ratio, at whichever end of
the catalogue's own table of diameter factors is the cautious one.
"""

import math

from selection.duty import Service
from selection.method.efficiency import Efficiency
from selection.method.lookup import look_up, table_value
from selection.method.rating import Rating, rate
from selection.method.thermal import ask_for_cooler
from selection.method.working import Limit, Working
from selection.results import shown

# A wheel with fewer teeth would be undercut, so low ratios take more threads.
FEWEST_TEETH, MOST_THREADS = 27, 4
# Ratios are printed to two decimals, so the teeth come out whole to within this.
ROUNDING = 0.05
# The bearings and the churning of the oil customarily cost up to 4% beside the mesh.
BEARING_EFFICIENCY = 0.96
KCAL_PER_HOUR_IN_KW = 860.0
# The catalogue's duty factor Kn is the duty cycle, in these steps. Below the first no heat check is asked.
NO_HEAT_CHECK_BELOW, DUTY_STEPS = 10, (15, 25, 40, 100)


def _threads(work: Working) -> int:
    """The fewest that give the wheel enough teeth, and a whole number of them."""
    least = math.ceil(FEWEST_TEETH / work.ratio)
    counts = range(least, MOST_THREADS + 1)
    return next((n for n in counts if abs(n * work.ratio - round(n * work.ratio)) < ROUNDING), least)


def _diameter_factors(work: Working) -> tuple[float, float]:
    factors = [float(cell.conditions["diameter_factor"]) for cell in work.series.factors["worm_stiffness"]]
    return min(factors), max(factors)


def _sliding_speed(work: Working, q: float) -> float:
    diameter = 2 * float(work.size.name) * q / (q + work.ratio * _threads(work))
    return math.pi * diameter * work.duty.n1 / 60_000 * math.hypot(1, _threads(work) / q)


def _efficiency(work: Working) -> Efficiency:
    def mesh(q: float, friction: float) -> float:
        lead = math.atan(_threads(work) / q)
        return math.tan(lead) / math.tan(lead + math.atan(friction))

    slender, stout = _diameter_factors(work)
    most, how, cells = table_value(work, "f", "friction", {"sliding_speed": _sliding_speed(work, slender)})
    work.step("f", most, "", how, cells)
    fastest = table_value(work, "f", "friction", {"sliding_speed": _sliding_speed(work, stout)})[2]
    least = min(min(cell["value_min"] or cell.low, cell.low) for cell in fastest)
    low, high = mesh(stout, most) * BEARING_EFFICIENCY, mesh(slender, least)
    how = f"estimated as tan γ / tan(γ + atan f) for {_threads(work)} thread(s): {low:.3f} to {high:.3f}"
    return Efficiency(low, high, how)


def worm_heat(work: Working) -> tuple[Rating, list[str]]:
    """The maker's method: K1·K2·K3, and the heat that the housing can shed."""
    service, series = work.service, work.series
    has_geometry = series.factors["friction"] and series.factors["worm_stiffness"] and work.size.name.isdecimal()
    rating = rate(work, estimate=_efficiency(work) if has_geometry else None)
    symbols = [look_up(work, "K1", "duty", duty=service.duty)]
    if service.load == "uniform":
        symbols.append(work.factor("K2", 1, "load concentration under a steady load"))
    else:
        stiffness, _, cells = table_value(work, "B", "worm_stiffness", {"threads": _threads(work)})
        teeth = round(work.ratio * _threads(work))
        how = f"load concentration, 1 + (Z2/B)³ = 1 + ({teeth}/{shown(stiffness)})³, for the most slender worm"
        symbols.append(work.factor("K2", 1 + (teeth / stiffness) ** 3, how, cells))
    symbols.append(work.factor("K3", series.method.dynamic, "dynamic factor, from the catalogue's text"))
    # K1 and the heat balance are for running without a stop. K2 covers a varying load, and no heavy shock.
    work.heeded |= {"hours"} | ({"load"} if service.load != "heavy" else set())
    if service.hours != Service.hours:
        work.warnings.append("Its K1 goes by the duty cycle alone, whatever the hours a day.")
    _check_heat(work, rating)
    if has_geometry and series.rules.sliding_speed:
        _check_sliding(work, series.rules.sliding_speed)
    return rating, symbols


def _check_sliding(work: Working, limit: float) -> None:
    least, most = (_sliding_speed(work, q) for q in _diameter_factors(work))
    estimate = f"{least:.1f} to {most:.1f} m/s"
    work.notes.append(f"The sliding speed may not exceed {shown(limit)} m/s. It is estimated at {estimate}.")
    if least <= limit < most:
        why = f"the worm's diameter is not printed, and it slides at {estimate}"
        work.ask("sliding speed", why, f"whether the worm slides at under {shown(limit)} m/s", most, "m/s")
    else:
        work.check("sliding speed", ("estimated vs", least if least > limit else most), (), ("the limit", limit), "m/s")


def _check_heat(work: Working, rating: Rating) -> None:
    service, method = work.service, work.series.method
    transfer = (method.heat_transfer or {}).get(service.site)
    rise = (method.temperature_rise_k or {}).get(work.type)
    if service.duty < NO_HEAT_CHECK_BELOW:
        work.notes.append(f"The maker asks for no heat check below {NO_HEAT_CHECK_BELOW}% duty.")
        return
    if service.cooling == "forced":
        ask_for_cooler(work, rating.power)
        return
    sizes = [size.name for size in work.series.from_size(work.size)]
    areas = [cell for cell in work.series.factors["cooling_area"] if cell.conditions.get("type") == work.type]
    cell = next((cell for size in sizes for cell in areas if cell.conditions.get("size") == size and cell.counts), None)
    doubt = "the catalogue gives no cooling area for this size"
    if not (cell and transfer and rise and rating.power and rating.efficiency):
        work.ask("thermal", doubt, "for its thermal power", rating.power, "kW")
        return
    work.heeded.add("site")
    area = work.step("F", work.take("F", cell), "m²", f"cooling area of size {cell.conditions['size']}", [cell])
    share, loss = next(step for step in DUTY_STEPS if step >= service.duty) / 100, 1 - rating.efficiency.low
    limit = transfer * rise * area / (KCAL_PER_HOUR_IN_KW * loss * share)
    numbers = f"{shown(transfer)} × {shown(rise)} × {shown(area)} / (860 × {shown(loss)} × {share:g})"
    work.step("PG", limit, "kW", f"thermal power, K·Δt·F/(860·(1 − η)·Kn) = {numbers}")
    own = limit if cell.conditions["size"] == work.size.name else None
    work.check_within("thermal", ("P", rating.power), [], Limit("PG", own, limit, doubt), "kW")

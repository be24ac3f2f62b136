"""The method of the Archimedean worm series: K1·K2·K3, and a heat balance of the housing.

It needs the worm's geometry, which the catalogue does not print. That is taken from the ratio, at the cautious end
of the catalogue's own table of diameter factors.
"""

import math

from selection.lookup import look_up, table_value
from selection.rating import Rating, rate
from selection.results import shown
from selection.working import FORCED_COOLING, Working

# A wheel with fewer teeth would be undercut, so low ratios take more threads.
FEWEST_TEETH = 27
KCAL_PER_HOUR_IN_KW = 860.0
# The catalogue's duty factor Kn is the duty cycle, in these steps. Below the first no heat check is asked.
NO_HEAT_CHECK_BELOW, DUTY_STEPS = 10, (15, 25, 40, 100)


def _threads(work: Working) -> int:
    return math.ceil(FEWEST_TEETH / work.ratio)


def _efficiency(work: Working) -> float:
    threads, teeth = _threads(work), work.ratio * _threads(work)
    q = max(float(cell.conditions["diameter_factor"]) for cell in work.series.factors["worm_stiffness"])
    lead = math.atan(threads / q)
    diameter = 2 * float(work.size) * q / (q + teeth)
    sliding = math.pi * diameter * work.duty.n1 / 60_000 / math.cos(lead)
    friction, how, cells = table_value(work, "f", "friction", {"sliding_speed": sliding})
    work.step("f", friction, "", how, cells)
    how = f"estimated as tan γ / tan(γ + atan f), for {threads} thread(s) and q = {shown(q)}"
    return work.step("η", math.tan(lead) / math.tan(lead + math.atan(friction)), "", how)


def worm_heat(work: Working) -> tuple[Rating, list[str]]:
    """The maker's method: K1·K2·K3, and the heat that the housing can shed."""
    service, series = work.service, work.series
    has_geometry = series.factors["friction"] and series.factors["worm_stiffness"] and work.size.isdecimal()
    rating = rate(work, estimate=_efficiency if has_geometry else None)
    symbols = [look_up(work, "K1", "duty", duty=service.duty)]
    if service.load == "uniform":
        symbols.append(work.factor("K2", 1, "load concentration under a steady load"))
    else:
        stiffness, _, cells = table_value(work, "B", "worm_stiffness", {"threads": _threads(work)})
        teeth = work.ratio * _threads(work)
        how = f"load concentration, 1 + (Z2/B)³ = 1 + ({shown(teeth)}/{shown(stiffness)})³, for the most slender worm"
        symbols.append(work.factor("K2", 1 + (teeth / stiffness) ** 3, how, cells))
    symbols.append(work.factor("K3", series.method.dynamic, "dynamic factor, from the catalogue's text"))
    _check_heat(work, rating)
    return rating, symbols


def _check_heat(work: Working, rating: Rating) -> None:
    service, method = work.service, work.series.method
    efficiency = next((step.value for step in work.steps if step.symbol == "η"), 1.0)
    transfer = (method.heat_transfer or {}).get(service.site)
    rise = (method.temperature_rise_k or {}).get(work.type)
    areas = [cell for cell in work.series.factors["cooling_area"] if cell.conditions["size"] == work.size]
    if service.duty < NO_HEAT_CHECK_BELOW:
        work.skip("thermal", f"the maker asks for none below {NO_HEAT_CHECK_BELOW}% duty")
    elif service.cooling == "forced":
        work.skip("thermal", FORCED_COOLING)
    elif not (areas and transfer and rise and rating.power and efficiency < 1):
        work.skip("thermal", "the catalogue gives no cooling area for this size")
    else:
        area, _, cells = table_value(work, "F", "cooling_area", {"type": work.type, "size": float(work.size)})
        work.step("F", area, "m²", "cooling area of the housing", cells)
        share = next(step for step in DUTY_STEPS if step >= service.duty) / 100
        limit = transfer * rise * area / (KCAL_PER_HOUR_IN_KW * (1 - efficiency) * share)
        numbers = f"{shown(transfer)} × {shown(rise)} × {shown(area)} / (860 × {shown(1 - efficiency)} × {share:g})"
        work.step("PG", limit, "kW", f"thermal power, K·Δt·F/(860·(1 − η)·Kn) = {numbers}")
        work.check("thermal", ("P", rating.power), (), ("PG", limit), "kW")

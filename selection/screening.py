"""Spares the calculation for sizes that are plainly too small. It only saves time: no size passes by it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schemas.physics import torque_nm
from selection.catalogue import Series, Size
from selection.duty import Duty
from selection.method.cases import SLIP
from selection.method.working import Working
from selection.ordering.offers import Offer

# What a duty asks of a size differs from size to size, by their efficiencies, and more where their ratios differ too.
SAME_RATIO_SHARE, OTHER_RATIO_SHARE = 0.85, 0.6
# The product of a method's factors is usually about this.
USUAL_FACTOR = 1.5


class Unit(NamedTuple):
    size: Size
    type: str
    offer: Offer


class _Tops(NamedTuple):
    """The most that a size is rated for at any speed; infinite where that cannot be told."""

    torque: float
    power_per_rpm: float


def _tops(series: Series, unit: Unit) -> _Tops:
    if (key := ("tops", unit.size, unit.offer.ratio)) not in series.known:
        torques, powers = (unit.size.at(quantity, unit.offer.ratio) for quantity in ("t2_nm", "p1_kw"))
        per_rpm = (cell.high / cell["n1_rpm"] if cell["n1_rpm"] else math.inf for cell in powers)
        torque = max((cell.high for cell in torques), default=math.inf)
        series.known[key] = _Tops(torque, max(per_rpm, default=math.inf) / (1 - SLIP))
    tops: _Tops = series.known[key]
    return tops


def likely_unit(series: Series, units: Sequence[Unit], duty: Duty) -> Unit:
    """The one to calculate first, since it is probably the answer or the size before it."""
    needed = USUAL_FACTOR * (duty.torque_nm or torque_nm(duty.power_kw or 0, duty.output_speed))
    for unit in units:
        tops = _tops(series, unit)
        if min(tops.torque, torque_nm(tops.power_per_rpm, 1 / unit.offer.reduction)) >= needed:
            return unit
    return units[-1]


def is_hopeless(unit: Unit, other: Working, by_heat: bool) -> bool:
    """Judged by what the duty asks of another size; `by_heat` if that is a smaller one that only ran too hot."""
    share = SAME_RATIO_SHARE if unit.offer.ratio == other.ratio else OTHER_RATIO_SHARE
    mechanical, tops = other.checks[0], _tops(other.series, unit)
    top = tops.power_per_rpm * other.duty.n1 if mechanical.unit == "kW" else tops.torque
    if top < share * (mechanical.required or 0):
        return True
    if not by_heat or other.series.method.kind != "safety-thermal":
        return False
    here = {"site": other.service.site, "cooling": other.service.cooling}
    cells = [cell for cell in unit.size.at("thermal_kw", unit.offer.ratio) if cell.conditions == here and cell.counts]
    required = next(check.required or 0 for check in other.checks if check.name == "thermal")
    return bool(cells) and max(cell.high for cell in cells) < share * required

"""The ratios at which a size is built."""

import math
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter

from schemas.conditions import Band
from schemas.methods import entry_for
from selection.catalogue import RATED, Printed, Series, Size
from selection.duty import Duty

# An exact ratio, or the speed of a unit's own motor, lies up to this far from the nominal one.
NOMINAL_ERROR = 0.15


@dataclass(frozen=True)
class Offer:
    ratio: float  # the nominal one; of a unit that is listed by its output speed alone, its motor's speed over that
    reduction: float  # from the input to the output, a belt included
    actual: Printed | None = None
    listed_n2: float | None = None  # where a unit with its own motor is listed by its output speed
    is_listed: bool = True  # False where the catalogue rates a range of ratios, and does not say which are built

    def output_speed(self, n1: float) -> float:
        return n1 / (self.actual.likely if self.actual else self.reduction)


def has_motor(series: Series, size: Size, cell: Printed) -> bool:
    """The rating is the torque that the unit's own motor gives."""
    return bool(series.rules.motor_rpm or "motor" in cell.conditions or size.beside(cell, "motor_kw"))


def motor_speed(series: Series, size: Size, cell: Printed) -> float | None:
    printed = size.beside(cell, "motor_rpm")
    return printed.likely if printed else series.rules.motor_rpm


def _ratings(series: Series, size: Size) -> list[Printed]:
    by_power = series.method.kind == "safety-thermal"
    return [cell for quantity in (RATED[:1] if by_power else RATED) for cell in size.facts[quantity]]


def listed_offers(series: Series, size: Size) -> list[Offer]:
    if (key := ("offers", size)) not in series.known:
        offers = {offer.ratio: offer for offer in _listed(series, size) if _is_built(series, size, offer)}
        series.known[key] = sorted(offers.values(), key=lambda offer: offer.ratio)
    return list(series.known[key])


def _listed(series: Series, size: Size) -> Iterator[Offer]:
    ratios: set[float] = set()
    for cell in _ratings(series, size):
        n2 = cell["n2_rpm"]
        speed = n2 and (motor_speed(series, size, cell) or cell["n1_rpm"])
        if speed and (series.rules.motor_rpm or not cell["ratio"]):
            yield Offer(cell["ratio"] or float(f"{speed / n2:.4g}"), speed / n2, listed_n2=n2)
        elif cell["ratio"]:
            ratios.add(cell["ratio"])
        else:
            ratios.update(
                ratio for ratio in series.rules.ratios or size.ratios if cell in size.at(cell["quantity"], ratio)
            )
    for ratio in ratios:
        exact = (cell for cell in size.at("ratio_actual", ratio) if cell.counts and cell["ratio"])
        yield Offer(ratio, ratio, next(exact, None))


def _is_built(series: Series, size: Size, offer: Offer) -> bool:
    rules = series.rules
    coded = offer.listed_n2 if "{speed_code}" in (rules.marking or "") else offer.ratio
    if rules.codes and coded not in (entry_for(size.name, rules.codes) or ()):
        return False
    return not rules.ratios or offer.ratio in rules.ratios


def open_ranges(series: Series, size: Size) -> list[Band]:
    """The ranges of ratio that a size is rated over, where none of its ratios is printed."""
    if size.ratios or series.rules.ratios or listed_offers(series, size):
        return []
    cells = [cell for cell in _ratings(series, size) if not has_motor(series, size, cell)]
    return list(filter(None, (cell.band("ratio") for cell in cells))) or [Band()] * bool(cells)


def _index(series: Series) -> tuple[list[tuple[float, Size, Offer]], list[tuple[Size, Band]]]:
    """All the series' offers by their true reduction, and its open ranges."""
    if (key := ("index",)) not in series.known:
        sizes = series.sizes.values()
        listed = [(1 / offer.output_speed(1), size, offer) for size in sizes for offer in listed_offers(series, size)]
        ranges = [(size, band) for size in sizes for band in open_ranges(series, size)]
        series.known[key] = sorted(listed, key=itemgetter(0)), ranges
    index: tuple[list[tuple[float, Size, Offer]], list[tuple[Size, Band]]] = series.known[key]
    return index


def offers_for(series: Series, duty: Duty, tolerance: float) -> dict[Size, Offer]:
    """Each size's ratio that is nearest to the duty's, if its output speed is near enough."""
    wanted, (listed, ranges) = duty.n1 / duty.output_speed, _index(series)
    first, last = (bisect(listed, wanted / (1 + side * tolerance), key=itemgetter(0)) for side in (1, -1))
    near = listed[first:last]
    if duty.speed_tolerance is None:  # a ratio that is asked for by its name is offered, whatever its exact value
        first, last = (bisect(listed, wanted * (1 + side * NOMINAL_ERROR), key=itemgetter(0)) for side in (-1, 1))
        near += [one for one in listed[first:last] if one[2].ratio == duty.ratio and one[2].actual]
    for size, band in ranges:
        ratio = min(max(float(f"{wanted:.4g}"), band.low), math.nextafter(band.high, 0) if band.short else band.high)
        if abs(wanted / ratio - 1) <= tolerance:
            near.append((ratio, size, Offer(ratio, ratio, is_listed=False)))
    near.sort(key=lambda one: (one[2].ratio != duty.ratio, abs(wanted / one[0] - 1)), reverse=True)
    return {size: offer for _, size, offer in near}


def nearest_ratio(series: Series, wanted: float) -> float:
    listed, ranges = _index(series)
    if (key := ("ratios",)) not in series.known:
        ratios = {*(series.rules.ratios or (ratio for size in series.sizes.values() for ratio in size.ratios))}
        series.known[key] = sorted(ratios | {offer.ratio for _, size, offer in listed if not size.ratios})
    at = bisect(series.known[key], wanted)
    near = [*series.known[key][max(at - 1, 0) : at + 1], *(min(max(wanted, band.low), band.high) for _, band in ranges)]
    return float(min(near, key=lambda ratio: abs(wanted / ratio - 1), default=wanted))

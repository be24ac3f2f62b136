"""Finds the units of other series that can take an old one's place."""

from dataclasses import dataclass, replace
from functools import partial

from schemas.errors import GearcatError
from schemas.physics import torque_nm
from schemas.quantities import QUANTITIES
from selection.candidate import shaft_text
from selection.duty import Duty, Service
from selection.method.cases import Scaling, reading
from selection.method.efficiency import efficiency_of
from selection.method.makers import calculate
from selection.method.rating import Rating, rate
from selection.method.working import UnfitError, Working, tidy
from selection.ordering.motor import DIRECT_START
from selection.ordering.nameplate import Named
from selection.ordering.offers import Offer, listed_offers, motor_speed
from selection.ordering.outline import outline_of
from selection.results import Candidate, Selection, shown
from selection.search import Filter, Stock, ranked
from selection.sizing import Sizing

# The speed of a four-pole motor, which drives most reducers.
USUAL_N1 = 1500
_METHOD = "Rating against rating, with no service factor."
_MEASURES = ("input_shaft", "output_shaft", "centre_height_mm", "weight_kg")


@dataclass(frozen=True, kw_only=True)
class OldUnit:
    model: str
    catalogue: str
    series: str
    size: str
    ratio: float
    input_shaft: str | None
    output_shaft: str | None
    centre_height_mm: float | None
    weight_kg: float | None


@dataclass(frozen=True, kw_only=True)
class Substitute(Candidate):
    differences: dict[str, float | None]  # the new less the old, in mm and kg; None where either is not printed


@dataclass(frozen=True, kw_only=True)
class Replacement(Selection):
    """The duty is the old unit's rating."""

    replaces: OldUnit


def replacements(
    stock: Stock, unit: Named, only: Filter, *, n1: float | None = None, speed_tolerance: float | None = None
) -> Replacement:
    offer = _offer(unit)
    speed = _usual_speed(unit, offer) if n1 is None else n1
    wanted = Duty(n1=speed, ratio=offer.ratio, torque_nm=1, speed_tolerance=speed_tolerance)
    wanted = replace(wanted, ratio=None, n2=tidy(offer.output_speed(speed))) if offer.listed_n2 else wanted
    purposes = frozenset(filter(None, [unit.series.rules.purpose]))
    service = Service(speed_tolerance=speed_tolerance or Service.speed_tolerance, purposes=purposes)
    service = replace(service, cooling="fan") if unit.fan else service
    try:
        duty, assumed = _rating_as_duty(Working(wanted, service, unit.series, unit.size, unit.type, offer))
    except UnfitError as error:
        raise GearcatError(f"{unit.model} has no rating at {shown(speed)} r/min to compare with: {error}.") from error
    share = _heat_share(Working(duty, service, unit.series, unit.size, unit.type, offer))
    like = partial(_like_for_like, share)
    sizings = (
        Sizing(one, duty, service, types, like) for one, types in only.chosen(stock.series) if one is not unit.series
    )
    candidates, rejected = ranked(sizings, only)
    old = _old_unit(unit, offer)
    assumed += [f"--n1 {shown(speed)}"] * (n1 is None)
    assumed += [f"heat limits {unit.model} to {share:.0%} of its rating, and a new unit must shed as much"] * (
        share < 1
    )
    assumed += [f"{unit.left_over} in the code was not understood"] * bool(unit.left_over)
    assumed.append("the makers' ratings compare as printed; with the real duty, `gearcat select` is surer")
    substitutes = tuple(_substitute(one, old) for one in candidates)
    return Replacement(duty=duty, assumptions=tuple(assumed), candidates=substitutes, rejected=rejected, replaces=old)


def _offer(unit: Named) -> Offer:
    offers = listed_offers(unit.series, unit.size)
    if not unit.offer and len(offers) != 1:
        ratios = f" Its ratios: {', '.join(shown(one.ratio) for one in offers)}." if offers else ""
        raise GearcatError(
            f"{unit.model} names no ratio. Give the whole code, or add it as in '{unit.model} i=20'.{ratios}"
        )
    return unit.offer or offers[0]


def _usual_speed(unit: Named, offer: Offer) -> float:
    blank = Working(Duty(n1=USUAL_N1, ratio=2, torque_nm=1), Service(), unit.series, unit.size, unit.type, offer)
    speeds = [
        cell["n1_rpm"] or motor_speed(unit.series, unit.size, cell) or (cell["n2_rpm"] or 0) * offer.reduction
        for quantity in ("t2_nm", "p1_kw", "p2_kw")
        for cell in blank.cells(quantity)
    ]
    return tidy(min(filter(None, speeds), key=lambda speed: abs(speed - USUAL_N1), default=USUAL_N1))


def _rating_as_duty(work: Working) -> tuple[Duty, list[str]]:
    """The old unit's output torque. A suspect counts at its likely value, which may be the higher one."""
    choices: tuple[tuple[str, Scaling], ...] = (("t2_nm", "held"), ("p2_kw", "power"), ("p1_kw", "power"))
    why = "the catalogue gives none that can be trusted"
    for quantity, scaling in (choice for choice in choices if work.cells(choice[0])):
        try:
            found = reading(work, work.cells(quantity), scaling)
        except UnfitError as error:
            why = str(error)
            continue
        if not found.cell.counts:
            continue
        if (outputs := found.cell.conditions.get("outputs", "1")) != "1":
            raise UnfitError(f"its rating is for each of {outputs} output shafts")
        value, efficiency = found.value * found.cell.likely / found.cell.low, efficiency_of(work)
        said = [f"the old rating is {QUANTITIES[quantity].symbol} = {found.cell['printed']} at {found.cell.place}"]
        said[0] += f", a suspect that counts as {shown(found.cell.likely)}" * found.cell.is_suspect
        if quantity == "p1_kw" and efficiency is None:
            return replace(work.duty, torque_nm=None, power_kw=tidy(value)), said
        if quantity != "t2_nm":
            value = torque_nm(value * (efficiency.high if efficiency and quantity == "p1_kw" else 1), work.n2)
        return replace(work.duty, torque_nm=tidy(value)), said
    raise UnfitError(why)


def _heat_share(work: Working) -> float:
    """How much of its rating the old unit can carry without overheating, under the default conditions."""
    try:
        calculate(work)
    except UnfitError:
        return 1
    heat = (check for check in work.checks if check.name == "thermal" and check.passed is False)
    return min(((check.available or 0) / (check.required or 1) for check in heat), default=1)


def _like_for_like(share: float, work: Working) -> Rating:
    """The rating against the old one, and the maker's other checks at the load that the old unit could sustain."""
    rating = rate(work, by_power=work.series.method.kind == "safety-thermal")
    work.check("mechanical", rating.load, (), rating.rated, rating.unit)
    work.checks.insert(0, work.checks.pop())
    torque, power = work.duty.torque_nm, work.duty.power_kw
    duty = replace(work.duty, torque_nm=torque and torque * share, power_kw=power and power * share)
    sustained = Working(duty, work.service, work.series, work.size, work.type, work.offer)
    calculate(sustained)
    made = {check.name for check in work.checks}
    work.checks += [check for check in sustained.checks if check.name not in made]
    work.steps += [step for step in sustained.steps if step.symbol == "PG"]
    work.warnings += [warning for warning in sustained.warnings if "gives no credit" not in warning]
    work.notes += sustained.notes
    return rating


def _old_unit(unit: Named, offer: Offer) -> OldUnit:
    outline = outline_of(unit.series, unit.size, unit.type, offer.ratio, unit.assembly)
    return OldUnit(
        model=unit.model,
        catalogue=unit.series.catalogue,
        series=unit.series.name,
        size=unit.size.name,
        ratio=offer.ratio,
        input_shaft=shaft_text(outline.input_shaft),
        output_shaft=shaft_text(outline.output_shaft),
        centre_height_mm=outline.centre_height_mm,
        weight_kg=outline.weight.likely if outline.weight else None,
    )


def _substitute(new: Candidate, old: OldUnit) -> Substitute:
    def difference(name: str) -> float | None:
        both = [float(str(value).split()[0]) for value in (getattr(new, name), getattr(old, name)) if value]
        return tidy(both[0] - both[1]) if len(both) == 2 else None

    mechanical = new.checks[0]
    margin = tidy((mechanical.available or 0) / (mechanical.required or 1) - 1)
    warnings = tuple(warning for warning in new.warnings if not warning.startswith(DIRECT_START))
    new = replace(new, margin=margin, governing="mechanical", method=_METHOD, motor=None, warnings=warnings)
    return Substitute(**vars(new), differences={name: difference(name) for name in _MEASURES})

"""Turns a finished calculation into a candidate or a rejection."""

from selection.catalogue import SUSPECT, Printed
from selection.method.makers import METHODS
from selection.method.rating import Rating
from selection.method.working import Working, tidy
from selection.ordering.marking import assembly_form, order_code
from selection.ordering.motor import motor_for
from selection.ordering.outline import outline_of
from selection.ordering.restrictions import add_restrictions, ask_about_the_offer
from selection.results import Candidate, Rejection, shown

# These decide whether a size fits, and are no load to have a margin on.
_NO_LOADS = ("roll spacing", "sliding speed", "input speed", "mean input speed")


def model_of(work: Working, cooling: str | None) -> str:
    rules = work.series.rules
    assembly = assembly_form(rules, work.duty.assembly)
    return order_code(rules, work.type, work.size.name, work.offer, assembly, fan=cooling == "fan")


def margin_of(work: Working) -> tuple[str, float]:
    """The governing check, and its margin."""
    made = (check for check in work.checks if check.passed is False or check.name not in _NO_LOADS)
    shares = {check.name: check.available / check.required for check in made if check.available and check.required}
    governing = min(shares, key=lambda name: shares[name])
    return governing, tidy(shares[governing] - 1)


def candidate_of(work: Working, rating: Rating, cooling: str | None, is_asked_for: bool) -> Candidate:
    series, duty, offer = work.series, work.duty, work.offer
    ask_about_the_offer(work, is_asked_for)
    add_restrictions(work, rating, cooling)
    assembly = _assembly(work)
    motor = motor_for(work, rating)
    actual = work.step("i", offer.actual.likely, "", "actual ratio", [offer.actual]) if offer.actual else None
    outline = outline_of(series, work.size, work.type, work.ratio, assembly)
    weight, into, out = (
        _cited(work, name, cell)
        for name, cell in (
            ("weight", outline.weight),
            ("input shaft", outline.input_shaft),
            ("output shaft", outline.output_shaft),
        )
    )
    for cell in outline.centre_height:
        _cited(work, "centre height" if len(outline.centre_height) == 1 else "part of the centre height", cell)
    n2, (governing, margin) = offer.output_speed(duty.n1), margin_of(work)
    return Candidate(
        catalogue=series.catalogue,
        edition=series.edition,
        series=series.name,
        size=work.size.name,
        ratio=work.ratio,
        model=model_of(work, cooling),
        method=" ".join(filter(None, (METHODS[series.method.kind].__doc__, series.method.note))),
        ratio_actual=actual,
        n2_rpm=tidy(n2),
        speed_error=round(n2 / duty.output_speed - 1, 6),
        margin=margin,
        governing=governing,
        cooling_needed=cooling,
        weight_kg=weight.likely if weight else None,
        input_shaft=shaft_text(into),
        output_shaft=shaft_text(out),
        factors=work.factors,
        checks=tuple(work.checks),
        steps=tuple(dict.fromkeys(work.steps)),
        warnings=tuple(dict.fromkeys(work.warnings)),
        verdict="pass" if all(check.passed for check in work.checks) else "unverified",
        notes=tuple(work.notes),
        centre_height_mm=outline.centre_height_mm,
        motor=motor,
    )


def shaft_text(cell: Printed | None) -> str | None:
    return f"{shown(cell.likely)} {cell['fit'] or ''}".strip() if cell else None


def _cited(work: Working, name: str, cell: Printed | None) -> Printed | None:
    if cell:
        work.step(cell["symbol"] or name, cell.likely, cell["unit"] or "", name, [cell])
        work.warnings += [cell.warning(name.capitalize(), cell.likely)] if cell.is_suspect else []
    return cell


def _assembly(work: Working) -> str | None:
    """The assembly form, with a word on how the code came about."""
    rules, asked = work.series.rules, work.duty.assembly
    form = assembly_form(rules, asked)
    if not rules.marking and work.offer.is_listed:
        work.notes.append("The maker's marking rule is unknown: the code is gearcat's own, type, size and ratio.")
    if "{ratio_code}" in (rules.marking or ""):
        work.notes.append(f"The number after the size is the maker's code for ratio {shown(work.ratio)}.")
    if form and asked is None:
        work.notes.append(f"Assembly form {form} is assumed. Check it on the maker's drawing, or give --assembly.")
    elif form and form != rules.assembly and not rules.assemblies:
        work.notes.append(f"Check on the maker's drawing that assembly form {form} is built.")
    elif asked and not form:
        work.notes.append(f"Its code holds no assembly form: state form {asked} on the order.")
    return form


def rejection_of(work: Working, cooling: str | None) -> Rejection:
    duty, margin = work.duty, margin_of(work)[1]
    said = []
    for check in (check for check in work.checks if check.passed is False):
        bound = check.how.partition(" can be, as ")[2]
        has = f"{'at most ' * bool(bound)}{shown(check.available or 0)}{f' ({bound})' * bool(bound)}"
        said.append(f"{check.name} needs {shown(check.required or 0)} {check.unit} and has {has}")
    if cooling:
        said.append(f"it passes only with {cooling} cooling")
    elif work.failures == ["mechanical"]:
        load, unit = (duty.power_kw, "kW") if duty.power_kw else (duty.torque_nm or 0, "N·m")
        said.append(f"that is enough for {shown(load * (1 + margin))} {unit} in this service")
    suspects = (f"({warning})" for warning in dict.fromkeys(work.warnings) if SUSPECT in warning)
    return Rejection(
        catalogue=work.series.catalogue,
        series=work.series.name,
        reason=" ".join(["; ".join(said), *suspects]),
        size=work.size.name,
        ratio=work.ratio,
        model=model_of(work, cooling or work.service.cooling),
        margin=margin,
        cooling_needed=cooling,
        factors=work.factors,
        checks=tuple(work.checks),
    )

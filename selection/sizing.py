"""Tries the sizes of one series, from the smallest up."""

from collections.abc import Iterator
from dataclasses import replace

from selection.catalogue import Printed, Series
from selection.duty import COOLINGS, Cooling, Duty, Service
from selection.methods import METHODS, calculate
from selection.rating import SLIP
from selection.results import Candidate, Rejection, shown
from selection.working import UnfitError, Working, tidy


def size_series(
    series: Series, duty: Duty, service: Service, type_name: str | None
) -> tuple[Candidate | None, list[Rejection]]:
    """The smallest size that passes, and the failures worth telling: the next smaller size, one that better
    cooling would pass, or if none passes the nearest."""
    unfit = Rejection(catalogue=series.catalogue, series=series.name, reason="")
    if reason := _outside_limits(series, duty, service):
        return None, [replace(unfit, reason=reason)]
    failed: list[Rejection] = []
    passed = None
    for work in _workings(series, duty, service, type_name):
        try:
            tried = _with_cooling(work, service.cooling)
            candidate = _candidate(tried, _least_cooling(work, tried))
        except UnfitError as error:
            failed.append(replace(unfit, reason=str(error), size=work.size, ratio=work.ratio, model=_model(work)))
            continue
        if candidate.margin >= 0:
            passed = candidate
            break
        failed.append(_rejection(candidate, duty))
    if not failed and not passed:
        return None, [replace(unfit, reason=_no_ratio(series, duty, service))]
    nearest = failed[-1:] if passed else [max(reversed(failed), key=lambda r: -1 if r.margin is None else r.margin)]
    cooled = [rejection for rejection in failed if rejection.cooling_needed][:1]
    return passed, [rejection for rejection in failed if rejection in (*cooled, *nearest)]


def _outside_limits(series: Series, duty: Duty, service: Service) -> str | None:
    method = series.method
    if not series.is_rated:
        return method.note or "the catalogue rates neither its power nor its torque"
    if method.kind == "roll-spacing" and not duty.roll_spacing_mm and not series.is_asked_for:
        return "it drives a pair of caster rolls: give --roll-spacing-mm"
    if method.kind != "roll-spacing" and duty.roll_spacing_mm:
        return "it is no drive for a pair of rolls"
    speeds = method.n1_rpm and (method.n1_rpm[0] * (1 - SLIP), method.n1_rpm[1])
    for what, value, limits, printed in (
        ("input speeds of {} r/min", duty.n1, speeds, method.n1_rpm),
        ("ambient temperatures of {} °C", service.ambient, method.ambient_c, method.ambient_c),
        ("ratios of {}", duty.n1 / duty.output_speed, method.ratio, method.ratio),
    ):
        if limits and printed and not limits[0] <= value <= limits[1]:
            return "it is built for " + what.format(" to ".join(map(shown, printed)))
    if method.most_starts and service.starts > method.most_starts:
        return f"it allows {shown(method.most_starts)} starts an hour"
    return None


def _no_ratio(series: Series, duty: Duty, service: Service) -> str:
    wanted = duty.n1 / duty.output_speed
    nearest = min(series.ratios, key=lambda ratio: abs(wanted / ratio - 1), default=wanted)
    if abs(wanted / nearest - 1) <= service.speed_tolerance / 100:
        return f"it has a drive of its own, and no output speed near {shown(duty.output_speed)} r/min"
    return f"its nearest ratio is {shown(nearest)}, a speed error of {wanted / nearest - 1:+.0%}"


def _workings(series: Series, duty: Duty, service: Service, type_name: str | None) -> Iterator[Working]:
    """Each size at its ratio nearest to the duty's, if that is near enough."""
    wanted, reach = duty.output_speed, service.speed_tolerance / 100 + 1e-9
    for size in series.sizes:
        offers = set()
        for fact in series.facts[size]:
            if fact["quantity"] in ("p1_kw", "p2_kw", "t2_nm"):
                # A unit with a motor of its own turns at its printed output speed.
                n2 = fact["n2_rpm"] if fact["n1_rpm"] is None else None
                ratio = fact["ratio"] or (fact["n1_rpm"] or duty.n1) / (fact["n2_rpm"] or 1)
                if not fact["ratio"] and not fact["n2_rpm"]:  # rated for every ratio
                    ratio = duty.n1 / wanted
                if not (duty.ratio and fact["ratio"]) or abs(duty.ratio / ratio - 1) <= reach:
                    offers.add((tidy(ratio), n2 or duty.n1 / ratio))
        ratio, n2 = min(offers, key=lambda offer: (abs(offer[1] / wanted - 1), offer), default=(0, 0))
        if abs(n2 / wanted - 1) <= reach:
            drawn = {cell["type"] for cell in series.dimensions[size]}
            name = type_name or next((name for name in series.types if name in drawn), series.types[0])
            yield Working(duty, service, series, size, name, ratio, n2)


def _with_cooling(blank: Working, cooling: Cooling) -> Working:
    service = replace(blank.service, cooling=cooling)
    work = replace(blank, service=service, steps=[], factors={}, checks=[], warnings=[])
    calculate(work)
    return work


def _least_cooling(blank: Working, tried: Working) -> str | None:
    def passes(work: Working) -> bool:
        return all(check.passed is not False for check in work.checks)

    if any(check.passed is False and check.name != "thermal" for check in tried.checks):
        return None
    given = COOLINGS.index(tried.service.cooling)
    for cooling in COOLINGS[: given + 1] if passes(tried) else COOLINGS[given + 1 :]:
        if cooling == COOLINGS[given] or passes(_with_cooling(blank, cooling)):
            return cooling
    return None


def _model(work: Working) -> str:
    joint = "-" if work.type[-1].isdigit() else " " if not work.type.isupper() else ""
    geared = any(cell["ratio"] for cell in work.series.facts[work.size])
    belted = any(cell["n2_rpm"] for cell in work.series.facts[work.size])
    return f"{work.type}{joint}{work.size}-{shown(work.n2 if belted and not geared else work.ratio)}"


def _dimension(work: Working, role: str) -> Printed | None:
    """Of the type's own drawing, or of one that names no type where the series has only such."""
    cells = [
        cell
        for cell in work.series.dimensions[work.size]
        if cell["role"] == role
        and ((cell["type"] or "").startswith(work.type) or len(work.series.types) == 1)
        and (cell["ratio_min"] or 0) <= work.ratio <= (cell["ratio_max"] or work.ratio)
    ]
    if cells:
        unit = cells[0]["unit"] or ""
        work.step(cells[0]["symbol"], cells[0].likely, unit, role.replace("_", " "), cells[:1])
        work.warnings += [
            cell.warning(role.replace("_", " ").capitalize(), cell.likely) for cell in cells[:1] if cell.is_suspect
        ]
    return next(iter(cells), None)


def _candidate(work: Working, cooling: str | None) -> Candidate:
    series, duty = work.series, work.duty
    exact = next((cell for cell in work.cells("ratio_actual") if cell.counts), None)
    actual = work.step("i", exact.likely, "", "actual ratio", [exact]) if exact else None
    n2 = duty.n1 / actual if actual else work.n2
    shares = {c.name: c.available / c.required for c in work.checks if c.available is not None and c.required}
    governing = min(shares, key=lambda name: (name == "roll spacing", shares[name]))
    weight, *shafts = (_dimension(work, role) for role in ("weight", "input_shaft", "output_shaft"))
    into, out = (f"{shown(cell.likely)} {cell['fit'] or ''}".strip() if cell else None for cell in shafts)
    if abs(work.n2 * work.ratio / duty.n1 - 1) > SLIP:
        work.warnings.append(
            f"It has a drive of its own, and gives this output from {shown(work.n2 * work.ratio)} r/min."
        )
    return Candidate(
        catalogue=series.catalogue,
        edition=series.edition,
        series=series.name,
        size=work.size,
        ratio=work.ratio,
        model=_model(work),
        method=" ".join(filter(None, (METHODS[series.method.kind].__doc__, series.method.note))),
        ratio_actual=actual,
        n2_rpm=tidy(n2),
        speed_error=round(n2 / duty.output_speed - 1, 6),
        margin=tidy(shares[governing] - 1),
        governing=governing,
        cooling_needed=cooling,
        weight_kg=weight.likely if weight else None,
        input_shaft=into,
        output_shaft=out,
        factors=work.factors,
        checks=tuple(work.checks),
        steps=tuple(work.steps),
        warnings=tuple(dict.fromkeys(work.warnings)),
    )


def _rejection(failed: Candidate, duty: Duty) -> Rejection:
    short = [check for check in failed.checks if check.passed is False]
    said = [f"{c.name} needs {shown(c.required or 0)} {c.unit} and has {shown(c.available or 0)}" for c in short]
    if failed.cooling_needed:
        said.append(f"it passes only with {failed.cooling_needed} cooling")
    elif [check.name for check in short] == ["mechanical"]:
        load, unit = (duty.power_kw, "kW") if duty.power_kw else (duty.torque_nm or 0, "N·m")
        said.append(f"that is enough for {shown(load * (1 + failed.margin))} {unit} in this service")
    shared = ("catalogue", "series", "size", "ratio", "model", "margin", "cooling_needed", "factors", "checks")
    reason = " ".join(["; ".join(said), *(f"({w})" for w in failed.warnings if "is suspect" in w)])
    return Rejection(reason=reason, **{name: getattr(failed, name) for name in shared})

"""The makers' methods. Each rates the size, makes its own checks, and names the factors of the mechanical one.

A method's docstring is how results describe it.
"""

from collections.abc import Callable
from dataclasses import replace
from math import prod

from schemas.conditions import Band
from selection.duty import Service
from selection.method.conditions import account_for_the_rest, own_factors, plain_factor
from selection.method.efficiency import stages_of
from selection.method.lookup import look_up, table_value
from selection.method.rating import Rating, rate
from selection.method.shafts import check_peaks, check_shaft_loads, check_speeds, peak_limit
from selection.method.thermal import ambient_of, ask_for_cooler, thermal_limit
from selection.method.working import UnfitError, Working
from selection.method.worm_heat import worm_heat
from selection.results import shown

Result = tuple[Rating, list[str]]

NO_HEAT_CHECK = "The maker's method has no separate thermal check."


def _service_factor(work: Working, symbol: str, prime_mover: str | None = None) -> str:
    service = work.service
    prime_mover = prime_mover or service.prime_mover
    if prime_mover == "hydraulic":  # where it is not listed, it runs as smoothly as a turbine
        cases = {cell.conditions.get("prime_mover") for cell in work.series.factors["service"]}
        prime_mover = prime_mover if prime_mover in cases else "electric"
    return look_up(work, symbol, "service", prime_mover=prime_mover, load=service.load, hours=service.hours)


def _check_printed_heat(work: Working, rating: Rating) -> None:
    """Against a thermal power that comes with no factors."""
    if work.service.cooling == "forced":
        ask_for_cooler(work, rating.power)
        return
    limit, cell = thermal_limit(work)
    if rating.power is None:
        why = "with no efficiency printed the input power is unknown" if cell else limit.doubt
        work.ask("thermal", why, "whether it runs cool enough at this load")
        return
    if cell and limit.least and work.service.ambient > ambient_of(cell):
        doubt = f"its thermal rating is for {shown(ambient_of(cell))} °C, and no factor is given for a warmer site"
        limit = replace(limit, least=None, doubt=doubt)
    work.heeded.update(["ambient"] if cell else [])
    work.check_within("thermal", ("P", rating.power), [], limit, "kW")


def _check_any_heat(work: Working, rating: Rating) -> None:
    """For a maker's method that asks for no thermal check."""
    if work.series.extents["thermal_kw"]:
        _check_printed_heat(work, rating)
    else:
        work.notes.append(NO_HEAT_CHECK)


def plain(work: Working) -> Result:
    """No method is printed, so a plain service factor is used."""
    service, rating, extents = work.service, rate(work), work.series.extents
    how = f"gearcat's own service factor for {service.prime_mover}, {service.load}, {shown(service.hours)} h a day"
    symbol = work.factor("KA", plain_factor(service.load, service.hours, service.prime_mover), how)
    work.heeded |= {"load", "hours", "prime_mover"}
    if extents["thermal_kw"] or not extents["n1_nominal_rpm"]:  # a gearhead's nominal speed is its thermal limit
        _check_printed_heat(work, rating)
    return rating, [symbol]


def service(work: Working) -> Result:
    """The maker's service factor KA."""
    rating = rate(work)
    _check_any_heat(work, rating)
    return rating, [_service_factor(work, "KA")]


def mechanical_thermal(work: Working) -> Result:
    """The maker's method: mechanical f1·f2 and thermal f3·f4·f5·f6, each against the rating."""
    service, rating = work.service, rate(work)
    mechanical = [_service_factor(work, "f1"), look_up(work, "f2", "starts", starts=service.starts)]
    size = float("".join(filter(str.isdecimal, work.size.name)) or 0)
    # The shaft-mounted types are cooled like the foot-mounted ones whose names they hold. Others count as the worst.
    listed = {name for cell in work.series.factors["mounting"] for name in cell.conditions["type"].split()}
    mounted = next(({"type": name} for name in sorted(listed) if name in work.type), {})
    thermal = [
        look_up(work, "f3", "duty", duty=service.duty),
        look_up(work, "f4", "ambient", ambient=service.ambient),
        look_up(work, "f5", "mounting", **mounted, size=size),
        look_up(work, "f6", "cooling", cooling="none" if service.cooling == "none" else "fan", size=size, n1=work.n1),
    ]
    if service.cooling in ("coil", "forced"):
        ask_for_cooler(work, rating.power)
    else:
        work.check("thermal", rating.load, thermal, rating.rated, rating.unit)
    return rating, mechanical


def safety_thermal(work: Working) -> Result:
    """The maker's method: KA·SA against rated power, and f1·f2·f3 against thermal power."""
    service, rating = work.service, rate(work, by_power=True)
    mechanical = [_service_factor(work, "KA")]
    if work.duty.safety is None:
        importance, kind = ("critical", "lifting gear") if service.lifts else ("ordinary", "ordinary equipment")
        value, _, cells = table_value(work, "SA", "safety", {"importance": importance})
        mechanical.append(work.factor("SA", value, f"assumed: the top of the range for {kind}", cells))
    limit, cell = thermal_limit(work)
    cooling = cell.conditions.get("cooling", "none") if cell else service.cooling
    if cooling not in {row.conditions.get("cooling") for row in work.series.factors["ambient"]}:
        cooling = "none"
    thermal = [
        look_up(work, "f1", "ambient", cooling=cooling, ambient=service.ambient),
        look_up(work, "f2", "duty", duty=service.duty),
        look_up(work, "f3", "utilisation", utilisation=100 * rating.load[1] / rating.rated[1]),
    ]
    work.heeded.add("site")
    if service.cooling == "forced":
        ask_for_cooler(work, rating.load[1] * prod(work.factors[symbol] for symbol in thermal))
    else:
        work.check_within("thermal", rating.load, thermal, limit, "kW")
    return rating, mechanical


def lubrication(work: Working) -> Result:
    """The maker's method: service factor K1 and lubrication factor K2."""
    service, rating = work.service, rate(work)
    symbols = [_service_factor(work, "K1", "electric")]
    if service.prime_mover == "single-cylinder":
        raise UnfitError("its method does not cover a single-cylinder engine")
    work.heeded -= {"prime_mover"}
    if service.prime_mover == "multi-cylinder" and work.series.method.multi_cylinder:
        symbols.append(work.factor("Ke", work.series.method.multi_cylinder, "engine, from the catalogue's text"))
        work.heeded.add("prime_mover")
    work.heeded |= {"duty", "cooling"}
    _check_any_heat(work, rating)
    if service.cooling == "forced":
        return rating, [*symbols, work.factor("K2", 1, "circulating lubrication")]
    wanted = {"service": "continuous" if service.duty == 100 else "intermittent", "stages": str(stages_of(work))}
    value, how, cells = table_value(work, "K2", "lubrication", wanted)
    return rating, [*symbols, work.factor("K2", value, f"{how}; the highest, as the pitch speed is not printed", cells)]


def servo(work: Working) -> Result:
    """The maker's method: running torque against Ta1, and in start-stop duty acceleration torque·f1·f2 against Ta2."""
    duty, service, rating, factors = work.duty, work.service, rate(work), work.series.factors

    def ends(factor: str) -> list[Band]:
        return sorted(filter(None, (cell.band(factor) for cell in factors[factor]))) or [Band()]

    _check_any_heat(work, rating)
    work.heeded |= {"starts", "duty"}
    frequent, peak = service.starts >= ends("starts")[0].low, duty.peak_torque_nm or duty.starting_torque_nm
    if service.starts > Service.starts and not frequent:
        work.warnings.append(f"Its method has no factor below {shown(ends('starts')[0].low)} starts an hour.")
    if peak or frequent or service.duty < 100:
        symbols = [look_up(work, "f1", "duty", duty=min(service.duty, ends("duty")[-1].high))]
        symbols += [look_up(work, "f2", "starts", starts=service.starts)] if frequent else []
        if not peak:
            work.warnings.append("With no --peak-torque-nm, the acceleration torque is taken as the running torque.")
            work.check_within("peak torque", ("T", rating.torque), symbols, peak_limit(work, rating, False), "N·m")
    return rating, []


def roll_spacing(work: Working) -> Result:
    """The maker's method: the spacing of the rolls, and the torque on each."""
    rating, spacing = rate(work), work.duty.roll_spacing_mm
    shafts = max((int(cell.conditions.get("outputs", 1)) for cell in work.cells("t2_nm")), default=1)
    if work.duty.power_kw and shafts > 1:
        torque = work.step("T", rating.load[1] / shafts, "N·m", f"on each of {shafts} rolls")
        rating = replace(rating, load=("T", torque), torque=torque)
    _check_any_heat(work, rating)
    cell = next((cell for cell in work.size.dimensions if cell["role"] == "roll_spacing"), None)
    if spacing is None or cell is None:
        why = "give --roll-spacing-mm" if cell else "none is printed for this size"
        work.ask("roll spacing", why, "whether it suits the spacing of the rolls")
        return rating, []
    if not (cell["value_min"] or cell.low) <= spacing <= cell.low:
        raise UnfitError(f"it suits rolls {cell['printed']} mm apart")
    work.step("a", cell.low, "mm", f"suits rolls {cell['printed']} mm apart", [cell])
    work.check("roll spacing", ("spacing", spacing), (), ("a", cell.low), "mm")
    return rating, []


METHODS: dict[str, Callable[[Working], Result]] = {
    "plain": plain,
    "service": service,
    "mechanical-thermal": mechanical_thermal,
    "safety-thermal": safety_thermal,
    "lubrication": lubrication,
    "worm-heat": worm_heat,
    "servo": servo,
    "roll-spacing": roll_spacing,
}


def calculate(work: Working) -> Rating:
    """Makes every check of the size, the mechanical one first."""
    kind = work.series.method.kind
    rating, factors = METHODS[kind](work)
    work.check("mechanical", rating.load, [*factors, *own_factors(work)], rating.rated, rating.unit)
    work.checks.insert(0, work.checks.pop())
    check_speeds(work)
    check_peaks(work, rating, [symbol for symbol in ("f1", "f2") if kind == "servo" and symbol in work.factors])
    check_shaft_loads(work, rating)
    account_for_the_rest(work)
    return rating

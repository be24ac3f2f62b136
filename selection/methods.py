"""The makers' methods. Each rates the size, makes its own checks, and names the factors of the mechanical one.

A method's docstring is how results describe it.
"""

from collections.abc import Callable
from dataclasses import replace
from math import prod

from schemas.conditions import Band
from selection.catalogue import Printed
from selection.duty import COOLINGS
from selection.lookup import look_up, table_value
from selection.rating import Rating, at_speed, rate, stages_of
from selection.results import shown
from selection.shaft_checks import check_peaks, check_shaft_loads
from selection.working import FORCED_COOLING, UnfitError, Working
from selection.worm_heat import worm_heat

Result = tuple[Rating, list[str]]

# The customary service factors of enclosed gear drives: up to 3, up to 10, and over 10 hours a day.
PLAIN_HOURS = (3, 10, 24)
PLAIN_FACTORS = {"uniform": (1.0, 1.0, 1.25), "moderate": (1.0, 1.25, 1.5), "heavy": (1.5, 1.75, 2.0)}
PLAIN_ENGINES = {"multi-cylinder": 0.25, "single-cylinder": 0.5}
# Thermal ratings are stated at this ambient.
RATED_AMBIENT_C = 20


def _service_factor(work: Working, symbol: str, prime_mover: str | None = None) -> str:
    service = work.service
    prime_mover = prime_mover or service.prime_mover
    cases = {cell.conditions.get("prime_mover") for cell in work.series.factors["service"]}
    if prime_mover == "hydraulic" and prime_mover not in cases:  # it runs as smoothly as a turbine
        prime_mover = "electric"
    return look_up(work, symbol, "service", prime_mover=prime_mover, load=service.load, hours=service.hours)


def _thermal_rating(work: Working) -> Printed | None:
    """The best one that the duty's site and cooling allow."""
    allowed = COOLINGS[: COOLINGS.index(work.service.cooling) + 1]
    cells = [
        cell
        for cell in work.cells("thermal_kw")
        if cell.conditions.get("site") in (None, work.service.site)
        and cell.conditions.get("cooling", "none") in allowed
    ]
    work.warnings += [cell.warning("PG", None) for cell in cells if not cell.counts]
    return max((cell for cell in cells if cell.counts), key=lambda cell: cell.low, default=None)


def _check_thermal_power(work: Working, power: float, factors: list[str], cell: Printed | None) -> None:
    required = power * prod(work.factors[symbol] for symbol in factors)
    if work.service.cooling == "forced":
        work.skip("thermal", FORCED_COOLING, required, "kW")
    elif cell is None:
        work.skip("thermal", "no trusted thermal rating is printed for this size", required, "kW")
    else:
        how = f"thermal power, {', '.join(f'{name} {case}' for name, case in cell.conditions.items()) or 'as printed'}"
        limit = work.step("PG", work.take("PG", cell), "kW", how, [cell])
        work.check("thermal", ("P", power), factors, ("PG", limit), "kW")


def plain(work: Working) -> Result:
    """No method is printed, so a plain service factor is used."""
    service, rating = work.service, rate(work)
    band = next(at for at, hours in enumerate(PLAIN_HOURS) if service.hours <= hours)
    value = PLAIN_FACTORS[service.load][band] + PLAIN_ENGINES.get(service.prime_mover, 0.0)
    how = f"gearcat's own service factor for {service.prime_mover}, {service.load}, {shown(service.hours)} h a day"
    cell = _thermal_rating(work)
    if cell and rating.power:
        _check_thermal_power(work, rating.power, [], cell)
        if service.ambient > RATED_AMBIENT_C and work.checks[-1].passed:
            work.checks.pop()
            work.skip("thermal", f"it passes at {RATED_AMBIENT_C} °C, but no factor is given for a warmer site")
    return rating, [work.factor("KA", value, how)]


def service(work: Working) -> Result:
    """The maker's service factor KA."""
    return rate(work), [_service_factor(work, "KA")]


def mechanical_thermal(work: Working) -> Result:
    """The maker's method: mechanical f1·f2 and thermal f3·f4·f5·f6, each against the rating."""
    service, rating = work.service, rate(work)
    mechanical = [_service_factor(work, "f1"), look_up(work, "f2", "starts", starts=service.starts)]
    size = float("".join(filter(str.isdecimal, work.size)) or 0)
    # The shaft-mounted types are cooled like the foot-mounted ones whose names they hold.
    listed = {name for cell in work.series.factors["mounting"] for name in cell.conditions["type"].split()}
    mounted = next((name for name in sorted(listed) if name in work.type), work.series.types[0])
    thermal = [
        look_up(work, "f3", "duty", duty=service.duty),
        look_up(work, "f4", "ambient", ambient=service.ambient),
        look_up(work, "f5", "mounting", type=mounted, size=size),
        look_up(
            work, "f6", "cooling", cooling="none" if service.cooling == "none" else "fan", size=size, n1=work.duty.n1
        ),
    ]
    if service.cooling in ("coil", "forced"):
        work.skip("thermal", "the maker asks for none with water or circulating-oil cooling")
    else:
        work.check("thermal", rating.load, thermal, rating.rated, rating.unit)
    return rating, mechanical


def safety_thermal(work: Working) -> Result:
    """The maker's method: KA·SA against rated power, and f1·f2·f3 against thermal power."""
    service, rating = work.service, rate(work, by_power=True)
    mechanical = [_service_factor(work, "KA")]
    if work.duty.safety is None:
        value, _, cells = table_value(work, "SA", "safety", {"importance": "ordinary"})
        mechanical.append(work.factor("SA", value, "assumed: the top of the range for ordinary equipment", cells))
    cell = _thermal_rating(work)
    cooling = cell.conditions.get("cooling", "none") if cell else "none"
    if cooling not in {row.conditions.get("cooling") for row in work.series.factors["ambient"]}:
        cooling = "none"
    thermal = [
        look_up(work, "f1", "ambient", cooling=cooling, ambient=service.ambient),
        look_up(work, "f2", "duty", duty=service.duty),
        look_up(work, "f3", "utilisation", utilisation=100 * rating.load[1] / rating.rated[1]),
    ]
    _check_thermal_power(work, rating.load[1], thermal, cell)
    return rating, mechanical


def lubrication(work: Working) -> Result:
    """The maker's method: service factor K1 and lubrication factor K2."""
    service, rating = work.service, rate(work)
    symbols = [_service_factor(work, "K1", "electric")]
    if service.prime_mover == "single-cylinder":
        raise UnfitError("its method does not cover a single-cylinder engine")
    if service.prime_mover == "multi-cylinder" and work.series.method.multi_cylinder:
        symbols.append(work.factor("Ke", work.series.method.multi_cylinder, "engine, from the catalogue's text"))
    if service.cooling == "forced":
        return rating, [*symbols, work.factor("K2", 1, "circulating lubrication")]
    wanted = {"service": "continuous" if service.duty == 100 else "intermittent", "stages": str(stages_of(work))}
    value, how, cells = table_value(work, "K2", "lubrication", wanted)
    return rating, [*symbols, work.factor("K2", value, f"{how}; the highest, as the pitch speed is not printed", cells)]


def servo(work: Working) -> Result:
    """The maker's method: running torque against Ta1, and in start-stop duty acceleration torque·f1·f2 against Ta2."""
    service, rating, factors = work.service, rate(work), work.series.factors

    def ends(factor: str) -> list[Band]:
        return sorted(filter(None, (Band.parse(cell.conditions[factor]) for cell in factors[factor]))) or [Band()]

    frequent = service.starts >= ends("starts")[0].low
    if work.duty.peak_torque_nm or frequent or service.duty < 100:
        symbols = [look_up(work, "f1", "duty", duty=min(service.duty, ends("duty")[-1].high))]
        symbols += [look_up(work, "f2", "starts", starts=service.starts)] if frequent else []
        peak = work.duty.peak_torque_nm or rating.load[1]
        if not work.duty.peak_torque_nm:
            work.warnings.append("With no --peak-torque-nm, the acceleration torque is taken as the running torque.")
        if limit := at_speed(work, work.cells("t2_peak_nm"), "T2max", "N·m"):
            work.check("peak torque", ("Tpeak", peak), symbols, ("T2max", limit), "N·m")
        else:
            work.skip("peak torque", "the catalogue gives no limit", peak, "N·m")
    return rating, []


def roll_spacing(work: Working) -> Result:
    """The maker's method: the spacing of the rolls, and the torque on each."""
    rating, spacing = rate(work), work.duty.roll_spacing_mm
    shafts = max(int(cell.conditions.get("outputs", 1)) for cell in work.cells("t2_nm"))
    if work.duty.power_kw and shafts > 1:
        rating = replace(
            rating, load=("T", work.step("T", rating.load[1] / shafts, "N·m", f"on each of {shafts} rolls"))
        )
    cell = next((cell for cell in work.series.dimensions[work.size] if cell["role"] == "roll_spacing"), None)
    if spacing is None or cell is None:
        work.skip("roll spacing", "give --roll-spacing-mm" if cell else "none is printed for this size")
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


def calculate(work: Working) -> None:
    """Makes every check of the size, the mechanical one first."""
    rating, factors = METHODS[work.series.method.kind](work)
    if work.duty.safety is not None:
        factors.append(work.factor("SA", work.duty.safety, "safety factor, as given"))
    work.check("mechanical", rating.load, factors, rating.rated, rating.unit)
    work.checks.insert(0, work.checks.pop())
    if not any(check.name == "thermal" for check in work.checks):
        work.skip("thermal", "the catalogue gives no thermal rating")
    check_peaks(work, rating)
    check_shaft_loads(work, rating)

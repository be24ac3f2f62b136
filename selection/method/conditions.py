"""Sees that no condition of the duty is dropped where a maker's method has no factor for it."""

from selection.duty import Load, Service, flag
from selection.method.thermal import RATED_AMBIENT_C
from selection.method.working import Working
from selection.results import shown

# The customary service factors of enclosed gear drives: up to 3, up to 10, and over 10 hours a day.
PLAIN_HOURS = (3, 10, 24)
PLAIN_FACTORS = {"uniform": (1.0, 1.0, 1.25), "moderate": (1.0, 1.25, 1.5), "heavy": (1.5, 1.75, 2.0)}
PLAIN_ENGINES = {"multi-cylinder": 0.25, "single-cylinder": 0.5}
# The least that the makers who print a safety factor allow for lifting.
LIFTING_SAFETY = 1.5
# Gearhead makers let the acceleration torque count in full up to this many starts an hour.
PEAK_RATED_STARTS = 1000
# Below freezing, ordinary gear oil needs warming.
COLD_C = 0

_SERVICE = ("load", "hours", "prime_mover")
_OTHERS = ("starts", "duty", "ambient", "site", "cooling")


def plain_factor(
    load: Load = Service.load, hours: float = Service.hours, prime_mover: str = Service.prime_mover
) -> float:
    band = next(at for at, most in enumerate(PLAIN_HOURS) if hours <= most)
    return PLAIN_FACTORS[load][band] + PLAIN_ENGINES.get(prime_mover, 0.0)


def _said(work: Working, names: list[str]) -> str:
    values = {name: getattr(work.service, name) for name in names}
    return ", ".join(f"{flag(name)} {v if isinstance(v, str) else shown(v)}" for name, v in values.items())


def _dropped(work: Working, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name not in work.heeded and getattr(work.service, name) != getattr(Service, name)]


def own_factors(work: Working) -> list[str]:
    """The safety factor, and gearcat's own service factor for whatever the method leaves out."""
    symbols, dropped = [], _dropped(work, _SERVICE)
    value = plain_factor(**{name: getattr(work.service, name) for name in dropped})
    if value > 1:
        said = _said(work, dropped)
        symbols.append(work.factor("Ko", value, f"gearcat's own service factor for {said}"))
        why = f"the maker's method has no factor for {said}, so gearcat's own, {shown(value)}, was used"
        work.ask("service", why, f"for the service factor for {said.replace('--', '')}")
        work.heeded.update(dropped)
    if work.duty.safety is not None:
        symbols.append(work.factor("SA", work.duty.safety, "safety factor, as given"))
        if work.service.lifts and work.duty.safety < LIFTING_SAFETY:
            work.warnings.append(
                f"The machine lifts loads, for which makers ask a safety factor of {LIFTING_SAFETY} or more."
            )
    elif work.service.lifts and "SA" not in work.factors:
        symbols.append(work.factor("SA", LIFTING_SAFETY, "gearcat's own safety factor for lifting"))
    return symbols


def account_for_the_rest(work: Working) -> None:
    """A harder condition than the ratings' own is a question for the maker. An easier one earns nothing."""
    service, ambient = work.service, work.series.ambient_range(work.type)
    has_peak = bool(work.cells("t2_peak_nm")) and any(check.name == "peak torque" for check in work.checks)
    if work.series.method.most_starts or (has_peak and service.starts <= PEAK_RATED_STARTS):
        work.heeded.add("starts")
    if "starts" not in work.heeded and service.starts > Service.starts:
        starts = f"{shown(service.starts)} starts an hour"
        work.ask("starts", f"the method has no factor for {starts}", f"whether it bears {starts}")
        work.heeded.add("starts")
    is_warm = service.ambient > RATED_AMBIENT_C and "ambient" not in work.heeded
    if not ambient and (is_warm or service.ambient < COLD_C):
        question = f"whether it may run at {shown(service.ambient)} °C"
        work.ask("ambient", "the catalogue gives no range or factor for this ambient", question)
        work.heeded.add("ambient")
    work.heeded.update(["ambient"] if ambient else [])
    if dropped := _dropped(work, (*_SERVICE, *_OTHERS)):
        work.warnings.append(f"Its method gives no credit for {_said(work, dropped)}.")

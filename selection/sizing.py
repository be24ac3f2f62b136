"""Tries the sizes of one series, from the smallest up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from selection.candidate import candidate_of, margin_of, model_of, rejection_of
from selection.catalogue import Series
from selection.duty import COOLINGS, Cooling, Duty, Service
from selection.method.cases import SLIP
from selection.method.makers import calculate
from selection.method.rating import Rating
from selection.method.working import UnfitError, Working
from selection.ordering.marking import assembly_form
from selection.ordering.offers import nearest_ratio, offers_for
from selection.results import Candidate, Rejection, shown
from selection.screening import Unit, is_hopeless, likely_unit


@dataclass(frozen=True, eq=False)
class Trial:
    unit: Unit
    work: Working
    rating: Rating | None = None
    unfit: str = ""  # why it could not be calculated

    @property
    def is_hot(self) -> bool:
        """It fails by heat alone."""
        return not self.unfit and self.work.failures == ["thermal"]

    @property
    def standing(self) -> int:
        """0 if it fails, 1 if its heat is unverified, else 2."""
        if self.unfit or self.work.failures:
            return 0
        return 1 if any(check.name == "thermal" and not check.passed for check in self.work.checks) else 2


@dataclass(frozen=True)
class Sizing:
    """A duty put to one series."""

    series: Series
    duty: Duty
    service: Service
    types: Sequence[str] = ()  # those that were asked for by name
    calculate: Callable[[Working], Rating] = calculate

    def result(self) -> tuple[Candidate | None, list[Rejection]]:
        """The smallest size that fails no check, and the failures worth telling: the next smaller size, one that
        better cooling would pass, or if none passes the nearest."""
        if reason := self._outside_limits():
            return None, [Rejection(catalogue=self.series.catalogue, series=self.series.name, reason=reason)]
        if not (units := self._units()):
            return None, [Rejection(catalogue=self.series.catalogue, series=self.series.name, reason=self._no_ratio())]
        trials: dict[Unit, Trial] = {}

        def tried(unit: Unit) -> Trial:
            if unit not in trials:
                trials[unit] = self._trial(unit, self.service.cooling)
            return trials[unit]

        latest = tried(likely_unit(self.series, units, self.duty))
        failed: list[Trial] = []
        for at, unit in enumerate(units):
            if not latest.unfit and is_hopeless(unit, latest.work, by_heat=bool(failed) and latest.is_hot):
                continue
            if (latest := tried(unit)).standing:
                return self._candidate(latest), self._rejections(failed, [tried(units[at - 1])] if at else [])
            failed.append(latest)
        largest = next((trial for trial in map(tried, reversed(units)) if not trial.unfit), tried(units[-1]))
        failed += [largest] * (largest not in failed)
        nearest = max(reversed(failed), key=lambda trial: -1 if trial.unfit else margin_of(trial.work)[1])
        return None, self._rejections(failed, [nearest])

    def _outside_limits(self) -> str | None:
        series, method, duty, service = self.series, self.series.method, self.duty, self.service
        if not series.is_rated:
            return method.note or "the catalogue rates neither its power nor its torque"
        if method.kind == "roll-spacing" and not duty.roll_spacing_mm and not self.types:
            return "it drives a pair of caster rolls: give --roll-spacing-mm"
        if method.kind != "roll-spacing" and duty.roll_spacing_mm:
            return "it is no drive for a pair of rolls"
        if series.rules.assembly and not assembly_form(series.rules, duty.assembly):
            return f"it has no assembly form {duty.assembly}; its first is {series.rules.assembly}"
        speeds = method.n1_rpm and (method.n1_rpm[0] * (1 - SLIP), method.n1_rpm[1])
        ambient = series.ambient_range((self.types or series.types)[0])
        ambients = ambient and (ambient[0], method.hottest_c or ambient[1])
        for what, value, limits, printed in (
            ("input speeds of {} r/min", duty.n1, speeds, method.n1_rpm),
            ("ambient temperatures of {} °C", service.ambient, ambients, ambient),
            ("ratios of {}", duty.n1 / duty.output_speed, method.ratio, method.ratio),
        ):
            if limits and printed and not limits[0] <= value <= limits[1]:
                return "it is built for " + what.format(" to ".join(map(shown, printed)))
        if method.most_starts and service.starts > method.most_starts:
            return f"it allows {shown(method.most_starts)} starts an hour"
        return None

    def _no_ratio(self) -> str:
        wanted = self.duty.n1 / self.duty.output_speed
        nearest = nearest_ratio(self.series, wanted)
        if abs(wanted / nearest - 1) <= self.service.speed_tolerance / 100:
            return f"none of its rated sizes turns within {shown(self.service.speed_tolerance)}% of that output speed"
        return f"its nearest ratio is {shown(nearest)}, a speed error of {wanted / nearest - 1:+.0%}"

    def _type_for(self, size: str) -> str | None:
        """Of the types that are built in this size, the first that is drawn."""
        series, types = self.series, tuple(self.types or self.series.types)
        if (key := ("type", size, types)) not in series.known:
            built = [name for name in types if series.is_built(name, size)]
            drawn = {cell["type"] for cell in series.sizes[size].dimensions}
            series.known[key] = min(built, key=lambda name: name not in drawn, default=None)
        found: str | None = series.known[key]
        return found

    def _units(self) -> list[Unit]:
        offers = offers_for(self.series, self.duty, self.service.speed_tolerance / 100 + 1e-9)
        sizes = (size for size in self.series.sizes.values() if size in offers) if offers else ()
        return [Unit(size, name, offers[size]) for size in sizes if (name := self._type_for(size.name)) is not None]

    def _trial(self, unit: Unit, cooling: Cooling) -> Trial:
        service = self.service if cooling == self.service.cooling else replace(self.service, cooling=cooling)
        work = Working(self.duty, service, self.series, *unit)
        try:
            return Trial(unit, work, self.calculate(work))
        except UnfitError as error:
            return Trial(unit, work, unfit=str(error))

    def _candidate(self, given: Trial) -> Candidate:
        """With the least cooling that does as well as any on hand."""
        lesser = self._telling(COOLINGS[: COOLINGS.index(self.service.cooling)])
        least = max([*(self._trial(given.unit, cooling) for cooling in lesser), given], key=lambda one: one.standing)
        # The working must be that of the unit as its code orders it.
        told = least if least.standing > given.standing or self.series.rules.fan else given
        assert told.rating
        return candidate_of(told.work, told.rating, least.work.service.cooling, is_asked_for=bool(self.types))

    def _rejections(self, failed: Sequence[Trial], nearest: Sequence[Trial]) -> list[Rejection]:
        hot = next((trial for trial in failed if trial.is_hot and trial not in nearest), None)
        cooled = [self._rejection(hot)] if hot else []
        return [*(one for one in cooled if one.cooling_needed), *map(self._rejection, nearest)]

    def _better_cooling(self, trial: Trial) -> Cooling | None:
        better = COOLINGS[COOLINGS.index(self.service.cooling) + 1 :] if trial.is_hot else ()
        return next((one for one in self._telling(better) if self._trial(trial.unit, one).standing), None)

    def _telling(self, coolings: Sequence[Cooling]) -> list[Cooling]:
        """Those that can make a difference to this series."""
        series = self.series
        if series.method.kind == "mechanical-thermal":
            return list(coolings)
        printed = {one.get("cooling") for table in series.extents["thermal_kw"].values() for one in table.conditions}
        return [cooling for cooling in coolings if cooling in (*printed, "none", "forced")]

    def _rejection(self, trial: Trial) -> Rejection:
        work = trial.work
        if not trial.unfit:
            return rejection_of(work, self._better_cooling(trial))
        unfit = Rejection(catalogue=self.series.catalogue, series=self.series.name, reason=trial.unfit)
        return replace(unfit, size=work.size.name, ratio=work.ratio, model=model_of(work, None))

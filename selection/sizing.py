"""Tries the sizes of one series, from the smallest up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from selection.candidate import candidate_of, margin_of, model_of, rejection_of
from selection.catalogue import Series
from selection.duty import COOLINGS, Cooling, Duty, Service
from selection.method.cases import SLIP
from selection.method.makers import calculate
from selection.method.rating import Rating
from selection.method.working import UnfitError, Working
from selection.ordering.marking import assembly_form
from selection.ordering.offers import listed_offers, offer_for, open_ranges
from selection.results import Candidate, Rejection, shown


@dataclass(frozen=True, eq=False)
class Trial:
    work: Working
    rating: Rating | None = None
    unfit: str = ""  # why it could not be calculated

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
        failed: list[Trial] = []
        for blank in self._blanks():
            trial = self._trial(blank, self.service.cooling)
            if trial.standing:
                return self._candidate(trial), self._rejections(failed, failed[-1:])
            failed.append(trial)
        if not failed:
            return None, [Rejection(catalogue=self.series.catalogue, series=self.series.name, reason=self._no_ratio())]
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
        for what, value, limits, printed in (
            ("input speeds of {} r/min", duty.n1, speeds, method.n1_rpm),
            ("ambient temperatures of {} °C", service.ambient, ambient, ambient),
            ("ratios of {}", duty.n1 / duty.output_speed, method.ratio, method.ratio),
        ):
            if limits and printed and not limits[0] <= value <= limits[1]:
                return "it is built for " + what.format(" to ".join(map(shown, printed)))
        if method.most_starts and service.starts > method.most_starts:
            return f"it allows {shown(method.most_starts)} starts an hour"
        return None

    def _no_ratio(self) -> str:
        series, wanted = self.series, self.duty.n1 / self.duty.output_speed
        sizes = [size for size in series.sizes.values() if self._type_for(size.name)]
        ratios = {*(series.rules.ratios or (ratio for size in sizes for ratio in size.ratios))}
        for size in sizes:
            ratios |= {offer.ratio for offer in listed_offers(series, size) if offer.listed_n2 and not size.ratios}
            ratios |= {min(max(wanted, band.low), band.high) for band in open_ranges(series, size)}
        nearest = min(sorted(ratios), key=lambda ratio: abs(wanted / ratio - 1), default=wanted)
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

    def _blanks(self) -> Iterator[Working]:
        tolerance = self.service.speed_tolerance / 100 + 1e-9
        for size in self.series.sizes.values():
            if (name := self._type_for(size.name)) and (offer := offer_for(self.series, size, self.duty, tolerance)):
                yield Working(self.duty, self.service, self.series, size, name, offer)

    def _trial(self, like: Working, cooling: Cooling) -> Trial:
        service = self.service if cooling == self.service.cooling else replace(self.service, cooling=cooling)
        work = Working(self.duty, service, self.series, like.size, like.type, like.offer)
        try:
            return Trial(work, self.calculate(work))
        except UnfitError as error:
            return Trial(work, unfit=str(error))

    def _candidate(self, given: Trial) -> Candidate:
        """With the least cooling that does as well as any on hand."""
        lesser = COOLINGS[: COOLINGS.index(self.service.cooling)]
        least = max([*(self._trial(given.work, cooling) for cooling in lesser), given], key=lambda one: one.standing)
        # The working must be that of the unit as its code orders it.
        told = least if least.standing > given.standing or self.series.rules.fan else given
        assert told.rating
        return candidate_of(told.work, told.rating, least.work.service.cooling, is_asked_for=bool(self.types))

    def _rejections(self, failed: Sequence[Trial], nearest: Sequence[Trial]) -> list[Rejection]:
        hot = (trial for trial in failed if trial not in nearest and trial.work.failures == ["thermal"])
        cooled = next(([trial] for trial in hot if self._better_cooling(trial)), [])
        return [self._rejection(trial) for trial in (*cooled, *nearest)]

    def _better_cooling(self, trial: Trial) -> Cooling | None:
        if trial.unfit or trial.work.failures != ["thermal"]:
            return None
        better = COOLINGS[COOLINGS.index(self.service.cooling) + 1 :]
        return next((cooling for cooling in better if self._trial(trial.work, cooling).standing), None)

    def _rejection(self, trial: Trial) -> Rejection:
        work = trial.work
        if not trial.unfit:
            return rejection_of(work, self._better_cooling(trial))
        names = {"catalogue": self.series.catalogue, "series": self.series.name, "size": work.size.name}
        return Rejection(**names, reason=trial.unfit, ratio=work.ratio, model=model_of(work, None))  # type: ignore[arg-type]

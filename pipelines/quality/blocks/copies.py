"""Rules on rows and columns that repeat another."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pipelines.quality.blocks.equal_runs import EqualRun, equal_runs
from pipelines.quality.blocks.forecast import Forecaster
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import Floats, Indexes, Lattice, Mask
from pipelines.quality.outliers import surprise
from pipelines.quality.slips import Suggestion
from pipelines.quality.witnesses import pooled
from pipelines.wording import figure, say

# A copy whose numbers are all nearer than this to the likely ones harms nobody.
LEAST_MISS = 0.04
# A logistic model of an equal run, set on seeded copies and the untouched tables in raw/.
_BASE, _PER_LOG_COINCIDENCE, _FOR_A_WHOLE_LINE, _PER_MISFIT, _MOST_MISFIT = -9.0, 2.4, 1.5, 0.9, 6.0
# A source that fits badly too shows that the forecast is poor.
_PER_MISFIT_OF_THE_SOURCE = 0.5
# Log odds by which one of the two lines must be the worse fit.
CLEAR_LEAD = 1.0
# A number that the table often repeats is left alone if it is this near its likely value.
CONFIRMED = 0.03


@dataclass(frozen=True)
class Copy:
    run: EqualRun
    facts: Indexes
    source: Indexes
    odds: float
    lead: float  # the log odds that it is the copy, and not the source

    @property
    def axis(self) -> str | None:
        return self.run.repeats.axis


def copies(forecaster: Forecaster, heard: Mask, trusted: Mask) -> Iterator[tuple[Fault, Callable[[Mask], bool]]]:
    """Each with a way to weigh it again, hearing only some facts.

    The clearest come first: a copy makes the lines that it stands between look like copies too.
    """
    lattice, trusted = forecaster.lattice, trusted.copy()
    runs, twins = list(equal_runs(lattice, trusted)), np.zeros(lattice.count, bool)
    for run in runs:
        twins[run.facts] = twins[run.repeats.other[run.facts]] = True
    forecaster.measure(heard, twins)
    weighed = (_weighed(forecaster, trusted, run) for run in runs)
    parts: dict[object, list[Copy]] = defaultdict(list)
    for copy in sorted(filter(None, weighed), key=lambda copy: -copy.odds * len(copy.facts)):
        known = [fact for own in parts.get(_subject(lattice, copy), []) for fact in own.facts]
        facts = np.setdiff1d(copy.facts, known)
        if len(facts) and trusted[facts].all() and trusted[copy.source].all():
            trusted[facts] = False
            parts[_subject(lattice, copy)].append(replace(copy, facts=facts))
    for own in parts.values():
        facts, source = np.concatenate([copy.facts for copy in own]), int(own[0].source[0])
        fault = {"size": copied_size, "speed": repeated_speed}.get(str(own[0].axis), copied_row)(lattice, facts, source)
        fault.confidence = max(from_odds(copy.odds) * from_odds(copy.lead) for copy in own)
        if max(copy.lead for copy in own) < CLEAR_LEAD:
            fault.evidence += say("finding.either_side")
        yield fault, partial(_holds, forecaster, own)


def _holds(forecaster: Forecaster, parts: list[Copy], trusted: Mask) -> bool:
    return any(_weighed(forecaster, trusted, copy.run) for copy in parts)


def _subject(lattice: Lattice, copy: Copy) -> object:
    """A size may be copied in several tables, and a speed or a ratio in several rows: that is one fault."""
    fact, source = copy.facts[0], copy.source[0]
    if copy.axis is None:
        printed = lattice.col if lattice.line[fact] == lattice.line[source] else lattice.line
        return lattice.table[fact], printed[fact], printed[source]
    where = lattice.series[fact] if copy.axis == "size" else lattice.table[fact]
    return copy.axis, where, lattice.place[copy.axis][fact], lattice.place[copy.axis][source]


def _weighed(forecaster: Forecaster, trusted: Mask, run: EqualRun) -> Copy | None:
    """Of two equal lines, the copy is the one that the rest of the table has no place for."""
    lattice, trusted, other = forecaster.lattice, trusted.copy(), run.repeats.other
    cells = np.append(run.facts, run.along)
    trusted[cells] = trusted[other[cells]] = False
    # Those along that fit both places are heard again.
    fit = run.along[_are_sound(forecaster, trusted, run.along) & _are_sound(forecaster, trusted, other[run.along])]
    trusted[fit] = trusted[other[fit]] = True
    sides = (cells := cells[~np.isin(cells, fit)]), other[cells]
    misfits, excesses = zip(*(_misfit(forecaster, trusted, side) for side in sides), strict=True)
    # Where neither is clearly the worse fit, the one that is further off is doubted, and sooner if it is too high.
    harm = [max(excess, -excess / 2) for excess in excesses]
    copy = int(np.argmax(misfits if abs(misfits[0] - misfits[1]) >= CLEAR_LEAD else harm))
    misfit, of_source = misfits[copy], misfits[1 - copy]
    odds = (
        _BASE
        + _PER_LOG_COINCIDENCE * np.log(run.coincidence)
        + _FOR_A_WHOLE_LINE * run.is_whole
        + _PER_MISFIT * min(misfit - _PER_MISFIT_OF_THE_SOURCE * of_source, _MOST_MISFIT)
    )
    facts, source = sides[copy], sides[1 - copy]
    trusted[source] = True
    if odds < 0 or is_harmless(lattice, forecaster.estimates(trusted, facts)):
        return None
    is_wrong = np.isin(facts, [*run.facts, *other[run.facts]]) | ~_are_sound(forecaster, trusted, facts)
    return Copy(run, facts[is_wrong], source[is_wrong], odds, misfit - of_source)


def _are_sound(forecaster: Forecaster, trusted: Mask, facts: Indexes) -> Mask:
    likely = forecaster.estimates(trusted, facts) if len(facts) else {}
    values = np.array([likely[fact].value if fact in likely else np.nan for fact in facts.tolist()])
    return np.asarray(np.abs(forecaster.lattice.value[facts] / values - 1) < CONFIRMED)


def _misfit(forecaster: Forecaster, trusted: Mask, facts: Indexes) -> tuple[float, float]:
    """The log odds against a line standing here, summed over its quantities, and by how much it is too high."""
    lattice, total = forecaster.lattice, 0.0
    forecasts = forecaster.forecast(trusted, facts)
    for sheet in np.unique(lattice.sheet[facts]):
        own = lattice.sheet[facts] == sheet
        misses = [(lattice.log[facts] - forecast.log)[own] for forecast in forecasts]
        by_neighbours, by_sisters = (
            _level(miss, forecast.spread[own]) for miss, forecast in zip(misses, forecasts, strict=True)
        )
        # A sister that was not copied along has the last word.
        _, spreads = by_sisters if by_sisters[0] < by_neighbours[0] / 2 else np.fmax(by_neighbours, by_sisters)
        total += float(surprise(np.array(spreads), np.ones(1))[0])
    return total, float(np.nansum(lattice.log[facts] - forecasts[0].log))


def is_harmless(lattice: Lattice, likely: Mapping[int, Suggestion]) -> bool:
    """Most of each quantity's numbers are about what they should be."""
    facts = np.array(list(likely), np.int64)
    misses = np.abs(np.log(lattice.value[facts] / [own.value for own in likely.values()]))
    return bool(likely) and pooled(misses, lattice.sheet[facts], 1).max() < LEAST_MISS


def _level(misses: Floats, spreads: Floats) -> tuple[float, float]:
    """How far a line stands from its forecast, and in how many spreads. NaN if there is none.

    Its cells err partly together, so n of them count for about the root of n independent ones.
    """
    known = ~np.isnan(misses + spreads)
    if not known.any():
        return np.nan, np.nan
    in_spreads = abs(np.median(misses[known] / spreads[known])) * known.sum() ** 0.25
    return float(abs(np.median(misses[known]))), float(in_spreads)


@rule
def copied_size(lattice: Lattice, facts: Indexes, source: int) -> Fault:
    """A row or column repeats another size's ratings. The one further from the sizes around them is the copy."""
    evidence = say("finding.copied_size", cells=len(facts), size=lattice.facts["size"].iloc[source])
    return Fault("copied_size", facts.tolist(), evidence)


@rule
def repeated_speed(lattice: Lattice, facts: Indexes, source: int) -> Fault:
    """Ratings repeat those of another speed, in a table whose other ratings change with the speed."""
    own, other = (lattice.n1[at] if lattice.n1[at] > 0 else lattice.n2[at] for at in (facts[0], source))
    if np.isnan(own + other):  # a thermal table's sites
        return copied_row(lattice, facts, source)
    evidence = say("finding.repeated_speed", cells=len(facts), speed=figure(own), other=figure(other))
    return Fault("repeated_speed", facts.tolist(), evidence)


@rule
def copied_row(lattice: Lattice, facts: Indexes, source: int) -> Fault:
    """A row or column repeats another, digit for digit, where the ratings around it or the physics ask for others."""
    if lattice.line[source] == lattice.line[facts[0]] and lattice.table[source] == lattice.table[facts[0]]:
        evidence = say("finding.copied_col", cells=len(facts), col=int(lattice.col[source]))
    else:
        evidence = say("finding.copied_row", cells=len(facts), line=int(lattice.line[source]))
    return Fault("copied_row", facts.tolist(), evidence)

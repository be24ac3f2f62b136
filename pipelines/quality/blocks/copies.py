"""Rules on rows and columns that repeat another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pipelines.quality.blocks.forecast import Forecast, Forecaster
from pipelines.quality.blocks.repeats import HABIT, Repeats, coincidence, repeats
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import NONE, Indexes, Lattice, Mask, codes, shifted
from pipelines.quality.slips import Suggestion
from pipelines.quality.witnesses import pooled
from pipelines.wording import figure, say

# Repeats are looked into from these log odds against chance, and from this many different numbers.
COINCIDENCE, FEWEST = 8.0, 3
# A maker may also give two ratios one rating on purpose, so no coincidence adds more than these log odds.
MOST_FROM_COINCIDENCE = 1.5
# The copy stands this far from where it belongs. Makers rate two ratios alike where the one is only a little weaker.
LEAST_MISS, LEAST_MISS_FOR_A_RATIO = 0.05, 0.08
# In spreads it stands this far, and its source at most this share as far. A long repeat needs less.
BY_MISS, BY_REPEATS, BEYOND_CHANCE = (2.5, 0.5), (1.2, 0.7), 26.0


@dataclass(frozen=True)
class Copy:
    axis: str | None
    facts: Indexes
    source: Indexes
    odds: float


def copies(forecaster: Forecaster, heard: Mask, trusted: Mask) -> Iterator[Fault]:
    """The clearest first: a copy makes the lines that it stands between look like copies too."""
    lattice, trusted = forecaster.lattice, trusted.copy()
    runs, twins = list(_equal_runs(lattice, trusted)), np.zeros(lattice.count, bool)
    for repeat, facts, _ in runs:
        twins[facts] = twins[repeat.other[facts]] = True
    forecaster.measure(heard, twins)
    weighed = (_weighed(forecaster, trusted, *run) for run in runs)
    parts: dict[object, list[Copy]] = defaultdict(list)
    for copy in sorted(filter(None, weighed), key=lambda copy: -copy.odds * len(copy.facts)):
        if trusted[copy.facts].all() and trusted[copy.source].all():
            trusted[copy.facts] = False
            parts[_subject(lattice, copy)].append(copy)
    for own in parts.values():
        facts, source = np.concatenate([copy.facts for copy in own]), int(own[0].source[0])
        fault = {"size": copied_size, "speed": repeated_speed}.get(str(own[0].axis), copied_row)(lattice, facts, source)
        fault.confidence = from_odds(max(copy.odds for copy in own))
        yield fault


def _subject(lattice: Lattice, copy: Copy) -> object:
    """A size may be copied in several tables, and a speed or a ratio in several rows: that is one fault."""
    fact, source = copy.facts[0], copy.source[0]
    if copy.axis is None:
        return fact
    where = lattice.series[fact] if copy.axis == "size" else lattice.table[fact]
    return copy.axis, where, lattice.place[copy.axis][fact], lattice.place[copy.axis][source]


def _equal_runs(lattice: Lattice, trusted: Mask) -> Iterator[tuple[Repeats, Indexes, float]]:
    """Cells that follow one another in a printed row or column, and equal those of another against all odds."""
    # A gearmotor's torque is its motor's, whichever size of gears passes it on.
    has_motor = (lattice.sister("service_factor") != NONE) | (lattice.sister("motor_kw") != NONE)
    cell = codes(lattice.table, lattice.line, lattice.col)
    for own in repeats(lattice, trusted):
        equal = own.equal & ~(has_motor & (own.axis == "size")) & ~_is_the_rule(lattice, own)
        if equal.sum() < FEWEST:
            continue
        for fixed, moving in ((lattice.line, lattice.col), (lattice.col, lattice.line)):
            # Where speeds take turns down a column, each has a line of its own there.
            printed_line = codes(lattice.table, fixed, lattice.place[own.axis] if own.axis else fixed)
            before, after = shifted(codes(printed_line, lattice.sheet), moving, (-1, 1)).values()
            # A cell counts if one beside it repeats too, or if it is its quantity's only one, as in a list.
            in_run = np.append(equal, False)[before] | np.append(equal, False)[after] | (before == after)
            at = np.flatnonzero(equal & in_run & (printed_line != printed_line[own.other]) & (cell != cell[own.other]))
            pairs = codes(printed_line[at], printed_line[own.other[at]])
            for pair in np.flatnonzero(np.bincount(pairs) >= FEWEST):
                facts = at[pairs == pair]
                if len(set(lattice.value[facts])) >= FEWEST:
                    chance = own.chance(lattice, facts)
                    facts, chance = facts[chance < HABIT], chance[chance < HABIT]
                    if (odds := coincidence(lattice, facts, chance)) >= COINCIDENCE:
                        yield own, facts, odds


def _is_the_rule(lattice: Lattice, own: Repeats) -> Mask:
    """Sheets in which most such cells are equal, and not for being small."""
    equal, compared = (np.bincount(lattice.sheet, mask) for mask in (own.equal, own.other != NONE))
    longest = max(np.bincount(codes(lattice.table, lattice.sheet, lattice.line)))
    return np.asarray(((equal > compared / 2) & (compared > 2 * longest))[lattice.sheet])


def _weighed(forecaster: Forecaster, trusted: Mask, own: Repeats, facts: Indexes, odds: float) -> Copy | None:
    """Of two equal lines, the copy is the one that the rest of the table has no place for."""
    lattice, sides = forecaster.lattice, (facts, own.other[facts])
    spreads, misses = np.zeros((2, 2))
    for sheet in np.unique(lattice.sheet[facts]):
        lines = [side[lattice.sheet[facts] == sheet] for side in sides]
        others = trusted.copy()
        others[np.concatenate(lines)] = False
        for side, line in enumerate(lines):
            by_neighbours, by_sisters = (_level(lattice, line, own) for own in forecaster.forecast(others, line))
            is_copied_too = np.isin(forecaster.panel.members[forecaster.panel.of_fact[line]], sides[side]).any()
            miss, spread = _told(by_neighbours, by_sisters, bool(is_copied_too))
            if spread > spreads[side]:
                spreads[side], misses[side] = spread, miss
    copy = int(np.argmax(spreads))
    needed, source_share = BY_REPEATS if odds >= BEYOND_CHANCE else BY_MISS
    least = LEAST_MISS_FOR_A_RATIO if own.axis == "ratio" and len(set(lattice.sheet[facts])) == 1 else LEAST_MISS
    if misses[copy] < least or spreads[copy] < needed or spreads[1 - copy] > source_share * spreads[copy]:
        return None
    others = trusted.copy()
    others[sides[copy]] = False
    if is_harmless(lattice, forecaster.estimates(others, sides[copy])):
        return None
    odds = min(odds - COINCIDENCE, MOST_FROM_COINCIDENCE) + 2 * np.log(spreads[copy] / BY_MISS[0])
    return Copy(own.axis, sides[copy], sides[1 - copy], odds)


def is_harmless(lattice: Lattice, likely: Mapping[int, Suggestion]) -> bool:
    """Most of each quantity's numbers are about what they should be."""
    facts = np.array(list(likely), np.int64)
    misses = np.abs(np.log(lattice.value[facts] / [own.value for own in likely.values()]))
    return bool(likely) and pooled(misses, lattice.sheet[facts], 1).max() < LEAST_MISS


def _level(lattice: Lattice, line: Indexes, forecast: Forecast) -> tuple[float, float]:
    """How far a line stands from its forecast, and in how many spreads. NaN if there is none."""
    known = ~np.isnan(forecast.log)
    if not known.any():
        return np.nan, np.nan
    miss = (lattice.log[line] - forecast.log)[known]
    return float(abs(np.median(miss))), float(abs(np.median(miss / forecast.spread[known])))


def _told(neighbours: tuple[float, float], sisters: tuple[float, float], is_copied_too: bool) -> tuple[float, float]:
    """A sister that was not copied along has the last word."""
    if not np.isnan(sisters[0]) and not is_copied_too and sisters[0] < neighbours[0] / 2:
        return sisters
    return max((own for own in (neighbours, sisters) if own[1] >= 0), key=lambda own: own[1], default=(0.0, 0.0))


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

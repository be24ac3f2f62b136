"""Rules on runs of cells that stand in the wrong place, or at the wrong level."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipelines.quality.blocks.forecast import Forecast, Forecaster
from pipelines.quality.blocks.repeats import by_rounding
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import AXES, NONE, Floats, Indexes, Lattice, Mask, take
from pipelines.quality.outliers import surprise
from pipelines.quality.slips import Suggestion
from pipelines.quality.witnesses import MAD_TO_SD, pooled
from pipelines.wording import say

# All are log odds. One slip explains any cell at this price, and a run pays this to count as shifted.
ONE_SLIP, ONE_SHIFT = 7.0, 10.0
# A run makes many cells suspect at once, so even odds are not enough.
LEAST_ODDS = 1.5
# A shift leaves the same number twice at its end, which sound tables seldom print.
DOUBLED, SELDOM = 5.0, 0.1
# With no such trace, no sister, and parallels on one axis only, it takes this much more.
NO_TRACE = 8.0
# Where neighbours differ by less than this, or than the last digit, any run fits any place.
LEAST_STEP = 0.04
# The price of a step that the maker meant: of a whole line, of its end, or of a stretch within it.
STEP, PARTIAL_STEP, STEP_AND_BACK = 1.0, 7.0, 13.0
# A cell joins a run if it gains more than this by the shift.
JOINS = 0.25
FEWEST_SHIFTED, FEWEST_OFF_LEVEL = 3, 5
# A row is off when its median cell is: by more than the steps that sound tables take, and by this many spreads.
OFF_LEVEL, OFF_SPREADS, FINEST_LEVEL = 0.12, 6.0, 0.01


@dataclass(frozen=True)
class Run:
    """Cells in the order in which each prints the value of the next. With no `sign`, they are off by `level`."""

    axis: str
    facts: Indexes
    odds: float
    sign: int = 0
    level: float = 0.0


class Lines:
    """The printed rows or columns that run along one axis, each cell with a forecast from outside its line."""

    def __init__(self, lattice: Lattice, axis: str, trusted: Mask) -> None:
        self.lattice, self.axis, self.line = lattice, axis, lattice.along(axis)
        self.next = {sign: self._in_print(lattice.neighbours[axis][sign], trusted) for sign in (-1, 1)}
        is_linked = (self.next[-1] != NONE) | (self.next[1] != NONE)
        self.is_long: Mask = is_linked & (np.bincount(self.line, is_linked)[self.line] >= FEWEST_SHIFTED)
        crossed = [(near[-1] != NONE) | (near[1] != NONE) for near in lattice.neighbours.values()]
        self.is_crossed: Mask = np.all(crossed, axis=0)  # it has neighbours on all three axes
        equal = {sign: lattice.value == take(lattice.value, at) for sign, at in self.next.items()}
        is_seldom = np.bincount(lattice.sheet, equal[1]) <= 1 + SELDOM * np.bincount(lattice.sheet)
        odds = np.minimum(-np.log(by_rounding(lattice)), DOUBLED) * is_seldom[lattice.sheet]
        self.doubled = {sign: own * odds for sign, own in equal.items()}  # log odds that it is a shift's end
        self.by_neighbours, self.by_sisters = (Forecast(*np.full((2, lattice.count), np.nan)) for _ in range(2))

    def _in_print(self, other: Indexes, trusted: Mask) -> Indexes:
        lattice = self.lattice
        aligned = (lattice.line == lattice.line[other]) != (lattice.col == lattice.col[other])
        return np.where(aligned & (lattice.table == lattice.table[other]) & trusted & trusted[other], other, NONE)

    def foresee(self, forecaster: Forecaster, trusted: Mask, facts: Indexes) -> None:
        facts = facts[self.is_long[facts]]
        fresh = forecaster.forecast(trusted, facts, self.axis)
        for kept, own in zip((self.by_neighbours, self.by_sisters), fresh, strict=True):
            kept.log[facts], kept.spread[facts] = own.log, own.spread

    def ordered(self, line: int, sign: int) -> Indexes:
        facts = np.flatnonzero(self.line == line)
        return facts[np.argsort(sign * self.lattice.place[self.axis][facts], kind="stable")]


def misplaced_runs(forecaster: Forecaster, trusted: Mask) -> Iterator[Fault]:
    """The clearest of each series first: it makes the lines next to it look wrong as well."""
    lattice, trusted = forecaster.lattice, trusted.copy()
    by_axis = {axis: Lines(lattice, axis, trusted) for axis in AXES}
    touched = np.arange(lattice.count)
    while len(touched):
        for lines in by_axis.values():
            lines.foresee(forecaster, trusted, touched)
        open_ = trusted & np.isin(lattice.series, lattice.series[touched])
        runs = [run for lines in by_axis.values() for run in (*_shifts(lines, open_), *_off_level(lines, open_))]
        before, settled = trusted.copy(), set()
        for run in sorted(runs, key=lambda run: -run.odds):
            series = lattice.series[run.facts[0]]
            if series not in settled and (together := _with_sisters(by_axis[run.axis], run, trusted)):
                fault = shifted_run(lattice, run, together) if run.sign else slipped_row(run, together)
                trusted[fault.facts] = False
                settled.add(series)
                yield fault
        touched = forecaster.panel.touched_by(before != trusted)


def _cost(lattice: Lattice, forecasts: list[Forecast], printed: Indexes, place: Indexes) -> Floats:
    """For each printed number, how unlikely it is at that place. One that fits nowhere is a slip."""
    costs = (surprise(lattice.log[printed] - take(own.log, place), take(own.spread, place)) for own in forecasts)
    return np.minimum(sum(costs), ONE_SLIP)


def _shifts(lines: Lines, trusted: Mask) -> Iterator[Run]:
    lattice, everything = lines.lattice, np.arange(lines.lattice.count)
    # If a cell's sister moved with it, the two still agree.
    for forecasts in ([lines.by_neighbours, lines.by_sisters], [lines.by_neighbours]):
        in_place = _cost(lattice, forecasts, everything, everything)
        for sign, following in lines.next.items():
            can_move = trusted & np.append(trusted, False)[following] & ~np.isnan(take(forecasts[0].log, following))
            gain = np.where(can_move, in_place - _cost(lattice, forecasts, everything, following) - JOINS, -np.inf)
            gain += lines.doubled[sign] * (gain > 0)
            promise = np.bincount(lines.line, np.maximum(gain, 0))
            for line in np.flatnonzero(promise >= ONE_SHIFT - DOUBLED):
                facts = lines.ordered(int(line), sign)
                if run := _as_shifted(lines, forecasts, facts[_best_stretch(gain[facts])], sign, trusted):
                    yield run


def _best_stretch(gains: Floats) -> slice:
    best, found, start, total = 0.0, slice(0, 0), 0, 0.0
    for at, gain in enumerate(gains.tolist()):
        start, total = (at, gain) if total <= 0 else (start, total + gain)
        if total > best:
            best, found = total, slice(start, at + 1)
    return found


def _as_shifted(lines: Lines, forecasts: list[Forecast], facts: Indexes, sign: int, trusted: Mask) -> Run | None:
    """Weighs the shift against single slips, and against a step that the whole run takes."""
    lattice, places = lines.lattice, lines.next[sign][facts]
    doubled = lines.doubled[sign][facts[-1]]
    if len(set(lattice.value[facts])) + bool(doubled) < FEWEST_SHIFTED:
        return None
    if np.median(np.abs(np.diff(lattice.log[facts]))) < max(LEAST_STEP, *(lattice.step / lattice.value)[facts]):
        return None

    step = _price_of_a_step(lines, facts, sign)

    def cost(place: Indexes) -> float:
        levels = [_median(lattice.log[facts] - own.log[place]) for own in forecasts]
        moved = [Forecast(own.log + level, own.spread) for own, level in zip(forecasts, levels, strict=True)]
        spreads = [_median(own.spread[place]) for own in forecasts]
        stepped = _cost(lattice, moved, facts, place).sum() + surprise(np.array(levels), np.array(spreads)).sum() + step
        return float(min(stepped, _cost(lattice, forecasts, facts, place).sum()))

    odds = cost(facts) - cost(places) + doubled - ONE_SHIFT
    if doubled and len(forecasts) == 1:
        odds += _doubled_too(lines, int(facts[-1]), sign, trusted)
    if not doubled and np.isnan(lines.by_sisters.log[facts]).all() and not lines.is_crossed[facts].any():
        odds -= NO_TRACE
    end = places[-1:]
    end_is_wrong = _cost(lattice, forecasts, end, end)[0] > _cost(lattice, forecasts, facts[-1:], end)[0] + 1
    return Run(lines.axis, np.append(facts, end) if end_is_wrong else facts, odds, sign) if odds >= LEAST_ODDS else None


def _price_of_a_step(lines: Lines, facts: Indexes, sign: int) -> float:
    if lines.lattice.quantity[facts[0]] == "ratio_actual":  # it stays near the nominal ratio
        return np.inf
    if len(facts) + 1 >= np.count_nonzero(lines.line == lines.line[facts[0]]):
        return STEP
    is_inside = lines.next[-sign][facts[0]] != NONE and lines.next[sign][lines.next[sign][facts[-1]]] != NONE
    return STEP_AND_BACK if is_inside else PARTIAL_STEP


def _doubled_too(lines: Lines, end: int, sign: int, trusted: Mask) -> float:
    """The log odds from the other quantities that print one number twice at the run's end."""
    lattice = lines.lattice
    at = np.flatnonzero(trusted & (lattice.point == lattice.point[end]) & (lattice.sheet != lattice.sheet[end]))
    return float(lines.doubled[sign][at].max(initial=0))


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _off_level(lines: Lines, trusted: Mask) -> Iterator[Run]:
    """Only lines that have parallels on both other axes: elsewhere a maker's step looks the same."""
    lattice = lines.lattice
    miss = np.where(trusted & lines.is_crossed, lattice.log - lines.by_neighbours.log, np.nan)
    level = pooled(miss, lines.line, FEWEST_OFF_LEVEL)
    usual = np.fmax(MAD_TO_SD * pooled(np.abs(level), lattice.sheet), FINEST_LEVEL)
    excess = np.abs(level) / np.maximum(OFF_LEVEL, OFF_SPREADS * (usual + FINEST_LEVEL))
    for line in np.unique(lines.line[excess >= 1]):
        facts = lines.ordered(int(line), 1)
        facts = facts[miss[facts] / level[facts] > 0.5]
        if len(facts) >= FEWEST_OFF_LEVEL:
            yield Run(lines.axis, facts, float(LEAST_ODDS * excess[facts[0]]), level=float(level[facts[0]]))


def _with_sisters(lines: Lines, run: Run, trusted: Mask) -> list[Indexes]:
    """The run, and those of other quantities in its table that took the same way.

    There is none if its sisters stayed where they are, and yet agree with it.
    """
    lattice, found = lines.lattice, [run.facts]
    at_points = (
        trusted & np.isin(lattice.point, lattice.point[run.facts]) & (lattice.sheet != lattice.sheet[run.facts[0]])
    )
    for sheet in np.unique(lattice.sheet[at_points]):
        facts = np.flatnonzero(at_points & (lattice.sheet == sheet))
        facts = facts[np.argsort((run.sign or 1) * lattice.place[run.axis][facts], kind="stable")]
        forecasts = [lines.by_neighbours]
        if run.sign:
            moved, places = facts[:-1], facts[1:]
            gain = (_cost(lattice, forecasts, moved, moved) - _cost(lattice, forecasts, moved, places)).sum()
            gain += lines.doubled[run.sign][facts[-2:]].max()
            found += [facts] * bool(gain > len(moved) * JOINS and np.ptp(lattice.value[facts]))
        elif _median(lattice.log[facts] - lines.by_neighbours.log[facts]) / run.level > 0.5:
            found.append(facts)
    by_neighbours, by_sisters = (
        _median(np.abs(lattice.log - own.log)[run.facts]) for own in (lines.by_neighbours, lines.by_sisters)
    )
    return [] if len(found) == 1 and by_sisters < by_neighbours / 2 else found


@rule
def shifted_run(lattice: Lattice, run: Run, together: list[Indexes]) -> Fault:
    """Each number of a run fits the cell next to it far better than its own. The run has slipped by one place, and
    its numbers belong one cell back. The value that was lost at its start is estimated."""
    first, second = run.facts[:2]
    if lattice.line[first] == lattice.line[second]:
        way = "left" if lattice.col[first] < lattice.col[second] else "right"
    else:
        way = "up" if lattice.line[first] < lattice.line[second] else "down"
    facts = np.concatenate(together).tolist()
    fault = Fault("shifted_run", facts, say(f"finding.shifted_{way}", cells=len(facts)), confidence=from_odds(run.odds))
    for own in together:
        fault.suggestions |= {int(at): Suggestion(float(lattice.value[by]), "moved") for by, at in pairwise(own)}
    return fault


@rule
def slipped_row(run: Run, together: list[Indexes]) -> Fault:
    """A whole row or column stands above or below where those around it put it."""
    facts = np.concatenate(together).tolist()
    evidence = say("finding.slipped_row", cells=len(facts), percent=f"{100 * np.expm1(run.level):+.0f}")
    return Fault("slipped_row", facts, evidence, confidence=from_odds(run.odds))

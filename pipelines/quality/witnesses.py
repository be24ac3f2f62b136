"""What each of a fact's partners says its value should be, and how far that partner can be trusted.

A rating and its partner (the next size, say, or the power behind a torque) differ by a factor that changes slowly
along the table. So the partner, times the factor seen in the cells alongside, predicts the rating. How steady the
factor is there, with the printed rounding, gives the prediction's spread: rough tables get wide tolerances.

A witness is one fact with one of its partners. All of an edition's stand in one list, so any few can be heard quickly.
"""

from dataclasses import dataclass

import numpy as np

from pipelines.quality.lattice import AXES, NONE, REACH, Floats, Indexes, Lattice, Mask, codes, take
from pipelines.quality.partners import Partner, partners

MAD_TO_SD = 1.4826
# Four errors in five are within 1.28 spreads. It counts for less than that, as typos reach it sooner.
MOST, MOST_TO_SD = 0.8, 0.5
# No witness is trusted closer than this: makers round by hand, and in steps.
FINEST_NEIGHBOUR, FINEST_SISTER = 0.005, 0.003
# The spread given to a witness with too few cells alongside to measure one.
UNMEASURED = 0.15
ENOUGH_TO_MEASURE = 5
NEAREST = 4
# What each cell alongside counts for in a spread, against the whole line's.
LOCAL_SHARE = 0.125
# The axis of a sister, and the most facts that a witness rests on: two members and an exact ratio.
SISTER, MOST_MEMBERS = len(AXES), 3
_LARGEST_LOG = 64.0


@dataclass(frozen=True)
class Testimony:
    """Fact by witness: the predicted log value and its spread. NaN where a witness has nothing to say."""

    predicted: Floats
    spread: Floats


def row_median(table: Floats) -> Floats:
    """The median of each row's numbers. numpy's nanmedian is many times slower on short rows."""
    ordered = np.sort(table, axis=1)
    count = np.count_nonzero(ordered == ordered, axis=1)
    flat, start = ordered.ravel(), np.arange(0, table.size, table.shape[1])
    return np.asarray((flat[start + np.maximum(count - 1, 0) // 2] + flat[start + count // 2]) / 2)


def pooled(logs: Floats, groups: Indexes, fewest: int = ENOUGH_TO_MEASURE, quantile: float = 0.5) -> Floats:
    """For each value, the median over its group. Groups are numbered from 0. It is several times faster than pandas."""
    known = ~np.isnan(logs)
    shift = 2 * _LARGEST_LOG * np.arange(groups.max(initial=0) + 1)
    ordered = np.append(np.sort(shift[groups[known]] + np.clip(logs[known], -_LARGEST_LOG, _LARGEST_LOG)), np.nan)
    count = np.bincount(groups[known], minlength=len(shift))
    start = np.cumsum(count) - count
    place = start + quantile * np.maximum(count - 1, 0)
    medians = (ordered[np.floor(place).astype(int)] + ordered[np.ceil(place).astype(int)]) / 2 - shift
    return np.where(count >= fewest, medians, np.nan)[groups]


class Panel:
    """All the witnesses of an edition. Their arrays end in a silent one, which NONE picks."""

    def __init__(self, lattice: Lattice, trusted: Mask) -> None:
        self.lattice, self.partners = lattice, partners(lattice)
        bases = np.reshape([partner.base(lattice.log) for partner in self.partners], (-1, lattice.count))
        partner, fact = np.nonzero(~np.isnan(bases))
        self.partner, self.fact = np.append(partner, NONE), np.append(fact, NONE)
        self.base: Floats = np.append(bases[partner, fact], np.nan)
        self.gap: Floats = take(lattice.log, self.fact) - self.base
        self.axis: Indexes = np.array([*map(_axis_of, self.partners), SISTER])[self.partner]
        self.members = np.full((len(self.fact), MOST_MEMBERS), NONE)
        self._alongside = np.full((len(AXES), len(self.fact), 2 * REACH), NONE, np.int32)
        self.of_fact = np.full((lattice.count, max(1, np.bincount(fact).max(initial=0))), NONE)
        for number, own in enumerate(self.partners):
            self._seat(own, np.flatnonzero(partner == number))
        # A sister that rests on another cell, as a nominal ratio does not.
        self.is_relation: Mask = (self.axis == SISTER) & (self.members[:, 0] != NONE)
        self._has_alongside = (self._alongside != NONE).any(axis=2)
        rounding = np.append((lattice.step / lattice.value) ** 2 / 12, 0.0)
        self._rounding = rounding[self.members[:, :-1]].sum(axis=1)
        self.usual_gap, self.gap_spread = np.full((2, len(self.fact)), np.nan)
        self._is_steady = np.zeros(len(self.fact), bool)
        self._usual_spread = np.full((len(AXES), len(self.fact)), np.nan)
        self.measure(trusted, np.ones(lattice.count, bool))

    def _seat(self, partner: Partner, witnesses: Indexes) -> None:
        facts = self.fact[witnesses]
        self.of_fact[facts, (self.of_fact[facts] != NONE).sum(axis=1)] = witnesses
        for place, (indexes, _) in enumerate(partner.members):
            self.members[witnesses, place] = indexes[facts]
        self.members[witnesses, -1] = partner.exact_ratio[facts]
        witness_of = np.full(self.lattice.count + 1, NONE)
        witness_of[facts] = witnesses
        for number, axis in enumerate(AXES):
            if axis != partner.kind:
                cells = np.column_stack([at[facts] for at in self.lattice.neighbours[axis].values()])
                parallel = take(partner.tag, cells) == partner.tag[facts, None]
                self._alongside[number, witnesses] = np.where(parallel, witness_of[cells], NONE)

    def of_kind(self, kind: str, members: int = 1) -> Indexes:
        chosen = [n for n, own in enumerate(self.partners) if own.kind == kind and len(own.members) == members]
        return np.flatnonzero(np.isin(self.partner, chosen))

    def measure(self, trusted: Mask, around: Mask) -> None:
        """Learns how steady the gaps are in the series of these facts."""
        lattice, gap = self.lattice, self._gaps(trusted)
        at = np.flatnonzero(np.isin(lattice.series, lattice.series[around])[self.fact[:-1]])
        facts = self.fact[at]
        sheet = codes(self.partner[at], lattice.sheet[facts])
        # Two speeds keep their proportion across sizes, even where no two sizes share a ratio.
        is_of_speed = self.axis[at] == AXES.index("speed")
        of_speeds = pooled(gap[at], codes(sheet, np.where(is_of_speed, lattice.place["speed"][facts], 0)))
        self.usual_gap[at] = np.where(np.isnan(of_speeds), pooled(gap[at], sheet), of_speeds)
        self.gap_spread[at] = _spread(np.abs(gap[at] - self.usual_gap[at]), sheet)
        self._is_steady[at] = (self.axis[at] == SISTER) | (is_of_speed & ~np.isnan(of_speeds))
        for number, axis in enumerate(AXES):
            has = self._has_alongside[number, at]
            places = [*(lattice.place[own] for own in AXES), lattice.place["ratio" if axis == "size" else "size"]]
            line = codes(sheet[has], np.array(places)[self.axis[at[has]], facts[has]])
            error = np.abs(gap[at[has]] - _expected(gap[self._alongside[number, at[has]]]))
            wide, narrow = _spread(error, sheet[has]), _spread(error, line, 2 * ENOUGH_TO_MEASURE)
            self._usual_spread[number, at[has]] = np.where(np.isnan(narrow), wide, (2 * narrow + wide) / 3)

    def touched_by(self, changed: Mask) -> Indexes:
        """The facts of which a witness rests on one of these, itself or in the cells alongside."""
        rests = np.append(changed, False)[self.members].any(axis=1)
        moved = np.flatnonzero(rests | np.append(changed, False)[self.fact])
        touched = np.zeros(self.lattice.count + 1, bool)
        touched[self.fact[rests]] = True
        touched[self.fact[self._alongside[:, moved]]] = True  # to stand alongside is mutual
        return np.flatnonzero(touched[:-1])

    def hear(self, trusted: Mask, facts: Indexes, without: int | None = None) -> Testimony:
        """`without` is an axis: nothing in a fact's own line along it is then heard."""
        believed, gap = np.append(trusted, True), self._gaps(trusted)
        seats = self.of_fact[facts]
        speaks = (seats != NONE) & believed[self.members[seats]].all(axis=2) & (self.axis[seats] != without)
        at = seats[speaks]
        is_sister = self.axis[at] == SISTER
        guess, variance = np.full((2, len(AXES) + 1, len(at)), np.nan)
        for number in (number for number in range(len(AXES)) if number != without):
            has = np.flatnonzero(self._has_alongside[number, at])
            guess[number, has], variance[number, has] = self._from_alongside(gap, number, at[has])
        # The sheet's usual gap: always for a sister, for a neighbour as a last resort.
        guess[-1] = np.where(is_sister | np.isnan(guess).all(axis=0), self.usual_gap[at], np.nan)
        variance[-1] = np.where(self._is_steady[at], 1.5, 6.0) * self.gap_spread[at] ** 2
        variance += np.where(is_sister, FINEST_SISTER, FINEST_NEIGHBOUR) ** 2
        silent = np.isnan(guess + variance)
        guess[silent], variance[silent] = 0.0, 1.0
        weight = ~silent / variance**2
        weight /= np.where(silent.all(axis=0), np.nan, weight.sum(axis=0))
        predicted, spread = np.full((2, *seats.shape), np.nan)
        predicted[speaks] = said = self.base[at] + (weight * guess).sum(axis=0)
        own_rounding = np.minimum(self.lattice.step[self.fact[at]] / np.exp(said), 0.5) ** 2 / 12
        spread[speaks] = np.sqrt((weight * variance).sum(axis=0) + self._rounding[at] + own_rounding)
        return Testimony(predicted, spread)

    def _gaps(self, trusted: Mask) -> Floats:
        doubted = np.append(~trusted, False)
        unheard = doubted[self.fact]
        for members in self.members.T:
            unheard |= doubted[members]
        return np.where(unheard, np.nan, self.gap)

    def _from_alongside(self, gap: Floats, axis: int, witnesses: Indexes) -> tuple[Floats, Floats]:
        """The gap that the cells alongside show, and its variance."""
        gaps = gap[self._alongside[axis, witnesses]]
        expected, count = _expected(gaps), np.count_nonzero(gaps == gaps, axis=1)
        local = MAD_TO_SD * row_median(np.abs(gaps - expected[:, None]))
        usual = np.nan_to_num(self._usual_spread[axis, witnesses], nan=UNMEASURED)
        share = LOCAL_SHARE * np.maximum(count - 1, 0)
        return expected, (share * (1.3 * local) ** 2 + (1 - share) * usual**2) * (1 + 1 / np.maximum(count, 1))


def _spread(errors: Floats, groups: Indexes, fewest: int = ENOUGH_TO_MEASURE) -> Floats:
    """A table that rises in steps has no error at all in most places, so its median would hide how rough it is."""
    in_steps = np.nan_to_num(pooled(errors, groups, 2 * fewest, MOST)) * MOST_TO_SD
    return np.asarray(np.maximum(MAD_TO_SD * pooled(errors, groups, fewest), in_steps))


def _axis_of(partner: Partner) -> int:
    return SISTER if partner.is_sister else AXES.index(partner.kind)


def _expected(gaps: Floats) -> Floats:
    """The median of the nearest gaps; the columns come nearest first."""
    nearest, count = gaps.copy(), np.count_nonzero(gaps[:, :NEAREST] == gaps[:, :NEAREST], axis=1)
    for column in nearest.T[NEAREST:]:
        column[count >= NEAREST] = np.nan
        count += column == column
    return row_median(nearest)

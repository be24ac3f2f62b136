"""What each of a fact's partners says its value should be, and how far that partner can be trusted.

A rating and its partner (the next size, say, or the power behind a torque) differ by a factor that changes slowly
along the table. So the partner, times the factor seen in the cells alongside, predicts the rating. How steady the
factor is there, with the printed rounding, gives the prediction's spread: rough tables get wide tolerances.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.quality.lattice import AXES, NONE, Floats, Indexes, Lattice, Mask, Partner, take

MAD_TO_SD = 1.4826
# No witness is trusted closer than this: makers round by hand, and in steps.
FINEST_NEIGHBOUR, FINEST_SISTER = 0.010, 0.005
# The spread given to a witness with too few cells alongside to measure one.
UNMEASURED = 0.15
ENOUGH_TO_MEASURE = 5
NEAREST = 4


@dataclass(frozen=True)
class Testimony:
    """Partner by fact: the predicted log value and its spread. NaN where a partner has nothing to say."""

    predicted: Floats
    spread: Floats


def row_median(table: Floats) -> Floats:
    """The median of each row's numbers. numpy's nanmedian is many times slower on short rows."""
    ordered = np.sort(table, axis=1)
    count = (~np.isnan(table)).sum(axis=1)
    rows = np.arange(len(table))
    return np.asarray((ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2 % table.shape[1]]) / 2)


def pooled(values: Floats, groups: Indexes, fewest: int = ENOUGH_TO_MEASURE) -> Floats:
    """For each fact, the median over its group. This is called too often, on too few values, for pandas."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    ordered, start = values[np.lexsort((values, group))], np.cumsum(sizes) - sizes  # NaN sorts last
    count = np.bincount(group[~np.isnan(values)], minlength=len(sizes))
    medians = (ordered[start + np.maximum(count - 1, 0) // 2] + ordered[start + count // 2]) / 2
    return np.where(count >= fewest, medians, np.nan)[group]


class Witness:
    """One partner of each fact that has one, compared along each axis and across the whole sheet."""

    def __init__(self, lattice: Lattice, partner: Partner, trusted: Mask) -> None:
        self.partner = partner
        self._lattice = lattice
        present = ~np.isnan(self.base(lattice.log))
        self.facts = np.flatnonzero(present)
        self._alongside = {axis: self._cells_alongside(axis, present) for axis in AXES if axis != partner.kind}
        self._alongside = {axis: cells for axis, cells in self._alongside.items() if (cells != NONE).any()}
        rounding = (lattice.step / lattice.value) ** 2 / 12
        self._rounding = sum((take(rounding, m[self.facts]) for m, _ in partner.members), np.zeros(len(self.facts)))

        gap = np.where(trusted, lattice.log, np.nan) - self.base(np.where(trusted, lattice.log, np.nan))
        own, sheet = gap[self.facts], lattice.sheet[self.facts]
        self._usual_spread = {}
        for axis, cells in self._alongside.items():
            error = np.abs(own - self._expected(take(gap, cells)))
            near = (
                lattice.places["ratio" if axis == "size" else "size"]
                if partner.is_sister
                else lattice.places[partner.kind]
            )
            lines = sheet * lattice.count + pd.factorize(near.to_numpy()[self.facts])[0]
            wide = pooled(error, sheet)
            narrow = pooled(error, lines, 2 * ENOUGH_TO_MEASURE)
            self._usual_spread[axis] = MAD_TO_SD * np.where(np.isnan(narrow), wide, (2 * narrow + wide) / 3)
        self.usual_gap = pooled(own, sheet)
        self.gap_spread = MAD_TO_SD * pooled(np.abs(own - self.usual_gap), sheet)

    def base(self, log: Floats) -> Floats:
        return sum((sign * take(log, indexes) for indexes, sign in self.partner.members), self.partner.offset)

    def _cells_alongside(self, axis: str, present: Mask) -> Indexes:
        cells = np.column_stack([indexes[self.facts] for indexes in self._lattice.neighbours[axis].values()])
        tag = np.where(present, self.partner.tag, np.nan)
        return np.where(take(tag, cells) == tag[self.facts, None], cells, NONE)

    @staticmethod
    def _expected(gaps: Floats) -> Floats:
        """The median of the nearest gaps; the columns come nearest first."""
        return row_median(np.where(np.cumsum(~np.isnan(gaps), axis=1) <= NEAREST, gaps, np.nan))

    def testify(self, log: Floats, only_along: str | None = None) -> tuple[Floats, Floats]:
        """Prediction and spread for `self.facts`. `log` is NaN for facts that are not to be believed."""
        base = self.base(log)
        gap = log - base
        guesses, variances = [], []
        for axis, cells in self._alongside.items():
            if only_along in (None, axis):
                gaps = take(gap, cells)
                expected = self._expected(gaps)
                count = (~np.isnan(gaps)).sum(axis=1)
                local = MAD_TO_SD * row_median(np.abs(gaps - expected[:, None]))
                usual = np.nan_to_num(self._usual_spread[axis], nan=UNMEASURED)
                share = np.clip((count - 1) / 8, 0, 1)
                guesses.append(expected)
                variances.append((share * (1.3 * local) ** 2 + (1 - share) * usual**2) * (1 + 1 / np.maximum(count, 1)))
        if only_along is None:  # the sheet's usual gap: always for a sister, for a neighbour as a last resort
            alone = np.isnan(np.array(guesses)).all(axis=0) if guesses else True
            guesses.append(np.where(self.partner.is_sister | alone, self.usual_gap, np.nan))
            variances.append((1.5 if self.partner.is_sister else 6.0) * self.gap_spread**2)
        if not guesses:
            return np.full(len(self.facts), np.nan), np.full(len(self.facts), np.nan)
        finest = FINEST_SISTER if self.partner.is_sister else FINEST_NEIGHBOUR
        variance = np.array(variances) + finest**2
        weight = np.where(np.isnan(np.array(guesses) + variance), 0.0, variance**-2.0)
        total = np.where(weight.any(axis=0), weight.sum(axis=0), np.nan)
        predicted = base[self.facts] + np.nansum(weight * np.array(guesses), axis=0) / total
        own_rounding = np.minimum(self._lattice.step[self.facts] / np.exp(predicted), 0.5) ** 2 / 12
        return predicted, np.sqrt(np.nansum(weight * variance, axis=0) / total + self._rounding + own_rounding)


class Panel:
    """All the witnesses of an edition."""

    def __init__(self, lattice: Lattice, trusted: Mask) -> None:
        self.lattice = lattice
        self.witnesses = [Witness(lattice, partner, trusted) for partner in lattice.partners]

    def hear(self, trusted: Mask) -> Testimony:
        log = np.where(trusted, self.lattice.log, np.nan)
        predicted = np.full((len(self.witnesses), self.lattice.count), np.nan)
        spread = predicted.copy()
        for row, witness in enumerate(self.witnesses):
            predicted[row, witness.facts], spread[row, witness.facts] = witness.testify(log)
        return Testimony(predicted, spread)

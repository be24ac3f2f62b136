"""Torque tables that the maker computed from a power table."""

from collections.abc import Iterator

import numpy as np

from pipelines.normalise.text.numbers import tidy
from pipelines.quality.confidence import SUREST
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import NONE, Floats, Indexes, Lattice, Mask, codes, take
from pipelines.quality.slips import Suggestion
from pipelines.quality.witnesses import Panel, pooled
from pipelines.wording import Sentence, say

# Fewer wrong cells than this in a line may be separate typos, and are judged one by one.
BLOCK_CELLS = 4
# A table is computed from another when half its cells agree with it this closely, and then all should.
DERIVED_MISS, DERIVED_TOLERANCE = 0.003, 0.008
# Typos touch a percent or two of a table. Past this share, the table itself is damaged.
GARBLED_SHARE = 0.15
# A torque is this far from the one of its power's likely value before it is wrong too.
FAR_FROM_LIKELY = 0.12
# A smaller difference could be the last digit of a power before rounding.
ANOTHER_POWER = 0.025


class Derived:
    """Torques that a maker computed from a power table elsewhere in the catalogue."""

    def __init__(self, panel: Panel) -> None:
        self._lattice = lattice = panel.lattice
        self.power = lattice.sister("p1_kw")
        self.expected: Floats = np.full(lattice.count, np.nan)
        for witnesses in map(panel.of_kind, ("t1_nm:p1_kw", "t2_nm:p1_kw")):
            at = panel.fact[witnesses]
            elsewhere = (self.power[at] != NONE) & (lattice.table[self.power[at]] != lattice.table[at])
            usual_miss = pooled(np.abs(panel.gap - panel.usual_gap)[witnesses], lattice.sheet[at])
            exact = witnesses[(usual_miss <= DERIVED_MISS) & elsewhere]
            self.expected[panel.fact[exact]] = np.exp(panel.base[exact] + panel.usual_gap[exact])
        self.facts: Mask = np.isin(lattice.sheet, lattice.sheet[~np.isnan(self.expected)])
        miss = np.abs(lattice.value - self.expected)
        self.contradicted: Mask = miss > DERIVED_TOLERANCE * self.expected + lattice.step
        self.unrated: Mask = self.facts & (self.power == NONE)
        # Cells that must not be heard against the power table: those of garbled rows, and garbled tables.
        wrong, row = self.contradicted | self.unrated, codes(lattice.table, lattice.line)
        in_bad_row = np.bincount(row, wrong)[row] >= BLOCK_CELLS
        in_bad_table = (np.bincount(lattice.table, wrong) > GARBLED_SHARE * np.bincount(lattice.table))[lattice.table]
        self.unheard: Mask = wrong & (in_bad_row | in_bad_table) | self.unrated

    def allow_for(self, wrong: Mask, likely: Floats) -> None:
        """A wrong power contradicts only those torques that are far from its likely value too."""
        factor = np.where(np.append(wrong, False)[self.power], take(likely, self.power), np.nan)
        expected = self.expected * factor / self._lattice.value[self.power]
        self.contradicted &= np.isnan(factor) | (np.abs(self._lattice.value / expected - 1) > FAR_FROM_LIKELY)
        self.expected = np.where(np.isnan(factor), self.expected, expected)

    def powers(self) -> Iterator[tuple[int, float, int]]:
        """Each power that its torques contradict, the one that they were computed from, and the first of them."""
        lattice, torques = self._lattice, np.flatnonzero(self.contradicted)
        for power in np.unique(self.power[torques]).tolist():
            own = torques[self.power[torques] == power]
            due, step = lattice.value[power] * lattice.value[own] / self.expected[own], lattice.step[power]
            is_alone = len(own) == np.count_nonzero((self.power == power) & self.facts)
            differs = abs(due[0] / lattice.value[power] - 1) > ANOTHER_POWER
            if is_alone and differs and np.ptp(due) <= DERIVED_TOLERANCE * due[0] + step:
                yield power, tidy(round(due[-1] / step) * step), int(own[0])


@rule
def contradicted_row(lattice: Lattice, derived: Derived, trusted: Mask) -> Iterator[Fault]:
    """A torque table computed from a power table (T1 = 9550·P1/n1) has a row that the power table contradicts,
    or does not rate. Only the cells that it confirms stay ok."""
    contradicted = derived.contradicted
    faulty, rows = (contradicted | derived.unrated) & trusted, codes(lattice.table, lattice.line)
    for row in (np.flatnonzero(faulty & (rows == own)) for own in np.unique(rows[faulty])):
        wrong, unrated = int(contradicted[row].sum()), int(derived.unrated[row].sum())
        if wrong < BLOCK_CELLS and not unrated:
            continue
        evidence = Sentence("", "")
        if wrong:
            worst = np.nanmax(np.abs(lattice.value[row] / derived.expected[row] - 1))
            evidence += say("finding.contradicted_row", cells=wrong, percent=f"{100 * worst:.0f}")
        if unrated:
            evidence += say("finding.unrated_cells", cells=unrated)
        evidence += copy_evidence(lattice, row)
        suggestions = {int(at): Suggestion(float(round(derived.expected[at]))) for at in row[contradicted[row]]}
        yield Fault("contradicted_row", row.tolist(), evidence, None, suggestions, confidence=SUREST)


def copy_evidence(lattice: Lattice, row: Indexes) -> Sentence:
    """Names the line of the same table that these cells repeat, if there is one."""
    others = np.flatnonzero((lattice.table == lattice.table[row[0]]) & (lattice.line != lattice.line[row[0]]))
    same = [own[others, None] == own[row] for own in (lattice.col, lattice.sheet, lattice.value)]
    cells = np.bincount(lattice.line[others], np.all(same, axis=0).any(axis=1), minlength=1)
    if cells.max() >= max(BLOCK_CELLS, len(row) / 2):
        return say("finding.repeats_line", cells=int(cells.max()), line=int(cells.argmax()))
    return Sentence("", "")

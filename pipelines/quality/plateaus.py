"""Cells that stand out from a line, judged by the printed numbers alone."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.cells import amount, with_suggestion
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import AXES, Lattice, Mask, take
from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion, is_one_slip
from pipelines.wording import say
from schemas.quantities import QUANTITIES

# No rating is this many times its neighbours on both sides, or so small a part of them.
SPIKE = np.log(2.0)
# So many of the next three cells on both sides print the one number, the two nearest among them.
FEWEST_ALIKE = 3
# A table is uneven by design if more than this share of its level cells are bumps that no slip explains.
# Each table is taken to have so many more cells, with half that share.
UNEVEN, PRIOR_CELLS = 0.02, 10
# Nor is it a bump to differ by less than this, or by one in the last digit.
LEAST_BUMP = 0.025


def spikes(lattice: Lattice) -> Mask:
    """Gross slips, which would mislead the search for blocks before they are convicted."""
    found = np.zeros(lattice.count, bool)
    for near in lattice.neighbours.values():
        before, after, *further = (lattice.log - take(lattice.log, near[d]) for d in (-1, 1, -2, 2))
        found |= (np.minimum(before, after) > SPIKE) | (np.maximum(before, after) < -SPIKE)
        for next_, second, missing in ((before, further[0], after), (after, further[1], before)):
            found |= np.isnan(missing) & (np.abs(next_) > 2 * SPIKE) & (np.abs(next_) > 4 * np.abs(second - next_))
    return found


@rule
def broken_plateau(verdicts: Verdicts, trusted: Mask) -> Iterator[Fault]:
    """The ratings on both sides print one number, and this one is a slip away from it. No other quantity of its row
    bears it out, and the table has no such bumps by design."""
    lattice, believed = verdicts.panel.lattice, trusted.copy()
    for axis in AXES:
        around = {d: take(np.where(believed, lattice.value, np.nan), at) for d, at in lattice.neighbours[axis].items()}
        level = around[1]
        alike = np.sum([own == level for own in around.values()], axis=0)
        is_level = believed & (around[-1] == level) & (alike >= FEWEST_ALIKE)
        is_bump = is_level & (np.abs(lattice.value - level) > np.maximum(LEAST_BUMP * level, 1.5 * lattice.step))
        bumps = np.flatnonzero(is_bump).tolist()
        slips = {at: is_one_slip(lattice.printed[at], round(level[at] / lattice.scale[at], 9)) for at in bumps}
        by_design = [at for at in bumps if not slips[at] or _is_borne_out(verdicts, at, level[at])]
        for fact in (at for at in bumps if at not in by_design):
            sheet = lattice.sheet == lattice.sheet[fact]
            share = (sheet[by_design].sum() + PRIOR_CELLS * UNEVEN / 2) / ((is_level & sheet).sum() + PRIOR_CELLS)
            if share <= UNEVEN:
                evidence = say(
                    "finding.broken_plateau",
                    symbol=QUANTITIES[lattice.quantity[fact]].symbol,
                    printed=amount(lattice, fact),
                    level=amount(lattice, fact, level[fact], exact=True),
                )
                odds = np.log(UNEVEN / share) + (alike[fact] - FEWEST_ALIKE) / 3
                fault = Fault("broken_plateau", [fact], evidence, confidence=from_odds(odds))
                believed[fact] = False
                yield with_suggestion(fault, lattice, Suggestion(float(level[fact]), slips[fact]))


def _is_borne_out(verdicts: Verdicts, fact: int, level: float) -> bool:
    predicted = verdicts.testimony.predicted[fact][verdicts.is_sister[fact]]
    return bool((np.abs(predicted - verdicts.panel.lattice.log[fact]) < np.abs(predicted - np.log(level))).any())

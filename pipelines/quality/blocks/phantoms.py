"""The rule on a row that the catalogue does not have."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.blocks.repeats import HABIT, Repeats, coincidence, repeats
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import NONE, Indexes, Lattice, Mask, codes
from pipelines.wording import say

# A key is a lone one if it has under this share of the ratings, or of the tables, that its series' keys mostly have.
LONE = 0.55
MOST_ROWS = 2
# It takes this many different repeated numbers, this share of the row, and these log odds against chance.
FEWEST, MOST_OF_IT, COINCIDENCE = 3, 0.5, 6.0


@rule
def phantom_row(lattice: Lattice, trusted: Mask) -> Iterator[Fault]:
    """A ratio or speed that the series has nowhere else, with numbers that mostly repeat the row beside it, in the
    same columns or not. There is probably no such rating."""
    lone = list(_lone_rows(lattice, trusted))
    compared = [own for sign in (-1, 1) for own in repeats(lattice, trusted, sign)] if lone else []
    for axis, key, row in lone:
        found = (_repeated(lattice, row, own) for own in compared if own.axis in (axis, None))
        odds, count, source = max(found)
        if odds >= COINCIDENCE:
            line = int(lattice.line[source])
            evidence = say("finding.phantom_row", key=say(f"key.{key}"), value=lattice.place[axis][row[0]])
            evidence += say("finding.repeats_line", cells=count, line=line)
            yield Fault("phantom_row", row.tolist(), evidence, confidence=from_odds(odds - COINCIDENCE))


def _lone_rows(lattice: Lattice, trusted: Mask) -> Iterator[tuple[str, str, Indexes]]:
    for axis, key, printed in (("ratio", "ratio", lattice.ratio), ("speed", "n1", lattice.n1)):
        keyed = np.flatnonzero(trusted & ~np.isnan(printed))
        keys = codes(lattice.series[keyed], printed[keyed])
        count, first = np.bincount(keys), keyed[np.unique(keys, return_index=True)[1]]
        tables = np.bincount(keys[np.unique(codes(keys, lattice.table[keyed]), return_index=True)[1]])
        for series in np.unique(lattice.series[first]):
            own = lattice.series[first] == series
            is_lone = (count < LONE * np.median(count[own])) | (tables < LONE * np.median(tables[own]))
            for lone in np.flatnonzero(own & (count >= FEWEST) & is_lone):
                yield from ((axis, key, row) for row in _printed_rows(lattice, keyed[keys == lone]))


def _printed_rows(lattice: Lattice, facts: Indexes) -> Iterator[Indexes]:
    """If they stand in a few rows, or in one column. A row may take a line for each of its quantities."""
    quantities = len(set(lattice.quantity[facts]))
    if len(set(lattice.table[facts])) == 1 and len(set(lattice.col[facts])) <= quantities < len(
        set(lattice.line[facts])
    ):
        yield facts
        return
    facts = facts[np.lexsort((lattice.line[facts], lattice.table[facts]))]
    rows = np.split(
        facts, np.flatnonzero((np.diff(lattice.line[facts]) > 1) | (np.diff(lattice.table[facts]) != 0)) + 1
    )
    yield from (row for row in rows if len(rows) <= MOST_ROWS and len(set(lattice.line[row])) <= quantities)


def _repeated(lattice: Lattice, row: Indexes, own: Repeats) -> tuple[float, int, int]:
    """The log odds against the numbers that the row shares with this other one, their count, and a fact of it."""
    row = row[own.other[row] != NONE]
    chance = own.chance(lattice, row)
    row, chance = row[chance < HABIT], chance[chance < HABIT]
    there = set(zip(lattice.quantity[own.other[row]], lattice.value[own.other[row]], strict=True))
    shared = np.array([cell in there for cell in zip(lattice.quantity[row], lattice.value[row], strict=True)], bool)
    if len(set(lattice.value[row[shared]])) < FEWEST or shared.mean() < MOST_OF_IT:
        return 0.0, 0, NONE
    return coincidence(lattice, row[shared], chance[shared]), int(shared.sum()), int(own.other[row[shared][0]])

"""Repairs a continued table that lost a column and was padded with a column of the previous page."""

from collections.abc import Sequence

from pipelines.normalise.reading import Ledger
from pipelines.normalise.realign import CLEAR_WIN, REPAIR, WORST_FIT, Cells, misfit

# Two pages of different sizes do not share this many different values in a column by chance.
COPIED_VALUES = 4


def drop_copied_column(
    rows: Sequence[Cells], earlier: Sequence[Cells], kinds: Sequence[object], ledger: Ledger
) -> list[Cells]:
    """The rows without a column that copies `earlier`, the rest moved to where they parallel that page."""
    width = len(kinds)
    copied = [slot for slot in range(width) if _copies(rows, earlier, slot)]
    if len(copied) != 1:  # many equal columns are a table printed twice, or equal ratings
        return list(rows)
    junk = copied[0]
    junk_cells = [row[junk].cell for row in rows if junk in row]
    ledger.reject(junk_cells, "copied_column")
    kept = [{slot - (slot > junk): token for slot, token in row.items() if slot != junk} for row in rows]

    def with_gap(gap: int) -> list[Cells]:
        return [{slot + (slot >= gap): token for slot, token in row.items()} for row in kept]

    fits = [[misfit(row, earlier[-len(rows) :], kinds) for row in with_gap(gap)] for gap in range(width)]
    # Whole rows slip by losing their first cell; a gap further in needs more evidence.
    costs = [sum(cost for cost, _ in fit) + REPAIR * (0 < gap < width - 1) for gap, fit in enumerate(fits)]
    best, second = sorted(range(width), key=costs.__getitem__)[:2]
    if costs[second] - costs[best] < CLEAR_WIN or costs[best] > WORST_FIT * sum(n for _, n in fits[best]):
        ledger.reject_numeric((token for row in kept for token in row.values()), "unaligned_table")
        return [{} for _ in rows]
    ledger.note(junk_cells[0], "column_lost", column=best + 1)
    return with_gap(best)


def _copies(rows: Sequence[Cells], earlier: Sequence[Cells], slot: int) -> bool:
    pairs = [(row[slot], old[slot]) for row, old in zip(rows, earlier, strict=False) if slot in row and slot in old]
    same = {new.text for new, old in pairs if new.text == old.text and new.is_numeric}
    return len(same) >= COPIED_VALUES and sum(new.text == old.text for new, old in pairs) >= 0.8 * len(pairs)

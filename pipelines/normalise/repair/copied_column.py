"""Repairs a continued table that lost a column and was padded with a column of the previous page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.aligner import REPAIR, WORST_FIT, Cells, misfit
from pipelines.normalise.repair.proposal import in_order, proposed, with_body

# Two pages of different sizes do not share this many different values in a column by chance.
COPIED_VALUES = 4


def copied_column(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    before, ledger = context.previous, Ledger()
    if before is None or not candidate.is_grid or not candidate.panel.may_slip or _axis(before) != _axis(candidate):
        return
    cols = [column.col for column in candidate.columns if column.keys and column.holds_values]
    rows = _without_copy(_cells(candidate), _cells(before), [kind for _, kind in _axis(candidate)], ledger)
    if ledger.rejects:
        placed = iter(rows)
        body = (
            in_order(
                [*(t for t in row if t.col not in cols), *(replace(t, col=cols[at]) for at, t in next(placed).items())]
            )
            if any(token.col in cols and token.is_value for token in row)
            else row
            for row in candidate.panel.body
        )
        yield proposed(with_body(candidate.panel, body), ledger, context, len(ledger.rejects))


def _axis(candidate: Candidate) -> list[tuple[object, object]]:
    keyed = (column for column in candidate.columns if column.keys and column.holds_values)
    return [([key.value for key in column.keys.values()], column.heading.quantities) for column in keyed]


def _cells(candidate: Candidate) -> list[Cells]:
    slots = {c.col: at for at, c in enumerate(c for c in candidate.columns if c.keys and c.holds_values)}
    rows = ({slots[token.col]: token for token in row if token.col in slots} for row in candidate.panel.body)
    return [row for row in rows if any(token.is_value for token in row.values())]


def _without_copy(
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

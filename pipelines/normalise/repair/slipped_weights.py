"""Puts a list's last column right, where it holds one weight for each size and other rows' cells slipped into it."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed, with_body
from pipelines.normalise.text.tokens import Row


def slipped_weights(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """A size's first row that ends short, but as the complete ones do, ends with its weight."""
    panel, ledger = candidate.panel, Ledger()
    last = next((column for column in reversed(candidate.columns) if column.heading), None)
    size = next((column.col for column in candidate.key_columns if column.role == "size"), None)
    if not panel.may_slip or last is None or last.role != "dimension" or size is None:
        return
    whole = [_ending(row) for row in panel.body if row[0].col == size and row[-1].col == last.col]
    rows, has_slipped = [], False
    for row in panel.body:
        if row[0].col == size:
            has_slipped = row[-1].col < last.col and _ending(row) == (False, True) and _ending(row) in whole
            if has_slipped:
                ledger.note(row[-1].cell, "row_slipped")
                row = (*row[:-1], replace(row[-1], col=last.col))
        elif has_slipped and row[-1].col == last.col:
            ledger.reject_numeric(row[-1:], "unaligned_cell")
            row = row[:-1]
        rows.append(row)
    if ledger.notes:
        yield proposed(with_body(panel, rows), ledger, context, len(ledger.notes) + len(ledger.rejects))


def _ending(row: Row) -> tuple[bool, ...]:
    return tuple(token.is_figure for token in row[-2:])

"""A merged cell holds in every row and column that it spans."""

from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.text.tokens import Row, Token


def with_spans_filled(rows: Sequence[Row]) -> list[Row]:
    """Copies each merged cell down into the later rows that hold figures. A copy has a `down` of 0.

    Across, a cell keeps its span: only the layout knows whether it is a heading or a value.
    """
    filled: list[Row] = []
    spanning: list[Token] = []
    for row in rows:
        line = max(token.cell.line for token in row)
        spanning = [token for token in spanning if line < token.cell.line + token.down]
        taken = {token.col for token in row}
        copies = [replace(token, down=0) for token in spanning if token.col not in taken]
        is_data = any(token.is_value or token.is_figure for token in row)
        filled.append(tuple(sorted([*row, *copies], key=lambda token: token.col)) if copies and is_data else row)
        spanning += [token for token in row if token.down > 1]
    return filled


def spread(row: Row) -> Row:
    """The row with a copy of each merged cell in each of its columns."""
    if all(token.across == 1 for token in row):
        return row
    ends = [*(token.col for token in row[1:]), row[-1].col + row[-1].across]
    return tuple(
        replace(token, col=col, across=1) if col > token.col else token
        for token, end in zip(row, ends, strict=True)
        for col in range(token.col, max(min(token.col + token.across, end), token.col + 1))
    )

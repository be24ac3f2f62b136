"""Unfolds tables of factors that stand side by side."""

from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.text.tokens import Row


def unfold(rows: Sequence[Row]) -> list[list[Row]]:
    """Side-by-side tables repeat their whole heading row, key headings included."""
    for row in rows[:2]:
        again = [token.col for token in row if token.text == row[0].text]
        if len(again) < 2 or any(token.is_value for token in row):
            continue
        width = again[1] - again[0]
        first = [token for token in row if token.col < again[1]]
        repeated = [token.text for token in row] == [token.text for token in first] * len(again)
        under_groups = row is not rows[0] and any(token.is_value for token in rows[0])
        if repeated and not under_groups and len(first) > 1 and row[0].col <= 1:
            starts = [0, *(col - row[0].col for col in again[1:])]
            ends = [*starts[1:], starts[-1] + 2 * width + max(line[-1].col for line in rows)]
            return [_columns(rows, start, end) for start, end in zip(starts, ends, strict=True)]
    return [list(rows)]


def _columns(rows: Sequence[Row], start: int, end: int) -> list[Row]:
    cut = (tuple(replace(t, col=t.col - start) for t in row if start <= t.col < end) for row in rows)
    return [row for row in cut if row]

"""A table's finished grid, with one text to a cell."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from pipelines.read.pages.geometry import Word, joined, lines_of
from pipelines.read.pages.grids.wrapping import Piece
from pipelines.read.table import Box


@dataclass(frozen=True)
class Grid:
    pieces: list[Piece]  # one per filled cell, rows and columns counted from 0
    box: Box
    is_ruled: bool

    @cached_property
    def shape(self) -> tuple[int, int]:
        return max(piece.row for piece in self.pieces) + 1, max(piece.col for piece in self.pieces) + 1


def _in_reading_order(phrases: Sequence[Word]) -> Word:
    """A cell may hold a Chinese heading and its translation side by side, each of several lines."""
    whole = joined([word for line in lines_of(phrases) for word in line]) if phrases[1:] else phrases[0]
    words = list(_single_words(whole)) if max(whole.text) > "\u2e80" else []
    chinese = [word for word in words if max(word.text) > "\u2e80"]
    if len(chinese) < 2:
        return whole
    right = max(word.x1 for word in chinese)
    sides = [word for word in words if word.x < right], [word for word in words if word.x >= right]
    if min(len(lines_of(side)) for side in sides) < 2:
        return whole
    return joined([word for side in sides for line in lines_of(side) for word in line])


def _single_words(phrase: Word) -> Iterator[Word]:
    yield from (word for part in phrase.parts for word in _single_words(part)) if phrase.parts else [phrase]


def compact(pieces: Sequence[Piece]) -> list[Piece]:
    """One piece per cell, and no empty row or column."""
    cells = defaultdict(list)
    for piece in pieces:
        cells[piece.row, piece.col].append(piece)
    rows, cols = sorted({row for row, _ in cells}), sorted({col for _, col in cells})

    def count(used: list[int], start: int, span: int) -> int:
        return bisect_right(used, start + span - 1) - bisect_right(used, start) + 1

    return [
        Piece(
            _in_reading_order([piece.word for piece in own]),
            bisect_right(rows, row) - 1,
            bisect_right(cols, col) - 1,
            count(rows, row, own[0].rows),
            count(cols, col, max(piece.cols for piece in own)),
        )
        for (row, col), own in sorted(cells.items())
    ]

"""Rows of cells before they are a table, and how cells that do not count are taken out of them.

A blank cell takes its key from the cell above, so what is skipped must not simply leave a blank.
"""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from pipelines.read.looks import NO_VALUE, STRUCK, Lost
from pipelines.read.markup import plain
from pipelines.read.table import Cell

Row = tuple[int, list[Cell]]  # line, filled cells

WORD = re.compile(r"[^\W\d_]")


@dataclass(frozen=True, slots=True)
class Unseen(Cell):
    """A cell none of whose text counts."""

    struck: bool = False


def cell_of(text: str, lost: Sequence[Lost], line: int, col: int, rows: int = 1, cols: int = 1) -> Cell:
    if text or not lost:
        return Cell(text, line, col, rows, cols)
    struck = any(why == STRUCK for why, _ in lost)
    return Unseen(" ".join(text for _, text in lost), line, col, rows, cols, struck=struck)


def is_wordy(cells: Sequence[Cell]) -> bool:
    return sum(bool(WORD.search(plain(cell.text))) for cell in cells) * 2 > len(cells)


def is_data(cells: Sequence[Cell]) -> bool:
    return len(cells) > 1 and not is_wordy(cells)


def seen_rows(rows: Sequence[Row]) -> list[Row]:
    """Without the rows and columns that are unseen throughout. Any other unseen cell becomes a dash."""
    if not any(isinstance(cell, Unseen) for _, cells in rows for cell in cells):
        return list(rows)
    gone = {at for at, (_, cells) in enumerate(rows) if cells and all(isinstance(cell, Unseen) for cell in cells)}
    rows = without_rows(_labels_handed_down(rows, gone), gone)
    rows = _without_repeats(rows)
    rows = without_rows(rows, _under_unseen_labels(rows))
    shown = {cell.col for _, cells in rows if len(cells) > 1 for cell in cells if not isinstance(cell, Unseen)}
    return [
        (line, [_dashed(cell) for cell in cells if cell.col in shown or not isinstance(cell, Unseen)])
        for line, cells in rows
    ]


def without_rows(rows: Sequence[Row], gone: Set[int]) -> list[Row]:
    """A merged cell loses the rows that go."""

    def shrunk(cell: Cell, at: int) -> Cell:
        return replace(cell, rows=sum(n not in gone for n in range(at, at + cell.rows))) if cell.rows > 1 else cell

    if not gone:
        return list(rows)
    return [(line, [shrunk(cell, at) for cell in cells]) for at, (line, cells) in enumerate(rows) if at not in gone]


def _dashed(cell: Cell) -> Cell:
    return Cell(NO_VALUE, cell.line, cell.col, cell.rows, cell.cols) if isinstance(cell, Unseen) else cell


def _labels_handed_down(rows: Sequence[Row], gone: Set[int]) -> list[Row]:
    """A row that goes may head a block: its labels pass to the block's first row that stays."""
    result, labels = [], dict[int, tuple[int, Cell]]()
    for at, (line, cells) in enumerate(rows):
        first = cells[0].col if cells else 0
        labels = {col: label for col, label in labels.items() if col < first or label[0] + label[1].rows > at}
        if at in gone:
            labels |= {cell.col: (at, cell) for cell in cells if is_data(cells) or cell.rows > 1}
        elif labels:
            taken = {cell.col for cell in cells}
            handed = [
                Cell(cell.text, line, col, max(1, start + cell.rows - at), cell.cols)
                for col, (start, cell) in labels.items()
                if col not in taken
                and col < max(taken, default=0)
                and is_data(cells)
                and _heads(rows[start], cell, at - start)
            ]
            cells, labels = sorted([*handed, *cells], key=lambda cell: cell.col), {}
        result.append((line, cells))
    return result


def _heads(row: Row, cell: Cell, distance: int) -> bool:
    """Whether it is merged over the row at that distance, or stands before other cells as a label does."""
    return cell.rows > distance or cell is not row[1][-1]


def _without_repeats(rows: Sequence[Row]) -> list[Row]:
    """A label is repeated in white down its block to look merged. That reads as a blank, as does a hidden heading."""
    above: dict[int, str] = {}
    result = []
    for line, cells in rows:
        kept = [
            cell
            for cell in cells
            if not isinstance(cell, Unseen)
            or cell.struck
            or cell.text == NO_VALUE
            or above.get(cell.col, cell.text) != cell.text
        ]
        above |= {cell.col: cell.text for cell in cells if not isinstance(cell, Unseen)}
        result.append((line, kept))
    return result


def _under_unseen_labels(rows: Sequence[Row]) -> set[int]:
    """Rows whose label is struck out or cannot be seen, with the rest of their block: they belong to no model."""
    data = [cells for _, cells in rows if is_data(cells)]
    labelled = {cells[0].col for cells in data if not isinstance(cells[0], Unseen)}
    left = min((cells[0].col for cells in data), default=0)
    gone, withdrawn = set(), False
    for at, (_, cells) in enumerate(rows):
        if not cells or not is_data(cells):
            withdrawn = withdrawn and not cells
        elif cells[0].col == left:
            withdrawn = isinstance(label := cells[0], Unseen) and (label.struck or left in labelled)
        if withdrawn and cells:
            gone.add(at)
    return gone

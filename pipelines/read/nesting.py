"""Flattens the tables of a web page or a Word file, whose cells may hold further tables."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipelines.read.flow import Block, Grid, Line
from pipelines.read.looks import Lost
from pipelines.read.notes import note_in
from pipelines.read.rows import Row, cell_of, is_data, is_wordy, seen_rows
from pipelines.read.table import Cell


@dataclass(slots=True)
class Box:
    """A cell as the markup has it."""

    blocks: list[Block] = field(default_factory=list)
    lost: list[Lost] = field(default_factory=list)
    col: int = 1
    rows: int = 1
    cols: int = 1

    @property
    def grids(self) -> list[Grid]:
        return [block for block in self.blocks if isinstance(block, Grid)]


Boxes = tuple[int, list[Box]]  # line, cells


def flattened(rows: Sequence[Boxes]) -> list[Block]:
    """A table that only lays out the page gives way to what it holds. A table of data takes in its cells' grids."""
    everything = [block for _, boxes in rows for box in boxes for block in box.blocks]
    is_nested = any(isinstance(block, Grid) for block in everything)
    widths = _shared_widths(rows) if is_nested else {}
    apart = [is_nested and _holds_table(boxes, widths) for _, boxes in rows]
    own = [(line, [] if is_apart else boxes) for (line, boxes), is_apart in zip(rows, apart, strict=True)]
    cells = seen_rows(_expanded(own, widths) if is_nested else [(line, list(_cells(line, row))) for line, row in own])
    full = [row for _, row in cells if len(row) > 1]
    is_column = len(cells) > 1 and len(everything) == len(cells) and all(isinstance(b, Line) for b in everything)
    has_parts = any(apart) or any(isinstance(block, Line) and block.level is not None for block in everything)
    if (has_parts and (len(full) < 2 or (any(apart) and not any(map(is_data, full))))) or not (full or is_column):
        return everything
    lifted = (box for (_, boxes), is_apart in zip(rows, apart, strict=True) if is_apart for box in boxes)
    return [*_with_notes_apart(rows, _numbered(cells)), *(block for box in lifted for block in box.blocks)]


def joined(blocks: Iterable[Block]) -> list[Block]:
    """A header and a body that scrolls under it are two tables in the markup, as are rows that are each a table."""
    result: list[Block] = []
    for block in blocks:
        last = result[-1] if result else None
        if isinstance(last, Grid) and isinstance(block, Grid) and _continues(last, block):
            last.rows.extend(_numbered(block.rows, last.rows[-1][0]))
            result[-1] = Grid(last.rows, (*last.notes, *block.notes))
        else:
            result.append(block)
    return result


def _continues(upper: Grid, lower: Grid) -> bool:
    is_header = len(upper.rows) <= 3 and not any(is_data(cells) for _, cells in upper.rows)
    follows = len(lower.rows) == 1 and (is_data(lower.rows[0][1]) or _width(lower.rows) == 2)
    return (follows or (is_header and is_data(lower.rows[0][1]))) and _width(upper.rows[-3:]) == _width(lower.rows)


def _width(rows: Sequence[Row]) -> int:
    return max((cell.col + cell.cols - 1 for _, cells in rows for cell in cells), default=0)


def _holds_table(boxes: Sequence[Box], widths: dict[int, int]) -> bool:
    """Whether a cell has rows and columns that are headed in their own right, or that line up with nothing."""
    for box in (box for box in boxes if box.grids):
        for rows in ([cells for _, cells in grid.rows if len(cells) > 1] for grid in box.grids):
            if len(rows) > 1 and (_is_headed(rows) or box.col not in _opening(boxes, widths)):
                return True
    return False


def _is_headed(rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether it has values under headings, or beside labels that are not model codes."""
    labels = [cells[0] for cells in rows if not re.search(r"\d\d", cells[0].text) or " " in cells[0].text]
    has_values = any(cell.text[:1].isdigit() for cells in rows for cell in cells)
    return has_values and (is_wordy(rows[0]) or is_wordy(labels))


def _text(blocks: Iterable[Block]) -> str:
    texts = (
        block.text if isinstance(block, Line) else " ".join(cell.text for _, row in block.rows for cell in row)
        for block in blocks
    )
    return " ".join(filter(None, texts))


def _cells(line: int, boxes: Iterable[Box]) -> Iterator[Cell]:
    cells = (cell_of(_text(box.blocks), box.lost, line, box.col, box.rows, box.cols) for box in boxes)
    return (cell for cell in cells if cell.text)


def _only_grid(box: Box) -> Grid | None:
    return box.grids[0] if len(box.blocks) == len(box.grids) == box.rows == box.cols == 1 else None


def _expanded(rows: Sequence[Boxes], widths: dict[int, int]) -> list[Row]:
    """Grids that line up with each other become rows and columns of the table. Any other is its cell's text."""
    starts = [1]
    for col in range(1, max((box.col + box.cols for _, boxes in rows for box in boxes), default=1)):
        starts.append(starts[-1] + widths.get(col, 1))
    inner = [_opening(boxes, widths) for _, boxes in rows]
    heights = [max((len(grid.rows) for grid in grids.values()), default=1) for grids in inner]
    result: list[Row] = []
    for at, (line, boxes) in enumerate(rows):
        parts: list[list[Cell]] = [[] for _ in range(heights[at])]
        for box in boxes:
            left = starts[box.col - 1]
            if grid := inner[at].get(box.col):
                for part, (_, cells) in zip(parts, grid.rows, strict=True):
                    part += [replace(cell, col=left + cell.col - 1) for cell in cells]
            else:
                down, across = sum(heights[at : at + box.rows]), starts[box.col + box.cols - 1] - left
                parts[0] += _cells(line, [replace(box, col=left, rows=down, cols=across)])
        result += [(line, part) for part in parts]
    return result


def _shared_widths(rows: Sequence[Boxes]) -> dict[int, int]:
    """For each column, the width of the grids that most of its cells hold."""
    filled = Counter(box.col for _, boxes in rows for box in boxes if box.blocks)
    nested = Counter((box.col, _width(grid.rows)) for _, boxes in rows for box in boxes if (grid := _only_grid(box)))
    return {col: width for (col, width), count in nested.items() if count * 2 > filled[col]}


def _opening(boxes: Sequence[Box], widths: dict[int, int]) -> dict[int, Grid]:
    grids = {box.col: g for box in boxes if (g := _only_grid(box)) and _width(g.rows) == widths.get(box.col, 1)}
    return grids if len({len(grid.rows) for grid in grids.values()}) == 1 else {}


def _numbered(rows: Sequence[Row], after: int = 0) -> list[Row]:
    """Rows that share a line of the file are numbered on from it."""
    result = []
    for line, cells in rows:
        after = max(line, after + 1)
        result.append((after, [cell if cell.line == after else replace(cell, line=after) for cell in cells]))
    return result


def _with_notes_apart(boxes: Sequence[Boxes], rows: list[Row]) -> list[Block]:
    """One wide last cell may hold several notes, a line each."""
    last = [box for box in boxes[-1][1] if box.blocks]
    lines = [block for box in last for block in box.blocks if isinstance(block, Line)]
    if len(rows) > 2 and len(last) == len(rows[-1][1]) == 1 and len(lines) > 1 and note_in(lines[0].text):
        return [Grid(rows[:-1]), *(replace(line, role="note") for line in lines)]
    return [Grid(rows)]

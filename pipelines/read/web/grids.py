"""Places the cells of an HTML table or a definition list in rows and columns, as a browser does."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipelines.read import limits
from pipelines.read.flow import Block, Grid, Line
from pipelines.read.looks import HIDDEN
from pipelines.read.nesting import Box, Boxes, flattened
from pipelines.read.remarks import Remarks

_VALUE = re.compile(r"[≤≥<>~±Øø⌀]?\s*\d")


@dataclass(slots=True)
class HtmlRow:
    line: int
    removed: bool = False
    cells: list[tuple[Box, bool]] = field(default_factory=list)  # each with whether it is removed


@dataclass
class HtmlTable:
    line: int
    head: list[HtmlRow] = field(default_factory=list)
    bodies: list[list[HtmlRow]] = field(default_factory=lambda: [[]])
    foot: list[HtmlRow] = field(default_factory=list)
    hidden_columns: list[bool] = field(default_factory=list)
    above: list[Block] = field(default_factory=list)
    below: list[Block] = field(default_factory=list)

    def blocks(self, file: str, remarks: Remarks) -> list[Block]:
        groups = [group for group in (self.head, *self.bodies, self.foot) if group]
        shown = (row for group in groups for row in group if not row.removed)
        width = max((sum(box.cols for box, removed in row.cells if not removed) for row in shown), default=0)
        rows = [row for group in groups for row in _placed(group, width, file)]
        for col in (col for col, hidden in enumerate(self.hidden_columns, 1) if hidden):
            remarks.skipped("hidden columns", f"column {col} of the table at line {self.line}")
            for box in (box for _, boxes in rows for box in boxes if box.col == col and box.cols == 1):
                box.blocks, box.lost = [], [(HIDDEN, line.text) for line in box.blocks if isinstance(line, Line)]
        below = [Line(" ".join(b.text for b in self.below if isinstance(b, Line)), role="below")] * bool(self.below)
        return [*self.above, *(flattened(rows) if rows else ()), *below]


def span(value: str | None, name: str, file: str) -> int:
    """A rowspan of 0 reaches the end of its group of rows."""
    if not value or not (digits := re.match(r"\s*\+?(\d{1,15})", value, re.ASCII)):
        return 1
    limits.within(file, f"a {name}", count := int(digits[1]), limits.SPAN)
    return count or (limits.SPAN if name == "rowspan" else 1)


def _placed(group: Sequence[HtmlRow], width: int, file: str) -> Iterator[Boxes]:
    """A span stops at the end of its group, and does not count the rows that are removed."""
    spanning: list[tuple[Box, int]] = []  # each with the rows that it has yet to cover
    for row in group:
        covered = {col for box, _ in spanning for col in range(box.col, box.col + box.cols)}
        for box, _ in spanning:
            box.rows += 1
        if not row.removed:
            spanning = [(box, left - 1) for box, left in spanning if left > 1]
        # A removed cell that its row alone lacks keeps its place, or the rest would slip under other headings.
        is_short = len(covered) + sum(box.cols for box, removed in row.cells if not removed) < width
        fits = row.removed or (is_short and len(covered) + sum(box.cols for box, _ in row.cells) == width)
        boxes, col = [box for box, removed in row.cells if fits or not removed], 1
        for box in boxes:
            while col in covered:
                col += 1
            if col > limits.COLUMNS:
                limits.within(file, f"the number of columns at line {row.line}", col, limits.COLUMNS)
            if box.rows > 1 and not row.removed:
                spanning.append((box, box.rows - 1))
            box.col, box.rows, col = col, 1, col + box.cols
        yield row.line, boxes


def definitions(rows: Sequence[HtmlRow]) -> list[Block]:
    """A term and its values are a row. A list of links or of prose stays lines."""
    boxes = [(row.line, [replace(box, col=col) for col, (box, _) in enumerate(row.cells, 1)]) for row in rows]
    values = [block for _, row in boxes for box in row[1:] for block in box.blocks]
    is_data = len(rows) == 1 or any(isinstance(value, Line) and _VALUE.match(value.text) for value in values)
    if not is_data or any(isinstance(value, Grid) for value in values) or (len(rows) == 1 and len(values) != 1):
        return [block for _, row in boxes for box in row for block in box.blocks]
    return flattened(boxes)

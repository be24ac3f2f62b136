"""Cuts a run of cells into the rows of a layout. A row that does not fit is left out, and never shifted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from pipelines.normalise.dumped.laws import Cells, Given, verdict
from pipelines.normalise.dumped.layouts import Layout
from pipelines.normalise.dumped.pieces import MOST_SPEEDS, Piece

# Fewer rows than this may keep a law by chance. With no law to keep, it takes one more.
FEWEST_ROWS = 3
# From one ratio to the next, no rating changes by more than this factor.
SMOOTH = 2.5
# Printed once for the rows that share them: on the left, and on the right.
_LEADING = ("size", "ratio", "n1", "motor_kw", "p1_kw")
_TRAILING = ("", "other", "size", "weight_kg", "oil_l", "thermal_kw")
# After cells that were left out, a row can be found again by these.
_FIRST = ("ratio", "n2", "motor_kw", "p1_kw")

Shape = tuple[int, ...]  # the columns that a row prints


@dataclass(frozen=True)
class Row:
    cells: Cells  # with those that it shares with the row above
    start: int  # its place among the pieces
    end: int
    motor: Piece | None
    printed: int  # how many cells it prints itself
    laws: int = 0  # how many it keeps


def _shapes(layout: Layout) -> list[Shape]:
    """Longest first. Groups may be left blank only where each one shows its speed."""
    every = range(len(layout))
    groups = list(dict.fromkeys(column.group for column in layout if column.group))
    is_told = (
        any(c.group and c.group.kind == "speed" and c.sense == "n2" for c in layout) and len(groups) <= MOST_SPEEDS
    )
    subsets = [own for count in range(len(groups)) for own in combinations(groups, count)] if is_told else [()]
    leading = next((at for at in every if layout[at].sense not in _LEADING or layout[at].group), 0)
    trailing = next((at for at in reversed(every) if layout[at].sense not in _TRAILING or layout[at].group), 0) + 1
    is_sized = any(column.sense == "size" for column in layout[:leading])  # no law would tell a size from a weight
    ends = [len(layout)] if is_sized else range(trailing, len(layout) + 1)
    shapes = {
        tuple(at for at in range(start, end) if layout[at].group not in blank)
        for start in range(min(leading, 2) + 1)
        for end in ends
        for blank in subsets
    }
    return sorted((shape for shape in shapes if len(shape) > 1), key=lambda shape: (-len(shape), shape))


class Cutter:
    def __init__(self, layout: Layout, pieces: Sequence[Piece], speeds: Sequence[float], motor: Piece | None) -> None:
        self._layout, self._pieces, self._speeds, self._shapes = layout, pieces, speeds, _shapes(layout)
        self._places = [at for at, piece in enumerate(pieces) if piece.is_value]
        self._fitted: dict[object, Row | None] = {}  # by its place, its shape and the cells above it
        self._usual_width = len(layout)
        self._motors: list[Piece | None] = []
        self._stretches: list[int] = []  # no row reaches from one into the next
        stretch = 0
        for piece in pieces:
            motor, stretch = piece if piece.kind == "motor" else motor, stretch + piece.is_break
            self._motors += [motor] * piece.is_value
            self._stretches += [stretch] * piece.is_value

    def rows(self) -> list[Row]:
        """Those that keep a law, and end where the next begins."""
        rows: list[Row] = []
        above: Cells = {}
        at = last = 0
        while at < len(self._places):
            is_sure = at == last or self._follows_text(at)
            row = self._closed_row(at, above) if is_sure or self._layout[0].sense in _FIRST else None
            if row and (is_sure or self._has_every_group(row)):
                rows.append(row)
                above, at = row.cells, at + row.printed
                last = at
                self._usual_width = len(self._layout) if any(c.group for c in self._layout) else row.printed
            elif (step := self._misprinted(at, above)) and at == last:
                is_first = bool(rows) and rows[-1].end == self._places[at - 1] + 1
                above, at = above if is_first and step < len(self._layout) else {}, at + step
                last = last if any(column.group for column in self._layout) else at  # one group alone fits by chance
            else:
                above, at = above if self._follows_text(at) and self._follows_text(at + 1) else {}, at + 1
        return [] if self._has_shorter_period(rows) else rows

    def _has_shorter_period(self, rows: Sequence[Row]) -> bool:
        """Two rows taken for one keep the laws too, and do so again from their middle."""
        whole = tuple(range(len(self._layout)))
        starts = [self._places.index(row.start) for row in rows[: 2 * FEWEST_ROWS] if row.printed == len(whole)]
        shifted = ([self._row(at + by, whole, {}) for at in starts] for by in whole[2:-1] if len(whole) % by == 0)
        return any(2 * sum(bool(row and self._verdict(row)) for row in own) > len(own) for own in shifted)

    def _has_every_group(self, row: Row) -> bool:
        return all(at in row.cells for at, column in enumerate(self._layout) if column.group)

    def _follows_text(self, at: int) -> bool:
        return at in (0, len(self._places)) or self._places[at] - self._places[at - 1] > 1

    def _row(self, at: int, shape: Shape, above: Cells) -> Row | None:
        end = at + len(shape)
        if end > len(self._places) or self._stretches[at] != self._stretches[end - 1]:
            return None
        shared = [col for col in range(shape[0]) if not self._layout[col].group]
        if any(col not in above for col in shared):
            return None
        cells = {col: self._pieces[place] for col, place in zip(shape, self._places[at:end], strict=True)}
        cells |= {col: above[col] for col in shared}
        return Row(cells, self._places[at], self._places[end - 1] + 1, self._motors[at], len(shape))

    def _verdict(self, row: Row) -> int | None:
        return verdict(self._layout, row.cells, Given(self._speeds, row.motor.value if row.motor else None))

    def _fitting(self, at: int, above: Cells) -> Iterator[Row]:
        for shape in self._shapes:
            if (key := (at, shape, *map(above.get, range(shape[0])))) not in self._fitted:
                row = self._row(at, shape, above)
                self._fitted[key] = replace(row, laws=laws) if row and (laws := self._verdict(row)) else None
            if fitted := self._fitted[key]:
                yield fitted

    def _closed_row(self, at: int, above: Cells) -> Row | None:
        """A row that lacks a cell takes one from the next, which then does not fit."""
        tests = (self._starts_a_row, self._misprinted)
        rows = (row for test in tests for row in self._fitting(at, above) if test(at + row.printed, row.cells))
        return next(rows, None)

    def _starts_a_row(self, at: int, above: Cells) -> bool:
        return at <= len(self._places) and (self._follows_text(at) or any(self._fitting(at, above)))

    def _misprinted(self, at: int, above: Cells) -> int:
        """The width of a row that breaks a law, but is as wide as the one above."""
        width = self._usual_width
        return width * bool(self._row(at, tuple(range(width)), {}) and self._starts_a_row(at + width, above))

    def grid_rows(self) -> list[Row]:
        """Where no law applies: runs that are whole rows, whose ratios rise and whose ratings change smoothly."""
        whole, rows = tuple(range(len(self._layout))), []
        ratio = next((at for at, column in enumerate(self._layout) if column.sense == "ratio"), None)
        if ratio is None:
            return []
        starts = [at for at in range(len(self._places) + 1) if self._follows_text(at)]
        for start, end in pairwise(starts):
            run = [row for at in range(start, end, len(whole)) if (row := self._row(at, whole, {}))]
            is_whole = len(run) > FEWEST_ROWS and len(run) * len(whole) == end - start
            if is_whole and all(self._verdict(row) == 0 for row in run) and _is_smooth(run, ratio):
                rows += run
        return rows


def _is_smooth(rows: Sequence[Row], ratio: int) -> bool:
    for above, row in pairwise(rows):
        pairs = [(above.cells[at].value, cell.value) for at, cell in row.cells.items()]
        if not 0 < pairs[ratio][0] < pairs[ratio][1] or any(0 < SMOOTH * min(pair) < max(pair) for pair in pairs):
            return False
    return True

"""The tables of one view of a page, each with the lines of text above it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.read.pages.geometry import View, Word
from pipelines.read.pages.grids.cells import Grid
from pipelines.read.pages.grids.grid import GridBuilder
from pipelines.read.pages.grids.gutters import pages_of
from pipelines.read.pages.grids.meshes import SNAP, meshes, tidied
from pipelines.read.pages.grids.pairs import listed_pairs
from pipelines.read.pages.grids.regions import text_columns
from pipelines.read.pages.surroundings import Surroundings, surroundings
from pipelines.read.sheets import captioned
from pipelines.read.table import Box, Cell, Table

# A mesh with fewer filled cells than this share is a chart or a drawing, as is one with this many curves a cell.
FEWEST_FILLED, MOST_CURVES = 0.2, 1.0
MOST_RULES = 4000
# So is a small one with less than this share of its area under text. The roomiest tables have 0.05.
FEW_CELLS, LEAST_TEXT = 20, 0.025

Place = tuple[Box, list[Grid]]


@dataclass(frozen=True)
class Found:
    box: Box
    readings: list[Grid]  # the likeliest first; none for a picture
    around: Surroundings


def find_grids(view: View, pictures: Sequence[Box] = ()) -> list[Found]:
    """Top first, a page of a spread at a time.

    `pictures` are tables that the view cannot see into, but whose captions it holds.
    """
    if len(view.words) < 4 and not pictures:
        return []
    found = []
    for page in [view] if pictures else pages_of(view):
        finder = _Finder(page)
        places = [*finder.ruled(), *finder.unruled(), *finder.pairs(), *((box, []) for box in pictures)]
        boxes = [box for box, _ in places]
        places.sort(key=lambda place: _reading_order(place[0], boxes))
        around = surroundings(page, [box for box, _ in places], finder.free)
        found += [Found(box, grids, own) for (box, grids), own in zip(places, around, strict=True)]
    return found


def _reading_order(box: Box, boxes: Sequence[Box]) -> tuple[float, float]:
    """Tables that start side by side go from left to right."""
    return min([box[1], *(o[1] for o in boxes if 0 < box[1] - o[1] < (o[3] - o[1]) / 2)]), box[0]


class _Finder:
    """Each way of finding tables takes its words out of those that are `free`."""

    def __init__(self, view: View) -> None:
        self.free = list(view.words)
        self._view = view
        self._labels: set[Word] = set()  # of drawings
        across, down = tidied([*view.across, *view.shading]), tidied(view.down)
        self._across, self._down = (across, down) if len(across) + len(down) < MOST_RULES else ([], [])
        lines = tidied(view.across) if view.shading else self._across
        self._shading = [
            rule
            for rule in self._across
            if not any(abs(rule.at - line.at) < SNAP and line.covers((rule.start + rule.end) / 2) for line in lines)
        ]

    def ruled(self) -> Iterator[Place]:
        for box in meshes(self._across, self._down, self._view.words):
            words = [word for word in self.free if word.inside(box) and word not in self._labels]
            if len(words) < 4:
                continue
            if sum(len(word.text) * (1 if word.turned else -1) for word in words) > 0:  # another view reads it
                self._take(words)
                continue
            builder = GridBuilder(words, self._across, self._down, box, self._shading)
            if _is_drawing(grid := builder.build(), self._view):
                self._labels.update(words if _is_curvy(grid, self._view) else ())
                size = min(word.size for word in words)
                self._take(word for word in words if word.confidence and len(word.text) < 3 and word.size == size)
            elif min(grid.shape) >= 2:
                self._take(words)
                yield grid.box, [grid, *_if_stacked(grid, builder)]
            elif grid.shape[0] == 1 and is_numeric(grid):  # a last row, carried over from the page before
                self._take(words)
                yield grid.box, [grid]

    def unruled(self) -> Iterator[Place]:
        for words in text_columns(self._upright(), self._across):
            builder = GridBuilder(words, self._across, self._down, None, self._shading)
            if min((grid := builder.build()).shape) >= 2 and not _is_drawing(grid, self._view):
                self._take(words)
                yield grid.box, [grid, *_if_stacked(grid, builder)]

    def pairs(self) -> Iterator[Place]:
        for grid in listed_pairs(self._upright()):
            self._take([word for word in self.free if word.inside(grid.box)])
            yield grid.box, [grid]

    def _upright(self) -> list[Word]:
        return [word for word in self.free if not word.turned and word not in self._labels]

    def _take(self, words: Iterable[Word]) -> None:
        taken = set(words)
        self.free = [word for word in self.free if word not in taken]


def _curves(grid: Grid, view: View) -> int:
    left, top, right, bottom = grid.box
    x, y = view.drawn.T
    return int(((left < x) & (x < right) & (top < y) & (y < bottom)).sum())


def _is_curvy(grid: Grid, view: View) -> bool:
    return _curves(grid, view) > 20 + MOST_CURVES * len(grid.pieces)


def _is_drawing(grid: Grid, view: View) -> bool:
    """A chart or a drawing, whose lines make a mesh too."""
    rows, cols = grid.shape
    written = [piece for piece in grid.pieces if any(map(str.isalnum, piece.word.text))]
    numbers = sum(piece.word.is_number for piece in written)
    full_rows = sum(count >= max(2, cols / 3) for count in Counter(piece.row for piece in written).values())
    if len(written) < 4 or sum(piece.rows * piece.cols for piece in grid.pieces) < FEWEST_FILLED * rows * cols:
        return True
    if full_rows * 3 < rows and numbers < FEWEST_FILLED * rows * cols:
        return True
    if len(written) < FEW_CELLS and (
        _text_share(grid) < LEAST_TEXT or (_curves(grid, view) > len(written) and full_rows < 3)
    ):
        return True
    if numbers * 4 < len(written) < 2 * _curves(grid, view) and _text_share(grid) < 2 * LEAST_TEXT:  # named charts
        return True
    # Recognition makes lone signs of a drawing's strokes.
    signs = sum(p.word.confidence is not None and max(map(len, p.word.text.split())) == 1 for p in grid.pieces)
    if signs > 0.7 * len(grid.pieces) and len(grid.pieces) < 0.7 * rows * cols:
        return True
    is_dense = numbers >= min(0.6 * rows * cols, 8 * full_rows) or (full_rows >= 3 and numbers >= 0.6 * len(written))
    return _is_curvy(grid, view) and not (is_dense and len(written) >= FEW_CELLS)


def _text_share(grid: Grid) -> float:
    left, top, right, bottom = grid.box
    area = sum((piece.word.x1 - piece.word.x0) * (piece.word.y1 - piece.word.y0) for piece in grid.pieces)
    return area / ((right - left) * (bottom - top) or 1)


def is_numeric(grid: Grid) -> bool:
    return sum(piece.word.is_number for piece in grid.pieces) * 2 > len(grid.pieces)


def _if_stacked(grid: Grid, builder: GridBuilder) -> Iterator[Grid]:
    stacked = builder.stacked() if is_numeric(grid) else None
    if stacked and stacked.shape != grid.shape and min(stacked.shape) >= 2:
        yield stacked


def as_tables(
    found: Sequence[Found],
    file: str,
    page: int,
    to_shares: Callable[[Box], Box],
    line: int = 1,
    reader: str = "gearcat",
) -> list[Table]:
    """Rows are numbered through the page, from `line` on."""
    tables = []
    for one in found:
        first, *others = (_as_table(grid, one.around, file, page, to_shares, line, reader) for grid in one.readings)
        if first:
            tables.append(replace(first, others=tuple(filter(None, others))))
            line += max(len(table.rows) for table in (first, *tables[-1].others))
    return tables


def _as_table(
    grid: Grid, around: Surroundings, file: str, page: int, to_shares: Callable[[Box], Box], line: int, reader: str
) -> Table | None:
    rows: list[list[Cell]] = [[] for _ in range(max(grid.shape[0], 2))]  # a table has two rows at least
    titles = 0  # a title inside the frame is a caption too
    while (
        grid.is_ruled and [p.cols for p in grid.pieces if p.row == titles] == [grid.shape[1]] and titles < len(rows) - 2
    ):
        titles += 1
    for piece in grid.pieces:
        word = piece.word
        box = to_shares((word.x0, word.y0, word.x1, word.y1))
        rows[piece.row].append(
            Cell(word.text, line + piece.row - titles, piece.col + 1, piece.rows, piece.cols, box, word.confidence)
        )
    above = [*around.above, *(row[0].text for row in rows[:titles])]
    table = captioned(file, list(enumerate(rows[titles:], line)), above, page)
    if table is None:
        return None
    header = tuple(text for text in around.page_header if not any(text in own for own in table.caption))
    return replace(table, reader=reader, page_header=header, below=around.below, notes=around.notes)

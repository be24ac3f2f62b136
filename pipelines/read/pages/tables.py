"""The tables of one view of a page, each with the lines of text above it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.read.pages.geometry import View, Word, joined, lines_of, phrases_of
from pipelines.read.pages.grid import Grid, GridBuilder
from pipelines.read.pages.regions import meshes, text_columns, tidy_rules
from pipelines.read.sheets import captioned
from pipelines.read.table import Box, Cell, Table

# A mesh with fewer filled cells than this share is a chart or a drawing, as is one with this many curves a cell.
FEWEST_FILLED, MOST_CURVES = 0.2, 1.0
MOST_RULES = 4000
# In ems: the space above a caption.
CAPTION_GAP = 4


@dataclass(frozen=True)
class Found:
    box: Box
    readings: list[Grid]  # the likeliest first; none for a picture
    above: list[str]


def find_grids(view: View, pictures: Sequence[Box] = ()) -> list[Found]:
    """Top first. `pictures` are tables that the view cannot see into, but whose captions it holds."""
    if len(view.words) < 4 and not pictures:
        return []
    across, down = tidy_rules(view.across, view.down)
    across, down = (across, down) if len(across) + len(down) < MOST_RULES else ([], [])
    free = list(view.words)
    readings = []
    for box in sorted(meshes(across, down), key=lambda box: (box[2] - box[0]) * (box[3] - box[1])):
        words = [word for word in free if word.inside(box)]
        if len(words) < 4:
            continue
        sideways = sum(len(word.text) * (1 if word.turned else -1) for word in words) > 0
        builder = GridBuilder(words, across, down, box)
        grid = builder.build()
        drawn = _is_drawing(grid, view)
        if not sideways and not drawn and min(grid.shape) >= 2:
            readings.append((grid, builder))
        if sideways or drawn or min(grid.shape) >= 2:
            free = (
                [word for word in free if not word.inside(box)]
                if sideways or not drawn or _is_curvy(grid, view)
                else free
            )
    upright = [word for word in free if not word.turned]
    for words in text_columns(upright, across) if upright else ():
        builder = GridBuilder(words, across, down, None)
        if min((grid := builder.build()).shape) >= 2 and not _is_drawing(grid, view):
            readings.append((grid, builder))
            taken = set(words)
            free = [word for word in free if word not in taken]
    places = [(grid.box, [grid, *_if_stacked(grid, builder)]) for grid, builder in readings]
    places = sorted([*places, *((box, []) for box in pictures)], key=lambda place: place[0][1])
    return [Found(box, grids, _text_above(box, [other for other, _ in places], free)) for box, grids in places]


def _is_curvy(grid: Grid, view: View) -> bool:
    left, top, right, bottom = grid.box
    return sum(left < x < right and top < y < bottom for x, y in view.drawn) > 20 + MOST_CURVES * len(grid.pieces)


def _is_drawing(grid: Grid, view: View) -> bool:
    rows, cols = grid.shape
    filled = sum(piece.rows * piece.cols for piece in grid.pieces)
    is_dense = sum(piece.word.is_number for piece in grid.pieces) > 0.6 * rows * cols
    return filled < FEWEST_FILLED * rows * cols or len(grid.pieces) < 4 or (_is_curvy(grid, view) and not is_dense)


def is_numeric(grid: Grid) -> bool:
    return sum(piece.word.is_number for piece in grid.pieces) * 2 > len(grid.pieces)


def _if_stacked(grid: Grid, builder: GridBuilder) -> Iterator[Grid]:
    if is_numeric(grid):
        stacked = builder.build(stacked=True)
        if stacked.shape != grid.shape and min(stacked.shape) >= 2:
            yield stacked


def _text_above(box: Box, tables: Sequence[Box], free: Sequence[Word]) -> list[str]:
    """Back to the table above. Beside another table, only what stands over this one."""
    start = max(
        (other[3] for other in tables if other[3] <= box[1] + 1 and other[0] < box[2] and box[0] < other[2]),
        default=-1e9,
    )
    beside = any(other != box and other[1] < box[3] and box[1] < other[3] for other in tables)
    lines = []
    for line in lines_of(word for word in free if start < word.y < box[1] and not word.turned):
        phrases = [phrase for phrase in phrases_of(line) if not beside or (phrase.x0 < box[2] and box[0] < phrase.x1)]
        lines += [joined(phrases).text] if phrases else []
    return lines


def text_below(view: View, tables: Sequence[Found]) -> tuple[str, ...]:
    """The lines that follow closely on the last table. A footer stands further off."""
    texts, bottom = [], max((found.box[3] for found in tables), default=math.inf)
    for line in lines_of(word for word in view.words if word.y > bottom and not word.turned):
        if line[0].y0 - bottom > CAPTION_GAP * line[0].size:
            break
        texts.append(joined(line).text)
        bottom = line[0].y1
    return tuple(texts)


def as_tables(
    found: Sequence[Found], file: str, page: int, to_shares: Callable[[Box], Box], line: int = 1
) -> list[Table]:
    """Rows are numbered through the page, from `line` on."""
    tables = []
    for one in found:
        first, *others = (_as_table(grid, one.above, file, page, to_shares, line) for grid in one.readings)
        if first:
            tables.append(replace(first, others=tuple(filter(None, others))))
            line += max(len(table.rows) for table in (first, *tables[-1].others))
    return tables


def _as_table(
    grid: Grid, above: list[str], file: str, page: int, to_shares: Callable[[Box], Box], line: int
) -> Table | None:
    rows: list[list[Cell]] = [[] for _ in range(grid.shape[0])]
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
    return captioned(
        file, list(enumerate(rows[titles:], line)), [*above, *(row[0].text for row in rows[:titles])], page
    )

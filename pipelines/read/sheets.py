"""Finds the tables in rows of cells, as a sheet, a CSV file or tab-separated text holds them."""

import re
from collections.abc import Iterable, Iterator, Sequence

from pipelines.read.captions import split_caption
from pipelines.read.markup import plain
from pipelines.read.table import Cell, Table, is_table, rectangle

Row = tuple[int, list[Cell]]  # line, filled cells

_WORD = re.compile(r"[^\W\d_]")


def _is_wordy(cells: Sequence[Cell]) -> bool:
    return sum(bool(_WORD.search(plain(cell.text))) for cell in cells) * 2 > len(cells)


def _has_data(rows: Sequence[Row]) -> bool:
    return any(len(cells) > 1 and not _is_wordy(cells) for _, cells in rows[1:])


def starts_a_table(cells: Sequence[Cell], above: Sequence[Row]) -> bool:
    """After a gap: whether this row is a new header, or more rows of the table above."""
    if not _has_data(above):
        return False
    first = next(row for _, row in above if row)
    left = min(row[0].col for _, row in above if row)
    like_first = left < cells[0].col == first[0].col or cells[0].text == first[0].text
    return like_first or (_is_wordy(cells) and len(cells) > 1 and not re.search(r"\d", cells[-1].text[:1]))


def captioned(file: str, rows: Sequence[Row], above: Sequence[str], page: int | None = None) -> Table | None:
    """The rows as a table, if they are one. `above` holds the lines since the previous table."""
    grid = rectangle(file, [line for line, _ in rows], (cell for _, cells in rows for cell in cells))
    if not is_table(grid):
        return None
    caption, headings = (tuple(plain(above[index]) for index in part) for part in split_caption(above))
    return Table(file, grid, caption, headings, page)


def sheet_tables(file: str, rows: Iterable[Row], page: int | None = None, title: str = "") -> Iterator[Table]:
    """A lone text above a header is a title. Blank rows part two tables only where a new header follows."""
    titles, block = [title], list[Row]()
    lone: list[Row] = []  # lone texts since the last full row: titles, or banners inside a table
    gap = False
    for line, cells in rows:
        if not cells:
            gap = True
        elif len({cell.text for cell in cells}) == 1 and _WORD.search(cells[0].text) and (len(cells) == 1 or not block):
            lone.append((line, cells))
        else:
            if not block or ((gap or lone) and starts_a_table(cells, block)):
                if block and (table := captioned(file, block, titles, page)):
                    yield table
                    titles = [title, ""]
                titles += [own[0].text for _, own in lone]
                block, lone = [], []
            block += [*lone, (line, cells)]
            lone, gap = [], False
    if block and (table := captioned(file, block, titles, page)):
        yield table

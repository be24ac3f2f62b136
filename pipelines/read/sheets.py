"""Finds the tables in rows of cells, as a sheet, a CSV file or tab-separated text holds them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from pipelines.read.flow import Block, Grid, Line, captioned, tables_in
from pipelines.read.notes import note_in
from pipelines.read.rows import WORD, Row, is_data, is_wordy, seen_rows, without_rows
from pipelines.read.table import Cell, Table

__all__ = ["Row", "captioned", "sheet_tables", "starts_a_table"]


def starts_a_table(cells: Sequence[Cell], above: Sequence[Row]) -> bool:
    """After a gap: whether this row is a new header, or more rows of the table above."""
    first = next((row for _, row in above if row), cells)
    has_corner = 1 < cells[0].col == first[0].col and any(row and row[0].col < first[0].col for _, row in above)
    like_first = has_corner or cells[0].text == first[0].text
    is_header = like_first or (len(cells) > 1 and is_wordy(cells) and not cells[-1].text[:1].isdecimal())
    return is_header and any(is_data(row) for _, row in islice(above, 1, None))


def sheet_tables(file: str, rows: Iterable[Row], page: int | None = None, title: str = "") -> Iterator[Table]:
    return tables_in(file, _blocks(seen_rows(list(rows))), page, [title])


def _blocks(rows: Sequence[Row]) -> Iterator[Block]:
    """A lone text above a header is a title. Blank rows part two tables only where a new header follows."""
    blank = {at for at, (_, cells) in enumerate(rows) if not cells}
    after_gap = {rows[at + 1][0] for at in blank if at + 1 < len(rows)}
    block: list[Row] = []
    lone: list[Row] = []  # lone texts since the last full row: titles, notes, or banners inside a table
    gap = False
    for line, cells in without_rows(rows, blank):
        gap = gap or line in after_gap
        if _is_lone(cells, in_table=bool(block)):
            lone.append((line, cells))
            continue
        if not block or ((gap or lone) and starts_a_table(cells, block)):
            yield Grid(block)
            yield from map(_as_line, lone)
            block, lone = [], []
        block += [*lone, (line, cells)]
        lone, gap = [], False
    yield Grid(block)
    yield from map(_as_line, lone)


def _is_lone(cells: Sequence[Cell], in_table: bool) -> bool:
    if len(cells) == 2 and len(cells[0].text) < len(cells[1].text) and len(cells[1].text.split()) > 2:
        marked = note_in(f"{cells[0].text} text")  # a note's mark in a cell of its own
        return in_table and marked is not None and marked.text == "text"
    is_one = len(cells) == 1 or (not in_table and len({cell.text for cell in cells}) == 1)
    return is_one and bool(WORD.search(cells[0].text))


def _as_line(row: Row) -> Line:
    return Line(" ".join(dict.fromkeys(cell.text for cell in row[1])))

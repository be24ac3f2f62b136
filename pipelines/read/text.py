"""Finds tab-separated and Markdown tables in text.

Pipe rows are split here because Markdown parsers drop the cells that overhang the header row,
and a garbled table's overhang is data.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pipelines.read.captions import split_caption
from pipelines.read.decode import read_text
from pipelines.read.markup import plain
from pipelines.read.table import Cell, Document, Table
from schemas.errors import GearcatError

_PIPE = re.compile(r"(?<!\\)\|")
_RULE = re.compile(r"(?=.*(?:--|:-))\|?(?:\s*:?-+:?\s*\|)+(?:\s*:?-+:?\s*)?")

Row = tuple[int, list[str]]  # line number, cell texts


def read_document(path: Path) -> Document:
    """Every table of a text file. A file with none is an error."""
    text = read_text(path)
    tables = find_tables(text, path.name)
    if not tables:
        raise GearcatError(
            f"{path}: holds no table. gearcat reads tab-separated and Markdown tables; "
            "check that the conversion to text kept them."
        )
    return Document(path.name, text, tables)


def find_tables(text: str, file: str) -> tuple[Table, ...]:
    lines = text.split("\n")
    tables = []
    previous_end = 0
    for rows in _blocks(lines):
        if len(rows) < 2 or not any(sum(map(bool, cells)) >= 2 for _, cells in rows):
            continue
        above = lines[previous_end : rows[0][0] - 1]
        caption, headings = (tuple(plain(above[index]) for index in part) for part in split_caption(above))
        tables.append(Table(file, _grid(rows), caption, headings))
        previous_end = rows[-1][0]
    return tuple(tables)


def _blocks(lines: Sequence[str]) -> Iterator[list[Row]]:
    """Runs of neighbouring lines that are table rows of one style."""
    rows: list[Row] = []
    style = None
    for index, line in enumerate(lines):
        above_rule = index + 1 < len(lines) and _RULE.fullmatch(lines[index + 1].strip())
        piped = "|" in line and (line.lstrip().startswith("|") or style == "pipe" or above_rule)
        now = "pipe" if piped else "tab" if "\t" in line else None
        if now != style and rows:
            yield rows
            rows = []
        style = now
        if style == "tab":
            rows.append((index + 1, [cell.strip() for cell in line.split("\t")]))
        elif style == "pipe" and not (len(rows) == 1 and _RULE.fullmatch(line.strip())):
            cells = _PIPE.split(line.strip().removeprefix("|"))
            rows.append((index + 1, [cell.strip().replace("\\|", "|") for cell in cells]))
    if rows:
        yield rows


def _grid(rows: Sequence[Row]) -> tuple[tuple[Cell, ...], ...]:
    width = max(col + 1 for _, cells in rows for col, text in enumerate(cells) if text)
    return tuple(
        tuple(Cell(cells[col] if col < len(cells) else "", line, col + 1) for col in range(width))
        for line, cells in rows
    )

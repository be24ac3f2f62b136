"""Tells a text with one cell a line, as a PDF viewer copies it. The interpreter rebuilds its rows."""

import re
from dataclasses import replace

from pipelines.read import limits
from pipelines.read.table import Cell, Document, Table

# Four rows of three cells are the least that arithmetic can prove.
FEWEST_NUMBERS = 12
# Beside real tables, fewer lone numbers than this are page numbers and a drawing's figures.
FEWEST_BESIDE_TABLES = 50
ADVICE = "Ingest the original PDF."

_NUMBER = re.compile(r"\d[\d.,\s]{0,12}")


def with_dumped_lines(document: Document) -> Document:
    """Adds the lines that are in no table as a table of one column, if many of them are lone numbers."""
    taken = {row[0].line for table in document.tables for row in table.rows}
    lines = ((at, line.strip()) for at, line in enumerate(document.text.split("\n"), 1) if at not in taken)
    cells = [Cell(text[: limits.CELL_CHARACTERS], at, 1) for at, text in lines if text]
    numbers = sum(bool(_NUMBER.fullmatch(cell.text)) for cell in cells)
    if numbers < (max(FEWEST_BESIDE_TABLES, len(taken)) if taken else FEWEST_NUMBERS):
        return document
    table = Table(document.file, tuple((cell,) for cell in cells))
    said = f"{place_of(table)}. Only the rows that arithmetic proves are read; the rejects name the other lines."
    return replace(document, tables=(*document.tables, table), warnings=(*document.warnings, f"{said} {ADVICE}"))


def is_dumped(table: Table) -> bool:
    """No other table has only one column."""
    return len(table.rows[0]) == 1 and len(table.rows) >= FEWEST_NUMBERS


def place_of(table: Table) -> str:
    return f"{table.file}: lines {table.line} to {table.rows[-1][0].line} hold one cell a line"

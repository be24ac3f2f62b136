"""What every reader hands on: tables of cells that know where they stand."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    line: int
    col: int  # from 1


@dataclass(frozen=True)
class Table:
    file: str
    rows: tuple[tuple[Cell, ...], ...]  # all of one width; a blank cell has empty text
    caption: tuple[str, ...] = ()  # the short lines just above the table, top first
    headings: tuple[str, ...] = ()  # the other short lines since the previous table
    page: int | None = None

    @property
    def line(self) -> int:
        return self.rows[0][0].line

    @property
    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Document:
    file: str
    text: str
    tables: tuple[Table, ...]

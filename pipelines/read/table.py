"""What every reader hands on: tables of cells that know where they stand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipelines.read import limits

Box = tuple[float, float, float, float]  # left, top, right, bottom

# A document with more tables than this is about more than one model.
PRODUCT_PAGE = 4


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    line: int
    col: int  # from 1
    rows: int = 1  # how many it spans, where the file says so
    cols: int = 1
    box: Box | None = None  # on its page, as shares of the page's width and height
    confidence: float | None = None  # of text recognition

    def __reduce__(self) -> tuple[object, ...]:
        """A worker hands back thousands, and a dataclass's own way is slow."""
        return Cell, (self.text, self.line, self.col, self.rows, self.cols, self.box, self.confidence)


@dataclass(frozen=True)
class Note:
    """A note or footnote under a table."""

    text: str
    mark: str | None = None


@dataclass(frozen=True)
class Table:
    file: str
    rows: tuple[tuple[Cell, ...], ...]  # all of one width; a blank cell has empty text
    caption: tuple[str, ...] = ()  # the short lines just above the table, top first
    headings: tuple[str, ...] = ()  # the other short lines since the previous table
    page: int | None = None
    others: tuple["Table", ...] = ()  # other ways to read the same part of a page
    reader: str = "gearcat"  # or ocr, pdfplumber, camelot
    page_header: tuple[str, ...] = ()  # the running header and titles of its page, where they are not its caption
    below: tuple[str, ...] = ()  # a caption that stands under it
    notes: tuple[Note, ...] = ()
    prose: tuple[str, ...] = ()  # the sentences since the previous table, if they are few enough to introduce it

    @property
    def line(self) -> int:
        return self.rows[0][0].line

    @property
    def is_typeset(self) -> bool:
        """It stands as text on a PDF's page, where other readers can find it too."""
        return self.page is not None and self.reader != "ocr" and any(cell.box for row in self.rows for cell in row)

    @property
    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Document:
    file: str
    text: str
    tables: tuple[Table, ...]
    warnings: tuple[str, ...] = ()  # about parts that could not be read


def rectangle(file: str, lines: Sequence[int], cells: Iterable[Cell]) -> tuple[tuple[Cell, ...], ...]:
    """The filled cells with blank ones between them."""
    filled = {(cell.line, cell.col): cell for cell in cells if cell.text}
    width = max((col for _, col in filled), default=0)
    limits.within(file, f"the number of columns at line {lines[0]}", width, limits.COLUMNS)
    limits.within(
        file, f"the number of cells in the table at line {lines[0]}", width * len(lines), limits.CELLS_PER_TABLE
    )
    longest = max(filled.values(), key=lambda cell: len(cell.text), default=Cell("", 0, 0))
    limits.within(file, f"the length of a cell at line {longest.line}", len(longest.text), limits.CELL_CHARACTERS)
    return tuple(tuple(filled.get((line, col)) or Cell("", line, col) for col in range(1, width + 1)) for line in lines)


def is_table(rows: Sequence[Sequence[Cell]]) -> bool:
    return len(rows) >= 2 and any(sum(bool(cell.text) for cell in row) >= 2 for row in rows)

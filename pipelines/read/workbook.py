"""Reads XLSX workbooks. A sheet's number stands as the page, and its name as a heading."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from pipelines.read import limits
from pipelines.read.sheets import Row, sheet_tables
from pipelines.read.table import Cell, Document, Table
from schemas.errors import GearcatError

_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def read_workbook(path: Path) -> Document:
    try:
        _check_size(path)
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        sheets = [book.get_sheet_by_index(index) for index in range(len(book.sheet_names))]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise GearcatError(f"{path}: is not a readable XLSX workbook ({error}). Save it again as XLSX.") from error
    tables: list[Table] = []
    texts = []
    for page, sheet in enumerate(sheets, 1):
        rows = list(_rows(sheet, path))
        texts += [sheet.name, *(cell.text for _, cells in rows for cell in cells)]
        tables += sheet_tables(path.name, rows, page, sheet.name)
    return Document(path.name, "\n".join(texts), tuple(tables))


def _check_size(path: Path) -> None:
    """Before calamine opens it: that unpacks whole sheets, and fills in the blanks up to the furthest cell."""
    with zipfile.ZipFile(path) as archive:
        limits.within(
            path, "the unpacked size", sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES
        )
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            width = height = 0
            for letters, line in (match.groups() for match in _FILLED.finditer(archive.read(name))):
                width = max(width, sum((byte - 64) * 26**at for at, byte in enumerate(reversed(letters))))
                height = max(height, int(line))
            limits.within(path, "the number of cells that a sheet spans", width * height, limits.CELLS_PER_TABLE)


def _rows(sheet: CalamineSheet, path: Path) -> Iterator[Row]:
    spans = {start: (end[0] - start[0] + 1, end[1] - start[1] + 1) for start, end in sheet.merged_cell_ranges or ()}
    limits.within(path, "the span of a merged cell", max(map(max, spans.values()), default=0), limits.SPAN)
    for row, values in enumerate(sheet.to_python(skip_empty_area=False) if sheet.height else ()):
        texts = (f"{value:.12g}" if isinstance(value, float) else str(value).strip() for value in values)
        cells = [Cell(text, row + 1, col + 1, *spans.get((row, col), (1, 1))) for col, text in enumerate(texts) if text]
        yield row + 1, cells

"""Reads Excel 97-2003 workbooks, with xlrd."""

import io
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import xlrd

from pipelines.read.looks import SMALLEST_TYPE, WHITE, Colour, Look
from pipelines.read.office.number_formats import BUILT_IN
from pipelines.read.office.sheet import LOWEST_ROW, NARROWEST_COLUMN, Sheet, read_sheets
from pipelines.read.table import Document
from schemas.errors import GearcatError

# xlrd's units: heights and type sizes are in twentieths of a point, widths in 256ths of a character.
TWIPS, WIDTH_UNITS = 20, 256
_NO_FILL, _SOLID, _SUPERSCRIPT = 0, 1, 1


def read_xls(path: Path) -> Document:
    try:
        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
        with xlrd.open_workbook(file_contents=path.read_bytes(), **options) as book:
            return read_sheets(path, _sheets(path, book))
    except (GearcatError, MemoryError):
        raise
    except Exception as error:  # on damaged records, xlrd raises whatever its parsing runs into
        if "encrypted" in str(error):
            raise GearcatError(f"{path}: is protected by a password. Save a copy without one.") from error
        raise GearcatError(f"{path}: is not a readable XLS workbook ({error}). Save it again as XLSX.") from error


def _sheets(path: Path, book: Any) -> Iterator[Sheet]:
    fonts = [_font(book, font) for font in book.font_list]
    styles = [(fonts[xf.font_index]._replace(paper=_fill(book, xf)), _code(book, xf)) for xf in book.xf_list]
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        sheet = Sheet(path, source.name, bool(source.visibility), bool(book.datemode))
        if not sheet.is_hidden:
            _fill_in(sheet, source, fonts, styles)
        if book.on_demand:
            book.unload_sheet(index)
        yield sheet


def _fill_in(sheet: Sheet, source: Any, fonts: list[Look], styles: list[tuple[Look, str]]) -> None:
    rows, columns = source.rowinfo_map.items(), source.colinfo_map.items()
    sheet.hidden_rows = {at + 1 for at, row in rows if row.hidden or 0 < row.height < LOWEST_ROW * TWIPS}
    sheet.hidden_columns = {at + 1 for at, col in columns if col.hidden or col.width < NARROWEST_COLUMN * WIDTH_UNITS}
    for top, bottom, left, right in source.merged_cells:
        sheet.merge((top + 1, left + 1, bottom, right))
    for row in range(source.nrows):
        for col, (kind, value) in enumerate(zip(source.row_types(row), source.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            place, (look, code) = (row + 1, col + 1), styles[source.cell_xf_index(row, col)]
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                sheet.put_number(place, value, code, look)
            elif kind == xlrd.XL_CELL_ERROR:
                sheet.put_error(place, xlrd.error_text_from_code.get(value, ""), look)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                sheet.put(place, [("TRUE" if value else "FALSE", look)])
            elif not value:  # only a formula gives an empty text
                sheet.empty_formulas.add(place)
            else:
                changes = source.rich_text_runlist_map.get((row, col), ())
                starts = [(0, look), *((at, fonts[font]._replace(paper=look.paper)) for at, font in changes)]
                runs = [(value[at:end], own) for (at, own), (end, _) in pairwise([*starts, (len(value), look)])]
                sheet.put_text(place, runs, code)


def _colour(book: Any, index: int) -> Colour | None:
    colour: Colour | None = book.colour_map.get(index)
    return colour


def _font(book: Any, font: Any) -> Look:
    tiny = 0 < font.height < SMALLEST_TYPE * TWIPS
    return Look(tiny, bool(font.struck_out), font.escapement == _SUPERSCRIPT, _colour(book, font.colour_index))


def _fill(book: Any, xf: Any) -> Colour | None:
    pattern = xf.background.fill_pattern
    return (
        WHITE
        if pattern == _NO_FILL
        else _colour(book, xf.background.pattern_colour_index)
        if pattern == _SOLID
        else None
    )


def _code(book: Any, xf: Any) -> str:
    own = book.format_map.get(xf.format_key)
    return BUILT_IN.get(xf.format_key) or (own and own.format_str) or "General"

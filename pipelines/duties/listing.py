"""Reads the lists that a user hands to `select`: a heading row, then an entry to a row."""

import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from pipelines.read import limits
from pipelines.read.decode import read_text
from schemas.errors import GearcatError

_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_UNCALCULATED = re.compile(rb'<c\s(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_THOUSANDS_POINT = re.compile(r"-?[1-9]\d{0,2}\.\d{3}(?!\d)")
# A title block may stand above the headings.
TITLE_ROWS = 20

Line = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Entry:
    row: int
    known: dict[str, str]  # by field
    others: dict[str, str]  # by heading
    fault: str | None = None


@dataclass(frozen=True)
class Listing:
    entries: list[Entry]
    units: dict[str, str]  # by field, where its heading names one
    other_headings: list[str]


def field_name(heading: str) -> tuple[str, str]:
    """A heading as a field's name, and the unit in its brackets."""
    text = unicodedata.normalize("NFKC", heading).strip()
    name, unit = match.groups() if (match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text)) else (text, "")
    return re.sub(r"[\s_-]+", "_", name.casefold()).strip("_"), unit.strip()


def _fault(cells: list[str], width: int, known: list[str], has_decimal_commas: bool) -> str | None:
    if any(cells[width:]):
        return "has more cells than there are headings. Is a comma inside a value?"
    if has_decimal_commas and (doubtful := next(filter(_THOUSANDS_POINT.match, known), None)):
        return f"has {doubtful} in a list with decimal commas, where the point may part thousands. Write it without."
    return None


def read_list(path: Path, fields: Mapping[str, str], example: str) -> Listing:
    """`fields` gives the field of each heading that is understood."""
    sheets = _sheets(path) if path.suffix.lower() in _WORKBOOKS else [_delimited(path, fields.__contains__)]
    for lines in sheets:
        known = [sum(field_name(cell)[0] in fields for cell in cells) for _, cells in lines[:TITLE_ROWS]]
        if max(known, default=0) >= min(2, len(fields)) or (known[:1] == [1] and len(sheets) == 1):
            return _listing(path, lines[known.index(max(known)) :], fields)
    raise GearcatError(f"{path}: has no row of headings such as {example}. See docs/selection.md.")


def _listing(path: Path, lines: list[Line], fields: Mapping[str, str]) -> Listing:
    (_, headings), *body = lines
    own: dict[str, int] = {}
    others: dict[str, int] = {}
    for col, heading in enumerate(headings):
        field = fields.get(field_name(heading)[0])
        if field in own:
            raise GearcatError(f"{path}: the columns {headings[own[field]]!r} and {heading!r} both give {field}.")
        if field:
            own[field] = col
        elif heading or any(cells[col : col + 1] not in ([], [""]) for _, cells in body):
            others[heading if heading and heading not in others else f"{heading or 'column'} {col + 1}"] = col
    rows = [(row, cells + [""] * (len(headings) - len(cells))) for row, cells in body]
    commas = any(re.match(r"-?\d+,\d", cells[col]) for _, cells in rows for col in own.values())
    entries = []
    for row, cells in rows:
        known, rest = ({name: cells[col] for name, col in columns.items()} for columns in (own, others))
        entries.append(Entry(row, known, rest, _fault(cells, len(headings), list(known.values()), commas)))
    if not entries:
        raise GearcatError(f"{path}: has no row under its headings.")
    return Listing(entries, {field: field_name(headings[col])[1] for field, col in own.items()}, list(others))


def _delimited(path: Path, is_known: Callable[[str], bool]) -> list[Line]:
    """With the delimiter that brings most headings to light."""
    text = read_text(path) if not path.is_file() or path.stat().st_size else ""

    def lines(delimiter: str, text: str) -> Iterator[Line]:
        for row, cells in enumerate(
            csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1
        ):
            if any(cell.strip() for cell in cells):
                yield row, [cell.strip() for cell in cells]

    head = "\n".join(text.split("\n", TITLE_ROWS)[:TITLE_ROWS])
    try:
        best = max(
            ",;\t", key=lambda mark: sum(is_known(field_name(c)[0]) for _, row in lines(mark, head) for c in row)
        )
        found = list(lines(best, text))
    except csv.Error as error:
        raise GearcatError(f"{path}: is not valid CSV ({error}).") from error
    if text.count('"') % 2 and (swallowed := [row for row, cells in found if any("\n" in cell for cell in cells)]):
        raise GearcatError(f"{path}: a quotation mark in row {swallowed[-1]} is never closed.")
    return found


def _check_workbook(path: Path) -> None:
    """Before calamine opens it: that fills in the blanks up to the furthest cell, and reads a bare formula as blank."""
    with zipfile.ZipFile(path) as archive:
        limits.within(
            path, "the unpacked size", sum(one.file_size for one in archive.infolist()), limits.UNPACKED_BYTES
        )
        for part in (archive.read(name) for name in archive.namelist() if name.endswith(".xml")):
            places = _FILLED.findall(part)
            width = max(
                (sum((byte - 64) * 26**at for at, byte in enumerate(col[::-1])) for col, _ in places), default=0
            )
            height = max((int(line) for _, line in places), default=0)
            limits.within(path, "the number of cells that a sheet spans", width * height, limits.CELLS_PER_TABLE)
            if _UNCALCULATED.search(part):
                raise GearcatError(
                    f"{path}: has formulas that were never calculated. Open it, recalculate and save it."
                )


def _sheets(path: Path) -> list[list[Line]]:
    """The values, not as a format rounds them. A cell that is merged down over several rows holds for each."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if zipfile.is_zipfile(path):
            _check_workbook(path)
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        shown = (one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible)
        sheets = [sheet for sheet in map(book.get_sheet_by_name, shown) if sheet.height]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise GearcatError(f"{path}: is not a readable workbook ({error}). Save it again as XLSX.") from error
    found = []
    for sheet in sheets:
        values = sheet.to_python(skip_empty_area=False)
        rows = [[f"{one:.12g}" if isinstance(one, float) else str(one).strip() for one in row] for row in values]
        for (top, col), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in rows[top + 1 : bottom + 1]:
                row[col : col + 1] = rows[top][col : col + 1]
        found.append([(number, row) for number, row in enumerate(rows, 1) if any(row)])
    return found

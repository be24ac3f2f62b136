"""A sheet of any kind of workbook, and the tables that a person sees in it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pipelines.read import limits
from pipelines.read.decode import without_controls
from pipelines.read.looks import HIDDEN, NO_VALUE, Look, Lost, Run, seen
from pipelines.read.office.dates import Moment, Place, among_numbers, moment_of, restored
from pipelines.read.office.number_formats import general, is_date, shown_number, shown_text
from pipelines.read.remarks import Remarks
from pipelines.read.rows import Row, cell_of
from pipelines.read.sheets import sheet_tables
from pipelines.read.table import Cell, Document, Table

Area = tuple[int, int, int, int]  # first line, first col, last line, last col

# In points, and in characters: a row or a column that is dragged this small shows nothing.
LOWEST_ROW, NARROWEST_COLUMN = 2, 0.3
UNCALCULATED = "formulas that were never calculated (open the workbook, recalculate and save it)"
_EMPTY_FORMULAS = "found formulas that show nothing (if they should, open the workbook, recalculate and save it)"
_DOUBTFUL = "read cells that a conditional format may hide or strike through (check them)"
_DATES = "cannot use dates or times, which Excel may have made of ratios or decimals (type them again as text)"


@dataclass
class Sheet:
    file: Path
    name: str
    is_hidden: bool = False
    from_1904: bool = False
    cells: dict[Place, Sequence[Run]] = field(default_factory=dict)
    moments: dict[Place, Moment] = field(default_factory=dict)
    errors: set[Place] = field(default_factory=set)
    uncalculated: set[Place] = field(default_factory=set)
    empty_formulas: set[Place] = field(default_factory=set)  # where these cannot be told from uncalculated ones
    doubtful: set[Place] = field(default_factory=set)  # a conditional format may hide them
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    height: int = 0
    width: int = 0

    def put(self, place: Place, runs: Sequence[Run]) -> None:
        """A cell that has only a style is not content."""
        if not any(text.strip() for text, _ in runs):
            return
        if place[0] > self.height or place[1] > self.width:
            self.height, self.width = max(self.height, place[0]), max(self.width, place[1])
            spanned = self.height * self.width
            limits.within(self.file, "the number of cells that a sheet spans", spanned, limits.CELLS_PER_TABLE)
        self.cells[place] = runs

    def put_number(self, place: Place, value: float, code: str, look: Look) -> None:
        if not math.isfinite(value) or is_date(code):
            with suppress(OverflowError, ValueError):
                return self.put_moment(place, moment_of(value, code, self.from_1904), look)
            return self.put_error(place, "#NUM!", look)
        text, ink = shown_number(value, code)
        look = look._replace(ink=ink) if ink else look
        return self.put(place, [(text, look) if text or not value else (general(value), look._replace(hidden=True))])

    def put_text(self, place: Place, runs: Sequence[Run], code: str) -> None:
        whole = "".join(text for text, _ in runs)
        text, ink = shown_text(whole, code)
        if len(runs) == 1 and text:
            runs = [(text, runs[0][1])]
        if ink or not text:
            runs = [(own, look._replace(ink=ink or look.ink, hidden=look.hidden or not text)) for own, look in runs]
        self.put(place, runs)

    def put_moment(self, place: Place, moment: Moment, look: Look) -> None:
        self.put(place, [(str(moment), look)])
        self.moments[place] = moment

    def put_error(self, place: Place, text: str, look: Look) -> None:
        self.put(place, [(text or "#N/A", look)])
        self.errors.add(place)

    def put_uncalculated(self, place: Place) -> None:
        self.put(place, [("=", Look())])
        self.uncalculated.add(place)

    def merge(self, area: Area) -> None:
        limits.within(
            self.file, "the span of a merged cell", max(area[2] - area[0], area[3] - area[1]) + 1, limits.SPAN
        )
        self.merged.append(area)

    def within(self, area: Area) -> list[Place]:
        """The filled cells of an area, which may be far larger than the sheet."""
        lines, cols = range(area[0], min(area[2], self.height) + 1), range(area[1], min(area[3], self.width) + 1)
        return [(line, col) for line in lines for col in cols if (line, col) in self.cells]

    def address(self, line: int | None, col: int | None) -> str:
        letters = ""
        while col:
            col, last = divmod(col - 1, 26)
            letters = chr(ord("A") + last) + letters
        return f"{' '.join(self.name.split())}!{letters}{line or ''}"


def read_sheets(path: Path, sheets: Iterable[Sheet]) -> Document:
    """A sheet's number stands as the page, and its name as a heading."""
    remarks, texts = Remarks(), []
    tables: list[Table] = []
    for page, sheet in enumerate(sheets, 1):
        if sheet.is_hidden:
            remarks.skipped("hidden sheets", repr(sheet.name))
            continue
        rows = _rows(sheet, remarks)
        texts += [sheet.name, *(cell.text for _, cells in rows for cell in cells if type(cell) is Cell)]
        tables += sheet_tables(path.name, rows, page, sheet.name)
    return Document(path.name, "\n".join(texts), tuple(tables), remarks.warnings(path.name))


def _rows(sheet: Sheet, remarks: Remarks) -> list[Row]:
    spans = dict(_merged(sheet, remarks))
    _restore_ratios(sheet, remarks)
    for line in sorted(sheet.hidden_rows & {line for line, _ in sheet.cells}):
        remarks.skipped("hidden rows", sheet.address(line, None))
    for col in sorted(sheet.hidden_columns & {col for _, col in sheet.cells}):
        remarks.skipped("hidden columns", sheet.address(None, col))
    for places, said in ((sheet.empty_formulas, _EMPTY_FORMULAS), (sheet.doubtful, _DOUBTFUL)):
        for place in sorted(places):
            remarks.add(said, sheet.address(*place))
    rows: dict[int, list[Cell]] = defaultdict(list)
    for place in sorted(sheet.cells):
        if place[1] not in sheet.hidden_columns:
            cell = cell_of(*_content(sheet, place, remarks), *place, *spans.get(place, (1, 1)))
            rows[place[0]] += [cell] * bool(cell.text)
    return [(line, rows.get(line, [])) for line in range(1, max(rows, default=0) + 1)]


def _content(sheet: Sheet, place: Place, remarks: Remarks) -> tuple[str, list[Lost]]:
    runs = sheet.cells[place]
    if place[0] in sheet.hidden_rows:
        return "", [(HIDDEN, seen((text, Look(raised=look.raised)) for text, look in runs)[0])]
    if place in sheet.uncalculated:
        remarks.skipped(UNCALCULATED, sheet.address(*place))
        return "", [(UNCALCULATED, NO_VALUE)]
    text, lost = seen(runs)
    for why, skipped in lost:
        remarks.skipped(why, sheet.address(*place), skipped)
    if text and place in sheet.errors:
        remarks.skipped("error values", sheet.address(*place), text)
        return "", [(HIDDEN, NO_VALUE)]
    return without_controls(text).strip(), lost


def _merged(sheet: Sheet, remarks: Remarks) -> Iterator[tuple[Place, tuple[int, int]]]:
    """Each merged cell's place and span. It shows its first cell's text, in those of its cells that are not hidden."""
    for area in sheet.merged:
        first = area[:2]
        for place in (place for place in sheet.within(area) if place != first):
            if (text := seen(sheet.cells.pop(place))[0]) != seen(sheet.cells.get(first, ()))[0]:
                remarks.skipped("values that a merged cell covers", sheet.address(*place), text)
        line = next((n for n in range(area[0], area[2] + 1) if n not in sheet.hidden_rows), area[0])
        col = next((n for n in range(area[1], area[3] + 1) if n not in sheet.hidden_columns), area[1])
        if (line, col) != first and first in sheet.cells:
            sheet.cells[line, col] = sheet.cells.pop(first)
            for marked in (marked for marked in (sheet.errors, sheet.uncalculated) if first in marked):
                marked.add((line, col))
            if first in sheet.moments:
                sheet.moments[line, col] = sheet.moments[first]
        yield (line, col), (min(area[2], max(line, sheet.height)) - line + 1, area[3] - col + 1)


def _restore_ratios(sheet: Sheet, remarks: Remarks) -> None:
    moments = {place: moment for place, moment in sheet.moments.items() if place in sheet.cells}
    if not moments:
        return
    texts = {place: "".join(text for text, _ in runs).strip() for place, runs in sheet.cells.items()}
    ratios, misplaced = restored(moments, texts), among_numbers(moments, texts)
    for place, ratio in sorted(ratios.items()):
        sheet.cells[place] = [(ratio, sheet.cells[place][0][1])]
        remarks.add("read as ratios what Excel had made dates or times of", sheet.address(*place), ratio)
    for place, moment in moments.items():
        if place not in ratios and (moment.is_guessed or place in misplaced):
            remarks.add(_DATES, sheet.address(*place), texts[place])

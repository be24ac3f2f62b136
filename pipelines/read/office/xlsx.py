"""Reads XLSX workbooks."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from pipelines.read.looks import WHITE, Look, Run
from pipelines.read.office.conditions import Condition, apply_conditions, area_of, place_of
from pipelines.read.office.dates import Moment, Place
from pipelines.read.office.number_formats import shown_number
from pipelines.read.office.sheet import LOWEST_ROW, NARROWEST_COLUMN, Area, Sheet, read_sheets
from pipelines.read.office.xlsx_styles import CellStyle, Styles
from pipelines.read.package import Element, Package, attributes, name_of
from pipelines.read.table import Document

RichText = Sequence[tuple[str, Look | None]]  # None: in the cell's own font

_TRUE = ("1", "true")
_LAST_COLUMN = 16384
_SIGNS = {"equal": "=", "notEqual": "<>", "lessThan": "<", "lessThanOrEqual": "<=", "greaterThan": ">"}
_SIGNS |= {"greaterThanOrEqual": ">="}


def read_xlsx(path: Path, package: Package, main: str) -> Document:
    return read_sheets(path, _Workbook(path, package, main).sheets())


class _Workbook:
    def __init__(self, path: Path, package: Package, main: str) -> None:
        self.path, self.package, self.main, self.book = path, package, main, package.tree(main)
        self.styles = Styles(*(package.tree(package.linked(main, kind)) for kind in ("styles", "theme")))
        strings = package.linked(main, "sharedStrings") or ""
        self.strings = [self._rich(one) for one in package.each(strings, "{*}si")] if strings in package else []

    def sheets(self) -> Iterator[Sheet]:
        links = self.package.links(self.main)
        from_1904 = attributes(self.book.find("{*}workbookPr")).get("date1904") in _TRUE
        for entry in map(attributes, self.book.iterfind("{*}sheets/*")):
            sheet = Sheet(self.path, entry.get("name", ""), entry.get("state", "visible") != "visible", from_1904)
            kind, part = links.get(entry.get("id", ""), ("", ""))
            if kind == "worksheet" and not sheet.is_hidden:
                self._fill(sheet, part)
            yield sheet

    def _fill(self, sheet: Sheet, part: str) -> None:
        line, formulas, conditions = 0, dict[Place, str](), list[tuple[int, Condition]]()
        for element in self.package.each(part, "{*}row", "{*}col", "{*}mergeCell", "{*}conditionalFormatting"):
            kind, hidden = name_of(element), element.get("hidden") in _TRUE
            if kind == "row":
                line = int(element.get("r") or line + 1)
                if hidden or float(element.get("ht") or LOWEST_ROW) < LOWEST_ROW:
                    sheet.hidden_rows.add(line)
                self._row(sheet, element, line, formulas)
            elif kind == "col" and (hidden or float(element.get("width") or 1) < NARROWEST_COLUMN):
                first, last = int(element.get("min", 1)), int(element.get("max", 0))
                sheet.hidden_columns.update(range(max(1, first), min(last, _LAST_COLUMN) + 1))
            elif kind == "mergeCell":
                sheet.merge(area_of(element.get("ref", "")))
            elif kind == "conditionalFormatting" and element.get("sqref"):
                conditions += self._conditions(element)
        # Some writers store 0 for every formula, and ask for all to be calculated on opening.
        if set(formulas.values()) == {"0"} and attributes(self.book.find("{*}calcPr")).get("fullCalcOnLoad") in _TRUE:
            for place in formulas:
                sheet.put_uncalculated(place)
        for place in (place for area in self._painted(part) for place in sheet.within(area)):
            runs = sheet.cells[place]
            sheet.cells[place] = [
                (text, look._replace(paper=None) if look.paper == WHITE else look) for text, look in runs
            ]
        apply_conditions(sheet, [condition for _, condition in sorted(conditions, key=lambda entry: -entry[0])])

    def _row(self, sheet: Sheet, row: Element, line: int, formulas: dict[Place, str]) -> None:
        col = 0
        for cell in row:
            reference = cell.get("r")
            col = _column(reference.rstrip("0123456789")) if reference else col + 1
            if not len(cell):
                continue
            parts = {name_of(part): part for part in cell}
            value = parts["v"].text or "" if "v" in parts else None
            kind, (look, code) = cell.get("t", "n"), self.styles.cells.get(cell.get("s", "0")) or CellStyle()
            place = line, col
            if "f" in parts:
                formulas[place] = value or ""
            if "is" in parts or (kind == "s" and value):
                rich = self._rich(parts["is"]) if "is" in parts else self.strings[int(value or "")]
                sheet.put_text(place, _in_cell(rich, look), code)
            elif "f" in parts and (value is None or (not value and kind != "str")):
                sheet.put_uncalculated(place)
            elif value and kind == "n":
                sheet.put_number(place, float(value), code, look)
            elif value and kind == "e":
                sheet.put_error(place, value, look)
            elif value and kind == "d" and re.match(r"\d{4}-", value):
                sheet.put_moment(place, Moment(datetime.fromisoformat(value[:10]), "yyyy" not in code), look)
            elif value:
                text = ("TRUE" if value in _TRUE else "FALSE") if kind == "b" else _unescaped(value)
                sheet.put_text(place, [(text, look)], code)

    def _rich(self, string: Element) -> RichText:
        runs: list[tuple[str, Look | None]] = []
        for part in string:  # `rPh`, a reading aid in Japanese, is not shown
            if name_of(part) == "t":
                runs.append((_unescaped(part.text or ""), None))
            elif name_of(part) == "r":
                font = part.find("{*}rPr")
                runs.append((_unescaped(part.findtext("{*}t") or ""), None if font is None else self.styles.font(font)))
        return runs

    def _painted(self, part: str) -> Iterator[Area]:
        """Where a table's style, or a picture behind the sheet, may colour cells that have no fill of their own."""
        for kind, target in self.package.links(part).values():
            if kind == "image":
                yield area_of("A:XFD")
            elif kind == "table":
                table = self.package.tree(target)
                top, left, bottom, right = area_of(table.get("ref", ""))
                style = attributes(table.find("{*}tableStyleInfo")).get("name", "")
                yield top, left, top if re.match(r"TableStyle(?:Light|Medium)|$", style) else bottom, right

    def _conditions(self, group: Element) -> Iterator[tuple[int, Condition]]:
        references = group.get("sqref", "").split()
        areas = [area_of(reference) for reference in references]
        for rule in group.iterfind("{*}cfRule"):
            formula, index = (rule.findtext("{*}formula") or "").strip(), int(rule.get("dxfId", -1))
            origin = areas[0][:2]
            if rule.get("type") == "cellIs":  # it compares each cell itself
                formula = f"THIS{_SIGNS.get(rule.get('operator', ''), '?')}{formula}"
            if 0 <= index < len(self.styles.changes):
                change = partial(self._changed, self.styles.changes[index])
                yield int(rule.get("priority", 0)), Condition(areas, formula, origin, change)

    def _changed(self, change: Element, look: Look) -> Look:
        font = Look() if (own := change.find("{*}font")) is None else self.styles.font(own)
        fill = change.find("{*}fill/*/{*}bgColor")
        code = attributes(change.find("{*}numFmt")).get("formatCode", "")
        paper = look.paper if fill is None else self.styles.colour(fill)
        hidden = look.hidden or not shown_number(1, code)[0]
        return Look(hidden, look.struck or font.struck, look.raised, font.ink or look.ink, paper)


@cache
def _column(letters: str) -> int:
    return place_of(f"{letters}1")[1]


def _in_cell(rich: RichText, look: Look) -> list[Run]:
    return [(text, own._replace(paper=look.paper) if own else look) for text, own in rich]


def _unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        return chr(int(found[1], 16)).encode("utf-8", "ignore").decode().replace("\r", "")

    return re.sub(r"_x([0-9A-Fa-f]{4})_", character, text) if "_x" in text else text

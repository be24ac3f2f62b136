"""Reads OpenDocument spreadsheets. A cell stores the text that it shows beside its value."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from pipelines.read import limits
from pipelines.read.looks import Look, Run
from pipelines.read.office.conditions import Condition, apply_conditions, area_of
from pipelines.read.office.dates import Moment, Place
from pipelines.read.office.number_formats import general, unambiguous
from pipelines.read.office.ods_styles import Styles, look_of, points
from pipelines.read.office.sheet import LOWEST_ROW, Sheet, read_sheets
from pipelines.read.package import Element, Package, attributes, name_of
from pipelines.read.table import Document
from schemas.errors import GearcatError

_LAST_COLUMN = 16384
_NUMBER = re.compile(r"\d+(?:[.,'’\s]\d+)*")
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}
_PARTS = ("style", "number-style", "table", "table-column", "table-row", "conditional-format")


def read_ods(path: Path, package: Package) -> Document:
    if package.tree("META-INF/manifest.xml").find(".//{*}encryption-data") is not None:
        raise GearcatError(f"{path}: is protected by a password. Save a copy without one.")
    return read_sheets(path, _Workbook(path, package).sheets())


class _Workbook:
    def __init__(self, path: Path, package: Package) -> None:
        self.path, self.package, self.styles = path, package, Styles()
        self.filled = 0  # in all sheets: a few bytes can repeat a cell a million times
        self.labels: dict[str, str] = {}  # a style's name as it is shown -> as it is stored
        shared = package.tree("styles.xml")
        for style in shared.iterfind("{*}styles/{*}number-style"):
            self.styles.add_number_format(style)
        for style in shared.iterfind("{*}styles/{*}style"):
            self.styles.add(style)
            about = attributes(style)
            self.labels[about.get("display-name", "")] = about.get("name", "")

    def sheets(self) -> Iterator[Sheet]:
        sheet, line, columns, conditions = Sheet(self.path, ""), 1, list[str | None](), list[Condition]()
        for element in self.package.each("content.xml", *(f"{{*}}{part}" for part in _PARTS)):
            kind, about = name_of(element), attributes(element)
            if kind == "style":
                self.styles.add(element)
            elif kind == "number-style":
                self.styles.add_number_format(element)
            elif kind == "table-column":
                count = min(int(about.get("number-columns-repeated", 1)), _LAST_COLUMN - len(columns))
                if self._is_hidden(about, "table-column", "column-width"):
                    sheet.hidden_columns.update(range(len(columns) + 1, len(columns) + count + 1))
                columns += [about.get("default-cell-style-name")] * count
            elif kind == "table-row":
                lines = range(line, line + int(about.get("number-rows-repeated", 1)))
                self._row(sheet, element, lines, columns)
                line = max(line, lines.stop)
            elif kind == "conditional-format":
                conditions += self._conditions(element)
            else:
                sheet.name = about.get("name", "")
                is_cache = next(element.iterancestors("{*}dde-link"), None) is not None  # of another file's cells
                sheet.is_hidden = is_cache or self.styles.of("table", about.get("style-name")).get("display") == "false"
                apply_conditions(sheet, conditions[::-1])
                yield sheet
                sheet, line, columns, conditions = Sheet(self.path, ""), 1, [], []

    def _is_hidden(self, about: dict[str, str], family: str, size: str) -> bool:
        extent = points(self.styles.of(family, about.get("style-name")).get(size))
        return about.get("visibility", "visible") != "visible" or extent < LOWEST_ROW

    def _row(self, sheet: Sheet, row: Element, lines: range, columns: list[str | None]) -> None:
        of_row, col = attributes(row), 1
        hidden = self._is_hidden(of_row, "table-row", "row-height")
        for cell in row:
            about = attributes(cell)
            cols = range(col, col + int(about.get("number-columns-repeated", 1)))
            down, across = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down > 1 or across > 1:
                sheet.merge((lines.start, col, lines.start + down - 1, col + across - 1))
            col = max(col, cols.stop)
            if "value-type" not in about and "formula" not in about and cell.find("{*}p") is None:
                continue
            self.filled += len(lines) * len(cols)
            limits.within(self.path, "the number of cells", self.filled, limits.CELLS_PER_TABLE)
            sheet.hidden_rows.update(lines if hidden else ())
            for at in cols:
                usual = of_row.get("default-cell-style-name") or (columns[at - 1] if at <= len(columns) else None)
                look = self.styles.of_cell(about.get("style-name") or usual or "Default", "value" in about)
                for line in lines:
                    self._cell(sheet, (line, at), cell, about, look)

    def _cell(self, sheet: Sheet, place: Place, cell: Element, about: dict[str, str], look: Look) -> None:
        paragraphs = cell.findall("{*}p")
        runs = [run for paragraph in paragraphs for run in (("\n", look), *self._runs(paragraph, look))][1:]
        shown = "".join(text for text, _ in runs).strip()
        if about.get("value-type") == "error" or ("formula" in about and re.match(r"#[A-Z]|Err:\d", shown)):
            sheet.put_error(place, shown, look)
        elif "date-value" in about:
            date = datetime.fromisoformat(about["date-value"][:10])
            sheet.put_moment(place, Moment(date, f"{date.year}" not in shown), look)
        elif time := _DURATION.match(about.get("time-value", "")):
            days, hours, minutes = (int(part or 0) for part in time.groups())
            sheet.put_moment(place, Moment(timedelta(days, hours=hours, minutes=minutes), True), look)
        elif "formula" in about and not paragraphs and not float(about.get("value") or 0):
            sheet.put_uncalculated(place)
        elif about.get("value"):
            value = float(about["value"])
            if paragraphs and not shown and value:  # its format shows nothing
                look = look._replace(hidden=True)
            sheet.put(place, [(_number(shown, value) if shown or (paragraphs and not value) else general(value), look)])
        elif shown or not about.get("string-value"):
            sheet.put(place, runs)
        else:
            sheet.put(place, [(about["string-value"], look._replace(hidden=look.hidden or bool(paragraphs)))])

    def _runs(self, element: Element, look: Look) -> Iterator[Run]:
        yield element.text or "", look
        for child in element:
            if (kind := name_of(child)) in _SPACES:
                yield _SPACES[kind], look
            elif kind in ("span", "a"):
                yield from self._runs(child, look_of(self.styles.of("text", attributes(child).get("style-name")), look))
            yield child.tail or "", look

    def _conditions(self, group: Element) -> Iterator[Condition]:
        def bare(references: str) -> str:
            """`[$Sheet.$A2]` as `$A2`."""
            return re.sub(r"(?:\$?'[^']*'|\$?[^\W\d][\w]*)?\.(?=\$?[A-Z]+\$?\d)|[\[\]]", "", references)

        areas = [area_of(one) for one in bare(attributes(group).get("target-range-address", "")).split()]
        for about in map(attributes, group.iterfind("{*}condition")):
            test, name = bare(about.get("value", "")).replace("!=", "<>"), about.get("apply-style-name", "")
            formula = test[len("formula-is(") : -1] if test.startswith("formula-is(") else f"THIS{test}"
            change = partial(look_of, self.styles.of("table-cell", self.labels.get(name, name)))
            yield Condition(areas, formula, area_of(bare(about.get("base-cell-address", "A1")))[:2], change)


def _number(shown: str, value: float) -> str:
    """The text is in its writer's locale. The value tells a decimal comma from a thousands separator."""
    if mixed := re.fullmatch(r"(\d+)\s+(\d+)/([1-9]\d*)", shown):
        return general(round(int(mixed[1]) + int(mixed[2]) / int(mixed[3]), 6))

    def plainly(found: re.Match[str]) -> str:
        *groups, last = re.split(r"\D", found[0])
        whole, decimal = "".join([*groups, last]), f"{''.join(groups)}.{last}"
        if groups and abs(float(whole) - abs(value)) < 1 and len(last) == 3:
            return whole
        return unambiguous(decimal) if groups else whole

    return _NUMBER.sub(plainly, shown) if len(_NUMBER.findall(shown)) == 1 else shown

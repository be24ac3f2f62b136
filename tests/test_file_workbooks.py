"""A cell of an XLSX, XLS or ODS workbook means what it shows."""

import re
import zipfile
from datetime import time

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.table import Table, TableStyleInfo

from pipelines.read.files import read_document
from pipelines.read.table import Note
from schemas.errors import GearcatError
from tests import workbooks
from tests.files import CASES, body, rezipped, said
from tests.workbooks import FAULTS, HEADER, ROWS, SOUND, WHITE, change

# What these formats do not give away; docs/formats.md says so.
UNKNOWN = {("xls", "struck by a rule")}


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def faults(request, tmp_path_factory):
    """The workbook of faults, read with every place of its warnings named."""
    path = CASES / f"faults.{request.param}"
    if request.param == "xlsx":
        path = workbooks.write(tmp_path_factory.mktemp("faults") / path.name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipelines.read.remarks.PLACES_NAMED", 100, raising=False)
        return request.param, read_document(path)


@pytest.mark.parametrize("name", FAULTS)
def test_a_sheet_is_read_as_it_is_shown(faults, name):
    kind, document = faults
    if (kind, name) in UNKNOWN:
        pytest.skip("xlrd does not read conditional formats")
    _, rows, warning = FAULTS[name]
    assert [body(table) for table in document.tables if table.caption == (name,)] == ([rows] if rows else [])
    own = re.compile(rf"(?:'[^']*' at )?(?<![a-z] )(?:{name}!|'{name}')|'[^']*' at {name}!")
    about = [f"{line.split(': ')[1]}: {found[0]}" for line in document.warnings for found in own.finditer(line)]
    assert any(re.search(warning, line) for line in about) if warning else about == []


def book_with(path, *steps, rows=ROWS):
    book = openpyxl.Workbook()
    for values in (HEADER, *rows):
        book.active.append(values)
    change(*steps)(book.active)
    book.save(path)
    return path


def test_a_cell_keeps_its_place_when_others_are_hidden(tmp_path):
    path = workbooks.write(tmp_path / "a.xlsx", ["hidden sheet", "hidden row", "hidden columns"])
    tables = read_document(path).tables
    assert [(table.page, table.rows[-1][-1].line, table.rows[-1][-1].col) for table in tables] == [(3, 5, 4), (4, 5, 4)]


def test_a_merged_cell_loses_its_hidden_rows(tmp_path):
    path = book_with(tmp_path / "a.xlsx", workbooks.merge("D2:D3"), workbooks.row(3, hidden=True))
    assert [(row[3].text, row[3].rows) for row in read_document(path).tables[0].rows[1:3]] == [("80", 1), ("145", 1)]


def test_a_value_under_a_merged_cell(tmp_path):
    merged = b'</sheetData><mergeCells><mergeCell ref="D2:D3"/></mergeCells>'
    document = read_document(rezipped(book_with(tmp_path / "a.xlsx"), b"</sheetData>", merged))
    assert body(document.tables[0]) == SOUND.replace("82", "")
    assert "a merged cell covers: '82' at Sheet!D3" in said(document)


def test_a_table_style_makes_a_white_header_visible(tmp_path):
    table = Table(displayName="Ratings", ref="A1:D5", tableStyleInfo=TableStyleInfo(name="TableStyleMedium2"))
    document = read_document(book_with(tmp_path / "a.xlsx", change(A1_D1=WHITE), lambda sheet: sheet.add_table(table)))
    assert (document.tables[0].texts[0], document.warnings) == (HEADER, ())


def test_a_rule_that_is_not_worked_out_is_named(tmp_path):
    document = read_document(book_with(tmp_path / "a.xlsx", workbooks.strike_where("COUNTIF(Old!A:A,$A2)")))
    assert body(document.tables[0]) == SOUND and "a conditional format may hide or strike" in said(document)


@pytest.mark.parametrize(("result", "read"), [(0, "—"), (82, "82")])
def test_a_formula_that_is_stored_as_zero(tmp_path, result, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for line, values in enumerate((HEADER, *ROWS)):
            sheet.write_row(line, 0, values)
        sheet.write_formula("D3", "=D2+2", None, result)
    document = read_document(tmp_path / "a.xlsx")
    assert body(document.tables[0]) == SOUND.replace("82", read)
    assert ("recalculate" in said(document)) == (not result)


def test_a_ratio_too_large_for_a_time(tmp_path):
    path = book_with(
        tmp_path / "a.xlsx", workbooks.ratios("h:mm", time(1, 10), time(1, 50), time(1, 10)), change(B5=140 / 1440)
    )
    assert body(read_document(path).tables[0]) == workbooks.with_ratios("1:10", "1:50", "1:10", "1:80")


def test_notes_under_each_table_of_a_sheet(tmp_path):
    rows = [*ROWS, ["* With a fan only."], ["1)", "At an ambient of 20 °C"], [], ["AC series"], HEADER, *ROWS]
    first, second = read_document(book_with(tmp_path / "a.xlsx", rows=[*rows, ["Values are for oil."]])).tables
    assert first.notes == (Note("With a fan only.", "*"), Note("At an ambient of 20 °C", "1"))
    assert (body(first), second.caption, second.notes) == (
        SOUND,
        ("Sheet", "AC series"),
        (Note("Values are for oil."),),
    )


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (0.00001, "General", "0.00001"),
        (2.675, "0.00", "2.68"),
        (0.5, "#.##", "0.5"),
        (5, "0.##", "5"),
        (5, "0.", "5"),
        (10, '0":1"', "10:1"),
        (7.5, '"i = "General', "i = 7.5"),
        (5, "[$-804]0.00_ ", "5.00"),
        (5, "G/通用格式", "5"),
        (5, '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-', "5.00"),
        (0, '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-', "-"),
        (-20, "0;(0)", "(20)"),
        (-20, '0" °C"', "-20 °C"),
        (1450, '[>=1000]0.0," kNm";0" Nm"', "1.5 kNm"),
        (950, '[>=1000]0.0," kNm";0" Nm"', "950 Nm"),
        (1450, "0.00E+00", "1.45E+03"),
        (0.375, "# ?/8", "3/8"),
        (25, "\\Ø0\\ \\k\\6", "Ø25 k6"),
        (5010, "00\\-00", "50-10"),
        (5, "@", "5"),
    ],
)
def test_number_formats(tmp_path, value, code, text):
    path = book_with(tmp_path / "a.xlsx", change(D2=workbooks.shown(value, code)))
    assert read_document(path).tables[0].texts[1][3] == text


def ods(path, rows):
    names = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml", f"<office:x {names}><table:table table:name='S'>{rows}</table:table></office:x>"
        )
    return path


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (1450, "1.450", "1450"),
        (1.45, "1,450", "1.45"),
        (1450.5, "1 450,5", "1450.5"),
        (0.885, "88,5 %", "88.5 %"),
        (7.5, None, "7.5"),
    ],
)
def test_an_ods_number_in_its_writers_locale(tmp_path, value, shown, text):
    note = "<office:annotation><text:p>was 99</text:p></office:annotation>"
    cell = f"<table:table-cell office:value-type='float' office:value='{value}' table:number-columns-repeated='2'>"
    cell += f"{note}{f'<text:p>{shown}</text:p>' * bool(shown)}</table:table-cell>"
    rows = f"<table:table-row table:number-rows-repeated='2'>{cell}</table:table-row>"
    blanks = "<table:table-row table:number-rows-repeated='1048000'><table:table-cell/></table:table-row>"
    assert read_document(ods(tmp_path / "a.ods", rows + blanks)).tables[0].texts == [[text] * 2] * 2


def test_a_workbook_with_nothing_visible_says_why(tmp_path):
    with pytest.raises(GearcatError, match=r"(?s)a\.xlsx: holds no table.*skipped hidden sheets: 'hidden sheet'"):
        read_document(workbooks.write(tmp_path / "a.xlsx", ["hidden sheet"]))

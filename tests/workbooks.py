"""A workbook with a sheet for each way that what is stored can differ from what is shown.

cases/files/faults.xls and faults.ods are this workbook as LibreOffice saves it. After a change, make them again:
`python -m tests.workbooks faults.xlsx`, then `soffice --headless --convert-to xls faults.xlsx`, and so for ods.
"""

import sys
from datetime import date, time, timedelta

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.styles.colors import Color

HEADER = ["Model", "Ratio", "P1 (kW)", "T2 (Nm)"]
ROWS = [["AB50", 10, 1.33, 80], [None, 15, 0.94, 82], ["AB63", 10, 2.42, 145], [None, 20, 1.29, 144]]
SOUND = "AB50;10;1.33;80 / ;15;0.94;82 / AB63;10;2.42;145 / ;20;1.29;144"
STRUCK, WHITE = Font(strike=True), Font(color="FFFFFF")


def change(*steps, **cells):
    """Each keyword names a cell, or a range as `A2_D2`, and gives its value, font, fill, or a dict of attributes."""

    def apply(sheet):
        for name, wanted in cells.items():
            first, _, last = name.partition("_")
            kind = {Font: "font", PatternFill: "fill"}.get(type(wanted), "value")
            for cell in (cell for row in sheet[f"{first}:{last or first}"] for cell in row):
                for attribute, value in (wanted if isinstance(wanted, dict) else {kind: wanted}).items():
                    setattr(cell, attribute, value)
        for step in steps:
            step(sheet)

    return apply


def row(number, **attributes):
    return lambda sheet: [setattr(sheet.row_dimensions[number], *pair) for pair in attributes.items()]


def hide_columns(first, last):
    return lambda sheet: sheet.column_dimensions.group(first, last, hidden=True)


def merge(area):
    return lambda sheet: sheet.merge_cells(area)


def shown(value, code):
    return {"value": value, "number_format": code}


def ratios(code, *values):
    return change(**{f"B{line}": shown(value, code) for line, value in enumerate(values, 2)})


def rich(before, text, after="", **font):
    return CellRichText([part for part in (before, TextBlock(InlineFont(**font), text), after) if part])


def solid(colour):
    return PatternFill("solid", fgColor=colour)


def strike_where(formula):
    return lambda sheet: sheet.conditional_formatting.add("A2:D5", FormulaRule(formula=[formula], font=STRUCK))


def with_ratios(*texts):
    return "AB50;{};1.33;80 / ;{};0.94;82 / AB63;{};2.42;145 / ;{};1.29;144".format(*texts)


DASHED = SOUND.replace("82", "—")
# The change, the rows under the header, and what the warning says.
FAULTS = {
    "hidden sheet": (lambda sheet: setattr(sheet, "sheet_state", "hidden"), None, "hidden sheets"),
    "very hidden sheet": (lambda sheet: setattr(sheet, "sheet_state", "veryHidden"), None, "hidden sheets"),
    "hidden row": (row(3, hidden=True), SOUND.replace(" / ;15;0.94;82", ""), "hidden rows"),
    "flat row": (row(3, height=0.75), SOUND.replace(" / ;15;0.94;82", ""), "hidden rows"),
    "hidden head of a block": (row(4, hidden=True), SOUND.replace("10;2.42;145 / ;", ""), "hidden rows"),
    "hidden head of a merge": (
        change(merge("A4:A5"), row(4, hidden=True)),
        SOUND.replace("10;2.42;145 / ;", ""),
        "hidden rows",
    ),
    "hidden columns": (hide_columns("B", "C"), "AB50;;;80 / ;;;82 / AB63;;;145 / ;;;144", "hidden columns"),
    "struck value": (change(D3=STRUCK), DASHED, "struck-through text: '82'"),
    "struck part": (change(D3=rich("", "95", " 82", strike=True)), SOUND, "struck-through text: '95'"),
    "struck row": (change(A5_D5=STRUCK), SOUND.replace(" / ;20;1.29;144", ""), "struck-through"),
    "struck model": (change(A4=STRUCK), "AB50;10;1.33;80 / ;15;0.94;82", "struck-through text: 'AB63'"),
    "struck by a rule": (strike_where("$B2=20"), SOUND.replace(" / ;20;1.29;144", ""), "struck-through"),
    "white value": (change(D3=WHITE), DASHED, "colour of its background: '82'"),
    "white by theme": (change(D3=Font(color=Color(theme=0))), DASHED, "colour of its background"),
    "white by format": (change(D3=shown(82, "[White]0")), DASHED, "colour of its background"),
    "white part": (change(D3=rich("82", "5", color="FFFFFF")), SOUND, "colour of its background: '5'"),
    "white repeats": (change(A3={"value": "AB50", "font": WHITE}), SOUND, "colour of its background"),
    "white model": (change(A4=WHITE), "AB50;10;1.33;80 / ;15;0.94;82", "colour of its background"),
    "blacked out": (change(D3={"font": Font(color="000000"), "fill": solid("000000")}), DASHED, "colour of its"),
    "white on blue": (change(A1_D2={"font": WHITE, "fill": solid("1F4E79")}), SOUND, None),
    "format that hides": (change(D3=shown(82, ";;;")), DASHED, "hidden text: '82'"),
    "error value": (change(D3="=1/0"), DASHED, "error values|never calculated"),
    "raised digit": (change(D3=rich("82", "1", vertAlign="superscript")), SOUND.replace("82", "82<sup>1</sup>"), None),
    "fractions": (ratios("# ?/??", 1 / 10, 1 / 15, 7.5, 1 / 20), with_ratios("1/10", "1/15", "7.5", "1/20"), None),
    "literals": (ratios('"1/"0', 10, 15, 10, 20), with_ratios("1/10", "1/15", "1/10", "1/20"), None),
    "zeros": (change(A2=shown(50, '"AB"000')), SOUND.replace("AB50", "AB050"), None),
    "rounded": (change(C2=shown(1.3299, "0.00"), D2=shown(80400, "0,")), SOUND, None),
    "thousands": (change(D4=shown(1450, "#,##0"), C4=shown(2.42, "0.000")), SOUND.replace("145", "1450"), None),
    "per cent": (change(C2=shown(0.88, "0%")), SOUND.replace("1.33", "88%"), None),
    "dates": (
        ratios("d-mmm", date(2025, 1, 10), date(2025, 1, 15), date(2025, 10, 1), date(1950, 1, 1)),
        with_ratios("1/10", "1/15", "1/10", "1/50"),
        "read as ratios",
    ),
    "times": (
        ratios("[h]:mm", time(10, 1), time(1, 15), timedelta(hours=30, minutes=1), time(20, 1)),
        with_ratios("10:1", "1:15", "30:1", "20:1"),
        "read as ratios",
    ),
    "a decimal made a date": (
        change(C2=shown(date(2025, 5, 1), "d-mmm")),
        SOUND.replace("1.33", "2025-05-01"),
        "cannot use dates",
    ),
    "styled blanks": (change(AZ900=solid("FFFF00"), E1_H5=solid("FFFF00")), SOUND, None),
}


def write(path, names=tuple(FAULTS)):
    book = openpyxl.Workbook()
    book.active.append(["Ratings of the AB series"])
    for name in names:
        sheet = book.create_sheet(name)
        for values in (HEADER, *ROWS):
            sheet.append(values)
        FAULTS[name][0](sheet)
    book.save(path)
    return path


if __name__ == "__main__":
    write(sys.argv[1])

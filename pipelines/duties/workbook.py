"""Writes a project's selections as a workbook."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import xlsxwriter
from rich.cells import cell_len
from xlsxwriter.exceptions import FileCreateError

from pipelines.duties.listing import Listing
from pipelines.duties.outcomes import Outcome
from schemas.errors import GearcatError
from selection import Candidate, Selection
from selection.method.working import ASK

RUNNERS_UP = 2
# In characters. Longer text is cut off by the next cell, and shows in full when its own is selected.
WIDEST_COLUMN = 60

Cells = Sequence[str | float | None]

_UNIT = ["verdict", "margin", "governing", "catalogue", "output r/min", "speed error", "cooling", "weight kg", "motor"]
_WORDS = ["ask the maker", "warnings", "maker's notes"]


def _unit(one: Candidate) -> Cells:
    speed, motor = [round(one.n2_rpm, 2), one.speed_error], str(one.motor or "")
    return [one.verdict, one.margin, one.governing, one.catalogue, *speed, one.cooling_needed, one.weight_kg, motor]


def _words(one: Candidate) -> Cells:
    asks = [warning for warning in one.warnings if warning.startswith(ASK)]
    return [" ".join(asks), " ".join(warning for warning in one.warnings if warning not in asks), " ".join(one.notes)]


def _duty(selection: Selection) -> Cells:
    duty = selection.duty
    return [duty.power_kw, duty.torque_nm, duty.n1, round(duty.n1 / duty.output_speed, 2)]


def _choice(one: Outcome) -> Cells:
    selection, blank = one.selection, [None] * (len(_UNIT) + 2 * RUNNERS_UP + len(_WORDS))
    if selection is None:
        return [None] * 4 + ["bad row", *blank, one.error]
    if not selection.candidates:
        nearest = (f"{rejection.model or rejection.series}: {rejection.reason}" for rejection in selection.rejected[:3])
        return [*_duty(selection), "nothing fits", *blank, ". ".join(nearest), ", ".join(selection.assumptions)]
    best, *others = selection.candidates
    seconds: list[str | float | None] = []
    for other in others[:RUNNERS_UP]:
        seconds += [other.model + " (unverified)" * (other.verdict != "pass"), other.margin]
    seconds += [None] * (2 * RUNNERS_UP - len(seconds))
    return [
        *_duty(selection),
        best.model,
        *_unit(best),
        *seconds,
        *_words(best),
        None,
        ", ".join(selection.assumptions),
    ]


def write_workbook(path: Path, found: Sequence[Outcome], listing: Listing) -> None:
    own, tags = listing.other_headings, listing.other_headings[:1]
    seconds = [name for at in range(RUNNERS_UP) for name in (f"runner-up {at + 1}", f"margin {at + 1}")]
    duty = ["power kW", "torque N·m", "input r/min", "ratio"]
    choices = (
        ["row", *own, *duty, "choice", *_UNIT, *seconds, *_WORDS, "problem", "assumed"],
        ([one.entry.row, *one.entry.others.values(), *_choice(one)] for one in found),
    )
    everything = (
        ["row", *tags, "rank", "model", *_UNIT, "ask the maker"],
        (
            [one.entry.row, *(one.entry.others[tag] for tag in tags), rank, unit.model, *_unit(unit), _words(unit)[0]]
            for one in found
            for rank, unit in enumerate(one.selection.candidates if one.selection else (), 1)
        ),
    )
    try:
        with xlsxwriter.Workbook(path) as book:
            _write_sheet(book, "choices", *choices)
            _write_sheet(book, "candidates", *everything)
    except FileCreateError as error:
        raise GearcatError(
            f"{path}: cannot be written. Close it if a spreadsheet has it open, or give --out."
        ) from error


def _write_sheet(book: xlsxwriter.Workbook, name: str, headings: Sequence[str], rows: Iterable[Cells]) -> None:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    percent, signed = (book.add_format({"num_format": form}) for form in ("0%", "+0.0%;-0.0%;0.0%"))
    forms = [percent if one.startswith("margin") else signed if one == "speed error" else None for one in headings]
    widths, line = [cell_len(heading) + 2 for heading in headings], 0
    for col, heading in enumerate(headings):
        sheet.write_string(0, col, heading, bold)
    for line, row in enumerate(rows, 1):
        for col, value in enumerate(row):
            if isinstance(value, str) and value:  # always as text, never as a formula or a link
                sheet.write_string(line, col, value)
                widths[col] = max(widths[col], len(value) if value.isascii() else cell_len(value[:WIDEST_COLUMN]))
            elif isinstance(value, int | float):
                sheet.write_number(line, col, value, forms[col])
    for col, width in enumerate(widths):
        sheet.set_column(col, col, min(width, WIDEST_COLUMN) + 1)
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, line, len(headings) - 1)

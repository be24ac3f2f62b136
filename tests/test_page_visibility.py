"""Only what a PDF page shows is read, and a warning says what was skipped."""

import csv
import ctypes
import re
from pathlib import Path

import pypdfium2 as pdfium
import pypdfium2.raw as raw
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from benchmarks.pdf import ratings_in
from pipelines.read.files import read_document
from pipelines.read.pages import page as page_module
from tests.page_styles import as_image, write
from tests.pdfs import write_pdf

CASES = Path(__file__).parent / "pages"
ROWS = [
    ["Model", "Ratio", "Power kW", "Torque Nm"],
    *([f"WG{size}", str(i), f"{size / i / 4:.2f}", str(size + i + 20)] for size in (50, 63) for i in (10, 20, 40)),
]


def at(row, col):
    return 60 + 90 * col, 700 - 20 * row


def table(canvas, but=()):
    for r, row in enumerate(ROWS):
        for c, text in enumerate(row):
            if (r, c) not in but:
                write(canvas, *at(r, c), text, 10)


def read(tmp_path, *steps):
    def page(canvas):
        for step in steps:
            canvas.saveState()
            step(canvas)
            canvas.restoreState()

    found = read_document(write_pdf(tmp_path / "a.pdf", page))
    return [table.texts for table in found.tables], " ".join(found.warnings)


def old_value(colour="black", mode=0, alpha=1):
    def step(canvas):
        canvas.setFillColor(colour, alpha)
        canvas.setFont("Helvetica", 10)
        canvas.drawString(*at(1, 3), "86", mode=mode)

    return step


def patch(colour="white", alpha=1):
    def step(canvas):
        canvas.setFillColor(colour, alpha)
        canvas.rect(at(1, 3)[0] - 2, at(1, 3)[1] - 3, 30, 14, stroke=0, fill=1)

    return step


def clipped(canvas):
    path = canvas.beginPath()
    path.rect(0, 0, 10, 10)
    canvas.clipPath(path, stroke=0)
    old_value()(canvas)


def picture_patch(canvas):
    canvas.drawImage(ImageReader(Image.new("RGB", (8, 8), "white")), at(1, 3)[0] - 2, at(1, 3)[1] - 3, 30, 14)


def in_a_form(canvas):
    canvas.beginForm("old")
    old_value()(canvas)
    canvas.endForm()
    canvas.doForm("old")


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        ([old_value("white")], "invisible"),
        ([old_value(mode=3)], "invisible"),
        ([old_value(alpha=0)], "invisible"),
        ([patch("#ccddee"), old_value("#ccddee")], "invisible"),
        ([old_value(), patch()], "covered"),
        ([old_value(), patch("yellow")], "covered"),
        ([old_value(), picture_patch], "covered"),
        ([in_a_form, patch()], "covered"),
        ([clipped], "clipped"),
    ],
)
def test_an_old_value_under_the_new_one(tmp_path, steps, said):
    tables, warnings = read(tmp_path, *steps, table)
    assert tables == [ROWS] and said in warnings and "page 1 ('86')" in warnings


def test_one_digit_typed_over(tmp_path):
    def mended(canvas):
        x, y = at(1, 3)
        canvas.setFillColor("white")
        canvas.rect(x + 5.5, y - 2, 6, 11, stroke=0, fill=1)
        canvas.setFillColor("black")
        write(canvas, x + 5.56, y, "0", 10)

    assert read(tmp_path, lambda canvas: table(canvas, but=[(1, 3)]), old_value(), mended)[0] == [ROWS]


def test_a_number_cut_short_is_left_out_whole(tmp_path):
    def cut(canvas):
        path = canvas.beginPath()
        path.rect(0, 0, at(6, 3)[0] + 11, 800)
        canvas.clipPath(path, stroke=0)
        write(canvas, *at(6, 3), "123", 10)

    tables, warnings = read(tmp_path, lambda canvas: table(canvas, but=[(6, 3)]), cut)
    assert tables == [[*ROWS[:6], [*ROWS[6][:3], ""]]] and "clipped" in warnings


def test_what_shows_is_kept_with_no_warning(tmp_path):
    def white_on_dark(canvas):
        canvas.setFillColor("navy")
        canvas.roundRect(50, 694, 380, 18, 4, stroke=0, fill=1)
        canvas.setFillColor("white")
        for c, text in enumerate(ROWS[0]):
            write(canvas, *at(0, c), text, 10)

    def underlined(canvas):
        canvas.line(at(2, 3)[0], at(2, 3)[1] - 1.5, at(2, 3)[0] + 11, at(2, 3)[1] - 1.5)

    def body(canvas):
        table(canvas, but=[(0, c) for c in range(4)])

    assert read(tmp_path, white_on_dark, body, patch("yellow", 0.4), underlined) == ([ROWS], "")


@pytest.mark.parametrize("angle", [0, 8, 30, 90, 215, 315])
@pytest.mark.parametrize(("size", "colour", "alpha"), [(44, "#cccccc", 1), (30, "red", 0.25), (11, "#bbbbbb", 1)])
def test_watermarks(tmp_path, angle, size, colour, alpha):
    def mark(canvas):
        canvas.translate(246, 641)
        canvas.rotate(angle)
        canvas.setFillColor(colour, alpha)
        canvas.setFont("Helvetica", size)
        canvas.drawCentredString(0, 0, "ACME 400-820-1688")

    tables, warnings = read(tmp_path, mark, table)
    assert tables == [ROWS] and "watermark" in warnings


def test_grey_figures_under_a_watermark_are_kept(tmp_path):
    def grey(canvas):
        canvas.setFillColor("#777777")
        table(canvas)

    def mark(canvas):
        canvas.setFillColor("#dddddd")
        write(canvas, 70, 630, "DRAFT 2024", 60)

    assert read(tmp_path, grey, mark)[0] == [ROWS]


def struck_value(canvas):
    table(canvas, but=[(1, 3)])
    x, y = at(1, 3)
    write(canvas, x, y, "86  80", 10)
    canvas.line(x - 1, y + 3.4, x + 12, y + 3.4)


def struck_row(canvas):
    table(canvas)
    canvas.line(55, at(6, 0)[1] + 3.4, 380, at(6, 0)[1] + 3.4)


@pytest.mark.parametrize("is_scan", [False, True])
@pytest.mark.parametrize(("page", "rows"), [(struck_value, ROWS), (struck_row, ROWS[:6])])
def test_struck_text(tmp_path, page, rows, is_scan):
    path = write_pdf(tmp_path / "a.pdf", page)
    found = read_document(as_image(path, suffix=".png") if is_scan else path)
    assert [table.texts for table in found.tables] == [rows] and "struck-through" in found.warnings[0]


def test_a_rule_through_a_label_between_two_rows_strikes_nothing(tmp_path):
    def page(canvas):
        table(canvas, but=[(r, 0) for r in range(1, 7)])
        for r in (1, 3, 5):
            write(canvas, 60, at(r, 0)[1] - 10, f"WG{r}0", 10)
        for r in range(7):
            canvas.line(55, at(r, 0)[1] - 6.5, 400, at(r, 0)[1] - 6.5)

    (rows,), warnings = read(tmp_path, page)
    assert [row[0] for row in rows if row[0]] == ["Model", "WG10", "WG30", "WG50"] and not warnings


def test_a_reviewers_strike_out(tmp_path):
    document = pdfium.PdfDocument(write_pdf(tmp_path / "a.pdf", table))
    page, y = document[0], at(6, 0)[1]
    note = raw.FPDFPage_CreateAnnot(page, raw.FPDF_ANNOT_STRIKEOUT)
    raw.FPDFAnnot_SetRect(note, ctypes.byref(raw.FS_RECTF(58, y + 9, 350, y - 2)))
    raw.FPDFAnnot_AppendAttachmentPoints(note, raw.FS_QUADPOINTSF(58, y + 9, 350, y + 9, 58, y - 2, 350, y - 2))
    raw.FPDFPage_CloseAnnot(note)
    document.save(tmp_path / "b.pdf")
    found = read_document(tmp_path / "b.pdf")
    assert found.tables[0].texts == ROWS[:6] and "struck-through" in found.warnings[0]


def test_a_layer_that_is_switched_off(tmp_path):
    cells = "".join(
        f"BT /F 10 Tf {x} {y} Td ({ROWS[r][c]}) Tj ET\n" for r in range(7) for c in range(4) for x, y in [at(r, c)]
    )
    (tmp_path / "a.pdf").write_text(
        "%PDF-1.5\n1 0 obj<</Type/Catalog/Pages 2 0 R/OCProperties<</OCGs[5 0 R]/D<</OFF[5 0 R]>>>>>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 800 800]/Contents 4 0 R/Resources<</Properties<</Old 5 0 R>>"
        "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>endobj\n"
        f"4 0 obj<<>>stream\n/OC /Old BDC BT /F 10 Tf 330 680 Td (708) Tj ET EMC\n{cells}endstream endobj\n"
        "5 0 obj<</Type/OCG/Name(inches)>>endobj\ntrailer<</Root 1 0 R>>"
    )
    found = read_document(tmp_path / "a.pdf")
    assert found.tables[0].texts == ROWS and "invisible" in found.warnings[0]


@pytest.mark.parametrize("is_under", [False, True])
def test_the_text_layer_of_a_scan_counts(tmp_path, monkeypatch, is_under):
    monkeypatch.setattr(page_module, "has_ocr", lambda: False)
    image = str(as_image(write_pdf(tmp_path / "scan.pdf", table), suffix=".png"))

    def scan(canvas):
        canvas.drawImage(image, 0, 0, 800, 800, preserveAspectRatio=True, anchor="n")

    def layer(canvas):
        canvas.addLiteral("3 Tr")
        table(canvas)

    assert read(tmp_path, *([table, scan] if is_under else [scan, layer])) == ([ROWS], "")


def test_figures_alone_in_a_private_use_font(tmp_path, monkeypatch):
    pdfmetrics.registerFont(TTFont("Vera", "Vera.ttf"))

    def page(canvas):
        canvas.setPageCompression(0)
        table(canvas, but=[(r, 3) for r in range(1, 7)])
        for r in range(1, 7):
            write(canvas, *at(r, 3), ROWS[r][3], 10, "Vera")

    path = write_pdf(tmp_path / "a.pdf", page)
    data, count = re.subn(rb"(<3\d>) <003(\d)>", rb"\1 <E03\2>", path.read_bytes())
    path.write_bytes(data)
    assert count == 10 and read_document(path).tables[0].texts == ROWS
    monkeypatch.setattr(page_module, "has_ocr", lambda: False)
    assert "some words on page 1 could not be read" in read_document(path).warnings[0]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("level-watermark", "watermark"),
        ("outside-cropbox", "outside the visible page"),
        ("struck-rows", "struck-through"),
        ("whited-out-old-value", "covered"),
        ("private-use-font", ""),
    ],
)
def test_the_cases_from_bug_reports(name, said):
    path = CASES / f"{name}.pdf"
    with path.with_suffix(".csv").open(encoding="utf-8") as stream:
        wanted = {
            (r["series"], r["size"], float(r["ratio"]), float(r["n1_rpm"]), r["quantity"]): float(r["value"])
            for r in csv.DictReader(stream)
        }
    assert ratings_in(path) == pytest.approx(wanted) and said in " ".join(read_document(path).warnings)

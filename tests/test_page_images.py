"""Symbols, scripts and blemishes on page images."""

from pathlib import Path

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from benchmarks.ocr import Scan, misread
from pipelines.read.files import read_document
from pipelines.read.pages.engines import has_cyrillic
from pipelines.read.pages.scanned import words
from tests.page_styles import as_image, look, place
from tests.pdfs import write_pdf
from tests.support import SHARED, lacking, needs_shared

FONT = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
RUSSIAN = [
    ["Типоразмер", "Передаточное число i", "Крутящий момент T2, Н·м", "Мощность P1, кВт", "η"],
    *([model, "10", "105", "2,1", "0,88"] for model in ("Ч-80", "Ц2У-100", "NMRV 063", "3МП-40")),
]


def russian_page(tmp_path):
    if not FONT.exists():
        lacking("the DejaVu fonts")
    pdfmetrics.registerFont(TTFont("DejaVu", FONT))
    style = [("FONT", (0, 0), (-1, -1), "DejaVu", 8), *look("grid", 1)]
    return as_image(write_pdf(tmp_path / "a.pdf", lambda canvas: place(canvas, RUSSIAN, style)), 200, ".png")


def test_cyrillic(tmp_path):
    if not has_cyrillic():
        lacking("Tesseract with its Russian data")
    assert read_document(russian_page(tmp_path)).tables[0].texts == RUSSIAN


def test_without_tesseract_a_warning_names_it(tmp_path, monkeypatch):
    monkeypatch.setattr(words, "has_cyrillic", lambda: False)
    found = read_document(russian_page(tmp_path))
    assert "tesseract-ocr-rus" in found.warnings[0] and found.tables[0].texts[0][-1] == "η"


@pytest.mark.parametrize("is_scan", [False, True])
@pytest.mark.parametrize("style", ["grid", "white rules"])
def test_subscripts_stay_with_their_symbols(tmp_path, style, is_scan):
    symbols = [
        "i<sub>N</sub>",
        "n<sub>1</sub>",
        "M<sub>N2</sub>",
        "P<sub rise=2>therm</sub>",
        "l<sub>1</sub>",
        "c",
        "H",
        "min<sup>-1</sup>",
    ]
    font = ParagraphStyle("head", fontSize=8, textColor="black" if style == "grid" else "white")
    rows = [
        [Paragraph(symbol, font) for symbol in symbols],
        *([str(17 * r + 11 * c) for c in range(1, 9)] for r in range(4)),
    ]
    path = write_pdf(tmp_path / "a.pdf", lambda canvas: place(canvas, rows, look(style, 1), widths=45))
    (table,) = read_document(as_image(path, 200) if is_scan else path).tables
    assert table.texts == [["iN", "n1", "MN2", "Ptherm", "l1", "c", "H", "min⁻¹"], *rows[1:]]


@needs_shared
def test_a_page_with_a_drawing_and_two_tables_ruled_in_white():
    shafts, housings = read_document(SHARED / "outside/makers/files/flender_dimensions.webp").tables
    assert " ".join(shafts.texts[2]) == " iN d1 l1 l3 G1 G3 A1 A2 A3 A4 B1 B2 d6"
    assert " ".join(housings.texts[1]) == " a b c c1 D5 E e2 g H h<sup>1)</sup> h5 m1 m3 n1 n2 n3 n4 s"
    assert "Type H2" in housings.page_header and [note.mark for note in housings.notes] == ["1)"]


def test_a_heavy_comma_is_no_subscript():
    if not FONT.exists():
        lacking("the DejaVu fonts")
    scan = Scan([["1,4", "1,300", "21,7"]] * 4, (str(FONT.with_name("DejaVuSansMono-Bold")),) * 2, dpi=300)
    assert misread(scan, scan.image()) == {}

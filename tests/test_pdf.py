"""PDFs and page images."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pypdfium2 as pdfium
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Table

from benchmarks.pdf import ratings_in, right_on_scan, right_values
from pipelines.normalise.second_opinion import QUICKEST_FIRST, best_readings
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.cache import Cache
from pipelines.read.files import read_document
from pipelines.read.pages import document, page, second_opinion
from pipelines.read.pages.second_opinion import other_readings
from pipelines.recipes.recipe import Recipe
from schemas.errors import GearcatError
from tests.page_styles import rendered
from tests.pdfs import CAPTION, draw, expected, power, rating_rows, torque, write_pdf
from tests.support import SHARED, as_json, gearcat, land, needs_shared, put, query, read_file

SUITES = SHARED / "outside" / "pdf-tables"


def scan_of(pdf, path, turn=0):
    rendered(pdf, 200).rotate(turn, expand=True, fillcolor="white").save(path)
    return path


@pytest.mark.parametrize("rules", ["all", "across", "none"])
@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_tables_are_read_however_ruled_and_turned(tmp_path, rules, turn):
    assert read_file(write_pdf(tmp_path / "a.pdf", rating_rows(), rules=rules, turn=turn)) == expected()


@pytest.mark.parametrize("rotation", [90, 180, 270])
def test_a_rotated_page(tmp_path, rotation):
    source = pdfium.PdfDocument(write_pdf(tmp_path / "a.pdf", rating_rows()))
    source[0].set_rotation(rotation)
    source.save(tmp_path / "b.pdf")
    assert read_file(tmp_path / "b.pdf") == expected()


@pytest.mark.parametrize("rules", ["all", "across", "none"])
def test_stacked_values(tmp_path, rules):
    caption = "KRX 减速机 额定输入功率 P1 (kW) 额定输出扭矩 T2 (N·m)"
    path = write_pdf(tmp_path / "a.pdf", rating_rows(stacked=True), caption=caption, rules=rules)
    assert read_file(path) == expected(p1_kw=power, t2_nm=torque)


def test_a_table_continues_on_the_next_page_without_its_header(tmp_path):
    def rest(canvas):
        draw(canvas, rating_rows((50, 63))[2:], caption="")

    assert read_file(write_pdf(tmp_path / "a.pdf", rating_rows(), rest)) == expected((10, 20, 40, 50, 63))


def test_two_tables_on_a_page_keep_their_own_captions(tmp_path):
    def both(canvas):
        draw(canvas, rating_rows())
        draw(canvas, rating_rows(), caption=CAPTION.replace("KRX", "LMY"), top=380)

    found = ratings_in(write_pdf(tmp_path / "a.pdf", both))
    assert found == {(series, *key): value for series in ("KRX", "LMY") for key, value in expected().items()}


@pytest.mark.parametrize("bold", [False, True])
def test_doubled_glyphs_count_once_and_doubled_digits_twice(tmp_path, bold):
    rows = [["Size", "Ratio", "T2 Nm"], ["11", "10", "1100"], ["22", "100", "2200"], ["33", "111", "3000"]]
    assert read_document(write_pdf(tmp_path / "a.pdf", rows, bold=bold)).tables[0].texts == rows


def test_a_footnote_mark_is_no_digit(tmp_path):
    rows = rating_rows()
    rows[2][3] += "^1"
    rows[4][4] += "^2)"
    rows[5][2] += "*"
    assert read_file(write_pdf(tmp_path / "a.pdf", rows)) == expected()


def test_each_second_opinion_reads_the_same_part_of_the_page(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", rating_rows())
    (own,) = read_document(path).tables
    plumber, lattice, stream = (other_readings(path, [own], way)[0][0] for way in QUICKEST_FIRST)
    assert plumber.texts == lattice.texts == own.texts and stream.texts[-1] == own.texts[-1]
    for other in (plumber, lattice):
        cell, text = other.rows[-1][-1].box, own.rows[-1][-1].box
        assert cell[0] < text[0] < text[2] < cell[2] and cell[1] < text[1] < text[3] < cell[3]


def test_only_a_reading_that_loses_cells_gives_way_to_a_second_opinion(tmp_path, monkeypatch):
    path, cache = write_pdf(tmp_path / "a.pdf", rating_rows((5, 8)), rating_rows()), Cache(tmp_path / "kept")
    found, asked, grids = read_document(path), [], second_opinion._grids
    monkeypatch.setattr(second_opinion, "_grids", lambda *question: asked.append(question[1:3]) or grids(*question))
    sound, own = found.tables
    rows = (*own.rows[:2], *((*row[:-2], *(replace(c, text="1.2.3") for c in row[-2:])) for row in own.rows[2:]))
    damaged = replace(found, tables=(sound, replace(own, rows=rows)))
    for _ in range(2):  # the second time, the opinion is at hand
        first, best = best_readings(path, damaged, Recipe(), vocabulary_with(), cache).tables
        assert (first, best.texts, asked) == (sound, own.texts, [("pdfplumber", 2)])


def test_a_table_whose_keys_are_on_the_facing_page_is_not_in_doubt(tmp_path, monkeypatch):
    def rated(size, ratio):
        return [str(torque(size, ratio, 1500)), f"{power(size, ratio, 1500):.2f}"]

    left = [["n1 rpm", "Ratio i", "KRX80", None], [None, None, "T2 Nm", "P1 kW"]]
    right = [["KRX100", None, "KRX125", None], ["T2 Nm", "P1 kW"] * 2]
    for ratio in (5, 10, 20, 40):
        left.append(["1500", str(ratio), *rated(80, ratio)])
        right.append([*rated(100, ratio), *rated(125, ratio)])
    monkeypatch.delattr(second_opinion, "other_readings")
    found = read_file(write_pdf(tmp_path / "a.pdf", left, right, caption="KRX series"))
    assert found["125", 20, 1500, "p1_kw"] == power(125, 20, 1500)


def test_second_opinions_from_the_workers_come_back_to_their_tables(tmp_path):
    tables = read_document(path := write_pdf(tmp_path / "a.pdf", rating_rows((5, 8)), rating_rows())).tables
    assert [own.texts for (own,) in other_readings(path, tables, "pdfplumber")] == [table.texts for table in tables]


def test_a_finding_has_its_page_and_a_crop(tmp_path):
    rows = rating_rows()
    rows[4][4] = f"{power(125, 20, 1500) * 10:.1f}"
    write_pdf(tmp_path / "krx.pdf", lambda canvas: canvas.drawString(99, 99, "Our range"), rows)
    gearcat(tmp_path, "ingest", "krx.pdf", "--catalogue", "krx", "--edition", "1", here=True)
    (suspect,) = query(tmp_path, "FROM facts JOIN cells USING (table_id, page, line, col) WHERE status = 'suspect'")
    assert (suspect["page"], suspect["size"], suspect["suggested"]) == (2, "125", power(125, 20, 1500))
    assert (
        suspect["x0"] < (60 + 4.5 * 62) / 800 < suspect["x1"] and suspect["y0"] < (100 + 4.5 * 26) / 800 < suspect["y1"]
    )
    assert 'src="data:image/' in (tmp_path / "warehouse/report/index.html").read_text("utf-8")


def test_tables_gives_a_merged_cell_once_and_draws_the_grid(tmp_path):
    write_pdf(tmp_path / "a.pdf", rating_rows())
    (table,) = as_json(tmp_path, "tables", "a.pdf", "--draw", "grids")
    assert (table["page"], table["caption"]) == (1, CAPTION)
    assert table["rows"] == [[text or "" for text in row] for row in rating_rows()]
    (picture,) = (tmp_path / "grids").iterdir()
    assert any(len(set(colour[:3])) > 1 for _, colour in Image.open(picture).convert("RGB").getcolors(2**24))


def test_encrypted_and_truncated_files_say_so(tmp_path):
    with pytest.raises(GearcatError, match=r"locked\.pdf: is encrypted"):
        read_document(write_pdf(tmp_path / "locked.pdf", rating_rows(), encrypt="secret"))
    (tmp_path / "cut.pdf").write_bytes(write_pdf(tmp_path / "a.pdf", rating_rows()).read_bytes()[:900])
    with pytest.raises(GearcatError, match=r"cut\.pdf: is a corrupt or truncated PDF"):
        read_document(tmp_path / "cut.pdf")


def test_one_bad_page_does_not_lose_the_rest(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", rating_rows((5,)), rating_rows())
    path.write_bytes(path.read_bytes().replace(b"/Kids [ 3 0 R", b"/Kids [ 0 0 R"))
    assert read_file(path) == expected()
    assert "page 1 could not be read" in read_document(path).warnings[0]


def test_pages_spread_over_workers_come_back_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "FEWEST_FOR_WORKERS", 2)
    path = write_pdf(tmp_path / "a.pdf", *(rating_rows((ratio,)) for ratio in range(5, 25)))
    assert [(t.page, t.texts[2][0]) for t in read_document(path).tables] == [(n, str(n + 4)) for n in range(1, 21)]


@pytest.mark.parametrize(
    ("name", "turn"), [("a.png", 0), ("a.jpg", 1.5), ("a.webp", 90), ("a.tiff", 0), ("b.pdf", 180)]
)
def test_scans_are_read(tmp_path, name, turn):
    assert read_file(scan_of(write_pdf(tmp_path / "a.pdf", rating_rows()), tmp_path / name, turn)) == expected()


@pytest.mark.parametrize(
    "style",
    [
        [("BACKGROUND", (0, 0), (-1, 1), "navy"), ("TEXTCOLOR", (0, 0), (-1, 1), "white")],
        [("GRID", (0, 0), (-1, -1), 0.6, "black")],
    ],
    ids=["white on dark", "short rules"],
)
def test_a_scanned_header_with_a_lone_i(tmp_path, style):
    rows = [["i", "Size", "", ""], ["", 50, 63, 75], *([i, i + 70, i + 140, i + 230] for i in (10, 20, 30, 40))]

    def page(canvas):
        spans = [("SPAN", (0, 0), (0, 1)), ("SPAN", (1, 0), (3, 0)), ("ALIGN", (0, 0), (-1, -1), "CENTER")]
        table = Table(rows, 60, 17, [*style, *spans, ("VALIGN", (0, 0), (-1, -1), "MIDDLE")])
        table.drawOn(canvas, 60, 700 - table.wrapOn(canvas, 700, 700)[1])
        canvas.drawString(60, 715, "KRX series, output torque (lb-in)")

    found = read_file(scan_of(write_pdf(tmp_path / "a.pdf", page), tmp_path / "a.png"))
    pounds = {
        (str(size), row[0], None, "t2_nm"): row[at] for row in rows[2:] for at, size in enumerate(rows[1]) if size
    }
    assert found == pytest.approx({key: value * 0.112985 for key, value in pounds.items()}, rel=1e-4)


def test_without_ocr_the_unread_pages_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "has_ocr", lambda: False)
    scan = str(scan_of(write_pdf(tmp_path / "a.pdf", rating_rows((5,))), tmp_path / "a.png"))

    def scanned(canvas):
        canvas.drawImage(scan, 0, 0, 800, 800)

    path = write_pdf(tmp_path / "b.pdf", rating_rows(), scanned, scanned)
    land(put(tmp_path, path.read_bytes(), name="b.pdf"))
    (edition,) = query(tmp_path, "FROM editions")
    assert edition["facts"] == len(expected())
    assert "pages 2-3 could not be read" in edition["warnings"] and "[ocr]" in edition["warnings"]


def page_with_a_picture(image):
    def page(canvas):
        for line in range(3):
            canvas.drawString(
                60, 780 - 14 * line, "These reducers suit conveyors and mixers, and come filled with oil."
            )
        canvas.drawString(60, 712, CAPTION)
        canvas.drawImage(ImageReader(image), 50, 480, 460, 228)
        draw(canvas, rating_rows(), caption=CAPTION.replace("KRX", "LMY"), top=380)

    return page


def picture_of_a_table(tmp_path, rules="all"):
    whole = pdfium.PdfDocument(write_pdf(tmp_path / "a.pdf", rating_rows(), rules=rules))[0].render(3).to_pil()
    return whole.crop((150, 276, 1530, 960))


@pytest.mark.parametrize("rules", ["all", "none"])
def test_a_table_pasted_as_a_picture_is_read_under_the_pages_caption(tmp_path, rules):
    path = write_pdf(tmp_path / "b.pdf", page_with_a_picture(picture_of_a_table(tmp_path, rules)))
    assert ratings_in(path) == {(series, *key): v for series in ("KRX", "LMY") for key, v in expected().items()}
    x0, y0, x1, y1 = read_document(path).tables[0].rows[4][4].box
    assert x0 < (60 + 4.5 * 62) / 800 < x1 and y0 < (100 + 4.5 * 26) / 800 < y1


def test_without_ocr_a_pasted_table_is_named_and_a_drawing_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "has_ocr", lambda: False)
    drawing = Image.effect_mandelbrot((900, 450), (-2, -1, 1, 1), 60)
    pages = map(page_with_a_picture, (drawing, picture_of_a_table(tmp_path)))
    found = read_document(write_pdf(tmp_path / "b.pdf", *pages))
    (warning,) = found.warnings
    assert len(found.tables) == 2 and "picture of a table on page 2 " in warning and "[ocr]" in warning


def test_a_font_with_no_character_map_is_a_scan(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "has_ocr", lambda: False)

    def unmapped(canvas):
        canvas.setFont("STSong-Light", 10)
        for line in range(12):
            canvas.drawString(60, 700 - 20 * line, "\x14\x15\x16    \x13\x14\x17    \x18\x14\x13")

    path = write_pdf(tmp_path / "a.pdf", unmapped)
    path.write_bytes(path.read_bytes().replace(b"/UniGB-UCS2-H", b"/Identity-H  ").replace(b"(GB1)", b"(Own)"))
    with pytest.raises(GearcatError, match="no character map"):
        read_document(path)


@needs_shared
@pytest.mark.parametrize("name", ["ruled", "unruled"])
def test_the_reference_pdfs(name):
    right, listed = right_values(SHARED / "pdf" / f"{name}.pdf")
    assert right == listed


@needs_shared
def test_the_russian_price_list_lands_a_torque_for_each_motor(tmp_path):
    source = SHARED / "outside/ratings/globalprom_3mp_price.pdf"
    land(put(tmp_path, source.read_bytes(), name=source.name))
    rows = (row for table in read_document(source).tables for row in table.texts)
    torques = query(tmp_path, "FROM facts WHERE quantity = 't2_nm' AND n2_rpm > 0")
    assert len(torques) == sum(any("ИР" in text for text in row) for row in rows)
    assert [t["value"] for t in torques if (t["series"], t["size"], t["n2_rpm"]) == ("3МП", "25", 18)] == [62]


@needs_shared
@pytest.mark.parametrize(("name", "least"), [("yilmaz_d_p252.webp", 400), ("yilmaz_h_p136.webp", 120)])
def test_the_page_images(name, least):
    right, listed = right_on_scan(SHARED / "outside/ratings" / name, SHARED / "outside/ratings/yilmaz_rows.csv")
    assert right == listed >= least


@needs_shared
def test_the_public_rotated_files():
    upright, rotated = (
        read_document(SUITES / f"pdfplumber/nics-background-checks-2015-11{end}.pdf").tables[0].texts
        for end in ("", "-rotated")
    )
    assert rotated == upright and any(row[:2] == ["Alabama", "18,870"] for row in upright)
    for name in ("clockwise_table_1", "anticlockwise_table_1", "clockwise_table_2"):
        wanted, *_ = json.loads((SUITES / f"camelot/{name}.expected.json").read_text("utf-8")).values()
        rows = [[text for text in row if text] for row in read_document(SUITES / f"camelot/{name}.pdf").tables[0].texts]
        assert [text for text in wanted[-2] if text] in rows


@needs_shared
def test_the_public_files_of_doubled_glyphs_orientations_and_chinese():
    def text(name):
        return document.read_pages(SUITES / "pdfplumber" / name, is_pdf=True).text

    assert "2020.01 - 2020.05\n项目名称一1\n" in text("issue-71-duplicate-chars.pdf")
    assert text("issue-848.pdf").count("three police officers") == 8
    assert [len(t.rows) for t in read_document(SUITES / "pdfplumber/issue-336-example.pdf").tables] == [8, 11, 2]


def test_usage_data_is_off_before_onnxruntime_loads():
    watch = """if True:
        import os, sys
        def watch(event, arguments):
            if event == "import" and arguments[0].startswith("onnxruntime"):
                print(os.environ.get("ORT_DISABLE_TELEMETRY"), flush=True)
                os._exit(0)
        sys.addaudithook(watch)
        import numpy
        from pipelines.read.pages.scanned.recognition import recognise
        recognise([numpy.zeros((20, 40), "uint8")])"""
    unset = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    assert subprocess.run([sys.executable, "-c", watch], env=unset, capture_output=True, text=True).stdout == "1\n"

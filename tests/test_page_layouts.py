"""Tables in makers' house styles come out as they are printed, with what the page says around them."""

from pathlib import Path

import pytest
from reportlab.pdfgen.canvas import Canvas

from pipelines.normalise.second_opinion import best_readings
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.files import read_document
from pipelines.read.table import Note
from pipelines.recipes.recipe import Recipe
from tests.page_styles import LEFT, LOOKS, TABLES, as_image, as_printed, as_read, look, place, styled_page, write
from tests.pdfs import write_pdf

CASES = Path(__file__).parent / "pages"
HEAD = ["Ratio", "n2 rpm", "Power kW", "Torque Nm"]
SHEET = [["Reduction", "64:1"], ["Rated torque", "2.2 Nm"], ["Peak torque", "3.1 Nm"], ["Efficiency", "71 %"]]
AS_IMAGES = [("grouped", "stripes"), ("grouped", "white rules"), ("data sheet", "dark header"), ("bannered", "bare")]


def ratings(size):
    return [HEAD, *([str(i), str(1400 // i), f"{size / i:.2f}", str(2 * size + i)] for i in (10, 20, 30, 40))]


def tables(tmp_path, *pages):
    return read_document(write_pdf(tmp_path / "a.pdf", *pages)).tables


@pytest.mark.parametrize(
    ("name", "style", "reader"),
    [*((name, style, "gearcat") for name in TABLES for style in LOOKS), *((*own, "ocr") for own in AS_IMAGES)],
)
def test_house_styles(tmp_path, name, style, reader):
    rows, header = TABLES[name]
    path = styled_page(tmp_path / "a.pdf", name, style)
    (table,) = read_document(as_image(path) if reader == "ocr" else path).tables
    assert as_read(table, len(rows) - header) == as_printed(rows, header)
    assert (table.caption, table.page_header) == (("Rated values",), ("Acme Drives", "Selection tables"))
    assert (table.notes, table.reader) == ((Note("Values hold for a uniform load."),), reader)


def test_shaded_bands():
    (table,) = read_document(CASES / "shaded-bands.png").tables
    assert table.texts[0][:3] == ["Size", "Ratio", "Rated Output Torque"] and len(table.rows) == 10
    assert [(row[0].text, row[0].rows) for row in table.rows[2::4]] == [("15", 4), ("21", 4)]


def test_a_header_ruled_out_of_line_with_its_body(tmp_path):
    def page(canvas):
        foot = place(canvas, [HEAD], look("grid", 1), widths=60)
        place(canvas, ratings(50)[1:], look("grid", 1), top=foot, widths=[35, 65, 75, 65])

    (table,) = tables(tmp_path, page)
    assert table.texts == ratings(50) and {cell.cols for row in table.rows for cell in row} == {1}


def test_a_banner_with_no_rule_under_it_is_a_row_of_its_own(tmp_path):
    def page(canvas):
        rules = [("BOX", (0, 0), (-1, -1), 1, "black"), ("LINEAFTER", (0, 1), (-1, -1), 0.5, "black")]
        rows = [["WG 50, n1 = 1400", LEFT, "", "140 Nm"], *ratings(50)]
        place(canvas, rows, [*rules, ("LINEBELOW", (0, 1), (-1, -1), 0.5, "black")], widths=60)

    assert tables(tmp_path, page)[0].texts == [["WG 50, n1 = 1400", "", "", "140 Nm"], *ratings(50)]


def test_a_row_carried_over_alone_is_no_caption(tmp_path):
    def page(canvas):
        place(canvas, ratings(50)[-1:], look("grid", 1), top=760)
        place(canvas, ratings(63), look("grid", 1))

    first, second = tables(tmp_path, page)
    assert (first.texts[0], second.caption, second.page_header) == (ratings(50)[-1], (), ())


def test_a_lone_value_in_a_ragged_table_is_not_spread(tmp_path):
    rows = [
        ["Ratio", "50", "63", "75"],
        ["10", "5", "6", "7"],
        ["20", "4", "5", "6"],
        ["30", "", "4", ""],
        ["40", "", "3", ""],
    ]
    (table,) = tables(tmp_path, lambda canvas: place(canvas, rows, look("level rules", 1), widths=50))
    assert table.texts == rows and {cell.cols for row in table.rows for cell in row} == {1}


@pytest.mark.parametrize("style", ["grid", "level rules", "white rules", "bare"])
def test_two_tables_that_touch(tmp_path, style):
    second = [["Size", *"ABCDE"], *([str(size + 7 * step) for step in range(6)] for size in (50, 63, 75))]

    def page(canvas):
        place(canvas, second, look(style, 1), top=place(canvas, ratings(50), look(style, 1), widths=90), widths=60)

    assert [table.texts for table in tables(tmp_path, page)] == [ratings(50), second]


@pytest.mark.parametrize(("style", "drop"), [("bare", 0), ("level rules", 7), ("grid", 0)])
@pytest.mark.parametrize("is_spread", [True, False])
def test_tables_side_by_side(tmp_path, style, drop, is_spread):
    canvas = Canvas(str(tmp_path / "a.pdf"), pagesize=(1190, 842) if is_spread else (595, 842))
    for x, top, size in ((30, 700, 50), (625 if is_spread else 310, 700 - drop, 63)):
        write(canvas, x, top + 12, f"WG {size}", 11)
        foot = place(canvas, ratings(size), look(style, 1), x, top, widths=120 if is_spread else 60)
        write(canvas, x, foot - 14, f"* Only for size {size}.", 7)
    canvas.save()
    found = [(t.caption, t.page_header, t.texts, t.notes) for t in read_document(tmp_path / "a.pdf").tables]
    assert found == [((f"WG {s}",), (), ratings(s), (Note(f"Only for size {s}.", "*"),)) for s in (50, 63)]


def test_captions_under_their_tables_stay_with_them(tmp_path):
    def page(*sizes):
        def draw(canvas):
            for at, size in enumerate(sizes):
                write(canvas, 50, place(canvas, ratings(size), look("grid", 1), top=700 - 130 * at) - 12, f"WG {size}")

        return draw

    found = tables(tmp_path, page(50, 63), page(75))
    assert [(table.caption, table.below) for table in found] == [((), (f"WG {size}",)) for size in (50, 63, 75)]


@pytest.mark.parametrize("is_scan", [False, True])
def test_a_footnote_goes_to_the_table_that_bears_its_mark(tmp_path, is_scan):
    def page(canvas):
        for top, size in ((700, 50), (550, 63)):
            place(canvas, ratings(size), look("grid", 1), top=top, widths=70)
        write(canvas, 302.5, 676.5, "1)", 5.5)
        write(canvas, 50, 60, "1) With a fan only.", 8)

    path = write_pdf(tmp_path / "a.pdf", page)
    first, second = read_document(as_image(path, 220, ".png") if is_scan else path).tables
    assert first.texts[1][3] == "110<sup>1)</sup>"
    assert (first.notes, second.notes) == ((Note("With a fan only.", "1)"),), ())


def test_a_sheet_of_labels_and_values():
    (table,) = read_document(CASES / "label-value.pdf").tables
    assert table.caption == ("Planetary gearhead PQ28",) and len(table.rows) == 8
    assert table.texts[2] == ["Max. continuous torque", "2.2 Nm"]


@pytest.mark.parametrize("between", [": ", " " + "." * 30 + " ", None])
def test_labels_and_values_in_running_lines_or_beside_prose(tmp_path, between):
    def page(canvas):
        for at, (label, value) in enumerate(SHEET):
            write(canvas, 50, 700 - 14 * at, f"{label}{between}{value}" if between else label)
            write(canvas, 170, 700 - 14 * at, "" if between else value)
        for at in range(0 if between else 9):
            write(canvas, 300, 705 - 11 * at, "These gearheads are built for a long life in all kinds of small drives")

    assert [table.texts for table in tables(tmp_path, page)] == [SHEET]


def test_a_frame_that_holds_a_title_a_drawing_and_a_table(tmp_path):
    def page(canvas):
        canvas.rect(50, 500, 240, 200)
        canvas.line(50, 680, 290, 680)
        write(canvas, 60, 686, "WG 50")
        canvas.circle(170, 590, 50)
        write(canvas, 225, 590, "D1")
        place(canvas, ratings(50), look("grid", 1), top=500, widths=60)

    assert [(table.caption, table.texts) for table in tables(tmp_path, page)] == [(("WG 50",), ratings(50))]


@pytest.mark.parametrize("reader", ["pdfplumber", "camelot"])
@pytest.mark.parametrize("style", ["grid", "bare"])
def test_a_named_reader(tmp_path, reader, style):
    path = write_pdf(tmp_path / "a.pdf", lambda canvas: place(canvas, ratings(50), look(style, 1), widths=70))
    recipe = Recipe(tables=[{"match": "Ratio", "reader": reader}])
    (other,) = best_readings(path, read_document(path), recipe, vocabulary_with()).tables
    assert (other.reader, other.texts[-4:]) == (reader, ratings(50)[1:])

"""Tables on pages where only white space shows the columns."""

import pytest
from reportlab.platypus import Table

from benchmarks.pdf import ratings_in
from tests.pdfs import write_pdf

HEAD = ["Ratio", "Input speed", "Power (kW)", "Torque (Nm)"]
BODY = [[10, 1400, 1.4, 80], [20, 1400, 0.75, 78], [40, 1400, 0.42, 76]]


def table(rows, *spans, top=700, caption="WG 50", padding=6):
    """Centred cells, each column as wide as its text. A span is (first column, first row, last column, last row)."""

    def page(canvas):
        whole = ((0, 0), (-1, -1))
        style = [("ALIGN", *whole, "CENTER"), ("VALIGN", *whole, "MIDDLE")]
        style += [(side, *whole, padding) for side in ("LEFTPADDING", "RIGHTPADDING")]
        drawn = Table(rows, style=[*style, *(("SPAN", span[:2], span[2:]) for span in spans)])
        drawn.drawOn(canvas, 60, top - drawn.wrapOn(canvas, 700, 700)[1])
        canvas.setFont("Helvetica", 10)
        canvas.drawString(60, top + 8, caption)

    return page


def read(tmp_path, *pages):
    found = ratings_in(write_pdf(tmp_path / "a.pdf", *pages))
    return {key[1:]: value for key, value in found.items()}


def ratings(size="50"):
    return {
        (size, i, n1, name): v for i, n1, *values in BODY for name, v in zip(("p1_kw", "t2_nm"), values, strict=True)
    }


@pytest.mark.parametrize("padding", [3, 5, 12])
def test_headings_set_close_together_are_no_prose(tmp_path, padding):
    assert read(tmp_path, table([HEAD, *BODY], padding=padding)) == ratings()


def test_a_title_between_two_tables_parts_them(tmp_path):
    def both(canvas):
        table([HEAD, *BODY])(canvas)
        table([HEAD, *BODY], top=605, caption="WG 63")(canvas)

    assert read(tmp_path, both) == ratings() | ratings("63")


def test_a_caption_left_behind_on_the_page_before(tmp_path):
    def first(canvas):
        table([HEAD, *BODY], top=200)(canvas)
        canvas.drawString(60, 100, "WG 63")

    assert read(tmp_path, first, table([HEAD, *BODY], caption="")) == ratings() | ratings("63")


def test_a_heading_centred_over_wrapped_ones_spans_them(tmp_path):
    rows = [["Ratio", "Mechanical", "", "Thermal", ""], ["", *["Power kW", "Output torque\nNm"] * 2]]
    rows += [[i, power, torque, power / 2, torque // 2] for i, _, power, torque in BODY]
    found = read(tmp_path, table(rows, (0, 0, 0, 1), (1, 0, 2, 0), (3, 0, 4, 0), caption="WG 50, n1 = 1400"))
    assert found == ratings() | {("50", i, 1400, "thermal_kw"): power / 2 for i, _, power, _ in BODY}


@pytest.mark.parametrize("labels", [("P1 kW", "T2 Nm"), ("P1 kW", "T2 Nm", "Fr N"), ("P1 kW", "T2 Nm", "Fr N", "Fa N")])
def test_keys_centred_beside_a_row_for_each_quantity(tmp_path, labels):
    rows = [["Ratio", "n1 rpm", "Rating", "WG50", "WG63"]]
    for i, n1, *values in BODY:
        rows += [[i, n1, label, v, v] for label, v in zip(labels, [*values, 900, 500], strict=False)]
    depth = len(labels)
    spans = [(col, top, col, top + depth - 1) for col in (0, 1) for top in range(1, len(rows), depth)]
    found = read(tmp_path, table(rows, *spans, caption="Ratings"))
    assert {key: value for key, value in found.items() if "load" not in key[3]} == ratings() | ratings("63")

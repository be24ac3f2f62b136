"""Web pages and Markdown are read as they are rendered."""

import pytest

from pipelines.read.table import Note
from tests.files import body, read, said

HEAD = "<tr><th>Model<th>Ratio<th>T2 (Nm)"
SOUND = "AB50;10;80 / AB63;10;145"
SECOND = "<tr><td>AB63<td>10<td>145"
TABLE = f"<table>{HEAD}<tr><td>AB50<td>10<td>80{SECOND}</table>"
PIPES = "| Model | Ratio | T2 (Nm) |\n|---|---|---|\n| AB50 | 10 | 80 |\n| AB63 | 10 | 145 |\n"


def page(cell="80", css="", rows=""):
    return f"<!doctype html><style>{css}</style><table>{HEAD}<tr><td>AB50<td>10<td>{cell}{rows}{SECOND}</table>"


UNSEEN = {
    "<span hidden>95</span>": "hidden",
    "<span style='DISPLAY : none !important'>95</span>": "hidden",
    "<span style='visibility:hidden'>95</span>": "hidden",
    "<span style='opacity:0'>95</span>": "hidden",
    "<span style='font-size:0'>95</span>": "hidden",
    "<span style='position:absolute;left:-9999px'>95</span>": "hidden",
    "<span style='display:inline-block;width:0;overflow:hidden'>95</span>": "hidden",
    "<span style='position:absolute;clip:rect(0,0,0,0)'>95</span>": "hidden",
    "<span style='color:transparent'>95</span>": "hidden",
    "<span class='sr-only'>95</span>": "hidden",
    "<span style='transform:scale(0)'>95</span>": "hidden",
    "<span style='color:rgb(255 255 255)'>95</span>": "colour",
    "<s>95</s>": "struck",
    "<strike><b>95</b></strike>": "struck",
    "<del>95</del>": "struck",
    "<span style='text-decoration: red line-through'>95</span>": "struck",
    "9\u03365\u0336": "struck",
    "<font color=white>95</font>": "colour",
    "<span style='color:#FEFEFE'>95</span>": "colour",
    "<span style='background:rgb(0,0,128)'><span style='color:navy'>95</span></span>": "colour",
}


@pytest.mark.parametrize("markup", UNSEEN)
@pytest.mark.parametrize("name", ["a.html", "a.md", "html-in.md"])
def test_unseen_text_in_a_cell(tmp_path, name, markup):
    texts = {"a.html": page(f"{markup}80"), "a.md": PIPES.replace("80", f"{markup}80")}
    document = read(tmp_path, name, texts.get(name) or "# AB\n\n" + TABLE.replace("80", f"{markup}80"))
    assert body(document.tables[0]) == SOUND
    assert UNSEEN[markup] in said(document) and "'95' at line" in said(document)


@pytest.mark.parametrize(
    ("css", "shown"),
    [
        (".old { display: none }", "80"),
        ("td > .new, td > span:first-child { text-decoration: line-through }", "80"),
        ("@media screen and (min-width: 600px) { .old { display: none } }", "80"),
        ("#x { display: none } td .old { display: inline }", "80"),
        (".old { display: none !important } #x { display: inline }", "80"),
        ("td { font-size: 0 } b, th, td:nth-child(-n+2), tr:last-child td { font-size: 12px }", "80"),
        (":root { --paper: #fff } .old { color: var(--paper) }", "80"),
        ("@media print { .old { display: none } }", "95 80"),
        ("@media (max-width: 600px) { .old { display: none } }", "95 80"),
        (".old { display: none } td .old { display: inline }", "95 80"),
        (".old::before, .old:hover, .old:nonsense { display: none }", "95 80"),
        ("/* .old { display: none } */ table { color: white; background: #123 url(x.png) }", "95 80"),
    ],
)
def test_style_sheets(tmp_path, css, shown):
    document = read(tmp_path, "a.html", page("<span class=old id=x>95</span> <b>80</b>", css))
    assert body(document.tables[0]) == SOUND.replace("80", shown)


def test_white_headings_whose_background_is_in_another_file(tmp_path):
    text = "<link rel=stylesheet href=site.css>" + page().replace("<tr><th>", "<tr class=top style='color:#fff'><th>")
    assert read(tmp_path, "a.html", text).tables[0].texts[0] == ["Model", "Ratio", "T2 (Nm)"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", page(rows="<tr hidden><td>AB55<td>10<td>95")),
        ("a.html", page(rows="<tr style='visibility:collapse'><td>AB55<td>10<td>95")),
        ("a.html", page(rows="<tr><td><del>AB55</del><td>10<td>95<tr><td><td>15<td>96")),
        ("a.html", page("80<td class=x>95", ".x{display:none}").replace("<td>AB63", "<td class=x>1<td>AB63")),
        ("a.html", f"<div style='display:none'>{TABLE.replace('80', '95')}</div>{TABLE}"),
        ("a.md", f"Old:\n\n<div hidden>\n\n{PIPES.replace('80', '95')}\n</div>\n\n{PIPES}"),
        ("a.md", f"Old:\n\n<div hidden>\n{TABLE.replace('80', '95')}\n</div>\n\n{PIPES}"),
        ("a.md", f"<!--\n{PIPES.replace('80', '95')}-->\n{PIPES}"),
        ("a.md", PIPES.replace("80", "~~95~~ 80")),
        ("a.md", PIPES + "| ~~AB75~~ | ~~10~~ | ~~95~~ |\n"),
        ("a.md", PIPES + "| **~~AB75~~** | 10 | 95 |\n| | 15 | 96 |\n"),
        ("a.md", PIPES + "~~| AB75 | 10 | 95 |~~\n"),
        ("a.csv", "Model,Ratio,T2 (Nm)\nAB50,10,9\u03365\u0336 80\nAB63,10,145\n"),
    ],
)
def test_unseen_rows_cells_and_tables(tmp_path, name, text):
    document = read(tmp_path, name, text)
    assert [body(table) for table in document.tables] == [SOUND] and "skipped" in said(document)


def test_a_hidden_column(tmp_path):
    text = page().replace("<table>", "<table><colgroup><col><col style='visibility:collapse'><col></colgroup>")
    assert body(read(tmp_path, "a.html", text).tables[0]) == "AB50;;80 / AB63;;145"


def test_one_removed_cell_moves_no_other(tmp_path):
    text = page(rows="<tr><td>AB55<td style='display:none'>15<td>95")
    assert body(read(tmp_path, "a.html", text).tables[0]) == "AB50;10;80 / AB55;—;95 / AB63;10;145"


def test_a_span_does_not_count_a_hidden_row(tmp_path):
    text = f"<table>{HEAD}<tr><td rowspan=2>AB50<td>10<td>80<tr hidden><td>12<td>95<tr><td>15<td>82{SECOND}</table>"
    (table,) = read(tmp_path, "a.html", text).tables
    assert (body(table), table.rows[1][0].rows) == ("AB50;10;80 / ;15;82 / AB63;10;145", 2)


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("<span>105</span><span>100</span>", "105 100"),
        ("<span>Torque</span><b>80</b>", "Torque 80"),
        ("<b>12</b><span>.5</span>", "12.5"),
        ("<span lang=EN style='font-size:9pt'>1</span><span style='font-family:Arial'>45</span>", "145"),
        ("<i>n</i><sub>1</sub>", "n1"),
        ("F<span>2max</span>", "F2max"),
        ("<b>80</b><span style='vertical-align:super'>1</span>", "80<sup>1</sup>"),
        ("80<span style='position:relative;top:-.5em'>1</span>", "80<sup>1</sup>"),
        ("80<a href='#note'>1</a>", "80<sup>1</sup>"),
        ("<a href='#ab50'>80</a>", "80"),
        ("80<span class=mark>1</span>", "80 1"),
        ("80<sub>1</sub>", "80 1"),
        ("105<img src=arrow.png>100", "105 100"),
        ("<span style='margin-right:1em'>105</span>100", "105 100"),
        ("<b>1</b>4&shy;5", "145"),
        ("80<br>82", "80 82"),
        ("<table><tr><td>80<td>Nm</table>", "80 Nm"),
        ("<select><option>95<option selected>80</select>", "80"),
        ("<script>x = '<td>95'</script><template>95</template><svg><title>95</title></svg>80", "80"),
    ],
)
def test_a_cells_text(tmp_path, markup, text):
    assert read(tmp_path, "a.html", page(markup)).tables[0].texts[1][2] == text


def divs(table, row, cell):
    rows = (["Model", "Ratio", "T2 (Nm)"], ["AB50", 10, 80], ["AB63", 10, 145])
    return (
        f"<div {table}>"
        + "".join(f"<div {row}>" + "".join(f"<div {cell}>{c}</div>" for c in r) + "</div>" for r in rows)
        + "</div>"
    )


def inner(*rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows) + "</table>"


@pytest.mark.parametrize(
    "text",
    [
        TABLE.removesuffix("</table>"),
        TABLE.replace("<tr>", "<form><font size=2><tr>").replace("<td>", "<td><div><b>"),
        "<div>" * 3000 + TABLE,
        f"<table><thead><td>Model<td>Ratio<td rowspan=2>T2 (Nm)</thead><tbody><td>AB50<td>10<td>80{SECOND}</table>",
        f"<table><tfoot>{SECOND}</tfoot><tbody><tr><td>AB50<td>10<td>80</tbody><thead>{HEAD}</thead></table>",
        f"<table><tr><td colspan=2>Acme<tr><td><a>Home</a><td>{TABLE}<tr><td>Imprint<td>Contact</table>",
        f"<div><table>{HEAD}</table></div><div><table><tr><td>AB50<td>10<td>80{SECOND}</table></div>",
        inner(["Model", inner(["Ratio", "T2 (Nm)"])], ["AB50", inner([10, 80])], ["AB63", inner([10, 145])]),
        inner(["Model", "Ratio", "T2 (Nm)"], [inner(["AB50"], ["AB63"]), inner([10], [10]), inner([80], [145])]),
        divs("role=table", "role=row", "role=cell"),
        "<style>.t{display:table}.r{display:table-row}.c{display:table-cell}</style>"
        + divs("class=t", "class=r", "class=c"),
        "<html><pre>Model\tRatio\tT2 (Nm)\nAB50\t10\t80\nAB63\t10\t145</pre></html>",
        f"<details><summary>Ratings</summary>{TABLE}</details>",
    ],
    ids=range(13),
)
def test_a_table_however_it_is_built(tmp_path, text):
    assert [body(table, 0) for table in read(tmp_path, "a.html", text).tables] == [f"Model;Ratio;T2 (Nm) / {SOUND}"]


def test_a_label_spans_the_rows_of_the_grid_beside_it(tmp_path):
    text = inner(["Model", inner(["Ratio", "T2"])], ["AB50", inner([10, 80], [15, 82])], ["AB63", inner([10, 145])])
    (table,) = read(tmp_path, "a.html", text).tables
    assert (body(table), table.rows[1][0].rows) == ("AB50;10;80 / ;15;82 / AB63;10;145", 2)


@pytest.mark.parametrize("between", ["", "</dl><dl>", "</div><div>"])
def test_a_definition_list(tmp_path, between):
    menu = "<dl><dt>Products<dd>AB50<dd>AB63<dt>About<dd>Acme</dl>"
    text = f"{menu}<h1>PQ 28</h1><dl><div><dt>Ratio</dt><dd>64:1</dd>{between}<dt>Torque</dt><dd>2.2 Nm</dd></div></dl>"
    assert [body(table, 0) for table in read(tmp_path, "a.html", text).tables] == ["Ratio;64:1 / Torque;2.2 Nm"]


def test_rows_keep_the_lines_of_the_file(tmp_path):
    text = "# AB\n\n<!--\n-->\n" + TABLE.replace("<tr>", "\n\n<tr>")
    assert [row[0].line for row in read(tmp_path, "a.md", text).tables[0].rows] == [7, 9, 11]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", f"<title>Acme</title><h1>AB</h1><h2>Fast</h2>{TABLE}<p>Prose.</p>{TABLE}<h2>Slow</h2>{TABLE}"),
        ("a.md", f"Acme\n====\n\n## AB\n### Fast ###\n{PIPES}\nProse.\n\n{PIPES}\n<h3>Slow</h3>\n\n{PIPES}"),
    ],
)
def test_each_table_has_the_headings_that_cover_it(tmp_path, name, text):
    headers = [table.page_header for table in read(tmp_path, name, text).tables]
    assert headers == [("Acme", "AB", "Fast"), ("Acme", "AB", "Fast"), ("Acme", "AB", "Slow")]


def test_a_numbered_heading_that_lost_its_mark_still_ends_a_section(tmp_path):
    tables = read(tmp_path, "a.md", f"## 4.1 AB series\n\n{PIPES}\n4.2 AC series\n\n{PIPES}").tables
    assert [table.page_header for table in tables] == [("4.1 AB series",), ("4.2 AC series",)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", f"{TABLE}<p><sup>1</sup> With a fan<br>* On request</p><p>AC series</p>{TABLE}"),
        (
            "a.html",
            TABLE.replace("</table>", "<tfoot><tr><td colspan=3>1) With a fan<br>* On request</table>")
            + f"AC series{TABLE}",
        ),
        ("a.md", f"{PIPES}\nNotes:\n1. With a fan\n\n\\* On request\n\n**AC series**\n\n{PIPES}"),
        ("a.md", f"{PIPES}| ¹ With a fan | | |\n\n*) On request\n\nAC series\n\n{PIPES}"),
    ],
)
def test_notes_belong_to_the_table_above(tmp_path, name, text):
    first, second = read(tmp_path, name, text).tables
    assert (body(first), first.notes) == (SOUND, (Note("With a fan", "1"), Note("On request", "*")))
    assert (second.caption, second.notes) == (("AC series",), ())


@pytest.mark.parametrize(
    ("cell", "lead", "marks"), [("80<sup>1</sup>", "", ["1", "2"]), ("80", "Notes:", [None, None]), ("80", "", [])]
)
def test_a_list_of_notes(tmp_path, cell, lead, marks):
    (table,) = read(tmp_path, "a.html", f"{page(cell)}{lead}<ol><li>With a fan<li>On request</ol>").tables
    assert table.notes == tuple(map(Note, ("With a fan", "On request"), marks))


def test_a_markdown_footnote_goes_to_the_table_that_cites_it(tmp_path):
    first, second = read(tmp_path, "a.md", f"{PIPES.replace('80', '80[^1]')}\nAC\n\n{PIPES}\n[^1]: With a fan\n").tables
    assert (first.texts[1][2], first.notes, second.notes) == ("80<sup>1)</sup>", (Note("With a fan", "1"),), ())


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("a.html", f"<figure>{TABLE}<figcaption>{{}}</figcaption></figure>"),
        ("a.html", TABLE.replace("<table>", "<table><caption style='caption-side:bottom'>{}</caption>")),
        ("a.md", PIPES + "\n*{}*\n\n"),
    ],
)
@pytest.mark.parametrize("captions", [("Table 1: Fast", "Table 2: Slow"), ("n1 = 1400 rpm", "n1 = 900 rpm")])
def test_captions_under_their_tables(tmp_path, name, form, captions):
    tables = read(tmp_path, name, "".join(map(form.format, captions))).tables
    assert [(table.caption, table.below) for table in tables] == [((), (caption,)) for caption in captions]


def test_a_caption_between_two_tables_is_the_seconds(tmp_path):
    tables = read(tmp_path, "a.md", f"Table 1\n\n{PIPES}\nTable 2\n\n{PIPES}\nPage 3\n").tables
    assert [(table.caption, table.below) for table in tables] == [(("Table 1",), ()), (("Table 2",), ())]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("[80](/ab50/95.html)", "80"),
        ("![95](x.png) 80", "80"),
        ("`80`", "80"),
        ("80<span class=mark>1</span>", "80 1"),
        ("<span>105</span><span>100</span>", "105 100"),
        ("_80_", "80"),
        ("80*", "80*"),
        ("10~~20 30~~40", "10~~20 30~~40"),
    ],
)
def test_a_markdown_cell(tmp_path, cell, text):
    assert read(tmp_path, "a.md", PIPES.replace("80", cell)).tables[0].texts[1][2] == text

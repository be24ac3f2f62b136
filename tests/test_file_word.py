"""A Word file is read as it prints, with its tracked changes accepted."""

import pytest

from pipelines.read.table import Note
from tests.files import body, read, said, zipped

NAMES = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="urn:r" xmlns:mc="urn:mc"'
STYLES = """
    <w:style w:styleId="1"><w:name w:val="heading 1"/></w:style>
    <w:style w:styleId="Part"><w:pPr><w:outlineLvl w:val="1"/></w:pPr></w:style>
    <w:style w:styleId="Caption"><w:name w:val="caption"/></w:style>
    <w:style w:styleId="Old"><w:rPr><w:strike/></w:rPr></w:style>
    <w:style w:styleId="Older"><w:basedOn w:val="Old"/></w:style>
    <w:style w:styleId="Blue"><w:tblStylePr w:type="firstRow"><w:shd w:fill="4472C4"/></w:tblStylePr></w:style>
"""
SOUND = "AB50;10;80 / AB63;10;145"
WHITE = '<w:color w:val="FFFFFF"/>'


def run(text, looks=""):
    return f"<w:r><w:rPr>{looks}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(content, style=""):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{content if "<" in content else run(content)}</w:p>'


def cell(content, settings=""):
    inner = content if content.startswith("<w:tbl>") else paragraph(content)
    return f"<w:tc><w:tcPr>{settings}</w:tcPr>{inner}</w:tc>"


def row(*cells, settings=""):
    return f"<w:tr><w:trPr>{settings}</w:trPr>{''.join(c if c.startswith('<w:tc>') else cell(c) for c in cells)}</w:tr>"


def table(torque="80", rows="", style=""):
    own = row("Model", "Ratio", "T2 (Nm)") + row("AB50", "10", torque) + rows + row("AB63", "10", "145")
    return f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/></w:tblPr>{own}</w:tbl>'


def word(folder, content, **parts):
    parts = {"styles": STYLES, **parts}
    links = "".join(f'<Relationship Id="{name}" Type="x/{name}" Target="{name}.xml"/>' for name in parts)
    files = {f"word/{name}.xml": f"<w:part {NAMES}>{xml}</w:part>" for name, xml in parts.items()}
    files["word/_rels/document.xml.rels"] = f"<Relationships>{links}</Relationships>"
    files["word/document.xml"] = f"<w:document {NAMES}><w:body>{content}</w:body></w:document>"
    return read(folder, "a.docx", zipped(files))


@pytest.mark.parametrize(
    ("old", "warning"),
    [
        (run("95", "<w:vanish/>"), "hidden"),
        (run("95", '<w:sz w:val="2"/>'), "hidden"),
        (run("95", "<w:strike/>"), "struck"),
        (run("95", "<w:dstrike/>"), "struck"),
        (run("95", '<w:rStyle w:val="Older"/>'), "struck"),
        ("<w:del><w:r><w:delText>95</w:delText></w:r></w:del>", "struck"),
        (f"<w:moveFrom>{run('95')}</w:moveFrom>", "struck"),
        (run("95", WHITE), "colour"),
        (run("95", '<w:color w:val="000000"/><w:highlight w:val="black"/>'), "colour"),
    ],
    ids=range(9),
)
def test_unseen_text(tmp_path, old, warning):
    document = word(tmp_path, table(f"{old}<w:ins>{run('80')}</w:ins>", style="Blue"))
    assert body(document.tables[0]) == SOUND
    assert warning in said(document) and "'95' at line 2" in said(document)


@pytest.mark.parametrize("settings", ["<w:del/>", "<w:hidden/>", '<w:trHeight w:val="10" w:hRule="exact"/>'])
def test_an_unseen_row(tmp_path, settings):
    document = word(tmp_path, table(rows=row("AB55", "10", "95", settings=settings)))
    assert body(document.tables[0]) == SOUND and "'AB55' at line 3" in said(document)


@pytest.mark.parametrize(
    "content",
    [
        table(run("8") + run("0", "<w:b/>")),
        table(run("80", '<w:rStyle w:val="Old"/><w:strike w:val="0"/>')),
        table(cell(run("80", WHITE), '<w:shd w:val="clear" w:fill="1F4E79"/>')),
        table(style="Blue").replace(run("Ratio"), run("Ratio", WHITE)),
        table(f"<w:r><w:instrText>=95*1</w:instrText></w:r><w:hyperlink>{run('80')}</w:hyperlink>"),
        table(f"<w:tbl>{row('80')}</w:tbl>"),
        f"<w:sdt><w:sdtContent>{table()}</w:sdtContent></w:sdt>",
        f"<w:tbl>{row('A picture', table())}</w:tbl>",
        paragraph(
            "<w:r>"
            + "".join(
                f"<mc:{part}><w:txbxContent>{table()}</w:txbxContent></mc:{part}>" for part in ("Choice", "Fallback")
            )
            + "</w:r>"
        ),
        "".join(
            paragraph("<w:r><w:tab/></w:r>".join(map(run, line.split(";"))))
            for line in f"M;i;T2 / {SOUND}".split(" / ")
        ),
    ],
    ids=range(10),
)
def test_what_is_seen(tmp_path, content):
    document = word(tmp_path, content)
    assert ([body(table) for table in document.tables], document.warnings) == ([SOUND], ())


def test_rows_that_are_typed_with_tabs_keep_their_columns(tmp_path):
    lines = [run("Model\tRatio\tT2"), run("AB50\t10\t80"), run("\t15\t82"), run("\t20\t", "<w:strike/>") + run("79")]
    assert body(word(tmp_path, "".join(map(paragraph, lines))).tables[0]) == "AB50;10;80 / ;15;82 / ;—;79"


def test_an_embedded_workbook_is_named(tmp_path):
    embedded = paragraph('<w:r><w:object><w:OLEObject ProgID="Excel.Sheet.12"/></w:object></w:r>')
    assert "skipped embedded workbooks (save each as a file): line 1" in said(word(tmp_path, embedded + table()))


def test_merged_cells_and_a_row_that_starts_late(tmp_path):
    rows = row(cell("AB55", '<w:vMerge w:val="restart"/>'), cell("on request", '<w:gridSpan w:val="2"/>'))
    rows += row(cell("", "<w:vMerge/>"), "15", "96") + row("20", "97", settings='<w:gridBefore w:val="1"/>')
    (found,) = word(tmp_path, table(rows=rows)).tables
    assert body(found, 2) == "AB55;on request; / ;15;96 / ;20;97 / AB63;10;145"
    assert [(one.rows, one.cols) for one in found.rows[2][:2]] == [(2, 1), (1, 2)]


def test_marks_footnotes_and_symbols(tmp_path):
    cited = run("80") + '<w:r><w:footnoteReference w:id="7"/></w:r>'
    rows = row(
        '<w:r><w:sym w:font="Symbol" w:char="F068"/></w:r>',
        "10",
        run("95") + run("2", '<w:vertAlign w:val="superscript"/>'),
    )
    notes = f'<w:footnote w:id="7">{paragraph("With a fan")}</w:footnote>'
    (found,) = word(tmp_path, table(cited, rows) + paragraph("2) On request"), footnotes=notes).tables
    assert body(found) == "AB50;10;80<sup>1)</sup> / η;10;95<sup>2</sup> / AB63;10;145"
    assert found.notes == (Note("With a fan", "1"), Note("On request", "2"))


def test_the_header_headings_and_captions_of_each_table(tmp_path):
    content = paragraph("Acme", "Title") + paragraph("AB", "1")
    for name in ("Fast", "Slow"):
        content += paragraph(name, "Part") + table() + paragraph(f"{name} ratings", "Caption")
    end = '<w:sectPr><w:headerReference w:type="default" r:id="header"/></w:sectPr>'
    tables = word(tmp_path, content + end, header=paragraph("Worm gears")).tables
    assert [(found.page_header, found.below) for found in tables] == [
        (("Worm gears", "Acme", "AB", name), (f"{name} ratings",)) for name in ("Fast", "Slow")
    ]

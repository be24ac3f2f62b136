"""Separators in text, archives, and the formats that are refused."""

import bz2
import gzip
import io
import re
import tarfile
from random import Random
from zipfile import ZipFile

import pytest
from PIL import Image
from reportlab.pdfgen import canvas

from schemas.errors import GearcatError
from tests import workbooks
from tests.files import CASES, body, read, said, zipped

ROWS = [["Model", "Ratio", "T2 (Nm)"], ["AB50", "7.5", "80"], ["AB63", "10", "145"], ["AB75", "10", "225"]]
SOUND = " / ".join(map(";".join, ROWS))


def lines(separator, form="{}"):
    return "".join(separator.join(map(form.format, row)) + "\n" for row in ROWS)


CSV = lines(",")
TEXTS = {
    "commas": CSV,
    "semicolons": lines(";"),
    "bars": lines("|"),
    "spaced commas": lines(", "),
    "full-width commas": lines("，"),
    "colons": lines(":"),
    "quoted": lines(",", '"{}"'),
    "quoted with tabs": lines("\t", '"{}"'),
    "single quotes": lines(";", "'{}'"),
    "kept as text": lines(",", '="{}"'),
    "flush left": lines("", "{:10}"),
    "flush right": lines("", "{:>10}").replace("\n", "\n" + "-" * 30 + "\n", 1),
    "single spaces": lines(" "),
    "a title": f"Worm gears\n\n{lines(';')}",
    "a title with a tab": f"Acme\t2026\nWorm gears\n\n{lines(',')}",
    "a fence": f"```csv\n{CSV}```\n",
    "colour codes": CSV.replace("AB50", "\x1b[32mAB50\x1b[0m"),
    "stray controls": lines("\t").replace("80", "80\x00").replace("AB63", "\x1bAB63") + "\x1a",
}


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_any_separator(tmp_path, name, kind):
    assert [body(table, 0) for table in read(tmp_path, name, TEXTS[kind]).tables] == [SOUND]


def test_quoted_headings_with_a_line_break_and_a_tab(tmp_path):
    text = lines("\t").replace("T2 (Nm)", '"T2\n(Nm)"').replace("Ratio", '"Ratio\ti"')
    (table,) = read(tmp_path, "a.txt", text).tables
    assert (body(table, 0), [row[0].line for row in table.rows]) == (SOUND.replace("Ratio", "Ratio i"), [1, 3, 4, 5])


def test_a_stray_byte_is_named(tmp_path):
    document = read(tmp_path, "a.csv", CSV.replace("Ratio", "传动比（公称）").encode().replace(b"145", b"1\xff45"))
    assert "1\ufffd45" in body(document.tables[0]) and "bytes that are no character: line 3" in said(document)


@pytest.mark.parametrize(("name", "separator"), [("a.txt", "\t"), ("a.tsv", "\t"), ("a.csv", ";")])
def test_ditto_marks_and_inches_are_no_quotes(tmp_path, name, separator):
    text = 'Model;Shaft;n1;T2\nAB50;1";1400;80\nAB63;1 1/4";";145\nAB75;2";";225\n'.replace(";", separator)
    assert body(read(tmp_path, name, text).tables[0]) == 'AB50;1";1400;80 / AB63;1 1/4";";145 / AB75;2";";225'


def test_a_blank_among_columns_set_apart_by_spaces(tmp_path):
    text = lines("", "{:10}") + f"{'':10}{'15':10}232\n{'AB90':20}400\n"
    assert body(read(tmp_path, "a.txt", text).tables[0], 4) == ";15;232 / AB90;;400"


@pytest.mark.parametrize(
    "text",
    [
        "Torque\n7,5\n12,5\n31,5\n",
        "Dear Sir, thank you.\nIn 2020, 30 units were sold.\nRegards, Acme\n",
        "Model Ratio Output torque\nAB50 10 80\nAB63 10 145\nAB75 10 225\n",
        "Model Ratio T2\nAB50 10 800\nAB63 10 1 450\nAB75 10 2 250\nAB90 10 4 000\n",
    ],
)
def test_columns_are_not_guessed(tmp_path, text):
    with pytest.raises(GearcatError, match="holds no table"):
        read(tmp_path, "a.txt", text)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xls", "<table>" + lines("", "<td>{}").strip().replace("\n", "<tr>")),
        ("a.xls", lines("\t")),
        ("a.html", CSV),
        ("a", CSV),
    ],
)
def test_the_content_tells_the_format(tmp_path, name, content):
    assert body(read(tmp_path, name, content).tables[0], 0) == SOUND


def test_an_archive_is_read_as_its_files(tmp_path):
    files = {"p10.csv": CSV, "p2.html": (CASES / "html-struck-old-value.html").read_bytes(), "readme.txt": "Hello."}
    files |= {"old/b.zip": zipped({"c.xls": (CASES / "legacy.xls").read_bytes()}), "d.rtf": r"{\rtf1}"}
    files |= {"__MACOSX/._p10.csv": b"\0\5\26\7", "~$lock.xlsx": b"\0\0\0", "../../up.csv": CSV}
    document = read(tmp_path, "a.zip", zipped(files))
    assert [t.file for t in document.tables] == [
        "a.zip/old/b.zip/c.xls",
        "a.zip/p2.html",
        "a.zip/p10.csv",
        "a.zip/up.csv",
    ]
    assert [warning[:37] for warning in document.warnings] == [
        "a.zip/d.rtf: is a Rich Text (RTF) doc",
        "a.zip/p2.html: skipped struck-through",
        "a.zip/readme.txt: holds no table. gea",
    ]
    assert list(tmp_path.iterdir()) == [tmp_path / "a.zip"]


def test_a_pdf_in_an_archive(tmp_path):
    page = canvas.Canvas(buffer := io.BytesIO())
    for down, row in enumerate(ROWS):
        for across, text in enumerate(row):
            page.drawString(100 + 80 * across, 700 - 16 * down, text)
    page.save()
    (table,) = read(tmp_path, "a.zip", zipped({"b.pdf": buffer.getvalue()})).tables
    assert (table.file, table.page, body(table, 0)) == ("a.zip/b.pdf", 1, SOUND)


def test_names_that_windows_wrote_in_gbk(tmp_path):
    data = zipped({"xxxxxx.csv": CSV}).replace(b"xxxxxx", "减速机".encode("gbk"))
    assert read(tmp_path, "a.zip", data).tables[0].file == "a.zip/减速机.csv"


def with_password(data):
    at = data.index(b"PK\x01\x02") + 8
    return data[:at] + b"\x01" + data[at + 1 :]


def picture(kind):
    Image.new("RGB", (8, 8)).save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()


def tar():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        archive.add(CASES / "plain.csv", "a.csv")
    return buffer.getvalue()


def older_office(stream):
    """legacy.xls, with its one stream renamed."""
    data = (CASES / "legacy.xls").read_bytes()
    at, name = data.index("Workbook".encode("utf-16-le")), f"{stream}\0".encode("utf-16-le")
    return data[:at] + name.ljust(64, b"\0") + bytes([len(name), 0]) + data[at + 66 :]


REFUSED = {
    "Word 97-2003": older_office("WordDocument"),
    "PowerPoint 97-2003": older_office("PowerPoint Document"),
    "Office file that is protected by a password": older_office("EncryptedPackage"),
    "PowerPoint presentation": zipped({"ppt/presentation.xml": ""}),
    "Excel binary workbook": zipped({"xl/workbook.bin": ""}),
    "OpenDocument text": zipped({"mimetype": "application/vnd.oasis.opendocument.text"}),
    "EPUB": zipped({"mimetype": "application/epub+zip"}),
    "Apple Numbers": zipped({"Index/Document.iwa": ""}),
    "protected by a password. Unpack": with_password(zipped({"a.csv": CSV})),
    "b.xlsx: is not a readable XLSX": zipped({"a.csv": CSV, "b.xlsx": b"PK\x03\x04 cut short"}),
    "not a readable XLS workbook": (CASES / "legacy.xls").read_bytes()[:1500],
    "holds no table": zipped({}),
    "RAR": b"Rar!\x1a\x07\x01\x00" + bytes(50),
    "7-Zip": b"7z\xbc\xaf\x27\x1c" + bytes(50),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "bzip2": bz2.compress(CSV.encode()),
    "tar archive": tar(),
    "GIF": picture("GIF"),
    "BMP": picture("BMP"),
    "HEIC": b"\0\0\0\x18ftypheic" + bytes(50),
    "AutoCAD": b"AC1032" + bytes(50),
    "SQLite": b"SQLite format 3\0" + bytes(50),
    "Rich Text": "{\\rtf1\\ansi\n" + lines("\t") + "}",
    "JSON": '[\n\t{"model":\t"AB50",\t"t2":\t80},\n\t{"model":\t"AB63",\t"t2":\t145}\n]',
    "is XML": '<?xml version="1.0"?>\n<a>\n\t<b>1</b>\t<c>2</c>\n\t<b>3</b>\t<c>4</c>\n</a>',
    "Excel 2003 XML": '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Table>',
    "MHTML": "MIME-Version: 1.0\nContent-Type: multipart/related;\n\n<table><tr><td>8=\n0<td>1<tr><td>2<td>3</table>",
    "SVG": '<svg xmlns="http://www.w3.org/2000/svg"></svg>',
}


@pytest.mark.parametrize("real_name", REFUSED)
@pytest.mark.parametrize("name", ["a.xlsx", "a.txt"])
def test_another_format_is_refused_by_its_real_name(tmp_path, name, real_name):
    with pytest.raises(GearcatError, match=f"^{tmp_path / name}.*{real_name}"):
        read(tmp_path, name, REFUSED[real_name])


def damaged(data, random):
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(data) + 1)
        data = data[:at] + random.choice([b"", b"9", b"-", b"x", b"99999", b"\xff"]) + data[at + random.randint(0, 2) :]
    return data


@pytest.mark.parametrize("name", ["faults.xlsx", "faults.ods", "legacy.xls", "word-table.docx", "csv-in.zip"])
def test_a_damaged_file_is_read_or_named(tmp_path, name):
    source = workbooks.write(tmp_path / name, ["dates", "struck by a rule"]) if name == "faults.xlsx" else CASES / name
    whole, random, refusals = source.read_bytes(), Random(name), []
    for turn in range(12):
        data = damaged(whole, random)
        if turn % 3 and whole.startswith(b"PK"):
            with ZipFile(io.BytesIO(whole)) as archive:
                parts = {part: archive.read(part) for part in archive.namelist()}
            part = random.choice([part for part in parts if re.search("sheet|content.xml|document.xml$|csv", part)])
            data = zipped(parts | {part: damaged(parts[part], random)})
        try:
            assert read(tmp_path, name, data).tables
        except GearcatError as error:
            refusals.append(str(error))
    assert refusals and all(name in message for message in refusals)

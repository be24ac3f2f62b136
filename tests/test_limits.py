"""A file past a limit is refused by name, within a cap on memory and processor time."""

import resource
import zipfile

import openpyxl
import pypdfium2 as pdfium
import pytest
from PIL import Image

from pipelines.read import limits
from tests.files import zipped
from tests.support import ROOT, gearcat


def sparse(size):
    def write(path):
        with path.open("wb") as stream:
            stream.truncate(size + 1)

    return write


def text(content):
    return lambda path: path.write_text(content())


def many_pages(path):
    document = pdfium.PdfDocument.new()
    for _ in range(limits.PAGES + 1):
        document.new_page(10, 10).close()
    document.save(path)


def workbook(change):
    def write(path):
        book = openpyxl.Workbook()
        book.active.append(["Ratio", "Torque"])
        change(book.active)
        book.save(path)

    return write


def zip_bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/sheet1.xml", "w") as part:
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
            part.write(b" " * 2**20)


def archive(files):
    return lambda path: path.write_bytes(zipped(files()))


REPEATED = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "content.xml": '<table><table-row number-rows-repeated="1000000"><table-cell number-columns-repeated="900">'
    "<p>1</p></table-cell></table-row></table>",
}
WIDE_CELL = '<document><body><tbl><tr><tc><tcPr><gridSpan val="999999999"/></tcPr></tc></tr></tbl></body></document>'
TOO_MUCH = {
    "size.pdf": sparse(limits.FILE_BYTES),
    "size.txt": sparse(limits.TEXT_BYTES),
    "pages.pdf": many_pages,
    "pixels.png": lambda path: Image.new("1", (12_000, 12_000)).save(path),
    "more-pixels.png": lambda path: Image.new("1", (30_000, 30_000)).save(path),
    "columns.csv": text(lambda: ("1," * 5000 + "\n") * 3),
    "cells.csv": text(lambda: ("1," * 10 + "\n") * 2_000_000),
    "cells.txt": text(lambda: ("1\t" * 10 + "\n") * 2_000_000),
    "cells.html": text(lambda: "<table>" + ("<tr>" + "<td>1" * 10) * 900_000),
    "one-line.txt": text(lambda: "1\t" * 20_000_000),
    "one-line.csv": text(lambda: "1," * 20_000_000),
    "blanks.txt": text(lambda: "1\t2\n" * 5000 + "\t" * 900 + "3\n"),
    "cell.md": text(lambda: f"|a|b|\n|-|-|\n|1|{'2' * 20_000}|\n"),
    "span.html": text(lambda: "<table><tr><td colspan=999999999 rowspan=999999999>1<td>2<tr><td>3</table>"),
    "corner.xlsx": workbook(lambda sheet: sheet.cell(1_000_000, 16_000, 1)),
    "span.xlsx": workbook(lambda sheet: sheet.merge_cells("A3:A2000")),
    "bomb.xlsx": zip_bomb,
    "bomb.zip": zip_bomb,
    "files.zip": archive(lambda: {f"{n}.txt": "" for n in range(limits.ARCHIVED_FILES + 1)}),
    "deep.zip": archive(lambda: {"b.zip": zipped({"c.zip": zipped({"d.zip": zipped({"e.csv": "a,b\n1,2"})})})}),
    "repeated.ods": archive(lambda: REPEATED),
    "span.docx": archive(lambda: {"word/document.xml": WIDE_CELL}),
}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)


@pytest.mark.parametrize("name", TOO_MUCH)
def test_past_a_limit(tmp_path, name):
    TOO_MUCH[name](tmp_path / name)
    said = gearcat(tmp_path, "ingest", name, "--catalogue", "a", "--edition", "1", code=1, preexec_fn=capped).stderr
    assert f"error: {name}" in said and "limit of" in said
    assert list(tmp_path.iterdir()) == [tmp_path / name]
    (tmp_path / name).unlink()


def test_the_manual_states_each_limit():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    for name, limit in vars(limits).items():
        assert not name.isupper() or f"| {limit // 2**20 if name.endswith('BYTES') else limit:,} " in page, name

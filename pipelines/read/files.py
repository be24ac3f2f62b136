"""Reads a file of any supported format, told by its content."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pipelines.read import formats, limits
from pipelines.read.archive import Unpacked, read_archive
from pipelines.read.cache import NO_CACHE, Cache
from pipelines.read.decode import decode, remark_on_strays, without_controls
from pipelines.read.delimited import delimited_tables, is_delimited
from pipelines.read.dumped import with_dumped_lines
from pipelines.read.formats import NoCatalogueError
from pipelines.read.package import Package, opened
from pipelines.read.remarks import Remarks
from pipelines.read.sheets import sheet_tables
from pipelines.read.spaced import spaced_rows
from pipelines.read.table import Document, Table
from pipelines.read.text import find_tables
from schemas.errors import GearcatError

_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_EARLY_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00..[\x05\x10]\x00", re.DOTALL)  # with no container
_PACKAGES = {".xlsx": "XLSX workbook", ".xlsm": "XLSX workbook", ".ods": "ODS workbook", ".docx": "Word file"}
_FORMATS = (
    "gearcat reads tables in text, Markdown, HTML, CSV, XLSX, XLS, ODS, DOCX, PDF and page images, "
    "and ZIP archives of these."
)
# The other ways to read a text know nothing of what these hide.
_MARKUP = re.compile(r"</(?!su[bp]>)[a-zA-Z]\w*>|<t[dh]\b|<!--|~~")
_HTML_TABLE = re.compile(r"<t[dh]\b", re.IGNORECASE)


def read_document(path: Path, cache: Cache = NO_CACHE) -> Document:
    """Every table of a file. A file with none is an error."""
    try:
        limits.within(path, "the size in bytes", path.stat().st_size, limits.FILE_BYTES)
        return _with_tables(cache, path, Unpacked(path))
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read ({error.strerror}).") from error
    except MemoryError as error:
        raise GearcatError(f"{path}: is too large for the memory that is free. Split the file.") from error
    except GearcatError as error:  # readers that know only the file's name
        raise GearcatError(
            re.sub(rf"^{re.escape(path.name)}(?=[:/,])", lambda _: str(path), str(error), flags=re.M)
        ) from error


def _with_tables(cache: Cache, path: Path, total: Unpacked) -> Document:
    with path.open("rb") as stream:
        start = stream.read(formats.START_BYTES)
    document = _read(path, start, total, cache.of(path))
    if not document.tables:
        said = [] if document.warnings and _is_pages(path, start) else [f"{path}: holds no table. {_FORMATS}"]
        raise NoCatalogueError("\n".join([*said, *document.warnings]))
    return document


def _is_pdf(path: Path, start: bytes) -> bool:
    named_so = path.suffix.lower() == ".pdf" and not start.startswith((*_ZIP, formats.OLE))
    return b"%PDF-" in start and (start.lstrip().startswith(b"%PDF-") or named_so)


def _is_pages(path: Path, start: bytes) -> bool:
    return _is_pdf(path, start) or start.startswith(_IMAGES) or start[:4] + start[8:12] == b"RIFFWEBP"


def _read(path: Path, start: bytes, total: Unpacked, cache: Cache) -> Document:
    """Pages are kept one by one, as are the files of an archive. Any other file is kept whole."""
    if _is_pages(path, start):
        # Each reader is imported only when needed: their libraries are slow to load.
        from pipelines.read.pages.document import read_pages

        return read_pages(path, _is_pdf(path, start), cache)
    recall = partial(cache.recall, Document, cache.in_file(path.name))
    if not start.startswith(_ZIP):
        return recall(lambda: _read_plain(path, start))
    with opened(path, _PACKAGES.get(path.suffix.lower(), "ZIP archive")) as package:
        total.add(size=package.size)
        if reader := _office_reader(path, package):
            return recall(reader)
        return read_archive(path, package, total, partial(_with_tables, cache))


def _read_plain(path: Path, start: bytes) -> Document:
    if start.startswith(formats.OLE) or _EARLY_XLS.match(start):
        from pipelines.read.office.xls import read_xls

        limits.within(path, "the size of the workbook in bytes", path.stat().st_size, limits.UNPACKED_BYTES)
        formats.refuse_other_ole(path)
        return read_xls(path)
    formats.refuse_by_signature(path, start)
    if start and path.suffix.lower() == ".pdf":
        page = ", only a web page" * bool(re.search(rb"<html|<!doctype html", start, re.IGNORECASE))
        raise GearcatError(f"{path}: is named .pdf but is no PDF{page}; it may be a failed download.")
    return _read_text(path)


def _office_reader(path: Path, package: Package) -> Callable[[], Document] | None:
    """None for an archive of other files."""
    media_type = package.start_of("mimetype").decode("ascii", "replace").strip() if "mimetype" in package else ""
    for sign, (name, advice) in formats.PACKAGES.items():
        if sign in package or media_type.startswith(sign):
            raise formats.refusal(path, name, advice)
    if media_type.startswith("application/vnd.oasis.opendocument.spreadsheet"):
        from pipelines.read.office.ods import read_ods

        return partial(read_ods, path, package)
    usual = (part for part in ("xl/workbook.xml", "word/document.xml") if part in package)
    if main := package.linked("", "officeDocument") or next(usual, None):
        from pipelines.read.office.docx import read_docx
        from pipelines.read.office.xlsx import read_xlsx

        package.start_of(main)  # it must be there
        return partial(read_docx if "document" in main.lower() else read_xlsx, path, package, main)
    if "[Content_Types].xml" in package:
        raise ValueError("it lacks its main part")
    return None


def _read_text(path: Path) -> Document:
    limits.within(path, "the size of the text in bytes", path.stat().st_size, limits.TEXT_BYTES)
    try:
        text, remarks = decode(path.read_bytes(), path), Remarks()
    except GearcatError as error:
        if path.suffix.lower() in (".txt", ".csv", ".tsv", ".md", ".htm", ".html", ".xls", *_PACKAGES):
            raise
        raise NoCatalogueError(f"{path}: is binary, in no format that gearcat knows. {_FORMATS}") from error
    remark_on_strays(text, remarks)
    if not (text := without_controls(text)).strip():
        raise NoCatalogueError(f"{path}: is empty. Put the catalogue's text in it, or remove it.")
    formats.refuse_other_text(path, text)
    tables = _text_tables(path, text, remarks)
    document = Document(path.name, text, tables, remarks.warnings(path.name))
    return document if _MARKUP.search(text) else with_dumped_lines(document)


def _text_tables(path: Path, text: str, remarks: Remarks) -> tuple[Table, ...]:
    """By the way that its name suggests; or else, if that leaves most of its numbers out, by the way that does not."""

    def within_limit(*marks: str) -> None:
        limits.within(path, "the number of cells or lines", max(map(text.count, marks)), limits.CELLS_PER_TABLE)

    within_limit("\t", "|", "\n", "<td", "<TD", "<th", "<TH")
    is_csv = path.suffix.lower() in (".csv", ".tsv") and not (text.lstrip()[0] == "<" and _HTML_TABLE.search(text))
    if is_csv:
        within_limit(",", ";")
    tables = delimited_tables(text, path.name, remarks) if is_csv else find_tables(text, path.name, remarks)
    numeric_lines = len(re.findall(r"^[^\d\n]*\d", text, re.MULTILINE))
    if _MARKUP.search(text) or 2 * sum(len(table.rows) for table in tables) >= numeric_lines > 0:
        return tables
    readings = [tables]
    if not is_csv and is_delimited(text):
        within_limit(",", ";")
        readings.append(delimited_tables(text, path.name, remarks))
    else:
        limits.within(path, "the number of words", sum(1 for _ in re.finditer(r" +", text)), limits.CELLS_PER_TABLE)
        readings.append(tuple(sheet_tables(path.name, spaced_rows(text))))
    return max(readings, key=lambda found: sum(len(table.rows) for table in found))

"""Reads a file of any supported format, told by its content."""

import hashlib
from pathlib import Path

from pipelines.read import limits
from pipelines.read.decode import read_text
from pipelines.read.delimited import delimited_tables
from pipelines.read.remarks import Remarks
from pipelines.read.table import Document
from pipelines.read.text import find_tables
from schemas.errors import GearcatError

_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*")
# A text with this many lines of one number, and no table, is a PDF's text dumped a cell to a line.
DUMPED_NUMBERS = 50

_READ_AHEAD: dict[tuple[str, bytes], Document] = {}


def read_ahead(path: Path) -> None:
    """Reads a file now, for the next read of it or of a copy: a scan takes seconds a page."""
    document = read_document(path)
    _READ_AHEAD[_identity(path)] = document


def _identity(path: Path) -> tuple[str, bytes]:
    with path.open("rb") as stream:
        return path.name, hashlib.file_digest(stream, "sha256").digest()


def read_document(path: Path) -> Document:
    """Every table of a file. A file with none is an error."""
    try:
        limits.within(path, "the size in bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as stream:
            start = stream.read(1024)
        if _READ_AHEAD and (ready := _READ_AHEAD.pop(_identity(path), None)):
            return ready
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read ({error.strerror}).") from error
    try:
        document = _read(path, start)
    except MemoryError as error:
        raise GearcatError(f"{path}: is too large for the memory that is free. Split the file.") from error
    except GearcatError as error:  # readers that know only the file's name
        message = str(error)
        raise GearcatError(
            message.replace(path.name, str(path), 1) if message.startswith(path.name) else message
        ) from error
    if not document.tables:
        raise GearcatError("\n".join(document.warnings) or f"{path}: holds no table. {_advice(document)}")
    return document


def _read(path: Path, start: bytes) -> Document:
    # Each of these readers is imported only when needed: their libraries are slow to load.
    if start.startswith(b"PK\x03\x04"):
        from pipelines.read.workbook import read_workbook

        return read_workbook(path)
    is_pdf = b"%PDF-" in start and (start.lstrip().startswith(b"%PDF-") or path.suffix.lower() == ".pdf")
    if is_pdf or start.startswith(_IMAGES) or start[:4] + start[8:12] == b"RIFFWEBP":
        from pipelines.read.pages.document import read_pages

        return read_pages(path, is_pdf)
    if start and path.suffix.lower() == ".pdf":
        raise GearcatError(f"{path}: is named .pdf but is no PDF; it may be a failed download.")
    text = read_text(path)
    delimited = path.suffix.lower() in (".csv", ".tsv")
    marks = ("\t", "|", "\n", *((",", ";") if delimited else ("<td", "<TD", "<th", "<TH")))
    limits.within(path, "the number of cells or lines", max(map(text.count, marks)), limits.CELLS_PER_TABLE)
    remarks = Remarks()
    tables = delimited_tables(text, path.name) if delimited else find_tables(text, path.name, remarks)
    return Document(path.name, text, tables, remarks.warnings(path.name))


def _advice(document: Document) -> str:
    lone_numbers = sum(line.strip().replace(",", "").isdecimal() for line in document.text.split("\n"))
    if lone_numbers >= DUMPED_NUMBERS:
        return "Its cells stand one to a line, so rows and columns cannot be told apart. Ingest the original PDF."
    return "gearcat reads tab-separated, Markdown and HTML tables, .csv, .tsv, XLSX, PDF and page images."

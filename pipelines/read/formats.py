"""Tells a file's format by its content, and names the formats that are not read."""

import io
import json
import re
from pathlib import Path

from schemas.errors import GearcatError

START_BYTES = 1024
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # the container of Office's older formats, and of its encrypted ones

AS_WORKBOOK, AS_WORD, AS_PDF = "Save it as XLSX or CSV.", "Save it as DOCX or PDF.", "Export or print it to PDF."
_UNPACK, _AS_IMAGE = "Unpack it, or pack it as ZIP.", "Save it as PNG, JPEG or PDF."
_SIGNATURES = [
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"\x1f\x8b\x08", "a gzip archive", _UNPACK),
    (rb"BZh[1-9]1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\x00 ]", "a tar archive", _UNPACK),
    (rb"MSCF\x00", "a Windows cabinet (CAB) archive", _UNPACK),
    (rb"\{\\rtf", "a Rich Text (RTF) document", AS_WORD),
    (rb"\xffWPC", "a WordPerfect document", AS_WORD),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "a PostScript file", "Convert it to PDF."),
    (rb"AT&TFORM", "a DjVu document", AS_PDF),
    (rb"CAJ\x00|KDH |HN\x00\x00", "a CAJ document", AS_PDF),
    (rb"ITSF\x03", "a Windows help (CHM) file", AS_PDF),
    (rb"\x06\x06\xed\xf5\xd8\x1d", "an InDesign document", AS_PDF),
    (rb"AC10\d\d\x00", "an AutoCAD drawing (DWG)", AS_PDF),
    (rb"\s*0\r?\nSECTION\r?\n", "a DXF drawing", AS_PDF),
    (rb"ISO-10303-21;", "a STEP model", "Ingest the catalogue instead."),
    (rb"GIF8[79]a", "a GIF image", _AS_IMAGE),
    (rb"BM.{4}\x00{4}", "a BMP image", _AS_IMAGE),
    (rb".{4}ftyp(?:hei[cx]|mif1|hevc)", "a HEIC image", _AS_IMAGE),
    (rb".{4}ftypavi[fs]", "an AVIF image", _AS_IMAGE),
    (rb"\x00{3}\x0cjP  |\xff\x4f\xff\x51", "a JPEG 2000 image", _AS_IMAGE),
    (rb"8BPS\x00", "a Photoshop image", _AS_IMAGE),
    (
        rb"\x00{3}.ftyp|RIFF.{4}(?:AVI |WAVE)|ID3[\x02-\x04]|OggS\x00",
        "a video or sound file",
        "Ingest the catalogue instead.",
    ),
    (rb"SQLite format 3\x00", "an SQLite database", "Export its table as CSV."),
    (rb".{8}DUCK.\x00", "a DuckDB database", "Export its table as CSV."),
    (rb".{4}Standard (?:Jet|ACE) DB", "an Access database", "Export its table as CSV."),
    (rb"PAR1\x15", "a Parquet file", "Export it as CSV."),
    (rb"ARROW1\x00", "an Arrow (Feather) file", "Export it as CSV."),
    (rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\x00\x00", "a dBase (DBF) table", AS_WORKBOOK),
    (rb"ID;P", "a SYLK spreadsheet", AS_WORKBOOK),
    (rb"TABLE\r?\n0,1\r?\n", "a DIF spreadsheet", AS_WORKBOOK),
    (rb"MZ.{0,60}\x00|\x7fELF", "a program", "Ingest the catalogue instead."),
    (rb"L\x00\x00\x00\x01\x14\x02\x00|\[InternetShortcut\]", "a Windows shortcut", "Ingest the file that it leads to."),
    (rb"bplist00.*WebMainResource", "a Safari web archive", "Save the page as HTML."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with `git lfs pull`."),
]
_TEXT_SIGNATURES = [
    (r"(?=[\w-]+:).*?^Content-Type:\s*multipart/related", "a web archive (MHTML)", "Save the page as HTML."),
    (r"(?=[\w-]+:)(?=.*?^From:).*?^MIME-Version:", "an e-mail", "Save its attachment, and ingest that."),
    (r"\s*<\?xml(?!.*<html).*urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML workbook", AS_WORKBOOK),
    (r"\s*<\?xml.*progid=.Word\.Document", "a Word XML document", AS_WORD),
    (r"\s*<\?xml.*<office:document\b", "a flat OpenDocument (XML) file", "Save it as ODS, XLSX or DOCX."),
    (r"\s*(?:<[?!][^<>]*>\s*)*<svg\b", "an SVG drawing", AS_PDF),
    (r"(?:%[^\n]*\n|\s)*\\documentclass", "a LaTeX document", "Ingest the PDF that it makes."),
]
# By the name of a stream, in Office's older container.
_STREAMS = {
    "EncryptedPackage": ("an Office file that is protected by a password", "Save a copy without one."),
    "WordDocument": ("a Word 97-2003 document (.doc)", AS_WORD),
    "PowerPoint Document": ("a PowerPoint 97-2003 presentation (.ppt)", AS_PDF),
    "VisioDocument": ("a Visio drawing", AS_PDF),
    "__properties_version1.0": ("an Outlook message (.msg)", "Save its attachment, and ingest that."),
}
# By a part, or by the media type, of a ZIP package.
PACKAGES = {
    "xl/workbook.bin": ("an Excel binary workbook (.xlsb)", AS_WORKBOOK),
    "ppt/presentation.xml": ("a PowerPoint presentation (.pptx)", AS_PDF),
    "visio/document.xml": ("a Visio drawing", AS_PDF),
    "FixedDocSeq.fdseq": ("an XPS document", AS_PDF),
    "FixedDocumentSequence.fdseq": ("an XPS document", AS_PDF),
    "OFD.xml": ("an OFD document", AS_PDF),
    "Index/Document.iwa": ("an Apple Numbers, Pages or Keynote file", "Export it as XLSX or PDF."),
    "application/vnd.oasis.opendocument.text": ("an OpenDocument text (.odt)", AS_WORD),
    "application/vnd.oasis.opendocument.presentation": ("an OpenDocument presentation (.odp)", AS_PDF),
    "application/vnd.oasis.opendocument.graphics": ("an OpenDocument drawing (.odg)", AS_PDF),
    "application/epub+zip": ("an EPUB book", AS_PDF),
}


class NoCatalogueError(GearcatError):
    """The file is sound, but is of another format or holds no table. An archive may hold such files among others."""


def refusal(path: Path, name: str, advice: str) -> NoCatalogueError:
    return NoCatalogueError(f"{path}: is {name}, which gearcat does not read. {advice}")


def refuse_by_signature(path: Path, start: bytes) -> None:
    for pattern, name, advice in _SIGNATURES:
        if re.match(pattern, start, re.DOTALL):
            raise refusal(path, name, advice)


def refuse_other_text(path: Path, text: str) -> None:
    """Formats that are written as text, whose indents and commas would otherwise pass for a table's."""
    for pattern, name, advice in _TEXT_SIGNATURES:
        if re.match(pattern, text[: 4 * START_BYTES], re.DOTALL | re.MULTILINE | re.IGNORECASE):
            raise refusal(path, name, advice)
    if re.match(r"\s*[\[{]", text) and (_is_json(text) or _is_json(text.lstrip().partition("\n")[0], dict)):
        raise refusal(path, "JSON", "Export its records as CSV.")
    if re.match(r"\s*<\?xml", text) and not re.search(r"<(?:html|t[dh]|dl)\b", text, re.IGNORECASE):
        raise refusal(path, "XML", "Export its records as CSV.")


def refuse_other_ole(path: Path) -> None:
    """Only the streams at the top count: a Word file may have a workbook embedded in it."""
    from xlrd.compdoc import CompDoc

    try:
        entries = CompDoc(path.read_bytes(), logfile=io.StringIO()).dirlist
        names = {entries[index].name for index in entries[0].children}
    except Exception:  # it is damaged, which the reader of workbooks will say
        return
    if not names & {"Workbook", "Book", "WORKBOOK", "BOOK"}:
        unknown = ("an Office or WPS file of the older kind, but no workbook", AS_PDF)
        raise refusal(path, *next((_STREAMS[name] for name in _STREAMS if name in names), unknown))


def _is_json(text: str, kind: type = object) -> bool:
    try:
        return isinstance(json.loads(text), kind)
    except (ValueError, RecursionError):
        return False

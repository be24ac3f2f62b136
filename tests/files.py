"""Ways to write a file and look at what is read from it."""

import io
import zipfile
from pathlib import Path

from pipelines.read.files import read_document

CASES = Path(__file__).parent / "cases" / "files"


def read(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_document(folder / name)


def body(table, start=1):
    """The rows under the header, as `a;b / c;d`."""
    return " / ".join(map(";".join, table.texts[start:]))


def said(document):
    return "\n".join(document.warnings)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rezipped(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).replace(old, new) for name in archive.namelist()}
    path.write_bytes(zipped(parts))
    return path

"""Reads a ZIP archive as the files in it. A table's `file` is then `archive.zip/its/name.csv`."""

import re
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from pipelines.read import limits
from pipelines.read.code_pages import in_code_page
from pipelines.read.formats import NoCatalogueError
from pipelines.read.names import is_clutter, natural_key, portable_name
from pipelines.read.package import Package
from pipelines.read.table import Document, Table
from schemas.errors import GearcatError

_UTF8_NAME = 0x800  # the flag of a name that is in UTF-8
# What is packed with a catalogue, or saved beside a web page, and holds no table of its own.
_NO_CONTENT = re.compile(r"(?:^|/)__MACOSX/|\.(?:css|js|ico|woff2?|ttf|js\.download)$", re.IGNORECASE)


@dataclass
class Unpacked:
    """The totals of an archive, with those of the archives and workbooks in it."""

    path: Path
    size: int = 0
    files: int = 0
    cells: int = 0
    depth: int = 0

    def add(self, size: int = 0, files: int = 0, cells: int = 0) -> None:
        self.size, self.files, self.cells = self.size + size, self.files + files, self.cells + cells
        limits.within(self.path, "the unpacked size", self.size, limits.UNPACKED_BYTES)
        limits.within(self.path, "the number of files", self.files, limits.ARCHIVED_FILES)
        limits.within(self.path, "the number of cells", self.cells, limits.CELLS_PER_TABLE)
        limits.within(self.path, "the depth of archives in archives", self.depth, limits.ARCHIVE_DEPTH)


def read_archive(path: Path, package: Package, total: Unpacked, read: Callable[[Path, Unpacked], Document]) -> Document:
    """A file that holds no table is passed over with a warning. A damaged one fails the whole, as in a folder."""
    members = _members(package)
    total.depth += 1
    total.add(files=len(members))
    texts, tables, warnings = [], list[Table](), list[str]()
    for name, member in members:
        label = f"{path.name}/{name}"
        with _extracted(package, member, name) as file:
            try:
                document = read(file, total)
            except NoCatalogueError as error:
                warnings += [_relabelled(line, file, label) for line in str(error).splitlines()]
                continue
            except GearcatError as error:
                raise GearcatError(_relabelled(str(error), file, f"{path}/{name}")) from error
        if not any("/" in table.file for table in document.tables):  # those of an archive within are counted
            total.add(cells=sum(len(table.rows) * len(table.rows[0]) for table in document.tables))
        texts.append(document.text)
        tables += [_in_file(table, label + table.file.removeprefix(file.name)) for table in document.tables]
        warnings += [_relabelled(warning, file, label) for warning in document.warnings]
    total.depth -= 1
    return Document(path.name, "\n".join(texts), tuple(tables), tuple(warnings))


def _members(package: Package) -> list[tuple[str, zipfile.ZipInfo]]:
    """Windows writes names in its own code page, which all of them together give away."""
    files = [member for member in package.archive.infolist() if not member.is_dir()]
    legacy = [member for member in files if not member.flag_bits & _UTF8_NAME]
    written = b"\n".join(member.filename.encode("cp437", "replace").replace(b"\n", b" ") for member in legacy)
    try:
        read = written.decode()
    except UnicodeDecodeError:
        read = in_code_page(written) or written.decode("cp437")
    names = dict(zip(map(id, legacy), read.split("\n"), strict=False))
    named = [(_printable(names.get(id(member), member.filename)), member) for member in files]
    kept = (one for one in named if not _NO_CONTENT.search(one[0]) and not any(map(is_clutter, one[0].split("/"))))
    return sorted(kept, key=lambda one: natural_key(one[0]))


def _printable(name: str) -> str:
    parts = re.split(r"[/\\]", "".join(char if char.isprintable() else " " for char in name))
    return "/".join(part for part in parts if part.strip(". ")) or "unnamed"


@contextmanager
def _extracted(package: Package, member: zipfile.ZipInfo, name: str) -> Iterator[Path]:
    """Only the end of its name is used, so nothing is written outside the folder."""
    with TemporaryDirectory(prefix="gearcat-") as folder:
        file = Path(folder, portable_name(name.rpartition("/")[2][-60:]))
        with package.archive.open(member) as packed, file.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        yield file


def _relabelled(message: str, file: Path, label: str) -> str:
    message = message.replace(str(file), file.name)
    return re.sub(rf"^{re.escape(file.name)}", lambda _: label, message, flags=re.MULTILINE)


def _in_file(table: Table, file: str) -> Table:
    """A cell's box would send later stages back to its page, which is not on disk."""
    rows = tuple(tuple(replace(cell, box=None) if cell.box else cell for cell in row) for row in table.rows)
    return replace(table, file=file, rows=rows, others=())

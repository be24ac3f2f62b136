"""Opens a ZIP archive, as XLSX, ODS and Word files also are, within the limits."""

import lzma
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

from lxml import etree

from pipelines.read import limits
from schemas.errors import GearcatError

Element = etree._Element

# What damaged bytes, or XML that breaks its schema, raise on the way.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, etree.LxmlError)
_NONSENSE = (LookupError, ValueError, ArithmeticError)


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.size = sum(part.file_size for part in archive.infolist())
        self._parts = {part.filename.replace("\\", "/").lstrip("/").lower(): part for part in archive.infolist()}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def start_of(self, name: str) -> bytes:
        with self.archive.open(self._part(name)) as stream:
            return stream.read(200)

    def tree(self, name: str | None) -> Element:
        """A part that is absent is an empty one."""
        if name is None or name not in self:
            return etree.Element("absent")
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        return etree.fromstring(self.archive.read(self._part(name)), parser)

    def each(self, name: str, *tags: str) -> Iterator[Element]:
        """The elements of those tags, each as it ends. It is forgotten when the next is asked for."""
        with self.archive.open(self._part(name)) as stream:
            for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, remove_comments=True):
                yield element
                element.clear()
                if (before := element.getprevious()) is not None and before.tag == element.tag:
                    element.getparent().remove(before)

    def links(self, name: str) -> dict[str, tuple[str, str]]:
        """A part's relationships, by their ids: the kind of each, and the part that it leads to."""
        folder, file = posixpath.split(name)
        links = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{file}.rels")):
            target = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")).replace("\\", "/")))
            links[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], target.lstrip("/")
        return links

    def linked(self, name: str, kind: str) -> str | None:
        return next((target for own, target in self.links(name).values() if own == kind), None)

    def _part(self, name: str) -> zipfile.ZipInfo:
        if name not in self:
            raise ValueError(f"it lacks {name}")
        return self._parts[name.lower()]


@contextmanager
def opened(path: Path, kind: str) -> Iterator[Package]:
    """Whatever is wrong with its content becomes a message that names the file."""
    try:
        with zipfile.ZipFile(path) as archive:
            package = Package(archive)
            limits.within(path, "the unpacked size", package.size, limits.UNPACKED_BYTES)
            if any(part.flag_bits & 1 for part in archive.infolist()):
                raise GearcatError(f"{path}: is protected by a password. Unpack it, and ingest the files in it.")
            yield package
    except (*_DAMAGE, *_NONSENSE) as error:
        raise GearcatError(f"{path}: is not a readable {kind} ({error}). Save or download it again.") from error


def name_of(element: Element) -> str:
    """Its tag without the namespace, which differs between editions of a format."""
    return tag.rpartition("}")[2] if isinstance(tag := element.tag, str) else ""


def attributes(element: Element | None) -> dict[str, str]:
    """Likewise without their namespaces."""
    return {} if element is None else {str(key).rpartition("}")[2]: str(value) for key, value in element.items()}

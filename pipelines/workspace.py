"""A workspace: raw/, staged/ and warehouse/, and the editions in raw/."""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from unicodedata import normalize

from pipelines.read.decode import read_settings
from pipelines.read.names import folded, is_clutter, portable_name
from pipelines.read.names import natural_key as natural_key
from schemas.errors import GearcatError
from schemas.places import database_in, workspace_root

_NAME = re.compile(r"\w[\w .+()-]{0,99}")
# Windows replaces no file that is open, and a virus scanner or a browser holds one for a moment.
REPLACE_SECONDS, RETRY_SECONDS = 2.0, 0.05
NAME_RULE = "Use letters, digits, '.', '-' and '_', starting with a letter or digit."
RECIPE, CORRECTIONS, PIN, VOCABULARY = "recipe.toml", "corrections.yml", "current.txt", "vocabulary.toml"


def is_good_name(name: str) -> bool:
    """Safe as a folder, and as a Dagster partition key. macOS may hand back an accent apart from its letter."""
    return bool(_NAME.fullmatch(normalize("NFC", name))) and not name.endswith((".", " ")) and "..." not in name


def despite_open_files(move: Callable[[], object], seconds: float = REPLACE_SECONDS) -> None:
    """Tries a rename until the system allows it, or the time is up."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            move()
            return
        time.sleep(RETRY_SECONDS)
    move()


def write_whole(path: Path, content: str | bytes) -> None:
    """A reader, or a rerun after a kill, finds the old content or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        despite_open_files(lambda: partial.replace(path))
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from error


def _visible(folder: Path) -> list[Path]:
    try:
        paths = list(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise GearcatError(f"{folder}: cannot be read ({error.strerror}).") from error
    return sorted((p for p in paths if not is_clutter(p.name)), key=lambda p: natural_key(p.name))


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def locate(cls, given: Path | None = None) -> "Workspace":
        return cls(workspace_root(given))

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    @property
    def staged(self) -> Path:
        return self.root / "staged"

    @property
    def readings(self) -> Path:
        """What the readers made of each file and page."""
        return self.staged / ".readings"

    @property
    def database(self) -> Path:
        return database_in(self.root)

    @property
    def report(self) -> Path:
        return self.root / "warehouse" / "report"

    @property
    def vocabulary(self) -> Path:
        return self.raw / VOCABULARY

    def landed(self, wait: float = 0.0) -> dict[str, str]:
        """The fingerprint of each edition in the warehouse."""
        if not self.database.exists():
            return {}
        from schemas.warehouse import open_read_only  # `--help` should not wait for DuckDB

        with open_read_only(self.database, wait) as connection:
            return dict(
                connection.execute("SELECT catalogue || '/' || edition, fingerprint FROM store.editions").fetchall()
            )

    def pins(self) -> dict[str, str]:
        """Catalogue -> the edition that its user pinned as current."""
        files = (folder / PIN for folder in _visible(self.raw))
        return {path.parent.name: read_settings(path).strip() for path in files if path.is_file()}

    def set_pin(self, catalogue: str, edition: str | None) -> None:
        path = self.raw / catalogue / PIN
        if edition is None:
            path.unlink(missing_ok=True)
        else:
            write_whole(path, f"{edition}\n")

    def editions(self) -> list["Edition"]:
        folders = (folder for catalogue in _visible(self.raw) for folder in _visible(catalogue))
        return [Edition(self, folder.parent.name, folder.name) for folder in folders if folder.is_dir()]

    def edition(self, key: str) -> "Edition":
        catalogue, name = key.split("/")
        return Edition(self, catalogue, name)

    def misplaced(self) -> list[Path]:
        """Files in raw/ that stand in no edition's folder."""
        loose = (path for top in _visible(self.raw) for path in (top, *_visible(top)) if path.is_file())
        return [path for path in loose if path.name not in (RECIPE, CORRECTIONS, PIN, VOCABULARY, "README.md")]


@dataclass(frozen=True)
class Edition:
    workspace: Workspace
    catalogue: str
    name: str

    @property
    def key(self) -> str:
        return f"{self.catalogue}/{self.name}"

    @property
    def is_well_named(self) -> bool:
        return is_good_name(self.catalogue) and is_good_name(self.name)

    @property
    def names(self) -> dict[str, str]:
        """The columns that tie a row to this edition."""
        return {"catalogue": self.catalogue, "edition": self.name}

    @property
    def folder(self) -> Path:
        return self.workspace.raw / self.catalogue / self.name

    @property
    def staged(self) -> Path:
        return self.workspace.staged / self.catalogue / self.name

    @property
    def recipe(self) -> Path:
        return self.folder.parent / RECIPE

    @property
    def corrections(self) -> Path:
        return self.folder.parent / CORRECTIONS

    def require_usable_name(self) -> None:
        """Before its folders are made: they must be able to stand on any system. Those that exist may stay."""
        for name, folder in ((self.catalogue, self.workspace.raw), (self.name, self.folder.parent)):
            if not is_good_name(name):
                raise GearcatError(f"{name!r} cannot be used. {NAME_RULE}")
            others = [path.name for path in _visible(folder)]
            if name in others:
                continue
            if portable_name(name) != name:
                raise GearcatError(f"{name!r} cannot be used: Windows keeps that name for a device. Choose another.")
            for twin in (other for other in others if folded(other) == folded(name)):
                raise GearcatError(f"{name!r} is the same as {twin!r} on Windows and macOS. Use that, or another name.")

    def exists(self) -> bool:
        """Spelt just so: on Windows and macOS, a path would also find a folder whose name is in another case."""
        folders = (self.folder.parent, self.folder)
        return self.folder.is_dir() and all(own.name in {p.name for p in own.parent.iterdir()} for own in folders)

    def files(self) -> list[Path]:
        return [path for path in _visible(self.folder) if not path.is_dir()]

    def previous(self) -> "Edition | None":
        """The edition before it in raw/, in natural order."""
        names = (folder.name for folder in _visible(self.folder.parent) if folder.is_dir())
        order = sorted({self.name, *filter(is_good_name, names)}, key=lambda name: (natural_key(name), name))
        at = order.index(self.name)
        return Edition(self.workspace, self.catalogue, order[at - 1]) if at else None

    def size(self) -> int:
        return sum(path.stat().st_size for path in self.files() if path.exists())

    def put_aside(self) -> Path | None:
        """Moves its files to where no ingest looks, and returns that folder."""
        shutil.rmtree(self.staged, ignore_errors=True)
        if not self.exists():
            return None
        places = (self.folder.parent / ".removed" / f"{self.name}{f'-{n}' * (n > 1)}" for n in count(1))
        aside = next(place for place in places if not place.exists())
        aside.parent.mkdir(exist_ok=True)
        return self.folder.rename(aside)

    def add(self, source: Path) -> Path | None:
        """Copies a file in. A different file of that name is kept aside, and its new path returned."""
        if is_clutter(source.name):
            raise GearcatError(f"{source}: hidden and backup files are not ingested. Rename it.")
        target = self.folder / source.name
        if target.exists() and target.read_bytes() == source.read_bytes():
            return None
        self.folder.mkdir(parents=True, exist_ok=True)
        aside = None
        if target.exists():
            aside = self.folder / ".replaced" / f"{hashlib.sha256(target.read_bytes()).hexdigest()[:8]}-{target.name}"
            aside.parent.mkdir(exist_ok=True)
            shutil.copyfile(target, aside)
        partial = target.with_name(f".{target.name}.partial")
        shutil.copyfile(source, partial)
        despite_open_files(lambda: partial.replace(target))
        return aside

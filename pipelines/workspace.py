"""A workspace: raw/, staged/ and warehouse/, and the editions in raw/."""

import hashlib
import os
import re
import shutil
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import schemas
from schemas.errors import GearcatError
from schemas.places import database_in, workspace_root

_NAME = re.compile(r"\w[\w .+()-]{0,99}")
_CLUTTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini", re.IGNORECASE)
NAME_RULE = "Use letters, digits, '.', '-' and '_', starting with a letter or digit."
RECIPE, CORRECTIONS = "recipe.toml", "corrections.yml"


def natural_key(name: str) -> str:
    """Sorts v2 before v10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def is_good_name(name: str) -> bool:
    """Safe as a folder on any system, and as a Dagster partition key."""
    return bool(_NAME.fullmatch(name)) and not name.endswith((".", " ")) and "..." not in name


def _visible(folder: Path) -> list[Path]:
    try:
        paths = list(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise GearcatError(f"{folder}: cannot be read ({error.strerror}).") from error
    return sorted((p for p in paths if not _CLUTTER.fullmatch(p.name)), key=lambda p: natural_key(p.name))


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
    def database(self) -> Path:
        return database_in(self.root)

    @property
    def report(self) -> Path:
        return self.root / "warehouse" / "report"

    def editions(self) -> list["Edition"]:
        folders = (folder for catalogue in _visible(self.raw) for folder in _visible(catalogue))
        return [Edition(self, folder.parent.name, folder.name) for folder in folders if folder.is_dir()]

    def edition(self, key: str) -> "Edition":
        catalogue, name = key.split("/")
        return Edition(self, catalogue, name)

    def misplaced(self) -> list[Path]:
        """Files in raw/ that stand in no edition's folder."""
        loose = (path for top in _visible(self.raw) for path in (top, *_visible(top)) if path.is_file())
        return [path for path in loose if path.name not in (RECIPE, CORRECTIONS, "README.md")]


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

    def files(self) -> list[Path]:
        return [path for path in _visible(self.folder) if not path.is_dir()]

    def fingerprint(self) -> str:
        """Changes whenever the edition's result could: with its files, recipe, corrections or the program."""
        return _digest([*self.files(), self.recipe, self.corrections], _program_digest())

    def add(self, source: Path) -> Path | None:
        """Copies a file in. A different file of that name is kept aside, and its new path returned."""
        if _CLUTTER.fullmatch(source.name):
            raise GearcatError(f"{source}: hidden and backup files are not ingested. Rename it.")
        target = self.folder / source.name
        if target.exists() and target.read_bytes() == source.read_bytes():
            return None
        self.folder.mkdir(parents=True, exist_ok=True)
        aside = None
        if target.exists():
            aside = self.folder / ".replaced" / f"{_digest([target])[:8]}-{target.name}"
            aside.parent.mkdir(exist_ok=True)
            shutil.copyfile(target, aside)
        partial = target.with_name(f".{target.name}.partial")
        shutil.copyfile(source, partial)
        partial.replace(target)
        return aside


def _digest(paths: list[Path], seed: str = "") -> str:
    digest = hashlib.sha256(seed.encode())
    for path in paths:
        try:
            digest.update(os.fsencode(path.name) + hashlib.sha256(path.read_bytes()).digest())
        except OSError:  # absent, or unreadable: the stage that needs it will say so
            digest.update(os.fsencode(path.name))
    return digest.hexdigest()


@cache
def _program_digest() -> str:
    packages = (Path(__file__).parent, Path(schemas.__file__).parent)
    sources = (path for package in packages for path in package.rglob("*"))
    return _digest(sorted(path for path in sources if path.suffix in (".py", ".toml", ".sql")))

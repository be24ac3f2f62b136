"""Digests of all that an edition's result depends on, which tell when it must be worked out again."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import schemas
from pipelines.stamps import load_json
from pipelines.workspace import Edition, write_whole

# The coarsest clock of a file system is FAT's, at two seconds. Two edits within one tick get the same time.
TICK_NS = 3_000_000_000


def fingerprint(edition: Edition) -> str:
    """Changes whenever the edition's result could. It reads only the files that were touched since it last did."""
    settings = map(_file_digest, (edition.recipe, edition.corrections, edition.workspace.vocabulary))
    return digest(_program_digest(), *_source_digests(edition), *settings)


def digest(*parts: str) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:  # absent, or unreadable: the stage that needs it will say so
        return ""


def _source_digests(edition: Edition) -> list[str]:
    """Each file's name and digest. Like git's index, a list in staged/ has the digests of files that stand still."""
    index, files = edition.staged / "digests.json", edition.files()
    known = stored if isinstance(stored := load_json(index), dict) else {}
    states = [_state(path) for path in files]
    digests = [known.get(str(state)) for state in states]
    if not all(digests):
        now = _clock(index)
        digests = [own or _file_digest(path) for own, path in zip(digests, files, strict=True)]
        still = {str(state): own for state, own in zip(states, digests, strict=True) if _is_still(state[-2:], now)}
        with suppress(OSError):
            write_whole(index, json.dumps(still))
    return [f"{path.name} {own}" for path, own in zip(files, digests, strict=True)]


def _state(path: Path) -> tuple[str, int, int, int, int]:
    try:
        stat = path.stat()
    except OSError:
        return path.name, 0, 0, 0, 0
    return path.name, stat.st_size, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns


def _clock(path: Path) -> int | None:
    """The time by the file system, whose clock may be a server's."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _is_still(times: Sequence[int], now: int | None) -> bool:
    """Any later edit will give the file another time."""
    return now is not None and all(time and abs(now - time) > TICK_NS for time in times)


@cache
def _program_digest() -> str:
    from importlib.metadata import version  # slow to import

    packages = (Path(__file__).parent, Path(schemas.__file__).parent)
    sources = sorted(p for package in packages for p in package.rglob("*") if p.suffix in (".py", ".toml", ".sql"))
    # Installing the OCR extra lets scanned pages be read.
    return digest(version("gearcat"), str(bool(find_spec("rapidocr"))), *map(_file_digest, sources))

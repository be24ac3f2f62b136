"""Keeps what the readers made of files and pages, by their content, so that nothing is read twice."""

import gzip
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self, TypeVar, cast

from pipelines.digests import FileState, digest, file_digest, file_state
from pipelines.program import program
from pipelines.workspace import write_whole

Reading = TypeVar("Reading")

# Room for some 40,000 dense pages. Past that, what was used longest ago goes.
MOST_BYTES = 500 * 2**20
# The least that a file takes on disk.
BLOCK_BYTES = 4096


@dataclass(frozen=True)
class Source:
    """The file that is being read, as it was at the start."""

    path: Path
    state: FileState

    @cached_property
    def digest(self) -> str:
        return file_digest(self.path)


@dataclass(frozen=True)
class Cache:
    """An entry that is missing, damaged or cannot be written is only read again. With no folder, nothing is kept."""

    folder: Path | None = None
    source: Source | None = None

    def of(self, path: Path) -> Self:
        """For the readings of one file."""
        return replace(self, source=Source(path, file_state(path))) if self.folder else self

    def in_file(self, *place: object) -> str:
        """The key of something in that file."""
        return digest(self.source and self.source.digest, *place)

    def get(self, kind: type[Reading], key: str) -> Reading | None:
        if not (path := self._path(key)):
            return None
        try:
            text = gzip.decompress(path.read_bytes())  # gzip has a checksum
            name, reading = _adapter(cast(Any, kind)).validate_json(text)
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        with suppress(OSError):
            path.touch()
        return reading if name == path.name else None

    def recall(self, kind: type[Reading], key: str, read: Callable[[], Reading]) -> Reading:
        """What was kept under the key; else what `read` gives, which is then kept."""
        if (reading := self.get(kind, key)) is not None:
            return reading
        reading, path = read(), self._path(key)
        if path and self.source and file_state(self.source.path) == self.source.state:
            with suppress(OSError, ValueError):
                text = _adapter(cast(Any, kind)).dump_json((path.name, reading), exclude_defaults=True)
                write_whole(path, gzip.compress(text, compresslevel=1))
        return reading

    def trim(self) -> None:
        entries = {path: file_state(path) for path in self.folder.glob("*")} if self.folder else {}
        room = MOST_BYTES
        for path in sorted(entries, key=lambda path: -entries[path].modified_ns):
            if (room := room - max(entries[path].size, BLOCK_BYTES)) < 0:
                with suppress(OSError):
                    path.unlink()

    def _path(self, key: str) -> Path | None:
        return self.folder / f"{digest(program('reading'), key)}.json.gz" if self.folder else None


NO_CACHE = Cache()


@cache
def _adapter(kind: Any) -> Any:
    from pydantic import TypeAdapter  # slow to import

    return TypeAdapter(tuple[str, kind], config={"ser_json_inf_nan": "constants"})

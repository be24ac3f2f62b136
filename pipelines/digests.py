"""Short texts that change whenever what they stand for does."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple


class FileState(NamedTuple):
    """What the file system tells of a file without reading it."""

    size: int = 0
    inode: int = 0
    modified_ns: int = 0
    changed_ns: int = 0


def digest(*parts: object) -> str:
    """The parts are bytes, or what JSON can hold."""
    own = (part if isinstance(part, bytes) else json.dumps(part).encode() for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in own)).hexdigest()


def file_digest(path: Path) -> str:
    """Empty if the file is absent or unreadable: whatever needs it will say so."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def file_state(path: Path) -> FileState:
    try:
        stat = path.stat()
    except OSError:
        return FileState()
    return FileState(stat.st_size, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns)

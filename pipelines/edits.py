"""Changes a file that its user may be editing too, or another gearcat."""

from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from pipelines.read.decode import read_settings
from pipelines.workspace import write_whole
from schemas.errors import GearcatError

# A turn lasts as long as it takes to interpret one edition.
WAIT_SECONDS = 120


def text_of(path: Path) -> str | None:
    return read_settings(path) if path.exists() else None


def rewrite(path: Path, change: Callable[[str | None], str]) -> None:
    """`change` makes the new text from the present one. Programs take turns; an editor's save has it asked again."""
    try:
        with FileLock(path.with_name(f".{path.name}.lock"), timeout=WAIT_SECONDS):
            while True:
                changed = change(text := text_of(path))
                if text_of(path) == text:
                    return write_whole(path.resolve(), changed)
    except Timeout as error:
        raise GearcatError(f"{path}: another gearcat is still changing it. Try again.") from error
    except OSError as error:
        raise GearcatError(f"{path}: cannot be written ({error.strerror}).") from error

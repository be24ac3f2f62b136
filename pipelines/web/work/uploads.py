"""Files that wait in staged/ until all of them have been read, since half an edition must not land."""

import os
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pipelines.read.names import natural_key
from pipelines.workspace import Edition, Workspace, write_whole

# An upload that has been arriving for this long was cut off with its server.
ABANDONED_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Upload:
    workspace: Workspace
    name: str

    @classmethod
    def begin(cls, workspace: Workspace) -> "Upload":
        upload = cls(workspace, f"{time.time_ns()}-{os.urandom(4).hex()}")
        upload.folder.mkdir(parents=True)
        return upload

    @property
    def folder(self) -> Path:
        return _holding(self.workspace) / self.name / "files"

    @property
    def _label(self) -> Path:
        return self.folder.with_name("edition.txt")

    def files(self) -> list[Path]:
        return sorted(self.folder.glob("*"), key=lambda path: natural_key(path.name))

    def finish(self, edition: Edition) -> None:
        """From now on, the next server takes it up if this one ends."""
        write_whole(self._label, edition.key)

    def edition(self) -> Edition | None:
        """None while it is arriving."""
        return self.workspace.edition(self._label.read_text("utf-8")) if self._label.exists() else None

    def discard(self) -> None:
        shutil.rmtree(self.folder.parent, ignore_errors=True)


def _holding(workspace: Workspace) -> Path:
    return workspace.staged.absolute() / ".uploads"


def left_waiting(workspace: Workspace) -> Iterator[tuple[Edition, Upload]]:
    """By an earlier server, the oldest first."""
    for folder in sorted(_holding(workspace).glob("*")):
        if edition := (upload := Upload(workspace, folder.name)).edition():
            yield edition, upload
        elif time.time() - folder.stat().st_mtime > ABANDONED_SECONDS:
            upload.discard()

"""One ingest of a catalogue, and what has been heard of it."""

import os
from dataclasses import dataclass, field

from pipelines import progress
from pipelines.web.work.uploads import Upload
from pipelines.workspace import Workspace

# The words by which an ingest says what it is doing, and the messages that begin its other steps.
_STEPS = ("reading", "interpreting", "checking", "landing")
_ANNOUNCED = {"Waiting for": "queued", "Validating": "reporting"}


@dataclass(eq=False)
class Job:
    workspace: Workspace
    catalogue: str
    edition: str | None = None  # that its files are for
    upload: Upload | None = None  # until they are in raw/
    not_before: float = 0.0
    id: str = field(default_factory=lambda: os.urandom(6).hex())
    state: str = "waiting"  # then running; then done, failed, or refused if a file could not be read
    step: str = "starting"
    # The pages read one thread's changes from another, so these are replaced and never changed.
    pages: dict[str, tuple[int, int]] = field(default_factory=dict)  # by file: how many are read, and of how many
    errors: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def is_busy(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def is_behind(self) -> bool:
        """Its facts have yet to land. Nobody need wait for the report."""
        return self.is_busy and (self.step != "reporting" or bool(self.errors))

    @property
    def readable(self) -> list[str]:
        """Of a refused upload's files, those that no error names."""
        names = [path.name for path in self.upload.files()] if self.upload and self.state == "refused" else []
        leads = {name: tuple(f"{name}{mark}" for mark in ":/,") for name in names}
        return [name for name in names if not any(error.startswith(leads[name]) for error in self.errors)]

    def arguments(self) -> list[str]:
        files = [self.edition or "", *map(str, self.upload.files())] if self.upload else []
        return [str(self.workspace.root), self.catalogue, *files]

    def hear(self, kind: str, text: str) -> None:
        if kind == "doing":
            self._hear_progress(text)
        elif kind == "said":
            self._hear_message(text.replace(f"{self.upload.folder}{os.sep}", "") if self.upload else text)
        elif kind == "copied" and self.upload:
            upload, self.upload = self.upload, None
            upload.discard()

    def _hear_progress(self, text: str) -> None:
        if count := progress.counted(text):
            self.step, self.pages = "reading", self.pages | {count[0].rpartition(": ")[2]: count[1:]}
        elif (step := text.rpartition(": ")[2]) in _STEPS:
            self.step = step

    def _hear_message(self, text: str) -> None:
        text = text.replace(f"{self.workspace.root}{os.sep}raw{os.sep}", f"raw{os.sep}")
        if text.startswith("error: "):
            self.errors += (text.removeprefix("error: "),)
        elif " replaces a file " in text:
            self.notes += (text,)
        else:
            self.step = next((step for lead, step in _ANNOUNCED.items() if text.startswith(lead)), self.step)

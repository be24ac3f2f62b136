"""The process in which the workbench has an ingest run: `python -m … WORKSPACE CATALOGUE [EDITION FILE…]`.

It writes what it does and says as lines of JSON, and ends when its standard input does.
"""

import io
import json
import os
import signal
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TextIO

from pipelines import progress
from pipelines.cli.ingest import copy_in, update
from pipelines.startup import prepare_process
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

# So that the pages keep answering.
NICENESS = 10


def _send(stream: TextIO, kind: str, text: str) -> None:
    stream.write(json.dumps([kind, text]) + "\n")
    stream.flush()


class _Messages(io.StringIO):
    """Takes the place of the terminal."""

    def __init__(self, events: TextIO) -> None:
        super().__init__()
        self._events = events

    def write(self, text: str) -> int:
        if text.strip():
            _send(self._events, "said", text.strip())
        return len(text)


def _taken_input() -> int:
    """On Windows, a library that loads or a worker that starts would wait for as long as standard input is read."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _end_with_the_server(pipe: int) -> None:
    """No stage minds being killed. The server gave this process a group of its own, which holds its workers too."""
    os.read(pipe, 1)
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _ingest(events: TextIO, workspace: Workspace, catalogue: str, edition: str = "", *files: str) -> str:
    if files:
        if not copy_in(list(map(Path, files)), Edition(workspace, catalogue, edition)):
            return "refused"
        _send(events, "copied", "")
    return "done" if update(workspace, catalogue) else "failed"


def main(root: str, *arguments: str) -> None:
    prepare_process()
    if sys.platform != "win32":
        os.nice(NICENESS)
    threading.Thread(target=_end_with_the_server, args=[_taken_input()], daemon=True).start()
    events, outcome = sys.stdout, "failed"
    messages = _Messages(events)
    with redirect_stdout(messages), redirect_stderr(messages), progress.heard_by(partial(_send, events, "doing")):
        try:
            outcome = _ingest(events, Workspace(Path(root)), *arguments)
        except GearcatError as error:
            messages.write(f"error: {error}")
        except OSError as error:
            messages.write(f"error: {error.filename or root}: {error.strerror or error}.")
    _send(events, "ended", outcome)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Keeps those who change a workspace out of each other's way. The system frees the locks of a process that dies.

A command has the whole workspace. Steps that Dagster starts have an edition each, so that a backfill's runs go side by
side. They take it while they hold the workspace for a moment, and a command waits for all that are taken.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

# Long enough for another ingest of a few dozen catalogues to finish.
WAIT_SECONDS = 600
FOREVER = -1
_EDITIONS = ".editions"

Say = Callable[[str], None]


@contextmanager
def alone_in(workspace: Workspace, say: Say, seconds: float = WAIT_SECONDS) -> Iterator[None]:
    """A thread may enter it again. `say` is told if there is a wait."""
    with _holding(_whole(workspace), workspace, say, seconds):
        for taken in (workspace.staged / _EDITIONS).glob("*"):
            with _holding(FileLock(taken), workspace, say, seconds):
                pass
            taken.unlink(missing_ok=True)
        yield


@contextmanager
def alone_with(edition: Edition, say: Say) -> Iterator[None]:
    workspace = edition.workspace
    own = FileLock(workspace.staged / _EDITIONS / hashlib.sha256(edition.key.casefold().encode()).hexdigest()[:16])
    with ExitStack() as held:
        with _holding(_whole(workspace), workspace, say, FOREVER):
            held.enter_context(_holding(own, workspace, say, FOREVER))
        yield


def _whole(workspace: Workspace) -> BaseFileLock:
    return _lock_at(workspace.staged.resolve() / ".ingest.lock")


@cache
def _lock_at(path: Path) -> BaseFileLock:
    return FileLock(path)


@contextmanager
def _holding(lock: BaseFileLock, workspace: Workspace, say: Say, seconds: float) -> Iterator[None]:
    Path(lock.lock_file).parent.mkdir(parents=True, exist_ok=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say("Waiting for another ingest of this workspace to finish")
        try:
            lock.acquire(timeout=seconds)
        except Timeout as error:
            raise GearcatError(f"{workspace.root}: another ingest is still running. Try again when it ends.") from error
    try:
        yield
    finally:
        lock.release()

"""Digests of all that an edition's result depends on, which tell when it must be worked out again."""

import json
from contextlib import suppress
from pathlib import Path

from pipelines.digests import FileState, digest, file_digest, file_state
from pipelines.program import program
from pipelines.stamps import load_json
from pipelines.workspace import Edition, write_whole

# The coarsest clock of a file system is FAT's, at two seconds. Two edits within one tick get the same time.
TICK_NS = 3_000_000_000


def fingerprint(edition: Edition) -> str:
    """Changes whenever what lands could. It reads only the source files that were touched since it last did."""
    previous = edition.previous()
    return digest(
        program("landing"), sources(edition), previous and sources(previous), file_digest(edition.corrections)
    )


def sources(edition: Edition) -> str:
    """Of what its facts are read from: its files, its recipe and the vocabulary."""
    return digest(_file_digests(edition), file_digest(edition.recipe), file_digest(edition.workspace.vocabulary))


def _file_digests(edition: Edition) -> dict[str, str]:
    """Like git's index, a list in staged/ has the digests of the files that stand still."""
    index, states = edition.staged / "digests.json", {path: file_state(path) for path in edition.files()}
    entries = {path: digest(path.name, state) for path, state in states.items()}
    known = stored if isinstance(stored := load_json(index), dict) else {}
    if not all(map(known.get, entries.values())):
        now = _clock(index)
        known = {entry: known.get(entry) or file_digest(path) for path, entry in entries.items()}
        still = {entry: known[entry] for path, entry in entries.items() if _is_still(states[path], now)}
        with suppress(OSError):
            write_whole(index, json.dumps(still))
    return {path.name: known[entry] for path, entry in entries.items()}


def _clock(path: Path) -> int | None:
    """The time by the file system, whose clock may be a server's."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _is_still(state: FileState, now: int | None) -> bool:
    """Any later edit will give the file another time."""
    return now is not None and all(abs(now - time) > TICK_NS for time in (state.modified_ns, state.changed_ns))

"""`gearcat tables` and `gearcat recipe`: show how files are understood, and land nothing."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from pipelines.cli.console import showing_progress, tell
from pipelines.read.cache import Cache
from pipelines.read.files import read_document
from pipelines.startup import lasting_imports, uncollected
from pipelines.workers import meanwhile, spread
from pipelines.workspace import Workspace
from schemas.errors import GearcatError


def describe_files(
    files: Sequence[Path], workspace: Workspace, recipe: Path | None = None, draw: Path | None = None
) -> tuple[list[dict[str, Any]], bool]:
    """The tables of all the files that can be read, and whether all could."""
    if workspace.vocabulary.exists():  # a fault in it is said once, and at once
        from pipelines.normalise.text.vocabulary import load_additions

        load_additions(workspace.vocabulary)
    describe = partial(_describe_or_fail, workspace, recipe, draw)
    with showing_progress(), meanwhile(_import_interpreter):
        if len(files) > 1:
            with spread(describe, list(dict.fromkeys(files))) as done:
                outcomes = dict(done)
        else:
            outcomes = {path: describe(path) for path in files}
    results = [
        outcomes[path] or f"{path}: the process that read it died, perhaps for lack of memory." for path in files
    ]
    errors = [result for result in results if isinstance(result, str)]
    for message in errors:
        tell(f"error: {message}")
    return [table for result in results if not isinstance(result, str) for table in result], not errors


def _import_interpreter() -> None:
    """It takes as long as a few dozen pages."""
    with lasting_imports():
        import_module("pipelines.cli.description")


def _describe_or_fail(
    workspace: Workspace, recipe: Path | None, draw: Path | None, path: Path
) -> list[dict[str, Any]] | str:
    # These commands may be run anywhere, so they start no staged/ of their own.
    cache = Cache(workspace.readings if workspace.staged.is_dir() else None)
    try:
        document = read_document(path, cache)
        cache.trim()
        from pipelines.cli.description import describe

        with uncollected():
            return list(describe(path, document, workspace, recipe, draw, cache))
    except GearcatError as error:
        return str(error)

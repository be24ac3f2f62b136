"""The folder in which Dagster keeps a workspace's settings and runs."""

import io
import re
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from pipelines.read.decode import read_settings
from pipelines.workspace import Workspace, write_whole
from schemas.errors import GearcatError

SETTINGS = "dagster.yaml"
# Each is added to the settings unless the user has set it.
_DEFAULTS = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    # The steps print nothing, and capturing that would start four processes a run.
    "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"},
    # Or each run that the UI starts would print all its events. The history keeps them at any level.
    "python_logs": {"python_log_level": "INFO"},
    # Each run that the UI starts is a process, and a PDF's pages take every core.
    "concurrency": {"runs": {"max_concurrent_runs": 2}},
}
_OTHER_QUEUES = {"run_queue", "run_coordinator"}  # Dagster refuses either beside `concurrency`
# Dagster takes the path of its settings for a glob pattern, and those of its databases for URLs.
_MISREAD = re.compile(r"[\[*?%]")


def home_of(workspace: Workspace) -> Path:
    return workspace.staged / ".dagster"


@contextmanager
def dagster_home(workspace: Workspace) -> Iterator[Path]:
    """The folder with its settings complete, by a path that Dagster reads as it stands."""
    home = home_of(workspace).resolve()
    _complete_settings(home)
    if not _MISREAD.search(str(home)):
        yield home
        return
    with TemporaryDirectory(prefix="gearcat-") as folder:
        yield _linked(home, Path(folder) / "dagster")


def _linked(home: Path, link: Path) -> Path:
    refusal = GearcatError(
        f"{home}: Dagster cannot work under a path with [, *, ? or %, and no plainer link to it could be made "
        f"as {link}. Rename the workspace's folder."
    )
    if _MISREAD.search(str(link)):
        raise refusal
    try:
        if sys.platform == "win32":  # where a symbolic link takes a privilege, and a junction does not
            from _winapi import CreateJunction

            CreateJunction(str(home), str(link))
        else:
            link.symlink_to(home)
        (link / SETTINGS).stat()
    except OSError as error:
        raise refusal from error
    return link


def _complete_settings(home: Path) -> None:
    """The user's entries and comments stay."""
    path, yaml = home / SETTINGS, YAML()
    text = read_settings(path) if path.exists() else ""
    try:
        settings: Any = yaml.load(text) or {}
    except YAMLError as error:
        raise GearcatError(f"{path}: is not valid YAML ({' '.join(str(error).split())}).") from error
    if not isinstance(settings, dict):
        raise GearcatError(f"{path}: must hold Dagster's settings, each as `name: value`.")
    is_earlier = "ConsolidatedSqliteEventLogStorage" in str(settings.get("event_log_storage"))
    missing = {name: default for name, default in _DEFAULTS.items() if not settings.get(name)}
    if _OTHER_QUEUES & settings.keys():
        missing.pop("concurrency", None)
    if is_earlier or missing:
        comments = "" if settings else "\n".join(re.findall("#.*", text))  # which are loaded only beside an entry
        if is_earlier:
            _split_event_log(home / "history")
            del settings["event_log_storage"]
        settings.update(missing)
        yaml.dump(settings, written := io.StringIO())
        write_whole(path, "\n".join(filter(None, [comments, written.getvalue()])))


def _split_event_log(history: Path) -> None:
    """Earlier releases kept all events in one database. Dagster's own layout is an index, and one for each run."""
    whole, split, draft = history / "event_log.db", history / "runs", history / "runs.partial"
    if not whole.exists() or split.exists():
        return
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    with closing(sqlite3.connect(whole)) as log:
        tables = "SELECT sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite%'"
        layout = "; ".join(statement for (statement,) in log.execute(tables))
        with closing(sqlite3.connect(draft / "index.db")) as index:
            log.backup(index)
        for (run,) in log.execute("SELECT DISTINCT run_id FROM event_logs WHERE run_id <> ''").fetchall():
            with closing(sqlite3.connect(draft / f"{run}.db")) as own, own:
                own.executescript(f"PRAGMA journal_mode = WAL; BEGIN; {layout}; COMMIT")
                own.execute("ATTACH ? AS whole", [str(whole)])
                own.execute("INSERT INTO alembic_version SELECT * FROM whole.alembic_version")
                own.execute("INSERT INTO event_logs SELECT * FROM whole.event_logs WHERE run_id = ?", [run])
    draft.rename(split)
    whole.unlink()

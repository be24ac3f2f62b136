"""Runs the jobs, recording them where `gearcat ui` shows them."""

import errno
import os
import shutil
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import dagster as dg
import sqlalchemy

from pipelines import progress, workers
from pipelines.defs import engine
from pipelines.defs.assets import build_definitions
from pipelines.defs.home import dagster_home
from pipelines.defs.names import EDITION_JOB, EDITIONS, WAREHOUSE_JOB
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

# Failures are reported by the command, without Dagster's stack traces. The event log keeps those.
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_BY_COMMAND = {"gearcat/started_by": "command"}
# Each run on a cluster is watched by a process here.
MOST_CLUSTER_RUNS = 32

Outcome = float | GearcatError  # the seconds that it took, or why it did not land


@contextmanager
def ingesting(workspace: Workspace, editions: Sequence[Edition]) -> Iterator[Iterator[tuple[Edition, Outcome | None]]]:
    """Starts a run for each edition, several at once. The caller holds the workspace's lock."""
    with _recording(workspace):
        _prepare(workspace, editions)
    at_once = min(engine.cluster_workers(), MOST_CLUSTER_RUNS) if engine.scheduler() and editions else None
    largest_first = sorted(editions, key=lambda edition: -edition.size())
    with workers.spread(_ingest, largest_first, at_once) as outcomes:
        yield outcomes


def check_and_report(workspace: Workspace) -> None:
    _run(workspace, WAREHOUSE_JOB, None, workspace.database)


def job(root: str, name: str) -> dg.JobDefinition:
    """A cluster's workers call this to build the job again."""
    return _definitions(Workspace(Path(root))).resolve_job_def(name)


@cache
def _definitions(workspace: Workspace) -> dg.Definitions:
    return build_definitions(workspace)


@cache
def _instance(workspace: Workspace) -> dg.DagsterInstance:
    """Forked workers can share it: it connects anew for each statement."""
    return dg.DagsterInstance.from_config(str(dagster_home(workspace)))


def _prepare(workspace: Workspace, editions: Sequence[Edition]) -> None:
    making = dagster_home(workspace) / "making"
    if making.exists():  # a kill or a full disk left Dagster's databases half made
        shutil.rmtree(making.with_name("history"), ignore_errors=True)
    if not making.with_name("history").exists():
        making.touch()
    instance, unfinished = _instance(workspace), [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
    for run in instance.get_runs(dg.RunsFilter(statuses=unfinished, tags=_BY_COMMAND)):
        instance.report_run_failed(run, "The command that started this run was killed.")
    instance.add_dynamic_partitions(str(EDITIONS.name), [edition.key for edition in editions])
    making.unlink(missing_ok=True)


def _ingest(edition: Edition) -> Outcome:
    started = time.monotonic()
    try:
        with progress.about(edition.key):
            _run(edition.workspace, EDITION_JOB, edition.key, edition.folder)
    except GearcatError as error:
        return GearcatError(str(error))
    return time.monotonic() - started


def _run(workspace: Workspace, name: str, partition: str | None, subject: Path) -> None:
    result: dg.ExecuteInProcessResult | dg.JobExecutionResult
    with _recording(workspace), _events_kept_open(workspace):
        instance = _instance(workspace)
        if partition and engine.scheduler():
            arguments = {"root": str(workspace.root.resolve()), "name": name}
            remote = dg.build_reconstructable_job(__name__, job.__name__, None, arguments, str(dagster_home(workspace)))
            tags = _BY_COMMAND | {"dagster/partition": partition}
            result = dg.execute_job(remote, instance, run_config=_QUIET, tags=tags)
        else:
            result = job(str(workspace.root), name).execute_in_process(
                run_config=_QUIET, instance=instance, partition_key=partition, raise_on_error=False, tags=_BY_COMMAND
            )
    for event in result.get_step_failure_events():
        failure = event.step_failure_data
        if failure.user_failure_data and failure.user_failure_data.description:
            raise GearcatError(failure.user_failure_data.description)
        cause = failure.error and (failure.error.cause or failure.error).message.strip()
        raise _unrecorded(workspace, str(cause)) or GearcatError(
            f"{subject}: gearcat failed in its step {event.step_key} ({cause}). "
            "This is a fault in gearcat; `gearcat ui` shows the run in full."
        )
    if not result.success:
        errors = (event.job_failure_data.error for event in result.all_events if event.is_job_failure)
        cause = next((error.message.strip() for error in errors if error), "it was interrupted")
        raise _unrecorded(workspace, cause) or GearcatError(f"{subject}: its run did not finish ({cause}).")


@sqlalchemy.event.listens_for(sqlalchemy.Engine, "connect")
def _write_events_lazily(connection: object, _: object) -> None:
    """A power cut may then lose the last events of a run, but it cannot damage the history."""
    if isinstance(connection, sqlite3.Connection):
        connection.execute("PRAGMA synchronous = NORMAL")


@contextmanager
def _events_kept_open(workspace: Workspace) -> Iterator[None]:
    """Dagster connects anew for each event, and SQLite rewrites its file whenever the last connection closes."""
    with closing(sqlite3.connect(dagster_home(workspace) / "history" / "event_log.db")) as idle:
        idle.execute("PRAGMA schema_version").fetchall()
        yield


@contextmanager
def _recording(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except GearcatError:
        raise
    except Exception as error:
        cause = f"{type(error).__module__}: {getattr(error, 'orig', error)}"
        if known := _unrecorded(workspace, cause):
            raise known from error
        raise


def _unrecorded(workspace: Workspace, cause: str) -> GearcatError | None:
    """The error to show if the cause is that the run could not be written down."""
    home = workspace.staged / ".dagster"
    if "malformed" in cause or "not a database" in cause:
        return GearcatError(f"{home}: Dagster's history of runs is damaged. Delete that folder, and ingest again.")
    if any(sign in cause for sign in ("sqlite", "sqlalchemy", *map(os.strerror, (errno.ENOSPC, errno.EFBIG)))):
        said = cause.splitlines()[0].split(": ")[-1]
        return GearcatError(f"{home}: could not be written ({said}). If the disk is full, make room and ingest again.")
    return None

"""Runs the jobs for a command, recording them where `gearcat ui` shows them."""

import errno
import os
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import dagster as dg
import sqlalchemy
from filelock import FileLock

from pipelines.defs.assets import build_definitions
from pipelines.defs.connections import quickly_written
from pipelines.defs.home import SETTINGS, dagster_home, home_of
from pipelines.defs.names import BY_COMMAND, EDITION_JOB, EDITIONS, WAREHOUSE_JOB, is_by_command, match_partitions
from pipelines.report.build import Pages, write_pages
from pipelines.summaries import Summary
from pipelines.workers import spread
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

# Failures are reported by the command, without Dagster's stack traces. The event log keeps those.
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_STATUS = dg.DagsterRunStatus
_UNDER_WAY = [_STATUS.NOT_STARTED, _STATUS.STARTING, _STATUS.STARTED, _STATUS.CANCELING]


class History:
    """A workspace's runs. Whoever adds to them holds the workspace's lock."""

    def __init__(self, workspace: Workspace, home: Path, instance: dg.DagsterInstance) -> None:
        self.home, self._workspace, self._instance = home, workspace, instance
        self._summaries: Mapping[str, Summary] = {}
        self._pages: Iterator[Pages | None] = iter(())
        self._jobs = build_definitions(
            workspace,
            recall=lambda context: self._summaries[context.asset_key.to_user_string()],
            written=lambda: next(self._pages, None),
        )

    @contextmanager
    def writing_pages(self) -> Iterator[None]:
        """A worker begins on the report, for a `check_and_report` inside."""
        with spread(partial(write_pages, self._workspace.database), [self._workspace.report]) as done:
            self._pages = (pages for _, pages in done)
            yield

    def record(self, edition: Edition, summaries: Mapping[str, Summary]) -> None:
        """Runs the edition's job over what its steps gave."""
        self._summaries = summaries
        self._instance.add_dynamic_partitions(str(EDITIONS.name), [edition.key])  # its folder may have gone meanwhile
        self._run(EDITION_JOB, edition.key)

    def check_and_report(self) -> None:
        if failure := self._run(WAREHOUSE_JOB, None):
            raise GearcatError(failure)

    def _run(self, name: str, partition: str | None) -> str | None:
        """Why a step failed, if one did. That the run itself failed is raised."""
        with _recording(self._workspace), quickly_written():
            result = self._jobs.resolve_job_def(name).execute_in_process(
                _QUIET, self._instance, partition, raise_on_error=False, tags=BY_COMMAND
            )
        if result.success:
            return None
        steps = [event.step_failure_data for event in result.get_step_failure_events()]
        if steps and (said := steps[0].user_failure_data) and said.description:
            return said.description
        jobs = [event.job_failure_data for event in result.all_events if event.is_job_failure]
        errors = [error for error in (*(step.error for step in steps), *(job.error for job in jobs)) if error]
        cause = (errors[0].cause or errors[0]).message.strip() if errors else "it was interrupted"
        unfinished = GearcatError(f"{self._workspace.root}: a run of {name} did not finish ({cause}).")
        raise _unrecorded(self._workspace, cause) or unfinished


@contextmanager
def history_of(workspace: Workspace, by_command: bool = True) -> Iterator[History]:
    """The caller is the only command, or else the only UI. Runs that a killed forerunner left count as failed."""
    with ExitStack() as opened:
        home_of(workspace).mkdir(parents=True, exist_ok=True)
        with _recording(workspace), FileLock(home_of(workspace) / ".opening.lock"):
            with _made_whole(home_of(workspace)), quickly_written():
                home = opened.enter_context(dagster_home(workspace))
                instance = opened.enter_context(_instance(workspace, home))
            for run in instance.get_runs(dg.RunsFilter(statuses=_UNDER_WAY)):
                if is_by_command(run) == by_command:
                    instance.report_run_failed(run, "The process that started this run was killed.")
            match_partitions(workspace, instance)
        yield History(workspace, home, instance)


def _instance(workspace: Workspace, home: Path) -> dg.DagsterInstance:
    """The settings may be wrong, or name a package that is missing or a server that does not answer."""
    try:
        return dg.DagsterInstance.from_config(str(home))
    except (OSError, sqlite3.Error, sqlalchemy.exc.DBAPIError):
        raise
    except Exception as error:
        mistakes = [mistake.message.split(". Expected")[0] for mistake in getattr(error, "errors", ())]
        said = " ".join("; ".join(mistakes or [str(getattr(error.__cause__, "orig", error))]).split())
        raise GearcatError(f"{home_of(workspace) / SETTINGS}: Dagster cannot start with it ({said}).") from error


@contextmanager
def _made_whole(home: Path) -> Iterator[None]:
    """A kill or a full disk may leave Dagster's databases half made. They are then made anew."""
    making, databases = home / "making", [home / "history", home / "schedules"]
    if making.exists():
        for folder in databases:
            shutil.rmtree(folder, ignore_errors=True)
    if not any(folder.exists() for folder in databases):
        making.touch()
    yield
    making.unlink(missing_ok=True)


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
    home = home_of(workspace)
    if "malformed" in cause or "not a database" in cause:
        return GearcatError(
            f"{home}: Dagster's history of runs is damaged. Delete the folders in it, and ingest again."
        )
    if any(sign in cause for sign in ("sqlite", "sqlalchemy", *map(os.strerror, (errno.ENOSPC, errno.EFBIG)))):
        said = cause.splitlines()[0].split(": ")[-1]
        return GearcatError(f"{home}: could not be written ({said}). If the disk is full, make room and ingest again.")
    return None

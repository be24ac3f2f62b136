"""Runs the jobs in this process, recording them where `gearcat ui` shows them."""

import dagster as dg

from pipelines.defs.assets import build_definitions
from pipelines.defs.home import dagster_home
from pipelines.defs.names import EDITION_JOB, EDITIONS, WAREHOUSE_JOB
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

# Failures are reported by the command, without Dagster's stack traces. The event log keeps those.
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class Runner:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._definitions = build_definitions(workspace)
        self._instance = dg.DagsterInstance.from_config(str(dagster_home(workspace)))

    def ingest(self, edition: Edition) -> None:
        self._instance.add_dynamic_partitions(str(EDITIONS.name), [edition.key])
        self._run(EDITION_JOB, edition.key, str(edition.folder))

    def check_and_report(self) -> None:
        self._run(WAREHOUSE_JOB, None, str(self._workspace.database))

    def _run(self, job: str, partition: str | None, subject: str) -> None:
        result = self._definitions.resolve_job_def(job).execute_in_process(
            run_config=_QUIET, instance=self._instance, partition_key=partition, raise_on_error=False
        )
        for event in result.get_step_failure_events():
            failure = event.step_failure_data
            if failure.user_failure_data and failure.user_failure_data.description:
                raise GearcatError(failure.user_failure_data.description)
            cause = failure.error and (failure.error.cause or failure.error).message.strip()
            raise GearcatError(
                f"{subject}: gearcat failed in its step {event.step_key} ({cause}). "
                "This is a fault in gearcat; `gearcat ui` shows the run in full."
            )
        if not result.success:
            raise GearcatError(f"{subject}: the run was interrupted. The warehouse is as it was.")

"""Picks up new and changed editions while Dagster runs."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import dagster as dg

from pipelines.defs.names import EDITION_JOB, WAREHOUSE_JOB, is_by_command, match_partitions
from pipelines.digests import digest
from pipelines.fingerprints import fingerprint
from pipelines.report.freshness import is_fresh
from pipelines.workspace import Workspace
from schemas.errors import GearcatError

TICK_SECONDS = 15
# A run that did not bring its result is repeated at once, then after this pause, which doubles with each further try
# in the last day. A full disk or a client's lock passes by itself, and a damaged file does not.
FIRST_PAUSE, MEMORY = timedelta(minutes=1), timedelta(days=1)
# On a run: what it was asked for.
_GOAL = "gearcat/goal"
_REPORT = "."  # no edition has this key


def _due(workspace: Workspace) -> dict[str, str]:
    """What needs a run, each with a digest of its inputs: the editions that have not landed, and the report."""
    landed = workspace.landed()
    editions = (edition for edition in workspace.editions() if edition.is_well_named and edition.files())
    due = {edition.key: own for edition in editions if (own := fingerprint(edition)) != landed.get(edition.key)}
    if landed and not is_fresh(workspace.database, workspace.report):
        due[_REPORT] = str(workspace.database.stat().st_mtime_ns)
    return due


def _is_time(instance: dg.DagsterInstance, goal: str) -> bool:
    now = datetime.now(UTC)
    tries = instance.get_run_records(dg.RunsFilter(tags={_GOAL: goal}, updated_after=now - MEMORY))
    if any(record.dagster_run.status is dg.DagsterRunStatus.CANCELED for record in tries[:1]):
        return False  # its user's choice
    return len(tries) < 2 or now >= tries[0].update_timestamp + FIRST_PAUSE * (1 << (len(tries) - 2))


def _under_way(instance: dg.DagsterInstance) -> set[str]:
    """A command's runs are left out: they only record, and a killed one stays unfinished until the next."""
    ended = {dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED}
    runs = instance.get_runs(dg.RunsFilter(statuses=[status for status in dg.DagsterRunStatus if status not in ended]))
    return {run.tags.get("dagster/partition", _REPORT) for run in runs if not is_by_command(run)}


def _request(key: str, goal: str) -> dg.RunRequest:
    if key == _REPORT:
        return dg.RunRequest(job_name=WAREHOUSE_JOB, tags={_GOAL: goal})
    return dg.RunRequest(job_name=EDITION_JOB, partition_key=key, tags={_GOAL: goal})


def build_sensor(workspace: Workspace, jobs: Sequence[Any]) -> dg.SensorDefinition:
    @dg.sensor(jobs=jobs, minimum_interval_seconds=TICK_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def new_editions(context: dg.SensorEvaluationContext) -> dg.SensorResult | dg.SkipReason:
        """Ingests each edition in raw/ that the warehouse lacks, once its files stop changing; then the report."""
        instance, last = context.instance, json.loads(context.cursor or "{}")
        busy = _under_way(instance)  # asked first, or a run that ends meanwhile would be repeated
        try:
            due = _due(workspace)
            match_partitions(workspace, instance)
        except GearcatError as error:
            return dg.SkipReason(str(error))
        goals = {key: digest(key, own) for key, own in due.items() if last.get(key) == own and key not in busy}
        requests = [_request(key, goal) for key, goal in goals.items() if _is_time(instance, goal)]
        return dg.SensorResult(requests, cursor=json.dumps(due))

    return new_editions

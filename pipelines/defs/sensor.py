"""Picks up new and changed editions while Dagster runs."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import dagster as dg

from pipelines.defs.names import EDITION_JOB, EDITIONS, WAREHOUSE_JOB
from pipelines.fingerprints import fingerprint
from pipelines.report.freshness import is_fresh
from pipelines.workspace import Edition, Workspace

TICK_SECONDS = 15


def _state(edition: Edition) -> str:
    """Changes for as long as a file is being written."""
    stats = (path.stat() for path in edition.inputs() if path.exists())
    return " ".join(f"{stat.st_size}@{stat.st_mtime_ns}" for stat in stats)


def look(workspace: Workspace, last: Mapping[str, str]) -> tuple[list[dg.RunRequest], dict[str, str]]:
    """Runs for what is due and has stood still since the last look, and what this look saw."""
    landed = workspace.landed()
    editions = [edition for edition in workspace.editions() if edition.is_well_named and edition.files()]
    seen = {edition.key: _state(edition) for edition in editions}
    requests = [
        dg.RunRequest(f"{edition.key} {due} {seen[edition.key]}", job_name=EDITION_JOB, partition_key=edition.key)
        for edition in editions
        if last.get(edition.key) == seen[edition.key] and (due := fingerprint(edition)) != landed.get(edition.key)
    ]
    if landed and not is_fresh(workspace.database, workspace.report):
        seen["."] = str(workspace.database.stat().st_mtime_ns)
        if last.get(".") == seen["."]:
            requests.append(dg.RunRequest(f"report {seen['.']}", job_name=WAREHOUSE_JOB))
    return requests, seen


def build_sensor(workspace: Workspace, jobs: Sequence[Any]) -> dg.SensorDefinition:
    @dg.sensor(jobs=jobs, minimum_interval_seconds=TICK_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def new_editions(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Ingests each edition in raw/ that is new or changed, once its files stop changing; then the report."""
        requests, seen = look(workspace, json.loads(context.cursor or "{}"))
        unknown = sorted(seen.keys() - {".", *context.instance.get_dynamic_partitions(str(EDITIONS.name))})
        added = [EDITIONS.build_add_request(unknown)] if unknown else []
        return dg.SensorResult(requests, cursor=json.dumps(seen), dynamic_partitions_requests=added)

    return new_editions

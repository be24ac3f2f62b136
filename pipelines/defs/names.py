"""What the assets, the sensor and the command share."""

import dagster as dg

from pipelines.workspace import Workspace

EDITION_JOB, WAREHOUSE_JOB = "ingest_edition", "check_and_report"
# One partition per `catalogue/edition`.
EDITIONS = dg.DynamicPartitionsDefinition(name="editions")
BY_COMMAND = {"gearcat/started_by": "command"}


def is_by_command(run: dg.DagsterRun) -> bool:
    return BY_COMMAND.items() <= run.tags.items()


def match_partitions(workspace: Workspace, instance: dg.DagsterInstance) -> None:
    """To the editions in raw/, so that a backfill of all partitions takes just those."""
    name = str(EDITIONS.name)
    keys, known = [e.key for e in workspace.editions() if e.is_well_named], set(instance.get_dynamic_partitions(name))
    if new := [key for key in keys if key not in known]:
        instance.add_dynamic_partitions(name, new)
    for key in known.difference(keys):
        instance.delete_dynamic_partition(name, key)

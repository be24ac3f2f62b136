"""The sensor's ticks, against Dagster's own record of runs."""

from datetime import timedelta

import dagster as dg
import pytest

from pipelines.defs import sensor
from pipelines.defs.assets import build_definitions
from pipelines.defs.home import dagster_home
from pipelines.defs.names import EDITION_JOB, WAREHOUSE_JOB
from tests import acme
from tests.support import put


class Daemon:
    def __init__(self, workspace):
        self.definitions = build_definitions(workspace)
        with dagster_home(workspace) as home:
            self.instance = dg.DagsterInstance.from_config(str(home))
        self.cursor, self.requests, self.skipped = None, [], None

    def tick(self):
        context = dg.build_sensor_context(
            cursor=self.cursor, definitions=self.definitions, instance_ref=self.instance.get_ref()
        )
        result = self.definitions.resolve_sensor_def("new_editions").evaluate_tick(context)
        self.cursor, self.requests, self.skipped = result.cursor, result.run_requests, result.skip_message
        assert not any(request.run_key for request in self.requests)  # Dagster never repeats a key
        return [request.partition_key or request.job_name for request in self.requests]

    def run(self):
        (request,) = self.requests
        return self.job.execute_in_process(
            instance=self.instance, partition_key=request.partition_key, tags=request.tags, raise_on_error=False
        ).success

    @property
    def job(self):
        return self.definitions.resolve_job_def(EDITION_JOB)


@pytest.fixture
def edition(tmp_path):
    return put(tmp_path, acme.catalogue(sizes=acme.SIZES[:2]))


def test_it_waits_until_a_file_stands_still_and_rebuilds_a_warehouse_that_was_moved_away(edition, tmp_path):
    daemon = Daemon(edition.workspace)
    assert daemon.tick() == []
    put(tmp_path, acme.catalogue(sizes=acme.SIZES[:3]))
    assert (daemon.tick(), daemon.tick()) == ([], ["acme/2024"]) and daemon.run()
    assert (daemon.tick(), daemon.tick()) == ([], [WAREHOUSE_JOB])
    edition.workspace.database.rename(tmp_path / "elsewhere.duckdb")
    assert (daemon.tick(), daemon.tick()) == ([], ["acme/2024"]) and daemon.run()
    assert list(edition.workspace.landed()) == ["acme/2024"]


def test_a_failed_run_is_repeated_at_once_and_then_after_pauses(edition, monkeypatch):
    daemon, obstacle = Daemon(edition.workspace), edition.workspace.database.parent
    obstacle.touch()
    daemon.tick()
    for _ in range(2):
        assert daemon.tick() == ["acme/2024"] and not daemon.run()
    obstacle.unlink()
    assert daemon.tick() == []
    monkeypatch.setattr(sensor, "FIRST_PAUSE", timedelta(0))
    assert daemon.tick() == ["acme/2024"] and daemon.run()


def test_a_run_under_way_or_cancelled_is_not_repeated(edition):
    daemon = Daemon(edition.workspace)
    assert (daemon.tick(), daemon.tick()) == ([], ["acme/2024"])
    run = daemon.instance.create_run_for_job(daemon.job, tags=daemon.requests[0].tags)
    assert daemon.tick() == []
    daemon.instance.report_run_canceled(run)
    assert daemon.tick() == []


def test_the_partitions_follow_raw_and_a_damaged_warehouse_is_named(edition):
    daemon = Daemon(edition.workspace)
    daemon.instance.add_dynamic_partitions("editions", ["gone/1"])
    daemon.tick()
    assert daemon.instance.get_dynamic_partitions("editions") == ["acme/2024"]
    edition.workspace.database.parent.mkdir()
    edition.workspace.database.write_bytes(b"not a database" * 1000)
    assert daemon.tick() == [] and "is damaged" in daemon.skipped

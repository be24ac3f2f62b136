"""`gearcat ui` with its real servers, in a folder whose name Dagster and DuckDB would each misread."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress

import dagster as dg
import psutil
import pytest

from pipelines import NO_USAGE_DATA
from pipelines.defs.home import SETTINGS, dagster_home, home_of
from pipelines.defs.runs import history_of
from pipelines.locks import alone_in
from pipelines.workspace import Workspace, write_whole
from schemas.errors import GearcatError
from tests import acme
from tests.processes import assert_ended
from tests.support import GEARCAT, as_json, gearcat, put

NAME = "gears [1] %20" + " *?" * (sys.platform != "win32")
SMALL = acme.catalogue(sizes=acme.SIZES[:2])
OWN_SETTINGS = "# Mine\nretention:\n  sensor:\n    purge_after_days: 3\n"
RUNS = "{ runsOrError { ... on Runs { results { runId status tags { key value } } } } }"


class Ui:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def get(self, path, body=None):
        request = urllib.request.Request(
            f"http://127.0.0.1:{self.port}/{path}", body, {"Content-Type": "application/json"}
        )
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120).read().decode()

    def ask(self, query):
        return json.loads(self.get("graphql", json.dumps({"query": query}).encode()))["data"]

    def backfilled(self):
        runs = self.ask(RUNS)["runsOrError"]["results"]
        tagged = [(run, {tag["key"]: tag["value"] for tag in run["tags"]}) for run in runs]
        return {tags["dagster/partition"]: run for run, tags in tagged if "dagster/backfill" in tags}

    def has_said(self, run, text):
        events = "... on EventConnection { events { ... on MessageEvent { message } } }"
        return text in str(self.ask(f'{{ logsForRun(runId: "{run["runId"]}") {{ {events} }} }}'))


def until(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(OSError):
            if result := condition():
                return result
        assert time.monotonic() < deadline
        time.sleep(0.5)


def as_a_background_job():
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def test_a_backfill_after_a_removal_waits_for_an_ingest_and_sends_no_usage_data(tmp_path, capfd):
    workspace, ui = Workspace(tmp_path / NAME), Ui()
    for name in ("a", "b", "gone"):
        put(workspace.root, SMALL, catalogue=name)
    home_of(workspace).mkdir(parents=True)
    (home_of(workspace) / SETTINGS).write_text(OWN_SETTINGS)
    gearcat(tmp_path, "ingest", "--workspace", NAME)
    gearcat(workspace.root, "remove", "gone", "2024")
    landed = workspace.database.stat().st_mtime_ns

    unset = {name: value for name, value in os.environ.items() if name not in NO_USAGE_DATA}
    options = {} if sys.platform == "win32" else {"preexec_fn": as_a_background_job}
    with subprocess.Popen([GEARCAT, "ui", "--port", str(ui.port)], cwd=workspace.root, env=unset, **options) as server:
        try:
            assert '"telemetryEnabled": false' in until(lambda: ui.get(""))
            assert [run["status"] for run in ui.ask(RUNS)["runsOrError"]["results"]] == ["SUCCESS"] * 5
            assert "another `gearcat ui`" in gearcat(workspace.root, "ui", "--port", Ui().port, code=1).stderr
            with alone_in(workspace, print):
                assets = ", ".join(f'{{path: ["{name}"]}}' for name in ("findings", "landed_facts"))
                backfill = f"backfillParams: {{assetSelection: [{assets}], allPartitions: true}}"
                ui.ask(f"mutation {{ launchPartitionBackfill({backfill}) {{ __typename }} }}")
                until(lambda: [run for run in ui.backfilled().values() if ui.has_said(run, "Waiting for another")][1:])
                assert workspace.database.stat().st_mtime_ns == landed
                family = psutil.Process(server.pid).children(recursive=True)
                assert len(family) > 4 and all(NO_USAGE_DATA.items() <= own.environ().items() for own in family)
            until(lambda: all(run["status"] in ("SUCCESS", "FAILURE") for run in ui.backfilled().values()))
            assert {key: run["status"] for key, run in ui.backfilled().items()} == {
                "a/2024": "SUCCESS",
                "b/2024": "SUCCESS",
            }
            server.terminate()
            server.wait(60)
        finally:
            server.kill()
    assert_ended(family)
    assert "DEBUG" not in capfd.readouterr().err
    assert [row["catalogue"] for row in as_json(workspace.root, "sql", "FROM editions ORDER BY ALL")] == ["a", "b"]
    assert [path.name for path in tmp_path.iterdir()] == [NAME]
    assert (home_of(workspace) / SETTINGS).read_text().startswith(OWN_SETTINGS)


EARLIER_SETTINGS = """\
telemetry:
  enabled: false
event_log_storage:
  module: dagster._core.storage.event_log
  class: ConsolidatedSqliteEventLogStorage
  config:
    base_dir: {events}
"""


@dg.asset
def cells():
    pass


def test_the_history_of_an_earlier_release_opens_whole_after_a_move(tmp_path):
    home, workspace = home_of(Workspace(tmp_path / "before")), put(tmp_path / "after", SMALL).workspace
    home.mkdir(parents=True)
    (home / SETTINGS).write_text(EARLIER_SETTINGS.format(events=json.dumps(str(home / "history"))) + OWN_SETTINGS)
    with dg.DagsterInstance.from_config(str(home)) as earlier:
        run = dg.materialize([cells], instance=earlier).run_id
        events = earlier.all_logs(run)
    shutil.move(home, home_of(workspace))

    with history_of(workspace) as history, dg.DagsterInstance.from_config(str(history.home)) as instance:
        assert instance.all_logs(run) == events and len(events) > 5
        assert instance.get_latest_materialization_event(cells.key).run_id == run
        again = dg.materialize([cells], instance=instance).run_id
        assert [record.run_id for record in instance.fetch_materializations(cells.key, 5).records] == [again, run]
    settings = (home_of(workspace) / SETTINGS).read_text()
    assert "purge_after_days: 3" in settings and "Consolidated" not in settings and not home.exists()


@pytest.mark.parametrize("text", ["# Mine", "telemetry:", "run_queue: {max_concurrent_runs: 8}"])
def test_the_users_settings_are_completed(tmp_path, text):
    write_whole(home_of(Workspace(tmp_path)) / SETTINGS, text)
    with dagster_home(Workspace(tmp_path)) as home:
        assert not dg.DagsterInstance.from_config(str(home)).telemetry_enabled
        assert (home / SETTINGS).read_text().startswith(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: [", "not valid YAML"),
        ("- a", "must hold"),
        ("retension: 1", "retension"),
        ("storage: {postgres: 3}", "postgres"),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, text, said):
    workspace = Workspace(tmp_path)
    with dagster_home(workspace) as home:
        (home / SETTINGS).write_text(text)
    with pytest.raises(GearcatError, match=f"dagster.yaml: .*{said}"), history_of(workspace):
        pass
    assert text in (home / SETTINGS).read_text()

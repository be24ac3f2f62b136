"""The same assets on a Dask cluster: a real scheduler and two workers on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import dagster as dg
import pytest
from distributed import Client

from pipelines.defs.assets import build_definitions
from pipelines.defs.names import EDITION_JOB
from tests import acme
from tests.support import GEARCAT, gearcat, land, put, query, wait_for


@pytest.fixture
def cluster(tmp_path_factory):
    """The scheduler's address, and each worker's process by its name."""
    folder = tmp_path_factory.mktemp("cluster")
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "scheduler.json"]
    with ExitStack() as running:

        def dask(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *shared, "--dashboard-address", "127.0.0.1:0"]
            process = running.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            running.callback(process.kill)
            return process

        dask("scheduler", "--port", "0")
        workers = {name: dask("worker", "--nthreads", "1", "--no-nanny", "--name", name) for name in ("one", "two")}
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, json.loads((folder / "scheduler.json").read_text())["address"], workers


def test_a_cluster_lands_the_same_facts_though_a_worker_is_killed(cluster, tmp_path, monkeypatch):
    client, address, workers = cluster
    local, remote = tmp_path / "local", tmp_path / "remote"
    for name, text in (("a", acme.catalogue()), ("b", acme.WITH_TYPO), ("c", acme.catalogue(stacked=False))):
        land(put(local, text, catalogue=name))
        put(remote, text, catalogue=name)
    put(remote, "", catalogue="empty")

    environment = os.environ | {"GEARCAT_DASK_SCHEDULER": address}
    with subprocess.Popen(
        [GEARCAT, "ingest"], cwd=remote, env=environment, stderr=subprocess.PIPE, text=True
    ) as ingest:
        wait_for(lambda: any(remote.glob("staged/*/*/printed_facts.parquet")))
        victim = client.scheduler_info(-1)["workers"]
        wait_for(lambda: any(client.processing()[at] for at in victim if victim[at]["name"] == "one"))
        workers["one"].kill()
        said = ingest.communicate()[1]

    assert ingest.returncode == 1 and said.count("error:") == 1 and "acme.txt: is empty" in said, said
    assert "Traceback" not in said
    for view in ("facts", "findings"):
        assert query(remote, f"FROM {view} ORDER BY ALL") == query(local, f"FROM {view} ORDER BY ALL")
    assert (remote / "warehouse/report/index.html").exists()

    monkeypatch.setenv("GEARCAT_DASK_SCHEDULER", address)
    monkeypatch.setattr("pipelines.steps.perform", None)  # as a run from the UI: its steps go to the cluster too
    edition, instance = put(remote, acme.catalogue(), catalogue="d"), dg.DagsterInstance.ephemeral()
    instance.add_dynamic_partitions("editions", [edition.key])
    job = build_definitions(edition.workspace).resolve_job_def(EDITION_JOB)
    assert job.execute_in_process(partition_key=edition.key, instance=instance).success
    assert edition.key in edition.workspace.landed()


def test_a_scheduler_that_does_not_answer(tmp_path):
    put(tmp_path, acme.catalogue())
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        environment = os.environ | {"GEARCAT_DASK_SCHEDULER": f"tcp://127.0.0.1:{deaf.getsockname()[1]}"}
        assert "no Dask scheduler answers" in gearcat(tmp_path, "ingest", code=1, env=environment).stderr

"""Dagster's history in a real PostgreSQL server on loopback, set up as docs/operating.md says."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg2
import pytest

from pipelines.defs.home import SETTINGS, home_of
from pipelines.defs.runs import history_of
from pipelines.workspace import Workspace
from schemas.errors import GearcatError
from tests import acme
from tests.support import ROOT, gearcat, lacking, put

MANUAL = (ROOT / "docs/operating.md").read_text("utf-8")


@pytest.fixture
def port():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        lacking("PostgreSQL")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    user = {"user": "postgres"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "--pgdata", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, **user)

        if user:
            shutil.chown(folder, **user)
        Path(folder, "password").write_text("secret")
        run("initdb", "--username=gearcat", "--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8", "--no-sync")
        run("pg_ctl", "--log=log", f"--options=-h 127.0.0.1 -p {port} -c unix_socket_directories=", "start")
        try:
            yield port
        finally:
            run("pg_ctl", "--mode=immediate", "stop")


def test_the_runs_are_kept_in_postgresql(port, tmp_path):
    home = home_of(put(tmp_path, acme.catalogue(sizes=acme.SIZES[:2])).workspace)
    home.mkdir(parents=True)
    (home / SETTINGS).write_text(re.search(r"```yaml\n(storage:.*?)```", MANUAL, re.S)[1])
    with pytest.raises(GearcatError, match=r"dagster\.yaml: .*DAGSTER_PG_URL"), history_of(Workspace(tmp_path)):
        pass

    address = re.search(r"DAGSTER_PG_URL=(\S+)", MANUAL)[1].replace("PASSWORD", "secret").replace("5433", str(port))
    gearcat(tmp_path, "ingest", env=os.environ | {"DAGSTER_PG_URL": address})
    with psycopg2.connect(address.replace("+psycopg2", "")) as connection, connection.cursor() as cursor:
        cursor.execute("SELECT pipeline_name, partition, status FROM runs ORDER BY id")
        assert cursor.fetchall() == [("ingest_edition", "acme/2024", "SUCCESS"), ("check_and_report", None, "SUCCESS")]
    assert not (home / "history").exists() and (tmp_path / "warehouse/report/index.html").exists()

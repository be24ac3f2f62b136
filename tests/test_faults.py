"""Kills, full disks and other processes, all real."""

import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import duckdb
import psutil
import pytest

from pipelines import stages
from pipelines.workspace import Workspace
from tests import acme
from tests.processes import assert_ended
from tests.support import GEARCAT, as_json, gearcat, land, put, query, wait_for

FACTS = len(acme.SIZES) * len(acme.RATIOS) * len(acme.SPEEDS) * 2


def landed(root):
    return {row["catalogue"]: row["facts"] for row in query(root, "FROM editions")}


def start(root, *arguments):
    return subprocess.Popen([GEARCAT, *arguments], cwd=root, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.fixture
def root(tmp_path):
    """`old` has landed, and `new` is due."""
    land(put(tmp_path, acme.catalogue(), catalogue="old"))
    put(tmp_path, acme.WITH_TYPO, catalogue="new")
    return tmp_path


def assert_a_rerun_finishes(root):
    gearcat(root, "ingest")
    assert landed(root) == {"old": FACTS, "new": FACTS}
    assert acme.SLIPPED in (root / "warehouse/report/index.html").read_text("utf-8")


@contextmanager
def client(root, read_only):
    code = f"import duckdb; c = duckdb.connect('warehouse/ratings.duckdb', {read_only}); print(flush=True); input()"
    code += "; print(c.execute('SELECT count(*) FROM facts').fetchone()[0])"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], cwd=root, **pipes) as process:
        process.stdout.readline()
        try:
            yield process
        finally:
            process.kill()


def test_a_kill_at_each_stage_leaves_a_whole_warehouse(root):
    signs = [
        "staged/.dagster/history/runs.db",
        "staged/new/2024/cells.parquet",
        "warehouse/.landing.duckdb",
        "warehouse/report/checks.json",
    ]
    for sign in signs:
        with start(root, "ingest") as process:
            wait_for((root / sign).exists)
            workers = psutil.Process(process.pid).children(recursive=True)
            process.kill()
        assert_ended(workers)
        assert landed(root) in ({"old": FACTS}, {"old": FACTS, "new": FACTS})
    assert_a_rerun_finishes(root)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends no SIGINT to one process")
def test_ctrl_c_stops_it_quietly(root):
    with start(root, "ingest") as process:
        wait_for((root / "staged/new").exists)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1] and process.returncode
    assert landed(root)["old"] == FACTS


@pytest.mark.parametrize("kilobytes", [50, 1500])
def test_a_full_disk(root, kilobytes):
    """No file can grow past a size: Dagster's history fails first, or else the warehouse."""

    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes * 1024,) * 2)

    before = Workspace(root).database.read_bytes()
    assert "could not be written" in gearcat(root, "ingest", code=1, preexec_fn=limit).stderr
    assert Workspace(root).database.read_bytes() == before
    assert_a_rerun_finishes(root)


def test_two_ingests_at_once(tmp_path):
    (tmp_path / "a.txt").write_text(acme.catalogue(), "utf-8")
    both = [start(tmp_path, "ingest", "a.txt", "--catalogue", name, "--edition", "1") for name in ("a", "b")]
    assert [(process.communicate(), process.returncode)[1] for process in both] == [0, 0]
    assert landed(tmp_path) == {"a": FACTS, "b": FACTS}


def test_a_reader_does_not_block_an_ingest_and_queries_work_during_it(root):
    with client(root, read_only=True) as analyst, start(root, "ingest") as ingest:
        seen = set()
        while ingest.poll() is None:
            seen.add(as_json(root, "sql", "SELECT count(*) AS n FROM facts")[0]["n"])
        assert ingest.returncode == 0 and seen == {FACTS, 2 * FACTS}
        assert analyst.communicate("\n")[0].strip() == str(FACTS)


def test_a_writer_is_waited_for_and_then_named(root):
    with client(root, read_only=False):
        assert "another program has it open for writing" in gearcat(root, "ingest", code=1).stderr
        ingest = start(root, "ingest")
        time.sleep(2)
    ingest.communicate()
    assert ingest.returncode == 0 and landed(root) == {"old": FACTS, "new": FACTS}


def test_a_damaged_warehouse_is_named_and_rebuilt_from_raw(root):
    before = query(root, "FROM facts ORDER BY ALL")
    Workspace(root).database.write_bytes(b"not a database" * 1000)
    assert "ratings.duckdb: is damaged" in gearcat(root, "ingest", code=1).stderr
    for folder in ("staged", "warehouse"):
        shutil.rmtree(root / folder)
    gearcat(root, "ingest")
    assert query(root, "FROM facts WHERE catalogue = 'old' ORDER BY ALL") == before


def test_fail_on_also_fails_on_a_broken_warehouse_with_nothing_to_ingest(tmp_path):
    land(put(tmp_path, acme.catalogue(sizes=acme.SIZES[:2])))
    with duckdb.connect(Workspace(tmp_path).database) as analyst:
        analyst.execute("INSERT INTO store.facts FROM store.facts LIMIT 1")
    for news in ("Validating the warehouse", "up to date"):
        said = gearcat(tmp_path, "ingest", "--fail-on", "error", code=1).stderr
        assert news in said and "error: warehouse/ratings.duckdb: the warehouse check" in said.replace("\\", "/")
    gearcat(tmp_path, "ingest")


def test_a_worker_that_dies_is_recorded_against_its_edition(root):
    with start(root, "ingest") as ingest:
        wait_for((root / "staged/new/2024/cells.parquet").exists)
        (worker,) = (own for own in psutil.Process(ingest.pid).children() if "spawn_main" in " ".join(own.cmdline()))
        worker.kill()
        said = ingest.communicate()[1]
    assert ingest.returncode == 1 and "2024: the process that read it died" in said and "new/2024: not landed" in said
    assert landed(root) == {"old": FACTS}


def test_a_skipped_stage_cannot_land_old_facts_as_new(root):
    edition = put(root, acme.WITH_TYPO, catalogue="old")
    stages.read(edition)
    assert acme.SLIPPED in stages.land(edition).column("facts", "printed")

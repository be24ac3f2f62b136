"""The workbench's background work. A short script stands in for the ingest, unless the test is of its process."""

import json
import subprocess
import sys

import psutil
import pytest

from pipelines import progress
from pipelines.locks import alone_in
from pipelines.web.work import jobs as jobs_module
from pipelines.web.work.jobs import COMMAND, Jobs, jobs_in
from pipelines.web.work.uploads import Upload
from pipelines.workspace import Edition, Workspace
from tests import acme
from tests.processes import is_alive
from tests.support import put, wait_for
from tests.workbench import client_of, texts

# It notes its run, says the lines of a file, and ends as soon as another file says how.
STAND_IN = """
import pathlib, sys, time
root = pathlib.Path(sys.argv[1])
with open(root / "runs", "a") as runs:
    print(*sys.argv[2:4], file=runs)
print((root / "says").read_text(), flush=True)
while not (root / "ends").exists():
    time.sleep(0.01)
print((root / "ends").read_text())
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs_module, "COMMAND", (sys.executable, "-c", STAND_IN))
    (tmp_path / "says").write_text("a library's own line")
    yield tmp_path
    end(tmp_path)


def end(root, *events):
    (root / "ending").write_text("\n".join(map(json.dumps, events)))
    (root / "ending").replace(root / "ends")


def held(workspace):
    upload = Upload.begin(workspace)
    (upload.folder / "a.txt").write_text(acme.catalogue())
    return upload


def idle(jobs):
    wait_for(lambda: not any(job.is_busy for job in jobs.of()))


def test_requests_during_a_run_share_one_more(root):
    (jobs := Jobs(Workspace(root))).update("acme")
    wait_for((root / "runs").exists)
    for catalogue in ("acme", "other", "acme", "acme"):
        jobs.update(catalogue)
    end(root, ["ended", "done"])
    idle(jobs)
    assert sorted((root / "runs").read_text().split()) == ["acme", "acme", "other"]
    assert [job.state for job in jobs.of()] == ["done", "done"]


def test_progress_is_shown_page_by_page_and_a_failure_until_a_run_succeeds(root):
    with progress.heard_by((heard := []).append), progress.about("acme/2026"):
        progress.count("a.pdf", 3, 8)
    (root / "says").write_text(json.dumps(["doing", *heard]))
    client = client_of(root)
    (jobs := jobs_in(client.app)).update("acme")
    wait_for(lambda: jobs.of()[0].pages)
    assert texts(client.get("/add"), ".pages span") == ["a.pdf", "page 3 of 8"]
    end(root, ["said", f"error: {root}/raw/acme/recipe.toml: is <b>wrong</b>."], ["ended", "failed"])
    idle(jobs)
    assert texts(client.get("/work"), ".trouble li") == ["raw/acme/recipe.toml: is <b>wrong</b>."]
    for events, said in (([], "stopped without saying why"), ([["ended", "done"]], "is up to date")):
        end(root, *events)
        client.post(f"/work/{jobs.of()[0].id}/retry")
        idle(jobs)
        assert said in texts(client.get("/work"), "#work")[0]


def test_the_next_server_takes_up_a_whole_upload_and_keeps_it_until_it_is_copied_or_discarded(root):
    workspace = Workspace(root)
    whole, _ = held(workspace), held(workspace)
    whole.finish(Edition(workspace, "acme", "2026"))
    end(root, ["ended", "failed"])
    with client_of(root) as client:
        idle(jobs := jobs_in(client.app))
        assert (root / "runs").read_text() == "acme 2026\n" and whole.files()
        client.post(f"/work/{jobs.of()[0].id}/dismiss")
        assert not jobs.of() and not whole.files()


def test_the_ingest_ends_with_its_server(tmp_path):
    workspace = put(tmp_path, acme.catalogue()).workspace
    with alone_in(workspace, print):  # so that it waits
        (jobs := Jobs(workspace)).update("acme")
        wait_for(lambda: jobs.of()[0].step == "queued")
        jobs.stop()
        assert not [own for own in psutil.Process().children() if is_alive(own) and str(tmp_path) in own.cmdline()]
        # A server that is killed closes the pipe, too.
        with subprocess.Popen([*COMMAND, tmp_path, "acme"], stdin=subprocess.PIPE, start_new_session=True) as alone:
            alone.stdin.close()
            assert alone.wait(60) != 0
    assert not workspace.database.exists()

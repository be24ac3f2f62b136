"""The workbench's frame: its guards, languages, problems and command."""

import re
import signal
import subprocess
from string import Formatter
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from starlette.testclient import TestClient

from pipelines.cli.serve import listen
from pipelines.web.bench import Bench
from pipelines.web.guards import HEADERS
from pipelines.web.words import all_words
from tests import acme
from tests.support import GEARCAT, gearcat, land, put
from tests.workbench import OWN, client_of


@pytest.fixture
def empty(tmp_path):
    client = client_of(tmp_path)
    del client.headers["Origin"]
    return client


@pytest.mark.parametrize("host", ["other.example", "127.0.0.1.other.example", "localhost.other.example:8000", ""])
def test_a_foreign_host_is_refused(empty, host):
    assert empty.get("/select", headers={"Host": host}).status_code == 400


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:8001", "https://127.0.0.1:8000"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_foreign_origin_is_refused(empty, method, origin):
    assert empty.request(method, "/select", headers={"Origin": origin}).status_code == 403


def test_a_write_must_name_the_workbench_as_its_origin(empty):
    assert empty.post("/nowhere").status_code == 403
    assert empty.post("/nowhere", headers={"Origin": OWN, "Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert empty.post("/nowhere", headers={"Origin": OWN}).status_code == 404


def test_another_site_may_link_to_a_page_but_not_embed_it(empty):
    def status(use):
        return empty.get("/select", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}).status_code

    assert [status(use) for use in ("document", "image", "iframe", "script")] == [200, 403, 403, 403]


@pytest.mark.parametrize("path", ["/select", "/nowhere", "/static/workbench.js", "/openapi.json"])
def test_every_answer_has_the_policy(empty, path):
    policy = empty.get(path).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_a_fault_is_a_page_with_the_policy(tmp_path, monkeypatch):
    monkeypatch.setattr(Bench, "stamp", lambda _: 1 / 0)
    answer = TestClient(client_of(tmp_path).app, base_url=OWN, raise_server_exceptions=False).get("/select")
    assert answer.status_code == 500 and "Division" not in answer.text and "<h1>" in answer.text
    assert all(answer.headers[name] == value for name, value in HEADERS.items())


def test_no_page_needs_a_cdn(empty):
    assert empty.get("/docs").status_code == empty.get("/redoc").status_code == 404
    assert not re.search(r"(src|href)=\"(https?:)?//", empty.get("/").text)


def test_an_empty_workspace_shows_how_to_start_and_then_what_landed(empty, tmp_path):
    duty = "/api/select?power_kw=9&n1=1500&ratio=20"
    assert "Start with a catalogue" in empty.get("/").text
    assert "no warehouse yet" in empty.get(duty).json()["error"]
    land(put(tmp_path, acme.catalogue()))
    assert len(empty.get(duty).json()["candidates"]) == 1
    land(put(tmp_path, acme.catalogue(), catalogue="other"))
    assert len(empty.get(duty).json()["candidates"]) == 2


def test_no_page_leaves_the_warehouse_open(empty, tmp_path):
    """On Windows, a landing could not rename its new file over it."""
    land(put(tmp_path, acme.catalogue()))
    paths = ["/select?power_kw=9&n1=1500&ratio=20", "/lookup/model?model=AB100", "/source?fact=none"]
    assert [empty.get(path).status_code for path in paths] == [200, 200, 404]
    assert [file.path for file in psutil.Process().open_files() if file.path.startswith(str(tmp_path))] == []


def test_a_damaged_warehouse_is_told_in_plain_words(empty, tmp_path):
    (tmp_path / "warehouse").mkdir()
    (tmp_path / "warehouse/ratings.duckdb").write_text("no database")
    assert "is damaged" in empty.get("/lookup").text and "is damaged" in empty.get("/api/show?model=x").json()["error"]


def test_the_language_is_the_browsers_until_one_is_chosen(empty):
    assert "从添加样本开始" in empty.get("/", headers={"Accept-Language": "de,zh-CN;q=0.9,en;q=0.8"}).text
    assert "Start with" in empty.get("/").text
    assert "从添加样本开始" in empty.get("/?lang=zh").text
    assert "从添加样本开始" in empty.get("/").text


def test_both_languages_fill_in_the_same_details():
    def details(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    entries = {f"{group}.{name}": entry for group, own in all_words().items() for name, entry in own.items()}
    assert entries and [key for key, entry in entries.items() if details(entry["en"]) != details(entry["zh"])] == []


def test_a_busy_port_is_a_clear_error(tmp_path):
    with listen(0) as taken:
        said = gearcat(tmp_path, "serve", "--no-browser", "--port", taken.getsockname()[1], code=1).stderr
    assert "is taken" in said and "--port" in said


def test_the_command_serves_on_loopback_until_ctrl_c(tmp_path):
    with psutil.Popen(
        [GEARCAT, "serve", "--no-browser", "--port", "0"], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = re.search(r"http://\S+", server.stderr.readline())[0]
            assert b"Start with a catalogue" in build_opener(ProxyHandler({})).open(address, timeout=60).read()
            assert {one.laddr.ip for one in server.net_connections()} == {"127.0.0.1"}
        finally:
            server.send_signal(signal.SIGINT)
        assert (server.stderr.read(), server.wait()) == ("", 0)
    assert list(tmp_path.iterdir()) == []

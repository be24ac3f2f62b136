import csv
import io
import os
import subprocess
import sys

import pytest

from pipelines.workspace import Workspace
from tests import acme
from tests.support import ROOT, as_json, gearcat, put, query


def test_ingest_prints_a_summary_and_what_to_try(five):
    summary = (five / "summary.txt").read_text("utf-8")
    for edition in query(five, "FROM editions"):
        line = next(line for line in summary.splitlines() if line.startswith(edition["catalogue"] + " "))
        assert line.split()[2:4] == [str(edition["tables"]), str(edition["facts"])]
    assert "gearcat sql" in summary


def test_ingesting_twice_changes_nothing(five):
    files = [Workspace(five).database, Workspace(five).report / "index.html"]
    before = [path.read_bytes() for path in files]
    assert "up to date" in gearcat(five, "ingest").stderr
    assert [path.read_bytes() for path in files] == before


def test_bad_files_are_named_and_the_rest_still_land(tmp_path):
    bad = {"empty": b"", "binary": bytes(range(256)), "prose": b"No table here.\n"}
    for name, content in bad.items():
        put(tmp_path, content, catalogue=name, name=f"{name}.txt")
    put(tmp_path, acme.catalogue(), catalogue="good")
    said = gearcat(tmp_path, "ingest", code=1, here=True).stderr
    for phrase in ("empty.txt: is empty", "binary.txt: is binary", "prose.txt: holds no table"):
        assert phrase in said
    assert [row["catalogue"] for row in query(tmp_path, "FROM editions")] == ["good"]


def test_a_bad_file_is_not_copied_in(tmp_path):
    (tmp_path / "empty.txt").touch()
    done = gearcat(tmp_path, "ingest", "empty.txt", "--catalogue", "a", "--edition", "1", code=1, here=True)
    assert "empty.txt: is empty" in done.stderr
    assert not (tmp_path / "raw").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ["ingest", "a.txt"],
        ["ingest", "a.txt", "--catalogue", "../up", "--edition", "1"],
        ["ingest", "a.txt", "--catalogue", "a", "--edition", "/tmp"],
        ["sql", "SELECT 1", "--format", "xml"],
    ],
)
def test_wrong_usage_exits_2(tmp_path, arguments):
    gearcat(tmp_path, *arguments, code=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [["sql", "SELECT 1"], ["report"], ["export"], ["review"]])
def test_no_warehouse_yet(tmp_path, arguments):
    assert "gearcat ingest" in gearcat(tmp_path, *arguments, code=1, here=True).stderr


def test_sql_formats(five):
    sql = "SELECT '减速, 器' AS a, NULL AS b, 1.5::DOUBLE AS c"
    assert as_json(five, "sql", sql) == [{"a": "减速, 器", "b": None, "c": 1.5}]
    rows = list(csv.reader(io.StringIO(gearcat(five, "sql", sql, "--format", "csv").stdout)))
    assert rows == [["a", "b", "c"], ["减速, 器", "", "1.5"]]
    assert "1.5" in gearcat(five, "sql", "-", input=sql).stdout


@pytest.mark.parametrize(
    "sql", ["DELETE FROM store.facts", "DROP VIEW facts", "COPY facts TO 'out.csv'", "ATTACH 'x.db'", "SELEC 1"]
)
def test_sql_cannot_change_anything(five, sql):
    assert "error:" in gearcat(five, "sql", sql, code=1).stderr
    assert query(five, "FROM facts LIMIT 1") and not (five / "out.csv").exists()


def test_the_workspace_comes_from_the_flag_then_the_environment(five, tmp_path):
    count = ["sql", "SELECT count(*) AS n FROM editions"]
    assert as_json(tmp_path, *count, env=os.environ | {"GEARCAT_WORKSPACE": str(five)}) == [{"n": 5}]
    assert as_json(tmp_path, *count, "--workspace", five, env=os.environ | {"GEARCAT_WORKSPACE": "x"}) == [{"n": 5}]


def test_tables_shows_the_reading_and_lands_nothing(tmp_path):
    (tmp_path / "a.txt").write_text(acme.catalogue(), "utf-8")
    (table,) = as_json(tmp_path, "tables", "a.txt")
    assert (table["file"], table["page"], table["rows"][0][:3]) == ("a.txt", None, ["Ratio i", "n1 r/min", "AB80"])
    assert "Input power" in table["caption"]
    assert "126 p1_kw, 126 t2_nm" in gearcat(tmp_path, "tables", "a.txt").stdout
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]


def test_a_built_wheel_works_in_an_empty_folder(tmp_path):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *map(str, arguments)], check=True, capture_output=True)

    run("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    run("pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "site", next(tmp_path.glob("*.whl")))
    (folder := tmp_path / "empty").mkdir()
    options = {"program": tmp_path / "site/bin/gearcat", "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = gearcat(folder, "-c", "import schemas; print(schemas.__file__)", **options | {"program": sys.executable})
    assert where.stdout.startswith(str(tmp_path))
    source = next((ROOT / "raw" / "tp-worm").rglob("*.txt"))
    gearcat(folder, "ingest", source, "--catalogue", "mine", "--edition", "1", **options)
    assert as_json(folder, "sql", "SELECT DISTINCT series FROM ratings", **options) == [{"series": "TP"}]
    assert (folder / "warehouse/report/index.html").exists()
    pages = [path.relative_to(ROOT) for path in (ROOT / "pipelines/web").rglob("*.*") if path.suffix != ".pyc"]
    assert pages and [path for path in pages if not (tmp_path / "site" / path).exists()] == []

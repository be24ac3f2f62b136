"""What users stored with each released format opens whole. A folder in tests/formats/ is never changed."""

import lzma
import re
import shutil

import duckdb
import pytest

from pipelines.workspace import Workspace
from schemas.warehouse import format_version, rows_of
from tests import acme
from tests.support import ROOT, land, put, query
from tests.workbench import client_of, links


@pytest.fixture(params=range(1, format_version() + 1))
def stored(request, tmp_path):
    """The workspace, and its views as that release wrote them."""
    source, workspace = ROOT / "tests/formats" / str(request.param), Workspace(tmp_path)
    shutil.copytree(source / "raw", workspace.raw)
    workspace.database.parent.mkdir()
    workspace.database.write_bytes(lzma.decompress((source / "ratings.duckdb.xz").read_bytes()))
    with duckdb.connect(workspace.database, read_only=True) as connection:
        views = connection.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'")
        return workspace, {view: rows_of(connection, f"FROM {view} ORDER BY ALL") for (view,) in views.fetchall()}


def assert_kept(workspace, view, rows):
    columns = ", ".join(f'"{name}"' for name in rows[0]) if rows else "*"
    assert query(workspace.root, f"SELECT {columns} FROM {view} WHERE catalogue = 'acme' ORDER BY ALL") == rows


def test_the_warehouse_keeps_its_rows_and_columns_through_a_landing(stored):
    workspace, views = stored
    land(put(workspace.root, acme.catalogue(), catalogue="other"))
    assert views["facts"] and query(workspace.root, "FROM store.format") == [{"version": format_version()}]
    for view, rows in views.items():
        assert_kept(workspace, view, rows)


def test_the_recipe_and_corrections_give_the_same_facts(stored):
    workspace, views = stored
    workspace.database.unlink()
    land(*workspace.editions())
    assert sum(fact["status"] == "corrected" for fact in views["facts"]) == 2
    for view in ("facts", "models", "ratings"):
        assert_kept(workspace, view, views[view])


def test_the_workbench_opens_it_as_it_is(stored):
    client = client_of(stored[0].root)
    duty = "?power_kw=9&n1=1500&ratio=20"
    waiting, seen = [f"/select{page}{duty}" for page in ("", "/sheet", "/compare")] + ["/review?tab=decided"], set()
    assert len(links(client.get(waiting[0]), ".choice h3 a")) == 1
    for path in waiting:  # one address of each kind
        if (kind := re.sub("=[^&]*", "", path)) not in seen:
            seen.add(kind)
            answer = client.get(path)
            assert answer.status_code == 200, path
            waiting += links(answer, "a[href^='/']")
    assert {"/lookup/series", "/lookup/model", "/source", "/add/tables"} <= {kind.partition("?")[0] for kind in seen}

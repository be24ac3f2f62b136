"""A landing beside DuckDB's other clients, which are real processes."""

import subprocess
import sys
from pathlib import Path

import duckdb
import psutil
import pytest

from pipelines.land.write import refresh
from pipelines.workspace import Workspace, write_whole
from schemas import warehouse
from schemas.errors import GearcatError
from tests.support import query


@pytest.fixture
def workspace(tmp_path):
    refresh(Workspace(tmp_path))
    return Workspace(tmp_path)


def commit(workspace, statement, ending="client.close()"):
    """Whether a client could."""
    code = f"import duckdb, os, sys; client = duckdb.connect(sys.argv[1]); client.execute(sys.argv[2]); {ending}"
    return not subprocess.run(
        [sys.executable, "-c", code, workspace.database, statement], capture_output=True
    ).returncode


def tables(workspace):
    return [row["table_name"] for row in query(workspace.root, "FROM duckdb_tables() WHERE schema_name = 'main'")]


def during_the_landing(monkeypatch, action):
    upgrade = warehouse.upgrade
    monkeypatch.setattr(warehouse, "upgrade", lambda *given: (action(), upgrade(*given)))


def test_a_log_left_by_a_warehouse_that_was_moved_away_is_kept_and_not_replayed(workspace):
    assert commit(workspace, "CREATE TABLE mine AS SELECT 1 AS n")
    assert commit(workspace, "INSERT INTO mine VALUES (2)", ending="os._exit(0)")
    with pytest.raises(GearcatError, match="unsaved changes"):
        refresh(workspace)
    log = warehouse.log_of(workspace.database).read_bytes()
    workspace.database.rename(workspace.root / "moved.duckdb")
    refresh(workspace)
    assert tables(workspace) == []
    (kept,) = workspace.database.parent.glob("*.wal*")
    assert kept.read_bytes() == log
    kept.rename(warehouse.log_of(workspace.database))
    with pytest.raises(GearcatError, match=r"ratings\.duckdb\.wal, which may be an earlier warehouse's"):
        tables(workspace)


def test_no_client_can_commit_between_the_copy_and_the_rename(workspace, monkeypatch):
    committed = [commit(workspace, "CREATE TABLE earlier (n INT)")]
    during_the_landing(monkeypatch, lambda: committed.append(commit(workspace, "CREATE TABLE lost (n INT)")))
    refresh(workspace)
    assert committed == [True, False] and tables(workspace) == ["earlier"]


@pytest.mark.skipif(sys.platform == "win32", reason="its locks belong to a handle")
def test_a_commit_that_slips_in_all_the_same_is_kept(workspace, monkeypatch):
    def slip_in():
        tables(workspace)  # closing this reader gives up the whole process's lock
        assert commit(workspace, "CREATE TABLE mine (n INT)")

    during_the_landing(monkeypatch, slip_in)
    with pytest.raises(GearcatError, match="a client changed it"):
        refresh(workspace)
    assert tables(workspace) == ["mine"]


@pytest.fixture
def windows_rename(monkeypatch):
    """Its rule: a file that is open can be neither renamed nor replaced. Gives the renames that it refused."""
    replace, refused = Path.replace, []

    def strictly(source, target):
        if {str(source.resolve()), str(target.resolve())} & {file.path for file in psutil.Process().open_files()}:
            refused.append(target.name)
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", strictly)
    return refused


def test_where_no_open_file_can_be_replaced(workspace, windows_rename, monkeypatch):
    monkeypatch.setattr(warehouse, "WRITER_WAIT_SECONDS", 0.3)
    refresh(workspace)
    assert windows_rename == ["ratings.duckdb"]
    with warehouse.open_read_only(workspace.database), pytest.raises(GearcatError, match="has it open, close that"):
        refresh(workspace)


def test_a_file_that_is_open_for_a_moment_is_written_after_it(tmp_path, windows_rename, monkeypatch):
    page = tmp_path / "index.html"
    with page.open("w") as scanner:
        monkeypatch.setattr("time.sleep", lambda _: scanner.close())
        write_whole(page, "new")
    assert windows_rename == ["index.html"] and page.read_text() == "new"


def test_a_client_on_windows_is_not_taken_for_damage(workspace, monkeypatch):
    class Refusing:
        def execute(self, _):
            raise duckdb.IOException('IO Error: Cannot open file "ratings.duckdb": 另一个程序正在使用此文件')

        def close(self):
            pass

    monkeypatch.setattr(duckdb, "connect", lambda **_: Refusing())
    monkeypatch.setattr(warehouse, "READER_WAIT_SECONDS", 0)
    with pytest.raises(GearcatError, match="another program has it open for writing"):
        warehouse.open_read_only(workspace.database)

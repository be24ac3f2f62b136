"""Lands an edition's staged files in the warehouse, whole or not at all.

The work is done on a copy, which then replaces the warehouse in one step. So a failure leaves the last good
warehouse in place, and a client that has it open read-only neither blocks the landing nor sees half of it.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from pipelines.workspace import Edition, Workspace
from schemas import warehouse
from schemas.errors import GearcatError
from schemas.fields import TABLES

LOCK_WAIT_SECONDS = 120


def land_edition(edition: Edition, staged: Mapping[str, Path]) -> None:
    """`staged` maps each of the warehouse's tables to the Parquet file with this edition's rows."""
    with _rewriting(edition.workspace) as connection:
        _delete(connection, edition)
        for table, path in staged.items():
            connection.register("incoming", pq.read_table(path))
            connection.execute(f"INSERT INTO store.{table} BY NAME SELECT * FROM incoming")


def drop_edition(edition: Edition) -> None:
    with _rewriting(edition.workspace) as connection:
        _delete(connection, edition)


def refresh(workspace: Workspace) -> None:
    """Brings the warehouse's format, views and pins up to date, as every landing does."""
    with _rewriting(workspace):
        pass


def _delete(connection: duckdb.DuckDBPyConnection, edition: Edition) -> None:
    for table in TABLES:
        names = [edition.catalogue, edition.name]
        connection.execute(f"DELETE FROM store.{table} WHERE catalogue = ? AND edition = ?", names)


@contextmanager
def _rewriting(workspace: Workspace) -> Iterator[duckdb.DuckDBPyConnection]:
    database = workspace.database
    database.parent.mkdir(parents=True, exist_ok=True)
    draft = database.with_name(".landing.duckdb")
    try:
        with FileLock(database.with_name(".landing.lock"), timeout=LOCK_WAIT_SECONDS):
            try:
                with _open_draft(database, draft) as connection:
                    yield connection
                    connection.execute("DELETE FROM store.pins")
                    for pin in workspace.pins().items():
                        connection.execute("INSERT INTO store.pins VALUES (?, ?)", pin)
                    connection.execute("CHECKPOINT")
                draft.replace(database)
            finally:
                _discard(draft)
    except Timeout as error:
        raise GearcatError(f"{database}: another ingest is still writing it. Try again when it ends.") from error
    except duckdb.IOException as error:
        raise GearcatError(f"{database}: could not be written, and is unchanged ({error}).") from error


def _open_draft(database: Path, draft: Path) -> duckdb.DuckDBPyConnection:
    _discard(draft)
    existing = database.exists()
    if existing:
        with warehouse.open_read_only(database):  # refuses a newer format, and keeps writers out meanwhile
            if database.with_suffix(".duckdb.wal").exists():
                raise GearcatError(
                    f"{database}: a client left unsaved changes in its .wal file. Open the warehouse "
                    "for writing in that client and close it, then ingest again."
                )
            shutil.copyfile(database, draft)
    config = warehouse.OFFLINE | {"storage_compatibility_version": warehouse.STORAGE_VERSION}
    connection = duckdb.connect(draft, config=config)
    if existing:
        warehouse.upgrade(connection, database)
    else:
        warehouse.create(connection)
    return connection


def _discard(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    draft.with_suffix(".duckdb.wal").unlink(missing_ok=True)

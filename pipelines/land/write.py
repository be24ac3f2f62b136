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

from pipelines.workspace import Edition
from schemas import warehouse
from schemas.errors import GearcatError

LOCK_WAIT_SECONDS = 120


def land_edition(edition: Edition, staged: Mapping[str, Path]) -> None:
    """`staged` maps each of the warehouse's tables to the Parquet file with this edition's rows."""
    with _rewriting(edition.workspace.database) as connection:
        for table, path in staged.items():
            names = [edition.catalogue, edition.name]
            connection.execute(f"DELETE FROM store.{table} WHERE catalogue = ? AND edition = ?", names)
            connection.register("incoming", pq.read_table(path))
            connection.execute(f"INSERT INTO store.{table} BY NAME SELECT * FROM incoming")


@contextmanager
def _rewriting(database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    database.parent.mkdir(parents=True, exist_ok=True)
    draft = database.with_name(".landing.duckdb")
    try:
        with FileLock(database.with_name(".landing.lock"), timeout=LOCK_WAIT_SECONDS):
            try:
                with _open_draft(database, draft) as connection:
                    yield connection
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

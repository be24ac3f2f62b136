"""Lands an edition's staged files in the warehouse, whole or not at all.

The work is done on a copy, which then replaces the warehouse in one step. So a failure leaves the last good
warehouse in place, and a client that has it open read-only neither blocks the landing nor sees half of it.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
from filelock import FileLock, Timeout

from pipelines.workspace import Edition, Workspace
from schemas import warehouse
from schemas.errors import GearcatError
from schemas.fields import TABLES

if TYPE_CHECKING:
    import pyarrow

# Landings take turns, and a backfill may queue many.
LOCK_WAIT_SECONDS = 600


def land_edition(edition: Edition, staged: Mapping[str, "pyarrow.Table"]) -> None:
    """`staged` maps each of the warehouse's tables to this edition's rows."""
    with _rewriting(edition.workspace) as connection:
        _delete(connection, edition)
        for table, rows in staged.items():
            connection.register("incoming", rows)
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
                    connection.begin()
                    yield connection
                    connection.execute("DELETE FROM store.pins")
                    for pin in workspace.pins().items():
                        connection.execute("INSERT INTO store.pins VALUES (?, ?)", pin)
                    connection.commit()
                    connection.execute("CHECKPOINT")
                draft.replace(database)
            finally:
                _discard(draft)
    except Timeout as error:
        raise GearcatError(f"{database}: another ingest is still writing it. Try again when it ends.") from error
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException, OSError) as error:
        cause = getattr(error, "strerror", None) or str(error).rsplit(": ", 1)[-1]
        raise GearcatError(f"{database}: could not be written, and is unchanged ({cause}).") from error


def _open_draft(database: Path, draft: Path) -> duckdb.DuckDBPyConnection:
    _discard(draft)
    existing = database.exists()
    if existing:
        with warehouse.open_read_only(database, warehouse.WRITER_WAIT_SECONDS):  # refuses a newer format
            if database.with_suffix(".duckdb.wal").exists():
                raise GearcatError(
                    f"{database}: a client left unsaved changes in its .wal file. Open the warehouse "
                    "for writing in that client and close it, then ingest again."
                )
            shutil.copyfile(database, draft)
    config = warehouse.OFFLINE | {"storage_compatibility_version": warehouse.STORAGE_VERSION}
    connection = duckdb.connect(draft, config=config)
    connection.begin()
    if existing:
        warehouse.upgrade(connection, database)
    else:
        warehouse.create(connection)
    connection.commit()
    return connection


def _discard(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    draft.with_suffix(".duckdb.wal").unlink(missing_ok=True)

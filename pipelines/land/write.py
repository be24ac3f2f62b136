"""Lands an edition's staged files in the warehouse, whole or not at all.

The work is done on a copy, which then replaces the warehouse in one step. So a failure leaves the last good
warehouse in place, and a client that has it open read-only neither blocks the landing nor sees half of it.
"""

import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import duckdb
from filelock import FileLock, Timeout

from pipelines.stamps import file_stamp
from pipelines.workspace import Edition, Workspace, despite_open_files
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
    turn = FileLock(database.with_name(".landing.lock"), timeout=LOCK_WAIT_SECONDS)
    try:
        with turn, _draft_of(database) as draft, _opened(draft, database) as connection:
            connection.begin()
            yield connection
            connection.execute("DELETE FROM store.pins")
            for pin in workspace.pins().items():
                connection.execute("INSERT INTO store.pins VALUES (?, ?)", pin)
            connection.commit()
            connection.execute("CHECKPOINT")
    except Timeout as error:
        raise GearcatError(f"{database}: another ingest is still writing it. Try again when it ends.") from error
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException, OSError) as error:
        cause = getattr(error, "strerror", None) or str(error).rsplit(": ", 1)[-1]
        advice = " If a program has it open, close that." * isinstance(error, PermissionError)
        raise GearcatError(f"{database}: could not be written, and is unchanged ({cause}).{advice}") from error


@contextmanager
def _draft_of(database: Path) -> Iterator[Path]:
    """A copy, if there is a warehouse. It replaces that when the block ends well."""
    draft = database.absolute().with_name(".landing.duckdb")
    _discard(draft)
    try:
        with ExitStack() as held:
            if database.exists():
                _copy_and_hold(database, draft, held)
            else:
                _put_aside_log(database)
            copied = _state(database)
            with _where_duckdb_writes(draft) as path:
                yield path

            def replace() -> None:
                if _state(database) != copied:
                    raise GearcatError(f"{database}: a client changed it during the landing. Ingest again.")
                try:
                    draft.replace(database)
                finally:
                    held.close()  # Windows renames over no open file, so there the next try is without the hold

            despite_open_files(replace, warehouse.WRITER_WAIT_SECONDS)
    finally:
        _discard(draft)


def _copy_and_hold(database: Path, draft: Path, held: ExitStack) -> None:
    """A reader's lock keeps clients from committing what the rename would lose."""
    held.enter_context(warehouse.open_read_only(database, warehouse.WRITER_WAIT_SECONDS))  # refuses a newer format
    if warehouse.log_of(database).exists():
        raise GearcatError(
            f"{database}: a client left unsaved changes in its .wal file. Open the warehouse "
            "for writing in that client and close it, then ingest again."
        )
    source = held.enter_context(database.open("rb"))  # under POSIX, closing any handle of a file gives up its lock
    with draft.open("wb") as copy:
        shutil.copyfileobj(source, copy)


def _put_aside_log(database: Path) -> None:
    """DuckDB would replay it onto the new warehouse. It may hold a client's changes to one that was moved away."""
    if (log := warehouse.log_of(database)).exists():
        log.rename(log.with_name(f"{log.name}.orphan-{time.time_ns()}"))


def _state(database: Path) -> list[str | None]:
    return [file_stamp(path) if path.exists() else None for path in (database, warehouse.log_of(database))]


@contextmanager
def _where_duckdb_writes(draft: Path) -> Iterator[Path]:
    """DuckDB takes a question mark in a path for the start of options, and would put its log in another folder."""
    if "?" not in str(draft.resolve()):
        yield draft
        return
    with TemporaryDirectory(prefix="gearcat-") as folder:
        elsewhere = Path(folder, draft.name)
        if draft.exists():
            shutil.move(draft, elsewhere)
        yield elsewhere
        shutil.move(elsewhere, draft)


@contextmanager
def _opened(draft: Path, database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    existing = draft.exists()
    config = warehouse.OFFLINE | {"storage_compatibility_version": warehouse.STORAGE_VERSION}
    with duckdb.connect(draft, config=config) as connection:
        connection.begin()
        if existing:
            warehouse.upgrade(connection, database)
        else:
            warehouse.create(connection)
        connection.commit()
        yield connection


def _discard(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    warehouse.log_of(draft).unlink(missing_ok=True)

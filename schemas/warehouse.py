"""The warehouse's format: creating it, checking its version, migrating it, and opening it to read."""

import re
import time
import zlib
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import GearcatError
from schemas.fields import FIELDS, RATING_COLUMNS, TABLES, VIEWS, describe

# MIGRATIONS[n] is the SQL that takes format n + 1 to n + 2. Append to it; never edit an entry.
MIGRATIONS: tuple[str, ...] = (
    """ALTER TABLE store.models ADD rules VARCHAR;
       ALTER TABLE store.source_tables ADD reader VARCHAR;
       ALTER TABLE store.source_tables ADD unknown_headings VARCHAR;
       ALTER TABLE store.source_tables ADD shortfall VARCHAR;
       CREATE TABLE store.notes (catalogue VARCHAR, edition VARCHAR, table_id VARCHAR, file VARCHAR, page INTEGER,
                                 mark VARCHAR, text VARCHAR)""",
    "ALTER TABLE store.findings ADD confidence DOUBLE; ALTER TABLE store.findings ADD priority DOUBLE",
)

# gearcat makes no network call, so DuckDB may not fetch extensions.
OFFLINE: dict[str, str | bool | int | float | list[str]] = {"autoinstall_known_extensions": False}
# The file layout that every DuckDB client since 1.0 can open.
STORAGE_VERSION = "v1.0.0"
# How long a query, and an ingest, wait for a client that has the warehouse open for writing.
READER_WAIT_SECONDS, WRITER_WAIT_SECONDS = 2.0, 10.0
# What DuckDB says then: under POSIX, and on Windows, where the rest of the message is in the user's language.
_IN_USE = re.compile("could not set lock|cannot open file", re.IGNORECASE)


def format_version() -> int:
    return len(MIGRATIONS) + 1


def stored_version(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    try:
        ((version,),) = connection.execute("SELECT version FROM store.format").fetchall()
    except (duckdb.Error, ValueError) as error:
        raise GearcatError(f"{path}: is not a gearcat warehouse. Move it away, then ingest again.") from error
    if version > format_version():
        raise GearcatError(
            f"{path}: has format {version}, and this gearcat knows formats up to {format_version()}. "
            "It was left untouched. Upgrade gearcat."
        )
    return int(version)


def create(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute("CREATE SCHEMA store")
    connection.execute(f"CREATE TABLE store.format AS SELECT {format_version()} AS version")
    connection.execute("CREATE TABLE store.pins (catalogue VARCHAR, edition VARCHAR)")
    for table, columns in TABLES.items():
        declared = ", ".join(f'"{column}" {FIELDS[column].type}' for column in columns)
        connection.execute(f"CREATE TABLE store.{table} ({declared})")
    _create_views(connection)


def upgrade(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Brings a warehouse of any earlier format to this one."""
    for statement in MIGRATIONS[stored_version(connection, path) - 1 :]:
        connection.execute(statement)
    connection.execute("UPDATE store.format SET version = ?", [format_version()])
    _create_views(connection)


def view_columns(connection: duckdb.DuckDBPyConnection, view: str) -> list[tuple[str, str]]:
    return [(name, kind) for name, kind, *_ in connection.execute(f"DESCRIBE main.{view}").fetchall()]


def _views_script() -> str:
    script = Path(__file__).with_name("views.sql").read_text("utf-8")
    listed = script.partition("FROM completed")[0].rpartition("SELECT")[2]
    entries = {
        "names": [f"'{name}'" for name in RATING_COLUMNS],
        "cautious": [
            f"{'max' if quantity.dangerous == 'low' else 'min'}(value) FILTER (WHERE quantity = '{name}') AS {name}"
            for name, quantity in RATING_COLUMNS.items()
        ],
        "either": [f"coalesce(s.{name}, a.{name}) AS {name}" for name in RATING_COLUMNS],
        "others": [name for name in RATING_COLUMNS if not re.search(rf"\b{name}\b", listed)],
    }
    return script.format_map({key: ", ".join(lines) for key, lines in entries.items()})


def _create_views(connection: duckdb.DuckDBPyConnection) -> None:
    def quoted(text: str) -> str:
        return "'" + text.replace("'", "''") + "'"

    script = _views_script()
    made_by = f"views {zlib.crc32(script.encode() + Path(__file__).with_name('fields.py').read_bytes()):x}"
    made = "SELECT comment FROM duckdb_tables() WHERE schema_name = 'store' AND table_name = 'format'"
    count = "SELECT count(*) FROM duckdb_views() WHERE NOT internal AND comment IS NOT NULL"
    if connection.execute(f"SELECT ({made}), ({count})").fetchall() == [(made_by, len(VIEWS))]:
        return
    connection.execute(script)
    connection.execute(f"COMMENT ON TABLE store.format IS {quoted(made_by)}")
    for view, description in VIEWS.items():
        connection.execute(f"COMMENT ON VIEW main.{view} IS {quoted(description)}")
        for column, _ in view_columns(connection, view):
            connection.execute(f'COMMENT ON COLUMN main.{view}."{column}" IS {quoted(describe(view, column))}')


def open_read_only(path: Path, wait: float = 0.0) -> duckdb.DuckDBPyConnection:
    """A connection that can neither change the warehouse nor touch any other file."""
    if not path.exists():
        raise GearcatError(f"{path}: there is no warehouse yet. Run `gearcat ingest`, or pass --workspace.")
    # Attached, not opened: DuckDB shares one instance per path in a process, and it would outlive a new landing.
    connection = duckdb.connect(config=OFFLINE)
    try:
        _attach(connection, path, max(wait, READER_WAIT_SECONDS))
        connection.execute("USE warehouse; SET enable_external_access = false; SET lock_configuration = true")
        stored_version(connection, path)
    except GearcatError:
        connection.close()
        raise
    return connection


def _attach(connection: duckdb.DuckDBPyConnection, path: Path, wait: float) -> None:
    deadline = time.monotonic() + wait
    whole = str(path.absolute()).replace("'", "''")  # DuckDB gives meanings to a leading `~` or `name:`
    while True:
        try:
            connection.execute(f"ATTACH '{whole}' AS warehouse (READ_ONLY)")
            return
        except duckdb.Error as error:
            if not _IN_USE.search(str(error)) or time.monotonic() > deadline:
                raise GearcatError(f"{path}: {_why_unopened(path, str(error), wait)}") from error
            time.sleep(0.2)


def _why_unopened(path: Path, said: str, waited: float) -> str:
    if "Permission denied" in said:
        return "cannot be read (Permission denied)."
    if _IN_USE.search(said):
        return (
            f"another program has it open for writing, and still held its lock after {waited:g} s. "
            "Close that program, or open the warehouse read-only there."
        )
    if log_of(path).exists():
        return f"cannot be opened with {log_of(path).name}, which may be an earlier warehouse's. Move that file away."
    return "is damaged or not a DuckDB file. Move it away, and `gearcat ingest` rebuilds it from raw/."


def log_of(database: Path) -> Path:
    """DuckDB keeps a writer's commits there until it closes."""
    return database.with_name(f"{database.name}.wal")


def rows_of(connection: duckdb.DuckDBPyConnection, query: str, *parameters: object) -> list[dict[str, Any]]:
    result = connection.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

"""Makes Dagster's SQLite storage quick to write, through SQLAlchemy's own hooks.

For each event Dagster makes a new engine and connection. SQLAlchemy then compiles the statement again, and SQLite
parses the schema again and rewrites the file on closing it.
"""

import sqlite3
from collections import UserDict, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import sqlalchemy


class _Reused(sqlite3.Connection):
    idle: list["_Reused"]

    def close(self) -> None:
        self.rollback()
        self.idle.append(self)


class _Statements(UserDict[Any, Any]):
    """Compiled statements, for all engines alike. SQLAlchemy would keep them apart by each engine's dialect."""

    def get(self, key: Any, default: Any = None) -> Any:
        return self.data.get(_for_any_engine(key), default)

    def __setitem__(self, key: Any, compiled: Any) -> None:
        self.data[_for_any_engine(key)] = compiled


def _for_any_engine(key: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(type(part) if isinstance(part, sqlalchemy.Dialect) else part for part in key)


_STATEMENTS = _Statements()


@contextmanager
def quickly_written() -> Iterator[None]:
    """The disk is not waited for. A power cut may lose the last events of a run, but it cannot damage the history."""
    idle: dict[str, list[_Reused]] = defaultdict(list)

    def connect(dialect: sqlalchemy.Dialect, _: object, arguments: list[Any], options: dict[str, Any]) -> object:
        if dialect.name != "sqlite":
            return None
        if own := idle[arguments[0]]:
            return own.pop()
        connection = _Reused(*arguments, **options)
        undo.callback(sqlite3.Connection.close, connection)
        connection.idle = own
        # Dagster sets this mode too, but only once it has made the tables.
        connection.executescript("PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL")
        return connection

    def share_statements(connection: sqlalchemy.Connection) -> None:
        if connection.dialect.name == "sqlite":
            connection.execution_options(compiled_cache=_STATEMENTS)

    with ExitStack() as undo:
        for event, listener in (("do_connect", connect), ("engine_connect", share_statements)):
            sqlalchemy.event.listen(sqlalchemy.Engine, event, listener)
            undo.callback(sqlalchemy.event.remove, sqlalchemy.Engine, event, listener)
        yield

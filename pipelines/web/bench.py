"""The workspace as the pages see it."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Annotated, Any, TypeVar, cast

import duckdb
from fastapi import Depends, Request

from pipelines.workspace import Workspace
from schemas.errors import GearcatError
from schemas.warehouse import open_read_only, rows_of

Kept = TypeVar("Kept")


class NoWarehouseError(GearcatError):
    """Nothing has landed yet. A page then shows how to start."""


class NotFoundError(GearcatError):
    """The address names something that the warehouse does not hold."""


class Bench:
    """Holds no connection between requests, so that a landing can rename its new warehouse over the old one."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._kept: dict[Hashable, tuple[object, object]] = {}
        self._locks: dict[Hashable, Lock] = {}

    def stamp(self) -> tuple[int, int, int]:
        """Changes with every landing."""
        try:
            file = self.workspace.database.stat()
        except FileNotFoundError:
            raise NoWarehouseError(
                f"{self.workspace.database}: there is no warehouse yet. Add a catalogue, or run `gearcat ingest`."
            ) from None
        return file.st_ino, file.st_mtime_ns, file.st_size

    def connect(self) -> duckdb.DuckDBPyConnection:
        """For a `with` block inside one request."""
        self.stamp()
        return open_read_only(self.workspace.database)

    def rows(self, query: str, *parameters: object) -> list[dict[str, Any]]:
        with self.connect() as connection:
            return rows_of(connection, query, *parameters)

    def kept(self, key: Hashable, read: Callable[[], Kept]) -> Kept:
        """What `read` gives, read once for each landing."""
        with self._locks.setdefault(key, Lock()):
            stamp = self.stamp()
            if key not in self._kept or self._kept[key][0] != stamp:
                self._kept[key] = stamp, read()
            return cast(Kept, self._kept[key][1])


async def bench_of(request: Request) -> Bench:
    return cast(Bench, request.app.state.bench)


OnBench = Annotated[Bench, Depends(bench_of)]

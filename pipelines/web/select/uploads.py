"""A list of duties, or a load cycle, that was uploaded."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from fastapi import UploadFile

from pipelines.duties.listing import Listing
from pipelines.duties.outcomes import Outcome
from pipelines.read import limits
from schemas.errors import GearcatError

Read = TypeVar("Read")


@contextmanager
def _scratch(name: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="gearcat-") as folder:
        yield Path(folder, name)


def read_upload(upload: UploadFile, read: Callable[[Path], Read]) -> Read:
    """Of the file's name, only a plain suffix reaches the disk."""
    name = upload.filename or ""
    limits.within(name, "its size in bytes", upload.size or 0, limits.TEXT_BYTES)
    suffix = name.rpartition(".")[2]
    with _scratch(f"list.{suffix[:4] if suffix.isascii() and suffix.isalpha() else 'csv'}") as path:
        with path.open("wb") as stream:
            shutil.copyfileobj(upload.file, stream)
        try:
            return read(path)
        except GearcatError as error:
            raise GearcatError(str(error).replace(str(path), name)) from error


def workbook_of(found: list[Outcome], listing: Listing) -> bytes:
    from pipelines.duties.workbook import write_workbook

    with _scratch("selected.xlsx") as path:
        write_workbook(path, found, listing)
        return path.read_bytes()

"""Pictures of the pages that tables stand on."""

import datetime
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any

from pipelines.digests import file_state
from pipelines.fingerprints import fingerprint
from pipelines.read.table import Box
from pipelines.web.bench import Bench, NotFoundError
from pipelines.workspace import Edition

Row = dict[str, Any]  # it has a table's catalogue, edition, file and page

# PDFium may be used by one thread at a time, and requests are answered by several.
DRAWING = Lock()
_LANDED = "SELECT ingested_at FROM editions WHERE catalogue = ? AND edition = ?"


def _path(bench: Bench, table: Row) -> Path:
    return bench.workspace.raw.joinpath(table["catalogue"], table["edition"], table["file"])


def is_replaced(bench: Bench, table: Row) -> bool:
    """Its file was written since it landed, and not just copied with its workspace. Marks would fall on other cells."""
    edition, state = Edition(bench.workspace, table["catalogue"], table["edition"]), file_state(_path(bench, table))
    landed = (row["ingested_at"] for row in bench.rows(_LANDED, edition.catalogue, edition.name))
    written = max(state.modified_ns, state.changed_ns) / 1e9
    is_older = any(written < time.replace(tzinfo=datetime.UTC).timestamp() for time in landed)
    return not is_older and bench.workspace.landed().get(edition.key) != fingerprint(edition)


@contextmanager
def _drawing(bench: Bench, table: Row) -> Iterator[Path]:
    try:
        with DRAWING:
            yield _path(bench, table)
    except Exception as error:  # the file has no pages, or has gone
        raise NotFoundError(f"{table['file']}: its page cannot be drawn.") from error


def crop_of(bench: Bench, table: Row, boxes: Sequence[Box]) -> str | None:
    """The page around these cells, as a data URL; None where they stand on no page that can be drawn."""
    if boxes:
        from pipelines.read.pages.pictures import crop

        with suppress(NotFoundError), _drawing(bench, table) as file:
            return crop(file, table["page"], boxes)
    return None


def page_png(bench: Bench, table: Row, top: float, bottom: float) -> bytes:
    """Of the band between these shares of its height."""
    from pipelines.read.pages.pictures import whole_page

    if is_replaced(bench, table):
        raise NotFoundError(f"{table['file']}: has changed since it was read.")
    with _drawing(bench, table) as file:
        image = whole_page(file, table["page"])
    upper, stream = min(round(top * image.height), image.height - 1), io.BytesIO()
    band = image.crop((0, upper, image.width, max(round(bottom * image.height), upper + 1)))
    band.save(stream, "PNG", compress_level=1)
    return stream.getvalue()

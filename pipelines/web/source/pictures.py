"""Pictures of the pages that tables stand on."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any

from pipelines.read.table import Box
from pipelines.web.bench import NotFoundError
from pipelines.workspace import Workspace

# PDFium may be used by one thread at a time, and requests are answered by several.
DRAWING = Lock()


@contextmanager
def _drawing(workspace: Workspace, table: dict[str, Any]) -> Iterator[Path]:
    try:
        with DRAWING:
            yield workspace.raw.joinpath(table["catalogue"], table["edition"], table["file"])
    except Exception as error:  # the file has no pages, or has gone or changed since it was read
        raise NotFoundError(f"{table['file']}: its page cannot be drawn.") from error


def crop_of(workspace: Workspace, table: dict[str, Any], boxes: Sequence[Box]) -> str | None:
    """The page around these cells, as a data URL; None where they stand on no page that can be drawn."""
    if boxes:
        from pipelines.read.pages.pictures import crop

        with suppress(NotFoundError), _drawing(workspace, table) as file:
            return crop(file, table["page"], boxes)
    return None


def page_png(workspace: Workspace, table: dict[str, Any]) -> bytes:
    from pipelines.read.pages.pictures import whole_page

    with _drawing(workspace, table) as file:
        image = whole_page(file, table["page"])
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=1)
    return stream.getvalue()

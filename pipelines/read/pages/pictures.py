"""Pictures of pages: a crop around a cell, and the grids that were found."""

import base64
import io
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw

from pipelines.read.pages.page import open_image, open_pdf, picture
from pipelines.read.table import Box, Table

DPI, WIDEST = 130, 900
# Around the marked cells, in heights of a line of their text.
ACROSS, DOWN = 22, 4.5
RED, BLUE = (180, 35, 24), (29, 79, 145)


@lru_cache(maxsize=1)
def _page(path: Path, number: int, _changed: int) -> Image.Image:
    with path.open("rb") as stream:
        is_pdf = b"%PDF-" in stream.read(1024)
    with open_pdf(path) if is_pdf else open_image(path) as source:
        return picture(source, number, DPI).convert("RGB")


def whole_page(path: Path, number: int) -> Image.Image:
    return _page(path, number, path.stat().st_mtime_ns).copy()


def _in_pixels(box: Box, image: Image.Image, margin: float) -> Box:
    width, height = image.size
    return box[0] * width - margin, box[1] * height - margin, box[2] * width + margin, box[3] * height + margin


def crop(path: Path, number: int, boxes: Sequence[Box]) -> str:
    """The page around these cells, with each marked, as a data URL."""
    image = whole_page(path, number)
    marks = [_in_pixels(box, image, 3) for box in boxes]
    for mark in marks:
        ImageDraw.Draw(image).rectangle(mark, outline=RED, width=2)
    left, top, right, bottom = marks[0]
    line = min(right - left, bottom - top)
    lefts, tops, rights, bottoms = zip(*marks, strict=True)
    area = (
        max(min(lefts) - ACROSS * line, 0),
        max(min(tops) - DOWN * line, 0),
        min(max(rights) + ACROSS * line, image.width),
        min(max(bottoms) + DOWN * line, image.height),
    )
    part = image.crop(area)
    part.thumbnail((WIDEST, WIDEST))
    stream = io.BytesIO()
    part.quantize(32, Image.Quantize.FASTOCTREE).save(stream, "PNG")
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def draw_grids(path: Path, tables: Sequence[Table], folder: Path) -> Iterator[Path]:
    """One picture for each page with a table: its cells in red, and its rows and columns in blue."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in sorted({table.page for table in tables if table.page and any(c.box for r in table.rows for c in r)}):
        image = whole_page(path, number)
        pen = ImageDraw.Draw(image)
        for table in (table for table in tables if table.page == number):
            cells = [(cell, _in_pixels(cell.box, image, 1)) for row in table.rows for cell in row if cell.box]
            for _, box in cells:
                pen.rectangle(box, outline=RED)
            for is_row in (True, False):
                runs: dict[int, list[Box]] = {}
                for cell, box in ((c, b) for c, b in cells if (c.rows if is_row else c.cols) == 1):
                    runs.setdefault(cell.line if is_row else cell.col, []).append(box)
                for run in runs.values():
                    x0, y0, x1, y1 = zip(*run, strict=True)
                    pen.rectangle((min(x0) - 2, min(y0) - 2, max(x1) + 2, max(y1) + 2), outline=BLUE)
        target = folder / f"{path.stem}-{number}.png"
        image.save(target)
        yield target

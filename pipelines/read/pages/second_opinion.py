"""pdfplumber's and camelot's readings of a table's part of a PDF page.

They are slow, so they are asked only where the first reading fails.
"""

import logging
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pipelines.digests import digest
from pipelines.read.cache import NO_CACHE, Cache
from pipelines.read.pages.look import known_look
from pipelines.read.pages.page import open_pdf
from pipelines.read.table import Box, Cell, Table, is_table, rectangle
from pipelines.workers import spread

# In points, around the table's text, to take in its outer rules.
MARGIN = 30
_READERS = {"pdfplumber": "pdfplumber", "text": "pdfplumber", "lattice": "camelot", "stream": "camelot"}

Rows = list[list[tuple[str, Box | None]]]
Place = tuple[int, Box]  # a page, and the part of it as shares of its width and height


def other_readings(path: Path, tables: Sequence[Table], way: str, cache: Cache = NO_CACHE) -> list[list[Table]]:
    """For each typeset table, those that this way of reading finds in its place."""
    places, cache = [_place(table) for table in tables], cache.of(path)
    found = {place: cache.get(list[Rows], _key(way, place, cache)) for place in places}
    find, unknown = partial(_find, path, way, cache), [place for place, grids in found.items() if grids is None]
    if unknown[1:]:
        with spread(find, unknown) as done:
            found.update(done)
    else:
        found |= {place: find(place) for place in unknown}
    return [list(_tables(found[place] or [], table, way)) for place, table in zip(places, tables, strict=True)]


def _place(table: Table) -> Place:
    x0, y0, x1, y1 = zip(*(cell.box for row in table.rows for cell in row if cell.box), strict=True)
    return table.page or 1, (min(x0), min(y0), max(x1), max(y1))


def _key(way: str, place: Place, cache: Cache) -> str:
    return digest(way, known_look(place[0], cache) or cache.in_file(place[0]), place[1])


def _tables(grids: Sequence[Rows], table: Table, way: str) -> Iterator[Table]:
    for rows in grids:
        cells = (
            Cell(" ".join(text.split()), line, col, box=box)
            for line, row in enumerate(rows, table.line)
            for col, (text, box) in enumerate(row, 1)
            if box
        )
        if rows and is_table(grid := rectangle(table.file, range(table.line, table.line + len(rows)), cells)):
            yield replace(table, rows=grid, others=(), reader=_READERS[way])


def _find(path: Path, way: str, cache: Cache, place: Place) -> list[Rows]:
    for library in ("camelot", "pdfminer"):
        logging.getLogger(library).setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            return cache.recall(list[Rows], _key(way, place, cache), lambda: _grids(path, way, *place))
    except Exception:  # a second opinion that fails leaves the first one standing
        return []


def _grids(path: Path, way: str, number: int, part: Box) -> list[Rows]:
    """The libraries count in points from the page's top left, and the boxes that come back are shares again."""
    with open_pdf(path) as document:
        page = document[number - 1]
        (width, height), is_plain = page.get_size(), page.get_rotation() == 0 and page.get_bbox()[:2] == (0, 0)
    if not is_plain:
        return []
    area = part[0] * width, part[1] * height, part[2] * width, part[3] * height
    if _READERS[way] == "camelot":
        grids = _by_camelot(way, height, path, number, area)
    else:
        grids = _by_pdfplumber(way == "text", path, number, area)

    def shares(box: Box | None) -> Box | None:
        return box and (float(box[0] / width), float(box[1] / height), float(box[2] / width), float(box[3] / height))

    return [[[(text, shares(box)) for text, box in row] for row in rows] for rows in grids]


def _by_pdfplumber(by_text: bool, path: Path, number: int, area: Box) -> list[Rows]:
    """It takes the edges of shading for rules."""
    import pdfplumber
    from pdfplumber.page import Page

    x, y = (area[0] + area[2]) / 2, (area[1] + area[3]) / 2
    with pdfplumber.open(path, pages=[number]) as document:
        page: Page = document.pages[0].dedupe_chars()
        if by_text:
            page = page.crop((area[0] - 2, area[1] - 2, area[2] + 2, area[3] + 2), strict=False)
        settings = {"vertical_strategy": "text", "horizontal_strategy": "text"} if by_text else {}
        return [
            [
                [(text or "", box) for text, box in zip(texts, row.cells, strict=True)]
                for texts, row in zip(table.extract(), table.rows, strict=True)
                if any(texts) or not by_text
            ]
            for table in page.find_tables(settings)
            if table.bbox[0] < x < table.bbox[2] and table.bbox[1] < y < table.bbox[3]
        ]


def _by_camelot(flavor: str, height: float, path: Path, number: int, area: Box) -> list[Rows]:
    """Lattice also sees rules that are only a picture. Stream needs none, and so no room for them."""
    from camelot.io import read_pdf

    where, margin = ("table_regions", MARGIN) if flavor == "lattice" else ("table_areas", 4)
    corners = (
        max(area[0] - margin, 0),
        min(height - area[1] + margin, height),
        area[2] + margin,
        height - area[3] - margin,
    )
    found = read_pdf(str(path), pages=str(number), flavor=flavor, **{where: [",".join(map(str, corners))]})
    return [[[(c.text, (c.x1, height - c.y2, c.x2, height - c.y1)) for c in row] for row in t.cells] for t in found]

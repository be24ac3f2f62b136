"""pdfplumber's and camelot's readings of a table's part of a PDF page.

They are slow, so they are asked only where the first reading fails.
"""

import logging
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipelines.read.pages.page import open_pdf
from pipelines.read.table import Box, Cell, Table, is_table, rectangle

# In points, around the table's text, to take in its outer rules.
MARGIN = 30

Rows = list[list[tuple[str, Box | None]]]  # boxes in points, from the page's top left


def other_readings(path: Path, table: Table) -> Iterator[Table]:
    """The quickest first."""
    return _readings(path, table, ("pdfplumber", "lattice", "stream"))


def read_with(path: Path, table: Table, reader: str) -> list[Table]:
    """What pdfplumber or camelot finds in the table's place. Each tries rules first, then white space."""
    ways = {"pdfplumber": ("pdfplumber", "text"), "camelot": ("lattice", "stream")}[reader]
    return next(filter(None, (list(_readings(path, table, [way])) for way in ways)), [])


def _readings(path: Path, table: Table, ways: Sequence[str]) -> Iterator[Table]:
    if table.page is None or table.reader == "ocr" or not any(cell.box for row in table.rows for cell in row):
        return
    number = table.page
    boxes = [cell.box for row in table.rows for cell in row if cell.box]
    with open_pdf(path) as document:
        page = document[number - 1]
        (width, height), is_plain = page.get_size(), page.get_rotation() == 0 and page.get_bbox()[:2] == (0, 0)
    if not is_plain:
        return
    left, top, right, bottom = (end(box[side] for box in boxes) for side, end in enumerate((min, min, max, max)))
    area = left * width, top * height, right * width, bottom * height
    for library in ("camelot", "pdfminer"):
        logging.getLogger(library).setLevel(logging.ERROR)
    for way in ways:
        reader = "camelot" if way in ("lattice", "stream") else "pdfplumber"
        try:
            with warnings.catch_warnings(action="ignore"):
                found = (
                    _by_camelot(way, height, path, number, area)
                    if reader == "camelot"
                    else _by_pdfplumber(way == "text", path, number, area)
                )
        except Exception:  # a second opinion that fails leaves the first one standing
            continue
        for rows in found:
            cells = (
                Cell(" ".join(text.split()), line, col, box=(b[0] / width, b[1] / height, b[2] / width, b[3] / height))
                for line, row in enumerate(rows, table.line)
                for col, (text, b) in enumerate(row, 1)
                if b
            )
            if is_table(grid := rectangle(table.file, range(table.line, table.line + len(rows)), cells)):
                yield replace(table, rows=grid, others=(), reader=reader)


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

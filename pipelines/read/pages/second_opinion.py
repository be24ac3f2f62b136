"""camelot's reading of a table's part of a PDF page. It is slow, so it is asked only where the first reading fails."""

import logging
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pipelines.read.pages.page import open_pdf
from pipelines.read.table import Cell, Table, is_table, rectangle

# In points, around the table's text, to take in its outer rules.
MARGIN = 12


def camelot_readings(path: Path, table: Table) -> Iterator[Table]:
    """Lattice, which also sees rules that are only shading or a picture, and then stream."""
    from camelot.io import read_pdf

    boxes = [cell.box for row in table.rows for cell in row if cell.box]
    with open_pdf(path) as document:
        page = document[(table.page or 1) - 1]
        (width, height), is_plain = page.get_size(), page.get_rotation() == 0 and page.get_bbox()[:2] == (0, 0)
    if not is_plain:
        return
    left, top, right, bottom = (end(box[side] for box in boxes) for side, end in enumerate((min, min, max, max)))
    corners = left * width - MARGIN, (1 - top) * height + MARGIN, right * width + MARGIN, (1 - bottom) * height - MARGIN
    area = ",".join(map(str, corners))
    logging.getLogger("camelot").setLevel(logging.ERROR)
    for flavor, where in (("lattice", "table_regions"), ("stream", "table_areas")):
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read_pdf(str(path), pages=str(table.page), flavor=flavor, **{where: [area]})
        except Exception:  # a second opinion that fails leaves the first one standing
            continue
        for other in found:
            cells = [
                Cell(
                    " ".join(c.text.split()),
                    line,
                    col,
                    box=(c.x1 / width, 1 - c.y2 / height, c.x2 / width, 1 - c.y1 / height),
                )
                for line, row in enumerate(other.cells, table.line)
                for col, c in enumerate(row, 1)
            ]
            rows = rectangle(table.file, range(table.line, table.line + len(other.cells)), cells)
            if is_table(rows):
                yield replace(table, rows=rows, others=())

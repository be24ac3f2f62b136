"""Builds ordinary tables of the proven rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from pipelines.normalise.dumped.labels import Labelled, labelled
from pipelines.normalise.dumped.laws import groups_of_shared_power
from pipelines.normalise.dumped.layouts import Layout
from pipelines.normalise.dumped.pieces import PAGE_BREAK
from pipelines.normalise.dumped.proof import proven
from pipelines.normalise.dumped.sections import Section
from pipelines.normalise.text.models import SeriesNames
from pipelines.read.captions import CAPTION_LINES, is_heading
from pipelines.read.table import Cell, Table

# A power that stands beside several speeds belongs to the one that it agrees with in this share of the rows.
MOST_ROWS = 0.8
# A title stands within this many lines of its header.
TITLE_LINES = 12


def tables_of(file: str, sections: Sequence[Section], names: SeriesNames) -> Iterator[Table]:
    prose: list[str] = []
    is_listed = False  # an earlier table named models among its rows, so its title says nothing of this one
    for section in sections:
        body = proven(section, names)
        first = min((column.head.line for column in body.layout), default=0) if body else 0
        first = min([first, *(head.line for head in body.heads if head.sense == "size")]) if body else 0
        titles = [piece for piece in section.top if not body or piece.line < first]
        near = [piece for piece in titles[-TITLE_LINES:] if is_heading(piece.text) and piece.text != PAGE_BREAK]
        if body:
            groups = {column.group for column in body.layout}
            model = next((p for p in reversed(near) if p not in groups and len(names.models_in(p.text)) == 1), None)
            speeds = [piece for piece in section.top if piece.kind == "speed"][-1:]
            rows = labelled(body, model, speeds, names)
            is_sized = any(c.sense == "size" or (c.group and c.group.kind == "code") for c in body.layout)
            rows = [own for own in rows if own.model or is_sized or not is_listed]
            is_listed |= any(own.model and not (model and own.model.line == model.line) for own in rows)
            caption = [piece.text for piece in near if piece.kind not in ("motor", "speed") and piece not in groups]
            for motor, own in groupby(rows, lambda own: own.row.motor):
                lines = (*caption[1 - CAPTION_LINES :], *([motor.text] if motor else []))
                yield Table(file, _cells(body.layout, list(own), is_sized), lines, tuple(prose))
                prose = []
        prose += [
            p.text for p in (*titles, *([] if body else section.body)) if p.is_break and not names.models_in(p.text)
        ]


def _cells(layout: Layout, rows: Sequence[Labelled], is_sized: bool) -> tuple[tuple[Cell, ...], ...]:
    """Each row in full, with its model and its speed in columns of their own. Cells keep their lines."""
    line = min(column.head.line for column in layout)
    has_model, has_speed = not is_sized and any(own.model for own in rows), any(own.speed for own in rows)
    added = [(text, line) for text in ["Model"] * has_model + ["n1 (r/min)"] * has_speed]
    agreeing = Counter(group for own in rows for group in groups_of_shared_power(layout, own.row.cells))
    owners = [group for group, count in agreeing.items() if count >= MOST_ROWS * len(rows)]
    over = [c.group or (owners[0] if c.sense == "p1_kw" and len(owners) == 1 else None) for c in layout]
    grid = [
        [("", line)] * len(added) + [(group.text, group.line) if group else ("", line) for group in over],
        added + [(column.head.text, column.head.line) for column in layout],
    ]
    if not any(column.group and column.head.text for column in layout):
        grid = [[upper if upper[0] else lower for upper, lower in zip(*grid, strict=True)]]
    for own in rows:
        at = min(piece.line for piece in own.row.cells.values())
        keys = [(own.model.text, own.model.line) if own.model else ("", at)] * has_model
        keys += [(f"{own.speed.value:g}", own.speed.line) if own.speed else ("", at)] * has_speed
        cells = map(own.row.cells.get, range(len(layout)))
        grid.append(keys + [(piece.text, piece.line) if piece else ("", at) for piece in cells])
    return tuple(tuple(Cell(text, at, col) for col, (text, at) in enumerate(row, 1)) for row in grid)

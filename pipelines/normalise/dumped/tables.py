"""Builds ordinary tables of the proven rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from pipelines.normalise.dumped.labels import Body, Labelled, labelled
from pipelines.normalise.dumped.laws import groups_of_shared_power
from pipelines.normalise.dumped.layouts import Layout, is_sized
from pipelines.normalise.dumped.pieces import PAGE_BREAK, Piece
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
    prose: list[str] = []  # since the last table: it may explain the symbols
    is_listed = False  # an earlier table named models among its rows, so its title says nothing of this one
    is_titled: dict[tuple[str, ...], bool] = {}  # for each header, whether its first table has a model
    for section in sections:
        body = proven(section, names)
        titles = _titles(section, body)
        if body:
            near = [piece for piece in titles[-TITLE_LINES:] if is_heading(piece.text) and piece.text != PAGE_BREAK]
            model = next((piece for piece in reversed(near) if len(names.models_in(piece.text)) == 1), None)
            if not is_titled.setdefault(tuple(column.head.text for column in body.layout), model is not None):
                # Each title may have been copied after its table, and so stand before the next one.
                model, near = None, [piece for piece in near if not names.models_in(piece.text)]
            rows = labelled(body, model, [piece for piece in section.top if piece.kind == "speed"][-1:], names)
            rows = [own for own in rows if own.model or is_sized(body.layout) or not is_listed]
            is_listed |= any(own.model and not (model and own.model.line == model.line) for own in rows)
            caption = [piece.text for piece in near if piece.kind not in ("motor", "speed")][1 - CAPTION_LINES :]
            for motor, own in groupby(rows, lambda own: own.row.motor):
                lines = (*caption, *([motor.text] if motor else []))
                yield Table(file, _cells(body.layout, list(own)), lines, tuple(prose))
                prose = []
        unused = titles if body else [*titles, *section.body]
        prose += [piece.text for piece in unused if piece.is_break and not names.models_in(piece.text)]


def _titles(section: Section, body: Body | None) -> list[Piece]:
    """What stands before the header."""
    if body is None:
        return section.top
    heads = (*(column.head for column in body.layout), *(head for head in body.heads if head.sense == "size"))
    first, groups = min(head.line for head in heads), {column.group for column in body.layout}
    return [piece for piece in section.top if piece.line < first and piece not in groups]


def _cells(layout: Layout, rows: Sequence[Labelled]) -> tuple[tuple[Cell, ...], ...]:
    """Each row in full, with its model and its speed in columns of their own. Cells keep their lines."""
    line = min(column.head.line for column in layout)
    has_model, has_speed = not is_sized(layout) and any(own.model for own in rows), any(own.speed for own in rows)
    added = [(text, line) for text in ["Model"] * has_model + ["Input speed (r/min)"] * has_speed]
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

"""Chooses the order of columns that the arithmetic proves for a section."""

from collections.abc import Mapping, Sequence

from pipelines.normalise.dumped.chance import without_chance_fits
from pipelines.normalise.dumped.heads import Head, heads_of, may_head
from pipelines.normalise.dumped.labels import Body
from pipelines.normalise.dumped.layouts import Layout, layouts_of
from pipelines.normalise.dumped.pieces import PAGE_BREAK, Piece
from pipelines.normalise.dumped.rows import FEWEST_ROWS, Cutter, Row
from pipelines.normalise.dumped.sections import Section
from pipelines.normalise.text.models import SeriesNames

# Another order of the columns is a rival if it takes in this share of the cells that the best one does.
RIVAL = 0.9
# Each order is first tried on the cells of this many rows of the widest.
SAMPLE_ROWS = 14


def proven(section: Section, names: SeriesNames) -> Body | None:
    """The order that takes in the most cells. A row that a rival reads otherwise is not proven."""
    if not section.top:
        return None
    heads = heads_of(_on_its_page(section.top, names), names)
    found = _tried(section, heads, names)
    if not found:
        return None
    best = max(found, key=lambda layout: (_taken(found[layout]), -len(layout)))
    rivals = [_meanings(layout, rows) for layout, rows in found.items()]
    rows = [
        row
        for row in found[best]
        if all(rival.get(piece, own) == own for piece, own in _meanings(best, [row]).items() for rival in rivals)
    ]
    is_proven = len(rows) >= max(FEWEST_ROWS, RIVAL * len(found[best]))
    return Body(best, section.body, rows, _from_the_header(heads, best)) if is_proven else None


def _on_its_page(top: Sequence[Piece], names: SeriesNames) -> Sequence[Piece]:
    """A header starts after the last page break or motor that has a key's heading under it."""
    last = max(
        at for at, piece in enumerate(top) if at == 0 or (may_head(piece, names) and names.read(piece.text).keys)
    )
    return top[
        max(
            (at for at, piece in enumerate(top[:last]) if piece.kind == "motor" or piece.text == PAGE_BREAK), default=0
        ) :
    ]


def _tried(section: Section, heads: Sequence[Head], names: SeriesNames) -> dict[Layout, list[Row]]:
    labels = [piece for piece in section.top if piece.kind in ("speed", "code")]
    stated = [piece for piece in labels if piece.kind == "speed"][-1:]
    speeds = list({piece.value for piece in (*stated, *section.body) if piece.kind == "speed"})
    motor = next((piece for piece in reversed(section.top) if piece.kind == "motor"), None)
    layouts = list(layouts_of(heads, labels, names))
    sample = section.body[: SAMPLE_ROWS * max(map(len, layouts), default=0)]
    if any(piece.kind == "code" for piece in sample):  # then those are the sizes
        layouts = [own for own in layouts if not any(column.sense == "size" for column in own)]

    def fitted(layout: Layout, pieces: Sequence[Piece]) -> list[Row]:
        return without_chance_fits(Cutter(layout, pieces, speeds, motor).rows(), layout, pieces, bool(speeds))

    likely = _best({own: fitted(own, sample) for own in layouts})
    found = _best({own: fitted(own, section.body) for own in likely})
    return found or _best({own: Cutter(own, section.body, speeds, motor).grid_rows() for own in layouts})


def _taken(rows: Sequence[Row]) -> int:
    return sum(row.printed for row in rows)


def _best(found: Mapping[Layout, list[Row]]) -> dict[Layout, list[Row]]:
    """Those that keep the most laws, and of those the ones that take in the most cells."""
    for merit in (_laws_kept, _taken):
        most = max(map(merit, found.values()), default=0)
        found = {layout: rows for layout, rows in found.items() if rows and merit(rows) >= RIVAL * most}
    return dict(found)


def _laws_kept(rows: Sequence[Row]) -> int:
    return sum(row.laws for row in rows)


def _meanings(layout: Layout, rows: Sequence[Row]) -> dict[Piece, object]:
    cells = ((piece, layout[at]) for row in rows for at, piece in row.cells.items())
    return {piece: (own.sense, own.group) for piece, own in cells if own.head.heading.quantities or own.group}


def _from_the_header(heads: Sequence[Head], layout: Layout) -> list[Head]:
    """Without the titles before it."""
    first = min(column.head.line for column in layout)
    start = next((at for at, head in enumerate(heads) if head.line >= first), 0)
    while start and heads[start - 1].sense in ("size", "other") and not heads[start - 1].heading.unknown:
        start -= 1
    return list(heads[start:])

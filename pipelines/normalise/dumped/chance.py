"""Takes out the rows that keep a law only by chance, as the rows around them show."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, groupby, pairwise

from pipelines.normalise.dumped.laws import SPEEDS_AGREE
from pipelines.normalise.dumped.layouts import Layout
from pipelines.normalise.dumped.pieces import Piece
from pipelines.normalise.dumped.rows import FEWEST_ROWS, SMOOTH, Row


def without_chance_fits(rows: Sequence[Row], layout: Layout, pieces: Sequence[Piece], has_speed: bool) -> list[Row]:
    rows = _with_labels_in_place(rows if has_speed else _at_shared_speeds(rows, layout), pieces)
    rows = _in_full_stretches(_in_whole_blocks(_without_spikes(rows, layout, pieces), layout), pieces)
    return rows if len(rows) >= FEWEST_ROWS else []


def _column(layout: Layout, sense: str) -> int | None:
    return next((at for at, column in enumerate(layout) if column.sense == sense and not column.group), None)


def _at_shared_speeds(rows: Sequence[Row], layout: Layout) -> list[Row]:
    """Nearly any product i · n2 is near some motor's speed. It proves a row only if other rows share it."""
    ratio, n2 = _column(layout, "ratio"), _column(layout, "n2")
    if ratio is None or n2 is None or _column(layout, "n1") is not None:
        return list(rows)
    speeds = [row.cells[ratio].value * row.cells[n2].value for row in rows]
    steady = {round(one) for one, other in pairwise(speeds) if abs(one - other) < SPEEDS_AGREE * one}
    shared = [any(abs(own - speed) <= SPEEDS_AGREE * own for speed in steady) for own in speeds]
    return list(compress(rows, shared))


def _with_labels_in_place(rows: Sequence[Row], pieces: Sequence[Piece]) -> list[Row]:
    """A model that stands among the cells of a row stands before the same column in each."""
    places = []
    for row in rows:
        code = next((at for at in range(row.start, row.end) if pieces[at].kind == "code"), row.end)
        after = next((piece for piece in pieces[code : row.end] if piece.is_value), None)
        is_last = after is None and any(piece.kind == "code" for piece in pieces[row.end : row.end + 1])
        places.append(next((at for at, piece in row.cells.items() if piece is after), -1 if is_last else None))
    usual = Counter(place for place in places if place is not None).most_common(1)
    return [row for row, place in zip(rows, places, strict=True) if place is None or place == usual[0][0]]


def _without_spikes(rows: Sequence[Row], layout: Layout, pieces: Sequence[Piece]) -> list[Row]:
    """Beside cells that were left out, or beside a label, each rating must be like that of the row above or below."""
    rated = [at for at, column in enumerate(layout) if column.head.heading.quantities]
    kept = []
    for at, row in enumerate(rows):
        around = rows[max(at - 1, 0) : at + 2]
        is_whole = sum(p.is_value for p in pieces[around[0].start : around[-1].end]) == sum(r.printed for r in around)
        is_plain = is_whole and pieces[row.end - 2].is_value
        others = [other for other in around if other is not row]
        if is_plain or not any(_is_spike(row, others, col) for col in rated):
            kept.append(row)
    return kept


def _is_spike(row: Row, others: Sequence[Row], col: int) -> bool:
    own = row.cells[col].value if col in row.cells else 0
    values = [other.cells[col].value for other in others if col in other.cells and other.cells[col].value]
    return bool(own and values) and all(max(own, value) > SMOOTH * min(own, value) for value in values)


def _in_whole_blocks(rows: Sequence[Row], layout: Layout) -> list[Row]:
    """A ratio that is printed once for several input speeds has the same speeds under it as the others."""
    ratio, n1 = _column(layout, "ratio"), _column(layout, "n1")
    if ratio is None or n1 is None or len({row.cells[ratio] for row in rows}) == len(rows):
        return list(rows)
    blocks = [list(own) for _, own in groupby(rows, lambda row: row.cells[ratio])]
    speeds = [tuple(row.cells[n1].value for row in block) for block in blocks]
    usual = Counter(speeds).most_common(1)[0][0]
    is_checked = _column(layout, "n2") is not None
    return [
        row
        for block, own in zip(blocks, speeds, strict=True)
        if own == usual or (is_checked and own[0] == usual[0])
        for row in block
    ]


def _in_full_stretches(rows: Sequence[Row], pieces: Sequence[Piece]) -> list[Row]:
    """Of the cells between two lines of prose, most must be in rows."""
    kept: list[Row] = []
    breaks = [at for at, piece in enumerate(pieces) if piece.is_break]
    for start, end in pairwise([0, *breaks, len(pieces)]):
        own = [row for row in rows if start <= row.start < end]
        kept += own if 2 * sum(row.printed for row in own) > sum(p.is_value for p in pieces[start:end]) else []
    return kept

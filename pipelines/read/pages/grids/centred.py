"""Merged cells that no rule shows. Each stands in the middle of its rows or columns, and together they fill them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median

from pipelines.read.pages.geometry import Rule
from pipelines.read.pages.grids.wrapping import Piece

# A text is centred if it is off by less than this share of the step from one row or column to the next.
OFF_CENTRE = 0.22
STUB_COLUMNS = 3


def merge_centred(pieces: Sequence[Piece], across: Sequence[Rule], down: Sequence[Rule], body_top: float) -> None:
    rows: dict[int, list[Piece]] = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: (piece.row, piece.col)):
        rows[piece.row].append(piece)
    body = {row: own for row, own in rows.items() if max(piece.word.y1 for piece in own) > body_top}
    if len(body) < 3:
        return
    fullest = max(map(len, body.values()))
    places = defaultdict(list)
    for piece in (p for own in body.values() if len(own) * 2 > fullest for p in own if p.cols == 1):
        places[piece.col].append(piece.word.x)
    columns = {col: median(own) for col, own in sorted(places.items())}
    if len(columns) > 2:
        _banners(list(rows.values())[1:], columns, down)
        _across_columns(body, columns, down)
    _down_rows(body, across)


def _tiles(middles: Sequence[float], places: Sequence[float]) -> list[range] | None:
    """The run of places around each middle, if those runs take up all the places."""
    reach = OFF_CENTRE * (places[-1] - places[0]) / max(len(places) - 1, 1)
    runs, start = [], 0
    for middle in middles:
        ends = (end for end in range(start, len(places)) if abs((places[start] + places[end]) / 2 - middle) <= reach)
        if (end := next(ends, None)) is None:
            return None
        runs.append(range(start, start := end + 1))
    return runs if start == len(places) else None


def _parts(rules: Sequence[Rule], start: float, end: float, place: float) -> bool:
    return any(start < rule.at < end and rule.covers(place) for rule in rules)


def _banners(rows: Sequence[list[Piece]], columns: dict[int, float], down: Sequence[Rule]) -> None:
    """Words that stand alone in the middle of a row, and reach over more than one column."""
    first, *_, last = columns
    for (piece,) in (own for own in rows if len(own) == 1 and own[0].cols > 1 and not own[0].word.is_value):
        is_centred = abs(columns[first] + columns[last] - 2 * piece.word.x) < 3 * piece.word.size
        if is_centred and not _parts(down, columns[first], columns[last], piece.word.y):
            piece.col, piece.cols = first, last - first + 1


def _across_columns(body: dict[int, list[Piece]], columns: dict[int, float], down: Sequence[Rule]) -> None:
    """On a data sheet, a value that holds for several sizes or ratios. After a mere key, blanks are blank."""
    full = max(body.values(), key=lambda own: sum(piece.word.is_value for piece in own))
    valued = [piece.col for piece in full[1:] if piece.word.is_value]
    cols = [col for col in columns if valued and valued[0] <= col <= valued[-1]]
    if len(cols) < 2:
        return
    places = [columns[col] for col in cols]
    found = []
    for own in body.values():
        values = [piece for piece in own if cols[0] <= piece.col <= cols[-1]]
        labels = [piece for piece in own if piece.col < cols[0]]
        is_named = any(char.isalpha() for piece in labels for char in piece.word.text)
        if is_named and 0 < len(values) < len(cols) and (runs := _tiles([p.word.x for p in values], places)):
            pairs = list(zip(values, runs, strict=True))
            if not any(_parts(down, places[run[0]], places[run[-1]], piece.word.y) for piece, run in pairs):
                found.append((labels[0], pairs))
    # A value between two columns is surely merged. One under the middle column is, if such rows name quantities.
    is_sure = any(len(run) % 2 == 0 for _, pairs in found for _, run in pairs)
    if is_sure or len({label.word.text for label, _ in found if not any(map(str.isdigit, label.word.text))}) > 1:
        for piece, run in (pair for _, pairs in found for pair in pairs):
            piece.col, piece.cols = cols[run[0]], cols[run[-1]] - cols[run[0]] + 1


def _head_even_blocks(labels: Sequence[Piece], rows: Sequence[int]) -> bool:
    """Keys at the top of blocks of one height may happen to be the middles of uneven ones."""
    starts = [rows.index(piece.row) for piece in labels if piece.row in rows]
    return len(starts) == len(labels) > 1 and len({b - a for a, b in pairwise([*starts, len(rows)])}) == 1


def _down_rows(body: dict[int, list[Piece]], across: Sequence[Rule]) -> None:
    """A key beside its rows. A label midway between two rows may have got a row of its own, which is then none."""
    fullest = max(map(len, body.values()))
    counts: dict[int, int] = defaultdict(int)
    for piece in (piece for own in body.values() for piece in own):
        counts[piece.col] += 1
    sparse = {col for col, count in counts.items() if count * 2 <= len(body)}
    for is_banner, group in groupby(body.values(), lambda own: len(own) == 1 and own[0].cols > 1):
        block = list(group)
        rows = [own for own in block if any(piece.col not in sparse for piece in own)]
        while len(rows) > 1 and rows[0][0].col > min(piece.col for piece in rows[1] if piece.col not in sparse):
            rows.pop(0)  # a heading of figures
        if is_banner or len(rows) < 2 or fullest < 2:
            continue
        places = [median(piece.word.y for piece in own if piece.col not in sparse) for own in rows]
        numbers = [own[0].row for own in rows]
        for col in sparse:
            labels = [piece for own in block for piece in own if piece.col == col]
            runs = _tiles([piece.word.y for piece in labels], places) if len(labels) > (col >= STUB_COLUMNS) else None
            if (
                not runs
                or _head_even_blocks(labels, numbers)
                or (len(labels) == 1 and labels[0].word.is_number and col)
            ):
                continue
            pairs = list(zip(labels, runs, strict=True))
            if not any(_parts(across, places[run[0]], places[run[-1]], piece.word.x) for piece, run in pairs):
                for piece, run in pairs:
                    piece.row, piece.rows = numbers[run[0]], numbers[run[-1]] - numbers[run[0]] + 1

"""Where no rule shows it: which lines are one row, and which columns a heading spans."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from pipelines.read.pages.geometry import Word


@dataclass(eq=False)
class Piece:
    word: Word
    row: int
    col: int
    rows: int = 1
    cols: int = 1

    @property
    def span(self) -> range:
        return range(self.col, self.col + self.cols)


Rows = dict[int, list[Piece]]
MOST_HEADER_LINES = 12


def join_wrapped(
    pieces: list[Piece], by_line: set[int], ruled: set[int], edges: Sequence[float], boxed: bool
) -> list[Piece]:
    """`by_line` are the rows that are single lines of text; `ruled` those with a rule above them. `boxed` says that
    rules part the columns too."""
    rows: Rows = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: (piece.row, piece.col)):
        rows[piece.row].append(piece)
    order = sorted(rows)
    body = _first_body_row(rows, order, ruled)
    header = [row for row in order if row < body]
    for row in (row for row in header if row in by_line or (header[1:] and not boxed)):
        below = [piece for other in order if other > row for piece in rows[other]]
        if _span_repeats(rows[row], [piece for piece in below if piece.row < body]):
            continue
        _widen(rows[row], below, {col for p in below if p.row < body or not header[1:] for col in p.span}, edges)
    _join_header(rows, [row for row in (*header, body) if row in by_line and row in rows], body, ruled)
    _join_body(rows, [row for row in order if row >= body], by_line, ruled)
    return pieces


def _numbers(row: Sequence[Piece]) -> int:
    return sum(piece.word.is_number for piece in row)


def _first_body_row(rows: Rows, order: Sequence[int], ruled: set[int]) -> int:
    """The first with a label and numbers; in a table of words, the first after a rule or else the second."""
    if all(len(rows[row]) == 2 and rows[row][1].word.is_value > rows[row][0].word.is_value for row in order[:2]):
        return order[0]  # labels and values have no header
    first = min(piece.col for row in rows.values() for piece in row)
    for row in order[1:MOST_HEADER_LINES]:
        is_labelled = (
            rows[row][0].col <= first + 1 or _numbers(rows[row][1:]) == _numbers(rows[row]) == len(rows[row]) - 1
        )
        if _numbers(rows[row]) * 2 >= len(rows[row]) > 1 and (is_labelled or row in ruled):
            return row
    return next((row for row in order[1:6] if row in ruled), order[min(1, len(order) - 1)])


def _span_repeats(row: Sequence[Piece], below: Sequence[Piece]) -> bool:
    """Where the headings below come round once for each heading in this row, those are its groups of columns."""
    under: dict[int, list[str]] = defaultdict(list)
    for piece in (piece for piece in below if piece.cols == 1):
        under[piece.col].append(piece.word.text)
    lowest = {col: texts[-1] for col, texts in under.items()}
    for skipped in range(min(len(row) - 1, 4)):
        for heads in (row[skipped:], row[skipped:-1], row[skipped:-2]):
            for width in (
                range(2, len(lowest) // max(len(heads), 1) + 1) if len({p.word.text for p in heads}) > 1 else ()
            ):
                for start in range(max(heads[0].col - width + 1, 0), heads[0].col + 1):
                    groups = [range(start + at * width, start + (at + 1) * width) for at in range(len(heads))]
                    texts = {tuple(lowest.get(col) for col in group) for group in groups}
                    if len(texts) > 1 or None in (own := texts.pop()) or len(set(own)) < 2:
                        continue
                    is_free = not any(start <= p.col < groups[-1].stop for p in row if p not in heads)
                    if is_free and all(set(p.span) <= set(group) for p, group in zip(heads, groups, strict=True)):
                        for piece, group in zip(heads, groups, strict=True):
                            piece.col, piece.cols = group.start, width
                        return True
    return False


def _widen(row: list[Piece], below: Sequence[Piece], headed: set[int], edges: Sequence[float]) -> None:
    """A heading centred over several columns spans them, if they are `headed` by lines under it."""
    extents = defaultdict(list)
    for piece in (piece for piece in below if piece.cols == 1):
        extents[piece.col].append((piece.word.x0, piece.word.x1))
    ends = {col: (median(x for x, _ in own), median(x for _, x in own)) for col, own in extents.items()}
    widest = {col: (min(x for x, _ in own), max(x for _, x in own)) for col, own in extents.items()}
    heads = [piece for piece in row if piece.col > 0 and piece.rows == 1]
    spans = []
    for at, piece in enumerate(heads):
        low = max([0, *(other.span[-1] for other in row if other.col < piece.col)]) + 1
        high = min([len(edges) - 1, *(other.col for other in row if other.col > piece.col)]) - 1
        fitting = [
            (start, end)
            for start in range(low, piece.span[-1] + 2)
            for end in range(max(start, piece.col - 1), high + 1)
            if start in ends
            and end in ends
            and headed.issuperset(range(start, end + 1))
            and ends[start][0] <= piece.word.x <= ends[end][1]
            and any(abs(at[start][0] + at[end][1] - 2 * piece.word.x) < 1.8 * piece.word.size for at in (ends, widest))
        ]
        spans.append(fitting)
    # Headings side by side share the columns evenly; one alone takes all that it is centred over.
    for at, (piece, fitting) in enumerate(zip(heads, spans, strict=True)):
        near = [abs(other.word.x - piece.word.x) for other in heads[max(at - 1, 0) : at + 2] if other is not piece]
        even = [span for span in fitting if ends[span[1]][1] - ends[span[0]][0] <= 1.1 * min(near, default=1e9)]
        start, end = max(even or [(piece.col, piece.span[-1])], key=lambda span: span[1] - span[0])
        if end - start + 1 > piece.cols and not _is_wrapped(piece, below):
            piece.col, piece.cols = start, end - start + 1


def _is_wrapped(piece: Piece, below: Sequence[Piece]) -> bool:
    """It is the first line of one column's heading: words go on just under it, which no other column repeats."""
    under = next((other for other in below if piece.col in other.span), None)
    if piece.cols > 1 or under is None or under.word.is_number or under.word.y0 - piece.word.y1 > 0.5 * piece.word.size:
        return False
    return sum(other.row == under.row and other.word.text == under.word.text for other in below) == 1


def _join_header(rows: Rows, header: Sequence[int], body: int, ruled: set[int]) -> None:
    """A heading's further lines join its first. Lines that share no column are then one row."""
    above: list[Piece] = []
    for row in header:
        is_axis = _numbers(rows[row]) > 1
        is_data = sum(any(map(str.isdigit, piece.word.text)) for piece in rows[row]) == len(rows[row]) > 2
        if row == body and (
            is_data or row in ruled or any(p.word.is_number and p.span == q.span for p in rows[row] for q in above)
        ):
            break
        for piece in rows[row]:
            over = next((other for other in reversed(above) if set(other.span) & set(piece.span)), None)
            numbered = (
                over is not None
                and (over.word.is_number or piece.word.is_number)
                and (is_axis or _numbers(rows[over.row]) > 1)
            )
            if (
                over
                and over.span == piece.span
                and not numbered
                and not (over.word.text[-1].isdigit() and piece.word.text[0].isdigit())
                and piece.word.y0 - over.word.y1 < 1.5 * piece.word.size
            ):
                piece.row = over.row
        above += rows[row]
    headings = [piece for piece in above if piece.row != body]
    for row in sorted({piece.row for piece in headings})[1:]:
        earlier = max((piece.row for piece in headings if piece.row < row), default=row)
        taken = {col for piece in headings if piece.row == earlier for col in piece.span}
        own = [piece for piece in headings if piece.row == row]
        if not any(taken.intersection(piece.span) for piece in own):
            for piece in own:
                piece.row = earlier


def _join_body(rows: Rows, body: Sequence[int], by_line: set[int], ruled: set[int]) -> None:
    """A line with no numbers that goes on from the one above is part of its row, and so is a label's last line."""
    if not body:
        return
    first = min(piece.col for row in body for piece in rows[row])
    group: list[Piece] = []
    for row in body:
        own = [piece for piece in rows[row] if piece.row == row]
        if own and group and row in by_line and row not in ruled:
            close = min(piece.word.y0 for piece in own) - max(piece.word.y1 for piece in group) < 0.6 * own[0].word.size
            goes_on = own[0].word.text[0].islower() or own[0].word.text[0] == "("
            only_label = all(piece.col == first for piece in group)
            unlabelled = (
                own[0].col > first
                and len(own) > 0
                and not _numbers(own)
                and any(p.col == own[0].col and not p.word.is_number for p in group)
            )
            if close and (
                (goes_on and (only_label or not _numbers(own)))
                or unlabelled
                or (only_label and own[0].col > first and not _numbers(group))
            ):
                for piece in own:
                    piece.row = group[0].row
                group += own
                continue
        group = own or group

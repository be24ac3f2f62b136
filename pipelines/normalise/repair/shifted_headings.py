"""Moves an axis that a converter set a column or two beside its values, as diagonal and stacked corners make it do."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import in_order, proposed
from pipelines.normalise.text.tokens import Row, Token, retexted

FURTHEST = 2
# The values of neighbouring columns differ by less than this factor.
NEIGHBOURLY = 4.0


def shifted_headings(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    panel = candidate.panel
    runs = [run for row in panel.header if (run := _run_of(row, context))]
    if not runs or not panel.may_slip:
        return
    ends = Counter(row[-1].col for row in panel.body if row[-1].is_value)
    edge = max((col for col, count in ends.items() if count * 4 >= ends.total()), default=None)
    longest = max(map(len, runs))
    finest = [run for run in runs if len(run) == longest]
    if edge is None or any(
        len(row) > longest + 2 * FURTHEST + 2
        or (row[-1].col > finest[-1][-1].col and len(row) > 2 and row[-1].label.senses)
        for row in panel.header
    ):
        return
    shift = edge - finest[-1][-1].col
    first = finest[-1][0].col + shift
    if not 0 < abs(shift) <= FURTHEST or first < 1 or not _may_start_at(candidate, first, finest[-1][0].col):
        return
    moves = {token: edge - run[-1].col if run in finest else shift for run in runs for token in run}
    header = []
    for row in panel.header:
        stays = (t for t in row if t not in moves)
        moved = [replace(t, col=t.col + moves[t]) for t in row if t in moves]
        others = [replace(t, col=first - 1) if first <= t.col < first - shift else t for t in stays]
        header.append(_joined(in_order([*others, *moved])))
    ledger = Ledger()
    ledger.note(finest[-1][0].cell, "headings_shifted", count=abs(shift))
    yield proposed(replace(panel, header=tuple(header)), ledger, context, shift < 0)


def _run_of(row: Row, context: Context) -> Row:
    """The keys at the end of a header row."""
    count = next(
        (at for at, t in enumerate(reversed(row)) if not (t.is_figure or context.names.codes(t.text))), len(row)
    )
    return row[len(row) - count :] if count > 1 else ()


def _may_start_at(candidate: Candidate, first: int, printed: int) -> bool:
    """Moved right, the axis leaves no values behind. Moved left, it takes in only columns that look like its own."""
    rows = [{token.col: token for token in row} for row in candidate.panel.body]
    if first > printed:
        return not any(
            sum(c in row and row[c].is_figure for row in rows) * 2 > len(rows) for c in range(printed, first)
        )
    if any(
        candidate.columns[col].is_key and not candidate.columns[col].is_guessed and _is_regular(rows, col)
        for col in range(first, printed)
    ):
        return False
    pairs = [(row[first].number, row[first + 1].number) for row in rows if {first, first + 1} <= row.keys()]
    near = [1 / NEIGHBOURLY < a.value / b.value < NEIGHBOURLY for a, b in pairs if a and b and b.value]
    return sum(near) * 2 > len(near) or (not near and bool(pairs))


def _is_regular(rows: Sequence[dict[int, Token]], col: int) -> bool:
    """Its keys come round again, as values do not."""
    texts = [row[col].text for row in rows if col in row]
    return len(set(texts)) * 2 <= len(texts)


def _joined(row: Row) -> Row:
    """Headings that now share a column are one."""
    groups = (list(own) for _, own in groupby(row, lambda token: token.col))
    return tuple(retexted(own[0], " ".join(token.text for token in own)) if own[1:] else own[0] for own in groups)

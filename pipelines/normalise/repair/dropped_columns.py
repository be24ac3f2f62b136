"""Reopens the gap where a converter dropped the columns that were empty on one page of a table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean, median

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed, with_body
from pipelines.normalise.text.tokens import Row, width_of

COMPARED_ROWS = 12
# The most that one cell can count against a place, and what it counts under a blank.
FAR, UNSEEN = 1.5, 0.5
# What a cell counts in an empty column. A number among words, or a word among numbers, counts twice that.
STRAY = 1.5
# A cell that is this far from its due counts as one cell against a place.
MISFIT = math.log(1.15)


def dropped_columns(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """A page is the rows between empty lines, or a table that has no header of its own."""
    panel, ledger = candidate.panel, Ledger()
    pages: list[list[Row]] = []
    for row in panel.body:
        is_new = not pages or (panel.may_slip and row[-1].cell.line > pages[-1][-1][-1].cell.line + 1)
        pages += [[]] if is_new else []
        pages[-1].append(row)
    earlier = list(context.previous.panel.body) if context.previous and panel.is_continued else []
    earlier = earlier or list(context.rows_above(panel) if panel.is_on_a_page else ())
    rows: list[Row] = []
    for page in pages:
        above = earlier + rows
        is_full = len(above) > 1 and (not rows or (len(page) > 1 and sum(t.is_value for t in page[0]) > 2))
        rows += _in_columns_of(page, above, width_of(above), candidate.runs, ledger) if is_full else page
    if rows != list(panel.body):
        moved = {token for row in panel.body for token in row if token.is_figure} - {t for row in rows for t in row}
        yield proposed(with_body(panel, rows), ledger, context, len(moved))


def _in_columns_of(
    rows: Sequence[Row], above: Sequence[Row], width: int, runs: Sequence[range], ledger: Ledger
) -> list[Row]:
    """The rows, with a gap opened where a converter dropped columns that were empty on this page."""
    missing = width - width_of(rows)
    if missing <= 0:
        return list(rows)

    def opened(at: int) -> list[Row]:
        return [tuple(replace(t, col=t.col + missing) if t.col >= at else t for t in row) for row in rows]

    costs = {
        at: _distance(
            opened(at)[:COMPARED_ROWS], [row for row in above if len(row) * 2 > width][-COMPARED_ROWS:] or above
        )
        for at in range(width_of(rows) + 1)
        if not any(at in run[1:] and missing % len(run) == 0 for run in runs)  # whole groups go together
    }
    best, *others = sorted(costs, key=costs.__getitem__)
    runner_up = min((costs[at] for at in others if _places(opened(at)) != _places(opened(best))), default=math.inf)
    if runner_up - costs[best] < CLEAR_WIN * MISFIT:
        ledger.reject_numeric((token for row in rows for token in row), "unaligned_table")
        return []
    ledger.note(rows[0][0].cell, "columns_dropped", count=missing, column=best + 1)
    return opened(best)


def _places(rows: Sequence[Row]) -> list[int]:
    return [token.col for row in rows for token in row]


def _distance(rows: Sequence[Row], above: Sequence[Row]) -> float:
    """How far the first rows lie from where the trend of those above puts them, summed over a row's cells."""
    distances, seen = [], set()
    kinds = {(token.col, token.is_value) for row in above for token in row}
    for row in (row for row in rows if len(row) * 2 > max(map(len, rows))):
        # The rows above with the same innermost key, such as the same speed; else just the last ones.
        shared = [{t.text for t in row[:3]} & {t.text for t in other[:3] if t.is_value} for other in above]
        alike = [other for other, texts in zip(above, shared, strict=True) if texts]
        key = frozenset(text for texts in shared for text in texts), row[0].col
        if key not in seen:
            seen.add(key)
            last, before = _logs((alike or above)[-1]), _logs((alike or above)[-2:][0])
            due = {place: 2 * value - before.get(place, value) for place, value in last.items()}
            gaps = [value - due[place] for place, value in _logs(row).items() if place in due]
            level = median(gaps or [0.0])  # a step in size moves all of a row's cells alike, and counts once
            misses = [min(abs(gap - level), FAR) for gap in gaps] + [
                min(abs(level), FAR),
                UNSEEN * (len(_logs(row)) - len(gaps)),
            ]
            odd = [token for token in row if token.cell.cols == 1 and (token.col, token.is_value) not in kinds]
            strays = len(odd) + sum((token.col, not token.is_value) in kinds for token in odd)
            distances.append(sum(misses) + STRAY * strays)
    return mean(distances)


def _logs(row: Row) -> dict[tuple[int, int], float]:
    numbers = ((token.col, at, part) for token in row for at, part in enumerate(token.parts))
    return {(col, at): math.log(part.value) for col, at, part in numbers if part and part.value > 0}

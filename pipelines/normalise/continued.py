"""Gives a table that has no header the header of the table that it continues."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import mean

from pipelines.normalise.classify import KINDS
from pipelines.normalise.header import letters_a_drawing
from pipelines.normalise.reading import Ledger
from pipelines.normalise.tokens import Row
from pipelines.normalise.vocabulary import read_label

COMPARED_ROWS = 12
# The most that one cell can count against a place, and what it counts under a blank.
FAR, UNSEEN = 1.5, 0.5
# What a number counts in a column of words or of nothing, or a word in one of numbers.
STRAY = 1.5
# The right place for a dropped group brings each row nearer to those above than any other, by a cell 15% off.
CLEAR_WIN = math.log(1.15)


def lacks_header(rows: Sequence[Row], above: Sequence[Row], caption: Sequence[str]) -> bool:
    """It starts with numbers, is no wider than the table above, and names nothing that that one does not."""
    if not above or letters_a_drawing(rows) or any(set(read_label(line).words) & set(KINDS) for line in caption):
        return False
    labels = [token.label for row in rows[:3] for token in row]
    known = {token.label.quantities for row in above for token in row}
    if any(label.keys or label.quantities not in {(), *known} for label in labels):
        return False
    # It is as numeric as the rows above from its start, and has numbers where they have: it is no table of words.
    numeric = [sum(token.is_value for token in row) * 2 >= len(row) > 1 for row in rows]
    labelled = [sum(not row[0].is_value for row in table) * 2 > len(table) for table in (rows, above)]
    return any(numeric[:2]) and labelled[0] <= labelled[1] and _width(above) // 2 < _width(rows) <= _width(above)


def _width(rows: Sequence[Row]) -> int:
    return max(row[-1].col for row in rows) + 1


def in_columns_of(rows: Sequence[Row], above: Sequence[Row], width: int, ledger: Ledger) -> list[Row]:
    """The rows, with a gap opened where a converter dropped columns that were empty on this page."""
    missing = width - _width(rows)
    if missing <= 0:
        return list(rows)

    def opened(at: int) -> list[Row]:
        return [tuple(replace(t, col=t.col + missing * (t.col >= at)) for t in row) for row in rows]

    costs = {
        at: _distance(
            opened(at)[:COMPARED_ROWS], [row for row in above if len(row) * 2 > width][-COMPARED_ROWS:] or above
        )
        for at in range(_width(rows) + 1)
    }
    best, *others = sorted(costs, key=costs.__getitem__)
    runner_up = min((costs[at] for at in others if _places(opened(at)) != _places(opened(best))), default=math.inf)
    if runner_up - costs[best] < CLEAR_WIN:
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
            misses = (min(abs(v - due[place]), FAR) if place in due else UNSEEN for place, v in _logs(row).items())
            strays = sum((token.col, token.is_value) not in kinds for token in row if token.cell.cols == 1)
            distances.append(sum(misses) + STRAY * strays)
    return mean(distances)


def _logs(row: Row) -> dict[tuple[int, int], float]:
    numbers = ((token.col, at, part) for token in row for at, part in enumerate(token.parts))
    return {(col, at): math.log(part.value) for col, at, part in numbers if part and part.value > 0}


def close_page_breaks(body: Sequence[Row], ledger: Ledger) -> list[Row]:
    """As in_columns_of, where only empty lines part a table from its narrower continuation."""
    pages: list[list[Row]] = []
    for row in body:
        if not pages or row[0].cell.line > pages[-1][-1][0].cell.line + 1:
            pages.append([])
        pages[-1].append(row)
    rows = list(pages[0]) if pages else []
    for page in pages[1:]:
        full = len(rows) > 1 and len(page) > 1 and sum(t.is_value for t in page[0]) > 2
        rows += in_columns_of(page, rows, _width(rows), ledger) if full else page
    return rows

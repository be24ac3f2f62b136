"""Undoes the ways in which files and converters pack a rating table's cells together."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.header import letters_a_drawing
from pipelines.normalise.reading import Ledger
from pipelines.normalise.shorthand import spell_out
from pipelines.normalise.tokens import Row, Token, label_of, retexted
from pipelines.normalise.vocabulary import read_label

_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])(?:[1-9]\d{0,2})(?: \d{3})+(?!\d)")
FEWEST_STACKED = 3


def unpack(rows: Sequence[Row], caption: Sequence[str], ledger: Ledger) -> list[Row]:
    labels = [*map(read_label, caption), *(token.label for row in rows[:6] for token in row)]
    stacked = max((len(label.quantities) for label in labels), default=1)
    rows = spell_out(rows, stacked, ledger) if stacked or not letters_a_drawing(rows[:6]) else rows
    rows = _join_thousands([_without_repeats(row) for row in rows], stacked)
    rows = _turn_data_sheet(_unstack_across(rows))
    rows = [part for at, row in enumerate(rows) for part in _unstack_down(row, rows[: min(at, 3)])]
    return _fill_spans(rows)


def _without_repeats(row: Row) -> Row:
    """A merged heading or footnote that a converter wrote into each of its columns stands once."""
    if len(row) > 2 and len({token.text for token in row}) == 1 and not row[0].is_value:
        return row[:1]
    kept = (t for t, before in zip(row, (None, *row), strict=False) if not _repeats(t, before))
    return tuple(kept)


def _repeats(token: Token, before: Token | None) -> bool:
    if before is None or (before.text, before.col + 1) != (token.text, token.col) or token.is_value:
        return False
    return not token.label.quantities and not token.is_numeric and bool(token.label.words or token.label.symbols)


def _join_thousands(rows: Sequence[Row], stacked: int) -> list[Row]:
    """`1 250` is one number where that evens out how many numbers the cells of each column hold."""

    def joined(token: Token) -> Token:
        text = (
            _SPACED_THOUSANDS.sub(lambda match: match[0].replace(" ", ""), token.text)
            if token.parts[stacked or 1 :]
            else ""
        )
        return retexted(token, text) if text and text != token.text else token

    def unevenness(table: Sequence[Row]) -> int:
        counts: dict[int, Counter[int]] = defaultdict(Counter)
        for token in (token for row in table for token in row if any(token.parts)):
            counts[token.col][len(token.parts)] += 1
        return sum(column.total() - max(column.values()) for column in counts.values())

    other = [tuple(map(joined, row)) for row in rows]
    if other == list(rows):
        return other
    single = all(len(token.parts) <= (stacked or 1) for row in other for token in row)
    return other if single or unevenness(other) < unevenness(rows) else list(rows)


def _unstack_across(rows: Sequence[Row]) -> list[Row]:
    """A label, and all of its row's values in one cell."""
    stacks = [len(row[1].parts) for row in rows if len(row) == 2 and not row[0].is_value]
    longest = max(stacks, default=0)
    if any(len(row) > 2 for row in rows) or longest < FEWEST_STACKED or stacks.count(longest) < 2:
        return list(rows)
    return [
        (row[0], *(retexted(row[1], text, row[1].col + at) for at, text in enumerate(row[1].text.split())))
        if len(row) == 2 and len(row[1].parts) == longest == len(row[1].text.split())
        else row
        for row in rows
    ]


def _turn_data_sheet(rows: list[Row]) -> list[Row]:
    """A name and one number to a row, the ratio among them, is one rating: a row of headings over a row of values."""
    named = [row for row in rows if row[-1].is_value]
    if not all(2 <= len(row) <= 3 and row[-1].number and not any(t.is_value for t in row[:-1]) for row in named):
        return rows
    labels = [label_of(row) for row in named]
    is_rating = sum(label.keys == {"ratio"} for label in labels) == 1 and any(label.quantities for label in labels)
    if not is_rating or any(token.is_value for row in rows if row not in named for token in row):
        return rows
    return [
        tuple(retexted(row[0], " ".join(t.text for t in row[:-1]), col) for col, row in enumerate(named)),
        tuple(replace(row[-1], col=col) for col, row in enumerate(named)),
    ]


def _unstack_down(row: Row, header: Sequence[Row]) -> list[Row]:
    """Several rows in one, each cell stacking theirs: seen from a key's cell that holds several keys."""
    stacked = [token for token in row if len(token.parts) > 1]
    if len(stacked) < 2 or not any(t.col == stacked[0].col and t.label.keys for line in header for t in line):
        return [row]
    if any(t.col == stacked[0].col and t.label.quantities for line in header for t in line):
        return [row]
    # A key's heading with no other heading beside it stands over an axis, whose cells stack quantities.
    if not any(t.col == stacked[1].col and not t.is_value for line in header for t in line):
        return [row]
    count = len(stacked[0].parts)
    if any(len(token.text.split()) % count for token in stacked) or any(
        t.is_value for t in row if t.col > stacked[0].col and t not in stacked
    ):
        return [row]

    def piece(token: Token, at: int) -> Token:
        words = token.text.split()
        each = len(words) // count
        return retexted(token, " ".join(words[at * each : (at + 1) * each]))

    return [tuple(piece(t, at) if t in stacked else t for t in row if t in stacked or not at) for at in range(count)]


def _fill_spans(rows: Sequence[Row]) -> list[Row]:
    """A value that the file says spans several rows holds in each. Keys and labels are carried down later."""
    filled: list[Row] = []
    spanning: list[tuple[Token, int]] = []
    for row in rows:
        own = {token.col for token in row}
        carried = [replace(token) for token, _ in spanning if token.col not in own]
        filled.append(tuple(sorted([*row, *carried], key=lambda token: token.col)) if carried else row)
        first = next((token.col for token in row if token.cell.rows == 1), math.inf)
        spanning = [(token, left - 1) for token, left in spanning if left > 1]
        spanning += [(t, t.cell.rows - 1) for t in row if t.cell.rows > 1 and any(t.parts) and t.col > first]
    return filled

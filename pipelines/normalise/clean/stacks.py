"""Parts the numbers that files and converters pack into one cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.text.tokens import Row, Token, retexted

_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])(?:[1-9]\d{0,2})(?: \d{3})+(?!\d)")
FEWEST_STACKED = 3


def unstacked(rows: Sequence[Row], stacked: int) -> list[Row]:
    """`stacked` is the most quantities that one heading names."""
    rows = _unstack_across(_join_thousands(rows, stacked))
    return [
        part
        for at, row in enumerate(rows)
        for part in _unstack_down(row, [own for own in rows[: min(at, 4)] if not any(t.parts[1:] for t in own)])
    ]


def _join_thousands(rows: Sequence[Row], stacked: int) -> list[Row]:
    """`1 250` is one number where that evens out how many numbers the cells of each column hold."""

    def joined(token: Token) -> Token:
        text = (
            _SPACED_THOUSANDS.sub(lambda match: match[0].replace(" ", ""), token.text)
            if token.parts[stacked:] and not token.form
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
    single = all(len(token.parts) <= stacked for row in other for token in row)
    return other if single or unevenness(other) < unevenness(rows) else list(rows)


def _unstack_across(rows: Sequence[Row]) -> list[Row]:
    """A label, and all of its row's values in one cell."""
    stacks = [len(row[1].parts) for row in rows if len(row) == 2 and not row[0].is_value]
    longest = max(stacks, default=0)
    if any(len(row) > 2 for row in rows) or longest < FEWEST_STACKED or stacks.count(longest) < 2:
        return list(rows)
    # A lone value beside such rows holds for all of their columns.
    rows = [(r[0], replace(r[1], across=longest)) if len(r) == 2 and len(r[1].parts) == 1 else r for r in rows]
    return [
        (row[0], *(retexted(row[1], text, row[1].col + at) for at, text in enumerate(row[1].text.split())))
        if len(row) == 2 and len(row[1].parts) == longest == len(row[1].text.split())
        else row
        for row in rows
    ]


def _unstack_down(row: Row, header: Sequence[Row]) -> list[Row]:
    """Several rows in one, each cell stacking theirs: seen from a key's cell that holds several keys."""
    stacked = [token for token in row if len(token.parts) > 1 and not token.form]
    if len(stacked) < 2:
        return [row]
    first, second = ([t for line in header for t in line if t.col == own.col] for own in stacked[:2])
    if not any(token.label.keys for token in first) or any(token.label.quantities for token in first):
        return [row]
    # A key's heading with no other heading beside it stands over an axis, whose cells stack quantities.
    if all(token.is_value for token in second):
        return [row]
    count = len(stacked[0].parts)
    even = [token for token in stacked if len(token.text.split()) == count]
    # After enough columns that stack alike, any other cell is the whole block's: a model, a weight, a page.
    is_block = len(even) > FEWEST_STACKED and all(t in even for t in row if even[0].col <= t.col <= even[-1].col)
    stacked = even if is_block else stacked
    is_uneven = any(t.is_value for t in row if t.col > stacked[0].col and t not in stacked)
    if any(len(token.text.split()) % count for token in stacked) or (is_uneven and not is_block):
        return [row]

    def piece(token: Token, at: int) -> Token:
        words = token.text.split()
        each = len(words) // count
        return retexted(token, " ".join(words[at * each : (at + 1) * each]))

    return [tuple(piece(t, at) if t in stacked else t for t in row if t in stacked or not at) for at in range(count)]

"""Merged cells that a file does not mark as such: which rows each key or label holds for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.keys import rank
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Token, key_value

Stub = dict[int, Token]  # a row's keys and labels, by column

# A merged label that a converter misplaces lands within this many rows of its group.
LABEL_DRIFT = 2


def run_starts(rows: Sequence[Stub], col: int, outer: int) -> list[int]:
    """The rows at which a column starts its sequence again."""
    own = [(at, row[col]) for at, row in enumerate(rows) if col in row and row[col].down]
    if own and own[0][1].is_text and not re.search(r"\d\d", own[0][1].text):  # labels that run through a cycle
        texts = [token.text for _, token in own]
        first = next((text for text in texts if texts.count(text) > 1), texts[0])
        starts = [at for at, token in own if token.text == first]
        return [0, *starts[1:]] if first == texts[0] else starts
    keyed = [(at, key_value(token, thousands=True) or rank(token.text)) for at, token in own]
    steps = [(at, after - before) for (_, before), (at, after) in pairwise(keyed)]
    rising, falling = ([at for at, step in steps if step * direction <= 0] for direction in (1, -1))
    return [0, *min(rising, falling, key=lambda starts: len(starts) + sum(outer not in rows[at] for at in starts))]


def gather_blocks(
    rows: Sequence[Stub], sizes: Sequence[int], names: SeriesNames, is_continued: bool, may_slip: bool, ledger: Ledger
) -> set[int]:
    """Moves each merged cell to the first row of its block. Returns the columns whose blocks stay in doubt."""
    counts = _counts(rows)
    doubtful = set()
    for outer in sorted(counts, key=counts.__getitem__, reverse=True):
        if counts[outer] == len(rows) or any(row[outer].down != 1 for row in rows if outer in row):
            continue
        if all(row[outer].label.units and not row[outer].label.terms for row in rows if outer in row):
            continue  # a unit is its own row's
        inner = sorted((col for col in counts if counts[col] > counts[outer]), key=lambda col: (counts[col], col))
        options = [run_starts(rows, col, outer) for col in inner]
        if outer in sizes and options:
            _join_stacked(rows, outer, options, names)
        labelled = [at for at, row in enumerate(rows) if outer in row]
        if labelled in options:
            continue
        starts = next((starts for starts in options if _holds_one_each(labelled, starts, len(rows), may_slip)), None)
        if starts is None and labelled[0] > 0 and not is_continued and len(labelled) * 2 <= len(rows):
            starts = _centred_starts(labelled, len(rows))
            doubtful |= {outer} if starts is None and rows[labelled[0]][outer].cell.box else set()
        _move(rows, outer, labelled, starts or labelled, ledger if labelled[0] == 0 else Ledger())
    return doubtful


def _counts(rows: Sequence[Stub]) -> Mapping[int, int]:
    return {col: sum(col in row for row in rows) for col in sorted({col for row in rows for col in row})}


def _join_stacked(rows: Sequence[Stub], col: int, options: Sequence[list[int]], names: SeriesNames) -> None:
    """Types that stand one under the other at the top of a block, while its ratios run on, share the block."""
    stacks = list(_stacks([at for at, row in enumerate(rows) if col in row]))
    is_even = len({len(stack) for stack in stacks}) == 1 and len(stacks[0]) > 1 and stacks[-1][-1] < len(rows) - 1
    for stack in stacks:
        tokens = [rows[at][col] for at in stack]
        models = [model for token in tokens for model in names.codes(token.text)]
        runs_on = any(not set(stack[1:]) & set(starts) for starts in options[-1:])
        is_one_size = len({model.size for model in models}) == 1
        joined = ", ".join(token.text for token in tokens)
        if len(stack) > 1 and runs_on and (is_even or is_one_size) and len(names.codes(joined)) == len(stack):
            rows[stack[0]][col] = replace(tokens[0], text=joined)
            for at in stack[1:]:
                del rows[at][col]


def _stacks(rows: Sequence[int]) -> Iterator[list[int]]:
    start = 0
    for end in range(1, len(rows) + 1):
        if end == len(rows) or rows[end] != rows[end - 1] + 1:
            yield list(rows[start:end])
            start = end


def _holds_one_each(labelled: Sequence[int], starts: Sequence[int], count: int, may_slip: bool) -> bool:
    """Only in converted text may a label stand above its block, and two blocks are too few to show that."""
    drift = LABEL_DRIFT if may_slip and len(starts) > 2 else 0
    ends = [*starts[1:], count]
    return len(labelled) == len(starts) and all(
        start - drift <= at < end for at, start, end in zip(labelled, starts, ends, strict=True)
    )


def _centred_starts(labelled: Sequence[int], count: int) -> list[int] | None:
    """The only blocks, if there are such, that have these rows in their middles and fill the table."""
    ways = [[0]]
    for at in labelled:
        ways = [[*way, 2 * at - way[-1] + extra] for way in ways if way[-1] <= at for extra in (0, 1, 2)]
        ways = [way for way in ways if at < way[-1] <= count][:30]
    whole = [way[:-1] for way in ways if way[-1] == count]
    exact = [
        way
        for way in whole
        if all(2 * at + 1 == a + b for at, a, b in zip(labelled, way, [*way[1:], count], strict=True))
    ]
    return (exact or whole)[0] if len(exact or whole) == 1 else None


def _move(rows: Sequence[Stub], col: int, labelled: Sequence[int], starts: Sequence[int], ledger: Ledger) -> None:
    labels = [rows[at].pop(col) for at in labelled]
    for label, at, start in zip(labels, labelled, starts, strict=True):
        rows[start][col] = label
        if at != start:
            ledger.note(label.cell, "label_moved", printed=label.cell.text, rows=abs(at - start))

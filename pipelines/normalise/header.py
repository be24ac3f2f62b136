"""Parts a table's header from its body, and finds the axes and quantities that run across it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, groupby, takewhile

from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, label_of
from pipelines.normalise.vocabulary import Label

# Outline drawings letter their dimensions A, B1, d(m6). This many such letters make T1, n2 or i letters too.
DRAWING_LETTERS = 4
_LETTER = re.compile(r"[A-Za-zØ∅φ]\d?\s?(?:\(\w+\))?")


@dataclass(frozen=True)
class Axis:
    """A row of sizes, ratios or speeds in the header."""

    tokens: Row
    beside: Label  # the heading to its left, and any that spans it


@dataclass(frozen=True)
class Header:
    rows: tuple[Row, ...]
    axes: tuple[Axis, ...]

    @property
    def tokens(self) -> Row:
        return tuple(chain.from_iterable(self.rows))

    @property
    def label(self) -> Label:
        return label_of(self.tokens)

    def above(self, col: int) -> Label:
        return label_of(token for token in self.tokens if token.col == col)


def period(items: Sequence[object]) -> int:
    """The length after which the items start again, or their number if they never do."""
    count = len(items)
    repeats = (n for n in range(1, count) if count % n == 0 and list(items[n:]) == list(items[:-n]))
    return next(repeats, count)


def split_header(rows: Sequence[Row], names: SeriesNames) -> tuple[Header, list[Row]]:
    axes: list[Axis] = []
    depth = 0
    for row in rows:
        if axis := find_axis(row, rows[:depth], axes, names, rows[depth + 1] if depth + 1 < len(rows) else ()):
            axes.append(axis)
        elif any(token.is_value for token in row) or _is_banner(row, depth, names):
            break
        depth += 1
    return Header(tuple(rows[:depth]), tuple(axes)), list(rows[depth:])


def _is_banner(row: Row, depth: int, names: SeriesNames) -> bool:
    """A model under the headings, alone or with a word, begins the body."""
    if len(row) > 2 or not depth or any(token.label.quantities for token in row):
        return False
    named = [token for token in row if len(names.models_in(token.text)) == 1]
    return len(named) == 1 and (named[0].col == 0 or not names.model(named[0].text))


def find_axis(row: Row, above: Sequence[Row], axes: Sequence[Axis], names: SeriesNames, below: Row = ()) -> Axis | None:
    run = tuple(takewhile(lambda token: token.number or names.model(token.text), reversed(row)))[::-1]
    lead = row[: len(row) - len(run)]
    left = label_of(lead[-1:])
    if any(token.is_value for token in lead) or not run:
        return None
    if len(run) == 1:  # one speed or size for all the columns
        return Axis(run, left) if axes and left.keys and not left.quantities and len(lead) == 1 else None
    if below and len({token.text for token in below}) < len(below) and any(t.label.quantities for t in below[1:]):
        run = _blocks_of(run) if len(_blocks_of(run)) > 1 else run
    if axes:
        nested = run[0].col >= axes[0].tokens[0].col and 1 < period([t.text for t in run]) < len(run)
        named = left.keys and not label_of(lead).conditions and not left.quantities
        return Axis(run, left) if nested or named or not any(t.is_value for t in run) else None
    over = [token for line in above for token in line if run[0].col <= token.col <= run[-1].col]
    over = over or [t for line in above for t in line if t.col < run[0].col and t.col + t.cell.cols > run[-1].col]
    if len({token.col for token in over}) > 1:  # each number has its own heading: a row of data
        return None
    # A heading merged down the side, and repeated in each row, is its column's and not this row's.
    is_merged = any((t.col, t.text) == (own.col, own.text) for line in above[-1:] for t in line for own in lead[-1:])
    return Axis(run, label_of(over) if is_merged and label_of(over).keys else left + label_of(over))


def letters_a_drawing(rows: Sequence[Row]) -> bool:
    letters = {t.text for row in rows for t in row if _LETTER.fullmatch(t.text) and not t.label.symbols}
    return len(letters) >= DRAWING_LETTERS


def _blocks_of(run: Row) -> Row:
    """The first of each run of equal cells: a merged heading that was repeated over its columns."""
    return tuple(next(same) for _, same in groupby(run, key=lambda token: token.text))

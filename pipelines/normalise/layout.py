"""Works out a grid table's layout: where its values start, and which key each axis and key column holds.

Converters move headings sideways, so position is only one piece of evidence. Each possible layout is scored on
the headings, the look of the numbers and how well the rows fill it, and the best one is taken.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from statistics import median

from pipelines.normalise.header import Axis, Header, period
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, Token, key_value
from pipelines.normalise.vocabulary import KEYS, Label, is_usual_speed

# An ordering code and the four keys, with room for label columns among them.
MOST_KEY_COLUMNS = 7
MOST_LOST_HEADINGS = 2

# Weights of evidence for a key's role.
NAMED_HERE, NAMED_SOMEWHERE, LOOKS_RIGHT, LOOKS_ODD, LOOKS_WRONG = 2.0, 1.0, 2.0, -1.5, -4.0
# It settles a corner that names both keys, as in "ratio \ size".
GROWS = 0.4
# Weights of a layout's fit, per share of the rows. One lost heading is likelier than a quarter of the rows
# holding surplus cells.
FULL_ROWS, SURPLUS_ROWS, LOST_HEADING, UNDER_ITS_HEADING = 3.0, -14.0, -3.0, 1.0


@dataclass(frozen=True)
class Slot:
    """A column of values: its place along the axes (none after the last group), and its own heading."""

    group: int | None
    label: Label


@dataclass(frozen=True)
class Line:
    """A body row, parted into its labels and the rest."""

    labels: Row
    items: Row

    def start(self, first: int) -> int:
        """Where its values start, unless it slipped: labels may push them right."""
        return max([first, *(token.col + 1 for token in self.labels)])

    def fills(self, first: int, width: int) -> bool:
        start = self.start(first)
        return self.items[-1].col == start + width - 1 and any(token.col == start for token in self.items)


@dataclass(frozen=True)
class Layout:
    first: int  # column of the first value
    slots: tuple[Slot, ...]
    groups: int
    columns: dict[int, str]  # key column -> role
    axes: dict[str, Axis]  # role -> axis

    @property
    def row_roles(self) -> list[str]:
        return [role for role in self.columns.values() if role != "index"]


def split_line(row: Row, names: SeriesNames) -> Line:
    """Text is a label before the row's first number, or among its keys if the vocabulary knows it."""
    labels: list[Token] = []
    items: list[Token] = []
    for token in row:
        textual = not token.is_value and not names.model(token.text)
        known = token.label != Label() and len(items) <= len(KEYS)
        (labels if textual and (not items or known) else items).append(token)
    return Line(tuple(labels), tuple(items))


def _is_index(tokens: Sequence[Token]) -> bool:
    """Ordering codes count up in ones."""
    if len(tokens) < 2 or not all(token.text.isdecimal() for token in tokens):
        return False
    return all(int(after.text) - int(before.text) == 1 for before, after in pairwise(tokens))


def _evidence(role: str, tokens: Sequence[Token], values: Sequence[float], here: Label, named: frozenset[str]) -> float:
    score = NAMED_HERE * (role in here.keys) + NAMED_SOMEWHERE * (role in named)
    if len(values) * 2 <= len(tokens):  # model codes, or dashes
        coded = sum(not token.is_value for token in tokens) * 2 >= len(tokens)
        return score + NAMED_HERE + LOOKS_RIGHT if role == "size" and coded else LOOKS_WRONG
    if role in ("size", "ratio") and "r/min" in here.units and not here.keys:
        return LOOKS_WRONG
    if role == "index":
        return score + NAMED_SOMEWHERE if _is_index(tokens) or "index" in here.keys else LOOKS_WRONG
    if role == "n1":
        usual = sum(map(is_usual_speed, values)) / len(values)
        return score + (LOOKS_RIGHT if usual > 0.7 else LOOKS_ODD)
    if role == "size" and sum(value % 1 != 0 for value in values) > 1:
        return score + LOOKS_WRONG
    return score


def assign_roles(
    sequences: Sequence[tuple[Sequence[Token], Label]], named: frozenset[str], growing: range = range(0)
) -> tuple[float, tuple[str, ...]] | None:
    """The best distinct role for each sequence of keys, if each has some evidence.

    `growing` holds the sequences along which the values grow, as they do with size.
    """
    roles = (*KEYS, "index")
    scores = []
    for tokens, here in sequences:
        values = [value for token in tokens if (value := key_value(token, thousands=True))]
        scores.append({role: _evidence(role, tokens, values, here, named) for role in roles})
    # Where ratio and speed are both named, an unnamed row of numbers along which the values grow can only be sizes.
    for at in (
        at for at in growing if scores[at]["size"] > 0 or (scores[at]["size"] == 0 and named == {"ratio", "n1"})
    ):
        scores[at]["size"] += GROWS
    totals = (
        (sum(score[role] for score, role in zip(scores, order, strict=True)), order)
        for order in permutations(roles, len(scores))
        if all(score[role] > 0 for score, role in zip(scores, order, strict=True))
    )
    return max(totals, key=lambda total: total[0], default=None)


def key_axes(header: Header) -> list[Axis]:
    """The header's axes, less rows of ordering codes beside a real one."""
    real = [a for a in header.axes if not (_is_index(a.tokens) and "size" not in a.beside.keys)]
    return real or list(header.axes[-1:])


def _quantity_headings(header: Header, axis: Axis) -> tuple[list[Label], list[Label], list[Label], int]:
    """Headings repeated under each axis value, those spanning runs of it, those after it, and the repeats."""
    runs = len(axis.tokens) // period([token.text for token in axis.tokens])
    for row in reversed(header.rows):
        start = next((index for index, token in enumerate(row) if token.label.quantities), len(row))
        labels = [token.label for token in row[start:]]
        said = [label.quantities for label in labels]
        if said[1:].count(said[0] if said else ()):
            size = said.index(said[0], 1)
            repeats = 1
            while said[repeats * size : (repeats + 1) * size] == said[:size]:
                repeats += 1
            if repeats * 2 > len(axis.tokens):
                return labels[:size], [], labels[repeats * size :], repeats
        if len(labels) == runs > 1 and all(said):
            return [Label()], labels, [], 0
    return [Label()], [], [], 0


def _key_columns(lines: Sequence[Line], first: int, width: int) -> dict[int, list[Token]]:
    """What stands before the values, counted from the right: it is the outer keys that merged cells leave out.

    Where full rows are common, shorter ones (which may have slipped) speak only for columns that the full lack.
    """
    fitting = [line for line in lines if line.items[-1].col < line.start(first) + width]
    stubs = [[token for token in line.items if token.col < first] for line in fitting]
    used = sorted({token.col for stub in stubs for token in stub}, reverse=True)
    filled = [line.fills(first, width) for line in fitting]
    trusted = sum(filled) * 4 >= len(lines)
    full: dict[int, list[Token]] = defaultdict(list)
    short: dict[int, list[Token]] = defaultdict(list)
    for stub, is_full in zip(stubs, filled, strict=True):
        for col, token in zip(used, reversed(stub), strict=False):
            (full if trusted and is_full else short)[col].append(token)
    return dict(sorted((short | full).items()))


def _grows_across(lines: Sequence[Line], stride: int) -> bool:
    """Whether the values rise more from one column to the next than from one row to the next."""
    ends = [[next((p.value for p in t.parts if p), 0.0) for t in line.items[-1 - stride :: stride]] for line in lines]
    ends = [pair for pair in ends if len(pair) == 2 and min(pair) > 0]
    across = [last / before for before, last in ends]
    down = [below[1] / above[1] for above, below in pairwise(ends)]
    return bool(across) and median(across) > median(down or [1.0])


def _layouts(header: Header, lines: Sequence[Line]) -> Iterator[tuple[float, Layout]]:
    axes = key_axes(header)
    inner = max(axes, key=lambda axis: len(axis.tokens))
    if any(len(inner.tokens) % len(axis.tokens) for axis in axes):
        return
    repeated, spanning, trailing, repeats = _quantity_headings(header, inner)
    named = frozenset(key for token in header.tokens for key in token.label.keys)
    grows_across = _grows_across(lines, len(repeated))
    for lost in range(MOST_LOST_HEADINGS + 1 if len(axes) == 1 and not spanning else 1):
        groups = max(len(inner.tokens), repeats) + lost
        slots = [
            Slot(group, label + (spanning[group * len(spanning) // groups] if spanning else Label()))
            for group in range(groups)
            for label in repeated
        ] + [Slot(None, label) for label in trailing]
        for first in range(MOST_KEY_COLUMNS + 1):
            columns = _key_columns(lines, first, len(slots))
            sequences = [(tokens, header.above(col)) for col, tokens in columns.items()]
            growing = range(len(columns), len(columns) + len(axes)) if grows_across else range(len(columns))
            found = assign_roles([*sequences, *((list(a.tokens), a.beside) for a in axes)], named, growing)
            if found is None or "index" in found[1][len(columns) :]:
                continue
            score, roles = found
            full = sum(line.fills(first, len(slots)) for line in lines)
            surplus = sum(len(line.items) > len(slots) + len(columns) for line in lines)
            score += (FULL_ROWS * full + SURPLUS_ROWS * surplus) / len(lines) + LOST_HEADING * lost
            score += UNDER_ITS_HEADING * (first == inner.tokens[0].col)
            by_role = dict(zip(roles[len(columns) :], axes, strict=True))
            if surplus * 2 < len(lines):
                yield (
                    score,
                    Layout(first, tuple(slots), groups, dict(zip(columns, roles, strict=False)), by_role),
                )


def find_layout(header: Header, lines: Sequence[Line]) -> Layout | None:
    best = max(_layouts(header, lines), key=lambda scored: scored[0], default=None)
    return None if best is None else best[1]

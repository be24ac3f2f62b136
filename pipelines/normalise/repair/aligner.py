"""Finds the columns of a grid row's cells, where merged cells slipped or a cell was lost or doubled.

A row that fills the table is taken as printed. Any other is tried in each possible place, and judged by how
closely it parallels the full rows near it: neighbouring rows of a rating table differ by a nearly constant factor.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from statistics import median

from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.text.tokens import Row, Token

# Costs are counted in misfitting cells, so a repair must explain more than one typo could.
REPAIR, UNSEEN_OUTER_KEY, UNSEEN_KEY, MISSING_KEY = 1.5, 0.5, 2.0, 3.0
# One step between neighbouring columns (R20 numbers rise by 12%) makes a cell a full misfit.
MISFIT = math.log(1.15)
# Neighbouring rows differ at most by the span of the speeds, about threefold.
LEVEL = math.log(3.0)
# A repaired row is believed only while fewer than this share of its cells misfit.
WORST_FIT = 0.35
REFERENCE_ROWS = 6

Cells = dict[int, Token]  # slot -> cell
Place = tuple[int, int]  # a slot, and a number's place in its cell's stack


@dataclass(frozen=True)
class Grid:
    """Where a grid's keys and values should stand."""

    first: int  # the column of its first value
    kinds: tuple[object, ...]  # the quantities of each column from there on
    columns: dict[int, str]  # those before it that hold numbers, each with a name of its own


@dataclass(frozen=True)
class Parted:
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
class Placement:
    keys: tuple[tuple[str, Token], ...]
    cells: Cells
    repair: str | None = None
    cost: float = 0.0


def misfit(cells: Cells, references: Sequence[Cells], kinds: Sequence[object]) -> tuple[float, int]:
    """How many cells break step with the best-matching reference row, and how many there are."""
    logs = _logs(cells)
    groups: dict[object, list[tuple[Place, float]]] = defaultdict(list)
    for (slot, part), value in logs.items():
        groups[kinds[slot], part].append(((slot, part), value))
    best = float(len(logs))
    for reference in map(_logs, references):
        gaps = [[value - reference[at] for at, value in group if at in reference] for group in groups.values()]
        cost = (len(logs) - sum(map(len, gaps))) * WORST_FIT  # no neighbour: neither for nor against
        for group in filter(None, gaps):
            level = max(-LEVEL, min(LEVEL, median(group)))
            cost += sum([off if (off := abs(gap - level) / MISFIT) < 1 else 1.0 for gap in group])
        best = min(best, cost)
    stack = max((part for _, part in logs), default=0) + 1
    return best / stack, len(logs) // stack


def _logs(cells: Cells) -> dict[Place, float]:
    return _logs_of(tuple(cells.items()))


@lru_cache(maxsize=4 * REFERENCE_ROWS)  # the same references meet each of a row's placements
def _logs_of(cells: tuple[tuple[int, Token], ...]) -> dict[Place, float]:
    return {
        (slot, part): math.log(number.value * (1000 if number.ambiguous and len(token.parts) == 1 else 1))
        for slot, token in cells
        for part, number in enumerate(token.parts)
        if number and number.value > 0
    }


class Aligner:
    def __init__(self, lines: Sequence[Parted], layout: Grid) -> None:
        self._lines, self._layout = lines, layout
        self._width = len(layout.kinds)
        self._kinds = layout.kinds
        self._roles = list(layout.columns.values())
        printed = {i: self._as_printed(line) for i, line in enumerate(lines) if line.fills(layout.first, self._width)}
        self._full = {i: placement for i, placement in printed.items() if placement and self._is_merged(placement)}
        self._seen: dict[str, list[str]] = defaultdict(list)
        for placement in self._full.values():
            for role, token in placement.keys:
                self._seen[role].append(token.text)
        self._on_every_row = {role for role, texts in self._seen.items() if len(texts) == len(self._full)}

    def _is_merged(self, placement: Placement) -> bool:
        """Only outer keys are blank, as merged cells leave them."""
        return [role for role, _ in placement.keys] == self._roles[len(self._roles) - len(placement.keys) :]

    def place(self, index: int) -> Placement | None:
        """The row's clearly best placement, or None."""
        if index in self._full:
            return self._full[index]
        line = self._lines[index]
        printed = self._as_printed(line)
        references = self._references(index)
        if self._has_lost_its_keys(line, printed):
            return Placement((), {}, "keys_lost")
        if printed and self._width - 1 not in printed.cells and {index - 1, index + 1} <= self._full.keys():
            printed = replace(printed, cost=REPAIR)  # a short row between full ones lost a cell somewhere
        if printed and not self._is_merged(printed):  # a key in the wrong column?
            keys = self._likeliest_keys([token for _, token in printed.keys])
            if self._key_cost(keys) < self._key_cost(printed.keys):
                printed = Placement(keys, printed.cells, "row_slipped")
        if printed and (not references or self._judge(printed, references)[0] <= REPAIR + CLEAR_WIN):
            return printed
        ranked = sorted(
            ((*self._judge(option, references), option) for option in self._options(line)),
            key=lambda judged: judged[0],
        )
        if not ranked:
            return printed
        cost, fit, best = ranked[0]
        if printed and (fit > WORST_FIT or cost + CLEAR_WIN > self._judge(printed, references)[0]):
            return printed
        # A full row that only slipped sideways has one reading, however rough the table is.
        if best.repair == "row_slipped" and len(best.cells) == self._width:
            return best
        rival = next((other for other, _, option in ranked if option.cells != best.cells), math.inf)
        return best if fit <= WORST_FIT and rival - cost >= CLEAR_WIN / 2 else None

    def _has_lost_its_keys(self, line: Parted, printed: Placement | None) -> bool:
        """It has just as many cells as there are values, and what stands in its key column is no key."""
        if printed is None or len(line.items) != self._width or len(self._full) < 3:
            return False
        repeating = {role for role in self._on_every_row if len(set(self._seen[role])) < len(self._seen[role])}
        known = {text for role in repeating for text in self._seen[role]}
        return bool(repeating) and not any(token.text in known for token in line.items[: len(self._roles)])

    def _references(self, index: int) -> list[Cells]:
        def quantities(row: int) -> list[tuple[str, ...]]:
            return [token.label.quantities for token in self._lines[row].labels if token.label.quantities]

        near = range(max(0, index - 10 * REFERENCE_ROWS), index + 10 * REFERENCE_ROWS)
        alike = [row for row in near if row in self._full and quantities(row) == quantities(index)]
        return [self._full[row].cells for row in sorted(alike, key=lambda row: abs(row - index))[:REFERENCE_ROWS]]

    def _judge(self, placement: Placement, references: Sequence[Cells]) -> tuple[float, float]:
        cost, count = misfit(placement.cells, references, self._kinds)
        return placement.cost + cost + self._key_cost(placement.keys), cost / max(count, 1)

    def _likeliest_keys(self, stub: Sequence[Token]) -> tuple[tuple[str, Token], ...]:
        choices = [tuple(zip(chosen, stub, strict=True)) for chosen in combinations(self._roles, len(stub))]
        return min(reversed(choices), key=self._key_cost)

    def _key_cost(self, keys: Sequence[tuple[str, Token]]) -> float:
        unseen = [role for role, token in keys if token.text not in self._seen[role]]
        missing = self._on_every_row - {role for role, _ in keys}
        costs = (UNSEEN_KEY if role in self._on_every_row else UNSEEN_OUTER_KEY for role in unseen)
        return sum(costs) + MISSING_KEY * len(missing)

    def _as_printed(self, line: Parted) -> Placement | None:
        start = line.start(self._layout.first)
        stub = [token for token in line.items if token.col < start]
        cells = {token.col - start: token for token in line.items[len(stub) :]}
        if any(token.col not in self._layout.columns for token in stub) or max(cells, default=0) >= self._width:
            return None
        keys = tuple((self._layout.columns[token.col], token) for token in stub)
        cut_off = start > self._layout.first and len(cells) < self._width
        return Placement(keys, cells, "row_cut_off" if cut_off else None)

    def _options(self, line: Parted) -> Iterator[Placement]:
        start = line.start(self._layout.first)
        fewest = sum(token.col < line.start(0) for token in line.items)
        for count in range(fewest, min(len(self._roles) + 1, len(line.items))):
            stub, values = line.items[:count], line.items[count:]
            keys = self._likeliest_keys(stub)
            slipped = REPAIR * (values[0].col != start)
            for cells, repair in self._spreads(values):
                yield Placement(keys, cells, repair, slipped + REPAIR * (repair != "row_slipped"))

    def _spreads(self, values: Row) -> Iterator[tuple[Cells, str]]:
        """The cells from the first column on; with a gap somewhere; or with one of them left out."""
        offsets = [token.col - values[0].col for token in values]
        spare = self._width - offsets[-1] - 1
        if spare >= 0:
            yield dict(zip(offsets, values, strict=True)), "row_slipped"
        for at in range(len(values) if spare > 0 else 0):
            moved = (offset + spare * (index >= at) for index, offset in enumerate(offsets))
            yield dict(zip(moved, values, strict=True)), "cell_lost"
        for at in range(len(values) if len(values) == self._width + 1 else 0):
            yield dict(enumerate(values[:at] + values[at + 1 :])), "cell_surplus"

"""Where an edition prints a dimension again: for another type, mounting or series that is built of the same parts."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

from pipelines.quality.dimensions.lines import Entry, Line

# Two lines are twins when they agree at this many other sizes, and at this share of them.
FEWEST_SIZES, MOST = 2, 0.7
# Lines that agree on n other values, in tables that are alike throughout, differ here by design with the chance
# BY_DESIGN / n². Fitted to the labelled findings.
BY_DESIGN = 0.005
# Rows of two tables are one housing, whatever they are called, when they share this many dimensions, and half of all.
FEWEST_SHARED = 6
# Between rows less alike than this, the same letter may name other things.
ALIKE = 0.25

Table = tuple[str, str]  # series, table_id
Rows = dict[str, set[tuple[str, float]]]  # size -> its symbols with their values


@dataclass(frozen=True)
class Twin:
    line: Line
    entry: Entry
    by_design: float  # the chance that the two are meant to differ


class Twins:
    def __init__(self, lines: Sequence[Line]) -> None:
        self._rows: dict[Table, Rows] = defaultdict(lambda: defaultdict(set))
        self._printing: dict[object, list[Line]] = defaultdict(list)
        for line in lines:
            for entry in line.entries.values():
                self._printing[line.symbol, entry.size, entry.value].append(line)
                self._rows[line.series, line.table][entry.size].add((line.symbol, entry.value))
        self._names = _other_names(self._rows)
        self._pairs = {line: dict(self._pairs_of(line)) for line in lines}

    def is_confirmed(self, line: Line, entry: Entry) -> bool:
        """Whether it is printed again, with this symbol and value and for this housing."""
        again = (other for other, twin in self._alike(line, entry) if twin is not entry)
        return any(other in self._pairs[line] or self._likeness(line, other, entry.size) >= ALIKE for other in again)

    def of(self, line: Line, entry: Entry) -> list[Twin]:
        """The closest first."""
        twins = {}
        for other, pairs in self._pairs[line].items():
            twin = pairs.get(entry)
            if not twin or twin is entry or not twin.is_trusted:
                continue
            rest = [(a, b) for a, b in pairs.items() if a is not entry and a.is_trusted and b.is_trusted]
            agreed = [a.value for a, b in rest if a.value == b.value]
            if len(agreed) >= max(FEWEST_SIZES, MOST * len(rest)):
                differing = (len(rest) - len(agreed)) / (len(rest) + 1)
                unseen = BY_DESIGN / (len(set(agreed)) * self._likeness(line, other, entry.size)) ** 2
                twins[twin] = Twin(other, twin, min(differing + unseen, 0.5))
        return sorted(twins.values(), key=lambda twin: twin.by_design)

    def _likeness(self, line: Line, other: Line, size: str) -> float:
        """The share of the other dimensions that their two rows have in common."""
        name = self._names[line.table, size].get(other.table, size)
        own, theirs = self._rows[line.series, line.table][size], self._rows[other.series, other.table][name]
        symbols = {symbol for symbol, _ in own} & {symbol for symbol, _ in theirs}
        return (len({symbol for symbol, _ in own & theirs} - {line.symbol}) + 0.5) / (len(symbols) + 1)

    def contradicted(self, line: Line) -> set[Entry]:
        return {a for pairs in self._pairs[line].values() for a, b in pairs.items() if a.value != b.value}

    def _alike(self, line: Line, entry: Entry) -> Iterator[tuple[Line, Entry]]:
        for other in self._printing[line.symbol, entry.size, entry.value]:
            yield other, other.entries[entry.size]
        for table, size in self._names[line.table, entry.size].items():
            alike = self._printing.get((line.symbol, size, entry.value), ())
            yield from ((other, other.entries[size]) for other in alike if other.table == table)

    def _pairs_of(self, line: Line) -> Iterator[tuple[Line, dict[Entry, Entry]]]:
        agreeing = Counter(other for entry in line.entries.values() for other, _ in self._alike(line, entry))
        for other in (other for other, count in agreeing.items() if count >= FEWEST_SIZES and other is not line):
            named = ((a, self._names[line.table, size].get(other.table, size)) for size, a in line.entries.items())
            pairs = {a: other.entries[size] for a, size in named if size in other.entries}
            if agreeing[other] >= MOST * (len(pairs) - 1):
                yield other, pairs


def _other_names(tables: Mapping[Table, Rows]) -> dict[tuple[str, str], dict[str, str]]:
    """For a table and size: what the series' other tables call that housing, as 73 is the three-stage 72."""
    names: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for ((series, table), rows), ((other_series, other), other_rows) in permutations(tables.items(), 2):
        if series == other_series and not rows.keys() & other_rows.keys():
            for size, row in rows.items():
                shared, name = max((len(row & other_row), name) for name, other_row in other_rows.items())
                if shared >= max(FEWEST_SHARED, min(len(row), len(other_rows[name])) / 2):
                    names[table, size][other] = name
    return names

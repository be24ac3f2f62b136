"""Dimension tables as lines: one dimension, over the sizes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from pipelines.normalise.accounting import Record
from pipelines.normalise.text.keys import rank
from pipelines.normalise.text.numbers import tidy
from pipelines.quality.slips import slips_behind
from pipelines.wording import figure

Facts = Mapping[int, Record]

# A size has this many bands of ratios at most. More rows list its motors or flanges, which differ from size to size.
MOST_BANDS = 3


@dataclass(eq=False)
class Entry:
    """What a table prints for one dimension of one size. A merged cell gives a fact for each row or series under it."""

    fact: Record
    size: str
    value: float
    scale: float
    facts: list[int]
    is_trusted: bool = True

    @cached_property
    def digits(self) -> str:
        """The number as printed, without a fit or a tolerance."""
        number = tidy(self.value / self.scale)
        found = re.findall(r"\d+(?:\.\d+)?", self.fact["printed"].replace(",", "."))
        return next((text for text in found if float(text) == number), figure(number))

    @cached_property
    def slips(self) -> dict[float, tuple[str, float]]:
        """Each value that one slip turns into this print, with the slip and its chance."""
        return {tidy(meant * self.scale): slip for meant, slip in slips_behind(self.digits).items()}


@dataclass(eq=False)
class Line:
    table: str
    series: str
    symbol: str
    quantity: str
    entries: dict[str, Entry]  # by size, in rising order


def lines_of(facts: Facts) -> list[Line]:
    """A line runs down a column or along a row. Where a size has several rows, its second ones form a line too."""
    across = _with_sizes_across(facts)
    entries: dict[object, Entry] = {}
    columns: dict[object, dict[str, list[Entry | None]]] = defaultdict(lambda: defaultdict(list))
    repeats: Counter[object] = Counter()
    for at, fact in facts.items():
        table, size, entry = fact["table_id"], fact["size"], None
        row, place = (fact["col"], fact["line"]) if table in across else (fact["line"], fact["col"])
        heading = table, fact["series"], fact["type"], fact["symbol"]
        repeats[heading, row, size] += 1  # a symbol may head several columns, and a repaired row stands beside its own
        if fact["value"] is not None:
            key = table, place, fact["symbol"], size, fact["printed"]
            entry = entries[key] = entries.get(key) or Entry(fact, size, fact["value"], fact["scale"], [])
            entry.facts.append(at)
        columns[heading, repeats[heading, row, size]][size].append(entry)
    ranks = {size: rank(size) for size in {entry.size for entry in entries.values()}}
    lines = []
    for run in dict.fromkeys(run for column in columns.values() for run in _runs(column) if run):
        first, by_size = run[0].fact, {entry.size: entry for entry in sorted(run, key=lambda e: ranks[e.size])}
        lines.append(Line(first["table_id"], first["series"], first["symbol"], first["quantity"], by_size))
    return lines


def _runs(column: Mapping[str, list[Entry | None]]) -> Iterator[tuple[Entry, ...]]:
    """Where the sizes' rows do not match, a line takes what most rows of a size print, and the others stand alone."""
    counts = {len(rows) for rows in column.values()}
    if len(counts) == 1 or max(counts) <= MOST_BANDS:
        return (tuple(filter(None, rows)) for rows in zip_longest(*column.values()))
    rows = [Counter(own) for own in column.values()]
    of_size = [entry for own in rows for entry, count in own.items() if entry and count > max(own.total() / 2, 1)]
    return iter([tuple(of_size), *((entry,) for own in rows for entry in own if entry and entry not in of_size)])


def _with_sizes_across(facts: Facts) -> set[str]:
    sizes: dict[tuple[str, int], set[str]] = defaultdict(set)
    for fact in facts.values():
        sizes[fact["table_id"], fact["line"]].add(fact["size"])
    return {table for (table, _), own in sizes.items() if len(own) > 2}

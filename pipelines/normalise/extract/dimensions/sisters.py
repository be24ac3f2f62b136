"""Finds a column's numbers in the catalogue's other tables: types that share a housing share its dimensions."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product

from pipelines.normalise.ledger import Entry

# A run of numbers is no chance if it is this long, has this many different ones, and few typos.
SHORTEST_RUN, FEWEST_DIFFERENT, MOST_ROWS = 4, 3, 0.8


@dataclass(frozen=True)
class Sister:
    series: str
    symbol: str
    after: str | None  # the symbol of the column before it


Runs = dict[tuple[Sister, object, int], dict[str | None, float]]  # a column of one type -> size -> its number


def runs_of(entries: Sequence[Entry]) -> Runs:
    """The lengths that one table gave."""
    runs: Runs = defaultdict(dict)
    symbols = {(entry.cell.line, entry.cell.col, entry.series): str(entry.details["symbol"]) for entry in entries}
    for entry in entries:
        if entry.quantity == "length_mm" and entry.value:
            after = symbols.get((entry.cell.line, entry.cell.col - 1, entry.series))
            sister = Sister(entry.series, str(entry.details["symbol"]), after)
            runs[sister, entry.details["type"], entry.cell.col].setdefault(entry.size, entry.value)
    return runs


def find_sisters(columns: Mapping[int, Sequence[float]], tables: Sequence[Runs]) -> dict[int, set[Sister]]:
    """Column -> the dimensions that run through the same numbers, size by size."""
    known: Runs = {}
    for key, sizes in (run for table in tables for run in table.items()):
        earlier = known.get(key, {})
        known[key] = earlier | sizes | earlier  # a continued table adds its further sizes
    runs = [(sister, list(sizes.values())) for (sister, *_), sizes in known.items()]
    holding: dict[float, set[int]] = defaultdict(set)  # number -> the runs that hold it
    for at, (_, run) in enumerate(runs):
        for number in run:
            holding[number].add(at)
    found = {}
    for col, numbers in columns.items():
        shared = Counter(chain.from_iterable(holding[number] for number in set(numbers)))
        likely = (runs[at] for at, count in shared.items() if count >= FEWEST_DIFFERENT)
        found[col] = {sister for sister, run in likely if _overlap(numbers, run)}
    return found


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Either may start at a smaller size."""
    same: dict[int, list[float]] = defaultdict(list)  # by how far the two are offset
    for (at, own), (other_at, theirs) in product(enumerate(one), enumerate(other)):
        if own == theirs:
            same[at - other_at].append(own)
    return any(
        len(numbers) >= max(SHORTEST_RUN, MOST_ROWS * min(len(one) - max(offset, 0), len(other) - max(-offset, 0)))
        and len(set(numbers)) >= FEWEST_DIFFERENT
        for offset, numbers in same.items()
    )

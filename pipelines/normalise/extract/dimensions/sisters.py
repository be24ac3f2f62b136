"""Finds a column's numbers in the catalogue's other tables: types that share a housing share its dimensions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pipelines.normalise.ledger import Entry

# A run of numbers is no chance if it is this long, has this many different ones, and few typos.
SHORTEST_RUN, FEWEST_DIFFERENT, MOST_ROWS = 4, 3, 0.8


@dataclass(frozen=True)
class Sister:
    series: str
    symbol: str
    after: str | None  # the symbol of the column before it


def find_sisters(columns: Mapping[int, Sequence[float]], entries: Sequence[Entry]) -> dict[int, set[Sister]]:
    """Column -> the dimensions that run through the same numbers, size by size."""
    known: dict[tuple[Sister, object, int], dict[str | None, float]] = defaultdict(dict)
    symbols = {(entry.cell.line, entry.cell.col, entry.series): str(entry.details["symbol"]) for entry in entries}
    for entry in entries:
        if entry.quantity == "length_mm" and entry.value:
            after = symbols.get((entry.cell.line, entry.cell.col - 1, entry.series))
            sister = Sister(entry.series, str(entry.details["symbol"]), after)
            known[sister, entry.details["type"], entry.cell.col].setdefault(entry.size, entry.value)
    runs = [(sister, list(sizes.values())) for (sister, *_), sizes in known.items()]
    return {col: {sister for sister, run in runs if _overlap(numbers, run)} for col, numbers in columns.items()}


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Either may start at a smaller size."""
    if len(set(one) & set(other)) < FEWEST_DIFFERENT:
        return False
    for offset in range(-len(other), len(one)):
        pairs = list(zip(one[max(offset, 0) :], other[max(-offset, 0) :], strict=False))
        same = [own for own, theirs in pairs if own == theirs]
        if len(same) >= max(SHORTEST_RUN, MOST_ROWS * len(pairs)) and len(set(same)) >= FEWEST_DIFFERENT:
            return True
    return False

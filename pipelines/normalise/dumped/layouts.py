"""The orders of columns that a header's lines allow. The arithmetic chooses among them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from pipelines.normalise.dumped.heads import Head
from pipelines.normalise.dumped.pieces import Piece
from pipelines.normalise.text.meaning import NOTHING
from pipelines.normalise.text.models import SeriesNames

# Of more columns that may hold either text or numbers, only all and none are tried.
MOST_DOUBTFUL = 4
# A header has no more headings than this, and titles look like them.
MOST_HEADS = 60
# These hold numbers in some catalogues, and text in others.
_DOUBTFUL = ("", "size", "other", "index")
# Every law takes one of these.
_KEYS = ("ratio", "ratio_actual", "n2", "speed")


@dataclass(frozen=True)
class Column:
    head: Head
    group: Piece | None = None  # the speed or the model that stands over it

    @cached_property
    def sense(self) -> str:
        return self.head.sense

    @cached_property
    def scale(self) -> float:
        """From its numbers to kW, N·m or N."""
        unit = self.head.heading.unit_of(self.sense) if self.sense in self.head.heading.quantities else None
        return unit.scale if unit else 1.0


Layout = tuple[Column, ...]  # the columns that hold numbers


def is_sized(layout: Layout) -> bool:
    """Its own columns say which model they rate."""
    return any(column.sense == "size" or (column.group and column.group.kind == "code") for column in layout)


def layouts_of(heads: Sequence[Head], labels: Sequence[Piece], names: SeriesNames) -> Iterator[Layout]:
    """`labels` are the speeds and the models that the header names."""
    groupings = [own for kind in ("speed", "code") if len(own := [p for p in labels if p.kind == kind]) > 1]
    seen: set[Layout] = set()
    keys = [at for at, head in enumerate(heads) if head.sense in _KEYS]
    for start in range(len(heads))[-MOST_HEADS : max(keys, default=-1) + 1]:
        for kept in _numeric(heads[start:], bool(groupings), names):
            orders = [order for groups in groupings for order in _grouped(kept, groups)]
            is_plain = not any(own[-2].line > heads[start].line for own in groupings)
            for order in [*orders, *[tuple(map(Column, kept))] * is_plain]:
                if order not in seen and _is_plausible(order):
                    seen.add(order)
                    yield order


def _is_plausible(layout: Layout) -> bool:
    """It has a key, no heading twice in a group, and no unit that stands apart from its own heading."""
    rated = [(column.head.text, column.group) for column in layout if column.sense not in _DOUBTFUL]
    bare = {noun for column in layout if not column.head.heading.units for noun in column.head.nouns}
    is_parted = any(column.head.is_unit and column.head.nouns & bare for column in layout)
    return any(column.sense in _KEYS for column in layout) and len(set(rated)) == len(rated) and not is_parted


def _numeric(heads: Sequence[Head], is_grouped: bool, names: SeriesNames) -> Iterator[list[Head]]:
    """With and without each that may head no numbers. A word that heads no column stays with the one before it."""
    senses = (*_DOUBTFUL, *("n1", "speed") * is_grouped)
    doubtful = list(dict.fromkeys(head.text for head in heads if head.sense in senses or head.may_be_prose))
    counts = range(len(doubtful) + 1) if len(doubtful) <= MOST_DOUBTFUL else (0, 1, len(doubtful))
    for chosen in (own for count in counts for own in combinations(doubtful, count)):
        kept: list[Head] = []
        for before, head in zip([None, *heads], heads, strict=False):
            if head.text not in doubtful or head.text in chosen:
                kept.append(head)
            elif not (head.sense or head.is_apart) and kept and kept[-1] is before and before.heading.quantities:
                kept[-1] = before.with_(head, names)
        yield kept


def _grouped(heads: Sequence[Head], groups: Sequence[Piece]) -> Iterator[Layout]:
    """The headings that come once for each group are its columns. The others stand left or right of the groups."""
    counts = Counter(head.text for head in heads)
    repeated = [head for head in heads if counts[head.text] % len(groups) == 0]
    width = len(repeated) // len(groups)
    if [head.text for head in repeated] != [head.text for head in repeated[:width]] * len(groups):
        return
    inner = [Column(head, groups[at // width]) for at, head in enumerate(repeated)]
    inner = inner or [Column(Head(NOTHING, group.line), group) for group in groups]
    single = [Column(head) for head in heads if head not in repeated]
    left = sum(column.head.line < groups[0].line for column in single)
    for count in range(min(left, 1), len(single) + 1):
        yield (*single[:count], *inner, *single[count:])

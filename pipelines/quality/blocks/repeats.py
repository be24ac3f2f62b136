"""Which cells print the same number as a cell near them, and how often their table does that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.quality.lattice import AXES, NONE, REACH, Floats, Indexes, Lattice, Mask, codes, first_with, take

# Neighbours differ by about this much, so a number with few digits often equals one by rounding alone.
USUAL_STEP = 0.2
RAREST = 0.01
# A size that prints a number more than twice has only a few to choose from.
PER_FURTHER_PRINT = 0.1
# Rows or columns this far apart in print are compared, whatever their keys.
PRINT_REACH = 8
# A table that repeats more of its numbers than this does so on purpose.
HABIT = 0.25


@dataclass(frozen=True)
class Repeats:
    """Each fact against one other of its quantity: the next along an axis, or the next in print."""

    axis: str | None
    other: Indexes
    equal: Mask

    def chance(self, lattice: Lattice, facts: Indexes) -> Floats:
        """That each would be equal in a sound table, judged by the rest of its sheet and by the same two keys."""
        rest = self.other != NONE
        rest[facts] = False
        rounded_alike = np.maximum(by_rounding(lattice)[facts], RAREST)
        keys = (0 if self.axis is None else lattice.place[self.axis].astype(np.int64)) * lattice.count + lattice.sheet
        shares = []
        for group in (lattice.sheet, codes(keys)):
            equal, compared = (np.bincount(group, own)[group[facts]] for own in (rest & self.equal, rest))
            shares.append((equal + rounded_alike) / (compared + 1))
        same = codes(lattice.sheet, lattice.place["size"], lattice.value)
        shares.append(np.minimum((np.bincount(same)[same[facts]] - 2) * PER_FURTHER_PRINT, 1.0))
        return np.asarray(np.maximum(np.max(shares, axis=0), RAREST))


def by_rounding(lattice: Lattice) -> Floats:
    """The chance that a number equals its neighbour's for having few digits."""
    return np.minimum(lattice.step / lattice.value / USUAL_STEP, 1.0)


def repeats(lattice: Lattice, trusted: Mask, sign: int = 1) -> Iterator[Repeats]:
    """Against the cells that follow, or with a sign of -1 those before."""

    def compared(axis: str | None, other: Indexes) -> Repeats:
        other = np.where(trusted & trusted[other] & lattice.is_smooth, other, NONE)
        return Repeats(axis, other, lattice.value == take(lattice.value, other))

    yield from (compared(axis, lattice.neighbours[axis][sign * d]) for d in range(1, REACH + 1) for axis in AXES)
    known = np.array([at for axis in AXES for at in lattice.neighbours[axis].values()])
    for fixed, moving in ((lattice.col, lattice.line), (lattice.line, lattice.col)):
        for other in _in_print(lattice, fixed, moving, sign):
            if ((other := np.where((known == other).any(axis=0), NONE, other)) != NONE).any():
                yield compared(None, other)


def _in_print(lattice: Lattice, fixed: Indexes, moving: Indexes, sign: int) -> Iterator[Indexes]:
    """The fact so many of its sheet's rows or columns away, whether or not the cells between are filled."""
    sheet = codes(lattice.table, lattice.sheet)
    place = pd.Series(moving).groupby(sheet).rank(method="dense").to_numpy(np.int64)
    within_cell = pd.Series(moving).groupby(codes(sheet, fixed, moving)).cumcount()
    keys = codes(sheet, fixed, within_cell) * (place.max() + 2 * PRINT_REACH) + place
    for distance in range(1, PRINT_REACH + 1):
        yield first_with(keys, lattice.is_smooth, keys + sign * distance)


def coincidence(lattice: Lattice, facts: Indexes, chance: Floats) -> float:
    """The log odds against these repeats. A number that stands several times counts once."""
    _, first = np.unique(lattice.value[facts], return_index=True)
    return float(-np.log(chance[first]).sum())

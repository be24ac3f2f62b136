"""Stretches of a printed row or column that equal another's, against all odds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipelines.quality.blocks.repeats import HABIT, Repeats, coincidence, repeats
from pipelines.quality.lattice import MOSTLY, NONE, Indexes, Lattice, Mask, codes, shifted

# Repeats are looked into from these log odds against chance, and from this many different numbers.
COINCIDENCE, FEWEST = 6.0, 3
# A stretch ends where more than this many cells of each quantity differ.
LONGEST_BREAK = 2
# Where a quantity mostly repeats, that proves nothing. Where it always does, it cannot have been copied wrong.
MOSTLY_EQUAL, ALWAYS_EQUAL = 0.5, 0.85


@dataclass(frozen=True)
class EqualRun:
    repeats: Repeats
    facts: Indexes
    along: Indexes  # equal cells among and beside them that prove nothing, as the table often repeats such numbers
    coincidence: float
    is_whole: bool  # nothing in the two lines differs


def equal_runs(lattice: Lattice, trusted: Mask) -> Iterator[EqualRun]:
    # A gearmotor's torque is its motor's, whichever size of gears passes it on.
    has_motor = (lattice.sister("service_factor") != NONE) | (lattice.sister("motor_kw") != NONE)
    cell = codes(lattice.table, lattice.line, lattice.col)
    longest = int(np.bincount(codes(lattice.table, lattice.sheet, lattice.line)).max())
    for own in repeats(lattice, trusted):
        mostly, always = (_is_the_rule(lattice, own, share, longest) for share in (MOSTLY_EQUAL, ALWAYS_EQUAL))
        equal = own.equal & ~(has_motor & (own.axis == "size")) & ~mostly
        if equal.sum() < FEWEST:
            continue
        for fixed, moving in ((lattice.line, lattice.col), (lattice.col, lattice.line)):
            # Where speeds take turns down a column, each has a line of its own there.
            line = codes(lattice.table, fixed, lattice.place[own.axis] if own.axis else fixed)
            before, after = shifted(codes(line, lattice.sheet), moving, (-1, 1)).values()
            # A cell counts if one beside it repeats too, or if it is its quantity's only one, as in a list.
            in_run = np.append(equal, False)[before] | np.append(equal, False)[after] | (before == after)
            compared = (own.other != NONE) & (line != line[own.other]) & (cell != cell[own.other])
            pairs, counts = codes(line, line[own.other]), equal & in_run & compared
            for pair in np.flatnonzero(np.bincount(pairs[counts]) >= FEWEST):
                cells = np.flatnonzero(compared & (pairs == pair))
                yield from _in_line(lattice, own, cells[np.argsort(moving[cells], kind="stable")], counts, always)


def _in_line(lattice: Lattice, own: Repeats, cells: Indexes, counts: Mask, always_equal: Mask) -> Iterator[EqualRun]:
    """`cells` are all that the two lines have in common, in the order of print."""
    breaks = np.diff(np.cumsum(~own.equal[cells])[counts[cells]]) > LONGEST_BREAK * len(set(lattice.sheet[cells]))
    is_whole = bool(own.equal[cells].all())
    for stretch in np.split(cells[counts[cells]], np.flatnonzero(breaks) + 1):
        if len(set(lattice.value[stretch])) >= FEWEST:
            chance = own.chance(lattice, stretch)
            facts, chance = stretch[chance < HABIT], chance[chance < HABIT]
            if (odds := coincidence(lattice, facts, chance)) >= COINCIDENCE:
                along = np.union1d(cells if is_whole else stretch, _equal_sisters(lattice, own, stretch))
                yield EqualRun(own, facts, np.setdiff1d(along[~always_equal[along]], facts), odds, is_whole)


def _equal_sisters(lattice: Lattice, own: Repeats, facts: Indexes) -> Indexes:
    """The other quantities at these points, where nearly all of a quantity's numbers repeat too."""
    at = np.flatnonzero(np.isin(lattice.point, lattice.point[facts]) & (own.other != NONE))
    kind = codes(lattice.quantity[at])
    return at[own.equal[at] & (np.bincount(kind, own.equal[at]) >= MOSTLY * np.bincount(kind))[kind]]


def _is_the_rule(lattice: Lattice, own: Repeats, share: float, longest: int) -> Mask:
    """Sheets in which this share of such cells are equal, and not for being as small as two of the longest rows."""
    equal, compared = (np.bincount(lattice.sheet, mask) for mask in (own.equal, own.other != NONE))
    return np.asarray(((equal > share * compared) & (compared > 2 * longest))[lattice.sheet])

"""Weighs the witnesses, and picks out single cells that are wrong.

A typo also makes its neighbours and its sister look a little wrong. So in each round only a cell that is more
doubtful than every cell it is compared with is convicted, and it is heard as a witness no more.
"""

import numpy as np

from pipelines.quality.lattice import AXES, NONE, REACH, Floats, Indexes, Lattice, Mask, codes, take
from pipelines.quality.witnesses import SISTER, Panel, Testimony, row_median
from schemas.physics import is_motor_size

# These were set on seeded slips in raw/ with benchmarks/typos.py, on other seeds than it reports.
# Student's t with few degrees of freedom: any one witness may itself be a typo.
FREEDOM = 3.0
# Neighbours share cells with each other, so they count for less than a sister quantity.
NEIGHBOUR_WEIGHT = 0.5
# How much likelier, in log odds, another value must be than the printed one. Sound ratings are often a little
# out of line, so it takes more for a difference that is not large.
CONVICTION, MORE_IF_SMALL, LARGE = 7.5, 2.5, 0.09
# Makers round and step by this much even in their smoothest tables.
LEAST_DIFFERENCE = 0.028
# An exact ratio this near its nominal one is as likely as any other.
NEAR_NOMINAL = 0.06

STEADY_RISE = 0.25
# A rating at the lowest ratios that falls further than this has more likely lost a digit.
STEEPEST_FALL = np.log(7.0)
# The share of a cell's distance from its estimate that the same rating's other columns must show to clear it.
ECHO = 0.5
MOST_ROUNDS = 8


def surprise(miss: Floats, spread: Floats) -> Floats:
    """How unlikely this miss is, in log odds against none; 0 where nothing is predicted."""
    return np.asarray(np.nan_to_num(np.log1p((miss / spread) ** 2 / FREEDOM)) * (FREEDOM + 1) / 2)


def consensus(testimony: Testimony, weight: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """For each fact, the log value that surprises its witnesses least, and its spread were they independent."""
    silent = np.isnan(testimony.predicted + testimony.spread)
    predicted, variance = np.where(silent, 0.0, testimony.predicted), np.where(silent, 1.0, testimony.spread**2)
    weight, reach = np.where(silent, 0.0, weight), FREEDOM * variance
    costs = [(weight * np.log1p((guess[:, None] - predicted) ** 2 / reach)).sum(axis=1) for guess in predicted.T]
    estimate = predicted[np.arange(len(predicted)), np.argmin(np.where(silent.T, np.inf, costs), axis=0)]
    for _ in range(4):
        pull = weight * (FREEDOM + 1) / (reach + (estimate[:, None] - predicted) ** 2)
        precision = np.where(silent.all(axis=1), np.nan, pull.sum(axis=1))
        estimate = (pull * predicted).sum(axis=1) / precision
    return estimate, precision**-0.5


class Verdicts:
    """What the trusted facts make of each fact. Values are logarithms."""

    def __init__(self, panel: Panel, trusted: Mask) -> None:
        self.panel, self.trusted = panel, trusted.copy()
        self.is_sister: Mask = panel.axis[panel.of_fact] == SISTER
        self.testimony = Testimony(*np.full((2, *panel.of_fact.shape), np.nan))
        self.estimate, self.spread, self.doubt = np.zeros((3, panel.lattice.count))
        self._weight = np.where(self.is_sister, 1.0, NEIGHBOUR_WEIGHT)
        self._weigh(np.arange(panel.lattice.count))

    def trust(self, trusted: Mask) -> None:
        touched, self.trusted = self.panel.touched_by(trusted != self.trusted), trusted.copy()
        self._weigh(touched)

    def against(self, log: Floats, facts: Indexes) -> Floats:
        """Fact by witness: how much more this value would surprise it than the estimate does."""
        predicted, spread = self.testimony.predicted[facts], self.testimony.spread[facts]
        at_value, at_estimate = (surprise(own[:, None] - predicted, spread) for own in (log, self.estimate[facts]))
        return np.asarray(self._weight[facts] * (at_value - at_estimate))

    def _weigh(self, facts: Indexes) -> None:
        heard = self.panel.hear(self.trusted, facts)
        self.testimony.predicted[facts], self.testimony.spread[facts] = heard.predicted, heard.spread
        self.estimate[facts], self.spread[facts] = consensus(heard, self._weight[facts])
        self.doubt[facts] = self.against(self.panel.lattice.log[facts], facts).sum(axis=1)


def convict(verdicts: Verdicts) -> Mask:
    """The single cells that are wrong. They are then no longer heard in the verdicts."""
    panel, trusted = verdicts.panel, verdicts.trusted
    convicted, accusation = np.zeros(panel.lattice.count, bool), _Accusation(panel)
    for _ in range(MOST_ROUNDS):
        doubt = np.where(accusation.holds(verdicts) & verdicts.trusted, verdicts.doubt, 0.0)
        accused = np.flatnonzero(doubt)
        rivals = np.append(doubt, 0.0)[panel.members[panel.of_fact[accused]]].max(axis=(1, 2))
        if not len(worst := accused[doubt[accused] >= rivals]):
            break
        convicted[worst] = True
        verdicts.trust(trusted & ~convicted)
    # Some were convicted on the word of a cell that has since been convicted itself.
    upheld = convicted & accusation.holds(verdicts, share=0.5)
    verdicts.trust(trusted & ~upheld)
    return upheld


class _Accusation:
    """What besides its doubt it takes to convict a cell."""

    def __init__(self, panel: Panel) -> None:
        self.lattice = lattice = panel.lattice
        # A dropped digit coarsens the cell's own rounding, so its neighbours' counts too.
        beside = np.column_stack([take(lattice.step, lattice.neighbours[axis][d]) for axis in AXES for d in (-1, 1)])
        self.step = np.fmin(lattice.step, row_median(beside))
        is_near = np.abs(lattice.value / lattice.ratio - 1) < NEAR_NOMINAL
        self.excused = _stepping_load(lattice) | (is_near & (lattice.quantity == "ratio_actual"))
        self.on_a_plateau, self.at_the_foot = _on_a_plateau(lattice), at_the_foot(lattice)
        self.point = codes(lattice.gearing, lattice.place["speed"])
        self.case = codes(self.point, lattice.terms)

    def holds(self, verdicts: Verdicts, share: float = 1.0) -> Mask:
        miss = np.nan_to_num(self.lattice.log - verdicts.estimate)
        needed = CONVICTION + MORE_IF_SMALL * (np.abs(miss) < LARGE)
        beyond_rounding = np.abs(np.exp(verdicts.estimate) - self.lattice.value) > 0.75 * self.step
        differs = (np.abs(miss) >= LEAST_DIFFERENCE) & beyond_rounding
        for at in np.flatnonzero(differs & (self.lattice.quantity == "motor_kw")).tolist():
            differs[at] = not keeps_its_motor(self.lattice, at, np.exp(verdicts.estimate[at]))
        differs &= ~(self.at_the_foot & (miss < 0) & (miss > -STEEPEST_FALL))
        level = np.flatnonzero(differs & self.on_a_plateau)
        by_sisters = verdicts.against(self.lattice.log[level], level) * verdicts.is_sister[level]
        differs[level] = (by_sisters.sum(axis=1) > CONVICTION / 2) | (np.abs(miss[level]) > STEADY_RISE)
        return np.asarray(differs & (verdicts.doubt >= share * needed) & ~self.excused & ~self._echoed(miss))

    def _echoed(self, miss: Floats) -> Mask:
        """The same rating for another life or duty class stands out the same way: that is the design, and no slip."""
        out = np.abs(miss) * (np.abs(miss) >= LEAST_DIFFERENCE)
        at_point, in_case = (np.bincount(way := 2 * key + (miss > 0), out)[way] for key in (self.point, self.case))
        return np.asarray((out > 0) & (at_point - in_case >= ECHO * out))


def keeps_its_motor(lattice: Lattice, fact: int, estimate: float) -> bool:
    """Motors come in standard sizes, so one is not corrected to a power that no motor has."""
    return lattice.quantity[fact] == "motor_kw" and is_motor_size(lattice.value[fact]) and not is_motor_size(estimate)


def at_the_foot(lattice: Lattice) -> Mask:
    """Towards the lowest ratios, churning takes a growing part of the heat that a housing sheds, and the gears more
    of what its bearings carry. So thermal ratings and shaft loads may fall steeply there."""
    near = lattice.neighbours["ratio"]
    is_falling = np.isin(lattice.quantity, ("thermal_kw", "radial_load_n", "axial_load_n")) & ~np.isnan(lattice.ratio)
    is_falling &= ~(lattice.value >= take(lattice.value, near[1]))
    below = (np.append(is_falling, True)[near[-distance]] for distance in range(1, REACH))
    return np.asarray(is_falling & np.all(list(below), axis=0) & (near[-REACH] == NONE))


def _on_a_plateau(lattice: Lattice) -> Mask:
    """It equals the next ratio's rating, in a table that goes in steps. Only a sister can call a small step a slip."""
    before, after = (lattice.value == take(lattice.value, lattice.neighbours["ratio"][d]) for d in (-1, 1))
    return np.asarray(
        (before | after) & (np.bincount(lattice.sheet, after) > np.bincount(lattice.sheet) / 2)[lattice.sheet]
    )


def _stepping_load(lattice: Lattice) -> Mask:
    """Shaft loads are set by bearings: one size may print a constant, and the next a steady rise with ratio.

    Along the speeds they leap where another part becomes the weakest, and may fall back a little.
    """
    around = {d: take(lattice.log, lattice.neighbours["ratio"][d]) for d in (-2, -1, 1, 2)} | {0: lattice.log}
    rises = {d: (around[d + 1] - around[d] > 0) & (around[d + 1] - around[d] < STEADY_RISE) for d in range(-2, 2)}
    steady = (rises[-1] & rises[0]) | (np.isnan(around[-1]) & rises[0] & rises[1])
    steady |= np.isnan(around[1]) & rises[-1] & rises[-2]
    slower, faster = (take(lattice.log, lattice.neighbours["speed"][d]) - lattice.log for d in (-1, 1))
    is_near = np.fmin(np.abs(slower), np.abs(faster)) < STEADY_RISE
    steady |= ((slower * faster < 0) | is_near) & lattice.places["has_speed"].to_numpy(bool)
    return np.asarray(steady & np.isin(lattice.quantity, ("radial_load_n", "axial_load_n")))

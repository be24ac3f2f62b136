"""Weighs the witnesses, and picks out single cells that are wrong.

A typo also makes its neighbours and its sister look a little wrong. So in each round only a cell that is more
doubtful than every cell it is compared with is convicted, and it is heard as a witness no more.
"""

from dataclasses import dataclass

import numpy as np

from pipelines.quality.lattice import AXES, Floats, Lattice, Mask, take
from pipelines.quality.witnesses import Panel, Testimony, row_median

# These four were set on seeded slips with benchmarks/typos.py, on other seeds than it reports.
# Student's t with few degrees of freedom: any one witness may itself be a typo.
FREEDOM = 3.0
# Neighbours share cells with each other, so they count for less than a sister quantity.
NEIGHBOUR_WEIGHT = 0.5
# How much likelier, in log odds, another value must be than the printed one.
CONVICTION = 8.0
# Smaller differences are the steps that makers' tables take, unless an exact relation shows them.
LEAST_DIFFERENCE, LEAST_EXACT_DIFFERENCE = 0.06, 0.025
EXACT_SPREAD = 0.008

STEADY_RISE = 0.25
# The share of a cell's distance from its estimate that the same rating's other columns must show to clear it.
ECHO = 0.5
MOST_ROUNDS = 8


@dataclass(frozen=True)
class Verdicts:
    estimate: Floats  # log value
    spread: Floats
    doubt: Floats  # log odds of the estimate against the printed value
    testimony: Testimony


def weigh(panel: Panel, trusted: Mask) -> Verdicts:
    testimony = panel.hear(trusted)
    count = panel.lattice.count
    weights = np.array([1.0 if w.partner.is_sister else NEIGHBOUR_WEIGHT for w in panel.witnesses])[:, None]
    if not panel.witnesses:  # no fact has a neighbour or a sister
        return Verdicts(np.full(count, np.nan), np.full(count, np.nan), np.zeros(count), testimony)
    silent = np.isnan(testimony.predicted + testimony.spread)
    # Most witnesses speak for one quantity only, so each fact's are packed to the top.
    order = np.argsort(silent, axis=0, kind="stable")[: max(1, int((~silent).sum(axis=0).max(initial=0)))]
    predicted = np.take_along_axis(np.where(silent, 0.0, testimony.predicted), order, axis=0)
    spread = np.take_along_axis(np.where(silent, 1.0, testimony.spread), order, axis=0)
    weight = np.take_along_axis(np.where(silent, 0.0, weights), order, axis=0)

    def surprise(log: Floats) -> Floats:
        return np.asarray(
            (weight * np.log1p(((log - predicted) / spread) ** 2 / FREEDOM)).sum(axis=0) * (FREEDOM + 1) / 2
        )

    estimate = predicted[np.argmin([surprise(guess) for guess in predicted], axis=0), np.arange(count)]
    heard = weight.any(axis=0)
    for _ in range(4):
        pull = weight * (FREEDOM + 1) / (FREEDOM * spread**2 + (estimate - predicted) ** 2)
        precision = np.where(heard, pull.sum(axis=0), np.nan)
        estimate = (pull * predicted).sum(axis=0) / precision
    doubt = np.nan_to_num(surprise(panel.lattice.log) - surprise(estimate))
    return Verdicts(estimate, precision**-0.5, doubt, testimony)


def convict(panel: Panel, trusted: Mask) -> tuple[Mask, Verdicts]:
    """The single cells that are wrong, and the verdicts with those no longer heard."""
    convicted = np.zeros(panel.lattice.count, bool)
    verdicts = weigh(panel, trusted)
    for _ in range(MOST_ROUNDS):
        doubt = np.where(_accused(panel, verdicts) & trusted & ~convicted, verdicts.doubt, 0.0)
        rivals = [take(doubt, indexes) for w in panel.witnesses for indexes, _ in w.partner.members]
        worst = (doubt > 0) & (doubt >= np.nanmax([doubt, *rivals], axis=0))
        if not worst.any():
            break
        convicted |= worst
        verdicts = weigh(panel, trusted & ~convicted)
    # Some were convicted on the word of a cell that has since been convicted itself.
    upheld = convicted & _accused(panel, verdicts, CONVICTION / 2)
    return upheld, verdicts if (upheld == convicted).all() else weigh(panel, trusted & ~upheld)


def _accused(panel: Panel, verdicts: Verdicts, conviction: float = CONVICTION) -> Mask:
    lattice = panel.lattice
    exact = np.zeros(lattice.count, bool)
    for witness, spread in zip(panel.witnesses, verdicts.testimony.spread, strict=True):
        if witness.partner.is_sister:
            exact[witness.facts] |= np.maximum(spread[witness.facts], 2 * witness.gap_spread) <= EXACT_SPREAD
    least = np.where(exact, LEAST_EXACT_DIFFERENCE, LEAST_DIFFERENCE)
    # A dropped digit coarsens the cell's own rounding, so its neighbours' counts too.
    beside = np.column_stack([take(lattice.step, lattice.neighbours[axis][d]) for axis in AXES for d in (-1, 1)])
    step = np.fmin(lattice.step, row_median(beside))
    beyond_rounding = np.abs(np.exp(verdicts.estimate) - lattice.value) > 0.75 * step
    differs = (np.abs(verdicts.estimate - lattice.log) >= least) & beyond_rounding
    is_nominal = (lattice.quantity == "ratio_actual") & (np.abs(lattice.value / lattice.ratio - 1) < LEAST_DIFFERENCE)
    return np.asarray(
        differs & (verdicts.doubt >= conviction) & ~_rising_load(lattice) & ~is_nominal & ~_echoed(lattice, verdicts)
    )


def _echoed(lattice: Lattice, verdicts: Verdicts) -> Mask:
    """The same rating for another life or duty class stands out the same way: that is the design, and no slip."""
    places = lattice.places
    if places["terms"].nunique() == 1:
        return np.zeros(lattice.count, bool)
    miss = np.nan_to_num(lattice.log - verdicts.estimate)
    out = np.abs(miss) * (np.abs(miss) >= LEAST_DIFFERENCE)

    def total(*keys: str) -> Floats:
        way = 2 * places.groupby(["series", "name", "ratio", "speed", *keys]).ngroup().to_numpy() + (miss > 0)
        return np.bincount(way, out)[way].astype(float)

    return np.asarray((out > 0) & (total() - total("terms") >= ECHO * out))


def _rising_load(lattice: Lattice) -> Mask:
    """Shaft loads are set by bearings: one size may print a constant, and the next a steady rise with ratio."""
    around = {d: take(lattice.log, lattice.neighbours["ratio"][d]) for d in (-2, -1, 1, 2)} | {0: lattice.log}
    rises = {d: (around[d + 1] - around[d] > 0) & (around[d + 1] - around[d] < STEADY_RISE) for d in range(-2, 2)}
    steady = (rises[-1] & rises[0]) | (np.isnan(around[-1]) & rises[0] & rises[1])
    steady |= np.isnan(around[1]) & rises[-1] & rises[-2]
    return np.asarray(steady & np.isin(lattice.quantity, ("radial_load_n", "axial_load_n")))

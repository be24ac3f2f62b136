"""Which cell of a broken relation is the wrong one."""

import numpy as np

from pipelines.quality.cells import from_sister, suggested_near, with_suggestion
from pipelines.quality.confidence import of_either
from pipelines.quality.fault import Fault
from pipelines.quality.lattice import AXES, Lattice, take
from pipelines.quality.outliers import Verdicts, keeps_its_motor
from pipelines.quality.slips import EXACT, chance_of_a_slip, estimated
from pipelines.quality.witnesses import FINEST_SISTER
from pipelines.wording import say

# Log odds by which one side must be the more doubtful to be blamed, and for that to be said without reserve.
LEAD, CLEAR = 1.0, 3.0
# What it counts for a side that another relation confirms it, or that it equals two neighbours.
CONFIRMED = 6.0
# The chance of a wrong number that is no single slip, beside those that `chance_of_a_slip` gives.
NO_SLIP = 0.002


def blame(verdicts: Verdicts, involved: list[int], excess: float) -> Fault:
    """The more doubtful side; failing that, the side that makes the reducer look stronger.

    The first involved is the relation's output, and is too high by `excess`, a logarithm.
    """
    lattice = verdicts.panel.lattice
    due = {at: float(lattice.value[at] * np.exp(-excess if at == involved[0] else excess)) for at in involved}
    possible = [at for at in involved if not keeps_its_motor(lattice, at, due[at])]
    spread = float(np.hypot(_rounding(lattice, involved), FINEST_SISTER))
    doubt = {at: _doubt(verdicts, at, due[at], spread) for at in possible}
    first, second = sorted(possible, key=lambda at: -doubt[at])[:2]
    lead = doubt[first] - doubt[second]
    fact = first if lead > LEAD else possible[int(excess < 0)]

    others = [at for at in involved if at != fact and lattice.quantity[at] != "ratio_actual"]
    fault = from_sister(lattice, others, fact, due[fact])
    fault.confidence = of_either(lead)
    if lead >= CLEAR:
        spread = _rounding(lattice, others)
        return suggested_near(fault, lattice, fact, due[fact], spread if spread > EXACT else 0.0)
    fault.evidence += say("finding.either_side")
    return with_suggestion(fault, lattice, estimated(due[fact], lattice.scale[fact]))


def _rounding(lattice: Lattice, facts: list[int]) -> float:
    """The spread that their last digits leave in a value calculated from them."""
    return float(np.sqrt(((lattice.step[facts] / lattice.value[facts]) ** 2).sum() / 12))


def _doubt(verdicts: Verdicts, fact: int, due: float, spread: float) -> float:
    """The log odds that this side is the wrong one: by its neighbours, its other relations and its digits."""
    panel, lattice = verdicts.panel, verdicts.panel.lattice
    value, is_sister = lattice.value[fact], panel.is_relation[panel.of_fact[fact]]
    printed, mended = verdicts.against(np.log([value, due]), np.array([fact, fact]))[:, ~is_sister].sum(axis=1)
    misses = np.abs(verdicts.testimony.predicted[fact, is_sister] - lattice.log[fact])
    is_confirmed = bool((misses < abs(np.log(value / due)) / 4).any())
    beside = take(lattice.value, np.array([lattice.neighbours[axis][d][fact] for axis in AXES for d in (-1, 1)]))
    repeats = min(int((beside == value).sum()), 2)  # a slip seldom gives a neighbour's number
    slip = chance_of_a_slip(lattice.printed[fact], lattice.scale[fact], due, spread)
    return float(printed - mended - CONFIRMED * (is_confirmed + repeats / 2) + np.log1p(slip / NO_SLIP))

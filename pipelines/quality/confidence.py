"""How sure a finding is: the chance that the print is wrong."""

import math

import numpy as np

from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion

# No evidence from a table alone makes a misprint certain.
SUREST = 0.99
# Of the cells that are convicted with less, fewer than one in four is wrong.
WORTH_ASKING = 0.4
# That a broken relation holds a misprint at all, and not a maker's unprinted allowance.
SURE_OF_A_RELATION = 0.95

# A logistic model of a convicted cell, fitted to seeded slips and to the model-labelled findings in raw/.
_BASE, _PER_EVIDENCE, _PER_LOG_MISS, _FOR_A_SLIP, _PER_DEFENCE = -2.7, 0.29, 0.67, 1.2, -0.32
_USUAL_MISS = 0.1
# The witnesses along one axis share their cells, and the sisters do too, so each group counts for this much at most.
_MOST_FROM_ONE_SIDE = 10.0


def from_odds(log_odds: float) -> float:
    return min(1 / (1 + math.exp(-max(log_odds, -20.0))), SUREST)


def of_cell(verdicts: Verdicts, fact: int, suggestion: Suggestion | None) -> float:
    """It grows with the sides that accuse the cell, and falls with each witness that speaks for it."""
    panel, at = verdicts.panel, np.array([fact])
    (against,) = verdicts.against(panel.lattice.log[at], at)
    evidence = np.minimum(np.bincount(panel.axis[panel.of_fact[fact]], against), _MOST_FROM_ONE_SIDE).sum()
    miss = abs(panel.lattice.log[fact] - verdicts.estimate[fact])
    return from_odds(
        _BASE
        + _PER_EVIDENCE * evidence
        + _PER_LOG_MISS * math.log(miss / _USUAL_MISS)
        + _FOR_A_SLIP * bool(suggestion and suggestion.slip)
        - _PER_DEFENCE * np.minimum(against, 0).sum()
    )


def of_either(lead: float) -> float:
    """One of two cells is wrong, and this one is the more doubtful by these log odds."""
    return SURE_OF_A_RELATION * from_odds(lead / 2)

"""How grave a finding is, and how soon to look at it."""

import math

from pipelines.normalise.accounting import Record
from schemas.fields import SURE

# A value this far from the likely one changes a selection: sizes are about a fifth apart.
ERROR_FROM = math.log(1.10)
ONE_SIZE = math.log(1.20)
# By `overstates`: too high a rating breaks a gearbox, and too low a one only costs money.
HARM = {True: 1.0, None: 0.5, False: 0.2}
# A guess has no confidence of its own, and most are right.
GUESS = 0.2


def graded(finding: Record, distance: float, partly_unknown: bool) -> Record:
    """`distance` is the furthest that a print lies from its likely value, as a logarithm."""
    distance = max(distance, ONE_SIZE * partly_unknown)
    is_error = distance >= ERROR_FROM and finding["confidence"] >= SURE
    return finding | {"severity": "error" if is_error else "warning", "priority": _priority(finding, distance)}


def with_priority(finding: Record) -> Record:
    """A finding on a heading, a guess or a stale decision counts as one size off."""
    if finding["severity"] == "info":
        return finding | {"priority": 0.0}
    return finding if finding.get("priority") else finding | {"priority": _priority(finding, ONE_SIZE)}


def _priority(finding: Record, distance: float) -> float:
    danger = HARM[finding.get("overstates")] * distance / (distance + ONE_SIZE)
    return round(float(finding.get("confidence") or GUESS) * danger, 4)

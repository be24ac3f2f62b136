"""One score for a candidate, and the one margin by which it must win."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Point, Reading
from schemas.fields import NOT_RATINGS
from schemas.physics import EFFICIENCY_RANGE, torque_nm

# Scores are counted in cells: one for each that lands. A reading must explain a cell more than any other does.
CLEAR_WIN = 1.0
GUESSED, EACH_KEY, CONFLICT, HOLDS, BROKEN = -0.3, 0.1, -1.5, 0.5, -0.5
# Printed ratings keep the relations to a percent or so; the rival readings miss by a step of 12% or more.
TOLERANCE = 0.04
# An exact ratio lies this near its nominal one, and the next nominal ratio is further.
NOMINAL = 0.09
RELATED = ("p1_kw", "p2_kw", "t1_nm", "t2_nm", "motor_kw")
# No efficiency is above this, so one that is must be in percent.
PERCENT_FROM = 1.5

Sisters = Mapping[Point, Sequence[Reading]]


def choose(current: Candidate, proposals: Iterable[Candidate], context: Context) -> Candidate:
    """The proposal that clearly beats both the current reading and every other proposal; else the current one."""
    ranked = sorted(((score(own, context.sisters), own) for own in proposals), key=lambda pair: -pair[0])
    if not ranked:
        return current
    (best, winner), facts = ranked[0], _facts(ranked[0][1])
    rivals = [score(current, context.sisters), *(points for points, own in ranked[1:] if _facts(own) != facts)]
    return winner if best - max(rivals) >= CLEAR_WIN - 1e-9 else current


def falls_short(candidate: Candidate) -> bool:
    """It leaves numbers unread, guesses, or gives two values for one rating."""
    readings = candidate.ledger.readings
    if not readings or any(remark.code not in NOT_RATINGS for remark in candidate.ledger.rejects):
        return True
    return any(r.guess for r in readings) or len({(r.identity, r.scale) for r in readings}) < len(readings)


def _facts(candidate: Candidate) -> set[object]:
    return {(reading.cell, reading.identity) for reading in candidate.ledger.readings}


def score(candidate: Candidate, sisters: Sisters | None = None) -> float:
    readings = candidate.ledger.readings
    values: dict[object, set[float]] = defaultdict(set)
    for reading in readings:
        values[reading.identity, reading.origin.labels].add(reading.value)
    conflicts = sum(len(own) for own in values.values() if len(own) > 1)
    cells = {r.cell: 1 + EACH_KEY * len(r.keys) + GUESSED * bool(r.guess or r.origin.unknown) for r in readings}
    held, tried = agreement(readings, sisters, is_settled=False)
    physics = HOLDS * held + BROKEN * (tried - held)
    return sum(cells.values()) + CONFLICT * conflicts + physics + candidate.panel.evidence


def agreement(readings: Sequence[Reading], sisters: Sisters | None = None, is_settled: bool = True) -> tuple[int, int]:
    """How many relations hold at these readings' operating points, and how many could be tried.

    Until commas and units are settled, a torque of `1,262` counts as thousands, and an efficiency of 90 as percent.
    """
    points: dict[object, dict[str, float]] = {}
    for reading in readings:
        point = reading.point
        mark = point, reading.row if "n2" in reading.keys else 0
        if mark not in points:
            points[mark] = {own.quantity: own.value for own in (sisters or {}).get(point, ()) if own.value > 0}
            points[mark] |= {role: value for role in ("ratio", "n1", "n2") if (value := reading.key(role))}
            points[mark] |= {"motor_kw": motor} if (motor := reading.key("motor")) else {}
        value = reading.value if is_settled else _likely(reading)
        if value > 0 and (not reading.cases or reading.quantity not in points[mark]):
            points[mark][reading.quantity] = value
    verdicts = [verdict for point in points.values() for verdict in relations(point)]
    return sum(verdicts), len(verdicts)


def _likely(reading: Reading) -> float:
    if reading.quantity == "efficiency":
        return reading.number.value / (100 if reading.number.value > PERCENT_FROM else 1)
    return reading.value * (1000 if reading.number.ambiguous and reading.quantity == "t2_nm" else 1)


def relations(point: Mapping[str, float]) -> Iterator[bool]:
    """Whether each relation that these keys and quantities allow holds."""

    def close(a: float, b: float, tolerance: float = TOLERANCE) -> bool:
        return abs(math.log(a / b)) <= tolerance

    n1, nominal, power = point.get("n1", 0), point.get("ratio", 0), point.get("p1_kw")
    ratio = point.get("ratio_actual", nominal)
    if nominal > 0 and "ratio_actual" in point:
        yield close(ratio, nominal, NOMINAL)
    n2 = n1 / ratio if n1 > 0 and ratio > 0 else point.get("n2", 0)
    if power and n1 > 0 and "t1_nm" in point:
        yield close(torque_nm(power, n1), point["t1_nm"])
    if "t2_nm" not in point or n2 <= 0:
        return
    if power:
        implied = point["t2_nm"] / torque_nm(power, n2)
        printed = point.get("efficiency")
        yield close(implied, printed) if printed else EFFICIENCY_RANGE[0] <= implied <= EFFICIENCY_RANGE[1]
    if "motor_kw" in point:
        yield 0.1 <= point["t2_nm"] / torque_nm(point["motor_kw"], n2) <= 2 * EFFICIENCY_RANGE[1]
    if "p2_kw" in point:
        yield close(torque_nm(point["p2_kw"], n2), point["t2_nm"])

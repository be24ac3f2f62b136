"""How well a candidate reading of a table agrees with physics. It settles what the print leaves open."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from pipelines.normalise.reading import Reading
from schemas.physics import EFFICIENCY_RANGE, torque_nm

# Printed ratings keep the relations to a percent or so; the rival readings miss by a step of 12% or more.
TOLERANCE = 0.04
RELATED = ("p1_kw", "p2_kw", "t1_nm", "t2_nm", "motor_kw")


def agreement(readings: Sequence[Reading], others: Iterable[Reading] = ()) -> tuple[int, int]:
    """How many relations hold at these readings' operating points, and how many could be tried."""
    points = {reading.point for reading in readings}
    values: dict[object, dict[str, float]] = defaultdict(dict)
    for reading in (*(other for other in others if other.point in points), *readings):
        speeds = {role: value for role in ("ratio", "n1", "n2") if (value := reading.key(role))}
        if reading.value > 0:
            values[reading.point] |= speeds | {reading.quantity: reading.value}
    verdicts = [verdict for point in values.values() for verdict in _relations(point)]
    return sum(verdicts), len(verdicts)


def _relations(point: dict[str, float]) -> Iterator[bool]:
    def close(a: float, b: float) -> bool:
        return abs(math.log(a / b)) <= TOLERANCE

    n1, ratio, power = point.get("n1", 0), point.get("ratio", 0), point.get("p1_kw")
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

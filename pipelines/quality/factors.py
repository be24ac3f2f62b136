"""Rules on tables of selection factors."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from pipelines.normalise.accounting import Record
from pipelines.quality.fault import Fault, rule
from pipelines.quality.slips import Suggestion, slips_behind
from pipelines.wording import figure, say
from schemas.conditions import Band, split_condition

Facts = Mapping[int, Record]

# Condition -> whether a factor rises or falls along it.
DIRECTIONS = {"hours": 1, "starts": 1, "duty": 1, "ambient": 1, "pitch_speed": 1, "load": 1}
DIRECTIONS |= {"utilisation": -1, "n2": -1, "sliding_speed": -1, "diameter_factor": 1}
_LOADS = {"uniform": Band(1, 1), "moderate": Band(2, 2), "heavy": Band(3, 3)}
# About how far a sound factor lies from its estimate: on a curve through points, and in steps over bands.
NEAR_CURVE, NEAR_STEPS = 0.03, 0.08
# A break is plain when it is this far out, in a run this long, and one cell alone or one slip explains it.
FAR, FEWEST_FOR_SURE = math.log(1.1), 5
# By whether the break is plain. Seeded slips bear out both, but a short run may also dip by design.
CONFIDENCE = {True: 0.95, False: 0.8}


def lines_along(facts: Facts, variable: str) -> Iterator[list[tuple[Band, int]]]:
    """Each run of one factor along this condition, in rising order."""
    lines = defaultdict(list)
    for at, fact in facts.items():
        conditions = split_condition(fact["condition"])
        own = conditions.pop(variable, "")
        if band := _LOADS.get(own) or Band.parse(own):
            lines[fact["table_id"], *conditions.items()].append((band, at))
    return (sorted(line) for line in lines.values())


@rule
def factor_order(facts: Facts) -> Iterator[Fault]:
    """A factor rises with hours, starts, duty, temperature and shock, and falls with utilisation and speed. The
    one value without which its row or column would be in order is wrong."""
    blamed: set[int] = set()
    for variable, direction in DIRECTIONS.items():
        for line in lines_along(facts, variable):
            if blamed.isdisjoint(at for _, at in line) and (fault := _odd_one(facts, line, variable, direction)):
                blamed.update(fault.facts)
                yield fault


def _odd_one(facts: Facts, line: Sequence[tuple[Band, int]], variable: str, direction: int) -> Fault | None:
    values = [facts[at]["value"] for _, at in line]
    odd = [p for p in range(len(line)) if _in_order(values[:p] + values[p + 1 :], direction)]
    # Some makers print the reciprocal, which runs the other way.
    if not odd or _in_order(values, direction) or _in_order(values, -direction):
        return None
    is_spaced = all(band.is_point for band, _ in line) and variable not in ("n2", "sliding_speed")
    places = [band.low for band, _ in line] if is_spaced else list(map(float, range(len(line))))
    estimates = {place: _estimate(places, values, place) for place in odd}

    def mended(place: int, value: float) -> list[float]:
        return [*values[:place], value, *values[place + 1 :]]

    place = min(odd, key=lambda p: _roughness(mended(p, estimates[p])))
    at = line[place][1]
    near = NEAR_CURVE if is_spaced else NEAR_STEPS
    suggestion = _suggestion(facts[at], estimates[place], near, lambda v: _in_order(mended(place, v), direction))
    evidence = say("finding.factor_order", printed=facts[at]["printed"], row=", ".join(map(figure, values)))
    evidence += say(f"slip.{suggestion.slip or 'estimate'}", value=suggestion.value)
    is_far = abs(math.log(values[place] / suggestion.value)) >= FAR
    is_plain = is_far and len(line) >= FEWEST_FOR_SURE and (len(odd) == 1 or bool(suggestion.slip))
    return Fault("factor_order", [at], evidence, None, {at: suggestion}, confidence=CONFIDENCE[is_plain])


def _in_order(values: Sequence[float], direction: int) -> bool:
    return all((after - before) * direction >= 0 for before, after in pairwise(values))


def _roughness(values: Sequence[float]) -> float:
    return float(np.abs(np.diff(np.log(values), 2)).sum() + np.ptp(np.log(values)))


def _estimate(places: Sequence[float], values: Sequence[float], place: int) -> float:
    """From the nearest others, which makers' tables follow smoothly."""
    near = sorted((p for p in range(len(values)) if p != place), key=lambda p: abs(p - place))[:4]
    curve = np.polyfit([places[p] for p in near], [values[p] for p in near], len(near) - 1)
    return max(float(np.polyval(curve, places[place])), min(values) / 2)


def _suggestion(fact: Record, estimate: float, near: float, fits: Callable[[float], bool]) -> Suggestion:
    """The likeliest slip that restores the order and lies near the estimate."""
    odds = {
        Suggestion(meant, slip): chance * math.exp(-((math.log(meant / estimate) / near) ** 2) / 2)
        for meant, (slip, chance) in slips_behind(figure(fact["value"])).items()
        if fits(meant) and abs(math.log(meant / estimate)) <= 2 * near
    }
    decimals = 3 if estimate < 0.1 else 2 if estimate < 10 else 0
    return max(odds, key=odds.__getitem__, default=Suggestion(round(estimate, decimals)))

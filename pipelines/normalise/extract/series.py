"""Gives each rating of a table that spans several series to its own."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.result import Interpretation


def split_series(results: Sequence[Interpretation]) -> None:
    """A ratio belongs to the series whose own tables come nearest to it."""
    rated: dict[str, set[float]] = defaultdict(set)
    for result in (result for result in results if len(result.series) == 1):
        rated[result.series[0]].update(filter(None, (reading.key("ratio") for reading in result.ledger.readings)))
    for result in (result for result in results if len(result.series) > 1):
        owners = {
            ratio: min(result.series, key=lambda own: min((abs(i - ratio) for i in rated[own]), default=math.inf))
            for ratio in filter(None, {reading.key("ratio") for reading in result.ledger.readings})
        }
        result.ledger.readings = [
            r if r.keys["size"].series else replace(r, series=owners.get(r.key("ratio") or 0, r.series))
            for r in result.ledger.readings
        ]

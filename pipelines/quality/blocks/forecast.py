"""What a run of cells should hold, judged without any of them."""

from dataclasses import dataclass

import numpy as np

from pipelines.normalise.text.keys import rank
from pipelines.quality.lattice import AXES, NONE, Floats, Indexes, Mask, take
from pipelines.quality.outliers import consensus
from pipelines.quality.slips import Suggestion, estimated
from pipelines.quality.witnesses import MAD_TO_SD, UNMEASURED, Panel, Testimony, pooled

# A straight line through two neighbours is trusted no closer than this, and half as far beyond them.
FINEST_TREND, BEYOND = 0.02, 2.0
# A witness shares the consensus if it is within this many of its spreads.
AGREES = 2.0


@dataclass(frozen=True)
class Forecast:
    """Log values and their spreads; NaN where there is none."""

    log: Floats
    spread: Floats


class Forecaster:
    def __init__(self, panel: Panel, trusted: Mask) -> None:
        self.panel, self.lattice = panel, panel.lattice
        sizes = self.lattice.facts["size"].astype(object)
        keys = {**self.lattice.place, "size": sizes.map({size: rank(size) for size in set(sizes)}).to_numpy(float)}
        self._keys = {axis: np.log(np.maximum(keys[axis], 1e-3)) for axis in AXES}
        self._roughness: dict[str, Floats] = {}
        self._measure_trends(trusted)

    def measure(self, trusted: Mask, doubted: Mask) -> None:
        """Learns again how rough the tables are, without these cells: in a small table they would set the scale."""
        if doubted.any():
            self.panel.measure(trusted & ~doubted, doubted)
            self._measure_trends(trusted & ~doubted)

    def _measure_trends(self, trusted: Mask) -> None:
        for axis in AXES:
            trend, reach = self._trend(axis, trusted, np.arange(self.lattice.count))
            misses = np.where(trusted, np.abs(self.lattice.log - trend) / reach, np.nan)
            usual = MAD_TO_SD * pooled(misses, self.lattice.sheet)
            self._roughness[axis] = np.hypot(np.nan_to_num(usual, nan=UNMEASURED), FINEST_TREND)

    def forecast(self, trusted: Mask, facts: Indexes, without: str | None = None) -> tuple[Forecast, Forecast]:
        """By the neighbours, and by the sisters. Nothing in a fact's own line along `without` is heard."""
        heard, is_sister = self._hear(trusted, facts, without)
        return _agreed(heard, ~is_sister), _agreed(heard, is_sister)

    def estimates(self, trusted: Mask, facts: Indexes) -> dict[int, Suggestion]:
        values = np.exp(consensus(self._hear(trusted, facts, None)[0])[0])
        values[(self.lattice.quantity[facts] == "efficiency") & (values >= 1)] = np.nan
        return {
            int(at): estimated(own, self.lattice.scale[at]) for at, own in zip(facts, values, strict=True) if own > 0
        }

    def _hear(self, trusted: Mask, facts: Indexes, without: str | None) -> tuple[Testimony, Mask]:
        heard = self.panel.hear(trusted, facts, AXES.index(without) if without else None)
        trends = {axis: self._trend(axis, trusted, facts) for axis in AXES if axis != without}
        predicted = np.column_stack([heard.predicted, *(trend for trend, _ in trends.values())])
        spreads = (self._roughness[axis][facts] * reach for axis, (_, reach) in trends.items())
        # A nominal ratio cannot have moved along with the cell, so it counts among the neighbours.
        is_sister = np.pad(self.panel.is_relation[self.panel.of_fact[facts]], ((0, 0), (0, len(trends))))
        return Testimony(predicted, np.column_stack([heard.spread, *spreads])), is_sister

    def _trend(self, axis: str, trusted: Mask, facts: Indexes) -> tuple[Floats, Floats]:
        """The power law through the nearest trusted neighbours, on both sides if possible, and how far it reaches."""
        believed, sides = np.append(trusted, False), list[tuple[Indexes, Indexes]]()
        for sign in (-1, 1):
            nearest, second = np.full((2, len(facts)), NONE)
            for distance in (3, 2, 1):
                at = self.lattice.neighbours[axis][sign * distance][facts]
                nearest, second = np.where(believed[at], at, nearest), np.where(believed[at], nearest, second)
            sides.append((nearest, second))
        (below, further_below), (above, further_above) = sides
        a = np.where(below == NONE, further_above, below)
        b = np.where(above == NONE, further_below, above)
        key, log = self._keys[axis], self.lattice.log
        span = take(key, b) - take(key, a)
        share = (key[facts] - take(key, a)) / np.where(span == 0, np.nan, span)
        return log[a] + share * (log[b] - log[a]), np.where((below == NONE) | (above == NONE), BEYOND, 1.0)


def _agreed(heard: Testimony, chosen: Mask) -> Forecast:
    """Witnesses share cells, so together they are taken to be no better than the best that agrees."""
    predicted = np.where(chosen, heard.predicted, np.nan)
    speaks = ~np.isnan(predicted + heard.spread)
    order = np.argsort(~speaks, axis=1, kind="stable")[:, : max(1, speaks.sum(axis=1).max(initial=0))]
    predicted, spread = (np.take_along_axis(own, order, axis=1) for own in (predicted, heard.spread))
    log, _ = consensus(Testimony(predicted, spread))
    return Forecast(log, np.fmin.reduce(np.maximum(spread, np.abs(predicted - log[:, None]) / AGREES), axis=1))

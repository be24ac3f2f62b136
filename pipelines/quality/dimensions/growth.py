"""What the other sizes of its line let one expect of a dimension."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from statistics import fmean, median

from pipelines.normalise.text.keys import rank
from pipelines.quality.dimensions.lines import Entry, Line

# Against the lengths: weight and oil fill a volume, less its thinner walls.
POWER = {"length_mm": 1.0, "weight_kg": 2.5, "oil_l": 2.5}
# A step from size to size strays about this far from the row's growth, until its table and line show better.
LEAST_STRAY, USUAL_STRAY, MOST_STRAY = 0.06, 0.1, 0.5
# Of Student's t. With 20, sound steps were taken for misprints; with 4, misprints were missed.
FREEDOM = 8
# A step that strays less than this, and rises, is sound whatever its line does.
PLAIN_STRAY = 0.3
# With fewer lines, one wrong value would move the row's growth.
FEWEST_LINES = 3
# Designers round: a dimension is a multiple of one of these.
GRIDS = (100, 10, 5, 1, 0.5, 0.1, 0.01)


@dataclass(frozen=True)
class Forecast:
    estimate: float
    spread: float  # of the logarithm
    around: list[Entry]  # the next size on either side
    order: tuple[float, float]  # from the smaller's value to the larger's
    repeats: float  # the chance of the same value as the next size
    falls: float  # the chance of a step down
    grids: Counter[float]
    scale: float

    def is_in_order(self, value: float) -> bool:
        return self.order[0] <= value <= self.order[1]

    def chance(self, value: float) -> float:
        """That a sound table prints just this value here."""
        if value <= 0:
            return 0.0
        stray = math.log(value / self.estimate) / self.spread
        density = 0.387 * (1 + stray**2 / FREEDOM) ** (-(FREEDOM + 1) / 2) / self.spread
        grid = _grid(value / self.scale)
        share = (self.grids[grid] + 0.5) / (self.grids.total() + 2)
        alone = min(density * share * 1.5 * grid * self.scale / value, 0.7)
        same = sum(entry.value == value for entry in self.around) / len(self.around)
        return (1 - self.repeats) * alone * (1 if self.is_in_order(value) else self.falls) + self.repeats * same


@cache
def _grid(number: float) -> float:
    return next((grid for grid in GRIDS if abs(number / grid - round(number / grid)) < 1e-6), GRIDS[-1])


class Growth:
    """How each table grows from size to size, by the median of its lengths."""

    def __init__(self, lines: Sequence[Line]) -> None:
        tables = defaultdict(list)
        for line in (line for line in lines if line.quantity in POWER):
            tables[line.table].append(line)
        self._bulk = {table: _bulk(own) for table, own in tables.items()}
        self._falls, self._strays = {}, {}
        for table, own in tables.items():
            steps = [(line.quantity, *step) for line in own for step in self._steps(line, line.entries.values())]
            self._falls[table] = fmean([rise < 0 for *_, rise in steps] or [0])
            for quantity, power in POWER.items():
                strays = [abs(rise - power * run) for of, run, rise in steps if of == quantity]
                self._strays[table, quantity] = max(1.5 * median([USUAL_STRAY, *strays]), LEAST_STRAY)

    def _steps(self, line: Line, entries: Iterable[Entry]) -> list[tuple[float, float]]:
        """From each entry to the next, the logarithms of the row's growth and of its own."""
        bulk, sound = self._bulk[line.table], (entry for entry in entries if entry.value > 0)
        return [(bulk[b.size] - bulk[a.size], math.log(b.value / a.value)) for a, b in pairwise(sound)]

    def out_of_step(self, line: Line) -> set[Entry]:
        """Those at either end of a step that falls or leaps. The others need no closer look."""
        if line.quantity not in POWER:
            return set()
        bulk, power = self._bulk[line.table], POWER[line.quantity]
        return {
            entry
            for a, b in pairwise(line.entries.values())
            if not 0 < a.value <= b.value <= a.value * math.exp(power * (bulk[b.size] - bulk[a.size]) + PLAIN_STRAY)
            for entry in (a, b)
        }

    def forecast(self, line: Line, entry: Entry) -> Forecast | None:
        """From the line's other trusted entries; None if it has fewer than two."""
        others = [other for other in line.entries.values() if other is entry or (other.is_trusted and other.value > 0)]
        place = others.index(entry)
        del others[place]
        if len(others) < 2 or line.quantity not in POWER:
            return None
        bulk, steps = self._bulk[line.table], self._steps(line, others)
        power = max(median([POWER[line.quantity], *(rise / run for run, rise in steps if run > 0.01)]), 0)
        strays = [min(abs(rise - power * run), MOST_STRAY) for run, rise in steps]
        strays += [self._strays[line.table, line.quantity]] * 2  # the table counts as two steps
        spread = math.sqrt(fmean(stray**2 for stray in strays))
        below, above = others[place - 1] if place else None, others[place] if place < len(others) else None
        around = [other for other in (below, above) if other]
        guesses = [math.log(other.value) + power * (bulk[entry.size] - bulk[other.size]) for other in around]
        falls = (sum(rise < 0 for _, rise in steps) + 5 * self._falls[line.table] + 0.03) / (len(steps) + 5)
        return Forecast(
            estimate=math.exp(fmean(guesses)),
            spread=spread * (0.7 if below and above else 1.3) + 2 * falls * MOST_STRAY,
            around=around,
            order=(below.value if below else 0, above.value if above else math.inf),
            repeats=(sum(rise == 0 for _, rise in steps) + 0.1) / (len(steps) + 2),
            falls=min(10 * falls, 1),
            grids=Counter(_grid(other.value / other.scale) for other in others),
            scale=entry.scale,
        )


def _bulk(lines: Sequence[Line]) -> dict[str, float]:
    """For each size of a table, the logarithm of how large it is. The sizes' numbers tell where lines are few."""
    sizes = sorted(dict.fromkeys(size for line in lines for size in line.entries), key=rank)
    lengths = [line for line in lines if line.quantity == "length_mm"]
    heard = [(line.entries, POWER[line.quantity]) for line in (lengths if len(lengths) >= FEWEST_LINES else lines)]
    bulk = {sizes[0]: 0.0}
    for a, b in pairwise(sizes):
        both = ((own[a].value, own[b].value, power) for own, power in heard if a in own and b in own)
        rises = [math.log(after / before) / power for before, after, power in both if before > 0 and after > 0]
        bulk[b] = bulk[a] + (median(rises) if len(rises) >= FEWEST_LINES else math.log((rank(b) or 1) / (rank(a) or 1)))
    return bulk

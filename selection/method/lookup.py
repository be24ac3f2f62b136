"""Reads a factor table: by case, by band, or between its points, and never past its harder end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

from schemas.conditions import Band
from schemas.quantities import CAPACITY_FACTORS
from selection.catalogue import Printed
from selection.method.working import UnfitError, Working
from selection.results import shown

Wanted = Mapping[str, str | float]
Weights = list[tuple[Printed, float]]

_NAMES = {"hours": "h a day", "starts": "starts an hour", "duty": "% duty", "ambient": "°C", "n1": "r/min"}
_NAMES |= {"n2": "r/min", "utilisation": "% utilisation", "sliding_speed": "m/s sliding speed"}
# Past the end of these the factor stays as it is, or would only get easier.
_OPEN_ABOVE = ("utilisation", "sliding_speed")


def table_value(work: Working, symbol: str, factor: str, wanted: Wanted) -> tuple[float, str, list[Printed]]:
    """The value, how it was found, and its cells. A condition that the table does not have is ignored."""
    key = ("factor", factor, *wanted.items())
    if key not in work.series.known:
        work.series.known[key] = _found(work.series.factors[factor], symbol, factor, wanted)
    weights, how, used = work.series.known[key]
    work.heeded.update(used)
    value = sum(work.take(symbol, cell, high=factor not in CAPACITY_FACTORS) * weight for cell, weight in weights)
    return value, how, [cell for cell, _ in weights]


def _found(rows: Sequence[Printed], symbol: str, factor: str, wanted: Wanted) -> tuple[Weights, str, Wanted]:
    if not rows:
        raise UnfitError(f"its table of {factor.replace('_', ' ')} factors ({symbol}) is not in the warehouse")
    used = {name: value for name, value in wanted.items() if any(name in row.conditions for row in rows)}
    for name, case in used.items():
        if isinstance(case, str) and not (rows := [r for r in rows if case in r.conditions.get(name, case).split()]):
            raise UnfitError(f"its {symbol} table has no {name.replace('_', ' ')} {case}")
    weights = _weights(rows, {name: v for name, v in used.items() if not isinstance(v, str)}, symbol)
    said = (_said(name, value) for name, value in used.items())
    how = f"{factor.replace('_', ' ')} factor for {', '.join(said)}" + ", interpolated" * (len(weights) > 1)
    return weights, how, used


def _said(name: str, value: str | float) -> str:
    if isinstance(value, str):
        return f"{name.replace('_', ' ')} {value}"
    return f"{shown(value)} {_NAMES[name]}".replace(" %", "%") if name in _NAMES else f"{name} {shown(value)}"


def look_up(work: Working, symbol: str, factor: str, **wanted: str | float) -> str:
    """Adds the factor to the working, and returns its symbol."""
    return work.factor(symbol, *table_value(work, symbol, factor, wanted))


@lru_cache(maxsize=1024)
def _by_band(rows: tuple[Printed, ...], name: str) -> dict[Band, tuple[Printed, ...]]:
    bands: dict[Band, list[Printed]] = defaultdict(list)
    for row in rows:
        bands[row.band(name) or Band()].append(row)
    return {band: tuple(bands[band]) for band in sorted(bands, key=lambda band: band.high)}


def _weights(rows: Sequence[Printed], numbers: Mapping[str, float], symbol: str) -> Weights:
    if not numbers:  # what the duty leaves open takes the most cautious value
        return [(max(rows, key=lambda row: -row.low if row["factor"] in CAPACITY_FACTORS else row.high), 1.0)]
    (name, value), *rest = numbers.items()
    bands = _by_band(tuple(rows), name)
    return [
        (row, share * weight)
        for band, share in _shares(list(bands), name, value, symbol)
        for row, weight in _weights(bands[band], dict(rest), symbol)
    ]


def _shares(bands: Sequence[Band], name: str, value: float, symbol: str) -> list[tuple[Band, float]]:
    at = next((at for at, band in enumerate(bands) if band.reaches(value)), None)
    if at is None and name not in _OPEN_ABOVE:
        raise UnfitError(f"its {symbol} table ends at {shown(bands[-1].high)} {_NAMES.get(name, name)}")
    if at is None or at == 0 or not bands[at - 1].is_point or value >= bands[at].low:
        return [(bands[-1 if at is None else at], 1.0)]  # in a gap between bands, the next one up
    share = (value - bands[at - 1].high) / (bands[at].low - bands[at - 1].high)
    return [(bands[at - 1], 1 - share), (bands[at], share)]

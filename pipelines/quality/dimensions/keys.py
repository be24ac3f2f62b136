"""Shafts against the standard for parallel keys."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipelines.quality.dimensions.lines import Entry, Facts, Line
from schemas.keyways import CLEARANCE_MM, OLDER_HEIGHT_MM, OLDER_WIDTH, diameter_under, parallel_key

# A table follows a standard when this share of its other shafts do, and no fewer than this.
MOST, FEWEST_SHAFTS = 0.8, 2
# A table that holds to the standard at n other shafts leaves it by design with the chance BY_DESIGN / n.
BY_DESIGN = 0.25

Shaft = tuple[Entry, Entry, Entry]  # diameter, key width, height over the key


@dataclass(frozen=True)
class Misfit:
    shaft: Shaft
    entry: Entry  # the one that the other two contradict
    due: float
    confidence: float


def fitting(tables: Sequence[Sequence[Shaft]]) -> set[Entry]:
    """The parts of the shafts that fit today's standard, and so confirm one another."""
    return {entry for shafts in tables for shaft in shafts if all(_agree(*_values(shaft), True)) for entry in shaft}


def misfits(tables: Sequence[Sequence[Shaft]]) -> Iterator[Misfit]:
    for shafts in tables:
        fits = {exact: [all(_agree(*_values(shaft), exact)) for shaft in shafts] for exact in (True, False)}
        for place, shaft in enumerate(shafts):
            for exact in (True, False):
                others = sum(fits[exact]) - fits[exact][place]
                if others >= max(FEWEST_SHAFTS, MOST * (len(shafts) - 1)):
                    if blamed := _blame(shaft, exact):
                        yield Misfit(shaft, *blamed, 1 - BY_DESIGN / others)
                    break


def shafts_by_table(facts: Facts, lines: Sequence[Line]) -> list[list[Shaft]]:
    entries = {at: entry for line in lines for entry in line.entries.values() for at in entry.facts}
    parts: dict[tuple[object, ...], dict[str, Entry]] = defaultdict(dict)
    for at, entry in entries.items():
        fact = facts[at]
        side, _, part = (fact["role"] or "").partition("_")
        if side in ("input", "output") and entry.scale == 1:  # an inch shaft has an inch key
            parts[fact["table_id"], side, fact["size"], fact["line"], fact["ratio_min"], fact["ratio_max"]][part] = (
                entry
            )
    tables: dict[object, dict[Shaft, None]] = defaultdict(dict)
    for (table, *_), own in parts.items():
        if len(own) == 3:
            tables[table][own["shaft"], own["key_width"], own["key_height"]] = None
    return [list(shafts) for shafts in tables.values()]


def _values(shaft: Sequence[Entry]) -> tuple[float, float, float]:
    return shaft[0].value, shaft[1].value, shaft[2].value


def _blame(shaft: Shaft, exact: bool) -> tuple[Entry, float] | None:
    d, b, t = _values(shaft)
    key, under = parallel_key(d), diameter_under(t)
    wide, high = _agree(d, b, t, exact)
    if not wide and not high and under and _agree(under, b, t, exact=False)[0]:
        return shaft[0], under
    if key and wide != high:
        return (shaft[2], float(key[1])) if wide else (shaft[1], float(key[0]))
    return None


def _agree(d: float, b: float, t: float, exact: bool) -> tuple[bool, bool]:
    width, height = parallel_key(d) or (math.nan, math.nan)
    if exact:
        return b == width, abs(t - height) <= CLEARANCE_MM
    return abs(b - width) <= OLDER_WIDTH * width, abs(t - height) <= OLDER_HEIGHT_MM

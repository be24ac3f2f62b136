"""Gives readings their scale: the printed unit, and what a comma before three digits means."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from statistics import median

from pipelines.normalise.agreement import agreement
from pipelines.normalise.reading import Ledger, Reading
from pipelines.wording import say
from schemas.quantities import QUANTITIES, UNITS

# No efficiency is above this, so a column that mostly is must be in percent.
PERCENT_FROM = 1.5


def apply_units(ledger: Ledger) -> None:
    by_quantity = _by_quantity(ledger.readings)
    unlabelled = {}
    for quantity, readings in by_quantity.items():
        percent = quantity == "efficiency" and median(r.number.value for r in readings) > PERCENT_FROM
        unlabelled[quantity] = UNITS["%"][1] if percent else 1.0
        unit = QUANTITIES[quantity].unit
        if unit and readings[0].unit is None:
            ledger.note(readings[0].cell, "unit_assumed", symbol=QUANTITIES[quantity].symbol, unit=unit)
    ledger.readings = [
        replace(r, scale=UNITS[r.unit][1] if r.unit and r.unit != "%" else unlabelled[r.quantity])
        for r in ledger.readings
    ]


def settle_commas(ledger: Ledger, others: Sequence[Reading]) -> None:
    """Reads each quantity's `1,262`s as decimals or as thousands: by physics, else by their neighbours."""
    by_quantity = _by_quantity(ledger.readings)
    open_ = [quantity for quantity, group in by_quantity.items() if any(r.number.ambiguous for r in group)]
    if not open_:
        return
    choices = [dict(zip(open_, choice, strict=True)) for choice in product((False, True), repeat=len(open_))]
    held = [agreement(_with_thousands(ledger.readings, choice), others)[0] for choice in choices]
    best = [choice for choice, count in zip(choices, held, strict=True) if count == max(held)]
    thousands = {}
    for quantity in open_:
        group = by_quantity[quantity]
        votes = {choice[quantity] for choice in best}
        verdict, evidence = (votes.pop(), "physics") if len(votes) == 1 else (_by_neighbours(group), "neighbours")
        doubtful = [reading for reading in group if reading.number.ambiguous]
        if verdict is None:
            ledger.reject((reading.cell for reading in doubtful), "ambiguous_comma")
            ledger.readings = [r for r in ledger.readings if not (r.quantity == quantity and r.number.ambiguous)]
            continue
        thousands[quantity] = verdict
        ledger.note(
            doubtful[0].cell,
            "thousands_comma" if verdict else "decimal_comma",
            symbol=QUANTITIES[quantity].symbol,
            printed=doubtful[0].number.printed,
            read=doubtful[0].number.value * (1000 if verdict else 1),
            evidence=say(f"evidence.{evidence}"),
        )
    ledger.readings = _with_thousands(ledger.readings, thousands)


def _by_quantity(readings: Sequence[Reading]) -> dict[str, list[Reading]]:
    groups = defaultdict(list)
    for reading in readings:
        groups[reading.quantity].append(reading)
    return groups


def _with_thousands(readings: Sequence[Reading], thousands: dict[str, bool]) -> list[Reading]:
    return [
        replace(r, number=replace(r.number, value=float(round(r.number.value * 1000)), step=1.0))
        if r.number.ambiguous and thousands.get(r.quantity)
        else r
        for r in readings
    ]


def _by_neighbours(readings: Sequence[Reading]) -> bool | None:
    """Whether thousands bring the doubtful numbers nearer to the plain ones; None if there are none."""
    plain = [math.log10(r.number.value) for r in readings if not r.number.ambiguous and r.number.value > 0]
    doubtful = [math.log10(abs(r.number.value)) for r in readings if r.number.ambiguous]
    if not plain:
        return None
    return median(plain) - median(doubtful) > 1.5  # halfway to a thousand

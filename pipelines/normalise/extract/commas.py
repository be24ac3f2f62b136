"""Settles what a comma or a point before three digits means, and restores a comma that was lost."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from statistics import median

from pipelines.normalise.judge import RELATED, Sisters, agreement
from pipelines.normalise.ledger import Ledger, Reading
from pipelines.normalise.text.numbers import Number
from pipelines.wording import say
from schemas.quantities import QUANTITIES

Doubt = tuple[str, str]  # a quantity, and the mark before its three digits


def settle_commas(ledger: Ledger, others: Sisters, decimal: str | None = None) -> None:
    """Reads each `1,262` and `1.600` as decimal or as thousands: by the recipe, the physics, or else its neighbours."""
    _restore_lost_commas(ledger, others)
    if decimal:
        ledger.readings = _with_thousands(
            ledger.readings, {_doubt(r) for r in ledger.readings if _doubt(r)[1] != decimal}
        )
        return
    by_quantity = _by_quantity(ledger.readings)
    doubtful: dict[Doubt, list[Reading]] = defaultdict(list)
    for quantity, group in by_quantity.items():
        # Where other decimals are printed with a point, or the unit is a large one, a point is just a point.
        pointed = QUANTITIES[quantity].dimension in ("torque", "force") and group[0].scale < 100
        pointed &= not any("." in r.number.printed.rstrip(".") and not r.number.may_be_thousands for r in group)
        for reading in (r for r in group if r.number.ambiguous or (pointed and r.number.may_be_thousands)):
            doubtful[_doubt(reading)].append(reading)
    thousands: set[Doubt] = set()
    for doubt, votes in _physics_votes(ledger.readings, list(doubtful), others).items():
        quantity, mark = doubt
        by_physics = len(votes) == 1
        verdict = votes.pop() if by_physics else _by_neighbours(doubtful[doubt], by_quantity[quantity], ledger.readings)
        first = doubtful[doubt][0]
        if verdict is None and mark == ",":
            ledger.reject((reading.cell for reading in doubtful[doubt]), "ambiguous_comma")
            ledger.readings = [r for r in ledger.readings if not (r.number.ambiguous and r.quantity == quantity)]
        elif verdict or mark == ",":
            thousands |= {doubt} if verdict else set()
            ledger.note(
                first.cell,
                "thousands_point" if mark == "." else "thousands_comma" if verdict else "decimal_comma",
                symbol=QUANTITIES[quantity].symbol,
                printed=first.number.printed,
                read=first.number.value * (1000 if verdict else 1),
                evidence=say("evidence.physics" if by_physics else "evidence.neighbours"),
            )
    ledger.readings = _with_thousands(ledger.readings, thousands)


def _doubt(reading: Reading) -> Doubt:
    return reading.quantity, "," if reading.number.ambiguous else "."


def _physics_votes(readings: Sequence[Reading], doubts: list[Doubt], others: Sisters) -> dict[Doubt, set[bool]]:
    """For each doubt, whether the best readings of the table take it as thousands."""
    tried = [doubt for doubt in doubts if doubt[0] in RELATED]
    choices = [{d for d, take in zip(tried, c, strict=True) if take} for c in product((False, True), repeat=len(tried))]
    held = [agreement(_with_thousands(readings, choice), others)[0] if tried else 0 for choice in choices]
    best = [choice for choice, count in zip(choices, held, strict=True) if count == max(held)]
    return {doubt: {doubt in choice for choice in best} if doubt in tried else {False, True} for doubt in doubts}


def _by_quantity(readings: Sequence[Reading]) -> dict[str, list[Reading]]:
    groups = defaultdict(list)
    for reading in readings:
        groups[reading.quantity].append(reading)
    return groups


def _with_thousands(readings: Sequence[Reading], thousands: set[Doubt]) -> list[Reading]:
    return [
        replace(r, number=replace(r.number, value=float(round(r.number.value * 1000)), step=1.0))
        if thousands and _doubt(r) in thousands and r.number.may_be_thousands
        else r
        for r in readings
    ]


def _by_neighbours(doubtful: Sequence[Reading], group: Sequence[Reading], table: Sequence[Reading]) -> bool | None:
    """Whether the other numbers show these to be thousands; None if they show nothing."""
    mark = _doubt(doubtful[0])[1]
    plain = [r.number for r in group if not r.number.may_be_thousands and r.number.value > 0]
    if any(mark in number.printed and number.step < 1 for number in plain):
        return False
    if plain and all(number.step >= 1 for number in plain):
        return max(number.value for number in plain) >= 100
    if plain:
        own = median(math.log10(abs(reading.number.value)) for reading in doubtful)
        return median(math.log10(number.value) for number in plain) - own > 1.5  # halfway to a thousand
    decimal = {
        m for r in table for m in ",." if m in r.number.printed and r.number.step < 1 and not r.number.may_be_thousands
    }
    keys = {key.cell.text for r in table for role, key in r.keys.items() if role in ("ratio", "n2") and key.cell}
    decimal = decimal or {match[1] for text in keys if (match := re.fullmatch(r"\d+([.,])\d\d?", text))}
    return None if len(decimal) != 1 else mark not in decimal


def _restore_lost_commas(ledger: Ledger, others: Sisters) -> None:
    """`055` is 0.55. If no value of its quantity kept a comma, any may have lost one: only physics can clear them."""
    for quantity, group in _by_quantity(ledger.readings).items():
        led = [reading for reading in group if re.fullmatch(r"0\d+", reading.number.printed) and reading.value]
        if not led:
            continue
        ledger.note(led[0].cell, "comma_lost", printed=led[0].number.printed, read=f"0.{led[0].number.printed[1:]}")
        mended = {id(r): replace(r, number=_shifted(r.number, len(r.number.printed) - 1)) for r in led}
        if all(reading.number.step >= 1 for reading in group):
            beside = defaultdict(list, {r.point: list(others.get(r.point, ())) for r in group})
            for reading in (r for r in ledger.readings if r.quantity != quantity):
                beside[reading.point].append(reading)
            for reading in (r for r in group if id(r) not in mended):
                options = (replace(reading, number=_shifted(reading.number, places)) for places in range(3))
                sound = [option for option in options if agreement([option], beside)[0]]
                mended[id(reading)] = sound[0] if len(sound) == 1 else replace(reading, quantity="")
        ledger.readings = [mended.get(id(reading), reading) for reading in ledger.readings]
        ledger.reject((reading.cell for reading in ledger.readings if not reading.quantity), "comma_lost")
        ledger.readings = [reading for reading in ledger.readings if reading.quantity]


def _shifted(number: Number, places: int) -> Number:
    return replace(number, value=number.value / 10**places, step=10.0**-places)

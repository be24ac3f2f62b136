"""Turns a cell that stands in a known place into readings."""

from collections.abc import Sequence

from pipelines.normalise.numbers import Number, as_digits, parse_number
from pipelines.normalise.reading import Keys, Ledger, Reading
from pipelines.normalise.tokens import Token
from pipelines.normalise.vocabulary import Label
from schemas.quantities import QUANTITIES


def read_cell(
    token: Token,
    quantities: Sequence[str],
    keys: Keys,
    label: Label,
    ledger: Ledger,
    condition: str | None = None,
) -> None:
    """`label` is every heading over the cell, nearest first; it gives the units."""
    if token.parts and not any(token.parts):  # dashes: not offered
        return
    if token.unit:
        if Label(units=(token.unit,)).unit_of(quantities[0]) is None:
            ledger.reject([token.cell], "unreadable")
            return
        label = Label(units=(token.unit,)) + label
    numbers = _numbers(token, quantities, ledger)
    for quantity, number in zip(quantities, numbers, strict=False):
        if number is not None:
            outputs = f"outputs={number.outputs}" if number.outputs > 1 else None
            unit = "%" if number.percent and quantity == "efficiency" else label.unit_of(quantity)
            ledger.readings.append(Reading(token.cell, number, quantity, keys, unit, condition or outputs))


def _numbers(token: Token, quantities: Sequence[str], ledger: Ledger) -> Sequence[Number | None]:
    if len(token.parts) == len(quantities):
        return token.parts
    if (
        len(quantities) == 2
        and len(halves := token.text.split("/")) == 2
        and all(pair := [parse_number(h.strip()) for h in halves])
    ):
        return pair
    # One figure under "FA or FR" is the limit for either load.
    if token.number and (len(quantities) == 1 or all(QUANTITIES[q].dimension == "force" for q in quantities)):
        return [token.number] * len(quantities)
    if token.parts:
        ledger.reject([token.cell], "stack_mismatch", found=len(token.parts), expected=len(quantities))
        return []
    mended = [parse_number(as_digits(piece)) for piece in token.text.split()]
    if len(mended) == len(quantities) and all(mended) and any(char.isdigit() for char in token.text):
        ledger.note(token.cell, "lookalike", printed=token.text, read=as_digits(token.text))
        return mended
    ledger.reject([token.cell], "unreadable")
    return []

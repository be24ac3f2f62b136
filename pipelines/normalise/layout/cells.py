"""The number that a cell holds for each of the quantities that its headings name."""

import re
from collections.abc import Sequence

from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.numbers import Number, as_digits, parse_number
from pipelines.normalise.text.tokens import Token
from schemas.quantities import QUANTITIES


def numbers_of(token: Token, quantities: Sequence[str], heading: Heading, ledger: Ledger) -> list[tuple[str, Number]]:
    """A cell that gives none is rejected."""
    numbers = _numbers(token, quantities, heading, ledger)
    return [(quantity, number) for quantity, number in zip(quantities, numbers, strict=False) if number]


def _numbers(token: Token, quantities: Sequence[str], heading: Heading, ledger: Ledger) -> Sequence[Number | None]:
    if token.form == "range":
        ledger.reject([token.cell], "a_range")
        return []
    if quantities == ("stages",) and token.number and token.number.value % 1:  # 1,2 stands for both
        ledger.reject([token.cell], "a_range")
        return []
    if (len(token.parts) == len(quantities) and token.form != "ratio") or (
        quantities == ("ratio_actual",) and token.number
    ):
        return token.parts
    dimensions = [QUANTITIES[quantity].dimension for quantity in quantities]
    # One figure under "FA or FR" is the limit for either load.
    if token.number and (len(quantities) == 1 or set(dimensions) == {"force"}):
        return [token.number] * len(quantities)
    # Of two things that a heading names, only one has its unit there: "power at the rated torque, kW".
    units = [
        bool(token.unit.for_dimension(d) if token.unit else heading.unit_of(q))
        for q, d in zip(quantities, dimensions, strict=True)
    ]
    if len(token.parts) == 1 and sum(units) == 1:
        return [token.parts[0] if has_unit else None for has_unit in units]
    if len(quantities) == 1 and len(token.parts) == 2 == len(
        {unit.name for unit in heading.units if unit.dimension == dimensions[0]}
    ):
        return token.parts[:1]  # in two units
    if token.parts:
        ledger.reject([token.cell], "stack_mismatch", found=len(token.parts), expected=len(quantities))
        return []
    if quantities == ("motor_kw",) and (power := re.fullmatch(r"\D+\s(\d[\d.,]*)\s?kW", token.text)):  # 3-phase 0.2 kW
        return [parse_number(power[1])]
    mended = [parse_number(as_digits(piece)) for piece in token.text.split()]
    if len(mended) == len(quantities) and all(mended) and any(map(str.isdigit, token.text)):
        ledger.note(token.cell, "lookalike", printed=token.text, read=as_digits(token.text))
        return mended
    ledger.reject([token.cell], "unreadable")
    return []

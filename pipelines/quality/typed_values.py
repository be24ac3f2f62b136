"""Reads the unit of a value that a reviewer typed for a table in daN·m, hp or the like."""

import math
import re
from pathlib import Path

from pipelines.wording import figure
from schemas.errors import GearcatError
from schemas.quantities import QUANTITIES, printed_unit
from schemas.warehouse import open_read_only, rows_of

# A reading fits if it lies this share of the way from the print or the suggestion towards the other unit, or less.
NEAR = 1 / 3

_FACT = """SELECT f.quantity, f.scale, f.printed_value, coalesce(f.suggested, d.suggested) AS suggested
FROM store.facts f LEFT JOIN store.findings d ON d.fact_id = f.fact_id WHERE ? IN (f.fact_id, d.finding_id) LIMIT 1"""


def in_base_unit(database: Path, target: str, number: float, unit: str | None) -> tuple[float, str]:
    """The value to store, and how it was understood.

    The lists show the table's unit, and SQL the quantity's. A bare number is in whichever of them alone fits the cell.
    """
    with open_read_only(database) as connection:
        fact = next(iter(rows_of(connection, _FACT, target)), None)
    if fact is None or not 0 < number < math.inf:  # a heading has one unit, and the decision refuses the rest
        return number, figure(number)
    printed, scale = printed_unit(fact["quantity"], fact["scale"])
    sizes = {QUANTITIES[fact["quantity"]].unit or "1": 1.0, printed or "1": scale}
    if unit is not None:
        fitting = [name for name in sizes if _letters(name) == _letters(unit)]
    else:
        fitting = [name for name, size in sizes.items() if scale == 1 or _fits(number * size, fact, scale)]
    if len(fitting) != 1:
        choices = " or ".join(f"--unit '{name}'" for name in reversed(sizes))
        raise GearcatError(f"{target}: its table is in {printed or 'plain numbers'}. Give --set with {choices}.")
    return float(f"{number * sizes[fitting[0]]:.9g}"), f"{figure(number)} {fitting[0]}".removesuffix(" 1")


def _fits(value: float, fact: dict[str, float], scale: float) -> bool:
    """To set the very number that is printed would change nothing, so that is not what is meant."""
    known = filter(None, (fact["suggested"], fact["printed_value"]))
    is_near = any(abs(math.log(value / other)) <= NEAR * abs(math.log(scale)) for other in known)
    return is_near and not math.isclose(value, fact["printed_value"], rel_tol=1e-6)


def _letters(unit: str) -> str:
    return re.sub(r"[\s·.*×-]", "", unit.casefold()).replace("lbf", "lb")

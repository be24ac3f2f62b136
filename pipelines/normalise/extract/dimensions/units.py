"""The units of a dimension table. Lengths land in mm, weights in kg and oil in litres, or not at all."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from statistics import median

from pipelines.normalise.text.tokens import Token
from pipelines.normalise.text.units import Unit, spellings_of
from pipelines.vocabulary import listed
from schemas.quantities import QUANTITIES

UNKNOWN = "?"
# Each unit's quantity. The US and the imperial gallon differ by a fifth, so it has no worth here; nor have its parts.
UNITS = dict.fromkeys(("mm", "cm", "in"), "length_mm") | dict.fromkeys(("kg", "g", "t", "lb", "oz"), "weight_kg")
UNITS |= dict.fromkeys(("L", "mL", "gallon"), "oil_l")
_PARTS_OF_A_GALLON = ("quart", "pint", "oz")
# No reducer's dimensions are typically more inches than this, and none has them all under SMALLEST_MM.
MOST_INCHES, SMALLEST_MM = 40, 10
_BRACKETED = re.compile(r"[(\[]\s?(?!net|dry|ca|m[ai][xn])[A-Za-z]{1,6}\.?\s?[)\]]")
_FINE = re.compile(r"\d*[.,]\d{2,4}\b|(?:\d+[ -])?\d+/(?:2|4|8|16|32|64)$")
_POINTED = re.compile(r"[1-9]\d?\.\d{3}")


@cache
def _pattern(unit: str) -> str:
    """Its spellings in the vocabulary. iN is the nominal ratio, and no inch."""
    names = (unit, *_PARTS_OF_A_GALLON) if unit == "gallon" else (unit,)
    spellings = (own for name in names for own in (*spellings_of(name), *listed("dimension_units", name)))
    patterns = ("(?-i:in|IN)" if own == "in" else re.escape(own).replace(r"\*", r"\w*") for own in spellings)
    return "|".join(pattern + r"\.?" * (len(pattern) > 1) for pattern in patterns)


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    """The unit that is this text, with or without brackets."""
    bare = text.strip("()[] ")
    return next((unit for unit in UNITS if re.fullmatch(_pattern(unit), bare, re.IGNORECASE)), None)


def units_in(text: str, quantity: str) -> set[str]:
    """The quantity's units that a heading or a caption names. The word "in" is one only where nothing follows it."""
    text = re.sub(r"\b[Ii]n\s+(?=[\w(\[])", "", text)
    return {
        unit
        for unit in (unit for unit, of in UNITS.items() if of == quantity)
        if re.search(rf"(?<![a-zа-яäöüß])(?:{_pattern(unit)})(?![a-zа-яäöüß\d])", text, re.IGNORECASE)
    }


def unit_of_heading(text: str, quantity: str) -> str | None:
    """Under two units, only a cell that prints both can be read."""
    found = units_in(text, quantity)
    if len(found) == 1:
        return found.pop()
    return UNKNOWN if found or _BRACKETED.search(text) else None


def table_units(texts: Iterable[str], lengths: Sequence[Sequence[Token]]) -> dict[str, str]:
    """The units where a heading has none, from the lines around the table. `lengths` are each row's.

    The numbers must bear the unit out: a note may speak of inch shafts beside a table in mm.
    """
    text = "\n".join(texts)
    stated = units_in(text, "length_mm")
    cells = [token for row in lengths for token in row if token.is_numeric]
    rows = [numbers for row in lengths if (numbers := [n for token in row if (n := _leading(token.text))])]
    is_small = bool(rows) and median(number for row in rows for number in row) < MOST_INCHES
    is_fine = is_small and sum(bool(_FINE.match(token.text)) for token in cells) * 2 > len(cells)
    is_tiny = any(len(row) > 2 and len(row) == max(map(len, rows)) and max(row) < SMALLEST_MM for row in rows)
    if "in" in stated and is_small:
        length = "in" if is_fine or stated == {"in"} else UNKNOWN
    elif stated in ({"in"}, {"cm"}):
        length = "cm" if stated == {"cm"} else UNKNOWN
    else:
        length = UNKNOWN if is_tiny or (is_fine and "mm" not in stated) else "mm"
    weights = units_in(text, "weight_kg") - {"g", "t"}  # in a caption these are a drawing's letters
    usual = "kg" if length in ("mm", "cm") and not weights else UNKNOWN
    return {
        "length_mm": length,
        "weight_kg": weights.pop() if len(weights) == 1 else usual,
        "oil_l": "L" if length in ("mm", "cm") and not units_in(text, "oil_l") - {"L"} else UNKNOWN,
    }


def worth(unit: str | None, quantity: str, usual: Mapping[str, str]) -> float | None:
    """What a printed number is multiplied by; None where that is not known."""
    if quantity not in usual:
        return 1.0
    unit = unit or usual[quantity]
    is_known = UNITS.get(unit) == quantity and unit != "gallon"
    return Unit(unit, QUANTITIES[quantity].dimension).scale if is_known else None


def is_pointed(token: Token) -> bool:
    return bool(_POINTED.fullmatch(token.text))


def point_worth(line: Sequence[Token]) -> float | None:
    """`1.250` among hundreds is 1250, and among small numbers 1.25. With only its like, it may be either."""
    others = [number for token in line if not is_pointed(token) and (number := _leading(token.text))]
    return None if not others else 1000.0 if max(others) >= 100 else 1.0


def _leading(text: str) -> float | None:
    match = re.match(r"\d{1,9}(?:\.\d+)?|\.\d+", text.replace(",", "."))
    return float(match[0]) if match else None

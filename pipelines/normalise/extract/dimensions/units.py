"""The units of a dimension table. Lengths land in mm, weights in kg and oil in litres, or not at all."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import median

from pipelines.normalise.text.tokens import Token

UNKNOWN = "?"
# Unit -> its quantity, its worth in that quantity's own unit, and its spellings. Gallons, quarts and pints have
# no worth here: the US and the imperial ones differ by a fifth. iN is the nominal ratio.
UNITS: dict[str, tuple[str, float | None, str]] = {
    "mm": ("length_mm", 1.0, "mm|мм|毫米"),
    "cm": ("length_mm", 10.0, "cm|см|厘米"),
    "in": ("length_mm", 25.4, r"(?-i:in|IN)\.?|inch(?:es)?|zoll|pollici|pulgadas|polegadas|pouces|дюйм\w*|英寸"),
    "kg": ("weight_kg", 1.0, "kgs?|кг|公斤|千克"),
    "g": ("weight_kg", 0.001, "gr?|г"),
    "t": ("weight_kg", 1000.0, "t|т|吨|tonnes?"),
    "lb": ("weight_kg", 0.45359237, r"lbs?\.?|pounds?|磅"),
    "oz": ("weight_kg", 0.028349523125, r"oz\.?|ounces?"),
    "l": ("oil_l", 1.0, r"l|л|升|ltr?\.?|lit(?:re|er|ri)s?|dm\^?3"),
    "ml": ("oil_l", 0.001, r"ml|мл|毫升|cc|cm\^?3"),
    "gal": ("oil_l", None, r"gal\.?|gallons?|qts?\.?|quarts?|pts?\.?|pints?|oz\.?|ounces?"),
}
# No reducer's dimensions are typically more inches than this, and none has them all under SMALLEST_MM.
MOST_INCHES, SMALLEST_MM = 40, 10
_BRACKETED = re.compile(r"[(\[]\s?(?!net|dry|ca|m[ai][xn])[A-Za-z]{1,6}\.?\s?[)\]]")
_FINE = re.compile(r"\d*[.,]\d{2,4}\b|(?:\d+[ -])?\d+/(?:2|4|8|16|32|64)$")
_POINTED = re.compile(r"[1-9]\d?\.\d{3}")


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    """The unit that is this text, with or without brackets."""
    bare = text.strip("()[] ")
    return next((unit for unit, (*_, spelt) in UNITS.items() if re.fullmatch(spelt, bare, re.IGNORECASE)), None)


def units_in(text: str, quantity: str) -> set[str]:
    """The quantity's units that a heading or a caption names. The word "in" is one only where nothing follows it."""
    text = re.sub(r"\b[Ii]n\s+(?=[\w(\[])", "", text)
    return {
        unit
        for unit, (of, _, spelt) in UNITS.items()
        if of == quantity and re.search(rf"(?<![a-zа-яäöüß])(?:{spelt})(?![a-zа-яäöüß\d])", text, re.IGNORECASE)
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
        "oil_l": "l" if length in ("mm", "cm") and not units_in(text, "oil_l") - {"l"} else UNKNOWN,
    }


def worth(unit: str | None, quantity: str, usual: Mapping[str, str]) -> float | None:
    """What a printed number is multiplied by; None where that is not known."""
    if quantity not in usual:
        return 1.0
    of, factor, _ = UNITS.get(unit or usual[quantity], (quantity, None, ""))
    return factor if of == quantity else None


def point_worth(token: Token, line: Sequence[Token]) -> float | None:
    """`1.250` among hundreds is 1250, and among small numbers 1.25. With only its like, it may be either."""
    if not _POINTED.fullmatch(token.text):
        return 1.0
    others = [n for other in line if not _POINTED.fullmatch(other.text) and (n := _leading(other.text))]
    return None if not others else 1000.0 if max(others) >= 100 else 1.0


def _leading(text: str) -> float | None:
    match = re.match(r"\d{1,9}(?:\.\d+)?|\.\d+", text.replace(",", "."))
    return float(match[0]) if match else None

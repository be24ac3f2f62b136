"""What one cell of a dimension table says."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.ranges import read_band
from pipelines.normalise.text.tokens import Token

_FITTED = re.compile(r"([\d.,]+)\s?((?:js|JS|[a-hj-npA-HJ-NP])\d{1,2})")
# A tolerance stacked over its number, read in line: 0 125-0.5 is 125, +0 and -0.5.
_TOLERANCED = re.compile(r"0 (\d+)-0\.\d+")
_DEVIATIONS = re.compile(
    r"([1-9][\d.,]*)\s?(?:±\s?[\d.,]+|(?:[\s/]*(?:[+-]\s?0[.,]\d+|(?<=[\s/])\+?0(?![\d.,]))){1,2})"
)
_INCHES = re.compile(r"[Øø∅]?(?:(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)|(\d{0,3}\.\d{1,4}))\s?(?:\"|in\.?)?")
_PAIR = re.compile(r"(\d{0,6}\.?\d{1,4})\s?[\s(\[/]\s?(\d{0,6}\.?\d{1,4})[)\]]?")
# Metric units to an inch, and imperial ones to a kilogram; and how far rounding takes a printed pair from that.
MM_PER_INCH, LB_PER_KG, ROUNDING = 25.4, 2.2046, 0.04
_THREAD = re.compile(r"(?:\d+\s?-\s?)?M\d")


@dataclass(frozen=True)
class Measure:
    printed: str
    value: float | None = None  # None for a thread, a hole pattern or a code
    least: float | None = None  # the lower end of a range
    fit: str | None = None
    scale: float = 1.0  # the size of the unit that it is printed in


@lru_cache(maxsize=16384)
def read_measure(text: str) -> Measure:
    bare = re.sub(r"^[Φφø∅Ø~≈]\s?", "", text)
    fitted = _FITTED.fullmatch(bare)
    match = fitted or _TOLERANCED.fullmatch(bare) or _DEVIATIONS.fullmatch(bare)
    number = parse_number(match[1] if match else bare)
    if number and number.outputs == 1 and number.value >= 0:
        # No length, weight or volume is given to three decimals.
        value = float(round(number.value * 1000)) if number.ambiguous else number.value
        return Measure(text, value, fit=fitted[2] if fitted else None)
    band = read_band(bare)
    if band and 0 < band.low < band.high < 3 * band.low:  # wider ones are counts and holes: 4-12
        return Measure(text, band.high, band.low)
    return Measure(text)


def measures(token: Token) -> list[Measure]:
    """One for each number that the cell stacks; none for a dash."""
    if len(token.parts) > 1 and all(token.parts) and not _DEVIATIONS.fullmatch(token.text):
        return [read_measure(piece) for piece in token.text.split()]
    return [] if token.parts and not any(token.parts) else [read_measure(token.text)]


def read_inches(text: str) -> list[Measure]:
    """`1-1/8` or `1.125`, as a number of inches; nothing for any other text."""
    match = _INCHES.fullmatch(text.replace("⁄", "/"))
    if match is None:
        return []
    return [Measure(text, float(match[4]) if match[4] else int(match[1] or 0) + int(match[2]) / int(match[3]))]


def metric_of_pair(text: str, quantity: str) -> Measure | None:
    """The metric one of a length or weight that is printed in both systems: `100 (3.94)`."""
    match = _PAIR.fullmatch(text)
    if match is None or quantity not in ("length_mm", "weight_kg"):
        return None
    small, large = sorted(map(float, match.groups()))
    metric, due = (large, MM_PER_INCH) if quantity == "length_mm" else (small, LB_PER_KG)
    return Measure(text, metric) if small and abs(large / small / due - 1) <= ROUNDING else None


def names_a_diameter(token: Token) -> bool:
    return bool(_THREAD.match(token.text) or _FITTED.fullmatch(token.text))


def is_wordy(token: Token) -> bool:
    return bool(re.search(r"[\u4e00-\u9fff]|[a-zа-я]{4}", token.text))

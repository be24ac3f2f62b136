"""Ranges as catalogues print them: `>3～10`, `≤0.5`, `i=6.3-11.2`, `80%-100%`."""

import re

from schemas.conditions import Band

_NUMBER = r"\d+(?:[.,]\d+)?"
_RANGE = re.compile(rf"(?:i=?)?([<>≤≥~-]?)({_NUMBER})%?(?:[-~–—]({_NUMBER}))?[%h]?\*?")


def read_band(text: str) -> Band | None:
    match = _RANGE.fullmatch(text.replace(" ", "")) if not re.search(r"\d \d", text) else None
    if match is None:
        return None
    sign, first = match[1], float(match[2].replace(",", "."))
    if match[3]:
        return Band(first, float(match[3].replace(",", ".")))
    if sign in (">", "≥"):
        return Band(low=first)
    return Band(high=first, short=sign == "<") if sign else Band(first, first)


def ratio_heading(text: str) -> Band | None:
    return read_band(text) if re.match(r"i\s?[=<>≤≥]", text) else None


def read_span(text: str) -> Band | None:
    """As read_band, with any dash or dots between the ends, and any unit after them."""
    text = re.sub(r"\s*(?:[-–—～〜÷…]+\.*|\.{2,}|\bto\b)\s*", "~", text)
    band = read_band(re.sub(r"(?<=\d)\s?[^\d.,~\s][^~]*$|1[:/](?=\d)|(?<=\d):1\b", "", text))
    return band and Band(min(band.low, band.high), max(band.low, band.high), short=band.short)

"""Puts a typist's slips into a printed number."""

import random
import re

from pipelines.normalise.text.numbers import parse_number

KINDS = ("dropped", "doubled", "swapped", "misread", "point")


def slip(text: str, kind: str, chance: random.Random) -> str:
    """The text after one slip of this kind; unchanged where there is no room for it."""
    digits = [at for at, char in enumerate(text) if char.isdigit()]
    at = chance.choice(digits)
    if kind == "dropped":
        return text[:at] + text[at + 1 :]
    if kind == "doubled":
        return text[:at] + text[at] + text[at:]
    if kind == "misread":
        return text[:at] + chance.choice("0123456789") + text[at + 1 :]
    if kind == "swapped":
        after = next((other for other in digits if other > at), at)
        return text if after == at else text[:at] + text[after] + text[at + 1 : after] + text[at] + text[after + 1 :]
    mark = next((char for char in text if char in ".,"), ".")
    bare = re.sub(r"[.,]", "", text)
    point = (text.index(mark) if mark in text else len(text)) + chance.choice((-1, 1))
    return f"{bare[:point]}{mark}{bare[point:]}".rstrip(mark) if 0 < point <= len(bare) else text


def factor(printed: str, slipped: str, value: float) -> float | None:
    """By how much the slip multiplies `value`, the number that `printed` stands for. None if it is no number."""
    before, after = parse_number(printed), parse_number(slipped)
    if not before or not after or after.value <= 0 or not re.fullmatch(r"(0|[1-9]\d*)([.,]\d+)?", slipped):
        return None
    if before.ambiguous and value > 100 * before.value:  # a thousands comma
        return float(slipped.replace(",", "")) / value if after.ambiguous or "," not in slipped else None
    return after.value / before.value

"""The text that a spreadsheet shows for a value, under a number format's code (ECMA-376, 18.8.31).

Thousands separators are left out: the number is known here, and `1,450` would make it doubtful again.
"""

import operator
import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from pipelines.read.looks import BLACK, WHITE, Colour

BUILT_IN = {1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?"}
BUILT_IN |= {13: "# ??/??", 14: "yyyy-mm-dd", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 22: "yyyy-mm-dd h:mm"}
BUILT_IN |= dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 55, 56), "h:mm")
BUILT_IN |= dict.fromkeys((27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58), "m-d")
BUILT_IN |= dict.fromkeys((5, 6, 37, 38, 41, 42), "0") | dict.fromkeys((7, 8, 39, 40, 43, 44), "0.00") | {48: "0.0E+0"}

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|General|G/通用格式|G/標準|Standard|E[+-]|.', re.IGNORECASE | re.DOTALL
)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=)\s*(-?\d+\.?\d*)\]")
_USUAL_CONDITIONS = {(2, 0): (">=", 0.0), (3, 0): (">", 0.0), (3, 1): ("<", 0.0)}  # by the count of sections, and which
_INKS = {"[white]": WHITE, "[color2]": WHITE, "[color 2]": WHITE, "[black]": BLACK, "[red]": (255, 0, 0)}
_INKS |= {"[blue]": (0, 0, 255), "[green]": (0, 255, 0), "[yellow]": (255, 255, 0)}
_EXACT = Context(prec=700)  # the digits of any float, and of any format


class _Section(NamedTuple):
    mask: str  # a character for each token: itself if it is part of the number, G for General, D for a date's, else L
    texts: tuple[str, ...]  # what each token prints of its own
    condition: tuple[str, float] | None
    ink: Colour | None


def is_date(code: str) -> bool:
    mask = _sections(code)[0].mask
    return "D" in mask and not re.search(r"[#?G]|(?<![.0])0", mask)


def shown_text(text: str, code: str) -> tuple[str, Colour | None]:
    sections = _sections(code)
    last = sections[-1]
    if len(sections) < 4 and "@" not in last.mask:
        return text, None
    return "".join(text if kind in "@G" else own for kind, own in zip(last.mask, last.texts, strict=True)), last.ink


def shown_number(value: float, code: str) -> tuple[str, Colour | None]:
    """The text, and the colour that the format gives it."""
    if code == "General":
        return general(value), None
    sections = [section for section in _sections(code)[:3] if "@" not in section.mask]
    if not sections or sections[0].mask == "G" * len(sections):
        return general(value), sections[0].ink if sections else None
    for at, section in enumerate(sections):
        test = section.condition or _USUAL_CONDITIONS.get((len(sections), at))
        if test is None or COMPARISONS[test[0]](value, test[1]):
            sign = "-" * (value < 0 and (at != 1 or bool(sections[0].condition)))
            text = _filled(Decimal(f"{abs(value):.15g}"), section.mask, section.texts).strip()
            return sign * bool(text) + unambiguous(text), section.ink
    return general(value), None


def general(value: float) -> str:
    text = f"{value:.12g}"
    return f"{Decimal(text):f}" if "e" in text and 1e-20 < abs(value) < 1e20 else text


def unambiguous(text: str) -> str:
    """`1.500` could be read as 1500, and `1.50` cannot."""
    return re.sub(r"(?<![\d.])([1-9]\d{0,2}\.\d\d)0(?![\dE])", r"\1", text)


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code or "General"):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: Sequence[str]) -> _Section:
    condition = next(((found[1], float(found[2])) for token in tokens if (found := _CONDITION.fullmatch(token))), None)
    ink = next((_INKS[token.lower()] for token in tokens if token.lower() in _INKS), None)
    read = [_token(token) for token in tokens]
    read = [(kind, text) for kind, text in read if kind != "L" or text]
    return _Section("".join(kind for kind, _ in read), tuple(text for _, text in read), condition, ink)


def _token(token: str) -> tuple[str, str]:
    if len(token) == 1:
        return "D" if token in "dmyhsDMYHS" else token if token in "0123456789#?.,%/@" else "L", token
    if token[0] == "[":
        currency = re.match(r"\[\$([^-\]]*)", token)
        return "D" if re.fullmatch(r"\[(?:h+|m+|s+)\]", token, re.IGNORECASE) else "L", currency[1] if currency else ""
    if token[0] in '"\\_*':
        return "L", {'"': token.strip('"'), "\\": token[1], "_": " ", "*": ""}[token[0]]
    return ("E", token.upper()) if len(token) == 2 else ("G", "")


def _filled(value: Decimal, mask: str, texts: Sequence[str]) -> str:
    if "G" in mask:
        return "".join(general(float(value)) if kind == "G" else own for kind, own in zip(mask, texts, strict=True))
    found = re.search(r"\.?[0#?](?:.*[0#?])?,*", mask)
    if not found:
        return "".join(texts)
    if fraction := re.search(r"(?:([0#?,]+)L+)?[0#?]+L?/L?([1-9]\d*|[0#?]+)", mask):
        found, number = fraction, _fraction(value, fraction[2], is_mixed=bool(fraction[1]))
    elif "E" in found[0]:
        places = len(re.findall(r"[0#?]", found[0].partition("E")[0].partition(".")[2]))
        number = f"{float(value):.{places}E}"
    else:
        scaled = value.scaleb(2 * mask.count("%") - 3 * len(re.findall(r",(?=,*(?:\.|$))", found[0])))
        number = _digits(scaled, found[0], texts[found.start() : found.end()])
    after = "".join(texts[found.end() :])
    return "".join(texts[: found.start()]) + number + after.removeprefix(".")


def _fraction(value: Decimal, below: str, is_mixed: bool) -> str:
    """`7 1/2` is written 7.5, or it would be read as two values."""
    if below[0] in "0#?":
        near = Fraction(value).limit_denominator(10 ** len(below) - 1)
    else:
        near = Fraction(round(value * int(below)), int(below))
    return general(round(float(near), 6)) if is_mixed and not 0 < near < 1 else f"{near.numerator}/{near.denominator}"


def _digits(value: Decimal, mask: str, texts: Sequence[str]) -> str:
    point = mask.index(".") if "." in mask else len(mask)
    decimals = re.findall(r"[0#?]", mask[point:])
    rounded = value.quantize(Decimal(1).scaleb(-len(decimals)), ROUND_HALF_UP, _EXACT)
    whole, _, part = f"{rounded:f}".partition(".")
    part = part.rstrip("0").ljust(decimals.count("0"), "0")
    digits, pieces = whole.lstrip("0") or "0" * bool(part), []
    for kind, own in reversed(list(zip(mask[:point], texts, strict=False))):
        if kind in "0#?":
            pieces.append(digits[-1:] or "0" * (kind == "0"))
            digits = digits[:-1]
        elif kind != ",":
            pieces.append(own)
    return digits + "".join(reversed(pieces)) + f".{part}" * bool(part)

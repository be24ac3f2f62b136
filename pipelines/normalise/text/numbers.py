"""Numbers as catalogues print them."""

import re
from dataclasses import dataclass
from functools import lru_cache

_NUMBER = re.compile(
    r"""\(?(?P<sign>-)?(?P<digits>\d[\d.,]{0,24}?|\.\d{1,4})[.,]?\)?
    (?:(?:[x×]10\^|e(?=[+-]))(?P<exponent>[+-]?0?\d)|[x×](?P<outputs>[2-4]))?
    (?P<percent>%)?(?:\*+\)?|\^\w\)?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_PLAIN = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+,\d+|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2},\d{3}")
_POINTED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_SPACED = re.compile(r"[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?")
_LOOKALIKES = str.maketrans("OoIl", "0011")


@dataclass(frozen=True, slots=True)
class Number:
    printed: str
    value: float  # with an ambiguous comma read as a decimal one
    step: float  # one unit of the last printed digit
    ambiguous: bool = False  # `1,262` may be 1.262 or 1262
    percent: bool = False
    outputs: int = 1  # `120X2`: 120 on each of two shafts

    @property
    def may_be_thousands(self) -> bool:
        """`1.600` is a decimal unless something shows otherwise."""
        return self.ambiguous or bool(_POINTED.fullmatch(self.printed))


@lru_cache(maxsize=65536)
def parse_number(text: str) -> Number | None:
    """One number, with any brackets, stray point or footnote mark around it; else None."""
    if _PLAIN.fullmatch(text):  # most numbers, without the steps below
        return Number(text, float(text), 10.0 ** -len(text.partition(".")[2]))
    match = _NUMBER.fullmatch(text.replace(" ", "") if _SPACED.fullmatch(text) else text)
    if not match:
        return None
    digits = match["digits"]
    ambiguous = bool(_EITHER_WAY.fullmatch(digits)) and not match["exponent"]
    if _GROUPED.fullmatch(digits) and not _EITHER_WAY.fullmatch(digits):
        digits = digits.replace(",", "")
    elif _GROUPED_BY_POINTS.fullmatch(digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if digits.count(".") > 1:
        return None
    exponent = int(match["exponent"] or 0)
    return Number(
        printed=text,
        value=float(f"{match['sign'] or ''}{digits}e{exponent}"),
        step=10.0 ** (exponent - len(digits.partition(".")[2])),
        ambiguous=ambiguous,
        percent=bool(match["percent"]),
        outputs=int(match["outputs"] or 1),
    )


def as_digits(text: str) -> str:
    """`1O5` as `105`: letters that a converter took for digits."""
    return text.translate(_LOOKALIKES)


def tidy(value: float) -> float:
    """Drops the binary noise of a unit conversion: 3.148 kN·m is 3148, not 3148.0000000000005."""
    return float(f"{value:.12g}")

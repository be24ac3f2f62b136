"""Finds the value that a typist most likely meant: one slip from the print, and near the estimate."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median_high

from pipelines.normalise.text.numbers import parse_number, tidy

DIGITS = "0123456789"
# Digits that text recognition confuses.
LOOKALIKES = {frozenset(pair) for pair in ("38", "17", "56", "68", "08", "06", "09", "89")}
# Each kind of slip is taken as equally likely, and a stray digit as a quarter of that.
STRAY = 0.25
# A slip must land within this many spreads of the estimate, and never further than WIDEST.
NEAR, WIDEST = 3.0, 0.15
# Little but a slip explains a gross error, so there it may land this share of the error away, up to this far.
OF_THE_ERROR, IF_GROSS = 0.1, 0.06
# Witnesses share cells, so their combined spread is too narrow by about this much.
SPREAD_FACTOR, FINEST = 1.5, 0.008
# The chance that a number drops a last zero which all those around it print.
SHORTER = 0.5
# What rounding leaves open of a value that was calculated.
EXACT = 0.002


@dataclass(frozen=True)
class Suggestion:
    value: float
    slip: str | None = None  # None for an estimate
    lookalike: bool = False


def _originals(text: str) -> Iterator[tuple[str, str, float]]:
    """Each text that one slip turns into this one, the slip, and how likely that slip is."""
    length = max(1, sum(char in DIGITS for char in text))
    for at in range(len(text) + 1):
        for digit in DIGITS:
            yield text[:at] + digit + text[at:], "dropped", 1 / (length + 1)
    for at, char in enumerate(text):
        if char not in DIGITS:
            continue
        doubled = text[at + 1 : at + 2] == char
        yield (
            text[:at] + text[at + 1 :],
            "doubled" if doubled else "stray",
            (1 if doubled else STRAY / 10) / length,
        )
        for digit in DIGITS.replace(char, ""):
            yield (
                text[:at] + digit + text[at + 1 :],
                "misread",
                (3 if {char, digit} in LOOKALIKES else 1) / 12 / length,
            )
        after = next((i for i in range(at + 1, len(text)) if text[i] in DIGITS), None)
        if after is not None and text[after] != char:
            yield (
                text[:at] + text[after] + text[at + 1 : after] + char + text[after + 1 :],
                "swapped",
                1 / length,
            )
    bare = "".join(char for char in text if char in DIGITS)
    for at in range(1, len(bare) + 1):
        yield f"{bare[:at]}.{bare[at:]}".rstrip("."), "point", 0.5
    yield from ((shifted, "point", 0.25) for shifted in (f"0.{bare}", f"0.0{bare}", f"{bare}0", f"{bare}00"))


def _bare(printed: str) -> str:
    return "".join(char for char in printed if char in DIGITS + ".,").strip(".,")


def _slips_near(
    printed: str, value: float, scale: float, estimate: float, spread: float, steps: Sequence[float]
) -> dict[Suggestion, float]:
    """The values near the estimate that one slip turns into the print, each with its odds."""
    spread = math.hypot(SPREAD_FACTOR * spread, FINEST) if spread else EXACT
    text = _bare(printed)
    error = abs(math.log(value / estimate))  # a slip must explain at least half of it
    reach = max(min(NEAR * spread, WIDEST), min(OF_THE_ERROR * error, IF_GROSS))
    finest, usual = (min(steps), median_high(steps)) if steps else (0.0, math.inf)
    odds: dict[Suggestion, float] = defaultdict(float)
    for original, slip, likelihood in _originals(text):
        number = parse_number(original)
        if number is None or (original[0] == "0" and original[1:2].isdigit()):
            continue
        for factor in (1, 1000) if number.ambiguous else (1,):
            meant, step = tidy(number.value * factor * scale), number.step * factor * scale
            miss = abs(math.log(meant / estimate)) if meant > 0 else math.inf
            if step > finest / 2 and miss <= min(reach + step / estimate / 2, error / 2):
                # A number with one more digit is one of ten times as many that could have been printed.
                prior = likelihood * min(step, usual) / meant * (SHORTER if step > 2 * max(steps, default=step) else 1)
                changed = {char for pair in zip(text, original, strict=False) if len(set(pair)) > 1 for char in pair}
                candidate = Suggestion(meant, slip, slip == "misread" and changed in LOOKALIKES)
                odds[candidate] += prior * (1 + (miss / spread) ** 2 / 4) ** -2.5
    return odds


def chance_of_a_slip(printed: str, scale: float, estimate: float, spread: float) -> float:
    """That a typist who meant a value so near the estimate printed this."""
    text = _bare(printed)
    originals = ((parse_number(original), likelihood) for original, _, likelihood in _originals(text))
    own = parse_number(text)
    return sum(
        likelihood * math.exp(-((math.log(number.value * scale / estimate) / spread) ** 2) / 2)
        for number, likelihood in originals
        if own and number and number.value > 0 and number.step == own.step
    )


def suggest(
    printed: str, value: float, scale: float, estimate: float, spread: float, steps: Sequence[float] = ()
) -> Suggestion:
    """`estimate` is in the quantity's unit, `spread` is its relative uncertainty, `scale` converts the print.

    `steps` are the last digits to which the cells around it are printed: the meant value has no more decimals.
    """
    odds = _slips_near(printed, value, scale, estimate, spread, steps)
    if not odds:
        return estimated(estimate, scale)

    def support(candidate: Suggestion) -> float:
        """Candidates that all but agree back each other, and the likeliest of them is named."""
        return odds[candidate] + sum(w for other, w in odds.items() if abs(other.value / candidate.value - 1) < 0.02)

    return max(odds, key=support)


def slips_behind(digits: str) -> dict[float, tuple[str, float]]:
    """Each number that one slip turns into these digits, with the likeliest such slip and its chance."""
    numbers = (found for found in _originals(digits) if re.fullmatch(r"\d+(\.\d+)?", found[0]))
    meant = (found for found in numbers if float(found[0]) not in (0, float(digits)))
    return {float(text): (slip, chance) for text, slip, chance in sorted(meant, key=lambda found: found[2])}


def is_one_slip(printed: str, meant: float) -> str | None:
    """The slip that turns `meant` into this print, if one does."""
    text = "".join(char for char in printed.replace(",", ".") if char in DIGITS + ".").strip(".")
    numbers = ((parse_number(original), slip) for original, slip, _ in _originals(text))
    return next((slip for number, slip in numbers if number and number.value == meant), None)


def estimated(value: float, scale: float) -> Suggestion:
    """Rounded as its table would print it."""
    return Suggestion(tidy(rounded(value / scale) * scale))


def rounded(estimate: float) -> float:
    """An estimate is good to three digits at best."""
    return float(f"{estimate:.3g}")

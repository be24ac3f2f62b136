"""Spells out a typesetter's shorthand: ditto marks, ratios as fractions, units inside cells, lists and ranges."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.tokens import Form, Row, Token, retexted

# Headings stand within this many rows of the top.
HEADER_ROWS = 5

_NUMBER = r"(?:\d{1,3}(?: \d{3})+(?!\d)|\d[\d.,]*\d|\d|\.\d+)"
_DITTO = re.compile(r"-?\s?(?:[\"”“„〃»]|′′|'')\s?-?|同上|ditto|то же", re.IGNORECASE)
_RATIO = re.compile(
    rf"\(?(?:[iu]\s?=\s?)?(?:1\s?[:/]\s?({_NUMBER})|({_NUMBER})\s?[:/]\s?1)\)?\s?\*?|[iu]\s?=\s?({_NUMBER})"
)
_GEAR_TRAIN = re.compile(rf"\d?[A-Z]{{1,3}} ({_NUMBER})")
_BOUND = re.compile(r"(?:[≥>≤<≈~≦≧]=?|(?:max|up to|approx|ca|до|не более|не менее|约)\.?)\s?(?=[\d.])", re.IGNORECASE)
_RANGE = re.compile(rf"(?:i\s?=\s?)?(?:1[:/])?{_NUMBER}\s?(?:[-–—~〜÷…]\.*|\.{{2,3}}|to)\s?(?:1[:/])?{_NUMBER}(?::1)?")
_LIST_MARK = re.compile(r"\s?[;、/]\s?|,\s|,(?=\d+,\d+,)")
_LEADING = re.compile(rf"({_NUMBER}(?:\s?[x×]\s?10\^[-+]?\d|[eE][-+]\d+)?)\s?(.*)")
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


def spelt_out(rows: Sequence[Row], stacked: int, ledger: Ledger) -> list[Row]:
    """`stacked` is the most quantities that one heading names."""
    kept = []
    for depth, row in enumerate(rows):
        if "total" in row[0].label.words and not row[0].label.senses and not row[0].label.unknown and row[-1].is_value:
            ledger.reject_numeric(row, "not_a_rating")
        elif depth < HEADER_ROWS and depth and _numbers_the_columns(row):
            ledger.use_as_keys(row)
        elif row := _without_repeats(_without_numerals(row) if depth < HEADER_ROWS else row):
            kept.append(row)
    kept[:HEADER_ROWS] = map(_with_words_whole, kept[:HEADER_ROWS])
    kept = _without_gear_trains(_without_dittos(kept))
    return [
        tuple(_figure(t, stacked, bool(row[0].label.quantities)) if _may_be_figure(t) else t for t in row)
        for row in kept
    ]


def _numbers_the_columns(row: Row) -> bool:
    return len(row) > 3 and [token.text for token in row] == [str(token.col + 1) for token in row] and row[0].col == 0


def _without_numerals(row: Row) -> Row:
    """I, II, III only number the columns."""
    texts = [token.text for token in row]
    start = texts.index("I") if "III" in texts and "I" in texts else len(row)
    return row[:start] if texts[start:] == _ROMAN[: len(row) - start] else row


def _with_words_whole(row: Row) -> Row:
    """A Chinese heading is often spaced out so widely that its characters stand in two columns."""
    for at, (one, other) in enumerate(pairwise(row)):
        is_spaced = all(
            len(token.text) == 1 and token.text > "\u4e00" and not token.label.words for token in (one, other)
        )
        if is_spaced and (whole := retexted(one, one.text + other.text)).label.terms:
            return (*row[:at], replace(whole, across=other.col + other.across - one.col), *row[at + 2 :])
    return row


def _without_repeats(row: Row) -> Row:
    """A banner or a footnote that a converter wrote into each of its columns stands once."""
    is_repeated = len(row) > 2 and len({token.text for token in row}) == 1 and row[0].is_text and row[0].col == 0
    return row[:1] if is_repeated and row[0].text else row


def _without_dittos(rows: Sequence[Row]) -> list[Row]:
    above: dict[int, str] = {}
    plain = []
    for row in rows:
        row = tuple(
            retexted(t, above[t.col]) if not t.parts and t.col in above and _DITTO.fullmatch(t.text) else t for t in row
        )
        above |= {token.col: token.text for token in row}
        plain.append(row)
    return plain


def _without_gear_trains(rows: list[Row]) -> list[Row]:
    """Under a heading of ratios, `V 25` is a kind of gearing and its ratio, and no model."""
    headings = [token for row in rows[:HEADER_ROWS] for token in row if token.label.keys]
    ratios = {token.col for token in headings if token.label.keys == {"ratio"}}
    sizes = {token.col for token in headings if "size" in token.label.keys}
    columns = ratios - sizes if sizes else set()
    if not columns:
        return rows

    def bare(token: Token) -> Token:
        match = _GEAR_TRAIN.fullmatch(token.text) if token.col in columns and not token.label.senses else None
        return retexted(token, match[1]) if match else token

    # Models side by side are a row of sizes.
    return [row if sum(bool(_GEAR_TRAIN.fullmatch(t.text)) for t in row) > 1 else tuple(map(bare, row)) for row in rows]


def _may_be_figure(token: Token) -> bool:
    has_digit = token.is_text and not token.given and any(map(str.isdigit, token.text[:12]))
    return has_digit and not token.vocabulary.units.whole(token.text)


def _figure(token: Token, stacked: int, is_rating: bool) -> Token:
    """The token with the numbers that its text holds, or as it is. Only in a rating's row is 42N no size."""

    def holding(pieces: Sequence[str], form: Form, rest: str = "") -> Token | None:
        numbers = tuple(parse_number(re.sub(r"\s?([x×])\s?", r"\1", piece)) for piece in pieces)
        unit = token.vocabulary.units.whole(re.split(r",\s|\s\(|\((?=\d)|\s(?:at|@)", rest)[0]) if rest else None
        is_size = rest.isupper() and len(rest) == 1 and " " not in text and not is_rating
        is_whole = all(numbers) and (not rest or (unit and not is_size))
        return replace(token, parts=numbers, form=form, unit=unit) if is_whole else None

    bound = _BOUND.match(token.text)
    text = token.text[bound.end() if bound else 0 :]
    if ratio := _RATIO.fullmatch(text):
        return holding([ratio[ratio.lastindex or 0]], "ratio") or token
    if re.fullmatch(r"(?:\d+(?:[.,]\d+)?:1(?: |$)){2,}", text):
        return holding([piece.removesuffix(":1") for piece in text.split()], "list") or token
    if span := _RANGE.match(text):
        rest = text[span.end() :].strip()
        return holding([], "range", rest) or token
    pieces = _LIST_MARK.split(re.sub(r"\b1[:/](?=\d\d?\b[^/])|(?<=\d):1\b", "", text + " ").strip())
    if len(pieces) > 1 and (listed := holding(pieces, "" if len(pieces) == stacked and "/" in text else "list")):
        return listed
    if (pair := re.fullmatch(rf"({_NUMBER})\s?[({{\[]({_NUMBER})[)}}\]]", text)) and stacked == 2:
        return holding([pair[1], pair[2]], "") or token
    if leading := _LEADING.fullmatch(text):
        return holding([leading[1]], "bound" if bound and bound[0][0] not in "~≈" else "", leading[2]) or token
    return token

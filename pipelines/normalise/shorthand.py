"""Spells out a typesetter's shorthand: ditto marks, ratios as fractions, units inside cells, pairs with a slash."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from pipelines.normalise.numbers import parse_number
from pipelines.normalise.reading import Ledger
from pipelines.normalise.tokens import Row, Token, label_of, retexted
from pipelines.normalise.vocabulary import Label, read_label, vocabulary

# Headings stand within this many rows of the top.
HEADER_ROWS = 4

_NUMBER = r"\d[\d.,]*|\.\d+"
_DITTO = re.compile(r"-?\s?(?:[\"”“„〃»]|′′|'')\s?-?|同上|ditto|то же", re.IGNORECASE)
_RATIO = re.compile(rf"1\s?[:/]\s?({_NUMBER})|({_NUMBER})\s?[:/]\s?1|i\s?=\s?({_NUMBER})")
_GEAR_TRAIN = re.compile(rf"\d?[A-Z]{{1,3}} ({_NUMBER})")
_PAIR = re.compile(rf"({_NUMBER})\s?/\s?({_NUMBER})")
_WITH_UNIT = re.compile(rf"((?:\d{{1,3}} (?=\d{{3}}))*(?:{_NUMBER}))\s?(\D.*|1/min)")
_AT_LEAST = re.compile(rf"[≥>≈]\s?((?:{_NUMBER})\s?%?)")
_LIST = re.compile(
    rf"(?:(?:{_NUMBER})(?:\s?[;、]|,\s)\s?){{2,}}(?:{_NUMBER})|(?:{_NUMBER})\s?[-~–…]\.*\s?(?:{_NUMBER})"
)
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


def spell_out(rows: Sequence[Row], stacked: int, ledger: Ledger) -> list[Row]:
    """`stacked` is the most quantities that one heading names."""
    kept = []
    for depth, row in enumerate(rows):
        if _lists_ratios(row) or _lists_motors(row) or (row[0].label.words == ("total",) and row[-1].is_value):
            ledger.reject_numeric(row, "not_a_rating")
        elif row := _units_alone(_without_numerals(row)) if depth < HEADER_ROWS else row:
            kept.append(row)
    kept = _without_gear_trains(_without_dittos(kept))
    kept = _rewritten(kept, _plain_ratio, lambda label: "ratio" in label.keys, may_be_axis=True)
    kept = _rewritten(kept, _apart_from_unit, lambda label: bool(label.quantities or label.keys & {"n1", "n2"}))
    kept = _rewritten(kept, _least_value, lambda label: label.quantities == ("efficiency",))
    return [tuple(_as_stack(token) for token in row) for row in kept] if stacked == 2 else kept


def _lists_ratios(row: Row) -> bool:
    """A data sheet lists the ratios on offer under each size. Its ratings hold for all of them."""
    cells = [token for token in row[1:] if token.text[0].isdigit()]
    is_listed = len(cells) >= max(len(row) - 2, 1) and all(_LIST.fullmatch(token.text) for token in cells)
    lists = any(re.search("[;、]|, ", token.text) for token in cells) or len({t.text for t in cells}) < len(cells)
    return is_listed and lists and row[0].label.keys == {"ratio"} and not row[0].label.quantities


def _lists_motors(row: Row) -> bool:
    """A row of motor frames, such as 80B5, would pass for headings."""
    is_coded = len(row) > 2 and all(re.search(r"\d", t.text) and t.label == Label() for t in row[1:])
    return is_coded and "motor" in row[0].label.words and not row[0].label.quantities


def _without_numerals(row: Row) -> Row:
    """I, II, III only number the columns."""
    texts = [token.text for token in row]
    start = texts.index("I") if "III" in texts and "I" in texts else len(row)
    return row[:start] if texts[start:] == _ROMAN[: len(row) - start] else row


def _units_alone(row: Row) -> Row:
    """In a row of units, a dash is no missing value."""
    units = tuple(token for token in row if not token.is_value)
    is_units = all(token.label.units and not token.label.words and not token.label.symbols for token in units)
    return units if len(units) > 1 and is_units and not any(any(token.parts) for token in row) else row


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
        match = _GEAR_TRAIN.fullmatch(token.text) if token.col in columns and token.label == Label() else None
        return retexted(token, match[1]) if match else token

    # Models side by side are a row of sizes.
    return [row if sum(bool(_GEAR_TRAIN.fullmatch(t.text)) for t in row) > 1 else tuple(map(bare, row)) for row in rows]


def _rewritten(
    rows: list[Row], rewrite: Callable[[Token], Token | None], fits: Callable[[Label], bool], may_be_axis: bool = False
) -> list[Row]:
    """Rewrites the cells that form a column under a fitting heading, a row beside one, or an axis under one."""
    new = {token: other for row in rows if row[1:] for token in row if not token.parts and (other := rewrite(token))}
    if not new:
        return rows
    top = [token for row in rows[:HEADER_ROWS] for token in row if token not in new]
    counts = Counter(token.col for token in new)
    columns = {col for col, count in counts.items() if count > 1 and fits(label_of(t for t in top if t.col == col))}
    done = []
    for depth, row in enumerate(rows):
        own = [token for token in row if token in new]
        beside = label_of(token for token in row if own and token.col < own[0].col)
        over = label_of(t for t in rows[depth - 1] if own and 0 < depth < HEADER_ROWS and t.col == own[0].col)
        whole = fits(beside) or (len(own) > 1 and may_be_axis and fits(over))
        done.append(tuple(new[t] if t in new and (whole or t.col in columns) else t for t in row))
    return done


def _plain_ratio(token: Token) -> Token | None:
    match = _RATIO.fullmatch(token.text)
    return retexted(token, match[match.lastindex or 0]) if match else None


def _apart_from_unit(token: Token) -> Token | None:
    match = _WITH_UNIT.fullmatch(token.text)
    if not match or not parse_number(match[1]) or not (units := read_label(f"({match[2]})").units):
        return None
    is_unit = vocabulary().unit_pattern.sub("", f"({match[2]})") == "()"
    return replace(retexted(token, match[1].replace(" ", "")), unit=units[0]) if is_unit else None


def _least_value(token: Token) -> Token | None:
    return retexted(token, match[1]) if (match := _AT_LEAST.fullmatch(token.text)) else None


def _as_stack(token: Token) -> Token:
    match = None if token.parts else _PAIR.fullmatch(token.text)
    return retexted(token, f"{match[1]} {match[2]}") if match else token

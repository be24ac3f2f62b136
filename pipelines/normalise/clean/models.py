"""Leaves a model in one cell, and alone in its column."""

import re
from collections import defaultdict
from collections.abc import Sequence

from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.tokens import Row, Token, retexted

_TYPES = re.compile(r"[A-ZА-Я]{1,5}(?: [A-ZА-Я]{1,5})*")
_SIZES = re.compile(r"\d{2,4}[A-Z]?(?: \d{2,4}[A-Z]?)*")
_WEIGHT = re.compile(r"(?:[^\d]{1,12}\s)?\d[\d.,]*\s?(?:kg|кг|lbs?)\.?|\[?kg\]?\.?\s?\d[\d.,]*", re.IGNORECASE)


def with_codes_joined(rows: Sequence[Row], ledger: Ledger) -> list[Row]:
    """A gearmotor list may set type and size in columns of their own, `R | 87`, with no heading over the second."""
    columns: dict[int, list[Token]] = defaultdict(list)
    for token in (token for row in rows for token in row):
        columns[token.col].append(token)

    def is_pair(col: int) -> bool:
        sizes = columns.get(col + 1, [])
        lines = {own.cell.line for own in sizes}
        types = [token for token in columns[col] if token.cell.line in lines]
        others = [token for token in columns[col] if token.cell.line not in lines]
        return (
            len(types) == len(sizes) > 0
            and all(token.label.senses == ("size",) for token in others)
            and all(_TYPES.fullmatch(token.text) and not token.label.terms for token in types)
            and all(_SIZES.fullmatch(token.text) for token in sizes)
            and all(len(one.text.split()) == len(other.text.split()) for one, other in zip(types, sizes, strict=True))
        )

    has_speeds = any("n2" in token.label.keys for row in rows[:4] for token in row)
    if not has_speeds or (col := next(filter(is_pair, sorted(columns)), None)) is None:
        return list(rows)
    ledger.use_as_keys(columns[col + 1])
    sizes = {token.cell.line: token.text.split() for token in columns[col + 1]}

    def joined(token: Token) -> Token:
        own = sizes.get(token.cell.line) if token.col == col else None
        return retexted(token, ", ".join(map(" ".join, zip(token.text.split(), own, strict=True)))) if own else token

    return [tuple(joined(token) for token in row if token.col != col + 1) for row in rows]


def without_asides(rows: Sequence[Row], ledger: Ledger) -> list[Row]:
    """A model's block often gives its stages and its weight on the lines under its name. They head no row."""
    first = [row[0] for row in rows if row[0].col == 0 and len(row) > 3 and row[1].is_figure]
    if len(first) * 2 > len(rows):
        return list(rows)
    asides = [token for token in first if _WEIGHT.fullmatch(token.text) or _only_counts_stages(token)]
    if not any(token not in asides and re.search(r"\d", token.text) for token in first):
        return list(rows)
    ledger.reject_numeric(asides, "not_a_rating")
    return [row[1:] if row[0] in asides else row for row in rows]


def _only_counts_stages(token: Token) -> bool:
    label = token.label
    return label.cases.keys() == {"stages"} and not label.terms and not re.search(r"\d\d", token.text)

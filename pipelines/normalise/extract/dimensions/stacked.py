"""Parts the tables that stand one under another in a single grid."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from pipelines.normalise.extract.dimensions.headings import is_lettered
from pipelines.normalise.extract.dimensions.measures import names_a_diameter
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.tokens import Row, Token

# Fewer letters in a row may be threads or codes among its values.
FEWEST_LETTERS = 3
_HEADED_VALUE = re.compile(r"(?P<heading>\D.*?)\s(?P<value>[\dM]\S*(?<!\))(?:\s[A-Za-z]{1,2}\d{1,2})?)")


def stacked_tables(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """A row of letters under rows of numbers starts a table, with the rows of words just above it."""
    table: list[Row] = []
    for row in chain.from_iterable(map(_unfused, rows)):
        if _is_header(row):
            end = max((at + 1 for at, above in enumerate(table) if sum(t.is_numeric for t in above) > 1), default=0)
            if end:
                yield table[:end]
                table = table[end:]
        table.append(row)
    if table:
        yield table


def _is_header(row: Row) -> bool:
    letters = {token.text for token in row if is_lettered(token) and not names_a_diameter(token)}
    is_mostly_letters = sum(map(is_lettered, row)) * 2 > len(row)
    return len(letters) >= FEWEST_LETTERS and is_mostly_letters and not any(any(token.parts) for token in row)


def _unfused(row: Row) -> list[Row]:
    """`a 540` is a heading and its first value, where the whole row is like that."""
    found = [(token, match) for token in row if (match := _HEADED_VALUE.fullmatch(token.text))]
    if len(found) < len(row):
        return [row]
    header = tuple(replace(token, text=match["heading"], parts=()) for token, match in found)
    values = tuple(_value(token, match["value"]) for token, match in found)
    return [header, values] if _is_header(header) else [row]


def _value(token: Token, text: str) -> Token:
    number = parse_number(text)
    return replace(token, text=text, parts=(number,) if number else ())

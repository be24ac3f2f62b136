"""A table's filled cells, each read as numbers or as a label."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from pipelines.normalise.numbers import Number, parse_number
from pipelines.normalise.vocabulary import Label, read_label
from pipelines.read.markup import plain
from pipelines.read.table import Cell, Table

_NO_LABEL = Label()
_DASH = re.compile(r"[-–—―/]{1,3}|n/?a", re.IGNORECASE)
# Anything that starts as a number and holds no word: 12, 2.5 113, 32k6, 20~50, ≥0.5.
_NUMERIC = re.compile(r"[-(<>≤≥~±Φφø∅\s]*\d(?!.*(?:[^\W\d_]{3}|[\u4e00-\u9fff]))")


@dataclass(frozen=True, slots=True, eq=False)
class Token:
    cell: Cell
    text: str  # without markup
    col: int  # from 0, within its panel
    parts: tuple[Number | None, ...]  # the numbers stacked in the cell, None for a dash; empty for text
    unit: str | None = None  # printed in the cell itself

    @property
    def number(self) -> Number | None:
        """The cell's number, if it holds just one."""
        if len(self.parts) == 1:
            return self.parts[0]
        return parse_number(self.text) if self.parts else None

    @property
    def is_value(self) -> bool:
        """Holds numbers, or dashes in their place."""
        return bool(self.parts)

    @property
    def is_numeric(self) -> bool:
        """Counts in the cell accounting."""
        return any(self.parts) or bool(_NUMERIC.match(self.text))

    @property
    def label(self) -> Label:
        return _NO_LABEL if self.parts else read_label(self.text)


Row = tuple[Token, ...]


@lru_cache(maxsize=65536)
def _parts(text: str) -> tuple[Number | None, ...]:
    pieces = re.sub(r"\s+(?=[%^*])|\s*([x×])\s*", r"\1", text).split()
    parts = [parse_number(piece) for piece in pieces]
    if any(part is None and not _DASH.fullmatch(piece) for part, piece in zip(parts, pieces, strict=True)):
        return ()
    is_range = len(parts) == 3 and parts[0] and parts[2] and not parts[1]
    return () if is_range else tuple(parts)


def retexted(token: Token, text: str, col: int | None = None) -> Token:
    """A part of the cell, or its text in a plainer form."""
    return Token(token.cell, text, token.col if col is None else col, _parts(text))


def tokenise(table: Table) -> list[Row]:
    """The table's rows without their blank cells, and without blank rows."""
    left = min((cell.col for row in table.rows for cell in row if cell.text), default=1)
    rows = (
        tuple(Token(cell, text, cell.col - left, _parts(text)) for cell in row if (text := plain(cell.text)))
        for row in table.rows
    )
    return [row for row in rows if row]


def label_of(tokens: Iterable[Token]) -> Label:
    return sum((token.label for token in tokens if not token.parts), _NO_LABEL)


def key_value(token: Token, thousands: bool = False) -> float | None:
    """The token as a ratio or a speed. `1,250` is read as thousands where the caller says so."""
    number = token.number
    if number is None:
        return None
    return round(number.value * 1000) if thousands and number.may_be_thousands else number.value

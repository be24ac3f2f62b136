"""A table's filled cells, each read as numbers or as a label."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from pipelines.normalise.text.headings import read_heading
from pipelines.normalise.text.meaning import NOTHING, Heading
from pipelines.normalise.text.numbers import Number, parse_number
from pipelines.normalise.text.units import Unit
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.markup import plain
from pipelines.read.table import Cell, Table

_DASH = re.compile(r"[-–—―－/]{1,3}|n/?a", re.IGNORECASE)
_LOOSE_SIGN = re.compile(r"\s+(?=[%^*])|\s*([x×])\s*")
# Anything that starts as a number and holds no word: 12, 2.5 113, 32k6, 20~50, ≥0.5.
_NUMERIC = re.compile(r"[-(<>≤≥~±Φφø∅\s]*\d(?!.*(?:[^\W\d_]{3}|[\u4e00-\u9fff]))")

Form = Literal["", "ratio", "bound", "list", "range"]  # 20:1; ≤7; 3, 4, 5; 14-40


@dataclass(frozen=True, slots=True, eq=False)
class Token:
    cell: Cell
    text: str  # without markup
    col: int  # from 0, within its panel
    parts: tuple[Number | None, ...]  # the numbers stacked in the cell, None for a dash; empty for text
    vocabulary: Vocabulary
    unit: Unit | None = None  # printed in the cell itself
    form: Form = ""
    across: int = 1  # the columns and rows that it spans
    down: int = 1
    given: Heading | None = None  # what a recipe or the physics says it is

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
    def is_figure(self) -> bool:
        """Holds numbers, or a range of them."""
        return any(self.parts) or self.form == "range"

    @property
    def is_text(self) -> bool:
        return not self.parts and not self.form

    @property
    def is_numeric(self) -> bool:
        """Counts in the cell accounting."""
        return any(self.parts) or bool(_NUMERIC.match(self.text))

    @property
    def label(self) -> Heading:
        return self.given or (read_heading(self.text, self.vocabulary) if self.is_text else NOTHING)


Row = tuple[Token, ...]


@lru_cache(maxsize=65536)
def _parts(text: str) -> tuple[Number | None, ...]:
    if " " not in text and (number := parse_number(text)):
        return (number,)
    pieces = _LOOSE_SIGN.sub(r"\1", text).split()
    parts = [parse_number(piece) for piece in pieces]
    if any(part is None and not _DASH.fullmatch(piece) for part, piece in zip(parts, pieces, strict=True)):
        return ()
    is_range = len(parts) >= 3 and parts[0] and parts[2] and not parts[1]
    return () if is_range and (len(parts) == 3 or pieces[1] == "/") else tuple(parts)


def retexted(token: Token, text: str, col: int | None = None) -> Token:
    """A part of the cell, or its text in a plainer form."""
    return replace(token, text=text, col=token.col if col is None else col, parts=_parts(text), form="", unit=None)


def tokenise(table: Table, vocabulary: Vocabulary) -> list[Row]:
    """The table's rows without their blank cells, and without blank rows."""
    left = min((cell.col for row in table.rows for cell in row if cell.text), default=1)
    rows = (
        tuple(
            Token(cell, text, cell.col - left, _parts(text), vocabulary, across=cell.cols, down=cell.rows)
            for cell in row
            if (text := plain(cell.text))
        )
        for row in table.rows
    )
    return [row for row in rows if row]


def label_of(tokens: Iterable[Token]) -> Heading:
    """The labels as one heading, the first being the nearest."""
    return sum((token.label for token in tokens if not token.parts), NOTHING)


def joined_label(tokens: Iterable[Token]) -> Heading:
    """The labels as one text, as when a heading wraps over several cells."""
    own = [token for token in tokens if token.is_text]
    if len(own) < 2 or any(token.given for token in own):
        return label_of(own)
    whole = read_heading(" ".join(dict.fromkeys(token.text for token in own)), own[0].vocabulary)
    alone = [unit for token in own for unit in token.label.units if unit not in whole.units]
    return replace(whole, units=(*whole.units, *alone)) if alone else whole


def key_value(token: Token, thousands: bool = False) -> float | None:
    """The token as a ratio or a speed. `1,250` is read as thousands where the caller says so."""
    number = token.number
    if number is None:
        return None
    return round(number.value * 1000) if thousands and number.may_be_thousands else number.value


def width_of(rows: Iterable[Row]) -> int:
    return max((row[-1].col for row in rows if row), default=-1) + 1

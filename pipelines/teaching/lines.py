"""The rows, columns and headings of a table that a user can point at, and how a recipe finds each again."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pipelines.normalise.clean.located import banners_in, headings_in
from pipelines.normalise.clean.worded import suffix_of
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token, width_of
from pipelines.recipes.hints import Hint, Named
from pipelines.recipes.line_names import LineName, spelling

# A row of headings may stand this far down, under rows of speeds and ratios.
DEEPEST_HEADER = 4
# A heading with such a number in it states a speed or a model, and so differs between tables that are alike.
_STATES_A_KEY = re.compile(r"\d\d")


@dataclass(frozen=True)
class Line:
    way: str  # row or column
    places: range  # from 0; a merged heading covers several
    name: LineName | None = None  # if a heading leads to it
    headings: Row = ()  # all that stand over it or before it
    own: Token | None = None  # the one that it is named by
    twins: int = 1  # how many cells print that one

    @property
    def id(self) -> str:
        """For a page's form. It holds for this table alone."""
        cell = self.own and self.name and not self.name.way and self.own.cell
        return f"h{cell.line}.{cell.col}" if cell else f"{self.way[0]}{self.places[0] + 1}"

    @property
    def place(self) -> LineName:
        return LineName(way=self.way, steps=self.places)

    @property
    def is_an_axis(self) -> bool:
        """It is a row at the top that a grid's corner heads."""
        return bool(self.own and self.name and self.name.way == "row")

    def prints_unit_of(self, quantity: str) -> bool:
        return any(token.label.unit_of(quantity) for token in self.headings)

    def named_in(self, hint: Hint) -> Named | None:
        names = (self.place, self.name, replace(self.name, nth=None)) if self.name else (self.place,)
        return next((hint.lines[str(name)] for name in names if str(name) in hint.lines), None)


class Lines:
    def __init__(self, rows: Sequence[Row], names: SeriesNames) -> None:
        self.tokens, self._names, self._printed = rows, names, headings_in(rows)
        self._width = max((token.col + token.across for row in rows for token in row), default=0)
        self.top, self.banners = _first_of_body(rows), banners_in(rows)
        self.columns = [self._column(col) for col in range(width_of(rows))]
        self.rows = [self._row(at) for at in range(len(rows))]

    @cached_property
    def by_heading(self) -> dict[Token, Line]:
        """Each heading, since one that is merged over others has a meaning of its own."""
        lines = [line for line in (*self.rows, *self.columns) if line.name]
        named = {line.own: line for line in lines if line.own}
        return {token: self._named_by(token, line) for line in lines for token in line.headings} | named

    @cached_property
    def by_id(self) -> dict[str, Line]:
        return {line.id: line for line in (*self.by_heading.values(), *self.rows, *self.columns)}

    @cached_property
    def are_rows_named(self) -> bool:
        """As in a data sheet, the headings run down its side."""
        across = [line.own and not any(map(str.isdigit, line.own.text)) for line in self.columns[1:]]
        down = [bool(line.own) for line in self.rows]
        return sum(down) * 2 > len(down) and sum(map(bool, across)) * 2 <= len(across)

    @property
    def titles(self) -> list[str]:
        return [row[0].text for row in self.tokens[: self.top] if self._is_title(row)]

    @cached_property
    def doubtful_figure(self) -> str | None:
        """The first that may be a decimal or thousands, as `1.250`."""
        numbers = (part for row in self.tokens for token in row for part in token.parts if part)
        return next((number.printed for number in numbers if number.may_be_thousands), None)

    def recurs(self, line: Line) -> bool:
        """Its twins hold what it holds, for other keys: its heading comes round in turn, as P and T under each speed.

        A unit under several names, or one heading printed twice in a list, does not.
        """
        lines = [own for own in (self.rows if line.way == "row" else self.columns) if own.own]
        texts = [tuple(spelling(token.text) for token in own.headings if is_lasting(token)) for own in lines]
        twins = [at for at, own in enumerate(lines) if own.name and line.name and own.name.heading == line.name.heading]
        between = set(texts[twins[0] : twins[-1] + 1]) if twins else set()
        if len({texts[at] for at in twins}) != 1 or any(texts.count(own) < len(twins) for own in between):
            return False
        has_keys = line.own.col > 0 if line.way == "row" and line.own else self.top - len(self.titles) > 1
        return len(between) > 1 or has_keys

    def has_own_heading(self, col: int) -> bool:
        column = self.columns[col]
        return bool(column.name and not column.name.way and len(column.places) == 1)

    def along(self, line: Line) -> list[Token]:
        if line.way == "row":
            return list(self.tokens[line.places[0]])
        return [token for row in self.tokens[self.top :] for token in row if token.col in line.places]

    def suffix(self, line: Line) -> str | None:
        """The unknown words that follow its numbers, if they are the same for all."""
        found = {suffix_of(token) for token in self.along(line) if token is not line.own} - {None}
        return found.pop() if len(found) == 1 else None

    def lasting_headings(self) -> list[Token]:
        """Those that a table like it would print too."""
        lines = self.rows if self.are_rows_named else self.columns
        return [token for line in lines for token in line.headings if is_lasting(token)]

    def _is_heading(self, token: Token) -> bool:
        return token.is_text and not token.is_numeric and not self._names.codes(token.text)

    def _is_title(self, row: Row) -> bool:
        return len(row) == 1 and row[0].col == 0 and (row[0].across in (1, self._width)) and row[0].is_text

    def _over(self, col: int) -> Row:
        header = (row for row in reversed(self.tokens[: self.top]) if not self._is_title(row))
        return tuple(t for row in header for t in row if t.col <= col < t.col + t.across and self._is_heading(t))

    def _column(self, col: int) -> Line:
        line = Line("column", range(col, col + 1))
        if over := self._over(col):
            return self._named_by(self._most_telling(over), replace(line, headings=over))
        corner = [
            t for row in self.tokens[self.top : self.top + 1] for t in row if t.col == col and self._is_heading(t)
        ]
        if corner:  # its row holds keys, and it may be the heading of either
            return replace(line, name=self._from(corner[0], "column", 0), headings=tuple(corner), own=corner[0])
        others = sorted(range(self._width), key=lambda own: abs(own - col))
        if beside := next(filter(None, map(self._over, others)), None):
            near = self._most_telling(beside)
            if all(token.col != col for row in self.tokens[: self.top] if near in row for token in row):
                return replace(line, name=self._from(near, "column", col - near.col), headings=(near,))
        return line

    def _row(self, at: int) -> Line:
        line, row = Line("row", range(at, at + 1)), self.tokens[at]
        if at in self.banners:
            return replace(line, name=LineName(way="banner"))
        last = max((token.col for token in row if token.is_numeric or self._names.codes(token.text)), default=0)
        before = [token for token in reversed(row) if token.col < last and self._is_heading(token)]
        if not before and at < self.top and row[1:] and self._is_heading(row[0]):  # a data sheet's row of models
            before = [row[0]] * self._are_headings_below(at, row[0].col)
        is_corner = at == self.top and not all(self._are_headings_below(at, token.col) for token in before)
        if before and (at < self.top or is_corner):  # its heading may be a column's too
            return replace(line, name=self._from(before[0], "row", 0), headings=tuple(before), own=before[0])
        if before:
            return self._named_by(self._most_telling(before), replace(line, headings=tuple(before)))
        near = next(self._beside_an_axis(at), None)
        return replace(line, name=self._from(near[0], "row", at - near[1]), headings=near[:1]) if near else line

    def _are_headings_below(self, at: int, col: int) -> bool:
        below = [token for row in self.tokens[at + 1 :] for token in row if token.col == col]
        return sum(map(self._is_heading, below)) * 2 > len(below)

    def _beside_an_axis(self, at: int) -> Iterator[tuple[Token, int]]:
        """The headings over or under a row at the top, from which it can be counted."""
        texts = {token.col for token in self.tokens[at] if token.is_text}
        for other in sorted(range(self.top), key=lambda own: abs(own - at)) if at <= self.top else ():
            row = () if other == at or self._is_title(self.tokens[other]) else self.tokens[other]
            headings = [token for token in reversed(row) if self._is_heading(token) and token.col not in texts]
            yield from ((token, other) for token in sorted(headings, key=self._is_repeated))

    def _most_telling(self, headings: Sequence[Token]) -> Token:
        """A name before a bare unit, a line's own heading before a shared one, and else the longest."""

        def rank(token: Token) -> tuple[int, ...]:
            is_unit = bool(token.label.units) and not token.label.terms and not token.label.unknown
            is_unit |= token.text[0] in "([" and token.text[-1] in ")]"
            return is_unit, not is_lasting(token), token.across > 1, self._is_repeated(token), -len(token.text)

        return min(headings, key=rank)

    def _is_repeated(self, token: Token) -> bool:
        return len(self._printed[spelling(token.text)]) > 1

    def _named_by(self, token: Token, line: Line) -> Line:
        places = range(token.col, token.col + token.across) if line.way == "column" else line.places
        name = self._from(token, None, 0, line.way)
        twins = len({own.nth for own in self._printed[spelling(token.text)]}) if name.nth else 1
        return replace(line, places=places, name=name, own=token, twins=twins)

    def _from(self, token: Token, way: str | None, step: int, heads: str | None = None) -> LineName:
        """A header that is printed again further down has no twins for that."""
        printed = self._printed[spelling(token.text)]
        places = {own.token.col if "column" in (way, heads) else own.token for own in printed}
        nth = next(own.nth for own in printed if own.token is token) if len(places) > 1 else None
        return LineName(token.text, nth, way, range(step, step + 1))


def is_lasting(heading: Token) -> bool:
    return not _STATES_A_KEY.search(heading.text)


def _first_of_body(rows: Sequence[Row]) -> int:
    """The first row with numbers, unless a row of headings follows it closely. A grid's axis counts as body."""
    has_numbers = [any(token.is_numeric for token in row) for row in rows]
    has_numbers = has_numbers if any(has_numbers) else [any(map(suffix_of, row)) for row in rows]
    first = has_numbers.index(True) if any(has_numbers) else len(rows)
    wordy = [at for at in range(first, len(rows[:DEEPEST_HEADER])) if not has_numbers[at]]
    wordy = [at for at in wordy if rows[at][0].col > 0 or len(rows[at]) > len(rows[at - 1])]
    return wordy[-1] + 1 if wordy else first

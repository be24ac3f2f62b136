"""The frozen types that flow from step to step: a panel of a table, its candidate readings, and their context."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from pipelines.normalise.ledger import Ledger, Point, Reading, Remark
from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.meaning import KEYS, NOTHING, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token
from pipelines.recipes.hints import Hint


@dataclass(frozen=True)
class Panel:
    """A part of a table that has one header and one body, and what holds for all of it."""

    header: tuple[Row, ...]
    body: tuple[Row, ...]
    stated: Keys = field(default_factory=dict)
    titles: tuple[Heading, ...] = ()  # banners and captions, the nearest first
    noted_speed: float | None = None  # the input speed of which its notes speak
    may_slip: bool = False  # it is text, in which only tabs or bars show a cell's column
    is_continued: bool = False  # its header is that of the table above
    lent: Mapping[int, Keys] = field(default_factory=dict)  # by row: keys that a facing table prints
    notes: tuple[Remark, ...] = ()  # what repairs changed,
    rejects: tuple[Remark, ...] = ()  # what they took out,
    evidence: float = 0.0  # and how much better, in cells, they found it to fit its neighbours

    @property
    def is_on_a_page(self) -> bool:
        """Its cells' places were seen."""
        return any(token.cell.box for row in self.body[:1] for token in row)


# Besides a key's name. `plain` holds values that its row or the table names; `spare` keys that are not needed.
Role = Literal["quantity", "plain", "label", "series", "dimension", "spare", "other", "unknown"] | str


@dataclass(frozen=True)
class Column:
    col: int
    role: Role
    heading: Heading = NOTHING
    keys: Keys = field(default_factory=dict)  # those that its headings give
    labels: tuple[str, ...] = ()  # its headings' texts, from the top
    unknown: tuple[str, ...] = ()
    is_guessed: bool = False  # nothing names the key that it holds

    @property
    def is_key(self) -> bool:
        return self.role in KEYS

    @property
    def holds_values(self) -> bool:
        return self.role in ("quantity", "plain")


@dataclass(frozen=True)
class Axis:
    """A run of keys across the header."""

    tokens: Row
    label: Row  # to its left
    over: Heading
    role: str | None = None
    is_guessed: bool = False


@dataclass(frozen=True)
class Line:
    """A row of the body, with what merged cells and the rows around it give it."""

    tokens: Row
    labels: Row
    heading: Heading
    keys: Mapping[int, Token | None]  # by key column; None where its key is missing
    stated: Keys  # by its labels


@dataclass(frozen=True)
class Candidate:
    """One way to read a panel. Its ledger says what would become of each cell, and is not changed."""

    panel: Panel
    columns: tuple[Column, ...]
    axes: tuple[Axis, ...]
    lines: tuple[Line, ...]
    ledger: Ledger
    runs: Sequence[range] = ()  # the columns of each run of headings that repeat
    unheaded: int = 0  # groups of values after the last key of its axis

    @property
    def key_columns(self) -> list[Column]:
        return [column for column in self.columns if column.is_key]

    @property
    def is_grid(self) -> bool:
        return any(column.keys for column in self.columns if column.holds_values)


@dataclass(frozen=True)
class Context:
    """What is known from outside a panel."""

    names: SeriesNames
    hint: Hint
    series: str
    sisters: Mapping[Point, Sequence[Reading]] = field(default_factory=dict)  # what other tables rate
    legend: Mapping[str, Heading] = field(default_factory=dict)  # the symbols that the catalogue explains
    previous: Candidate | None = None  # the panel before it in its file, which it may continue or face
    keyed: tuple[Candidate, ...] = ()  # the panels of the last table that prints ratios down its side
    rated: Panel | None = None  # the last panel that gave readings

    def rows_above(self, panel: Panel) -> tuple[Row, ...]:
        """Those that were last read under this panel's headings."""
        return self.rated.body if self.rated and self.rated.header[:1] == panel.header[:1] != () else ()

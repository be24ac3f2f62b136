"""What the interpreter makes of a table: readings, rejects, and notes on what it repaired or guessed."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.numbers import Number
from pipelines.normalise.text.tokens import Token
from pipelines.normalise.text.units import Unit
from pipelines.read.table import Cell
from pipelines.wording import Sentence, say
from schemas.conditions import join_condition

Point = tuple[str, str | None, float | None, float | None]  # series, size, ratio, and the speed that keys it


@dataclass(frozen=True, slots=True, eq=False)
class Origin:
    """The column and the kind of row that some values share."""

    heading: Heading
    col: int
    labels: tuple[str, ...]  # the texts of those headings
    unknown: tuple[str, ...]  # the words among them that might change what the values are


@dataclass(frozen=True, slots=True)
class Guess:
    """What a reading rests on that neither the document nor the physics shows."""

    code: str
    about: str


@dataclass(frozen=True, slots=True)
class Reading:
    """One number, with the keys and the quantity that its place gives it."""

    cell: Cell
    number: Number
    quantity: str
    keys: Keys
    series: str
    origin: Origin
    row: int  # of its panel's body
    unit: Unit | None = None
    cases: Mapping[str, object] = field(default_factory=dict)  # the further conditions under which it holds
    scale: float = 1.0  # from the printed number to the quantity's unit
    guess: Guess | None = None

    @property
    def value(self) -> float:
        return self.number.value * self.scale

    def key(self, role: str) -> float | None:
        key = self.keys.get(role)
        return None if key is None else float(key.value)

    @property
    def size(self) -> str:
        return str(self.keys["size"].value)

    @property
    def condition(self) -> str | None:
        return join_condition(self.cases) if self.cases else None

    @property
    def point(self) -> Point:
        keys = self.keys  # asked for so often that the calls of `key` would count
        ratio, n1 = keys.get("ratio"), keys.get("n1")
        speed = (n1 and float(n1.value)) or self.key("n2")
        return self.series, str(keys["size"].value), None if ratio is None else float(ratio.value), speed

    @property
    def identity(self) -> tuple[object, ...]:
        """Two readings that share this are one fact."""
        return *self.point, self.key("n2"), self.quantity, self.condition


@dataclass(frozen=True, slots=True)
class Entry:
    """A dimension or a factor."""

    cell: Cell
    quantity: str
    series: str
    size: str | None
    keys: Mapping[str, object]  # what tells it from the others of its series and size
    value: float | None
    printed: str
    details: Mapping[str, object]  # its other columns


@dataclass(frozen=True, slots=True)
class Remark:
    """Why a cell was rejected, or how the layout around it was repaired."""

    cell: Cell
    code: str
    sentence: Sentence
    is_typo: bool = False


@lru_cache(maxsize=256, typed=True)  # each cell of a column is rejected for the same
def _reason(cause: str, **details: Hashable) -> Sentence:
    return say(f"reject.{cause}", **details)


@dataclass
class Ledger:
    """Collects what becomes of one table's cells."""

    readings: list[Reading] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    keys: set[Cell] = field(default_factory=set)
    rejects: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)

    def take(self, other: "Ledger") -> None:
        self.readings += other.readings
        self.entries += other.entries
        self.keys |= other.keys
        self.rejects += other.rejects
        self.notes += other.notes

    def use_as_keys(self, tokens: Iterable[Token]) -> None:
        self.keys.update(token.cell for token in tokens if token.is_numeric)

    def reject(self, cells: Iterable[Cell], cause: str, **details: Hashable) -> None:
        sentence = _reason(cause, **details)
        self.rejects.extend(Remark(cell, cause, sentence) for cell in cells)

    def reject_numeric(self, tokens: Iterable[Token], cause: str, **details: Hashable) -> None:
        self.reject((token.cell for token in tokens if token.is_numeric), cause, **details)

    def note(self, cell: Cell, repair: str, **details: object) -> None:
        self.notes.append(Remark(cell, repair, say(f"repair.{repair}", **details)))

    def flag(self, cell: Cell, rule: str, **details: object) -> None:
        """Notes a misprint that had to be read past."""
        self.notes.append(Remark(cell, rule, say(f"repair.{rule}", **details), is_typo=True))

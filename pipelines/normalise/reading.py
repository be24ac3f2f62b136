"""What the interpreter makes of a table: readings, rejects, and notes on what it repaired."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pipelines.normalise.numbers import Number
from pipelines.normalise.tokens import Token
from pipelines.read.table import Cell
from pipelines.wording import Sentence, say


@dataclass(frozen=True, slots=True)
class Key:
    """A size, ratio or speed, and the cell that prints it (none for a restored heading)."""

    value: float | str
    cell: Cell | None = None
    series: str | None = None  # where a model code names it


Keys = Mapping[str, Key]


@dataclass(frozen=True, slots=True)
class Reading:
    """One number, with the keys and the quantity that its place gives it."""

    cell: Cell
    number: Number
    quantity: str
    keys: Keys
    unit: str | None = None
    condition: str | None = None
    series: str = ""
    scale: float = 1.0  # from the printed number to the quantity's unit

    @property
    def value(self) -> float:
        return self.number.value * self.scale

    def key(self, role: str) -> float | None:
        key = self.keys.get(role)
        return None if key is None else float(key.value)

    @property
    def size(self) -> str | None:
        return str(self.keys["size"].value) if "size" in self.keys else None

    @property
    def point(self) -> tuple[str, str | None, float | None, float | None]:
        """The operating point: series, size, ratio, and the speed that keys it."""
        size = self.keys.get("size")
        return (
            self.series or (size and size.series) or "",
            self.size,
            self.key("ratio"),
            self.key("n1") or self.key("n2"),
        )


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


@dataclass
class Ledger:
    """Collects what becomes of one table's cells."""

    readings: list[Reading] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    keys: set[Cell] = field(default_factory=set)
    rejects: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)

    def take(self, other: "Ledger") -> None:
        self.keys |= other.keys
        self.rejects += other.rejects
        self.notes += other.notes

    def use_as_keys(self, tokens: Iterable[Token]) -> None:
        self.keys.update(token.cell for token in tokens if token.is_numeric)

    def reject(self, cells: Iterable[Cell], cause: str, **details: object) -> None:
        sentence = say(f"reject.{cause}", **details)
        self.rejects.extend(Remark(cell, cause, sentence) for cell in cells)

    def reject_numeric(self, tokens: Iterable[Token], cause: str, **details: object) -> None:
        self.reject((token.cell for token in tokens if token.is_numeric), cause, **details)

    def note(self, cell: Cell, repair: str, **details: object) -> None:
        self.notes.append(Remark(cell, repair, say(f"repair.{repair}", **details)))

    def flag(self, cell: Cell, rule: str, **details: object) -> None:
        """Notes a misprint that had to be read past."""
        self.notes.append(Remark(cell, rule, say(f"repair.{rule}", **details), is_typo=True))

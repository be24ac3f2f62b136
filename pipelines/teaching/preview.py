"""What became of a table: each cell's fate, the facts, and how many of their rows obey the physics."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isclose

from pipelines.normalise.judge import NOMINAL, agreement
from pipelines.normalise.ledger import Entry, Reading
from pipelines.normalise.result import Interpretation
from pipelines.normalise.shortfall import missing_from, unknown_headings
from pipelines.normalise.text.meaning import KEYS
from pipelines.normalise.text.numbers import tidy
from pipelines.read.table import Cell
from pipelines.wording import Sentence, say
from schemas.fields import NOT_RATINGS
from schemas.quantities import QUANTITIES

# Slow output speeds are printed to the nearest whole turn.
ROUNDED_RPM = 0.5
# Of a table, those that most need teaching first: it may hold ratings and gave nothing, it was read in part or by
# guessing, it gave nothing and seems to hold no ratings, it was read whole, the recipe leaves it out.
STATES = ("nothing", "partly", "other", "read", "left_out")


@dataclass(frozen=True)
class Fate:
    kind: str  # fact, guess, key, ignored or lost
    role: str | None = None  # its quantity or key
    reason: Sentence | None = None


@dataclass(frozen=True)
class RatedRow:
    """The facts at one operating point."""

    readings: Sequence[Reading]

    @property
    def first(self) -> Reading:
        return self.readings[0]

    @cached_property
    def by_quantity(self) -> dict[str, Reading]:
        return {reading.quantity: reading for reading in self.readings}

    @cached_property
    def obeys(self) -> bool | None:
        """None where no relation can be tried."""
        held, tried = agreement(self.readings)
        n1, n2, ratio = map(self.first.key, ("n1", "n2", "ratio"))
        if n1 and n2 and ratio:
            held, tried = held + isclose(n1 / ratio, n2, rel_tol=NOMINAL, abs_tol=ROUNDED_RPM), tried + 1
        return held == tried if tried else None


@dataclass(frozen=True)
class Preview:
    result: Interpretation
    readings: Sequence[Reading]  # those that land
    entries: Sequence[Entry]
    is_broken: bool = False  # a number of it is not accounted for

    @property
    def facts(self) -> int:
        return len(self.readings) + len(self.entries)

    @cached_property
    def rows(self) -> list[RatedRow]:
        rows: dict[object, list[Reading]] = defaultdict(list)
        for reading in self.readings:
            rows[reading.point, reading.key("n2"), reading.condition].append(reading)
        return list(map(RatedRow, rows.values()))

    @property
    def quantities(self) -> list[str]:
        rated = {reading.quantity for reading in self.readings}
        return [name for name in QUANTITIES if name in rated]

    def has_key(self, role: str) -> bool:
        return any(role in row.first.keys for row in self.rows)

    @cached_property
    def physics(self) -> tuple[int, int]:
        """How many rows obey it, and of how many it says anything."""
        verdicts = [row.obeys for row in self.rows if row.obeys is not None]
        return sum(verdicts), len(verdicts)

    @cached_property
    def missing(self) -> list[str]:
        return missing_from(self.result)

    @cached_property
    def state(self) -> str:
        result = self.result
        if result.hint.skip or result.hint.kind == "other":
            return "left_out"
        is_short = self.missing or self.doubts
        if not self.facts and not result.machines:
            return "nothing" if is_short else "other"
        return "partly" if is_short or unknown_headings(result) else "read"

    @cached_property
    def fates(self) -> dict[Cell, Fate]:
        return dict(self._fates())

    @property
    def doubts(self) -> Counter[Sentence]:
        """Why cells were lost or only guessed, with how many."""
        return Counter(fate.reason for fate in self.fates.values() if fate.reason and fate.kind != "ignored")

    @cached_property
    def stamp(self) -> str:
        """Differs between two previews if their facts do."""
        facts = [(*own.identity, tidy(own.value), bool(own.guess)) for own in self.readings]
        facts += [(own.series, own.size, own.quantity, sorted(own.keys.items()), own.value) for own in self.entries]
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]

    def _fates(self) -> Iterator[tuple[Cell, Fate]]:
        """A later one overrides an earlier."""
        ledger = self.result.ledger
        yield from ((cell, Fate("key")) for cell in ledger.keys)
        for remark in ledger.rejects:
            yield remark.cell, Fate("ignored" if remark.code in NOT_RATINGS else "lost", reason=remark.sentence)
        for reading in self.readings:
            yield from ((key.cell, Fate("key", role)) for role, key in reading.keys.items() if key.cell)
        yield from ((entry.cell, Fate("fact", entry.quantity)) for entry in self.entries)
        for reading in self.readings:
            yield reading.cell, Fate("guess" if reading.guess else "fact", reading.quantity, _guessed(reading))


def _guessed(reading: Reading) -> Sentence | None:
    if guess := reading.guess:
        about = say(f"key.{guess.about}") if guess.about in KEYS else guess.about
        return say(f"guess.{guess.code}", about=about, model=f"{reading.series} {reading.size}")
    return None

"""Puts together the heading of each column, whose name, symbol and unit may each have a line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from pipelines.normalise.dumped.pieces import MOST_WORDS, Piece
from pipelines.normalise.text.meaning import SIDES, Heading, noun_of
from pipelines.normalise.text.models import SeriesNames
from schemas.quantities import QUANTITIES

# This many symbols in a row are a tier of the header, under a tier of names.
TIER = 3


@dataclass(frozen=True)
class Head:
    heading: Heading
    line: int
    is_symbol: bool = False
    is_apart: bool = False  # a title or a label stands just before it

    @property
    def text(self) -> str:
        return self.heading.text

    @property
    def sense(self) -> str:
        return next(iter(self.heading.senses), "")

    @property
    def nouns(self) -> set[str]:
        return {noun_of(term) for term in self.heading.named}

    @property
    def is_unit(self) -> bool:
        own = self.heading
        return bool(own.units) and not (own.terms or own.loose or own.unknown or own.conditions)

    @property
    def may_be_prose(self) -> bool:
        return len(self.text.split()) > 3 and not self.heading.units

    def with_(self, other: "Head", names: SeriesNames) -> "Head":
        tight = self.text + other.text
        is_subscript = self.is_symbol and other.text.islower() and not other.is_unit and names.vocabulary.symbol(tight)
        return replace(self, heading=names.read(tight if is_subscript else f"{self.text} {other.text}"))


def may_head(piece: Piece, names: SeriesNames) -> bool:
    """It is no title, no prose and no code."""
    if (
        piece.kind != "text"
        or len(piece.text.split()) > MOST_WORDS
        or not any(c.isalpha() or c == "%" for c in piece.text)
    ):
        return False
    if any(map(str.isdigit, piece.text)) and names.models_in(piece.text):
        return False
    heading = names.read(piece.text)
    return len(heading.unknown) <= 1 + bool(heading.senses) and (heading.is_understood or not piece.text[0].isdigit())


def heads_of(pieces: Sequence[Piece], names: SeriesNames) -> list[Head]:
    """Whether the header was copied column by column or tier by tier."""
    heads = [
        Head(
            names.read(piece.text),
            piece.line,
            is_symbol=bool(names.vocabulary.symbol(piece.text.split()[0].rstrip(","))),
            is_apart=before is None or not may_head(before, names),
        )
        for before, piece in zip([None, *pieces], pieces, strict=False)
        if may_head(piece, names)
    ]
    heads = _joined(heads, _wraps, names)
    heads = _with_tiers(heads, lambda head: head.is_symbol, TIER, _is_symbol_of, names)
    heads = _with_tiers(heads, lambda head: head.is_unit, 2, _is_unit_of, names)
    return _joined(heads, _restates, names)


def _joined(heads: Sequence[Head], belongs: Callable[[Head, Head], bool], names: SeriesNames) -> list[Head]:
    joined: list[Head] = []
    for head in heads:
        if joined and not head.is_apart and belongs(joined[-1], head):
            joined[-1] = joined[-1].with_(head, names)
        else:
            joined.append(head)
    return joined


def _wraps(last: Head, head: Head) -> bool:
    """The line goes on with the words of the one before."""
    if head.is_unit or last.heading.units or head.is_symbol:
        return False
    if not last.heading.terms and last.heading.loose:  # Output | torque
        is_motors = last.sense == "other" and not head.nouns & {"power", "speed"}
        return not is_motors and not (last.heading.loose & SIDES and any(map(head.heading.has, SIDES)))
    if len(head.text) == 1:  # a symbol that is not known
        return last.sense == "weight_kg" and head.text == "m"
    return head.text[0].islower() and (not head.sense or not (last.sense or last.is_symbol))


def _restates(last: Head, head: Head) -> bool:
    """The line is the unit of the one before, or says the same as a symbol or in another language."""
    if head.is_unit:
        return not last.heading.units and (_is_unit_of(last, head) or not last.heading.terms)
    if last.heading.units or last.text == head.text or (last.is_symbol and head.is_symbol):
        return False
    if last.is_symbol != head.is_symbol:
        return _is_symbol_of(last, head)
    return bool(last.sense) and last.sense == head.sense != "other" and _is_symbol_of(last, head)


def _is_symbol_of(name: Head, symbol: Head) -> bool:
    sides = {side for side in SIDES for head in (name, symbol) if head.heading.has(side)}
    is_alike = name.nouns == symbol.nouns or name.sense == symbol.sense
    is_alike &= name.heading.has("actual") == symbol.heading.has("actual") or symbol.is_symbol
    return bool(name.sense) and is_alike and len(sides) < 2


def _is_unit_of(head: Head, unit: Head) -> bool:
    if head.heading.units:
        return False
    if head.sense in QUANTITIES:
        return unit.heading.unit_of(head.sense) is not None
    if not head.sense:  # a symbol that is not known
        return unit.sense in ("", "weight_kg")
    return bool(head.nouns) and head.nouns == unit.nouns


def _with_tiers(
    heads: Sequence[Head],
    is_in_tier: Callable[[Head], bool],
    fewest: int,
    belongs: Callable[[Head, Head], bool],
    names: SeriesNames,
) -> list[Head]:
    """Hands a run of symbols or units to the headings above, in order, if each one finds its own."""
    done: list[Head] = []
    for is_tier, group in groupby(heads, is_in_tier):
        run = list(group)
        above, at, lost = list(done), len(done), 0
        for head in reversed(run):
            own = next((k for k in reversed(range(at)) if not is_in_tier(done[k]) and belongs(done[k], head)), None)
            if own is None:
                lost += bool(head.sense or head.heading.unit_of("radial_load_n"))
            else:
                above[own], at = above[own].with_(head, names), own
        done = above if is_tier and len(run) >= fewest and not lost else [*done, *run]
    return done

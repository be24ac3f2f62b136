"""Cuts the text where a header stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from pipelines.normalise.dumped.heads import may_head
from pipelines.normalise.dumped.pieces import Piece
from pipelines.normalise.text.models import SeriesNames


@dataclass
class Section:
    """The text from one run of numbers up to the end of the next header, and what stands under that."""

    top: list[Piece]
    body: list[Piece] = field(default_factory=list)


def sections_of(pieces: Sequence[Piece], names: SeriesNames) -> list[Section]:
    sections = [Section([])]
    for is_value, group in groupby(_without_blank_units(pieces), lambda piece: piece.is_value):
        run = list(group)
        heads = (
            []
            if is_value
            else [at for at, p in enumerate(run) if may_head(p, names) and names.read(p.text).is_understood]
        )
        named = [own for at in heads if (own := names.read(run[at].text)).keys or own.quantities]
        labels = [at for at, p in enumerate(run) if heads and at > heads[-1] and p.kind in ("code", "speed")]
        is_grid = len(labels) > 2 and len({run[at].kind for at in labels}) == 1
        if len(named) + is_grid < 2 or not any(own.keys for own in named):
            sections[-1].body += run
            continue
        end = (labels[-1] if is_grid else heads[-1]) + 1
        while end < len(run) and may_head(run[end], names) and not any(map(str.isdigit, run[end].text[2:])):
            end += 1
        start = next(at for at, p in enumerate(run) if p.is_break or at >= heads[0])  # the last row's own labels
        start = start if sections[-1].body and _trails(sections[-1].body) else 0
        sections[-1].body += run[:start]
        sections.append(Section(run[start:end], run[end:]))
    return sections


def _trails(body: Sequence[Piece]) -> bool:
    first = next((piece for piece in body if piece.is_value or piece.kind == "code"), None)
    return first is not None and first.is_value and any(piece.kind == "code" for piece in body)


def _without_blank_units(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """A dash among headings is the unit of a column that has none."""
    for before, piece, after in zip([None, *pieces], pieces, [*pieces[1:], None], strict=False):
        is_amid_text = before and after and not before.is_value and after.kind == "text"
        if not (piece.kind == "dash" and is_amid_text):
            yield piece

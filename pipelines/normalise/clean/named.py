"""Gives rows and columns the headings that a recipe names them by."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.tokens import Row, Token
from pipelines.normalise.text.units import unit_named
from pipelines.read.markup import plain
from pipelines.read.table import Cell
from pipelines.recipes.hints import Hint, Named
from pipelines.wording import figure

_PLACE = re.compile(r"(row|column) (\d{1,4})")
_SENSES = {"n1_rpm": "n1", "n2_rpm": "n2", "skip": "other"}


def spelling(text: str) -> str:
    """Headings match without regard to case or spaces, unless they are single letters."""
    bare = "".join(plain(text).split())
    return bare.casefold() if len(bare) > 1 else bare


def with_named_lines(rows: Sequence[Row], hint: Hint) -> list[Row]:
    if not hint.lines or not rows:
        return list(rows)
    by_text = {spelling(text): named for text, named in hint.lines.items()}
    rows = [tuple(_named(t, own) if (own := by_text.get(spelling(t.text))) else t for t in row) for row in rows]
    places = [(at[1], int(at[2]) - 1, named) for text, named in hint.lines.items() if (at := _PLACE.fullmatch(text))]
    across = sorted(((at, named) for way, at, named in places if way == "column"), key=lambda pair: pair[0])
    down = {at: named for way, at, named in places if way == "row"}
    blank = replace(rows[0][0], cell=Cell("", rows[0][0].cell.line, 1), text="", across=1, down=1)
    if down:
        rows = [
            (
                *([_named(replace(blank, col=0), down[at])] if at in down else []),
                *(replace(t, col=t.col + 1) for t in row),
            )
            for at, row in enumerate(rows)
        ]
    top = tuple(_named(replace(blank, col=at + bool(down)), named) for at, named in across)
    return [top, *rows] if top else list(rows)


def _named(token: Token, named: Named) -> Token:
    """A label that says what the recipe does. Keys are stated as a title would state them."""
    keys = {"size": named.size, "i": named.ratio and figure(named.ratio), "n1": named.n1_rpm and figure(named.n1_rpm)}
    stated = "; ".join(f"{name} = {value}" for name, value in keys.items() if value)
    given = Heading(
        token.text or named.holds or stated,
        words=tuple((named.condition or "").split(",")) if named.condition else (),
        units=(*([unit_named(named.unit)] if named.unit else []), *token.label.units),
        given=_SENSES.get(named.holds or "", named.holds),
        is_certain=True,
    )
    return replace(token, text=stated or token.text, parts=(), form="", unit=None, given=given)

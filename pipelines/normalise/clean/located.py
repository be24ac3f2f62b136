"""Finds the cells, columns and rows of a table that a recipe's names stand for."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pipelines.normalise.text.tokens import Row, Token
from pipelines.recipes.hints import Hint, Named
from pipelines.recipes.line_names import LineName, spelling


class Printed(NamedTuple):
    """A cell that prints a heading."""

    token: Token
    row: int
    nth: int  # in its row, if that prints the heading more than once; else in its table


class Located(NamedTuple):
    cells: dict[Token, Named]
    columns: dict[int, Named]  # from 0
    rows: dict[int, Named]


def located(rows: Sequence[Row], hint: Hint) -> Located:
    """A name for one of the cells that print a heading overrides the name for them all."""
    found, printed = Located({}, {}, {}), headings_in(rows)
    names = [(name_in(text, printed), named) for text, named in hint.lines.items()]
    for name, named in sorted(names, key=lambda pair: pair[0].nth is not None):
        cells = [own for own in printed.get(spelling(name.heading or ""), ()) if name.nth in (None, own.nth)]
        if name.way is None:
            found.cells.update({own.token: named for own in cells})
        elif name.way == "banner":
            found.rows.update({at: named for at in banners_in(rows) if at not in found.rows})
        else:
            places = name.steps if name.heading is None else _from(cells, name, rows)
            (found.rows if name.way == "row" else found.columns).update(dict.fromkeys(places, named))
    return found


def banners_in(rows: Sequence[Row]) -> list[int]:
    """The rows of one text that stand under the header and over numbers, and name no quantity."""
    start = next((at for at, row in enumerate(rows) if len(row) > 1), len(rows))
    lone = (at for at in range(start, len(rows) - 1) if len(rows[at]) == 1 and rows[at][0].is_text)
    return [at for at in lone if not rows[at][0].label.quantities and any(token.is_figure for token in rows[at + 1])]


def name_in(text: str, printed: dict[str, list[Printed]]) -> LineName:
    """A heading that the table prints is itself, even if it reads as `Torque #2` or `row of holes`."""
    name = LineName.parse(text)
    return LineName(text) if name.heading and spelling(text) in printed else name


def headings_in(rows: Sequence[Row]) -> dict[str, list[Printed]]:
    """By spelling. A number heads only the first cell that prints it, and the rows that it starts."""
    found: dict[str, list[Printed]] = defaultdict(list)
    for at, row in enumerate(rows):
        texts = [spelling(token.text) for token in row]
        counts = Counter(texts)
        for place, (token, text) in enumerate(zip(row, texts, strict=True)):
            if not token.is_value or token.col == 0 or text not in found:
                nth = texts[:place].count(text) if counts[text] > 1 else len(found[text])
                found[text].append(Printed(token, at, nth + 1))
    return dict(found)


def _from(cells: Sequence[Printed], name: LineName, rows: Sequence[Row]) -> list[int]:
    """A line that is counted from another's heading has none of its own. If it has, the table has changed."""
    (step,), places = name.steps, []
    for own in cells:
        if name.way == "row":
            at = own.row + step
            is_bare = 0 <= at < len(rows) and not any(t.col == own.token.col and t.is_text for t in rows[at])
        else:
            at = own.token.col + step
            is_bare = at >= 0 and not any(token.col == at for token in rows[own.row])
        places += [at] if is_bare or not step else []
    return places

"""The headings of a table whose cells have not slipped: each counts only for the column under it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from pipelines.normalise.extract.dimensions.headings import BULK, Heading, is_lettered, read_heading, side_of, worded
from pipelines.normalise.text.ranges import ratio_heading
from pipelines.normalise.text.tokens import Row, Token

_AFTER_A_RULE = re.compile(r"[lI|][A-Za-z]")
_SHAFT = re.compile(r"shaft|welle|albero|arbre|\beje\b|\bвал|轴|軸", re.IGNORECASE)


def headings_in_place(header: Sequence[Row], cols: Collection[int], first: int) -> dict[int, Heading]:
    """The lowest heading over each column names it, and those above qualify it."""
    found = {}
    for col in cols:
        over = _over(header, col, cols, first)
        if over and (heading := _heading(over, first)):
            found[col] = replace(heading, col=col)
    return found


def _over(header: Sequence[Row], col: int, cols: Collection[int], first: int) -> list[Token]:
    """From the lowest up. A heading of several columns reaches to the next in its row, unless its span is known."""
    over: list[Token] = []
    for row in reversed(header):
        token = next((token for token in reversed(row) if first <= token.col <= col), None)
        if token is None:
            continue
        spanned = [other for other in cols if token.col <= other < token.col + token.cell.cols]
        if not over and col in spanned:
            if len(spanned) > 1 or _has_rules_as_letters(row):
                return []
            over.append(token)
        elif over and (col in spanned or (token.cell.cols == 1 and _heads_a_group(token, header, row))):
            over.append(token)
    return over


def _heads_a_group(token: Token, header: Sequence[Row], row: Row) -> bool:
    return any(other.col == token.col for below in header[header.index(row) + 1 :] for other in below)


def _has_rules_as_letters(row: Row) -> bool:
    """Text recognition may take the rule before a letter for an l or an I."""
    return sum(token.cell.confidence is not None and bool(_AFTER_A_RULE.match(token.text)) for token in row) > 1


def _heading(over: Sequence[Token], first: int) -> Heading | None:
    """Letters under a weight or an oil volume are mountings or types, and no lengths."""
    lowest, *above = over
    bulk = [heading for token in above if (heading := read_heading(token)) and heading.quantity in BULK]
    own = read_heading(lowest) or worded(lowest, first)
    if bulk and own and own.quantity not in BULK and not re.search("[,，、]|dimension|尺寸", above[0].text.lower()):
        return bulk[0]
    if own is None and ratio_heading(lowest.text) and above and is_lettered(above[0]):
        own = read_heading(above[0])
    if own is None:
        return None
    ratios = next(filter(None, (ratio_heading(token.text) for token in over)), None)
    of_shaft = any(_SHAFT.search(token.text) for token in above[:1])
    return replace(own, ratios=ratios, side=side_of(above), of_shaft=of_shaft)

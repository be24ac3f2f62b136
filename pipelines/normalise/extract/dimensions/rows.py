"""Puts the rows of a dimension table in line with each other, where some slipped sideways."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import median

from pipelines.normalise.text.tokens import Row, Token

Cells = dict[int, Token]  # column -> cell
Looks = dict[int, tuple[str, float]]  # column -> what `_look` sees in its cell

# From one size to the next a dimension grows by a fifth or so; a cell this far from that is a misfit.
MISFIT, LEVEL = math.log(1.5), math.log(2.0)
# Costs, in misfitting cells, and the share of misfits past which a row is not believed.
REPAIR, NO_NEIGHBOUR, LEFT_OUT, WORST_FIT = 1.5, 0.3, 0.7, 0.45
FURTHEST_SLIP, NEAR_ROWS, TRIED_AS_MODEL = 3, 4, 30


@lru_cache(maxsize=16384)
def _look(text: str) -> tuple[str, float]:
    """A cell's leading letters, and the logarithm of its first number."""
    match = re.match(r"[Φφø∅~≈]?(\D*)(\d+(?:\.\d+)?)?", text)
    assert match
    return match[1][:1] if match[1][:1].isalpha() else "", math.log(float(match[2] or 1) or 1)


def _looks(cells: Cells) -> Looks:
    return {col: _look(token.text) for col, token in cells.items()}


def _misfit(cells: Looks, model: Looks) -> float:
    shared = cells.keys() & model.keys()
    gaps = [cells[col][1] - model[col][1] for col in shared if cells[col][0] == model[col][0]]
    level = max(-LEVEL, min(LEVEL, median(gaps))) if gaps else 0.0
    unlike = len(shared) - len([gap for gap in gaps if abs(gap - level) <= MISFIT])
    return unlike + NO_NEIGHBOUR * (len(cells) - len(shared))


def line_up(rows: Sequence[Row], start: int, first: int, end: int) -> list[Cells | None]:
    """Each row's cells in the columns from `start` to `end`, or None where they fit nowhere.

    The keys stand before `first`. Rows are placed outwards from the one that most others agree with.
    """
    printed = [{token.col: token for token in row if start <= token.col < end} for row in rows]
    tried = [at for at, cells in enumerate(printed) if cells][:TRIED_AS_MODEL]
    if not tried:
        return [{} for _ in rows]

    looks = list(map(_looks, printed))

    def support(at: int) -> float:
        return sum(max(0.0, len(looks[other]) - 2 * _misfit(looks[other], looks[at])) for other in tried)

    centre = max(tried, key=support)
    placed, seen = {centre: printed[centre]}, {centre: looks[centre]}
    for at in [*range(centre + 1, len(rows)), *reversed(range(centre))]:
        near = [seen[other] for other in range(at - 3 * NEAR_ROWS, at + 3 * NEAR_ROWS) if seen.get(other)]
        models = (near[-NEAR_ROWS:] if at > centre else near[:NEAR_ROWS]) or [looks[centre]]

        def misfit(cells: Cells, models: Sequence[Looks] = models) -> float:
            own = _looks(cells)
            return min(_misfit(own, model) for model in models)

        best = printed[at]
        least = fit = misfit(best)
        if least > REPAIR:
            for cells in _slips(rows[at], printed[centre], start, first, end):
                cost = REPAIR + (own := misfit(cells)) + LEFT_OUT * max(0, len(printed[at]) - len(cells))
                best, least, fit = (cells, cost, own) if cost < least else (best, least, fit)
        if fit <= WORST_FIT * len(best) or len(rows) < 3:
            placed[at], seen[at] = best, _looks(best)
    return [placed.get(at) for at in range(len(rows))]


def keep_in_place(rows: Sequence[Row], start: int, first: int, end: int) -> list[Cells | None]:
    """As `line_up`, where the file holds each cell in its column.

    Nothing is moved. But off a page, a row with gaps that would fit better elsewhere is not believed.
    """
    printed = [{token.col: token for token in row if start <= token.col < end} for row in rows]
    filled = Counter(col for cells in printed for col in cells if col >= first)
    usual = {col for col, count in filled.items() if count * 2 > len(rows)}
    if all(usual <= cells.keys() or all(token.cell.box for token in cells.values()) for cells in printed):
        return list(printed)
    lined = line_up(rows, start, first, end)
    return [own if usual <= own.keys() or own == best else None for own, best in zip(printed, lined, strict=True)]


def _slips(row: Row, model: Cells, start: int, first: int, end: int) -> Iterator[Cells]:
    keys = {token.col: token for token in row if start <= token.col < first}
    values = [token for token in row if first <= token.col < end]
    wanted = sorted(col for col in model if col >= first)
    if len(values) == len(wanted):
        yield keys | dict(zip(wanted, values, strict=True))
    for shift in (sign * step for step in range(1, FURTHEST_SLIP + 1) for sign in (-1, 1)):
        yield {token.col + shift: token for token in row if start <= token.col + shift < end}
        yield keys | {token.col + shift: token for token in values if first <= token.col + shift < end}

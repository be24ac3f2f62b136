"""Gives a table that prints no ratios those of the table that it faces, row by row."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.judge import agreement
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed
from pipelines.normalise.text.keys import Key, Keys, read_key
from pipelines.normalise.text.tokens import Row, Token

# The share of the relations that must hold, for the pairing to count as proven.
CONVINCING = 0.8
# The most that a facing page is set higher or lower, in rows.
FURTHEST = 2
MOST_STARTS = 60


def facing_page(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """Rows pair by their order, or on pages by their height. The physics must bear the pairing out."""
    panel = candidate.panel
    rows = [at for at, row in enumerate(panel.body) if any(token.is_figure for token in row)]
    is_exact = {c.role for c in candidate.key_columns} == {"ratio"} and all(
        c.heading.quantities for c in candidate.key_columns
    )
    if not context.keyed or not rows or (candidate.key_columns and not is_exact) or not candidate.is_grid:
        return
    if any("ratio" in column.keys for column in candidate.columns) or any(
        line.heading.senses for line in candidate.lines
    ):
        return
    keyed = [
        (line.tokens, keys)
        for left in context.keyed
        for line in left.lines
        if (keys := _keys(left, line.keys, context))
    ]
    if panel.is_on_a_page and context.keyed[0].panel.is_on_a_page and len(keyed) > 1:
        pairings = list(_by_height({at: panel.body[at] for at in rows}, keyed))
    else:
        starts = range(min(len(keyed) - len(rows) + 1, MOST_STARTS))
        pairings = [dict(zip(rows, (keys for _, keys in keyed[start:]), strict=False)) for start in starts]
    ledger = Ledger()
    ledger.note(panel.body[rows[0]][0].cell, "facing_page")
    for lent in filter(None, pairings):
        trial = proposed(replace(panel, lent=lent), ledger, context)
        held, tried = agreement(trial.ledger.readings, is_settled=False)
        if tried and held >= CONVINCING * tried:
            yield trial
        elif not tried and len(rows) == len(keyed) == len(lent):
            guessed = {
                at: {role: replace(key, guess="facing_guessed") for role, key in own.items()}
                for at, own in lent.items()
            }
            yield proposed(replace(panel, lent=guessed), Ledger(), context)


def _keys(left: Candidate, tokens: Mapping[int, Token | None], context: Context) -> Keys:
    keys: dict[str, Key] = {role: key for role, key in left.panel.stated.items() if role == "n1"}
    for column in (column for column in left.key_columns if column.role != "size" and not column.keys):
        if (token := tokens.get(column.col)) and (key := read_key(token, column.role, context.names)):
            keys[column.role] = replace(key, cell=None)
    return keys if "ratio" in keys else {}


def _height(row: Row) -> float:
    return (
        median((box[1] + box[3]) / 2 for token in row if (box := token.cell.box) and token.down == 1)
        if any(t.cell.box and t.down == 1 for t in row)
        else -1.0
    )


def _by_height(rows: dict[int, Row], keyed: Sequence[tuple[Row, Keys]]) -> Iterator[dict[int, Keys]]:
    heights = [_height(row) for row, _ in keyed]
    pitch = median(abs(below - above) for above, below in pairwise(heights))
    own = {at: _height(row) for at, row in rows.items()}
    offset = median(min((height - y for height in heights), key=abs) for y in own.values())
    for shift in range(-FURTHEST, FURTHEST + 1):
        nearest = {
            at: min(range(len(heights)), key=lambda i: abs(heights[i] - y - offset - shift * pitch))
            for at, y in own.items()
        }
        yield {
            at: keyed[i][1]
            for at, i in nearest.items()
            if abs(heights[i] - own[at] - offset - shift * pitch) < pitch / 2
        }

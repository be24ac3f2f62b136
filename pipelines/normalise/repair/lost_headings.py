"""Restores the keys that an axis lost, from its sister tables and the physics."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.judge import agreement
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import in_order, proposed
from pipelines.normalise.text.keys import rank
from pipelines.normalise.text.tokens import Row, retexted
from pipelines.read.table import Cell
from pipelines.wording import figure, say
from schemas.physics import USUAL_SPEEDS

# A completion must satisfy most of the relations that it lets be tried.
CONVINCING = 0.7
MOST_LOST, MOST_CANDIDATES = 2, 60


def lost_headings(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    keyed = [column for column in candidate.columns if column.keys and column.holds_values]
    if not 0 < candidate.unheaded <= MOST_LOST or {len(column.keys) for column in keyed} != {1}:
        return
    (role,) = keyed[0].keys
    keys = {key.cell: key for column in keyed for key in column.keys.values()}
    row = next((row for row in candidate.panel.header if any(token.cell in keys for token in row)), ())
    tokens = {keys[token.cell].value: token for token in row if token.cell in keys}
    if len(tokens) < 2:
        return
    first = candidate.runs[0].start if candidate.runs else keyed[0].col
    stride = len(candidate.runs[0]) if candidate.runs else 1
    header = [
        _run_on(own, first, stride, len(tokens) + candidate.unheaded) if own is not row else row
        for own in candidate.panel.header
    ]
    series = next(iter(keys.values())).series or context.series
    known = {
        r.keys[role].value
        for point, own in context.sisters.items()
        if point[0] == series
        for r in own
        if role in r.keys
    }
    spare = (known | set(map(float, USUAL_SPEEDS if role == "n1" else ()))) - tokens.keys()
    ordered = list(tokens)
    for lost in islice(combinations(sorted(spare, key=rank), candidate.unheaded), MOST_CANDIDATES):
        model = tokens[ordered[0]]
        texts = {value: value if isinstance(value, str) else figure(value) for value in lost}
        prefix = model.text.removesuffix(str(ordered[0])) if model.is_text else ""
        blank = replace(model, cell=Cell("", model.cell.line, model.cell.col))
        every = tokens | {value: retexted(blank, prefix + text) for value, text in texts.items()}
        axis = sorted(every, key=rank, reverse=rank(ordered[0]) > rank(ordered[-1]))
        placed = [replace(every[value], col=first + stride * at) for at, value in enumerate(axis)]
        new = in_order([*(token for token in row if token.cell not in keys), *placed])
        panel = replace(candidate.panel, header=tuple(new if own is row else own for own in header))
        trial = proposed(panel, Ledger(), context)
        held, tried = agreement(trial.ledger.readings, context.sisters, is_settled=False)
        if held >= CONVINCING * tried if tried else known.issuperset(lost):
            ledger = Ledger()
            about = {
                "headings": len(tokens),
                "groups": len(axis),
                "key": say(f"key.{role}"),
                "values": ", ".join(texts.values()),
            }
            ledger.note(
                model.cell, "heading_lost", **about, evidence=say("evidence.physics" if tried else "evidence.sisters")
            )
            yield replace(
                trial,
                panel=replace(trial.panel, notes=(*trial.panel.notes, *ledger.notes)),
                ledger=replace(trial.ledger, notes=trial.ledger.notes + ledger.notes),
            )


def _run_on(row: Row, first: int, stride: int, groups: int) -> Row:
    """The row with its repeating headings over every group."""
    run = [token for token in row if first <= token.col < first + stride]
    if stride == 1 or len(run) < stride:
        return row
    return (
        *row,
        *(replace(run[(col - first) % stride], col=col) for col in range(row[-1].col + 1, first + stride * groups)),
    )

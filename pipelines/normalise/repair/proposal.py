"""Turns a mended panel into a candidate."""

from collections.abc import Iterable
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context, Panel
from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.layout import lay_out
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.tokens import Row, Token

# A cell that is out of step with its neighbours is worse than none: it loses what it scored, and as much again.
OUT_OF_STEP = 4.0


def proposed(panel: Panel, ledger: Ledger, context: Context, out_of_step: int = 0) -> Candidate:
    """`ledger` holds what the repair changed and took out.

    `out_of_step` counts the cells that it found not to fit their neighbours where they were printed, which the judge
    cannot see from the physics.
    """
    evidence = panel.evidence + (OUT_OF_STEP * out_of_step + CLEAR_WIN if out_of_step else 0)
    notes, rejects = (*panel.notes, *ledger.notes), (*panel.rejects, *ledger.rejects)
    return lay_out(replace(panel, notes=notes, rejects=rejects, evidence=evidence), context)


def in_order(tokens: Iterable[Token]) -> Row:
    return tuple(sorted(tokens, key=lambda token: token.col))


def with_body(panel: Panel, rows: Iterable[Row]) -> Panel:
    return replace(panel, body=tuple(row for row in rows if row))

"""Narrows the headings of a page that were taken to span the blanks beside them."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed
from pipelines.normalise.text.tokens import Token


def wide_headings(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """Where two qualifiers reach over one column, each keeps only the columns at its middle."""
    panel = candidate.panel
    wide = [t for row in panel.header for t in row if t.across > 2 and t.label.loose and not t.label.terms]
    if not panel.is_on_a_page or not any(column.heading.loose >= {"input", "output"} for column in candidate.columns):
        return

    def narrowed(token: Token) -> Token:
        margin = (token.across - 1) // 2
        return replace(token, col=token.col + margin, across=token.across - 2 * margin) if token in wide else token

    yield proposed(replace(panel, header=tuple(tuple(map(narrowed, row)) for row in panel.header)), Ledger(), context)

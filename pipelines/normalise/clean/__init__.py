"""Lossless rewrites of a table's tokens, so that the later steps meet one way of saying each thing."""

from collections.abc import Sequence

from pipelines.normalise.clean.legend import Legend, with_legend
from pipelines.normalise.clean.models import with_codes_joined, without_asides
from pipelines.normalise.clean.named import with_named_lines
from pipelines.normalise.clean.shorthand import spelt_out
from pipelines.normalise.clean.spans import with_spans_filled
from pipelines.normalise.clean.stacks import unstacked
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.tokens import Row
from pipelines.recipes.hints import Hint


def clean(rows: Sequence[Row], titles: Sequence[Heading], legend: Legend, hint: Hint, ledger: Ledger) -> list[Row]:
    """The ledger gets the cells that say nothing, such as a row that numbers the columns."""
    labels = [*titles, *(token.label for row in rows[:6] for token in row)]
    stacked = max([len(hint.quantities), 1, *(len(label.quantities) for label in labels)])
    rows = with_legend(with_named_lines(rows, hint), legend)
    rows = with_codes_joined(spelt_out(rows, stacked, ledger), ledger)
    return with_spans_filled(without_asides(unstacked(rows, stacked), ledger))

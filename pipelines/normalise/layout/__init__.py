"""A panel to a candidate: what each row and column is, and so the keys and the quantity of each value."""

from pipelines.normalise.candidate import Candidate, Context, Panel
from pipelines.normalise.layout.columns import find_columns
from pipelines.normalise.layout.lines import find_lines
from pipelines.normalise.layout.values import place_values
from pipelines.normalise.ledger import Ledger


def lay_out(panel: Panel, context: Context) -> Candidate:
    """Reads the panel as it stands: each value under the headings that cover it."""
    ledger = Ledger(rejects=list(panel.rejects), notes=list(panel.notes))
    found = find_columns(panel, context)
    lines = find_lines(panel, found.columns, context, ledger)
    place_values(panel, found, lines, context, ledger)
    return Candidate(panel, found.columns, found.axes, lines, ledger, found.runs, found.unheaded)

"""One table, and what has been made of it."""

from dataclasses import dataclass, field

from pipelines.normalise.candidate import Candidate
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.tokens import Row
from pipelines.read.table import Cell, Table
from pipelines.recipes.hints import Hint


@dataclass(eq=False)
class Interpretation:
    table: Table
    rows: list[Row]
    series: tuple[str, ...]  # the series that the table may be about, likeliest first
    hint: Hint
    kind: str = "other"
    panels: list[tuple[Candidate, Ledger]] = field(default_factory=list)  # each winner, and what it gave
    ledger: Ledger = field(default_factory=Ledger)
    machines: list[tuple[Cell, dict[str, object]]] = field(default_factory=list)

    @property
    def layout(self) -> str | None:
        said = " / ".join(dict.fromkeys(_described(own) for own, _ in self.panels if own.panel.body))
        panels = f"{count} panels" if (count := sum(bool(own.panel.body) for own, _ in self.panels)) > 1 else ""
        return "; ".join(filter(None, (panels, said))) or None if self.kind == "ratings" else None


def _described(candidate: Candidate) -> str:
    down = ", ".join(dict.fromkeys(column.role for column in candidate.key_columns))
    across = ", ".join(dict.fromkeys(role for column in candidate.columns for role in column.keys))
    if across or any(column.role == "plain" for column in candidate.columns):
        return f"rows: {down or 'quantities'}; columns: {across or 'values'}"
    return f"a row per rating; keys: {down or 'none'}"

"""One table, and what has been made of it."""

from dataclasses import dataclass, field

from pipelines.normalise.grid import Grid
from pipelines.normalise.panels import Panel
from pipelines.normalise.reading import Keys, Ledger
from pipelines.normalise.tokens import Row
from pipelines.read.table import Cell, Table
from pipelines.recipes.recipe import Hint


@dataclass(eq=False)
class Interpretation:
    table: Table
    rows: list[Row]
    series: tuple[str, ...]  # the series that the table may be about, likeliest first
    hint: Hint
    caption: tuple[str, ...] = ()  # with that of the table that it continues
    outline: tuple[Keys, ...] = ()  # what the titles above it state
    last_panel: Panel | None = None
    last_keys: Keys = field(default_factory=dict)
    kind: str = "other"
    layouts: list[str] = field(default_factory=list)  # one description per panel
    ledger: Ledger = field(default_factory=Ledger)
    grids: list[tuple[Grid, Keys]] = field(default_factory=list)
    machines: list[tuple[Cell, dict[str, object]]] = field(default_factory=list)

    @property
    def lacks_size(self) -> bool:
        """Nothing was read, for want of a size."""
        unsized = any(remark.code == "no_size" for remark in self.ledger.rejects)
        return unsized and not self.ledger.readings and not self.grids

    @property
    def layout(self) -> str | None:
        said = " / ".join(dict.fromkeys(filter(None, self.layouts)))
        panels = f"{len(self.layouts)} panels" if len(self.layouts) > 1 else ""
        return "; ".join(filter(None, (panels, said))) or None

"""What is known of a dimension table from outside it."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace

from pipelines.normalise.extract.dimensions.sisters import Runs
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row
from pipelines.read.table import Table

# These formats hold each cell in its column. A text was made by a converter, which may have let cells slip.
GRID_FORMATS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".docx", ".html", ".htm")
_TYPE = re.compile(r"\b(?i:type|typ|bauart|tipo|тип)\s([A-ZА-Я]{1,4}\d[A-ZА-Я]{0,3})(?![\w.-]*\w)")


@dataclass(frozen=True)
class Setting:
    names: SeriesNames
    series: str
    type: str | None
    sizes: Mapping[str, Set[str]]  # series -> the sizes that it rates
    table: Table | None = None  # for its format, caption and notes
    sisters: Sequence[Runs] = ()  # what the catalogue's other dimension tables gave, each read alone

    @property
    def texts(self) -> tuple[str, ...]:
        """The lines around the table, the nearest first."""
        if (table := self.table) is None:
            return ()
        return (*reversed(table.caption), *table.below, *(note.text for note in table.notes), *table.page_header)

    def is_grid(self, rows: Sequence[Row]) -> bool:
        return rows[0][0].cell.box is not None or bool(self.table and self.table.file.lower().endswith(GRID_FORMATS))

    def rated_size(self, series: str, size: str) -> str:
        """Some codes give the centre distance in centimetres: WHT08 is size 80."""
        known = self.sizes.get(series, set())
        tenfold = f"{int(size)}0" if size.isdecimal() else size
        return tenfold if size not in known and tenfold in known else size

    def as_captioned(self) -> "Setting":
        """`Type H2` names the series, unless a recipe or the ratings have given it another name."""
        named = next((match[1] for text in self.texts if (match := _TYPE.search(text))), None)
        if named is None or self.names.knows(self.series) or (self.series in self.sizes and named not in self.sizes):
            return self
        return replace(self, series=named)

"""What a recipe says of tables and their lines."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from pipelines.read.markup import plain
from pipelines.read.table import Table
from pipelines.recipes.line_names import spelling
from schemas.quantities import QUANTITIES, RATINGS

LINE_ROLES: tuple[str, ...] = ("size", "series", "ratio", "n1_rpm", "n2_rpm", "condition", "value", "skip")
LINE_ROLES += (*RATINGS, "weight_kg", "oil_l", "length_mm")
# A phrase is looked for in this many of a table's rows.
TOP_ROWS = 4
_CONDITION = r"^\w+=[^,=]+(,\w+=[^,=]+)*$"
# A draft's blanks say nothing.
_Text = Annotated[str | None, AfterValidator(lambda text: (text or "").strip() or None)]


def matched_text(table: Table) -> str:
    """What stands around a table, and in its first rows."""
    rows = (texts for row in table.rows if (texts := [text for cell in row if (text := plain(cell.text))]))
    around = (*table.page_header, *table.headings, *table.caption, *table.below)
    return " ".join([*around, *(text for row in islice(rows, TOP_ROWS) for text in row)]).casefold()


def says(text: str, phrase: str) -> bool:
    return plain(phrase).casefold() in text


@dataclass(frozen=True)
class Marks:
    """What an entry may know a table by. Each is worked out when first asked for."""

    table: Table

    @cached_property
    def text(self) -> str:
        return matched_text(self.table)

    @cached_property
    def spellings(self) -> frozenset[str]:
        """Of its cells, and of the lines around it."""
        table = self.table
        around = (*table.page_header, *table.headings, *table.caption, *table.below)
        return frozenset(map(spelling, (*around, *(cell.text for row in table.rows for cell in row))))

    @cached_property
    def digest(self) -> str:
        """It stays while the table's cells do, wherever the table moves."""
        return hashlib.sha256(json.dumps(self.table.texts).encode()).hexdigest()[:12]


class Named(BaseModel):
    """What a row or a column holds."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    holds: str | None = None
    unit: str | None = None
    suffix: str | None = None  # how its cells spell that unit after their numbers
    size: str | None = None
    ratio: float | None = Field(default=None, gt=0)
    n1_rpm: float | None = Field(default=None, gt=0)
    condition: str | None = Field(default=None, pattern=_CONDITION)
    symbol: str | None = None  # a dimension's letter on the drawing

    @model_validator(mode="after")
    def _role_is_known(self) -> Self:
        if self.holds is not None and self.holds not in LINE_ROLES:
            raise ValueError(f"{self.holds!r} is nothing that a line can hold; choose from {', '.join(LINE_ROLES)}")
        if self.unit and self.holds not in (*QUANTITIES, "n1_rpm", "n2_rpm"):
            raise ValueError("a unit needs `holds` to name a quantity or a speed")
        return self


def _spelt_out(given: object) -> object:
    """`"t2_nm in kgf·m"` is short for `{ holds = "t2_nm", unit = "kgf·m" }`."""
    if not isinstance(given, str):
        return given
    holds, _, unit = given.partition(" in ")
    return {"holds": holds.strip(), "unit": unit.strip() or None}


class TableKeys(BaseModel):
    """Keys that hold for a whole table."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    series: _Text = None
    size: _Text = None
    ratio: float | None = Field(default=None, gt=0)
    n1_rpm: float | None = Field(default=None, gt=0)


class Hint(TableKeys):
    """What some tables leave unsaid. Its first five keys pick them out."""

    match: str = ""
    headings: tuple[str, ...] = ()
    file: str | None = None
    page: int | None = Field(default=None, ge=1)
    digest: str | None = None
    skip: bool = False
    kind: Literal["ratings", "dimensions", "factors", "load_classes", "other"] | None = None
    reader: Literal["gearcat", "pdfplumber", "camelot"] | None = None
    header_rows: int | None = Field(default=None, ge=0)
    decimal: Literal[",", "."] | None = None  # the other mark then groups thousands
    type: _Text = None
    defaults: TableKeys = TableKeys()  # for where a table states none
    condition: str | None = Field(default=None, pattern=_CONDITION)
    quantities: tuple[str, ...] = ()
    units: dict[str, str] = Field(default_factory=dict)
    lines: dict[str, Annotated[Named, BeforeValidator(_spelt_out)]] = Field(default_factory=dict)

    def applies_to(self, marks: Marks) -> bool:
        return (
            self.page in (None, marks.table.page)
            and self.file in (None, marks.table.file)
            and (not self.match or says(marks.text, self.match))
            and all(spelling(heading) in marks.spellings for heading in self.headings)
            and (self.digest is None or self.digest == marks.digest)
        )

    @field_validator("lines", mode="before")
    @classmethod
    def _without_blanks(cls, lines: object) -> object:
        """A draft's blanks say nothing."""
        return {text: named for text, named in lines.items() if named != ""} if isinstance(lines, dict) else lines

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name in (name for name in (*self.quantities, *self.units) if name not in RATINGS):
            raise ValueError(f"{name!r} is no quantity; choose from {', '.join(RATINGS)}")
        return self

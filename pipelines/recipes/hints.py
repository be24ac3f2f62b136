"""What a recipe says of tables and their lines."""

import re
from itertools import islice
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from pipelines.read.markup import plain
from pipelines.read.table import Table
from schemas.quantities import QUANTITIES, RATINGS

LINE_ROLES: tuple[str, ...] = ("size", "series", "ratio", "n1_rpm", "n2_rpm", "condition", "value", "skip")
LINE_ROLES += (*RATINGS, "weight_kg", "oil_l", "length_mm")
# A phrase is looked for in this many of a table's rows.
TOP_ROWS = 4
_PLACE = re.compile(r"(row|column) ([1-9]\d{0,3})(?:-([1-9]\d{0,3}))?")
_CONDITION = r"^\w+=[^,=]+(,\w+=[^,=]+)*$"


def matched_text(table: Table) -> str:
    """What stands around a table, and in its first rows."""
    rows = (texts for row in table.rows if (texts := [text for cell in row if (text := plain(cell.text))]))
    around = (*table.page_header, *table.headings, *table.caption, *table.below)
    return " ".join([*around, *(text for row in islice(rows, TOP_ROWS) for text in row)]).casefold()


def says(text: str, phrase: str) -> bool:
    return plain(phrase).casefold() in text


def spelling(text: str) -> str:
    """Headings match without regard to case or spaces, unless they are single letters."""
    bare = "".join(plain(text).split())
    return bare.casefold() if len(bare) > 1 else bare


class Named(BaseModel):
    """What a row or a column holds."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    holds: str | None = None
    unit: str | None = None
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


class Hint(BaseModel):
    """What the tables whose caption or headings hold a phrase leave unsaid."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    match: str = ""
    page: int | None = Field(default=None, ge=1)
    skip: bool = False
    kind: Literal["ratings", "dimensions", "factors", "load_classes", "other"] | None = None
    reader: Literal["gearcat", "pdfplumber", "camelot"] | None = None
    header_rows: int | None = Field(default=None, ge=0)
    series: str | None = None
    type: str | None = None
    size: str | None = None
    ratio: float | None = Field(default=None, gt=0)
    n1_rpm: float | None = Field(default=None, gt=0)
    condition: str | None = Field(default=None, pattern=_CONDITION)
    quantities: tuple[str, ...] = ()
    units: dict[str, str] = Field(default_factory=dict)
    lines: dict[str, Annotated[Named, BeforeValidator(_spelt_out)]] = Field(default_factory=dict)

    def placed(self, way: str) -> dict[int, Named]:
        """The rows or columns that are named by their place, from 0."""
        places = ((_PLACE.fullmatch(text), named) for text, named in self.lines.items())
        spans = ((int(at[2]), int(at[3] or at[2]), named) for at, named in places if at and at[1] == way)
        return {place - 1: named for first, last, named in spans for place in range(first, last + 1)}

    @property
    def headings(self) -> list[str]:
        return [text for text in self.lines if not _PLACE.fullmatch(text)]

    @field_validator("lines", mode="before")
    @classmethod
    def _without_blanks(cls, lines: object) -> object:
        """A draft's blanks say nothing."""
        return {text: named for text, named in lines.items() if named != ""} if isinstance(lines, dict) else lines

    @field_validator("series", "size", "type")
    @classmethod
    def _blank_is_none(cls, text: str | None) -> str | None:
        return (text or "").strip() or None

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name in (name for name in (*self.quantities, *self.units) if name not in RATINGS):
            raise ValueError(f"{name!r} is no quantity; choose from {', '.join(RATINGS)}")
        return self

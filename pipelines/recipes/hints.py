"""What a recipe says of tables and their lines."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from schemas.quantities import QUANTITIES, RATINGS

LINE_ROLES = ("size", "series", "ratio", "n1_rpm", "n2_rpm", *RATINGS, "weight_kg", "oil_l", "value", "skip")


class Named(BaseModel):
    """What a row or a column holds."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    holds: str | None = None
    unit: str | None = None
    size: str | None = None
    ratio: float | None = Field(default=None, gt=0)
    n1_rpm: float | None = Field(default=None, gt=0)
    condition: str | None = Field(default=None, pattern=r"^\w+=[^,=]+(,\w+=[^,=]+)*$")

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
    quantities: tuple[str, ...] = ()
    units: dict[str, str] = Field(default_factory=dict)
    lines: dict[str, Annotated[Named, BeforeValidator(_spelt_out)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name in (name for name in (*self.quantities, *self.units) if name not in RATINGS):
            raise ValueError(f"{name!r} is no quantity; choose from {', '.join(RATINGS)}")
        return self

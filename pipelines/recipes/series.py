"""What a recipe says of a series."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from schemas.methods import Rules

Name = Annotated[str, Field(pattern=r"^\S(.*\S)?$")]


class Series(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = ""
    types: tuple[Name, ...] = ()
    variants: tuple[str, ...] = ()
    efficiency: float | None = Field(default=None, gt=0, le=1)
    stages: int | None = Field(default=None, ge=1)
    input_shaft: str | None = None
    output_shaft: str | None = None
    method: str | None = None
    rules: Rules | None = None

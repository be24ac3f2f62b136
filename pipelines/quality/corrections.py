"""The file of review decisions, raw/<catalogue>/corrections.yml."""

import datetime
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from pipelines.read.decode import read_settings
from pipelines.recipes.recipe import describe
from pipelines.workspace import write_whole
from schemas.errors import GearcatError
from schemas.fields import FACT_KEY


class Decision(BaseModel):
    """It names a fact by its keys, or a heading or repair by its rule; never by a line, which editions move."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    series: str
    size: str | None = None
    ratio: float | None = None
    n1_rpm: float | None = None
    n2_rpm: float | None = None
    quantity: str | None = None
    condition: str | None = None
    rule: str | None = None
    printed: str
    action: Literal["accept", "set", "dismiss"]
    value: float | None = Field(default=None, gt=0)
    reason: str = Field(pattern=r"\S")
    edition: str | None = None
    date: datetime.date | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.quantity is None) == (self.rule is None):
            raise ValueError("give either `quantity` (for a rating) or `rule` (for a heading)")
        if (self.value is None) != (self.action == "dismiss"):
            raise ValueError("accept and set need a `value`, and dismiss takes none")
        if self.quantity == "efficiency" and (self.value or 0) > 1:
            raise ValueError("an efficiency's `value` runs from 0 to 1")
        return self

    @property
    def subject(self) -> tuple[object, ...]:
        return (*(getattr(self, name) for name in FACT_KEY), self.rule)


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal[1] = 1
    decisions: list[Decision] | None = None


def _read(path: Path, yaml: YAML) -> Any:
    try:
        return yaml.load(read_settings(path)) if path.exists() else None
    except (OSError, ValueError, YAMLError) as error:
        raise GearcatError(f"{path}: is not readable YAML ({' '.join(str(error).split())}).") from error


def load_decisions(path: Path) -> list[Decision]:
    try:
        # Every scalar is read as text, so that a printed 1.50 or a size 088 stays as typed.
        data = _read(path, YAML(typ="base"))
        if isinstance(data, dict):
            data = {key: int(v) if key == "format" and str(v).isdecimal() else v or None for key, v in data.items()}
        return _File.model_validate(data or {}).decisions or []
    except ValidationError as error:
        raise GearcatError(f"{path}: {describe(error)}. See docs/quality.md for the format.") from error


def record_decisions(path: Path, decisions: Sequence[Decision]) -> None:
    """Adds decisions, each in place of an earlier one on the same print. The user's comments are kept."""
    yaml = YAML()
    yaml.width = 200
    earlier = [(decision.subject, decision.printed) for decision in load_decisions(path)]
    document = _read(path, yaml) or {"format": 1}
    entries = document["decisions"] = document.get("decisions") or []
    for decision in decisions:
        entry = decision.model_dump(exclude_none=True)
        same = [at for at, key in enumerate(earlier) if key == (decision.subject, decision.printed)]
        if same:
            entries[same[-1]] = entry
        else:
            entries.append(entry)
    yaml.dump(document, text := io.StringIO())
    write_whole(path, text.getvalue())

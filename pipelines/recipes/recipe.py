"""Loads recipes, and finds the one that a catalogue's text calls for."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, model_validator

from pipelines.read.decode import read_settings
from pipelines.read.table import Table
from pipelines.recipes.hints import Hint, matched_text, says, spelling
from pipelines.recipes.series import Name, Series
from schemas.errors import GearcatError
from schemas.methods import Method


class Recipe(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format: Literal[1] = 1
    name: str = ""
    maker: tuple[str, ...] = ()
    match: tuple[str, ...] = ()
    series: dict[Name, Series] = Field(default_factory=dict)
    methods: dict[str, Method] = Field(default_factory=dict)
    codes: tuple[str, ...] = ()
    vocabulary: dict[str, dict[str, tuple[str, ...]]] = Field(default_factory=dict)
    tables: tuple[Hint, ...] = ()

    _source: Path | None = PrivateAttr(default=None)

    @property
    def source(self) -> Path | None:
        return self._source

    def hint_for(self, table: Table) -> Hint:
        """All matching hints as one, the later overriding the earlier."""
        text = matched_text(table)
        merged: dict[str, Any] = {}
        for hint in (h for h in self.tables if says(text, h.match) and h.page in (None, table.page)):
            said = {name: getattr(hint, name) for name in hint.model_dump(exclude_defaults=True)}
            merged |= said | {
                "lines": merged.get("lines", {}) | hint.lines,
                "units": merged.get("units", {}) | hint.units,
            }
        return Hint.model_validate(merged)

    def unused(self, tables: Sequence[Table]) -> Iterator[str]:
        """Warnings of the entries and headings that a user's recipe names and these tables do not have."""
        texts = [matched_text(table) for table in tables] if self.tables else []
        for hint in self.tables if self.source and self.source.parent != Path(__file__).parent else ():
            own = [t for t, text in zip(tables, texts, strict=True) if says(text, hint.match)]
            own = [table for table in own if hint.page in (None, table.page)]
            lead = f'The recipe\'s entry "{hint.match}"' + f" for page {hint.page}" * bool(hint.page)
            cells = {spelling(c.text) for t in own for row in t.rows for c in row} if hint.headings else set()
            if not own:
                yield f"{lead} matches no table."
            elif lacking := [text for text in hint.headings if spelling(text) not in cells]:
                yield f"{lead} names a heading that is no whole cell of its tables: {'; '.join(lacking)}"

    @model_validator(mode="after")
    def _codes_have_a_size(self) -> Self:
        for code in self.codes:
            fields = re.findall(r"\{(.*?)(?::[1-9])?\}", code)
            if (
                "size" not in fields
                or len({"series", "size", "ratio"} & set(fields)) < len(fields)
                or code.count("*") > 3
            ):
                raise ValueError(
                    f"codes: {code!r} needs {{size}}, and may hold {{series}}, {{ratio}} and up to three *"
                )
        return self

    @model_validator(mode="after")
    def _methods_exist(self) -> Self:
        for key, series in self.series.items():
            if series.method is not None and series.method not in self.methods:
                raise ValueError(f"series.{key}.method names {series.method!r}, but there is no such [methods] table")
        return self

    def maker_in(self, text: str) -> str | None:
        """The maker, if the text names it. Standard series such as ZDY come from many makers."""
        named = any(name.casefold() in text.casefold() for name in self.maker)
        return self.maker[0] if self.maker and (named or not self.match) else None


def describe(error: ValidationError) -> str:
    """Pydantic's complaints, each led by the key that it is about."""
    said = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
    return "; ".join(text.removeprefix(": ").replace("Value error, ", "") for text in said)


def load_recipe(path: Path) -> Recipe:
    try:
        recipe = Recipe.model_validate({"name": path.stem} | tomllib.loads(read_settings(path)))
    except ValidationError as error:
        raise GearcatError(f"{path}: {describe(error)}. See docs/recipes.md for the keys.") from error
    except (OSError, ValueError) as error:
        raise GearcatError(f"{path}: is not a readable TOML file ({error}).") from error
    recipe._source = path
    return recipe


@cache
def built_in_recipes() -> tuple[Recipe, ...]:
    return tuple(load_recipe(path) for path in sorted(Path(__file__).parent.glob("*.toml")))


def choose_recipe(text: str, own: Path | None = None) -> Recipe:
    """The catalogue's own recipe; else the built-in one with most, and at least half, of its phrases there."""
    if own is not None and own.exists():
        return load_recipe(own)

    def share(recipe: Recipe) -> float:
        return sum(phrase in text for phrase in recipe.match) / len(recipe.match)

    best = max(built_in_recipes(), key=share)
    return best if share(best) >= 0.5 else Recipe()

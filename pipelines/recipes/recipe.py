"""Loads recipes, and finds the one that a catalogue's text calls for."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from pipelines.read.markup import plain
from pipelines.recipes.series import Name, Series
from schemas.errors import GearcatError
from schemas.methods import Method
from schemas.quantities import QUANTITIES, RATINGS, UNITS


class Hint(BaseModel):
    """What the tables whose caption or headings hold a phrase leave unsaid."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    match: str
    skip: bool = False
    series: str | None = None
    size: str | None = None
    ratio: float | None = Field(default=None, gt=0)
    n1_rpm: float | None = Field(default=None, gt=0)
    quantities: tuple[str, ...] = ()
    units: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name in (name for name in (*self.quantities, *self.units) if name not in RATINGS):
            raise ValueError(f"{name!r} is no quantity; choose from {', '.join(RATINGS)}")
        for name, unit in self.units.items():
            if unit not in (fitting := [u for u, (of, _) in UNITS.items() if of == QUANTITIES[name].dimension]):
                raise ValueError(f"units.{name} is {unit!r}; choose from {', '.join(fitting)}")
        return self


class Recipe(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format: Literal[1] = 1
    name: str = ""
    maker: tuple[str, ...] = ()
    match: tuple[str, ...] = ()
    series: dict[Name, Series] = Field(default_factory=dict)
    methods: dict[str, Method] = Field(default_factory=dict)
    tables: tuple[Hint, ...] = ()

    def hint_for(self, texts: Sequence[str]) -> Hint:
        """All matching hints as one, the later overriding the earlier."""
        text = " ".join(texts).casefold()
        hints = (hint for hint in self.tables if plain(hint.match).casefold() in text)
        merged = {name: value for hint in hints for name, value in hint.model_dump(exclude_defaults=True).items()}
        return Hint.model_validate({"match": ""} | merged)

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
        return Recipe.model_validate({"name": path.stem} | tomllib.loads(path.read_text("utf-8-sig")))
    except ValidationError as error:
        raise GearcatError(f"{path}: {describe(error)}. See docs/recipes.md for the keys.") from error
    except (OSError, ValueError) as error:
        raise GearcatError(f"{path}: is not a readable TOML file ({error}).") from error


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

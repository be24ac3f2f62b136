"""Loads recipes, and finds the one that a catalogue's text calls for."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from schemas.errors import GearcatError


class Series(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = ""
    types: tuple[str, ...] = ()
    variants: tuple[str, ...] = ()
    efficiency: float | None = Field(default=None, gt=0, le=1)


class Recipe(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format: Literal[1] = 1
    name: str = ""
    maker: tuple[str, ...] = ()
    match: tuple[str, ...] = ()
    series: dict[str, Series] = Field(default_factory=dict)

    def maker_in(self, text: str) -> str | None:
        """The maker, if the text names it. Standard series such as ZDY come from many makers."""
        named = any(name.casefold() in text.casefold() for name in self.maker)
        return self.maker[0] if self.maker and (named or not self.match) else None


def describe(error: ValidationError) -> str:
    """Pydantic's complaints, each led by the key that it is about."""
    return "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())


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

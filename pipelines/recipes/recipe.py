"""Loads recipes, and finds the one that a catalogue's text calls for."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, model_validator

from pipelines.read.decode import read_settings
from pipelines.read.table import Table
from pipelines.recipes.hints import Hint, Marks
from pipelines.recipes.line_names import LineName, spelling
from pipelines.recipes.series import Name, Series
from schemas.errors import GearcatError
from schemas.methods import Method

_BUILT_IN = Path(__file__).parent


class Recipe(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format: Literal[1] = 1
    extends: str | None = None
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

    @property
    def built_in(self) -> str | None:
        """The name by which another recipe extends this one, if it comes with gearcat."""
        return self.source.stem if self.source and self.source.parent == _BUILT_IN else None

    def hint_for(self, table: Table, fitted: Callable[[Hint], Hint] = lambda hint: hint) -> Hint:
        """All matching hints as one, the later overriding the earlier."""
        marks = Marks(table)
        merged: dict[str, Any] = {}
        for hint in (fitted(hint) for hint in self.tables if hint.applies_to(marks)):
            said = {name: getattr(hint, name) for name in hint.model_dump(exclude_defaults=True)}
            merged |= said | {
                "lines": merged.get("lines", {}) | hint.lines,
                "units": merged.get("units", {}) | hint.units,
                "defaults": merged.get("defaults", {}) | hint.defaults.model_dump(exclude_none=True),
            }
        return Hint.model_validate(merged)

    def unused(self, tables: Sequence[Table]) -> Iterator[str]:
        """Warnings of the entries and headings that a user's recipe names and these tables do not have."""
        every = [Marks(table) for table in tables]
        inherited = [hint for base in built_in_recipes() if base.built_in == self.extends for hint in base.tables]
        for hint in self.tables[len(inherited) :] if self.source and not self.built_in else ():
            own = [marks for marks in every if hint.applies_to(marks)]
            name = hint.match or "; ".join(hint.headings) or hint.file or hint.digest or ""
            lead = f'The recipe\'s entry "{name}"' + f" for page {hint.page}" * bool(hint.page)
            if not own:
                yield f"{lead} matches no table."
            elif lacking := [text for text in hint.lines if not any(_has_line(marks, text) for marks in own)]:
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
    listed = "; ".join(text.removeprefix(": ").replace("Value error, ", "") for text in said)
    return listed.replace("Input should be a valid tuple", "should be a list, in square brackets")


def _has_line(marks: Marks, name: str) -> bool:
    heading = LineName.parse(name).heading
    return heading is None or not marks.spellings.isdisjoint((spelling(heading), spelling(name)))


def load_recipe(path: Path) -> Recipe:
    return recipe_from(settings_in(read_settings(path), path), path)


def settings_in(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise GearcatError(f"{path}: is not a readable TOML file ({error}).") from error


def recipe_from(settings: Mapping[str, Any], path: Path) -> Recipe:
    """The recipe that a file at this path would be, if it held these settings."""
    if name := settings.get("extends"):
        names = [recipe.built_in or "" for recipe in built_in_recipes()]
        if name not in names:
            raise GearcatError(
                f"{path}: extends {name!r}, which is no built-in recipe. Choose from {', '.join(names)}."
            )
        base = _settings_of(name)
        entries = settings.get("tables", [])
        inherited = {"tables": [*base.get("tables", ()), *entries]} if isinstance(entries, list) else {}
        settings = _over({"name": name} | base, settings) | inherited
    try:
        recipe = Recipe.model_validate({"name": path.stem, **settings})
    except ValidationError as error:
        raise GearcatError(f"{path}: {describe(error)}. See docs/recipes.md for the keys.") from error
    recipe._source = path
    return recipe


@cache
def _settings_of(built_in: str) -> dict[str, Any]:
    return tomllib.loads((_BUILT_IN / f"{built_in}.toml").read_text("utf-8"))


def _over(base: Any, own: Any) -> Any:
    """Tables of keys are merged, and any other value takes the place of the base's."""
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return {**base, **{key: _over(base.get(key), value) for key, value in own.items()}}


@cache
def built_in_recipes() -> tuple[Recipe, ...]:
    return tuple(load_recipe(path) for path in sorted(_BUILT_IN.glob("*.toml")))


def choose_recipe(text: str, own: Path | None = None) -> Recipe:
    """The catalogue's own recipe; else the built-in one with most, and at least half, of its phrases there."""
    if own is not None and own.exists():
        return load_recipe(own)

    def share(recipe: Recipe) -> float:
        return sum(phrase in text for phrase in recipe.match) / len(recipe.match)

    best = max(built_in_recipes(), key=share)
    return best if share(best) >= 0.5 else Recipe()

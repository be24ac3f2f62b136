"""Finds series and sizes in model codes and captions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from pipelines.normalise.numbers import as_digits
from pipelines.recipes.recipe import Recipe

_SERIES_WORD = r"\s?(?:型|系列|减速|(?i:series|type|reducer|gear))"
_ANY_NAME = r"[A-Z]{2,}(?:-[A-Z]+)?"
_ANY_CODE = re.compile(r"([A-Z]{2,}(?:-[A-Z]+)?)[\s-]?(\d[\w./-]*)")


@dataclass(frozen=True, order=True)
class Model:
    series: str
    size: str
    type: str | None = None


class SeriesNames:
    """Knows a recipe's series and types. With no recipe, a code's leading letters are its series."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._series = {name.upper(): key for key, series in recipe.series.items() for name in (key, *series.types)}
        # WD2 must not claim WD210.
        names = "|".join(
            re.escape(name) + (r"(?!\d)" if name[-1].isdigit() else "")
            for name in sorted(self._series, key=len, reverse=True)
        )
        self._code = re.compile(rf"((?i:{names}))[\s-]?([O\d][\w./-]*)") if names else None
        self._mention = re.compile(rf"(?<![A-Za-z])({names})(?![A-Za-z])({_SERIES_WORD})?") if names else None

    def knows(self, series: str) -> bool:
        return series in self._recipe.series

    def model(self, text: str) -> tuple[str, str] | None:
        """Series and size of a model code such as `NGW-S102`."""
        model = self.typed_model(text)
        return (model.series, model.size) if model else None

    def typed_model(self, text: str) -> Model | None:
        """A variant letter after the size goes with the type: TJZ980A is size 980 of type TJZ-A."""
        text = re.sub(r"\s*-\s*", "-", text)
        if self._code and (match := self._code.fullmatch(text)):
            series = self._series[match[1].upper()]
            size = re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), match[2])
            variant = next((v for v in self._recipe.series[series].variants if size.endswith(v)), "")
            return Model(series, size.removesuffix(variant), match[1].upper() + (variant and f"-{variant}"))
        match = _ANY_CODE.fullmatch(text)
        return Model(match[1], match[2], match[1]) if match else None

    def series_of(self, type_name: str) -> str:
        return self._series[type_name]

    def nearest_type(self, word: str, series: str | None = None) -> str | None:
        """The known type that is about one letter from this word."""
        known = [name for name, own in self._series.items() if series in (None, own)]
        swapped = [name for name in known if sorted(name) == sorted(word)]
        return word if word in known else next(iter(swapped or get_close_matches(word, known, 1, 0.75)), None)

    def mended_code(self, text: str, series: str) -> str | None:
        """The code of this series that a misprinted one was meant to be."""
        model = self.typed_model(text)
        likely = model and not self.knows(model.series) and self.nearest_type(model.series, series)
        return f"{likely}{model.size}" if model and likely else None

    def shaft(self, series: str, symbol: str) -> str | None:
        """The role of a drawing's letter, where the recipe gives it."""
        about = self._recipe.series.get(series)
        return next(
            (role for role in ("input_shaft", "output_shaft") if about and getattr(about, role) == symbol), None
        )

    def types_in(self, text: str) -> tuple[str, ...]:
        """The recipe's types that a text names. A lone letter counts only before "type" or "series"."""
        matches = self._mention.finditer(re.sub("[—–]", "-", text)) if self._mention else ()
        return tuple(dict.fromkeys(match[1] for match in matches if len(match[1]) > 1 or match[2]))

    def mentioned(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The series that these texts name, in order."""
        text = "\n".join(texts)
        if self._mention is None:
            listed = re.findall(rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[、,]\s?{_ANY_NAME})*{_SERIES_WORD}", text)
            return tuple(dict.fromkeys(listed))
        return tuple(dict.fromkeys(map(self.series_of, self.types_in(text))))

"""Finds series and sizes in model codes and captions."""

import re
from collections.abc import Iterable

from pipelines.normalise.numbers import as_digits
from pipelines.recipes.recipe import Recipe

_SERIES_WORD = r"\s?(?:型|系列|减速|(?i:series|type|reducer|gear))"
_ANY_NAME = r"[A-Z]{2,}(?:-[A-Z]+)?"
_ANY_CODE = re.compile(r"([A-Z]{2,}(?:-[A-Z]+)?)[\s-]?(\d[\w./-]*)")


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
        text = re.sub(r"\s*-\s*", "-", text)
        if self._code and (match := self._code.fullmatch(text)):
            series = self._series[match[1].upper()]
            size = re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), match[2])
            for variant in self._recipe.series[series].variants:
                size = size.removesuffix(variant)
            return series, size
        match = _ANY_CODE.fullmatch(text)
        return (match[1], match[2]) if match else None

    def mentioned(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The series that these texts name, in order. A lone letter counts only before "type" or "series"."""
        text = "\n".join(texts)
        if self._mention is None:
            listed = re.findall(rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[、,]\s?{_ANY_NAME})*{_SERIES_WORD}", text)
            return tuple(dict.fromkeys(listed))
        found = (match[1] for match in self._mention.finditer(text) if len(match[1]) > 1 or match[2])
        return tuple(dict.fromkeys(self._series[name] for name in found))

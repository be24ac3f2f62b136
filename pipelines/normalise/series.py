"""Finds series and sizes in model codes and captions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise

from pipelines.normalise.numbers import as_digits
from pipelines.normalise.vocabulary import Label, read_label
from pipelines.recipes.recipe import Recipe

_SERIES_WORD = r"\s?(?:型|系列|减速|(?i:series|type|reducer|gear))"
_ANY_NAME = r"[A-Z]{2,}(?:-[A-Z]+)?"
_TYPE_NAMED = r"(?i:\b(?:types?|bauart|tipo|тип|series|редукторов))\s([A-ZА-Я][A-ZА-Я\d]{0,4}[A-ZА-Я])(?!\w)"
_DESCRIBED = (
    rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[\u4e00-\u9fff]{{1,8}}减速|(?: [A-Za-z][a-z-]+){{1,3}} (?i:reducer|gear))"
)
_ANY_CODE = re.compile(
    r"(\d?[A-ZА-Я]+\d[A-ZА-Я]+(?=[\s-]\d)|\d?[A-ZА-Я]{2,}(?:-[A-Z]+)?|\d?[А-Я]|[A-LN-Z](?=[\s.-]?\d\d))[\s.-]?(\d+,\d|\d[\w./-]*)"
)
# These name standards and motors, and no reducer.
_STANDARDS = {"ISO", "DIN", "IEC", "GB", "JB", "EN", "AGMA", "NEMA", "ГОСТ", "IP", "VG", "IE", "PAM", "RPM"}
LONGEST_CODE, LONGEST_NAME = 60, 5


@dataclass(frozen=True, order=True)
class Model:
    series: str
    size: str
    type: str | None = None


class SeriesNames:
    """Knows a recipe's series and types. With no recipe, a code's leading letters are its series."""

    def __init__(self, recipe: Recipe, texts: Iterable[str] = ()) -> None:
        """`texts` are the catalogue's cells, from which the series that no recipe names are learnt."""
        self._stems = {match[1] for text in set(texts) if (match := _ANY_CODE.fullmatch(text))}
        self._models: dict[str, Model | None] = {}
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
        if text not in self._models:
            self._models[text] = self._parse(re.sub(r"\s*-\s*", "-", text)) if len(text) <= LONGEST_CODE else None
        return self._models[text]

    def _parse(self, text: str) -> Model | None:
        if self._code and (match := self._code.fullmatch(text)):
            series = self._series[match[1].upper()]
            size = re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), match[2])
            variant = next((v for v in self._recipe.series[series].variants if size.endswith(v)), "")
            return Model(series, size.removesuffix(variant), match[1].upper() + (variant and f"-{variant}"))
        match = _ANY_CODE.fullmatch(text)
        if match is None or read_label(text).symbols or read_label(match[1]).keys or match[1] in _STANDARDS:
            return None
        stem, size = match[1], match[2]
        if size in ("1", "2") and read_label(stem).units:  # HP1 is the input power
            return None
        if stem[0] == "З" and f"3{stem[1:]}" in self._stems:  # a Cyrillic letter typed for the digit
            stem = f"3{stem[1:]}"
        # NMRVO5O: the O before a number is a zero if the number has another, or the series is seen without it.
        if stem.endswith("O") and text[len(stem)].isdigit() and ("O" in size or stem[:-1] in self._stems):
            stem, size = stem[:-1], f"0{size}"
        return Model(stem, re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), size), stem)

    def loose_model(self, text: str) -> Model | None:
        """Any text in a column of sizes: its leading letters as the series, and the rest as the size."""
        match = re.fullmatch(r"([^\W\d_]*)[\s.#-]*(\S*\d.*)", text) if len(text) <= LONGEST_CODE else None
        if match is None:
            return None
        return Model("" if read_label(match[1]).keys else match[1], match[2])

    def models_in(self, text: str) -> list[Model]:
        """The models that a caption names."""
        runs = re.findall(r"(?:[A-Za-zА-Яа-я\d./~-]|(?<=\d),(?=\d\b))+|[\u4e00-\u9fff]{5,}", text)
        words = [word.strip(".:") for word in runs]
        pairs = (f"{one} {other}" for one, other in pairwise(words) if other[:1].isdigit() and one.isalpha())
        found = dict.fromkeys(filter(None, map(self.typed_model, (*words, *pairs))))
        return [model for model in found if self.knows(model.series) or not self._recipe.series]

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

    def guessed(self, caption: Iterable[str]) -> tuple[str, ...]:
        """The one word in capitals, in a caption that names no series in so many words."""
        words = set(re.findall(rf"(?<![\w-]){_ANY_NAME}(?![\w-])", "\n".join(caption))) - _STANDARDS
        names = [word for word in words if len(word) <= LONGEST_NAME and read_label(word) == Label()]
        is_alone = len(names) == 1 and all(word in names or read_label(word).units for word in words)
        return tuple(names) if is_alone and not self._recipe.series else ()

    def mentioned(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The series that these texts name, in order."""
        text = "\n".join(texts)
        if self._mention is None:
            listed = re.findall(rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[、,]\s?{_ANY_NAME})*{_SERIES_WORD}", text)
            listed += re.findall(rf"(?i:series|serie|baureihe|серия|серии)\s({_ANY_NAME})(?![A-Za-z\d])", text)
            listed = listed or [model.series for model in self.models_in(text)]
            loose = [*re.findall(_TYPE_NAMED, text), *re.findall(_DESCRIBED, text)]
            return tuple(dict.fromkeys(listed or [name for name in loose if name not in _STANDARDS]))
        return tuple(dict.fromkeys(map(self.series_of, self.types_in(text))))

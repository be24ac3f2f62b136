"""Finds series and sizes in model codes and captions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from pipelines.normalise.text.headings import STAGES, read_heading
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.numbers import as_digits
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.recipes.recipe import Recipe

_SERIES_WORD = r"\s?(?:型|系列|减速|(?i:series|type|reducer|gear))"
_ANY_NAME = r"[A-Z]{2,}(?:-[A-Z]+)?"
_TYPE_NAMED = r"(?i:\b(?:types?|bauart|tipo|тип|series|редукторов))\s([A-ZА-Я][A-ZА-Я\d]{0,4}[A-ZА-Я])(?!\w)"
_DESCRIBED = (
    rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[\u4e00-\u9fff]{{1,8}}减速|(?: [A-Za-z][a-z-]+){{1,3}} (?i:reducer|gear))"
)
_ANY_CODE = re.compile(
    r"(\d?[A-ZА-Я]+\d[A-ZА-Я]+(?=[\s-]\d)|\d?[A-ZА-Я]{2,}(?:-[A-Z]+|\+)?|[A-Z]\.[A-Z]{1,2}|\d?[А-Я]"
    r"|[A-LN-Z](?=[\s.-]?\d\d))[\s.-]?(\d+,\d|\d[\w./-]*)"
)
_DIGITS_FIRST = re.compile(r"(\d{1,4})([A-Z]{1,5})")
# A motor or its flange after the gear unit's code: 90L/4, DRN80M4, 71B5, IEC 71.
_MOTOR = re.compile(
    r"(?<=\w)(?:\s?[-/+]\s?|\s)(?:(?:IEC|PAM|P)\s?\d{2,3}\b|(?:[A-Z]{1,4}\d?[ -]?)?"
    r"(?:56|63|71|80|90|100|112|132|160|180|200|225|250|280|315)(?:\s?[A-Z][A-Za-z]{0,2}\d?\s?[-/]?\s?|/)(?:[2468][a-dA-D]?|5|14)\b).*"
)
# What a maker leaves open in a code, as in BG10-../D08.
_OPEN_END = re.compile(r"(?<=\d)[-/ ]?(?:\.{2,}|…|□).*")
_CAPITALISED = re.compile(r"(?<![\w.])([A-Z][a-z]{1,2}) ?(\d{2,4})(?![\w.,])")
# A code after one of these numbers a table or a figure.
_NUMBERED = re.compile(r"(?i:\b(?:table|tab\.|fig\.?|figure|graph|page|appendix)|[表图])\s?[A-Z]?\d[\d.-]*")
_FIELDS = {"series": r"[^\W_].*?", "size": r"\d[\w.,]*?", "ratio": r"\d+(?:[.,]\d+)?"}
# These name standards and motors, and no reducer.
_STANDARDS = {
    "ISO",
    "DIN",
    "IEC",
    "GB",
    "JB",
    "EN",
    "AGMA",
    "NEMA",
    "ГОСТ",
    "IP",
    "VG",
    "IE",
    "PAM",
    "RPM",
    "CLASS",
    "ED",
}
# As clean/named.py writes the size that a recipe gives a line, which may have any shape.
GIVEN_SIZE = re.compile("size = «(.+)»$")
LONGEST_CODE, LONGEST_NAME = 60, 5


@dataclass(frozen=True, order=True)
class Model:
    series: str
    size: str
    type: str | None = None
    ratio: float | None = None  # where a recipe says that the code holds it


class SeriesNames:
    """Knows a recipe's series and types. With no recipe, a code's leading letters are its series."""

    def __init__(self, recipe: Recipe, vocabulary: Vocabulary, texts: Iterable[str] = ()) -> None:
        """`texts` are the catalogue's cells, from which the series that no recipe names are learnt."""
        self.vocabulary, self._texts = vocabulary, set(texts)
        self._templates = [_template(code) for code in recipe.codes]
        self._stems = {match[1] for text in self._texts if (match := _ANY_CODE.fullmatch(text))}
        self._models: dict[str, Model | None] = {}
        self._codes: dict[str, list[Model]] = {}
        self.titles: dict[str, Any] = {}  # a cache for stated.py
        self._recipe = recipe
        self._series = {name.upper(): key for key, series in recipe.series.items() for name in (key, *series.types)}
        # WD2 must not claim WD210.
        names = "|".join(
            re.escape(name) + (r"(?!\d)" if name[-1].isdigit() else "")
            for name in sorted(self._series, key=len, reverse=True)
        )
        self._code = re.compile(rf"((?i:{names}))[\s-]?([O\d][\w./-]*)") if names else None
        self._mention = re.compile(rf"(?<![A-Za-z])({names})(?![A-Za-z])({_SERIES_WORD})?") if names else None

    def read(self, text: str) -> Heading:
        return read_heading(text, self.vocabulary)

    def knows(self, series: str) -> bool:
        return series in self._recipe.series

    def model(self, text: str) -> tuple[str, str] | None:
        """Series and size of a model code such as `NGW-S102`."""
        model = self.typed_model(text)
        return (model.series, model.size) if model else None

    def typed_model(self, text: str) -> Model | None:
        """A variant letter after the size goes with the type: TJZ980A is size 980 of type TJZ-A."""
        if text not in self._models:
            is_short = len(text) <= LONGEST_CODE
            self._models[text] = self._split(text) or self._parse(re.sub(r"\s*-\s*", "-", text)) if is_short else None
        return self._models[text]

    def splits(self, text: str) -> bool:
        """It is a code as the recipe says that they are made."""
        return len(text) <= LONGEST_CODE and self._split(text) is not None

    def _split(self, text: str) -> Model | None:
        """As the recipe says that codes are made."""
        match = next(filter(None, (template.fullmatch(text) for template in self._templates)), None)
        if match is None:
            return None
        name, ratio = match.groupdict().get("series") or "", match.groupdict().get("ratio")
        return Model(
            self._series.get(name.upper(), name), match["size"], name, float(ratio.replace(",", ".")) if ratio else None
        )

    def _parse(self, text: str) -> Model | None:
        if self._code and (match := self._code.fullmatch(text)):
            series = self._series[match[1].upper()]
            size = re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), match[2])
            variant = next((v for v in self._recipe.series[series].variants if size.endswith(v)), "")
            return Model(series, size.removesuffix(variant), match[1].upper() + (variant and f"-{variant}"))
        match = _ANY_CODE.fullmatch(text)
        if match is None or self.vocabulary.symbol(text) or match[1] in _STANDARDS or self._is_word(match[1]):
            return None
        stem, size = match[1], match[2].rstrip(".")
        is_life = re.fullmatch(r"\d+[.,]?000h", size)
        if is_life or (size in ("1", "2") and self.read(text).quantities):  # HP1 is the input power
            return None
        if stem[0] == "З" and f"3{stem[1:]}" in self._stems:  # a Cyrillic letter typed for the digit
            stem = f"3{stem[1:]}"
        # NMRVO5O: the O before a number is a zero if the number has another, or the series is seen without it.
        if stem.endswith("O") and text[len(stem)].isdigit() and ("O" in size or stem[:-1] in self._stems):
            stem, size = stem[:-1], f"0{size}"
        return Model(stem, re.sub(r"^[O\d]+", lambda digits: as_digits(digits[0]), size), stem)

    def _is_word(self, stem: str) -> bool:
        """SIZE 40 and RATIO 10 are no codes, but a short series may spell a word."""
        return self.vocabulary.is_word(stem) and (len(stem) > 4 or (bool(self.read(stem).senses) and len(stem) > 2))

    def codes(self, text: str) -> list[Model]:
        """The models of a cell that holds nothing but codes: one, or several that share a rating."""
        if text not in self._codes:
            self._codes[text] = self._read_codes(text) if len(text) <= 4 * LONGEST_CODE else []
        return self._codes[text]

    def _read_codes(self, text: str) -> list[Model]:
        if given := GIVEN_SIZE.match(text):
            return self.codes(given[1]) or [Model("", given[1])]
        if split := self._split(text):
            return [split]
        text = _MOTOR.sub("", _OPEN_END.sub("", text)).lstrip("-/ ")
        for mark in (r"\s*[、,;]\s*|\s+/\s+|(?:(?<=\S\d)|(?<=\d[A-Z])|(?<=\d[A-Z]{2}))\s+(?=[^\W\d])", "/"):
            models = [self.typed_model(piece) for piece in re.split(mark, text)]
            if len(found := [model for model in models if model]) == len(models) > 1:
                if len({m.size for m in found}) == 1 < len({m.series for m in found}):
                    return found
                if mark != "/" and len({model.series for model in found}) == 1:
                    return found
        return [model] if (model := self.typed_model(text)) else []

    def any_models(self, text: str) -> list[Model]:
        """Whatever stands under a model heading: its leading letters as the series, and the rest as the size."""
        if codes := self.codes(text):
            return codes
        if len(re.findall(r"[a-zа-я]{4,}", text)) > 1 or len(text) > LONGEST_CODE:  # a description
            return models if len(models := self.models_in(text)) == 1 else []
        text = _MOTOR.sub("", _OPEN_END.sub("", text)).lstrip("-/ ")
        if (first := _DIGITS_FIRST.fullmatch(text)) and len(first[2]) > 1:
            return [Model(first[2], first[1])]
        match = (
            re.fullmatch(r"([^\W\d_][^\d]*?|)[\s.#№-]*(\d.*)", text[:LONGEST_CODE]) if len(text.split()) < 6 else None
        )
        if match is None or match[1].endswith("("):  # a footnote's mark
            return []
        series = " ".join(
            word for word in match[1].split() if not self._is_word(word) and self.read(word).keys != {"size"}
        )
        return [Model(series.rstrip(".-"), match[2].rstrip(".*"))]

    def models_in(self, text: str) -> list[Model]:
        """The models that a title names."""
        text = STAGES.sub(" | ", text)
        text = _NUMBERED.sub(" ", re.sub(r"\.{2,}|…|\d\d\s?°|(?<= )[\d.]+\s?:\s?1\b", " | ", text))
        runs = re.findall(r"(?:[A-Za-zА-Яа-я\d./~-]|(?<=[A-Z])\+|(?<=\d),(?=\d\b))+|[^\sA-Za-zА-Яа-я\d./~-]+", text)
        words = [word.strip(".:") for word in runs]
        pairs = (
            f"{one} {other}"
            for (one, other), unit in zip(pairwise(words), [*words[2:], ""], strict=False)
            if other[:1].isdigit() and not self.typed_model(one) and not self._is_measure(other, unit)
        )
        found = dict.fromkeys(model for word in (*words, *pairs) for model in self.codes(word))
        found = found or dict.fromkeys(m for word in words if self._may_lead(word, text) for m in self.any_models(word))
        named = (match for match in _CAPITALISED.finditer(text) if not self.vocabulary.is_word(match[1]))
        found = found or {Model(own[1], own[2]): None for own in named if not self.read(own[1]).is_understood}
        return [model for model in found if self.knows(model.series) or not self._recipe.series or self._templates]

    def _is_measure(self, number: str, after: str) -> bool:
        """The 1400 of `AB 1400 rpm` is no size, nor is the 2 of `AB 2-stage`."""
        unit = self.vocabulary.units.whole(re.sub(r"^[\d.,]+", "", number) or after)
        return bool(self.read(number).conditions) or (
            unit is not None and len(unit.name) > 1 and unit.dimension != "mass"
        )

    def _may_lead(self, word: str, title: str) -> bool:
        """In a title, 14P is a code only if a table lists it, or the title is a gearbox's."""
        match = _DIGITS_FIRST.fullmatch(word)
        if not match or self.vocabulary.units.whole(match[2]):
            return False
        return word in self._texts or ("gearbox" in self.read(title).words and len(match[1]) > 1)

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
        names = [word for word in words if len(word) <= LONGEST_NAME and not self.read(word).is_understood]
        is_alone = len(names) == 1 and all(word in names or self.read(word).units for word in words)
        return tuple(names) if is_alone and not self._recipe.series else ()

    def mentioned(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The series that these texts name, in order."""
        text = " | ".join(texts)
        if self._mention is None:
            listed = re.findall(rf"(?<![A-Za-z])({_ANY_NAME})(?:\s?[、,]\s?{_ANY_NAME})*{_SERIES_WORD}", text)
            listed += re.findall(rf"(?i:series|serie|baureihe|серия|серии)\s({_ANY_NAME})(?![A-Za-z\d])", text)
            listed = [name for name in listed if not self._is_word(name) and self.read(name).keys != {"size"}]
            listed = listed or [model.series for model in self.models_in(text) if model.series]
            loose = [*re.findall(_TYPE_NAMED, text), *re.findall(_DESCRIBED, text)]
            return tuple(dict.fromkeys(listed or [name for name in loose if name not in _STANDARDS]))
        return tuple(dict.fromkeys(map(self.series_of, self.types_in(text))))


def _template(code: str) -> re.Pattern[str]:
    """`{series}{size}-*`: a star stands for any text, and a space may be missing; `{size:2}` is two long."""
    pieces = re.split(r"(\{[\w:]+\}|\*| )", code)
    special = {"*": ".*?", " ": " ?"} | {f"{{{name}}}": f"(?P<{name}>{pattern})" for name, pattern in _FIELDS.items()}
    special["{size}"] += r"(?!\d)"
    special |= {f"{{{name}:{n}}}": f"(?P<{name}>.{{{n}}})" for name in ("series", "size") for n in range(1, 10)}
    special |= {f"{{ratio:{n}}}": rf"(?P<ratio>\d{{{n}}})" for n in range(1, 10)}
    return re.compile("".join(special.get(piece, re.escape(piece)) for piece in pieces))

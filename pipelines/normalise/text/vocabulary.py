"""The words, symbols and units that headings are made of: built in, a workspace's own, and a recipe's."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pipelines.normalise.text.units import Units, unit_named
from pipelines.read.decode import read_settings
from pipelines.read.markup import plain
from pipelines.recipes.recipe import Recipe
from pipelines.vocabulary import languages
from schemas.errors import GearcatError
from schemas.quantities import QUANTITIES

SECTIONS = ("words", "symbols", "units")
_KEY_MEANINGS = {"n1": "input speed", "n2": "output speed"}
_LOOKALIKES = str.maketrans("РТМ", "PTM")
_FOLDED = str.maketrans({"ı": "i", "ł": "l", "’": "'"})

Additions = Mapping[str, Mapping[str, Sequence[str]]]  # section -> name -> phrases


def folded(text: str) -> str:
    """Without case or accents, which typists and OCR leave out."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold())).translate(_FOLDED)


def is_letter(char: str) -> bool:
    """Of a script that parts its words with spaces."""
    return char.isalpha() and char < "\u2e80"


@dataclass(frozen=True, slots=True)
class Phrase:
    text: str
    open_start: bool
    open_end: bool
    meanings: tuple[str, ...]


class Vocabulary:
    def __init__(self, *additions: Additions) -> None:
        sources = [*languages(), _symbols(), _of_quantities(), *additions]
        merged: dict[str, dict[str, list[str]]] = {section: defaultdict(list) for section in SECTIONS}
        for source in sources:
            for section in SECTIONS:
                for name, phrases in source.get(section, {}).items():
                    merged[section][name] += map(plain, phrases) if section != "units" else phrases
        self.units = Units(merged["units"])
        self._phrases = _indexed(merged["words"])
        self._symbols = {
            symbol.translate(_LOOKALIKES): frozenset(_meanings_of(name).split())
            for name, symbols in merged["symbols"].items()
            for symbol in symbols
        }
        self.spaced_symbols = [symbol for symbol in self._symbols if not symbol.isalnum()]
        self.headings: dict[str, Any] = {}  # a cache for headings.py

    def phrases_in(self, text: str) -> Iterator[tuple[int, int, Phrase]]:
        """The longest phrase at each place of a folded text, with its start and end."""
        start = 0
        while start < len(text):
            inside = start > 0 and is_letter(text[start - 1]) and is_letter(text[start])
            step = 1
            for phrase in (*self._phrases.get(text[start : start + 2], ()), *self._phrases.get(text[start], ())):
                end = start + len(phrase.text)
                if not text.startswith(phrase.text, start) or (inside and not phrase.open_start):
                    continue
                if phrase.open_end or not (is_letter(text[end : end + 1]) and is_letter(text[end - 1])):
                    yield start, end, phrase
                    step = end - start
                    break
            start += step

    def abbreviated(self, start: str) -> tuple[str, ...]:
        """The meanings of `pot.` or `overh.`, if all the words that start so mean the same."""
        longer = {
            own.meanings
            for own in self._phrases.get(start[:2], ())
            if own.text.startswith(start) and own.text.isalpha()
        }
        return longer.pop() if len(longer) == 1 and len(start) > 2 else ()

    def is_word(self, text: str) -> bool:
        return any(end - start == len(text) for start, end, _ in self.phrases_in(folded(text)))

    def symbol(self, text: str) -> frozenset[str] | None:
        """The meanings of a symbol. `Train` is a word, though T, r, a and in would make one."""
        text = text.translate(_LOOKALIKES)
        if known := self._symbols.get(text):
            return known
        is_lower = text[1:].isalpha() and text[1:].islower()
        if len(text) < 2 + is_lower or (text.isalpha() and (is_lower or text.isupper()) and self.is_word(text)):
            return None
        meanings = _composed(text)
        return None if is_lower and meanings and len(meanings) > 2 + (text[0] != "F" and "max" in text) else meanings


@cache
def _composed(text: str) -> frozenset[str] | None:
    for noun, table in _symbols()["letters"].items():
        if text[0] in table["letters"]:
            meanings = {mark: name for name, marks in table.items() if name != "letters" for mark in marks}
            mark = f"({'|'.join(sorted(meanings, key=len, reverse=True))})"
            if match := re.fullmatch(f"{mark}{mark}?{mark}?", text[1:]):
                found = [meanings[own] for own in match.groups() if own]
                is_sound = len(set(found)) == len(found) and not {"input", "output"} <= set(found)
                return frozenset([noun, *found]) - {"force"} if is_sound else None
    return None


def _meanings_of(name: str) -> str:
    if quantity := QUANTITIES.get(name):
        side = quantity.side if name in ("t2_nm", "radial_load_n", "axial_load_n") else ""
        return f"{quantity.words[0]} {side} {'rated' * (name == 't2_nm')}"
    return _KEY_MEANINGS.get(name, name)


def _indexed(words: Mapping[str, Sequence[str]]) -> dict[str, list[Phrase]]:
    """By their first two letters, the longest first."""
    spelt: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for meaning, phrases in words.items():
        for phrase in phrases:
            spelt[folded(phrase.strip("*"))].append((phrase, meaning))
    index: dict[str, list[Phrase]] = defaultdict(list)
    for text in sorted(spelt, key=len, reverse=True):
        phrases, meanings = zip(*spelt[text], strict=True)
        starts, ends = (any(phrase[at] == "*" for phrase in phrases) for at in (0, -1))
        index[text[:2]].append(Phrase(text, starts, ends, tuple(dict.fromkeys(meanings))))
    return dict(index)


@cache
def _symbols() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("symbols.toml").read_text("utf-8"))


def _of_quantities() -> Additions:
    listed = {meaning for language in languages() for meaning in language["words"]}
    own = {word for quantity in QUANTITIES.values() for entry in quantity.words for word in entry.split()} - listed
    return {
        "words": {word: [word.replace("_", " ")] for word in own},
        "symbols": {name: quantity.symbols for name, quantity in QUANTITIES.items() if quantity.symbols},
    }


def checked(additions: Mapping[str, Any]) -> Additions:
    """Raises ValueError, saying what is wrong with a user's additions."""
    names = {
        "words": {name for source in (*languages(), _of_quantities()) for name in source["words"]},
        "symbols": {*_symbols()["symbols"], *(name for name, quantity in QUANTITIES.items() if quantity.words)},
    }
    for section, entries in additions.items():
        if section not in SECTIONS or not isinstance(entries, dict):
            raise ValueError(f"{section} is not one of the tables [words], [symbols] and [units]")
        for name, phrases in entries.items():
            if section == "units":
                unit_named(name)
            elif name not in names[section]:
                raise ValueError(f"{section}.{name} is unknown; choose from {', '.join(sorted(names[section]))}")
            is_list = isinstance(phrases, list | tuple)
            if not is_list or not all(isinstance(p, str) and folded(plain(p)).strip("* ") for p in phrases):
                raise ValueError(f"{section}.{name} must be a list of phrases in quotes")
    return additions


def load_additions(path: Path) -> Additions:
    """A workspace's vocabulary.toml, if it has one."""
    try:
        data = tomllib.loads(read_settings(path)) if path.exists() else {}
    except ValueError as error:
        raise GearcatError(f"{path}: is not a readable TOML file ({error}).") from error
    try:
        return checked(data)
    except ValueError as error:
        raise GearcatError(f"{path}: {error}.") from error


_BUILT: dict[str, Vocabulary] = {}


def vocabulary_with(*additions: Additions) -> Vocabulary:
    """The built-in vocabulary with these additions. The last few are kept, with the headings that they have read."""
    key = repr([own for own in additions if own])
    if key not in _BUILT:
        if len(_BUILT) >= 8:
            _BUILT.clear()
        _BUILT[key] = Vocabulary(*additions)
    return _BUILT[key]


def vocabulary_for(own: Path | None, recipe: Recipe) -> Vocabulary:
    """With a workspace's additions and a recipe's. Checks the recipe's words and units on the way."""
    units = [(name, unit) for hint in recipe.tables for name, unit in hint.units.items()]
    units += [(line.holds or "", line.unit) for hint in recipe.tables for line in hint.lines.values() if line.unit]
    try:
        for name, unit in units:
            dimension = QUANTITIES[name].dimension if name in QUANTITIES else "speed"
            if unit_named(unit).for_dimension(dimension) is None:
                raise ValueError(f"units.{name}: {unit!r} is no unit of {dimension}")
        additions = checked(recipe.vocabulary)
    except ValueError as error:
        raise GearcatError(f"{recipe.source or recipe.name}: {error}. See docs/recipes.md.") from error
    return vocabulary_with(load_additions(own) if own else {}, additions)

"""Reads a heading: which keys, quantities, units and conditions it names."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

from schemas.quantities import QUANTITIES, UNITS

KEYS = ("size", "ratio", "n1", "n2")
_CHINESE = "\u4e00-\u9fff"
_NOUNS = ("power", "torque", "efficiency", "radial", "axial")


@dataclass(frozen=True)
class Label:
    """What a piece of heading says, in the order in which it says it."""

    words: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    def __add__(self, other: "Label") -> "Label":
        return Label(self.words + other.words, self.symbols + other.symbols, self.units + other.units)

    @cached_property
    def keys(self) -> frozenset[str]:
        """The keys that it names. A bare "speed" is the input's."""
        if "index" in self.words:
            return frozenset({"index"})
        found = {name for name in (*self.words, *self.symbols) if name in KEYS}
        if "actual" in self.words:
            found.discard("ratio")
        if "speed" in self.words and not found & {"n1", "n2"}:
            sides = {key for word, key in (("input", "n1"), ("output", "n2")) if word in self.words}
            found |= sides or {"n1"}
        return frozenset() if "motor" in self.words else frozenset(found)

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The quantities that it names. Symbols outrank words, which makers mistranslate."""
        if "factors" in self.words:
            return ()
        named = [name for name in self.symbols if name in QUANTITIES] or list(self._worded())
        swaps = {"p1_kw": "motor_kw", "p2_kw": "motor_kw"} if "motor" in self.words else {}
        swaps |= {"t2_nm": "t2_peak_nm"} if "peak" in self.words and len(set(named)) == 1 else {}
        return tuple(dict.fromkeys(swaps.get(name, name) for name in named))

    @property
    def conditions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(word for word in self.words if "=" in word))

    def unit_of(self, quantity: str) -> str | None:
        return next((unit for unit in self.units if UNITS[unit][0] == QUANTITIES[quantity].dimension), None)

    def _worded(self) -> Iterator[str]:
        nouns = {word for word in self.words if word in _NOUNS}
        if not nouns:
            if "actual" in self.words and "ratio" in self.words:
                yield "ratio_actual"
            elif "motor" in self.words and "speed" in self.words:
                yield "motor_rpm"
            dimensions = (UNITS[unit][0] for unit in self.units)
            yield from (_qualified(noun, self.words) for noun in dimensions if noun in _NOUNS)
        start = 0
        for end, word in enumerate(self.words):
            if word in nouns:
                yield _qualified(word, self.words if len(nouns) == 1 else self.words[start:end])
                start = end


def _qualified(noun: str, words: tuple[str, ...]) -> str:
    if noun == "power":
        if "thermal" in words:
            return "thermal_kw"
        return "p2_kw" if "output" in words and "input" not in words else "p1_kw"
    if noun == "torque":
        return "t1_nm" if "input" in words and "output" not in words else "t2_nm"
    return noun if noun == "efficiency" else f"{noun}_load_n"


@dataclass(frozen=True)
class Vocabulary:
    usual_speeds: tuple[float, ...]
    meanings: dict[str, list[str]]
    symbols: dict[str, str]
    units: tuple[str, ...]
    word_pattern: re.Pattern[str]
    symbol_pattern: re.Pattern[str]
    unit_pattern: re.Pattern[str]


def _longest_first(phrases: Iterable[str]) -> list[str]:
    return [re.escape(phrase) for phrase in sorted(phrases, key=len, reverse=True)]


@cache
def vocabulary() -> Vocabulary:
    data = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))
    meanings: dict[str, list[str]] = {}
    for word, phrases in data["words"].items():
        for phrase in phrases:
            meanings.setdefault(phrase, []).append(word)
    symbols = {symbol: name for name, spellings in data["symbols"].items() for symbol in spellings}
    words = (p if re.search(f"[{_CHINESE}]", p) else f"(?<![a-z]){p}(?![a-z])" for p in _longest_first(meanings))
    units = "|".join(f"({pattern})" for pattern in data["units"].values())
    return Vocabulary(
        usual_speeds=tuple(data["usual_speeds"]),
        meanings=meanings,
        symbols=symbols,
        units=tuple(data["units"]),
        word_pattern=re.compile("|".join(words)),
        symbol_pattern=re.compile(rf"(?<![A-Za-z\d])(?:{'|'.join(_longest_first(symbols))})(?![A-Za-z\d])"),
        unit_pattern=re.compile(f"(?<![a-z])(?:{units})(?![a-z])", re.IGNORECASE),
    )


@lru_cache(maxsize=16384)
def read_label(text: str) -> Label:
    known = vocabulary()
    text = re.sub(rf"(?<=[{_CHINESE}])\s+(?=[{_CHINESE}])", "", text)
    units = (known.units[(match.lastindex or 1) - 1] for match in known.unit_pattern.finditer(text))
    symbols = known.symbol_pattern.findall(known.unit_pattern.sub(" ", text))  # P1kW is P1
    return Label(
        words=tuple(word for phrase in known.word_pattern.findall(text.lower()) for word in known.meanings[phrase]),
        symbols=tuple(known.symbols[symbol] for symbol in symbols),
        units=tuple(units),
    )

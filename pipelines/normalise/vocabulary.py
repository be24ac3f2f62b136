"""Reads a heading: which keys, quantities, units and conditions it names."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from pipelines.read.markup import plain
from schemas.errors import GearcatError
from schemas.quantities import QUANTITIES, UNITS

KEYS = ("size", "ratio", "n1", "n2")
_CHINESE = "\u4e00-\u9fff"
_LETTERS = "a-zß-ÿā-žа-яё"
_NOUNS = ("power", "torque", "efficiency", "radial", "axial")
_GIVEN_FACTOR = re.compile(r"(?:=\s?|[^\W\d]\.?\s(?=\d[.,]))([12](?:[.,]\d\d?)?)[\s)\]]*$")


@dataclass(frozen=True)
class Label:
    """What a piece of heading says, in the order in which it says it."""

    words: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    def __add__(self, other: "Label") -> "Label":
        if not (other.words or other.symbols or other.units):  # keeps what has been worked out
            return self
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
        if "r/min" in self.units and not found:
            found = {key for word, key in (("input", "n1"), ("output", "n2")) if word in self.words}
        return frozenset() if "motor" in self.words else frozenset(found)

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The quantities that it names. Symbols outrank words, which makers mistranslate."""
        if "service_factor" in (*self.words, *self.symbols) and not set(self.words) & set(_NOUNS):
            return ("service_factor",)
        if {"factors", "ignored"} & {*self.words, *self.symbols} or (
            "input" in self.words and {"radial", "axial"} & set(self.words)
        ):
            return ()
        named = [name for name in self.symbols if name in QUANTITIES and name != "service_factor"] or list(
            self._worded()
        )
        if "thermal" in self.words and set(named) == {"t2_nm"}:  # the torque that a thermal power allows
            return ()
        swaps = {"p1_kw": "motor_kw", "p2_kw": "motor_kw"} if "motor" in self.words else {}
        swaps |= {"p1_kw": "thermal_kw"} if "thermal" in self.words and len(set(named)) == 1 else {}
        swaps |= {"t2_nm": "t2_peak_nm"} if "peak" in self.words and len(set(named)) == 1 else {}
        swaps |= {"t2_nm": "t2_nm", "t2_peak_nm": "t2_nm"} if "rated" in self.words and len(set(named)) == 1 else {}
        return tuple(dict.fromkeys(swaps.get(name, name) for name in named))

    @property
    def is_other(self) -> bool:
        """It names something that is no rating, so the table's own quantity is not this row's."""
        named = {"dimensions", "ignored"} & {*self.words, *self.symbols} or {"thermal", "torque"} <= set(self.words)
        return bool(named) and not self.quantities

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
        # With several nouns, each takes the qualifiers of its own phrase, or else those before it.
        phrases = [tuple(phrase) for is_break, phrase in groupby(self.words, "break".__eq__) if not is_break]
        if len(nouns) == 1:  # all qualifiers are the one noun's, but those of a speed
            phrases = [tuple(w for p in phrases if "speed" not in p or nouns.intersection(p) for w in p)]
        for phrase in phrases:
            alone, start = len(nouns.intersection(phrase)) == 1, 0
            for end, word in enumerate(phrase):
                if word in nouns:
                    yield _qualified(word, phrase if alone else phrase[start:end])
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
    speed_pattern: re.Pattern[str]


def _pattern(phrase: str) -> str:
    """A phrase matches whole words, unless it is Chinese or a `*` opens that end of it."""
    bare = re.escape(phrase.strip("*"))
    if re.search(f"[{_CHINESE}]", phrase):
        return bare
    before, after = f"(?<![{_LETTERS}])", f"(?![{_LETTERS}])"
    return before * (phrase[0] != "*") + bare + after * (phrase[-1] != "*")


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as error:
        raise GearcatError(f"{path}: is not a readable TOML file ({error}).") from error


def _extend(data: dict[str, Any], path: Path) -> None:
    for section, entries in _load(path).items():
        if section not in ("words", "symbols", "units") or not isinstance(entries, dict):
            raise GearcatError(f"{path}: {section} is not one of the tables [words], [symbols] and [units].")
        for name, phrases in entries.items():
            if name not in data[section]:
                raise GearcatError(f"{path}: {section}.{name} is unknown; choose from {', '.join(data[section])}.")
            if not isinstance(phrases, list) or not all(isinstance(p, str) and p.strip("* ") for p in phrases):
                raise GearcatError(f"{path}: {section}.{name} must be a list of phrases in quotes.")
            phrases = [plain(phrase) for phrase in phrases]
            if section == "units":
                data[section][name] = "|".join([*map(re.escape, phrases), data[section][name]])
            else:
                data[section][name] += [phrase.lower() if section == "words" else phrase for phrase in phrases]


def _build(own: Path | None) -> Vocabulary:
    data = _load(Path(__file__).with_name("vocabulary.toml"))
    if own is not None and own.exists():
        _extend(data, own)
    meanings: dict[str, list[str]] = {}
    for word, phrases in data["words"].items():
        for phrase in phrases:
            meanings.setdefault(phrase.strip("*"), []).append(word)
    symbols = {symbol: name for name, spellings in data["symbols"].items() for symbol in spellings}
    phrases = sorted({p for phrases in data["words"].values() for p in phrases}, key=lambda p: (-len(p.strip("*")), p))
    spellings = "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))
    units = "|".join(f"({pattern})" for pattern in data["units"].values())
    return Vocabulary(
        usual_speeds=tuple(data["usual_speeds"]),
        meanings=meanings,
        symbols=symbols,
        units=tuple(data["units"]),
        word_pattern=re.compile("|".join(map(_pattern, phrases))),
        symbol_pattern=re.compile(rf"(?<![{_LETTERS}A-ZА-Я\d])(?:{spellings})(?![{_LETTERS}A-ZА-Я\d])"),
        unit_pattern=re.compile(f"(?<![{_LETTERS}])(?:{units})(?![{_LETTERS}])", re.IGNORECASE),
        speed_pattern=re.compile(data["units"]["r/min"], re.IGNORECASE),
    )


_IN_USE: list[Vocabulary] = []


def vocabulary() -> Vocabulary:
    if not _IN_USE:
        use_vocabulary(None)
    return _IN_USE[0]


def use_vocabulary(own: Path | None) -> None:
    """From now on in this process, reads headings with the built-in vocabulary and this file's additions."""
    chosen = _build(own)
    if [chosen] != _IN_USE:
        _IN_USE[:] = [chosen]
        read_label.cache_clear()


@lru_cache(maxsize=4096)
def is_usual_speed(value: float) -> bool:
    """A loaded motor runs up to 4% under its nominal speed."""
    return any(0.96 * speed <= value <= speed for speed in vocabulary().usual_speeds)


@lru_cache(maxsize=65536)
def read_label(text: str) -> Label:
    known = vocabulary()
    text = re.sub(rf"(?<=[{_CHINESE}])\s+(?=[{_CHINESE}])", "", text)
    units = tuple(known.units[(match.lastindex or 1) - 1] for match in known.unit_pattern.finditer(text))
    bare = known.unit_pattern.sub(" ", text)  # P1kW is P1
    bare = re.sub(r"\b([PTMn]n?|Ta|F[ra]) ([12])\b(?![.,]\d)", r"\1\2", bare)  # a subscript set apart
    if units and bare.islower():  # in a column name such as t1_nm
        bare = re.sub(r"\b[tp][12]\b", lambda symbol: symbol[0].upper(), bare)
    spellings = known.symbol_pattern.findall(bare)
    for symbol in spellings:
        text = text.replace(symbol, " ") if " " in symbol else text  # the max of "Ma max" is no word
    words: list[str] = []
    for phrase in re.split(r"[,;)]|(?<![一二三])、", text.lower()):
        found = [word for match in known.word_pattern.findall(phrase) for word in known.meanings[match]]
        words += ["break", *found] if words and found else found
    symbols = [known.symbols[symbol] for symbol in spellings]
    # "At service factor 1" heads the rating itself. At another, it heads a figure worked out from the rating.
    if "service_factor" in (*words, *symbols) and (factor := _GIVEN_FACTOR.search(bare)):
        words, symbols = ([name for name in names if name != "service_factor"] for names in (words, symbols))
        words.append("rated" if float(factor[1].replace(",", ".")) == 1 else "ignored")
    return Label(tuple(words), tuple(symbols), units)

"""Finds units in text. Pint converts them, and is loaded only for an unusual one: it takes half a second."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from pipelines.vocabulary import listed
from schemas.quantities import BASE_UNITS, UNITS

_SEPARATORS = " .·・•⋅∙*×-^,"
_TO_KEY = str.maketrans("", "", _SEPARATORS)
LONGEST_SPELLING = 18
# Makers write kg and lb for the forces that those masses weigh.
_WEIGHS = {"kg": "kgf", "g": "gf", "lb": "lbf", "oz": "ozf"}
_METRIC_LENGTHS = ("m", "cm", "mm")
# Alone, these are more often a symbol or a word.
_NOT_ALONE = ("mN", "MN", "cN", "uN", "cW", "daW", "m", "in", "rad")
_PINT_NAMES = {"r/min": "rpm", "²": "**2", "·": "*", "%": "percent", "lb-in": "lbf*inch", "lb-ft": "lbf*ft"}
# In their base units. The last two are tried for each torque that prints no unit.
USUAL_SIZES = {name: size for name, (_, size) in UNITS.items()} | {"N·cm": 0.01, "mN·m": 0.001}


@dataclass(frozen=True, slots=True)
class Unit:
    name: str  # as Pint reads it, with · for a product
    dimension: str
    factor: float = 1.0  # printed with it, as in `×10³ N·m`

    @property
    def scale(self) -> float:
        """From a number in this unit to one in its dimension's base unit."""
        if self.dimension == "share":
            return 0.01
        base = BASE_UNITS[self.dimension]
        return self.factor * (1.0 if self.name == base else _converted(self.name, base))

    def for_dimension(self, dimension: str) -> "Unit | None":
        if dimension == "force" and self.name in _WEIGHS:
            return Unit(_WEIGHS[self.name], "force", self.factor)
        return self if self.dimension == dimension else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _for_pint(name: str) -> str:
    for own, theirs in _PINT_NAMES.items():
        name = name.replace(own, theirs)
    return re.sub(r"\bin\b", "inch", name)


def _amount(name: str) -> Any:
    return _registry().Quantity(_for_pint(name))


@cache
def _converted(name: str, base: str) -> float:
    usual = (size for own, size in USUAL_SIZES.items() if _for_pint(own) == _for_pint(name))
    return float(f"{next(usual, None) or _amount(name).to(_amount(base).units).magnitude:.9g}")


@cache
def unit_named(name: str) -> Unit:
    """A unit as a recipe or a vocabulary names it, such as `ozf·in` or `9.81 N·m`. Raises ValueError if it is none."""
    if known := _built_in().named.get(name):
        return known
    if re.fullmatch(r"(?:\d+(?:\.\d+)? )?[^\W\d][^\W\d]{0,24}(?:[·*/ -][^\W\d]{1,24}){0,3}²?", name):
        try:
            amount = _amount(name)
            for dimension in ("power", "torque", "force", "speed", "inertia", "mass", "volume", "length", "time"):
                if amount.is_compatible_with(_amount(BASE_UNITS[dimension])) and amount.magnitude > 0:
                    return Unit(name, dimension)
        except Exception:  # Pint's parser raises many kinds
            pass
    if spelt := _built_in().whole(name):
        return spelt
    raise ValueError(f"{name!r} is no unit that gearcat or Pint knows")


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("units.toml").read_text("utf-8"))


def spellings_of(name: str) -> list[str]:
    """Those that are built in, of a unit that is no product of others."""
    usual = (spelling for units in _data()["units"].values() for spelling in units.get(name, ()))
    return [name, *usual, *listed("units", name)]


@cache
def _built_in() -> "Units":
    return Units({})


@lru_cache(maxsize=16384)
def _key(spelling: str) -> str:
    """Only milli and mega differ by case."""
    mega = re.match(r"[MМ](?:N[^M]|W|Н|Вт)", spelling)
    return ("M" if mega else spelling[0].lower()) + spelling[1:].lower().translate(_TO_KEY)


class Units:
    """Every spelling that is known, and its unit."""

    def __init__(self, spellings: Mapping[str, Sequence[str]]) -> None:
        """`spellings` adds to the built-in ones, by unit."""
        atoms = {
            Unit(name, dimension): [name, *others, *spellings.get(name, ())]
            for dimension, units in _data()["units"].items()
            for name, others in units.items()
        }
        for unit in (Unit("N", "force"), Unit("W", "power")):
            for prefix, others in _data()["prefixes"].items():
                atoms[Unit(prefix + unit.name, unit.dimension)] = [
                    start + rest for start, rest in product((prefix, *others), atoms[unit])
                ]
        every = {unit: own for unit, own in atoms.items() if unit.name not in _NOT_ALONE} | dict(_products(atoms))
        self.named = {unit.name: unit for unit in every}
        self._angles = {_key(s): unit for unit, own in atoms.items() if unit.dimension == "angle" for s in own}
        self._known = {_key(spelling): unit for unit, own in every.items() for spelling in own}
        # кгс·м and кг·см differ only in where they are parted.
        self._parted = {(_key(a), _key(b)): unit for unit, own in _torques(atoms) for a, b in own}
        meant = {(a + b, unit) for (a, b), unit in self._parted.items()}
        self._doubtful = {key for key, count in Counter(key for key, _ in meant).items() if count > 1}
        for name, own in spellings.items():
            if name not in _NOT_ALONE:
                self._known |= dict.fromkeys(map(_key, own), self.named.get(name) or unit_named(name))
        self._starts = {key[:length] for key in self._known for length in range(1, len(key) + 1)}

    def whole(self, text: str) -> Unit | None:
        """The unit that is all of this text."""
        text = text.strip(" ()[].")
        found = self._at(text, 0) if text else None
        return found[1] if found and found[0] == len(text) else None

    def find(self, text: str) -> Iterator[tuple[int, int, Unit]]:
        """Each unit in the text, with its start and end."""
        end = 0
        for start, char in enumerate(text):
            inside = start > 0 and (_joined(text[start - 1], char) or (char.isdigit() and text[start - 1].isalnum()))
            if start >= end and char not in _SEPARATORS and not inside and (found := self._at(text, start)):
                end, unit = found
                yield start, end, unit

    def _at(self, text: str, start: int) -> tuple[int, Unit] | None:
        found = None
        for end in range(start + 1, min(len(text), start + LONGEST_SPELLING) + 1):
            spelling = text[start:end]
            if re.fullmatch(r"[^kкrNнН1][ ,]|.*, |.*\.\.", spelling):  # `M Nm` is a symbol and its unit
                break
            if (key := _key(spelling)) not in self._starts and spelling not in ("MN", "МН"):
                break
            following = text[end : end + 1]
            is_cut = following.isdigit() or _joined(text[end - 1], following) or text[end - 1] in _SEPARATORS
            if key in self._doubtful and not is_cut:
                first, _, rest = re.sub(f"[{re.escape(_SEPARATORS)}]+", " ", spelling).partition(" ")
                unit = self._parted.get((_key(first), _key(rest or "?")))
                found = (end, unit) if unit else None
            elif key in self._known and not is_cut:
                found = end, self._known[key]
        return self._over(text, *found) if found else None

    def _over(self, text: str, end: int, unit: Unit) -> tuple[int, Unit]:
        """N·m/arcmin is a stiffness, and N·m/A no torque. In kW/N·m the slash only parts two units."""
        below = re.match(r"\s?/\s?((?:arc[ .-]?)?[^\W\d]+|[°'])", text[end:])
        if not below or unit.dimension not in ("torque", "force", "speed", "power"):
            return end, unit
        if unit.dimension == "torque" and (angle := self._angles.get(_key(below[1]))):
            return end + below.end(), Unit(f"{unit.name}/{angle.name}", "stiffness")
        other = self._at(text, end + below.start(1))
        is_pair = other and other[1].dimension in (unit.dimension, "power", "torque", "share", "speed")
        if is_pair or (other and other[1].for_dimension(unit.dimension)) or " " in below[0]:
            return end, unit
        return end + below.end(), Unit(text[: end + below.end()], "other")


def _joined(one: str, other: str) -> bool:
    """Two letters of one word. Chinese has no words."""
    return one.isalpha() and other.isalpha() and max(one, other) < "\u2e80"


def _with_lengths(atoms: Mapping[Unit, list[str]], dimension: str) -> Iterator[tuple[Unit, str, list[str]]]:
    """Each unit of this dimension with each length of its own system, and the length's spellings."""
    for unit, (length, ends) in product((unit for unit in atoms if unit.dimension == dimension), atoms.items()):
        if length.dimension == "length" and (unit.name[:2] in ("lb", "oz")) != (length.name in _METRIC_LENGTHS):
            yield unit, length.name, ends


def _torques(atoms: Mapping[Unit, list[str]]) -> Iterator[tuple[Unit, list[tuple[str, str]]]]:
    for unit, length, ends in _with_lengths(atoms, "force"):
        weighed = [s for mass, own in atoms.items() if _WEIGHS.get(mass.name) == unit.name for s in own]
        pairs = list(product([*atoms[unit], *weighed], ends))
        turned = [(end, start) for start, end in pairs if length not in _METRIC_LENGTHS]
        yield Unit(f"{unit.name}·{length}", "torque"), [*pairs, *turned]


def _products(atoms: Mapping[Unit, list[str]]) -> Iterator[tuple[Unit, list[str]]]:
    yield from ((unit, list(map("".join, pairs))) for unit, pairs in _torques(atoms))
    for unit, length, ends in _with_lengths(atoms, "mass"):
        yield Unit(f"{unit.name}·{length}²", "inertia"), [f"{a}{b}2" for a, b in product(atoms[unit], ends)]

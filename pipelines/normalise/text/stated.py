"""Keys that a caption, a banner or a heading states in words: `n1 = 1400`, `size 63`, `NMRV 040`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipelines.normalise.text.keys import Key, size_key
from pipelines.normalise.text.meaning import Heading, sense_of
from pipelines.normalise.text.models import GIVEN_SIZE, SeriesNames
from pipelines.normalise.text.numbers import parse_number
from pipelines.read.table import Cell
from pipelines.wording import figure
from schemas.physics import is_usual_speed

# A number that stands alone: no part of a symbol, a unit or a range.
_NUMBER = re.compile(
    r"(?<![A-Za-zА-я\d.,^/~<>≤≥-])(?<!\d[-~–…] )(?<!\d [-~–…] )(\d{1,2} \d{3}(?!\d)|\d+(?:[.,]\d+)?)"
    r"(?![.,]?\d|\s?[-–~…/]\s?\d|\.\.|\s?%|\)|,\s\d|[A-Z]\b)"
    r"|(?<==)\s?(\d+(?:[.,]\d+)?)(?=\))"
)
_POWER_ALONE = re.compile(r"(?:[^\d=]{0,20}\d?\s?[=:]|[^\d=]{0,20}\s)?\s?(\d*[.,]?\d+)\s?([^\W\d]{1,3})(?!\w)")
_MAINS = re.compile(r"^\d0\s?Hz\W*")
_JOINT = re.compile(r"(?:\s*[(\[][^()\[\]]*[)\]])?[\s=:№,(]*$")
_NUMBERED_SERIES = re.compile(r"(\S+) (\d+(?:/\d+[A-Z]?|[A-Z]{1,4}))")  # Series 26/1
_SPEED = "\x02"  # where a unit of speed stood


def _stated(text: str, names: SeriesNames) -> Iterator[tuple[str, float]]:
    for start, end, unit in reversed(list(names.vocabulary.units.find(text))):
        if unit.name == "r/min":  # the 1 of 1/min is no number
            text = f"{text[:start]} {_SPEED} {text[end:]}"
    text = re.sub(r"(?<![\w.,])1\s?[:/]\s?(?=\d)|(?<=\d)\s?[:/]\s?1(?![\d.,]?\d)", "", text)  # nor that of 20:1
    text = re.sub(r"\b(n) ([12]) ?=", r"\1\2=", text)
    start = 0
    for match in _NUMBER.finditer(text):
        number, lead, start = parse_number(match[1] or match[2]), text[start : match.start()], match.end()
        after = text[start:].lstrip(" [(")
        is_speed = after.startswith(_SPEED)
        other_unit = not is_speed and names.vocabulary.units.whole(re.split(r"[\s,;)\]]", after)[0])
        role = _role_before(lead, is_speed, names)
        if is_speed and role in ("speed", "n2") and (side := _side_after(after, names)):
            role = side
        if number is None or number.value <= 0 or role is None or (other_unit and other_unit.name != "mm"):
            continue
        value = round(number.value * 1000) if number.may_be_thousands and role in ("n1", "speed") else number.value
        if role != "speed" or is_usual_speed(value):
            yield "n1" if role == "speed" else role, float(value)


def _side_after(after: str, names: SeriesNames) -> str | None:
    """As in `100 rpm input`."""
    words = names.read(after.strip(f"{_SPEED} )]")).words
    return {"input": "n1", "output": "n2"}.get(words[0]) if words and words[1:] in ((), ("speed",)) else None


def _role_before(lead: str, is_speed: bool, names: SeriesNames) -> str | None:
    """The key that the words just before a number name."""
    words = re.split(r"[,;(]\s*(?=[^)]*$)", _JOINT.sub("", lead.replace(_SPEED, " ")))[-1].split()
    last, phrase = (names.read(" ".join(words[-count:])) for count in (1, 4))
    if is_speed and (words[-1:] == ["@"] or last.words == ("at",)) and _last_sense(phrase) == "n2":
        return "speed"  # the output speed at this one
    if last.words == ("series",) and len(words) == 1 and not is_speed:
        return "size"
    is_joined = lead.rstrip()[-1:] in ("=", ":")
    if last.keys == {"size"} and ((words[-1] == "a" and "=" not in lead) or not last.terms):
        return None
    if last.is_lettered or any(names.vocabulary.symbol(word) for word in words[-1:]):
        phrase = last if last.terms else phrase
    sense = _last_sense(phrase) if last.terms or last.loose or is_joined or is_speed else None
    if sense in ("n1", "n2", "speed") or (sense in ("size", "ratio") and not is_speed):
        return sense
    if sense == "motor_rpm":
        return "n1"
    if sense in ("n1_max_rpm", "n1_nominal_rpm") or (phrase.has("maximum") and sense == "other"):
        return None
    return "speed" if is_speed else None


def _last_sense(phrase: Heading) -> str | None:
    """In "output torque, input speed", the number is the speed's."""
    if not phrase.terms:
        return sense_of(phrase.loose | {"speed"}) if phrase.loose & {"input", "output"} else None
    return sense_of(phrase.terms[-1])


def stated_keys(text: str, names: SeriesNames, cell: Cell | None = None) -> dict[str, Key]:
    """A key that the text states twice over, with two values, is left out."""
    found = set(_stated(text, names))
    sole = ((role, value) for role, value in sorted(found) if sum(role == other for other, _ in found) == 1)
    return {role: Key(figure(value) if role == "size" else value, cell) for role, value in sole}


def stated_motor(text: str, names: SeriesNames, cell: Cell | None = None) -> dict[str, Key]:
    """A gearmotor catalogue has a table for each motor, titled with its power alone. The key is in kW."""
    match = _POWER_ALONE.match(_MAINS.sub("", text))
    unit = match and names.vocabulary.units.whole(match[2])
    number = parse_number(match[1]) if match else None
    if not (match and number and unit and unit.dimension == "power") or names.read(text).has("thermal"):
        return {}
    is_range = re.match(r"\s?[-–~/…]\s?\d", text[match.end() :])
    return {} if is_range else {"motor": Key(round(number.value * unit.scale, 4), cell)}


def stated_in_title(text: str, names: SeriesNames, cell: Cell | None = None) -> dict[str, Key]:
    """As stated_keys, and the size of the model that the text names, or of the models that are all of it."""
    if given := GIVEN_SIZE.search(text):
        own = size_key(names.codes(given[0]), cell)
        return stated_keys(text[: given.start()], names, cell) | ({"size": own} if own else {})
    if not any(map(str.isdigit, text)):
        return {}
    if text not in names.titles:
        names.titles[text] = _in_title(text, names)
    return {
        role: replace(key, cell=cell, others=tuple(replace(other, cell=cell) for other in key.others))
        for role, key in names.titles[text].items()
    }


def _in_title(text: str, names: SeriesNames) -> dict[str, Key]:
    keys = stated_keys(text, names)
    models = names.models_in(text)
    if len({model.size for model in models}) > 1:
        shortest = min(models, key=lambda model: len(model.size))
        is_one = all(model.size.startswith(f"{shortest.size}-") for model in models if model != shortest)
        models = [shortest] if is_one else names.codes(text)
    if names.read(text).quantities:  # a symbol, as Ts1 is
        models = [model for model in models if len(model.size) > 1 or names.knows(model.series)]
    if size := size_key(models, None):
        keys["size"] = size
    elif (named := _NUMBERED_SERIES.fullmatch(text)) and names.read(named[1]).words == ("series",):
        keys["size"] = Key(named[2])
    if len(models) == 1 and models[0].ratio:
        keys.setdefault("ratio", Key(models[0].ratio))
    return keys

"""Keys that a caption, a banner or a heading states in words: `n1 = 1400`, `size 63`, `NMRV 040`."""

import re
from dataclasses import replace

from pipelines.normalise.numbers import parse_number
from pipelines.normalise.reading import Key
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.vocabulary import Label, is_usual_speed, read_label, vocabulary
from pipelines.read.table import Cell
from pipelines.wording import figure
from schemas.quantities import UNITS

# A number that stands alone: no part of a symbol, a unit or a range.
_NUMBER = re.compile(
    r"(?<![A-Za-z\d.,^/~<>≤≥-])(\d{1,2} \d{3}|\d+(?:[.,]\d+)?)(?![\d.,]*\d|\s?[-~…/]\s?\d|\s?%|\))"
    r"|(?<==)\s?(\d+(?:[.,]\d+)?)(?=\))"
)
_POWER_ALONE = re.compile(r"(?:[^\d=]{0,20}\d?\s?[=:]|[^\d=]{0,20}\s)?\s?(\d+(?:[.,]\d+)?)\s?([^\W\d]{1,3})(?!\w)")
_JOINT = re.compile(r"(?:\s*[(\[][^()\[\]]*[)\]])?[\s=:№]*$")


def _stated(text: str) -> tuple[tuple[str, float], ...]:
    found, start = [], 0
    text = re.sub(r"\b1\s?/\s?min|min\s?\^?-\s?1\b", "rpm", text)  # these 1s are no numbers
    text = re.sub(r"(?<![\d.,])1\s?[:/]\s?(?=\d)|(?<=\d)\s?[:/]\s?1(?![\d.,]?\d)", "", text)  # nor those of 20:1
    for match in _NUMBER.finditer(text):
        number, lead, start = parse_number(match[1] or match[2]), text[start : match.start()], match.end()
        is_speed = bool(vocabulary().speed_pattern.match(text[match.end() :].lstrip(" [(")))
        role = _role_before(lead, is_speed)
        if number is None or number.value <= 0 or role is None:
            continue
        value = round(number.value * 1000) if number.may_be_thousands and role == "n1" else number.value
        if role != "speed" or is_usual_speed(value := round(number.value * 1000) if number.may_be_thousands else value):
            found.append(("n1" if role == "speed" else role, float(value)))
    return tuple(found)


def _role_before(lead: str, is_speed: bool) -> str | None:
    """The key that the words just before a number name."""
    words = re.split(r"[,;(]\s*(?=[^)]*$)", _JOINT.sub("", vocabulary().unit_pattern.sub(" ", lead)))[-1].split()
    if words and read_label(words[-1][-4:] if not words[-1].isascii() and words[-1][-1] > "\u2e80" else words[-1]).keys:
        nearest = read_label(words[-1])
        phrase = nearest if nearest.symbols else _last_phrase(words[-3:])
        keys = phrase.keys & ({"n1", "n2"} if "speed" in nearest.words else nearest.keys)
        if len(keys) == 1 and "index" not in keys and (words[-1] != "a" or "=" in lead):
            return next(iter(keys))
    keys = _last_phrase(words[-4:]).keys
    if len(keys) == 1 and "index" not in keys and lead.rstrip()[-1:] in "=:" and words:
        return next(iter(keys))
    return ("n2" if "n2" in keys else "speed") if is_speed else None


def _last_phrase(words: list[str]) -> Label:
    """In "output torque at input speed", the output is the torque's."""
    label = read_label(" ".join(words))
    nouns = [at for at, word in enumerate(label.words[:-1]) if word in ("power", "torque")]
    return replace(label, words=label.words[nouns[-1] + 1 :]) if nouns else label


def stated_keys(text: str, cell: Cell | None = None) -> dict[str, Key]:
    """A key that the text states twice over, with two values, is left out."""
    found = set(_stated(text))
    sole = ((role, value) for role, value in sorted(found) if sum(role == other for other, _ in found) == 1)
    return {role: Key(figure(value) if role == "size" else value, cell) for role, value in sole}


def stated_motor(text: str, cell: Cell | None = None) -> dict[str, Key]:
    """A gearmotor catalogue has a table for each motor, titled with its power alone. The key is in kW."""
    match = _POWER_ALONE.match(text)
    unit = match and read_label(f"({match[2]})").unit_of("motor_kw")
    number = parse_number(match[1]) if match else None
    return {"motor": Key(round(number.value * UNITS[unit][1], 4), cell)} if number and unit else {}


def stated_in_title(text: str, names: SeriesNames, cell: Cell | None = None) -> dict[str, Key]:
    """As stated_keys, and the size of the one model that the text names."""
    keys = stated_keys(text, cell)
    models = names.models_in(text)
    if len(models) == 1:
        keys["size"] = Key(models[0].size, cell, models[0].series)
    return keys

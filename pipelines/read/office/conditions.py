"""Conditional formats, where they strike a cell through or change what can be seen of it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pipelines.read.looks import Look, seen
from pipelines.read.office.dates import Place
from pipelines.read.office.number_formats import COMPARISONS
from pipelines.read.office.sheet import Area, Sheet

_REFERENCE = r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})"
_OPERAND = r'THIS|\$?[A-Z]{1,3}\$?\d{1,7}|"[^"]*"|-?\d+\.?\d*|TRUE|FALSE'
_TEST = re.compile(rf"\(?({_OPERAND})\s*(<>|[<>]=?|=)\s*({_OPERAND})\)?")
_SEARCH = re.compile(rf'(?:NOT\(ISERROR|ISNUMBER)\(SEARCH\("([^"]*)"[,;]\s*({_OPERAND})\)+')


@dataclass(frozen=True)
class Condition:
    areas: Sequence[Area]
    formula: str  # as it holds for `origin`, and shifted for each other cell; THIS is the cell itself
    origin: Place
    change: Callable[[Look], Look]


def place_of(reference: str) -> Place:
    if not (found := re.fullmatch(_REFERENCE, reference.upper())) or not int(found[4]):
        raise ValueError(f"{reference!r} is no cell")
    return int(found[4]), sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(found[2])))


def area_of(reference: str) -> Area:
    """`B2:C9`, `B2`, or whole columns or rows."""
    first, _, last = reference.replace("$", "").partition(":")
    last = last or first
    if first.isalpha() or first.isdecimal():
        first, last = (f"{first}1", f"{last}1048576") if first.isalpha() else (f"A{first}", f"XFD{last}")
    (top, left), (bottom, right) = place_of(first), place_of(last)
    return min(top, bottom), min(left, right), max(top, bottom), max(left, right)


def apply_conditions(sheet: Sheet, conditions: Sequence[Condition]) -> None:
    """The one that takes priority comes last. A formula that is more than a comparison is not worked out."""
    values = dict(sheet.cells) if conditions else {}

    def value(operand: str, place: Place, origin: Place) -> str:
        if found := re.fullmatch(_REFERENCE, operand):
            line, col = place_of(operand)
            place = line + (place[0] - origin[0]) * (not found[3]), col + (place[1] - origin[1]) * (not found[1])
        elif operand != "THIS":
            return operand.strip('"')
        return "".join(text for text, _ in values.get(place, ())).strip()

    for condition in conditions:
        test, search = _TEST.fullmatch(condition.formula), _SEARCH.fullmatch(condition.formula)
        for place in (place for area in condition.areas for place in sheet.within(area)):
            runs = sheet.cells[place]
            changed = [(text, condition.change(look)) for text, look in runs]
            if test:
                holds = _compare(
                    value(test[1], place, condition.origin), test[2], value(test[3], place, condition.origin)
                )
            elif search:
                holds = search[1].casefold() in value(search[2], place, condition.origin).casefold()
            else:  # it may be what makes the cell readable; if it would do the opposite, that is said
                holds = len(seen(changed)[0]) > len(seen(runs)[0])
                if len(seen(changed)[0]) < len(seen(runs)[0]):
                    sheet.doubtful.add(place)
            sheet.cells[place] = changed if holds else runs


def _compare(left: str, sign: str, right: str) -> bool:
    try:
        return bool(COMPARISONS[sign](_number(left or "0"), _number(right or "0")))
    except ValueError:
        return sign in ("=", "<>") and (left.casefold() == right.casefold()) == (sign == "=")


def _number(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)

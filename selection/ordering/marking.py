"""Writes the code that a unit is ordered by."""

from schemas.methods import MARK, Rules, entry_for
from selection.ordering.offers import Offer
from selection.results import shown

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def assembly_form(rules: Rules, asked: str | None) -> str | None:
    """The form in the maker's own numerals; None if the series cannot have it."""
    if asked is None or not rules.assembly:
        return rules.assembly
    form = str(asked).upper()
    number = int(form) if form.isdecimal() else ROMAN.index(form) + 1 if form in ROMAN else None
    if number and rules.assembly.isdecimal():
        form = str(number)
    elif number and rules.assembly in ROMAN:
        form = ROMAN[number - 1]
    elif not rules.assemblies and (rules.assembly.isdecimal() or rules.assembly in ROMAN):
        return None
    return form if form in (rules.assemblies or [form]) else None


def frame_code(rules: Rules, type_name: str, size: str) -> str:
    """The type and the size, as they begin the code."""
    if not rules.marking:
        joint = "-" if type_name[-1:].isdigit() else "" if type_name.isupper() or not type_name else " "
        return f"{type_name}{joint}{size}"
    head = rules.marking.partition("{size}")[0].replace("{type}", type_name)
    return head + (entry_for(type_name, rules.size_codes) or {}).get(size, size)


def order_code(rules: Rules, type_name: str, size: str, offer: Offer, assembly: str | None, fan: bool) -> str:
    frame = frame_code(rules, type_name, size)
    if not offer.is_listed:
        return f"{frame} i≈{shown(offer.ratio)}"
    codes = list(entry_for(size, rules.codes) or ())
    marks = {
        "ratio": lambda: shown(offer.ratio),
        "ratio_code": lambda: str(codes.index(offer.ratio) + 1),
        "n2": lambda: shown(offer.listed_n2 or offer.ratio),
        "speed_code": lambda: _roman(codes.index(offer.listed_n2 or 0) + 1),
        "assembly": lambda: assembly or "",
        "fan": lambda: (rules.fan or "") * fan,
    }
    tail = (rules.marking or "{size}-{ratio}").partition("{size}")[2]
    return frame + MARK.sub(lambda mark: marks.get(mark[1], str)(), tail)


def _roman(number: int) -> str:
    return ROMAN[number - 1] if number <= len(ROMAN) else str(number)

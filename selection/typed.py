"""A duty as people type it: numbers as text, and loads with their units."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, get_args

from schemas.quantities import UNITS
from selection.duty import CHOICES, TEXTS, Duty, FieldError, Load, flag

DUTY_FIELDS = tuple(field.name for field in fields(Duty))
_DIMENSIONS = {"_kw": "power", "_nm": "torque", "_n": "force"}
# The units of the other numbers, which may be typed and change nothing.
_SPEED = ("rpm", "r/min", "1/min", "/min", "min1", "转/分")
_PLAIN_UNITS = {"n1": _SPEED, "n2": _SPEED, "mean_n1": _SPEED, "ratio": (":1",), "hours": ("h", "h/d", "h/day")}
_PLAIN_UNITS |= {"starts": ("/h", "1/h"), "duty": ("%",), "speed_tolerance": ("%",), "ambient": ("c", "°c")}
_PLAIN_UNITS |= {"roll_spacing_mm": ("mm",)}
_SPELLINGS: dict[str, tuple[str, ...]] = {
    "lb-in": ("inlb", "inlbs", "lbfin", "inlbf"),
    "lb-ft": ("ftlb", "ftlbs", "lbfft", "ftlbf"),
}
_SPELLINGS |= {"kgf·m": ("kgm",), "lbf": ("lb", "lbs")}
_AMOUNT = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(\D.*|1/\w+)?", re.IGNORECASE)


def _folded(unit: str) -> str:
    return re.sub(r"[\s·⋅*.\-−]", "", unit).casefold()


def units_of(name: str) -> list[str]:
    """The units in which a load may be given, its own first; none for another field."""
    dimension = next((one for end, one in _DIMENSIONS.items() if name.endswith(end)), None)
    # Folded to one case, mN·m and MN·m would be the same unit.
    units = [unit for unit, (of, _) in UNITS.items() if of == dimension and not re.match("[mM][NW]", unit)]
    return sorted(units, key=lambda unit: UNITS[unit][1] != 1)


def _scales(name: str) -> tuple[dict[str, float], str]:
    """What each unit that a field takes is worth, and how to list them."""
    if not (units := units_of(name)):
        return dict.fromkeys(_PLAIN_UNITS.get(name, ()), 1.0), "give the number alone"
    scales = {_folded(spelling): UNITS[unit][1] for unit in units for spelling in (unit, *_SPELLINGS.get(unit, ()))}
    return scales, f"use {', '.join(units)}; a bare number is in {units[0]}"


def amount(name: str, text: str, unit: str = "", called: str | None = None) -> float:
    """The number in the unit of the duty's field. `unit` is that of a number that names none."""
    said = f"{called or flag(name)} is {text!r}"
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not match:
        raise FieldError(f"{said}, which is not a number.", name)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[1]):
        raise FieldError(f"{said}, where the comma may part thousands or decimals. Write it without a comma.", name)
    if re.match(r"[.,' ]*\d{3}|[.,]\d", match[2] or ""):
        raise FieldError(f"{said}. Write it with no mark between its thousands.", name)
    number, unit = float(match[1].replace(",", ".")), match[2] or unit
    if not unit:
        return number
    scales, advice = _scales(name)
    if (scale := scales.get(_folded(unicodedata.normalize("NFKC", unit)))) is None:
        raise FieldError(f"{said}, and {unit!r} is no unit for it: {advice}.", name)
    return float(f"{number * scale:.10g}")


def value_from(name: str, text: str, unit: str = "") -> float | str:
    if name not in TEXTS and name not in CHOICES:
        return amount(name, text, unit)
    choice = re.sub(r"[\s_]+", "-", text.strip().casefold())
    return choice if name in CHOICES and (name != "load" or choice in get_args(Load)) else text.strip()


def values_from(typed: Mapping[str, object], units: Mapping[str, str] | None = None) -> dict[str, Any]:
    """`Duty`'s keywords from its fields as text. Blank ones are left out, and a machine may stand as the load."""
    values: dict[str, Any] = {}
    for name in DUTY_FIELDS:
        if text := str("" if typed.get(name) is None else typed[name]).strip():
            values[name] = value_from(name, text, (units or {}).get(name, ""))
    if values.get("load", "uniform") not in get_args(Load) and "machine" not in values:
        values["machine"] = values.pop("load")
    return values


def duty_from(values: Mapping[str, Any]) -> Duty:
    if "n1" not in values:
        raise FieldError("Give --n1, the input speed.", "n1")
    return Duty(**values)

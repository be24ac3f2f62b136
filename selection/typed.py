"""A duty as people type it: numbers as text, and loads with their units."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, get_args

from schemas.errors import GearcatError
from schemas.quantities import BASE_UNITS, UNITS
from selection.duty import Duty, Load, flag

DUTY_FIELDS = tuple(field.name for field in fields(Duty))
_TEXTS = ("machine", "assembly")
_CHOICES = ("load", "prime_mover", "site", "cooling")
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


def _scales(name: str) -> tuple[dict[str, float], str]:
    """What each unit that a field takes is worth, and how to list them."""
    dimension = next((one for end, one in _DIMENSIONS.items() if name.endswith(end)), None)
    if dimension is None:
        return dict.fromkeys(_PLAIN_UNITS.get(name, ()), 1.0), "give the number alone"
    units = {unit: scale for unit, (of, scale) in UNITS.items() if of == dimension}
    # Folded to one case, mN·m and MN·m would be the same unit.
    units = {unit: scale for unit, scale in units.items() if not re.match("[mM][NW]", unit)}
    scales = {_folded(spelling): units[unit] for unit in units for spelling in (unit, *_SPELLINGS.get(unit, ()))}
    return scales, f"use {', '.join(units)}; a bare number is in {BASE_UNITS[dimension]}"


def amount(name: str, text: str, unit: str = "", called: str | None = None) -> float:
    """The number in the unit of the duty's field. `unit` is that of a number that names none."""
    said = f"{called or flag(name)} is {text!r}"
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not match:
        raise GearcatError(f"{said}, which is not a number.")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[1]):
        raise GearcatError(f"{said}, where the comma may part thousands or decimals. Write it without a comma.")
    if re.match(r"[.,' ]*\d{3}|[.,]\d", match[2] or ""):
        raise GearcatError(f"{said}. Write it with no mark between its thousands.")
    number, unit = float(match[1].replace(",", ".")), match[2] or unit
    if not unit:
        return number
    scales, advice = _scales(name)
    if (scale := scales.get(_folded(unicodedata.normalize("NFKC", unit)))) is None:
        raise GearcatError(f"{said}, and {unit!r} is no unit for it: {advice}.")
    return float(f"{number * scale:.10g}")


def values_from(typed: Mapping[str, object], units: Mapping[str, str] | None = None) -> dict[str, Any]:
    """`Duty`'s keywords from its fields as text. Blank ones are left out, and a machine may stand as the load."""
    values: dict[str, Any] = {}
    for name in DUTY_FIELDS:
        if text := str("" if typed.get(name) is None else typed[name]).strip():
            choice = re.sub(r"[\s_]+", "-", text.casefold())
            is_text = name in _TEXTS or name in _CHOICES
            values[name] = amount(name, text, (units or {}).get(name, "")) if not is_text else text
            if name in _CHOICES and (name != "load" or choice in get_args(Load)):
                values[name] = choice
    if values.get("load", "uniform") not in get_args(Load) and "machine" not in values:
        values["machine"] = values.pop("load")
    return values


def duty_from(values: Mapping[str, Any]) -> Duty:
    if "n1" not in values:
        raise GearcatError("Give --n1, the input speed.")
    return Duty(**values)

"""Settles the unit of values that print none, or one that is not known."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from statistics import median

from pipelines.normalise.candidate import Context
from pipelines.normalise.judge import PERCENT_FROM, RELATED, agreement
from pipelines.normalise.ledger import Guess, Ledger, Reading
from pipelines.normalise.text.units import unit_named
from schemas.quantities import QUANTITIES

# What makers print, the base unit first. Units that differ by less than an efficiency can are not told apart.
USUAL_UNITS = {"power": ("kW", "W"), "torque": ("N·m", "daN·m", "kN·m", "N·cm", "mN·m", "lbf·in")}
PROVEN, FEWEST_RELATIONS, SAMPLE = 0.8, 2, 600
# With no unit, these could be in any of several that are all in common use.
_NEVER_ASSUMED = ("inertia", "stiffness", "angle")


Line = tuple[str, tuple[str, ...]]  # a quantity, and what stands where its unit should


def with_units(readings: Sequence[Reading], context: Context, ledger: Ledger) -> list[Reading]:
    """The physics can prove a base unit that is missing. Any other is a guess, and an unknown one else a reject."""
    readings = _with_shares(readings)
    bare: dict[Line, list[Reading]] = defaultdict(list)
    for reading in (r for r in readings if r.unit is None and QUANTITIES[r.quantity].unit):
        bare[_line(reading)].append(reading)
    fitting = _by_physics(readings, [line for line in bare if line[0] in RELATED], context)
    is_metric = not any(reading.unit.name[:2] in ("lb", "hp", "oz") for reading in readings if reading.unit)
    settled: dict[int, Reading | None] = {}
    for (name, strange), own in bare.items():
        quantity = QUANTITIES[name]
        unit = unit_named(fitting.get((name, strange), quantity.unit)) if name in RELATED else None
        is_fitted = (name, strange) in fitting
        if is_fitted and unit and unit.scale == 1 and is_metric and not strange:
            ledger.note(own[0].cell, "unit_from_physics", symbol=quantity.symbol, unit=unit.name)
        elif not is_fitted and (strange or quantity.dimension in _NEVER_ASSUMED):
            settled |= dict.fromkeys(map(id, own))
            heading = own[0].origin.heading.text.strip()
            ledger.reject((reading.cell for reading in own), "unknown_unit" if strange else "no_unit", heading=heading)
        elif quantity.dimension not in ("speed", "time"):
            guess = Guess("unit_guessed", f"{quantity.symbol}: {unit.name if unit else quantity.unit}")
            settled |= {id(r): replace(r, scale=unit.scale if unit else 1.0, guess=r.guess or guess) for r in own}
    return [kept for reading in readings if (kept := settled.get(id(reading), reading))]


def _line(reading: Reading) -> Line:
    return reading.quantity, (*reading.origin.heading.odd, *reading.origin.unknown[-1:])


def _with_shares(readings: Sequence[Reading]) -> list[Reading]:
    shares = [reading.number.value for reading in readings if reading.quantity == "efficiency"]
    scale = 0.01 if shares and median(shares) > PERCENT_FROM else 1.0
    return [
        replace(r, scale=0.01 if r.number.percent else scale) if r.quantity == "efficiency" else r for r in readings
    ]


def _by_physics(readings: Sequence[Reading], bare: Sequence[Line], context: Context) -> dict[Line, str]:
    """The units in which the relations hold. Of several that differ only by a common factor, the base units."""
    if not bare or len(bare) > 3 or len({name for name, _ in bare}) < len(bare):
        return {}
    related = [r for r in readings if r.quantity in (*RELATED, "efficiency", "ratio_actual")][:SAMPLE]
    related = [r for r in related if r.unit is None or r.quantity not in dict(bare)]
    lines = [_line(reading) for reading in related]
    fitting = []
    for names in product(*(USUAL_UNITS[QUANTITIES[name].dimension] for name, _ in bare)):
        units = dict(zip(bare, names, strict=True))
        scales = {line: unit_named(name).scale for line, name in units.items()}
        trial = [replace(r, scale=scales[own]) if own in scales else r for r, own in zip(related, lines, strict=True)]
        if all(_is_borne_out(trial, name, context) for name, _ in bare):
            fitting.append(units)
            if all(unit == QUANTITIES[name].unit for (name, _), unit in units.items()):
                return units
    return fitting[0] if len(fitting) == 1 else {}


def _is_borne_out(readings: Sequence[Reading], quantity: str, context: Context) -> bool:
    held, tried = agreement(readings, context.sisters, is_settled=False)
    others = [reading for reading in readings if reading.quantity != quantity]
    held_without, tried_without = agreement(others, context.sisters, is_settled=False)
    return tried - tried_without >= FEWEST_RELATIONS and held - held_without >= PROVEN * (tried - tried_without)

"""Gives a table the input speed that it does not state, where ratio × output speed shows it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from pipelines.normalise.judge import RELATED
from pipelines.normalise.ledger import Guess, Ledger, Reading
from pipelines.normalise.text.keys import Key
from schemas.physics import USUAL_SPEEDS, is_usual_speed

# The products lie this near one of the usual speeds, which are 3% apart and more.
NEAR, EACH_NEAR, MOST_ROWS, FEWEST_ROWS = 0.012, 0.04, 0.8, 3
# Nominal ratios and motors' slip explain less than this.
CONTRADICTS = 0.12


def with_input_speed(readings: Sequence[Reading], ledger: Ledger) -> list[Reading]:
    """Not for gearmotors, each of which runs at its own motor's speed. Each column of speeds may have its own."""
    readings = _with_stated_speed_checked(readings)
    if any("motor" in r.keys or r.quantity in ("motor_kw", "service_factor") for r in readings):
        return list(readings)
    columns: dict[int | None, list[Reading]] = defaultdict(list)
    for reading in (reading for reading in readings if "n2" in reading.keys and "n1" not in reading.keys):
        columns[_column_of(reading)].append(reading)
    speeds = {col: speed for col, own in columns.items() if (speed := _speed_of(own))}
    for col, speed in speeds.items():
        ledger.note(columns[col][0].cell, "speed_from_physics", speed=speed)
    return [
        replace(r, keys={"n1": Key(speeds[_column_of(r)]), **r.keys})
        if "n2" in r.keys and _column_of(r) in speeds
        else r
        for r in readings
    ]


def with_noted_speed(readings: list[Reading], speed: float | None) -> list[Reading]:
    """A note's speed counts only for a table of ratios that names none itself."""
    if not speed or any({"n1", "n2", "motor"} & {*reading.keys, *reading.cases} for reading in readings):
        return readings
    return [
        replace(r, keys={**r.keys, "n1": Key(speed)})
        if r.quantity in (*RELATED, "efficiency") and "ratio" in r.keys
        else r
        for r in readings
    ]


def _column_of(reading: Reading) -> int | None:
    """Of its output speed, if that stands in its own row."""
    cell = reading.keys["n2"].cell
    return cell.col if cell and cell.line == reading.cell.line else None


def _speed_of(readings: Sequence[Reading]) -> float | None:
    products = [i * n2 for i, n2 in {(r.key("ratio"), r.key("n2")) for r in readings} if i and n2]
    if len(products) < FEWEST_ROWS:
        return None
    speed = float(min(USUAL_SPEEDS, key=lambda usual: abs(usual - median(products))))
    if abs(median(products) / speed - 1) > NEAR and is_usual_speed(loaded := round(median(products), -1)):
        speed = loaded  # a motor's under load
    near = sum(abs(product / speed - 1) <= EACH_NEAR for product in products)
    return speed if abs(median(products) / speed - 1) <= NEAR and near >= MOST_ROWS * len(products) else None


def _with_stated_speed_checked(readings: Sequence[Reading]) -> Sequence[Reading]:
    """A title's speed that nearly every row contradicts is more likely another table's than a misprint."""
    rows = {(r.key("n1"), r.key("ratio"), r.key("n2")) for r in readings}
    agreeing = [abs(i * n2 / n1 - 1) <= CONTRADICTS for n1, i, n2 in rows if n1 and i and n2]
    if len(agreeing) < FEWEST_ROWS or sum(agreeing) > (1 - MOST_ROWS) * len(agreeing):
        return readings
    return [replace(r, guess=r.guess or Guess("speed_guessed", "n1")) if "n1" in r.keys else r for r in readings]

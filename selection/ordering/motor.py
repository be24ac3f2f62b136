"""The standard motor for a duty, and whether the reducer bears its start."""

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from schemas.physics import IEC_KW, torque_nm
from selection.method.cases import SMALL_MOTOR_SLIP, motor_rows
from selection.method.rating import Rating
from selection.method.shafts import peak_limit
from selection.method.working import Working
from selection.ordering.offers import has_motor
from selection.results import Motor, shown

# A cage motor that is started direct on line typically gives 1.8 to 2.3 times its rated torque.
STARTING_MULTIPLE = 2.3
DIRECT_START = "Started direct on line"
_MAINS = [(poles, hertz) for hertz in (50, 60) for poles in (8, 6, 4, 2)]


@cache
def _standard() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("motors.toml").read_text("utf-8"))


def motor_for(work: Working, rating: Rating) -> Motor | None:
    """None for an engine, a servo motor or a caster's drives, and where the power is unknown or past the standard."""
    rows = [cell for cell in work.cells("t2_nm") if has_motor(work.series, work.size, cell)]
    if rows and len(rows) == len(work.cells("t2_nm")):
        return _own_motor(work, rating)
    is_special = work.series.rules.purpose in ("servo", "caster") or work.duty.mean_n1
    if work.service.prime_mover != "electric" or is_special or rating.power is None:
        return None
    n1 = work.duty.n1
    direct = [(p, hz) for p, hz in _MAINS if 1 - SMALL_MOTOR_SLIP * 1.5 <= n1 / (120 * hz / p) <= 1]
    poles, hertz = next(iter(direct or [(p, hz) for p, hz in _MAINS[:4] if n1 < 120 * hz / p]), _MAINS[3])
    # An inverter that slows a motor keeps its torque, and not its power.
    speed = n1 if direct else 120 * hertz / poles
    powers = IEC_KW[IEC_KW.index(_standard()["smallest_kw"]) :]
    power = next((kw for kw in powers if kw >= rating.power * max(speed / n1, 1) - 1e-9), None)
    if power is None:
        return None
    frames, at = _standard()["frames"][str(poles)].split(), powers.index(power)
    frame = frames[at] if at < len(frames) else None
    motor = Motor(power_kw=power, poles=poles, frequency_hz=hertz, frame=frame, needs_inverter=not direct)
    return _started(work, rating, motor, speed)


def _own_motor(work: Working, rating: Rating) -> Motor | None:
    """The smallest listed one that gives the duty's power or torque."""
    enough = []
    for row in (cell for cell in motor_rows(work, work.cells("t2_nm")) if cell.counts):
        printed, named = work.size.beside(row, "motor_kw"), row.band("motor")
        power = printed.likely if printed and printed.counts else named.low if named else None
        if power and (power >= work.duty.power_kw if work.duty.power_kw else row.low >= rating.torque):
            enough.append(power)
    return Motor(power_kw=min(enough), is_included=True) if enough else None


def _started(work: Working, rating: Rating, motor: Motor, speed: float) -> Motor:
    """The check is the motor's: a soft starter mends it, so it rejects no reducer."""
    trial = replace(work, steps=[], checks=[], warnings=[], factors={})
    share = rating.efficiency.high if rating.efficiency else 1
    at_output = torque_nm(motor.power_kw, speed) * work.offer.reduction * share
    trial.factor("Ts/Tn", STARTING_MULTIPLE, "")
    limit = peak_limit(trial, rating, starting=True)
    trial.check_within("motor start", ("Tmotor", at_output), ["Ts/Tn"], limit, "N·m")
    (start,) = trial.checks
    if not start.passed and start.required and (safe := limit.least or rating.rated_torque):
        beyond = f"the {safe:.0f} N·m that the reducer allows. Use"
        if limit.least != limit.most:
            beyond = f"the rated {safe:.0f} N·m, and no peak limit is printed. Have the maker confirm it, or use"
        work.warnings.append(
            f"{DIRECT_START}, the {shown(motor.power_kw)} kW motor gives about {start.required:.0f} N·m at the output: "
            f"over {beyond} a soft starter or an inverter."
        )
    return replace(motor, start=start)

"""Reduces a load cycle to the duty that gearhead makers size by."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from schemas.errors import GearcatError
from selection.duty import flag
from selection.results import shown

# Bearing and tooth life go with the cube of the load.
LIFE_EXPONENT = 3
# IEC 60034-1's longest cycle of intermittent duty. In a longer one the housing reaches its running heat.
SHORT_CYCLE_SECONDS = 600
_FROM_THE_CYCLE = ("power_kw", "torque_nm", "n2", "mean_n1", "duty")


@dataclass(frozen=True)
class Phase:
    """At the output shaft. The speed is the phase's mean, and a sign gives the direction."""

    seconds: float
    n2: float
    torque_nm: float
    is_emergency: bool = False


def cycle_values(phases: Sequence[Phase], given: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """`Duty`'s keywords, the given ones among them, and how they came from the cycle."""
    running = [phase for phase in phases if not phase.is_emergency]
    moving = [phase for phase in running if phase.n2 and phase.seconds]
    turns = sum(abs(phase.n2) * phase.seconds for phase in moving)
    if not any(phase.torque_nm for phase in moving):
        raise GearcatError("no phase has a time, a speed and a torque above zero.")
    total, busy = (sum(phase.seconds for phase in some) for some in (running, moving))
    is_short = total <= SHORT_CYCLE_SECONDS
    top, mean = max(abs(phase.n2) for phase in running), turns / (total if is_short else busy)
    peak = max(abs(phase.torque_nm) for phase in running)
    wear = sum(abs(one.n2) * one.seconds * (abs(one.torque_nm) / peak) ** LIFE_EXPONENT for one in moving)
    torque = min(peak * (wear / turns) ** (1 / LIFE_EXPONENT), peak)
    timed = [phase for phase in running if phase.seconds]
    starts = sum(
        bool(now.n2) and now.n2 * before.n2 <= 0 for before, now in zip([timed[-1], *timed], timed, strict=False)
    )
    stop = max((abs(phase.torque_nm) for phase in phases if phase.is_emergency), default=0)

    n1 = given.get("n1") or top * given["ratio"]
    if "ratio" in given and n1 < top * given["ratio"] * (1 - 1e-9):
        raise GearcatError(
            f"its top speed of {shown(top)} r/min needs {shown(top * given['ratio'])} r/min at that --ratio."
        )
    values = {"n1": n1, "torque_nm": torque, "duty": min(100 * busy / total, 100) if is_short else 100}
    values |= {"mean_n1": min(mean * (given.get("ratio") or n1 / top), n1)} | ({} if "ratio" in given else {"n2": top})
    for name, value in (("peak_torque_nm", peak), ("emergency_torque_nm", stop), ("starts", starts * 3600 / total)):
        values |= {name: max(value, given.get(name, 0))} if value else {}
    said = (
        f"a cycle of {shown(total)} s: mean output speed {shown(mean)} r/min, equivalent torque {shown(torque)} N·m, "
    )
    said += f"peak {shown(peak)} N·m, {f'emergency stop {shown(stop)} N·m, ' * bool(stop)}"
    said += f"{shown(values['duty'])}% duty, {shown(values.get('starts', 0))} starts an hour"
    return {**given, **{name: float(f"{value:.10g}") for name, value in values.items()}}, said


def check_beside_cycle(given: Mapping[str, Any]) -> None:
    if clash := [flag(name) for name in _FROM_THE_CYCLE if name in given]:
        raise GearcatError(f"--cycle gives {', '.join(clash)}: leave that out.")
    if not any(given.get(name, 0) > 0 for name in ("n1", "ratio")):
        raise GearcatError("With --cycle, give --ratio, or --n1 as the motor's top speed.")

"""Reads a load cycle."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipelines.duties.listing import Entry, read_list
from schemas.errors import GearcatError
from selection.cycle import Phase, cycle_values
from selection.typed import amount

_HEADINGS = {
    "time": "time time_s t_s seconds duration duration_s 时间",
    "n2": "n2 n2_rpm speed speed_rpm output_speed output_speed_rpm rpm n 转速 输出转速",
    "torque_nm": "torque torque_nm t2 t2_nm output_torque output_torque_nm 转矩 扭矩 输出转矩",
}
_FIELDS = {heading: field for field, headings in _HEADINGS.items() for heading in headings.split()} | {"t": "time"}
_SECONDS = {"": 1, "s": 1, "sec": 1, "ms": 0.001, "min": 60, "h": 3600}
_EMERGENCY = re.compile(r"emergency|\be-?stop|not-?aus|急停", re.IGNORECASE)
_TOTAL = re.compile(r"(totals?|sum|summe|合计|总计):?", re.IGNORECASE)
# Beyond any machine, and the arithmetic stays finite.
_LARGEST = 1e12


def read_cycle(path: Path, given: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    listing = read_list(path, _FIELDS, "time_s, n2 and torque_nm")
    if missing := [field for field in _HEADINGS if field not in listing.units]:
        raise GearcatError(f"{path}: has no column {missing[0]}. A cycle needs time_s, n2 and torque_nm.")
    phases = []
    for entry in (one for one in listing.entries if not any(map(_TOTAL.fullmatch, one.others.values()))):
        try:
            phases.append(_phase(entry, listing.units))
        except GearcatError as error:
            raise GearcatError(f"{path}, row {entry.row}: {error}") from error
    try:
        return cycle_values(phases, given)
    except GearcatError as error:
        raise GearcatError(f"{path}: {error}") from error


def _phase(entry: Entry, units: Mapping[str, str]) -> Phase:
    if entry.fault:
        raise GearcatError(f"it {entry.fault}")
    torque = amount("torque_nm", entry.known["torque_nm"], units["torque_nm"], "the torque")
    if any(_EMERGENCY.search(text) for text in entry.others.values()):
        return Phase(0, 0, torque, is_emergency=True)
    number, unit = re.split(r"(?<=\d)\s*(?=[a-z]+$)|$", entry.known["time"], maxsplit=1)
    if (scale := _SECONDS.get(unit or units["time"].casefold())) is None:
        raise GearcatError(f"the time is in {unit or units['time']!r}; use ms, s, min or h.")
    seconds = amount("time", number, called="the time") * scale
    n2 = amount("n2", entry.known["n2"], units["n2"], "the speed")
    if seconds < 0 or not math.hypot(seconds, n2, torque) < _LARGEST:
        raise GearcatError("its time is below zero, or a number is too large.")
    return Phase(seconds, n2, torque)

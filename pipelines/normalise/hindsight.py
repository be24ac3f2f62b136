"""What a table's headings meant, where only all its readings together can show it."""

import re
from dataclasses import replace

from pipelines.normalise.agreement import agreement
from pipelines.normalise.reading import Ledger, Reading

# The share that must agree. It leaves room for typos, and is out of reach by chance.
NEARLY_ALL = 0.8

_ENDS_IN_A_NUMBER = re.compile(r"(.+?)[-/ x](\d+(?:[.,]\d+)?)")


def without_ratio_in_size(readings: list[Reading]) -> list[Reading]:
    """Where a table's codes end in their own rows' ratios, as NMRV050-30 does, that is no part of the size."""
    pairs = {(reading.size, reading.key("ratio")) for reading in readings}
    codes = {size: match for size, _ in pairs if (match := _ENDS_IN_A_NUMBER.fullmatch(size or ""))}
    fitting = sum(size in codes and float(codes[size][2].replace(",", ".")) == ratio for size, ratio in pairs)
    if fitting < NEARLY_ALL * len(pairs):
        return readings
    return [
        replace(r, keys={**r.keys, "size": replace(r.keys["size"], value=codes[r.size][1])}) if r.size in codes else r
        for r in readings
    ]


def rate_maximum_torques(ledger: Ledger) -> None:
    """A "maximum" torque that is just what the rated power gives is the rated torque, and no peak.

    A true peak is 1.5 times the rating or more, and fits the power only at a worm's poorest ratios.
    """
    peaks = [reading for reading in ledger.readings if reading.quantity == "t2_peak_nm"]
    if not peaks or any(reading.quantity == "t2_nm" for reading in ledger.readings):
        return
    rated = [replace(r, quantity="t2_nm") if r.quantity == "t2_peak_nm" else r for r in ledger.readings]
    held, tried = agreement([reading for reading in rated if reading.quantity != "motor_kw"])
    if tried >= len(peaks) and held >= NEARLY_ALL * tried:
        ledger.readings = rated
        ledger.note(peaks[0].cell, "maximum_is_rated")

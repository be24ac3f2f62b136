"""The other facts that predict each fact: its neighbours in the table, and its sisters by physics."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.quality.lattice import AXES, NONE, REACH, Floats, Indexes, Lattice, Mask, first_with, take
from schemas.physics import TORQUE_CONSTANT

# Quantities printed for the same operating point that physics or the maker's method ties together.
_SISTERS = (
    ("p1_kw", "t2_nm"),
    ("p1_kw", "t1_nm"),
    ("t1_nm", "t2_nm"),
    ("p2_kw", "t2_nm"),
    ("t2_nm", "t2_peak_nm"),
)
# What comes out is what goes in, times the printed efficiency.
_THROUGH_THE_GEARS = (("t2_nm", "p1_kw"), ("p2_kw", "motor_kw"))
_POWERS = ("p1_kw", "p2_kw", "motor_kw")


@dataclass(frozen=True)
class Partner:
    """For each fact, other facts that predict it: log value ≈ Σ sign · their log values + offset + a smooth gap."""

    kind: str  # an axis, or "own quantity:other quantity"
    members: tuple[tuple[Indexes, float], ...]
    offset: Floats
    tag: Floats  # equal for two facts whose partners lie on parallel lines
    exact_ratio: Indexes  # the printed ratio that went into the offset

    @property
    def is_sister(self) -> bool:
        return self.kind not in AXES

    def base(self, log: Floats) -> Floats:
        return sum((sign * take(log, indexes) for indexes, sign in self.members), self.offset)


def partners(lattice: Lattice) -> list[Partner]:
    found = (*_neighbours(lattice), *_sisters(lattice), *_of_exact_ratios(lattice))
    return [partner for partner in found if not np.isnan(partner.base(lattice.log)).all()]


def as_torque(lattice: Lattice) -> Floats:
    """What turns each log value into that of the output torque which it amounts to with no losses."""
    to_torque = [np.log(TORQUE_CONSTANT / lattice.n2), np.log(lattice.exact)]
    return np.select([np.isin(lattice.quantity, _POWERS), lattice.quantity == "t1_nm"], to_torque, 0.0)


def _neighbours(lattice: Lattice) -> Iterator[Partner]:
    """A power is compared as a torque, so it is expected to go with the speed and against the ratio."""
    to_torque, no_ratio = as_torque(lattice), np.full(lattice.count, NONE)
    to_torque -= np.nan_to_num(np.log(lattice.exact / lattice.ratio)) * (to_torque != 0)
    to_torque[np.isin(lattice.sheet, lattice.sheet[np.isnan(to_torque)])] = 0.0
    for axis, neighbours in lattice.neighbours.items():
        for distance, at in neighbours.items():
            if abs(distance) < REACH or axis == "speed":
                offset = take(to_torque, at) - to_torque
                yield Partner(axis, ((at, 1.0),), offset, take(lattice.place[axis], at), no_ratio)


def _sisters(lattice: Lattice) -> Iterator[Partner]:
    to_torque, is_ = as_torque(lattice), lattice.quantity.__eq__
    at = {quantity: lattice.sister(quantity) for quantity in {"efficiency"}.union(*_SISTERS, *_THROUGH_THE_GEARS)}

    def relation(own: str, other: str, applies: Mask, offset: Floats, *members: tuple[Indexes, float]) -> Partner:
        uses_ratio = "t2_nm" in (own, other) and "t2_peak_nm" not in (own, other)
        exact_ratio = lattice.exact_at if uses_ratio else np.full(lattice.count, NONE)
        offset = np.where(is_(own) & applies, offset, np.nan)
        return Partner(f"{own}:{other}", members, offset, np.zeros(lattice.count), exact_ratio)

    def pair(own: str, other: str, indexes: Indexes, applies: Mask) -> Partner:
        return relation(own, other, applies, take(to_torque, indexes) - to_torque, (indexes, 1.0))

    has_efficiency = at["efficiency"] != NONE
    for first, second in _SISTERS:
        applies = ~(has_efficiency & ((second, first) in _THROUGH_THE_GEARS))
        yield pair(first, second, at[second], applies)
        yield pair(second, first, at[first], applies)

    for output, source in _THROUGH_THE_GEARS:
        gain = take(to_torque, at[source]) - take(to_torque, at[output])
        gain = np.nan_to_num(gain) if output in _POWERS else gain
        out, into, efficiency = at[output], at[source], at["efficiency"]
        yield relation(output, source, has_efficiency, gain, (into, 1.0), (efficiency, 1.0))
        yield relation(source, output, has_efficiency, -gain, (out, 1.0), (efficiency, -1.0))
        yield relation("efficiency", output, has_efficiency, -gain, (out, 1.0), (into, -1.0))

    # A torque table that prints no speed goes with the power table at each speed.
    speedless = lattice.place["speed"] == 0
    yield pair("p1_kw", "t2_nm", lattice.sister("t2_nm", 0.0), (at["t2_nm"] == NONE) & ~speedless)
    waiting = speedless & is_("t2_nm") & (at["p1_kw"] == NONE)
    speeds = lattice.place["speed"][is_("p1_kw") & np.isin(lattice.series, lattice.series[waiting])]
    for speed in pd.Series(speeds).value_counts().index[: REACH + 1]:
        yield pair("t2_nm", "p1_kw", lattice.sister("p1_kw", speed), waiting)


def _of_exact_ratios(lattice: Lattice) -> Iterator[Partner]:
    """An exact ratio is near its nominal one, and follows from a power and torque that were calculated with it."""
    zeros, no_ratio = np.zeros(lattice.count), np.full(lattice.count, NONE)
    nominal = np.where(lattice.quantity == "ratio_actual", np.log(lattice.ratio), np.nan)
    yield Partner("ratio_actual:nominal", (), nominal, zeros, no_ratio)

    power = lattice.sister("p1_kw")
    uses = (lattice.quantity == "t2_nm") & (power != NONE) & (lattice.exact_at != NONE)
    torque = first_with(lattice.exact_at, uses, np.arange(lattice.count))
    members = (torque, 1.0), (np.append(power, NONE)[torque], -1.0)
    yield Partner("ratio_actual:t2_nm", members, np.log(take(lattice.n1, torque) / TORQUE_CONSTANT), zeros, no_ratio)

"""Arranges an edition's facts by size, ratio and speed, so that each knows its neighbours and its sisters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.normalise.text.keys import rank
from schemas.physics import TORQUE_CONSTANT

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]

AXES = ("size", "ratio", "speed")
REACH = 3  # neighbours on each side
NONE = -1

# A thermal table has cooling in place of ratio and site in place of speed, each in rising order.
_COOLING = {"none": 1, "fan": 2, "coil": 3, "forced": 4}
_SITES = {"small-room": 1, "large-room": 2, "outdoor": 3}

# Quantities printed for the same operating point that physics or the maker's method ties together.
_SISTERS = (
    ("p1_kw", "t2_nm"),
    ("p1_kw", "t1_nm"),
    ("t1_nm", "t2_nm"),
    ("p2_kw", "t2_nm"),
    ("t2_nm", "t2_peak_nm"),
)


@dataclass(frozen=True)
class Partner:
    """For each fact, other facts that predict it: log value ≈ Σ sign · their log values + offset + a smooth gap."""

    kind: str  # an axis, or the relation's name
    members: tuple[tuple[Indexes, float], ...]
    offset: Floats
    tag: Floats  # equal for two facts whose partners lie on parallel lines

    @property
    def is_sister(self) -> bool:
        return self.kind not in AXES


def take(values: Floats, indexes: Indexes) -> Floats:
    """Values by index, NaN for NONE."""
    return np.append(values, np.nan)[indexes]


class Lattice:
    def __init__(self, facts: pd.DataFrame) -> None:
        self.facts = facts
        self.count = len(facts)
        self.value: Floats = facts["value"].to_numpy(float)
        self.log: Floats = np.log(self.value)
        self.step: Floats = facts["step"].to_numpy(float)
        self.quantity = facts["quantity"].to_numpy(object)
        self.ratio: Floats = facts["ratio"].to_numpy(float)
        self.n1: Floats = facts["n1_rpm"].to_numpy(float)
        self.n2: Floats = np.where(np.isnan(self.n1 / self.ratio), facts["n2_rpm"], self.n1 / self.ratio)
        self.places = _places(facts)
        self.sheet: Indexes = np.asarray(self.places.groupby(["family", "quantity", "case"]).ngroup(), np.int64)
        self.neighbours = {axis: self._neighbours(axis) for axis in AXES}
        self.partners = [*self._parallel_lines(), *self._sisters()]

    def sister(self, quantity: str) -> Indexes:
        """For each fact, the fact of this quantity at the same operating point."""
        return self._find(self.places["speed"], quantity)

    def _find(self, speed: "pd.Series[float] | float", quantity: str) -> Indexes:
        if not (self.quantity == quantity).any():
            return np.full(self.count, NONE)
        keys = ["series", "name", "ratio", "speed"]
        there = self.places.loc[self.quantity == quantity, keys].reset_index().drop_duplicates(keys)
        found = self.places[keys].assign(speed=speed).merge(there, on=keys, how="left")["index"]
        return found.fillna(NONE).to_numpy(np.int64)

    def _neighbours(self, axis: str) -> dict[int, Indexes]:
        """Distance (±1 … ±REACH) -> each fact's neighbour along the axis."""
        line = [self.sheet, *(self.places[other] for other in AXES if other != axis)]
        order = self.places.assign(at=np.arange(self.count)).sort_values(axis, kind="stable")
        along = order.groupby([pd.Series(np.asarray(key))[order.index] for key in line])["at"]
        distances = (sign * distance for distance in range(1, REACH + 1) for sign in (-1, 1))
        return {d: along.shift(-d).sort_index().fillna(NONE).to_numpy(np.int64) for d in distances}

    def _parallel_lines(self) -> Iterator[Partner]:
        for axis, neighbours in self.neighbours.items():
            for distance, indexes in neighbours.items():
                if (abs(distance) < REACH or axis == "speed") and (indexes != NONE).any():
                    tag = take(self.places[axis].to_numpy(float), indexes)
                    yield Partner(axis, ((indexes, 1.0),), np.zeros(self.count), tag)

    def _sisters(self) -> Iterator[Partner]:
        """Each quantity is first turned into the output torque that it amounts to with no losses."""
        to_torque = np.select(
            [np.isin(self.quantity, ("p1_kw", "p2_kw")), self.quantity == "t1_nm"],
            [np.log(TORQUE_CONSTANT / self.n2), np.log(self.ratio)],
            0.0,
        )
        at = {quantity: self.sister(quantity) for quantity in {"efficiency"}.union(*_SISTERS)}
        printed_efficiency = (at["efficiency"] != NONE) & (at["p1_kw"] != NONE) & (at["t2_nm"] != NONE)

        def relation(kind: str, applies: Mask, offset: Floats, *members: tuple[Indexes, float]) -> Iterator[Partner]:
            for indexes, _ in members:
                applies = applies & (indexes != NONE)
            if applies.any():
                chosen = tuple((np.where(applies, indexes, NONE), sign) for indexes, sign in members)
                yield Partner(kind, chosen, np.where(applies, offset, np.nan), np.zeros(self.count))

        def pair(own: str, other: str, indexes: Indexes, applies: Mask) -> Iterator[Partner]:
            offset = take(to_torque, indexes) - to_torque
            yield from relation(f"{own}:{other}", (self.quantity == own) & applies, offset, (indexes, 1.0))

        everywhere = np.ones(self.count, bool)
        for first, second in _SISTERS:
            applies = ~printed_efficiency if (first, second) == ("p1_kw", "t2_nm") else everywhere
            yield from pair(first, second, at[second], applies)
            yield from pair(second, first, at[first], applies)

        # T2 = 9550·P1·η/n2, solved for each of the three.
        factor = np.log(TORQUE_CONSTANT / self.n2)
        power, torque, efficiency = at["p1_kw"], at["t2_nm"], at["efficiency"]
        is_ = self.quantity.__eq__
        yield from relation("t2_nm:law", is_("t2_nm"), factor, (power, 1.0), (efficiency, 1.0))
        yield from relation("p1_kw:law", is_("p1_kw"), -factor, (torque, 1.0), (efficiency, -1.0))
        yield from relation("efficiency:law", is_("efficiency"), -factor, (torque, 1.0), (power, -1.0))
        yield from relation("ratio_actual:nominal", is_("ratio_actual"), np.log(self.ratio))

        # A torque table that prints no speed goes with the power table at each speed.
        speedless = (self.places["speed"] == 0).to_numpy()
        yield from pair("p1_kw", "t2_nm", self._find(0.0, "t2_nm"), (torque == NONE) & ~speedless)
        waiting = self.places.loc[speedless & is_("t2_nm") & (power == NONE), "series"]
        speeds = self.places.loc[is_("p1_kw") & self.places["series"].isin(set(waiting)), "speed"]
        for speed in speeds.value_counts().index[: REACH + 1]:
            yield from pair("t2_nm", "p1_kw", self._find(float(speed), "p1_kw"), speedless & (power == NONE))


def _places(facts: pd.DataFrame) -> pd.DataFrame:
    """Each fact's coordinates; 0 where it has none."""
    condition = facts["condition"].fillna("").astype(object)
    sizes = sorted(set(facts["size"]), key=lambda size: (rank(size), size))
    cooling = condition.str.extract(r"cooling=([\w-]+)")[0].map(_COOLING)
    site = condition.str.extract(r"site=([\w-]+)")[0].map(_SITES)
    row = facts["line"].astype(float).where(condition.str.startswith("t2_nm"))
    # Gearmotors of one size are comparable only with the same motor.
    build = condition.where(condition.str.contains("motor=|variant="), "")
    speed = facts["n1_rpm"].fillna(facts["n2_rpm"].where(facts["ratio"].isna()))
    return pd.DataFrame(
        {
            "series": facts["series"].astype(object),
            "name": facts["size"].astype(object) + build,
            "quantity": facts["quantity"].astype(object),
            "family": pd.factorize(pd.Series(_families(facts), facts.index).astype(str) + build)[0],
            "size": facts["size"].map({size: order for order, size in enumerate(sizes, 1)}).astype(float),
            "ratio": facts["ratio"].fillna(cooling.astype(float)).fillna(0.0),
            "case": condition.where(facts["ratio"].notna() & (facts["quantity"] == "thermal_kw"), ""),
            "speed": speed.fillna(site.astype(float)).fillna(row).fillna(0.0),
        }
    )


def _families(facts: pd.DataFrame) -> Indexes:
    """Tables of one series that share a size or all their ratios are one surface; a 2-stage and a 3-stage are not."""
    parts = facts.groupby(["series", "table_id"], sort=False)
    labels = parts.ngroup().to_numpy()
    family = list(range(parts.ngroups))

    def root(part: int) -> int:
        while family[part] != part:
            part = family[part]
        return part

    first_with: dict[object, int] = {}
    for part, ((series, _), rows) in enumerate(parts):
        for mark in (*rows["size"].unique(), frozenset(rows["ratio"].dropna())):
            family[root(part)] = root(first_with.setdefault((series, mark), part))
    return np.array([root(part) for part in range(parts.ngroups)], np.int64)[labels]

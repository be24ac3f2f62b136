"""Arranges an edition's facts by size, ratio and speed, so that each knows its neighbours and its sisters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.normalise.text.keys import rank
from schemas.conditions import join_condition, split_condition
from schemas.physics import EFFICIENCY_RANGE, TORQUE_CONSTANT
from schemas.quantities import QUANTITIES

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]

AXES = ("size", "ratio", "speed")
REACH = 3  # neighbours on each side
NONE = -1

# A thermal table has cooling in place of ratio and site in place of speed, each in rising order.
_COOLING = {"none": 1, "fan": 2, "coil": 3, "forced": 4}
_SITES = {"small-room": 1, "large-room": 2, "outdoor": 3}
# These conditions place a fact within its table. Any other makes it a rating of another kind.
_COORDINATES = ("site", "cooling", "t2_nm", "outputs")

# The others, such as backlash, stages and top speeds, jump from one size or ratio to the next.
_SMOOTH = ["efficiency", "ratio_actual", *(name for name, quantity in QUANTITIES.items() if quantity.grows)]
# An exact ratio that is further than this from its nominal one may be the misprint, and is not calculated with.
FURTHEST_EXACT = 0.15
# The share of a column that must fit the physics. It leaves room for typos and coarse rounding.
MOSTLY = 0.8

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
        self.places = _places(facts)
        self.exact = self._exact_ratio()  # the ratio that the physics uses
        self.n2: Floats = np.where(np.isnan(self.n1 / self.ratio), facts["n2_rpm"], self.n1 / self.exact)
        self.sheet: Indexes = np.asarray(self.places.groupby(["family", "quantity", "case"]).ngroup(), np.int64)
        self.neighbours = {axis: self._neighbours(axis) for axis in AXES}
        self.partners = [*self._parallel_lines(), *self._sisters()]

    def sister(self, quantity: str) -> Indexes:
        """For each fact, the fact of this quantity at the same operating point."""
        return self._find(self.places["speed"], quantity)

    def _exact_ratio(self) -> Floats:
        """The one that its own table prints, unless the table's powers and torques follow the nominal ratio better."""
        is_sound = (self.quantity == "ratio_actual") & (np.abs(self.value / self.ratio - 1) <= FURTHEST_EXACT)
        if not is_sound.any():
            return self.ratio
        keys, table = ["table_id", "series", "size", "ratio"], self.facts["table_id"].to_numpy()
        printed = self.facts.loc[is_sound, [*keys, "value"]].drop_duplicates(keys)
        exact = self.facts[keys].merge(printed, on=keys, how="left")["value"].to_numpy(float)
        exact = np.where(np.isnan(exact), self.ratio, exact)
        gap = np.where(self.quantity == "t2_nm", self.log - take(self.log, self.sister("p1_kw")), np.nan)

        def roughness(ratio: Floats) -> Floats:
            """How much the implied efficiency jumps from each rating of a size to its next."""
            implied = pd.Series(gap - np.log(ratio / self.n1)).dropna()
            jumps = implied.groupby([own[implied.index] for own in (table, self.facts["size"].to_numpy())]).diff()
            usual = jumps.abs().groupby(table[implied.index]).mean()
            return usual.reindex(table).to_numpy(float)

        return np.where(roughness(self.ratio) < roughness(exact), self.ratio, exact)

    def _find(self, speed: "pd.Series[float] | float", quantity: str) -> Indexes:
        if not (self.quantity == quantity).any():
            return np.full(self.count, NONE)
        keys = ["series", "name", "ratio", "speed"]
        keys += ["terms"] * (quantity != "efficiency" or any(self.places["terms"][self.quantity == quantity]))
        there = self.places.loc[self.quantity == quantity, keys].reset_index().drop_duplicates(keys)
        found = self.places[keys].assign(speed=speed).merge(there, on=keys, how="left")["index"]
        return found.fillna(NONE).to_numpy(np.int64)

    def _neighbours(self, axis: str) -> dict[int, Indexes]:
        """Distance (±1 … ±REACH) -> each fact's neighbour along the axis."""
        line = [self.sheet, *(self.places[other] for other in AXES if other != axis)]
        order = self.places.assign(at=np.arange(self.count)).sort_values(axis, kind="stable")
        along = order.groupby([pd.Series(np.asarray(key))[order.index] for key in line])["at"]
        distances = (sign * distance for distance in range(1, REACH + 1) for sign in (-1, 1))
        smooth = np.isin(self.quantity, _SMOOTH)
        return {d: along.shift(-d).sort_index().where(smooth).fillna(NONE).to_numpy(np.int64) for d in distances}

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
            [np.log(TORQUE_CONSTANT / self.n2), np.log(self.exact)],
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
    terms = condition.map({text: _terms(text) for text in set(condition)})
    terms = terms.mask(_go_with_the_power(facts, terms), "")
    design = _designs(facts)
    speed = facts["n1_rpm"].fillna(facts["n2_rpm"].where(facts["ratio"].isna()))
    return pd.DataFrame(
        {
            "series": facts["series"].astype(object),
            "name": facts["size"].astype(object),
            "quantity": facts["quantity"].astype(object),
            "family": pd.factorize(pd.Series(_families(facts), facts.index).astype(str) + terms + design)[0],
            "terms": terms,
            "size": facts["size"].map({size: order for order, size in enumerate(sizes, 1)}).astype(float),
            "ratio": facts["ratio"].fillna(cooling.astype(float)).fillna(0.0),
            "case": condition.where(facts["ratio"].notna() & (facts["quantity"] == "thermal_kw"), ""),
            "speed": speed.fillna(site.astype(float)).fillna(row).fillna(0.0),
        }
    )


def _terms(condition: str) -> str:
    """The conditions that two facts must share to be compared: a life, a duty class, a motor."""
    parts = split_condition(condition)
    return join_condition({name: parts[name] for name in sorted(parts) if name not in _COORDINATES}) or ""


def _go_with_the_power(facts: pd.DataFrame, terms: "pd.Series[str]") -> Mask:
    """Where a table prints one power and a torque for each of several lives, the power is the lowest torque's."""
    chosen = np.zeros(len(facts), bool)
    is_torque, is_power = facts["quantity"] == "t2_nm", facts["quantity"] == "p1_kw"
    for table in facts.loc[is_torque & (terms != ""), "table_id"].unique():
        torques, powers = (own & (facts["table_id"] == table) for own in (is_torque, is_power))
        if set(terms[powers]) == {""} and "" not in set(terms[torques]):
            lowest = facts.loc[torques, "value"].groupby(terms).mean().idxmin()
            keys = ["series", "size", "ratio", "n1_rpm"]
            pairs = facts[torques & (terms == lowest)].merge(facts[powers], on=keys)
            implied = pairs["value_x"] * pairs["n1_rpm"] / pairs["ratio"] / (TORQUE_CONSTANT * pairs["value_y"])
            if implied.between(*EFFICIENCY_RANGE).mean() > MOSTLY:
                chosen |= (torques & (terms == lowest)).to_numpy()
    return chosen


def _designs(facts: pd.DataFrame) -> "pd.Series[str]":
    """Where sizes share a number, as 26A and 26/1 do, what follows the number tells one line of sizes from another."""
    sizes = facts[["series", "size"]].drop_duplicates()
    shared = sizes.loc[sizes.assign(size=sizes["size"].map(rank)).duplicated(), "series"]
    ends = facts["size"].astype(object).str.replace(r"^\D*\d+(\.\d+)?", "|", regex=True)
    return ends.where(facts["series"].isin(shared) & (facts["quantity"] != "ratio_actual"), "")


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

"""Arranges an edition's facts by size, ratio and speed, so that each knows its neighbours and its sisters."""

import re
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pipelines.normalise.text.keys import rank
from schemas.conditions import Band, join_condition, split_condition
from schemas.physics import EFFICIENCY_RANGE, TORQUE_CONSTANT
from schemas.quantities import QUANTITIES

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]

AXES = ("size", "ratio", "speed")
REACH = 3  # neighbours on each side
NONE = -1
_WIDEST_KEY = 2**31  # so that the product of two fits an integer

# A thermal table has cooling in place of ratio and site in place of speed, each in rising order.
_COOLING = {"none": 1, "fan": 2, "coil": 3, "forced": 4}
_SITES = {"small-room": 1, "large-room": 2, "outdoor": 3}
# These conditions place a fact within its table. Any other makes it a rating of another kind.
_COORDINATES = ("site", "cooling", "t2_nm", "outputs", "n2")

# The others, such as backlash, stages and top speeds, jump from one size or ratio to the next.
SMOOTH = ["efficiency", "ratio_actual", *(name for name, quantity in QUANTITIES.items() if quantity.grows)]
# An exact ratio that is further than this from its nominal one may be the misprint, and is not calculated with.
FURTHEST_EXACT = 0.2
# The share of a column that must fit the physics. It leaves room for typos and coarse rounding.
MOSTLY = 0.8


def take(values: Floats, indexes: Indexes) -> Floats:
    """Values by index, NaN for NONE."""
    return np.append(values, np.nan)[indexes]


def codes(*keys: ArrayLike) -> Indexes:
    """A number from 0 up for each combination of the keys."""
    found, room = np.zeros(1, np.int64), 1
    for key in map(np.asarray, keys):
        if key.dtype.kind == "i" and len(key) and (width := int(np.ptp(key)) + 1) <= _WIDEST_KEY:
            own = key - key.min()
        else:
            own, distinct = pd.factorize(key, use_na_sentinel=False)
            width = len(distinct)
        if room > _WIDEST_KEY:
            found, room = pd.factorize(found)[0], len(found)
        found, room = found * width + own, room * width
    return pd.factorize(found)[0]


def shifted(lines: Indexes, order: ArrayLike, distances: Iterable[int]) -> dict[int, Indexes]:
    """Distance -> the member of each one's line that stands so many places further on."""
    ordered = np.lexsort((np.asarray(order), lines))
    place, found = np.argsort(ordered), {}
    for distance in distances:
        other = ordered[np.clip(place + distance, 0, len(place) - 1)]
        found[distance] = np.where((place[other] == place + distance) & (lines[other] == lines), other, NONE)
    return found


def first_with(keys: Indexes, chosen: Mask, wanted: Indexes) -> Indexes:
    """For each wanted key, the first of the chosen facts that has it."""
    there, first = np.unique(keys[chosen], return_index=True)
    at = np.searchsorted(there, wanted)
    return np.where(np.append(there, NONE)[at] == wanted, np.append(np.flatnonzero(chosen)[first], NONE)[at], NONE)


class Lattice:
    def __init__(self, facts: pd.DataFrame) -> None:
        self.facts = facts
        self.count = len(facts)
        self.value: Floats = facts["value"].to_numpy(float)
        self.log: Floats = np.log(self.value)
        self.step: Floats = facts["step"].to_numpy(float)
        self.scale: Floats = facts["scale"].to_numpy(float)
        self.printed: list[str] = facts["printed"].tolist()
        self.quantity = facts["quantity"].to_numpy(object).astype(str)
        self.ratio: Floats = facts["ratio"].to_numpy(float)
        self.n1: Floats = facts["n1_rpm"].to_numpy(float)
        self.table, self.series = codes(facts["table_id"]), codes(facts["series"])
        self.line, self.col = (facts[name].to_numpy(np.int64) for name in ("line", "col"))
        self.places = places = _places(facts)
        self.place: dict[str, Floats] = {axis: places[axis].to_numpy(float) for axis in AXES}
        self.gearing = codes(self.series, places["name"], places["ratio"])
        self.point = codes(self.table, self.gearing, self.place["speed"])  # what one table says of one duty
        self.terms = codes(places["terms"])
        self._speeds, self._speed = np.unique(self.place["speed"], return_inverse=True)
        self.exact_at = self._exact_ratio()
        self.exact = self._ratio_from(self.exact_at)  # what the physics uses
        self.n2: Floats = np.where(np.isnan(self.n1 / self.ratio), facts["n2_rpm"], self.n1 / self.exact)
        self.sheet = codes(places["family"], self.quantity, places["case"])
        self.is_smooth: Mask = np.isin(self.quantity, SMOOTH)
        self.neighbours = {axis: self._neighbours(axis) for axis in AXES}

    def sister(self, quantity: str, speed: float | None = None) -> Indexes:
        """For each fact, the fact of this quantity at the same operating point, or at this speed."""
        chosen = self.quantity == quantity
        if not chosen.any() or (speed is not None and speed not in self._speeds):
            return np.full(self.count, NONE)
        holds_for_all = quantity == "efficiency" and not any(self.places["terms"][chosen])
        point = (self.gearing * self.count + self.terms * (not holds_for_all)) * len(self._speeds)
        wanted = self._speed if speed is None else np.searchsorted(self._speeds, speed)
        return first_with(point + self._speed, chosen, point + wanted)

    def along(self, axis: str) -> Indexes:
        """Equal for the facts of one sheet that differ only on this axis."""
        return codes(self.sheet, *(self.place[other] for other in AXES if other != axis))

    def _exact_ratio(self) -> Indexes:
        """The one that its table or series prints, unless its powers and torques follow the nominal ratio better."""
        is_printed = self.quantity == "ratio_actual"
        at = np.full(self.count, NONE)
        if not is_printed.any():
            return at
        is_sound = is_printed & (np.abs(self.value / self.ratio - 1) <= FURTHEST_EXACT)
        for chosen, keys in product(
            (is_sound, is_printed), (self.point, codes(self.table, self.gearing), self.gearing)
        ):
            at = np.where(at == NONE, first_with(keys, chosen, keys), at)
        gap = np.where(self.quantity == "t2_nm", self.log - take(self.log, self.sister("p1_kw")), np.nan)

        def roughness(ratio: Floats) -> Floats:
            """How much the implied efficiency jumps from each rating of a size to its next."""
            implied = pd.Series(gap - np.log(ratio / self.n1)).dropna()
            jumps = implied.groupby([own[implied.index] for own in (self.series, self.place["size"])]).diff()
            return jumps.abs().groupby(self.series[implied.index]).mean().reindex(self.series).to_numpy(float)

        return np.where(roughness(self.ratio) < roughness(self._ratio_from(at)), NONE, at)

    def _ratio_from(self, exact: Indexes) -> Floats:
        printed = take(self.value, exact)
        return np.where(np.abs(printed / self.ratio - 1) <= FURTHEST_EXACT, printed, self.ratio)

    def _neighbours(self, axis: str) -> dict[int, Indexes]:
        """Distance (±1 … ±REACH), nearest first -> each fact's neighbour along the axis."""
        distances = (sign * distance for distance in range(1, REACH + 1) for sign in (-1, 1))
        found = shifted(self.along(axis), self.place[axis], distances)
        return {distance: np.where(self.is_smooth, at, NONE) for distance, at in found.items()}


def _places(facts: pd.DataFrame) -> pd.DataFrame:
    """Each fact's coordinates; 0 where it has none."""
    condition = facts["condition"].fillna("").astype(object)
    sizes = sorted(set(facts["size"]), key=lambda size: (rank(size), size))
    parts = {text: split_condition(text) for text in set(condition)}
    cooling = condition.map({text: _COOLING.get(own.get("cooling", "")) for text, own in parts.items()})
    site = condition.map({text: _SITES.get(own.get("site", "")) for text, own in parts.items()})
    row = facts["line"].astype(float).where(condition.isin([text for text in parts if text.startswith("t2_nm")]))
    terms = condition.map({text: _terms(own) for text, own in parts.items()})
    terms = terms.mask(_go_with_the_power(facts, terms), "")
    band = condition.map({text: _middle(own.get("n2", "")) for text, own in parts.items()}).astype(float)
    speed = facts["n1_rpm"].fillna(facts["n2_rpm"].where(facts["ratio"].isna())).fillna(band)
    return pd.DataFrame(
        {
            "series": facts["series"].astype(object),
            "name": facts["size"].astype(object),
            "family": codes(_families(facts), terms, _designs(facts)),
            "terms": terms,
            "size": facts["size"].map({size: order for order, size in enumerate(sizes, 1)}).astype(float),
            "ratio": facts["ratio"].fillna(cooling.astype(float)).fillna(0.0),
            "case": condition.where(facts["ratio"].notna() & (facts["quantity"] == "thermal_kw"), ""),
            "has_speed": speed.notna(),
            "speed": speed.fillna(site.astype(float)).fillna(row).fillna(0.0),
        }
    )


def _middle(speeds: str) -> float | None:
    """A band of speeds stands at its middle, or at its one end."""
    band = Band.parse(speeds)
    ends = [end for end in (band.low, band.high) if np.isfinite(end)] if band else []
    return sum(ends) / len(ends) if ends else None


def _terms(parts: Mapping[str, str]) -> str:
    """The conditions that two facts must share to be compared: a life, a duty class, a motor."""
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
    ends = facts["size"].astype(object).map({size: re.sub(r"^\D*\d+(\.\d+)?", "|", size) for size in sizes["size"]})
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

    first_part: dict[object, int] = {}
    for part, ((series, _), rows) in enumerate(parts):
        for mark in (*rows["size"].unique(), frozenset(rows["ratio"].dropna())):
            family[root(part)] = root(first_part.setdefault((series, mark), part))
    return np.array([root(part) for part in range(parts.ngroups)], np.int64)[labels]

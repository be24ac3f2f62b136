"""Lays ratings out as a table: a row for each point at which they hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from schemas.quantities import QUANTITIES
from selection.catalogue import size_order

Row = dict[str, Any]  # of the facts view


@dataclass(frozen=True)
class Grid:
    keys: list[str]  # the columns of `facts` that tell the rows apart
    across: str  # the one that tells the columns apart
    columns: list[Any]
    rows: list[tuple[Row, dict[str, list[Row]]]]  # a row's first fact, and its facts by column


def keys_of(facts: Sequence[Row]) -> list[str]:
    """An output speed is no key where it merely follows from the ratio and the input speed."""
    keys = [key for key in ("ratio", "n1_rpm", "n2_rpm", "condition") if any(fact[key] for fact in facts)]
    follows = all(fact["ratio"] and fact["n1_rpm"] for fact in facts if fact["n2_rpm"])
    return [key for key in keys if key != "n2_rpm" or not follows]


def point_order(fact: Row, keys: Sequence[str]) -> list[object]:
    """As catalogues print them: ratios rising, and speeds falling."""
    ranks = {
        "ratio": fact["ratio"] or math.inf,
        "n1_rpm": -(fact["n1_rpm"] or 0),
        "n2_rpm": -(fact["n2_rpm"] or 0),
        "condition": size_order(fact["condition"] or ""),
    }
    return [ranks[key] for key in keys]


def grid_of(facts: Sequence[Row], across: str) -> Grid:
    """The columns are the values of `across`, in the order in which the facts bring them."""
    keys = [key for key in keys_of(facts) if key != across]
    points: dict[tuple[object, ...], tuple[Row, dict[str, list[Row]]]] = {}
    for fact in sorted(facts, key=lambda fact: point_order(fact, keys)):
        _, cells = points.setdefault(tuple(fact[key] for key in keys), (fact, {}))
        cells.setdefault(fact[across], []).append(fact)
    return Grid(keys, across, list(dict.fromkeys(fact[across] for fact in facts)), list(points.values()))


def grids_of(facts: Sequence[Row]) -> list[Grid]:
    """One model's ratings. Quantities that have the same keys share a table, and one alone has its speeds across."""
    by_keys: dict[tuple[str, ...], list[Row]] = {}
    for quantity in QUANTITIES:
        if own := [fact for fact in facts if fact["quantity"] == quantity]:
            by_keys.setdefault(tuple(keys_of(own)), []).extend(own)
    return [grid_of(own, _across(own)) for own in by_keys.values()]


def _across(facts: Sequence[Row]) -> str:
    is_alone = len({fact["quantity"] for fact in facts}) == 1
    return "n1_rpm" if is_alone and all(fact["n1_rpm"] and fact["ratio"] for fact in facts) else "quantity"

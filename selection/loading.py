"""Reads the current series from the warehouse."""

import json
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from schemas.conditions import split_condition
from schemas.methods import Method, Restriction, Rules
from schemas.warehouse import rows_of
from selection.catalogue import RATED, Extent, Printed, Series, Size, size_order
from selection.ordering.offers import NOMINAL_ERROR

_ROLES = ("weight", "input_shaft", "output_shaft", "roll_spacing", "centre_height")
_BUILT_IN_RECIPES = Path(__file__).parents[1] / "pipelines" / "recipes"

_MODELS = """SELECT m.*, maker, recipe FROM models m JOIN store.editions USING (catalogue, edition)
             WHERE m.is_current ORDER BY catalogue, series, position"""
_SIZES = f"""SELECT catalogue, series, size, list_distinct(list(ratio)) AS ratios,
                    bool_or(quantity IN {RATED}) AS is_rated, median(value) FILTER (WHERE quantity = 't2_nm') AS torque
             FROM (SELECT catalogue, series, size, ratio, quantity, value FROM facts WHERE is_current UNION ALL BY NAME
                   SELECT DISTINCT catalogue, series, size FROM dimensions WHERE is_current)
             WHERE size IS NOT NULL GROUP BY ALL"""
_EXTENTS = """SELECT catalogue, series, quantity, table_id, list(DISTINCT condition) AS conditions,
                     list(DISTINCT n1_rpm) FILTER (WHERE n1_rpm IS NOT NULL) AS speeds
              FROM facts WHERE is_current AND {} GROUP BY ALL"""
_CELLS = """SELECT v.* EXCLUDE (fact_id, edition, is_current, finding_id) FROM {} v
            WHERE is_current AND value IS NOT NULL AND {} ORDER BY file, page, line, col, fact_id"""


def literal(text: str) -> str:
    """Text to write into a query, since DuckDB imports pandas to bind a parameter."""
    return f"decode(unhex('{text.encode(errors='replace').hex()}'))"


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(map(literal, {"", *texts}))


def near(ratio: float, n2: float, tolerance: float) -> str:
    """The SQL condition for the facts that a duty of this ratio and output speed can need."""
    reach = (1 + NOMINAL_ERROR) / (1 - tolerance)
    ratios, speeds = (f"BETWEEN {wanted / reach!r} AND {wanted * reach!r}" for wanted in (ratio, n2))
    return f"(ratio IS NULL OR ratio {ratios} OR (n1_rpm IS NULL AND n2_rpm {speeds}))"


def load_series(connection: duckdb.DuckDBPyConnection, catalogue: str | None, facts: str = "true") -> list[Series]:
    """Every current series. Those of the catalogue, or all, have the facts that meet an SQL condition."""
    own = "true" if catalogue is None else f"catalogue = {literal(catalogue)}"
    found: dict[tuple[str, str], Series] = {}
    for row in rows_of(connection, _MODELS):
        if (key := (row["catalogue"], row["series"])) not in found:
            found[key] = _series(row)
        found[key].types.append(row["type"])
    captions = dict(connection.execute(f"SELECT table_id, caption FROM source_tables WHERE {own}").fetchall())

    def owned(query: str) -> Iterable[tuple[Series, dict[str, Any]]]:
        return (
            (found[key], row)
            for row in rows_of(connection, query)
            if (key := (row["catalogue"], row["series"])) in found
        )

    def cells(view: str, where: str) -> Iterable[tuple[Series, Printed]]:
        for series, row in owned(_CELLS.format(view, f"{own} AND {where}")):
            row["caption"] = captions.get(row["table_id"])
            yield series, Printed(row)

    for series, row in _in_order(list(owned(_SIZES))):
        series.sizes[row["size"]] = Size(row["size"], sorted(row["ratios"] or []))
        series.is_rated |= bool(row["is_rated"])
    for series, row in owned(_EXTENTS.format(own)):
        extent = Extent([split_condition(text) for text in row["conditions"]], row["speeds"] or [])
        series.extents[row["quantity"]][row["table_id"]] = extent
    for series, cell in cells("facts", f"size IS NOT NULL AND value > 0 AND {facts}"):
        series.sizes[cell["size"]].facts[cell["quantity"]].append(cell)
    # Where a duty's facts leave a series no rating, none of its sizes is tried.
    tried = (one for one in found.values() if any(size.facts.keys() & RATED for size in one.sizes.values()))
    wanted = "true" if facts == "true" else f"series IN ({_listed(series.name for series in tried)})"
    for series, cell in cells("factors", wanted):
        series.factors[cell["factor"]].append(cell)
    heights = " ".join(text for series in found.values() for text in series.rules.centre_height.values())
    drawn = f"role IN {_ROLES} OR symbol IN ({_listed(heights.replace('+', ' ').split())})"
    for series, cell in cells("dimensions", f"{wanted} AND size IS NOT NULL AND ({drawn})"):
        series.sizes[cell["size"]].dimensions.append(cell)
    return list(found.values())


def _in_order(sizes: list[tuple[Series, dict[str, Any]]]) -> list[tuple[Series, dict[str, Any]]]:
    """By their numbers; with no marking rule to vouch for those, by strength, as a code may start with its stages."""
    by_number = {series for series, row in sizes if series.rules.marking or (row["is_rated"] and not row["torque"])}
    return sorted(
        sizes, key=lambda one: ((one[0] not in by_number and one[1]["torque"]) or 0, size_order(one[1]["size"]))
    )


def _series(row: dict[str, Any]) -> Series:
    method, rules = (json.loads(row.get(column) or "{}") for column in ("method_constants", "rules"))
    # An earlier release landed no rules. Without them, a code could order the wrong ratio.
    if not rules and (stated := _built_in(row["recipe"]).get("series", {}).get(row["series"])):
        rules, method = stated.get("rules", {}), _built_in(row["recipe"])["methods"].get(row["method"], method)
    return Series(
        catalogue=row["catalogue"],
        edition=row["edition"],
        name=row["series"],
        maker=row["maker"],
        description=row["description"],
        method=Method(**_with_restrictions(method)),
        rules=Rules(**_with_restrictions(rules)),
        efficiency=row["stated_efficiency"],
        stages=row["stages"],
    )


def _with_restrictions(stated: dict[str, Any]) -> dict[str, Any]:
    return stated | {"restrictions": [Restriction(**one) for one in stated.get("restrictions", [])]}


@cache
def _built_in(name: str | None) -> dict[str, Any]:
    path = next((path for path in _BUILT_IN_RECIPES.glob("*.toml") if path.stem == name), None)
    return tomllib.loads(path.read_text("utf-8")) if path else {}

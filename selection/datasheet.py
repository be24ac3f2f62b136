"""All that the warehouse holds of one model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from schemas.conditions import split_condition
from schemas.methods import among
from schemas.places import database_in, workspace_root
from schemas.quantities import QUANTITIES
from schemas.warehouse import open_read_only, rows_of
from selection.loading import literal, load_series
from selection.ordering.nameplate import Named
from selection.ordering.outline import is_of_type, outline_of
from selection.results import shown
from selection.search import Stock

Row = dict[str, Any]

_CELL = "printed, status, suggested, table_id, file, page, line, col, finding_id"
_RATINGS = f"SELECT quantity, ratio, n1_rpm, n2_rpm, condition, value, {_CELL} FROM facts"
_DIMENSIONS = f"SELECT type, symbol, role, ratio_min, ratio_max, value, value_min, unit, fit, {_CELL} FROM dimensions"
_FINDINGS = """SELECT finding_id, rule, severity, fact_id, series, size, ratio, quantity, printed, suggested, evidence,
                      evidence_zh, table_id, file, page, line, col FROM findings"""


@dataclass(frozen=True, kw_only=True)
class DataSheet:
    model: str
    catalogue: str
    edition: str
    maker: str | None
    series: str
    description: str | None
    type: str
    size: str
    ratio: float | None
    weight_kg: float | None
    oil_l: float | None
    centre_height_mm: float | None
    notes: tuple[str, ...]
    ratings: tuple[Row, ...]
    dimensions: tuple[Row, ...]
    findings: tuple[Row, ...]


def data_sheet(code: str, *, catalogue: str | None = None, workspace: str | Path | None = None) -> DataSheet:
    with open_read_only(database_in(workspace_root(workspace))) as connection:
        return sheet_of(connection, Stock(load_series(connection, catalogue), []).find(code, catalogue))


def sheet_of(connection: duckdb.DuckDBPyConnection, unit: Named) -> DataSheet:
    series, ratio = unit.series, unit.offer.ratio if unit.offer else None
    own = f"is_current AND catalogue = {literal(series.catalogue)}"
    sized = f"WHERE {own} AND series = {literal(series.name)} AND size = {literal(unit.size.name)}"
    ratings = [
        row
        for row in rows_of(connection, f"{_RATINGS} {sized} ORDER BY file, page, line, col, quantity")
        if _holds(row, unit)
    ]
    dimensions = [
        row
        for row in rows_of(connection, f"{_DIMENSIONS} {sized} ORDER BY file, page, line, col")
        if is_of_type(series, row["type"], unit.type, unit.assembly)
        and (not ratio or (row["ratio_min"] or 0) <= ratio <= (row["ratio_max"] or ratio))
    ]
    findings = rows_of(connection, f"{_FINDINGS} WHERE {own} AND state = 'open' ORDER BY file, page, line, col")
    covering = {row["finding_id"] for row in (*ratings, *dimensions)}
    outline = outline_of(series, unit.size, unit.type, ratio, unit.assembly)
    oil = next((row for row in dimensions if row["role"] == "oil"), None)
    return DataSheet(
        model=unit.model,
        catalogue=series.catalogue,
        edition=series.edition,
        maker=series.maker,
        series=series.name,
        description=series.description,
        type=unit.type,
        size=unit.size.name,
        ratio=ratio,
        weight_kg=outline.weight.likely if outline.weight else None,
        oil_l=(oil["suggested"] or oil["value"]) if oil else None,
        centre_height_mm=outline.centre_height_mm,
        notes=tuple(_notes(unit)),
        ratings=tuple(row | {"unit": QUANTITIES[row["quantity"]].unit} for row in ratings),
        dimensions=tuple(dimensions),
        findings=tuple(row for row in findings if row["finding_id"] in covering or _is_about(row, unit)),
    )


def _holds(row: Row, unit: Named) -> bool:
    if unit.offer is None:
        return True
    if row["ratio"]:
        return bool(row["ratio"] == unit.offer.ratio)
    if unit.offer.listed_n2 and row["n2_rpm"]:
        return bool(row["n2_rpm"] == unit.offer.listed_n2)
    return among(unit.offer.ratio, split_condition(row["condition"]).get("ratio", ".."))


def _is_about(finding: Row, unit: Named) -> bool:
    """A finding on a heading or a repair, which covers no fact of its own."""
    is_own = (finding["series"], finding["size"]) == (unit.series.name, unit.size.name) and not finding["fact_id"]
    return is_own and (unit.offer is None or finding["ratio"] in (None, unit.offer.ratio))


def _notes(unit: Named) -> list[str]:
    """The restrictions that the model does not rule out: with no duty, the others may all apply."""
    series = unit.series
    known = {"type": unit.type, "size": unit.size.name, "ratio": unit.offer.ratio if unit.offer else None}
    notes = [f"{unit.left_over} in the code was not understood."] if unit.left_over else []
    if unit.offer and "{ratio_code}" in (series.rules.marking or ""):
        notes.append(f"The number after the size is the maker's code for ratio {shown(unit.offer.ratio)}.")
    for one in (*series.rules.restrictions, *(series.method.restrictions or ())):
        if not one.when.keys() & {"cooling", "torque", "power"} and all(
            not (value := known.get(name)) or among(value, choices) for name, choices in one.when.items()
        ):
            notes.append(one.text)
    if ambient := series.ambient_range(unit.type):
        notes.append(f"It is built for an ambient of {shown(ambient[0])} to {shown(ambient[1])} °C.")
    if series.rules.sliding_speed:
        notes.append(f"The sliding speed may not exceed {shown(series.rules.sliding_speed)} m/s.")
    return notes + ([series.method.note] if series.method.note else [])

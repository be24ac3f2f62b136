"""A series as the warehouse's views give it."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import duckdb

from schemas.conditions import split_condition
from schemas.methods import Method
from schemas.warehouse import rows_of
from selection.results import Source, shown


@dataclass(frozen=True)
class Printed:
    """A row of the facts, factors or dimensions view."""

    row: dict[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @cached_property
    def conditions(self) -> dict[str, str]:
        return split_condition(self["condition"])

    @property
    def is_suspect(self) -> bool:
        return bool(self["status"] == "suspect")

    @property
    def counts(self) -> bool:
        """A suspect with no suggestion does not."""
        return not self.is_suspect or self["suggested"] is not None

    @property
    def likely(self) -> float:
        return float(self["suggested"] or self["value"])

    @property
    def low(self) -> float:
        return float(min(self["value"], self.likely))

    @property
    def high(self) -> float:
        return float(max(self["value"], self.likely))

    @property
    def source(self) -> Source:
        return Source(
            **{name: self[name] for name in ("table_id", "caption", "file", "page", "line", "col", "printed")}
        )

    def warning(self, symbol: str, used: float | None) -> str:
        where = f"{self['file']}, {f'page {page}, ' if (page := self['page']) else ''}line {self['line']}"
        likely = f", likely {shown(self['suggested'])}" if self["suggested"] else ""
        verdict = "It was not counted" if used is None else f"{shown(used)} was used"
        return f"{symbol} is suspect: printed {self['printed']}{likely} ({where}). {verdict}."


@dataclass
class Series:
    catalogue: str
    edition: str
    name: str
    method: Method
    efficiency: float | None
    stages: int | None
    types: list[str] = field(default_factory=list)
    ratios: list[float] = field(default_factory=list)  # all that it is rated at
    is_rated: bool = False
    is_asked_for: bool = False
    facts: dict[str, list[Printed]] = field(default_factory=lambda: defaultdict(list))  # by size
    factors: dict[str, list[Printed]] = field(default_factory=lambda: defaultdict(list))  # by factor
    dimensions: dict[str, list[Printed]] = field(default_factory=lambda: defaultdict(list))  # by size

    @property
    def sizes(self) -> list[str]:
        return sorted(self.facts, key=lambda size: ([float(n) for n in re.findall(r"\d+(?:\.\d+)?", size)], size))


_CAPTIONED = "SELECT v.*, t.caption FROM {} v JOIN source_tables t USING (table_id) WHERE v.is_current AND {}"
_RATED = """SELECT catalogue, series, list(DISTINCT ratio) FILTER (WHERE ratio IS NOT NULL) AS ratios FROM facts
            WHERE is_current AND quantity IN ('p1_kw', 'p2_kw', 't2_nm') GROUP BY ALL"""


def load_series(
    connection: duckdb.DuckDBPyConnection, ratio: float, n2: float, reach: float, catalogue: str | None
) -> list[Series]:
    """Every current series. Those of the catalogue, or all, have the ratings that lie within `reach` (a share) of
    this ratio or output speed."""
    # Written into the query, since DuckDB imports pandas to bind a parameter.
    own = "true" if catalogue is None else f"decode(unhex('{catalogue.encode(errors='replace').hex()}')) = v.catalogue"
    found: dict[tuple[str, str], Series] = {}
    for row in rows_of(connection, "FROM models WHERE is_current ORDER BY catalogue, series, position"):
        method = Method(**json.loads(row["method_constants"] or "{}"))
        new = Series(row["catalogue"], row["edition"], row["series"], method, row["stated_efficiency"], row["stages"])
        found.setdefault((new.catalogue, new.name), new).types.append(row["type"])
    for row in rows_of(connection, _RATED):
        series = found[row["catalogue"], row["series"]]
        series.is_rated, series.ratios = True, sorted(row["ratios"] or [])
    near = f"""(ratio IS NULL OR abs({float(ratio)!r} / ratio - 1) <= {float(reach)!r}
                OR (n1_rpm IS NULL AND abs(n2_rpm / {float(n2)!r} - 1) <= {float(reach)!r}))"""
    wanted = "role IN ('weight', 'input_shaft', 'output_shaft', 'roll_spacing') AND value IS NOT NULL"
    for view, where, by in (("facts", near, "size"), ("factors", "true", "factor"), ("dimensions", wanted, "size")):
        for row in rows_of(connection, _CAPTIONED.format(view, f"{own} AND {where}") + " ORDER BY v.line, v.col"):
            if owner := found.get((row["catalogue"], row["series"])):
                getattr(owner, view)[row[by]].append(Printed(row))
    return list(found.values())

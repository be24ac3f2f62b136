"""Row-level contracts, checked with pandera at each stage boundary.

What holds between rows or tables (unique keys, references, coverage) is not stated here.
"""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from numpy.typing import NDArray

from schemas.fields import FIELDS, SEVERITIES, TABLES
from schemas.quantities import DIMENSIONS, QUANTITIES

_DTYPES = {"VARCHAR": "string", "DOUBLE": "float64", "INTEGER": "Int32", "BOOLEAN": "boolean"}
_DTYPES["TIMESTAMP"] = "datetime64[us]"


def _is_positive(values: "pd.Series[float]") -> "pd.Series[bool]":
    return (values > 0) & (values < np.inf)


_POSITIVE = pa.Check(_is_positive, error="must be above zero")
_COLUMN_CHECKS = {
    **dict.fromkeys(("ratio", "n1_rpm", "n2_rpm", "suggested"), _POSITIVE),
    **dict.fromkeys(("line", "col"), pa.Check.ge(1, error="must be 1 or more")),
    **dict.fromkeys(("confidence", "priority"), pa.Check.in_range(0, 1, error="must be from 0 to 1")),
    "quantity": pa.Check.isin(list(QUANTITIES), error="must be a known quantity"),
    "status": pa.Check.isin(["ok", "suspect", "corrected"]),
    "severity": pa.Check.isin(SEVERITIES),
    "state": pa.Check.isin(["open", "corrected", "dismissed"]),
}


def frame(table: str, rows: Iterable[Mapping[str, object]] | pd.DataFrame) -> pd.DataFrame:
    """The rows with exactly this table's columns and types; a column that they lack is null."""
    types = {column: _DTYPES[FIELDS[column].type] for column in TABLES[table]}
    if isinstance(rows, pd.DataFrame):
        return rows.reindex(columns=list(types)).astype(types).reset_index(drop=True)
    values = chain.from_iterable(map(row.get, types) for row in rows)
    columns = np.fromiter(values, object).reshape(-1, len(types)).T
    typed = {name: _typed(own, types[name]) for name, own in zip(types, columns, strict=True)}
    return pd.DataFrame(typed, copy=False)


def _typed(values: NDArray[np.object_], kind: Any) -> Any:
    return values.astype(float) if kind == "float64" else pd.array(values, kind)


def _contract(table: str, required: Iterable[str], *across: pa.Check) -> pa.DataFrameSchema:
    required = {"catalogue", "edition", *required}
    columns = {
        name: pa.Column(_DTYPES[FIELDS[name].type], _COLUMN_CHECKS.get(name), nullable=name not in required)
        for name in TABLES[table]
    }
    return pa.DataFrameSchema(columns, checks=list(across), strict=True, name=table)


_PLACED = ("table_id", "file", "line", "col")

# Checks across columns set ignore_na=False: by default pandera would pass every row with a null anywhere in it.
CONTRACTS = {
    "cells": _contract("cells", (*_PLACED, "text")),
    "facts": _contract(
        "facts",
        (*_PLACED, "fact_id", "series", "quantity", "printed", "status"),
        pa.Check(  # a dimension may be a thread, which has no value
            lambda facts: _is_positive(facts["value"]) | facts["quantity"].isin(DIMENSIONS),
            ignore_na=False,
            error="value must be above zero",
        ),
        pa.Check(
            lambda facts: facts["size"].notna() | (facts["quantity"] == "factor"),
            ignore_na=False,
            error="size is missing",
        ),
        pa.Check(
            lambda facts: facts["ratio"].notna() | (facts["quantity"] != "ratio_actual"),
            ignore_na=False,
            error="an actual ratio needs a nominal one",
        ),
        pa.Check(
            lambda facts: (facts["status"] == "ok") | facts["finding_id"].notna(),
            ignore_na=False,
            error="a suspect or corrected fact needs a finding",
        ),
    ),
    "findings": _contract("findings", ("finding_id", "rule", "severity", "state", "evidence", "evidence_zh")),
    "load_classes": _contract("load_classes", (*_PLACED, "machine", "load")),
    "rejects": _contract("rejects", (*_PLACED, "printed", "cause", "reason")),
    "source_tables": _contract(
        "source_tables",
        ("table_id", "file", "line", "kind", "numeric_cells", "landed_cells", "key_cells", "rejected_cells"),
        pa.Check(
            lambda t: t["numeric_cells"] == t["landed_cells"] + t["key_cells"] + t["rejected_cells"],
            ignore_na=False,
            error="numeric cells must equal landed + keys + rejected",
        ),
    ),
}


def breaches(table: str, rows: pd.DataFrame) -> dict[int, str]:
    """Row index -> what that row breaks. A fault of the frame as a whole is a bug, and is raised."""
    try:
        CONTRACTS[table].validate(rows, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        cases = errors.failure_cases
        if cases["index"].isna().any():
            raise
        check = cases["check"].replace("not_nullable", "is missing")
        said = check.where(cases["schema_context"] != "Column", cases["column"] + " " + check)
        return {int(str(index)): "; ".join(sorted(set(texts))) for index, texts in said.groupby(cases["index"])}
    return {}

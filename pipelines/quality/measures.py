"""Runs the suites' queries. In a large warehouse, only the catalogues that changed are measured again."""

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from pipelines.stamps import MEASURES, SMALL_WAREHOUSE, load_json, stamps
from pipelines.workspace import write_whole
from schemas.warehouse import open_read_only, rows_of


def measure(database: Path, queries: Mapping[str, str], folder: Path) -> dict[str, pd.DataFrame]:
    """Each query's rows, which have a `catalogue` and a `subject`. They are kept in the folder for the next time."""
    with open_read_only(database) as connection:
        due, kept = stamps(connection), load_json(folder / MEASURES) or {}
        changed = [name for name, stamp in due.items() if kept.get(name, {}).get("stamp") != stamp]
        is_whole = len(due) <= SMALL_WAREHOUSE or len(changed) > SMALL_WAREHOUSE
        known = {} if is_whole else {name: kept[name]["rows"] for name in due.keys() - changed}
        for only in [None] if is_whole else changed:
            known |= _rows(connection, queries, only)
        columns = {name: connection.sql(query).columns for name, query in queries.items()}
    kept = {name: {"stamp": stamp, "rows": known.get(name, {})} for name, stamp in due.items()}
    write_whole(folder / MEASURES, json.dumps(kept, ensure_ascii=False))
    frames = {}
    for name in queries:
        rows = sorted((row for own in known.values() for row in own.get(name, ())), key=lambda row: row["subject"])
        numbers = dict.fromkeys(set(columns[name]) - {"catalogue", "subject"}, float)
        frames[name] = pd.DataFrame(rows, columns=columns[name]).astype(numbers)
    return frames


def _rows(connection: duckdb.DuckDBPyConnection, queries: Mapping[str, str], only: str | None) -> dict[str, Any]:
    found: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for name, query in queries.items():
        for row in rows_of(connection, *((f"FROM ({query}) WHERE catalogue = ?", only) if only else (query,))):
            found[row["catalogue"]][name].append(row)
    return found

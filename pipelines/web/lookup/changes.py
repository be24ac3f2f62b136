"""Two editions compared, with the cells that each change comes from."""

from collections.abc import Callable
from typing import Any

import duckdb

from schemas.fields import FACT_KEY
from schemas.warehouse import rows_of

Row = dict[str, Any]


def _identity(row: Row) -> tuple[object, ...]:
    """As in the comparison, an output speed counts only where there is no input speed."""
    return tuple(row[key] for key in FACT_KEY if key != "n2_rpm" or row["n1_rpm"] is None)


def cell_finder(connection: duckdb.DuckDBPyConnection, catalogue: str, edition: str) -> Callable[[Row], Row | None]:
    """Finds the edition's fact behind a row of the comparison."""
    facts = rows_of(connection, "FROM facts WHERE catalogue = ? AND edition = ?", catalogue, edition)
    by_identity = {_identity(fact): fact for fact in facts}
    return lambda row: by_identity.get(_identity(row))

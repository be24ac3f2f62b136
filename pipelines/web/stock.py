"""What Select and Look up keep of the warehouse between requests."""

from typing import Any

from pipelines.web.bench import Bench, NoWarehouseError
from selection.search import Stock

_DOUBTED = "SELECT table_id, line, col, printed, status, suggested FROM store.facts WHERE status <> 'ok'"


def stock_of(bench: Bench) -> Stock:
    stock = bench.kept("stock", lambda: Stock.load(bench.workspace.root))
    if not stock.series:
        raise NoWarehouseError("The warehouse has no ratings. Add a catalogue.")
    return stock


def doubted_cells(bench: Bench) -> dict[tuple[str, int, int, str], dict[str, Any]]:
    """The suspect and the corrected values, by their table, line, column and text."""
    return bench.kept(
        "doubted", lambda: {(r["table_id"], r["line"], r["col"], r["printed"]): r for r in bench.rows(_DOUBTED)}
    )

"""A table as it was read, around the cells that are asked for."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Any

import duckdb

from pipelines.read.markup import plain
from pipelines.read.table import Box
from pipelines.report.excerpt import Place
from pipelines.web.bench import NotFoundError
from schemas.warehouse import rows_of

Row = dict[str, Any]

# Of a long table, this many rows are shown from its top, and on each side of the first marked cell.
TOP_ROWS, ROWS_AROUND = 6, 60
_KEYS_AT = ("size_at", "ratio_at", "n1_at", "n2_at")


@dataclass(frozen=True)
class SourceCell:
    text: str
    role: str = ""  # marked, or key
    rows: int = 1
    cols: int = 1


@dataclass(frozen=True)
class SourceRow:
    line: int
    cells: list[SourceCell]
    follows_gap: bool


@dataclass(frozen=True)
class SourceView:
    table: Row  # of source_tables
    place: Place | None  # the first marked cell
    rows: list[SourceRow]
    heading_rows: int  # how many of them stay in view
    boxes: list[Box]  # of the marked cells, on a page
    facts: list[Row]  # that the marked cells gave
    findings: list[Row]
    notes: list[Row]


def table_of(connection: duckdb.DuckDBPyConnection, table_id: str) -> Row:
    for table in rows_of(connection, "FROM source_tables WHERE table_id = ?", table_id):
        return table
    raise NotFoundError(f"There is no table {table_id!r}.")


def source_of(connection: duckdb.DuckDBPyConnection, table_id: str, marked: Set[Place]) -> SourceView:
    table = table_of(connection, table_id)
    cells = {(c["line"], c["col"]): c for c in rows_of(connection, "FROM cells WHERE table_id = ?", table_id)}
    own = rows_of(connection, "FROM store.facts WHERE table_id = ? ORDER BY line, col, quantity", table_id)
    facts = [fact for fact in own if (fact["line"], fact["col"]) in marked]
    keys = {fact[name] for fact in facts for name in _KEYS_AT}
    roles = {place: "key" for place in cells if "{}:{}".format(*place) in keys} | dict.fromkeys(marked, "marked")
    named = {fact["finding_id"] for fact in facts}
    findings = [
        finding
        for finding in rows_of(
            connection, "FROM findings WHERE table_id = ? OR finding_id IN ?", table_id, [*named, ""]
        )
        if finding["finding_id"] in named or (not finding["fact_id"] and (finding["line"], finding["col"]) in marked)
    ]
    boxed = (cells[place] for place in sorted(marked & cells.keys()) if cells[place]["x0"] is not None)
    rows = _rows(cells, roles, _lines(cells, marked))
    return SourceView(
        table,
        min(marked, default=None),
        rows,
        _heading_rows(rows, {fact["line"] for fact in own}),
        [(cell["x0"], cell["y0"], cell["x1"], cell["y1"]) for cell in boxed],
        facts,
        findings,
        _notes(connection, table_id),
    )


def _notes(connection: duckdb.DuckDBPyConnection, table_id: str) -> list[Row]:
    try:
        return rows_of(connection, "FROM notes WHERE table_id = ?", table_id)
    except duckdb.CatalogException:  # a warehouse of format 1 has none
        return []


def _lines(cells: dict[Place, Row], marked: Set[Place]) -> dict[int, bool]:
    """The lines to show, each with whether some are left out before it."""
    lines = sorted({line for line, _ in (*cells, *marked)})
    centre = lines.index(min(marked)[0]) if marked else 0
    shown = {at for at in range(len(lines)) if at < TOP_ROWS or abs(at - centre) <= ROWS_AROUND}
    return {lines[at]: at > 0 and at - 1 not in shown for at in sorted(shown)}


def _rows(cells: dict[Place, Row], roles: dict[Place, str], lines: dict[int, bool]) -> list[SourceRow]:
    width = max((col + cell["col_span"] - 1 for (_, col), cell in cells.items()), default=0)
    rows, covered = [], set[Place]()
    for line, follows_gap in lines.items():
        shown = []
        for place in ((line, col) for col in range(1, width + 1)):
            if place in covered:
                continue
            role, cell = roles.get(place, ""), cells.get(place)
            if cell is None:
                shown.append(SourceCell("", role))
                continue
            down = [one for one in range(line, line + cell["row_span"]) if one in lines]
            spanned = {(one, place[1] + across) for one in down for across in range(cell["col_span"])} - {place}
            # A span that hid another cell's text would shift the columns.
            spans = (len(down), cell["col_span"]) if cells.keys().isdisjoint(spanned) else (1, 1)
            covered |= spanned if spans != (1, 1) else set()
            shown.append(SourceCell(cell["text"] if role == "marked" else plain(cell["text"]), role, *spans))
        rows.append(SourceRow(line, shown, follows_gap))
    return rows


def _heading_rows(rows: list[SourceRow], data_lines: Set[int]) -> int:
    """Those above the first value. None if they are many, reach down among the values, or may not head them all."""
    first, last = min(data_lines, default=0), max(data_lines, default=0)
    count = sum(row.line < first for row in rows)
    is_broken = any(first < row.line < last and row.line not in data_lines for row in rows)
    reaches = (at + cell.rows > count for at, row in enumerate(rows[:count]) for cell in row.cells)
    return 0 if count > TOP_ROWS or is_broken or any(reaches) else count

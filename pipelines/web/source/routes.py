"""The addresses of sources."""

from typing import Annotated

import duckdb
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from pipelines.report.excerpt import Place
from pipelines.web.bench import NotFoundError, OnBench
from pipelines.web.pages import page
from pipelines.web.source.pictures import crop_of, is_replaced, page_png
from pipelines.web.source.view import source_of, table_of

router = APIRouter(prefix="/source")

_Share = Annotated[float, Query(ge=0, le=1)]
_OF_FACT = "SELECT table_id, line, col FROM store.facts WHERE fact_id = $1"
_OF_FINDING = """SELECT table_id, line, col FROM store.findings WHERE finding_id = $1 AND table_id IS NOT NULL
                 UNION ALL SELECT table_id, line, col FROM store.facts WHERE finding_id = $1"""


def _cells_of(connection: duckdb.DuckDBPyConnection, query: str, name: str) -> tuple[str, set[Place]]:
    """The first table that holds any, and its cells."""
    found = connection.execute(query, [name]).fetchall()
    if not found:
        raise NotFoundError(f"No cell belongs to {name!r}.")
    return found[0][0], {(line, col) for table, line, col in found if table == found[0][0] and line and col}


@router.get("")
def source(
    request: Request, bench: OnBench, table: str = "", line: int = 0, col: int = 0, fact: str = "", finding: str = ""
) -> HTMLResponse:
    with bench.connect() as connection:
        marked = {(line, col)} if line and col else set()
        if fact or finding:
            table, marked = _cells_of(connection, _OF_FACT if fact else _OF_FINDING, fact or finding)
        view = source_of(connection, table, marked)
    replaced = bool(view.boxes) and is_replaced(bench, view.table)
    crop = None if replaced else crop_of(bench, view.table, view.boxes)
    return page(request, "source/page.html", view=view, crop=crop, is_replaced=replaced)


@router.get("/page")
def picture(bench: OnBench, table: str, top: _Share = 0, bottom: _Share = 1) -> Response:
    with bench.connect() as connection:
        found = table_of(connection, table)
    return Response(page_png(bench, found, top, bottom), media_type="image/png")

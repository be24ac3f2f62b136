"""The addresses of adding a catalogue. The interpreter is slow to import, so only the pages that need it do."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, RedirectResponse

from pipelines.land.diff import successions
from pipelines.read import limits
from pipelines.web.add.receiving import FIELDS, receive
from pipelines.web.bench import Bench, NotFoundError, OnBench
from pipelines.web.pages import address, page
from pipelines.web.words import words_for
from pipelines.web.work.jobs import Jobs, OnJobs
from pipelines.web.work.uploads import Upload
from pipelines.workspace import Edition
from schemas.warehouse import rows_of

if TYPE_CHECKING:
    from pipelines.teaching.study import Study

router = APIRouter(prefix="/add")

TABLES_A_PAGE = 8
# A warehouse of format 1 does not say which tables fell short.
_LANDED = """
SELECT catalogue, edition, is_current, "tables", facts, coalesce(short, 0) AS short FROM editions
LEFT JOIN (SELECT catalogue, edition, count(shortfall) AS short
           FROM (FROM source_tables UNION ALL BY NAME (SELECT '' AS shortfall LIMIT 0)) GROUP BY ALL)
USING (catalogue, edition)"""


@router.get("")
def start(request: Request, bench: OnBench, jobs: OnJobs) -> HTMLResponse:
    return _start(request, bench, jobs, {name: request.query_params.get(name, "") for name in FIELDS}, {})


def _start(request: Request, bench: Bench, jobs: Jobs, typed: dict[str, str], errors: dict[str, str]) -> HTMLResponse:
    rows: list[dict[str, Any]] = []
    if bench.workspace.database.exists():
        rows = bench.kept("editions added", lambda: bench.rows(_LANDED))
    return page(
        request,
        "add/start.html",
        422 if errors else 200,
        editions=[edition for edition in bench.workspace.editions() if edition.is_well_named],
        landed={"{catalogue}/{edition}".format(**row): row for row in rows},
        jobs=jobs.of(),
        typed=typed,
        errors=errors,
        largest=limits.FILE_BYTES,
    )


@router.post("")
async def upload(request: Request, bench: OnBench, jobs: OnJobs) -> Response:
    held, is_kept = Upload.begin(bench.workspace), False
    try:
        received = await receive(request, held, words_for(request))
        typed = {name: received.text(name) for name in FIELDS}
        if errors := received.errors():
            return await run_in_threadpool(_start, request, bench, jobs, typed, errors)
        jobs.add(received.edition, held)
        is_kept = True
    finally:
        if not is_kept:
            held.discard()
    return RedirectResponse(address("/add/tables", **typed), 303)


@router.get("/tables")
def tables(
    request: Request, bench: OnBench, jobs: OnJobs, catalogue: str, edition: str, at: Annotated[int, Query(ge=1)] = 1
) -> HTMLResponse:
    own, work = Edition(bench.workspace, catalogue, edition), jobs.of(catalogue)
    is_arriving = any(job.edition == edition and job.is_behind for job in work)
    is_held = any(job.edition == edition for job in work) and own not in bench.workspace.editions()
    if is_arriving or is_held or (study := _study(bench, own)) is None:
        return page(request, "add/arriving.html", edition=own, jobs=work)
    from pipelines.web.add.grid import Grid

    last = math.ceil(len(study.tables) / TABLES_A_PAGE)
    shown = study.worst_first[(min(at, last) - 1) * TABLES_A_PAGE :][:TABLES_A_PAGE]
    return page(
        request,
        "add/tables.html",
        edition=own,
        jobs=work,
        **_doubts(bench, own),
        states=Counter(study.previews[table_id].state for table_id in study.worst_first),
        facts=sum(preview.facts for preview in study.previews.values()),
        grids=[Grid(study.pupil(table_id), study.previews[table_id]) for table_id in shown],
        at=min(at, last),
        last=last,
    )


def _doubts(bench: Bench, edition: Edition) -> dict[str, Any]:
    """What `gearcat ingest` warns of: parts that could not be read, and much lost since the edition before."""
    with bench.connect() as connection:
        rows = rows_of(connection, "FROM editions WHERE catalogue = ? AND edition = ?", edition.catalogue, edition.name)
        losses = [
            step for step in successions(connection) if step["lost_much"] and edition.names.items() <= step.items()
        ]
    return {"warnings": [line for row in rows for line in (row["warnings"] or "").splitlines()], "losses": losses}


@router.get("/teach")
def teach(request: Request, bench: OnBench, jobs: OnJobs, table: str) -> Response:
    return _teach(request, bench, jobs, table, request.query_params)


@router.post("/teach")
async def save(request: Request, bench: OnBench, jobs: OnJobs) -> Response:
    async with request.form(max_files=0) as form:
        sent = {name: str(value) for name, value in form.items()}
    return await run_in_threadpool(_teach, request, bench, jobs, sent.get("table", ""), sent)


def _teach(request: Request, bench: Bench, jobs: Jobs, table_id: str, sent: Mapping[str, str]) -> Response:
    from pipelines.web.add.teach import Desk

    catalogue, name, *_ = *table_id.split("/"), ""
    edition = Edition(bench.workspace, catalogue, name)
    if (study := _study(bench, edition)) is None:
        return page(request, "add/arriving.html", edition=edition, jobs=jobs.of(catalogue))
    if table_id not in study.tables:
        raise NotFoundError(f"There is no table {table_id!r}.")
    desk = Desk(request, jobs, study, table_id, sent)
    return desk.save() if request.method == "POST" else desk.show()


def _study(bench: Bench, edition: Edition) -> "Study | None":
    from pipelines.web.add.studies import study_of

    if not (edition.is_well_named and edition.exists()):
        raise NotFoundError(f"{bench.workspace.raw}: holds no edition {edition.key!r}.")
    return study_of(bench, edition)

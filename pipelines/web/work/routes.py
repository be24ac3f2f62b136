"""The state of the jobs, and what to do with one that failed."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Literal

from fastapi import APIRouter, FastAPI, Form, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from pipelines.web.bench import NotFoundError, OnBench
from pipelines.web.pages import address, page
from pipelines.web.work.jobs import OnJobs, jobs_in


@asynccontextmanager
async def _while_serving(app: FastAPI) -> AsyncIterator[None]:
    (jobs := jobs_in(app)).resume()
    try:
        yield
    finally:
        jobs.stop()


router = APIRouter(prefix="/work", lifespan=_while_serving)
# An address of the workbench, and of no other site.
_OWN = r"^/[a-z]"


@router.get("")
def work(request: Request, jobs: OnJobs, catalogue: str | None = None) -> HTMLResponse:
    return page(request, "work/page.html", jobs=jobs.of(catalogue), catalogue=catalogue)


@router.post("")
def update(
    bench: OnBench, jobs: OnJobs, catalogue: Annotated[str, Form()], back: Annotated[str, Form(pattern=_OWN)] = "/add"
) -> RedirectResponse:
    if catalogue not in {edition.catalogue for edition in bench.workspace.editions()}:
        raise NotFoundError(f"{bench.workspace.raw}: holds no catalogue {catalogue!r}.")
    jobs.update(catalogue)
    return RedirectResponse(back, 303)


@router.post("/{job_id}/{action}")
def settle(jobs: OnJobs, job_id: str, action: Literal["retry", "dismiss"]) -> RedirectResponse:
    for job in (job for job in jobs.of() if job.id == job_id):
        (jobs.retry if action == "retry" else jobs.dismiss)(job)
        if action == "retry" and job.edition:
            return RedirectResponse(address("/add/tables", catalogue=job.catalogue, edition=job.edition), 303)
    return RedirectResponse("/add", 303)

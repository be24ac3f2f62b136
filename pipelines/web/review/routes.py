"""The addresses of review. What checks and reports need is slow to import, so the first visit does that."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from pipelines.web.bench import OnBench
from pipelines.web.work.jobs import OnJobs

router = APIRouter(prefix="/review")


@router.get("")
def review(request: Request, bench: OnBench, jobs: OnJobs) -> Response:
    from pipelines.web.review.sitting import Sitting

    return Sitting(request, bench, jobs, request.query_params).show()


@router.post("")
async def decide(request: Request, bench: OnBench, jobs: OnJobs) -> Response:
    from pipelines.web.review.sitting import Sitting

    async with request.form(max_files=0) as form:
        sent = {name: str(value) for name, value in form.items()}
    return await run_in_threadpool(lambda: Sitting(request, bench, jobs, sent).act())

"""The selection's addresses."""

from dataclasses import asdict

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, JSONResponse

from pipelines.web.bench import OnBench
from pipelines.web.pages import page
from selection.search import Filter, Stock
from selection.typed import duty_from, values_from

router, api = APIRouter(prefix="/select"), APIRouter()


@router.get("")
def form(request: Request, bench: OnBench) -> HTMLResponse:
    bench.stamp()
    return page(request, "select/duty.html")


@api.get("/select")
def select(request: Request, bench: OnBench) -> JSONResponse:
    stock = bench.kept("stock", lambda: Stock.load(bench.workspace.root))
    return JSONResponse(asdict(stock.select(duty_from(values_from(request.query_params)), Filter())))

"""The addresses of Look up."""

from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from pipelines.land.diff import compare
from pipelines.web.bench import Bench, NotFoundError, OnBench
from pipelines.web.lookup import curves
from pipelines.web.lookup.changes import cell_finder
from pipelines.web.lookup.grid import Row, grid_of, grids_of
from pipelines.web.lookup.search import frames_of, index_of, search
from pipelines.web.pages import page
from pipelines.web.stock import stock_of
from pipelines.web.twins import as_json, described, refuse_others
from schemas.errors import GearcatError
from schemas.quantities import QUANTITIES
from selection.catalogue import Series
from selection.datasheet import DataSheet, sheet_of
from selection.ordering.nameplate import Named
from selection.ordering.offers import listed_offers
from selection.ordering.outline import outline_of

router, api = APIRouter(prefix="/lookup"), APIRouter()

_EDITIONS = """SELECT e.* FROM editions e JOIN store.editions USING (catalogue, edition) ORDER BY catalogue, sort_key"""
_OF_SERIES = """FROM facts WHERE is_current AND catalogue = ? AND series = ? AND size IS NOT NULL
                ORDER BY file, page, line, col, quantity"""
# A comparison shows this many rows of each kind of change, and its JSON has them all.
MOST_CHANGES = 500


def _editions(bench: Bench) -> dict[str, list[Row]]:
    """Each catalogue's, the earliest first."""
    rows = bench.kept("editions", lambda: bench.rows(_EDITIONS))
    return {catalogue: list(own) for catalogue, own in groupby(rows, itemgetter("catalogue"))}


def _series(bench: Bench, catalogue: str, name: str) -> Series:
    for series in stock_of(bench).series:
        if (series.catalogue, series.name) == (catalogue, name):
            return series
    raise NotFoundError(f"{catalogue} has no series {name!r}.")


def _unit(bench: Bench, model: str, catalogue: str) -> Named:
    stock = stock_of(bench)
    try:
        return stock.find(model, catalogue or None)
    except GearcatError as error:
        raise NotFoundError(str(error)) from error


@router.get("")
def find(request: Request, bench: OnBench, q: str = "") -> HTMLResponse:
    stock = stock_of(bench)
    hits = search(stock, bench.kept("frames", lambda: index_of(stock)), q.strip()) if q.strip() else None
    return page(request, "lookup/find.html", q=q, hits=hits, stock=stock, editions=_editions(bench))


@router.get("/series")
def series_page(
    request: Request, bench: OnBench, catalogue: str, series: str, quantity: str = "", case: int = 0
) -> HTMLResponse:
    own = _series(bench, catalogue, series)
    facts, sizes = bench.rows(_OF_SERIES, catalogue, series), {size: at for at, size in enumerate(own.sizes)}
    printed = sorted({fact["quantity"] for fact in facts}, key=list(QUANTITIES).index)
    quantity = quantity if quantity in printed else next(iter(printed), "")
    facts = sorted((f for f in facts if f["quantity"] == quantity), key=lambda fact: sizes.get(fact["size"], 0))
    frames = frames_of(own)
    return page(
        request,
        "lookup/series.html",
        series=own,
        frames=frames,
        first_of_size={unit.size.name: unit for unit in reversed(frames)},
        printed=printed,
        quantity=quantity,
        suspects=sum(fact["status"] == "suspect" for fact in facts),
        grid=grid_of(facts, across="size"),
        chart=curves.chart_of(facts, case),
        frame=curves,
    )


@router.get("/model")
def model_page(request: Request, bench: OnBench, model: str, catalogue: str = "") -> HTMLResponse:
    unit = _unit(bench, model, catalogue)
    with bench.connect() as connection:
        sheet = sheet_of(connection, unit)
    return page(
        request,
        "lookup/model.html",
        sheet=sheet,
        unit=unit,
        outline=outline_of(unit.series, unit.size, unit.type, sheet.ratio, unit.assembly),
        offered=[replace(unit, offer=offer) for offer in listed_offers(unit.series, unit.size)],
        grids=grids_of(sheet.ratings),
        whole=replace(unit, offer=None),
    )


@router.get("/diff")
def diff_page(request: Request, bench: OnBench, catalogue: str, old: str = "", new: str = "") -> HTMLResponse:
    """By default, of the last two editions."""
    names = [row["edition"] for row in _editions(bench).get(catalogue, ())]
    old, new = old or "".join(names[-2:][:1]), new or "".join(names[-1:])
    with bench.connect() as connection:
        diff = compare(connection, catalogue, old, new)
        cells = {side: cell_finder(connection, catalogue, name) for side, name in (("old", old), ("new", new))}
    return page(
        request, "lookup/diff.html", catalogue=catalogue, names=names, diff=diff, cells=cells, most=MOST_CHANGES
    )


@api.get("/show", responses=described(DataSheet))
def show(request: Request, bench: OnBench, model: str, catalogue: str = "") -> Response:
    """What `gearcat show --format json` prints."""
    refuse_others(request, ("model", "catalogue"))
    unit = _unit(bench, model, catalogue)
    with bench.connect() as connection:
        return as_json(sheet_of(connection, unit))


@api.get("/series", responses=described(list[Row]))
def series_facts(request: Request, bench: OnBench, catalogue: str, series: str) -> Response:
    """The series' current rows of the `facts` view."""
    refuse_others(request, ("catalogue", "series"))
    return as_json(bench.rows(_OF_SERIES, catalogue, _series(bench, catalogue, series).name))


@api.get("/diff", responses=described(dict[str, list[Row]]))
def diff(request: Request, bench: OnBench, catalogue: str, old: str, new: str) -> Response:
    """What `gearcat diff --format json` prints."""
    refuse_others(request, ("catalogue", "old", "new"))
    with bench.connect() as connection:
        return as_json(compare(connection, catalogue, old, new).listed())

"""The addresses of Select. Each holds its whole question, so that it can be shared."""

from datetime import date
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, File, Request, Response, UploadFile
from fastapi import Form as Sent
from fastapi.responses import HTMLResponse, RedirectResponse

from pipelines.duties.cycle import read_cycle
from pipelines.duties.outcomes import outcomes, read_duties, unused_columns
from pipelines.web.bench import Bench, OnBench
from pipelines.web.pages import address, page
from pipelines.web.select.choices import choices_of, row_of, stated
from pipelines.web.select.form import FILTERS, FIXED_UNITS, OPTIONS, UNITS, Form, filter_from
from pipelines.web.select.uploads import read_upload, workbook_of
from pipelines.web.stock import doubted_cells, stock_of
from pipelines.web.twins import as_json, described, refuse_others
from pipelines.web.words import words_for
from selection import GearcatError, Selection
from selection.cycle import check_beside_cycle
from selection.duty import Service
from selection.replacing import Replacement, replacements
from selection.search import Filter, Stock
from selection.summary import unserved
from selection.typed import DUTY_FIELDS, duty_from, values_from

router, api = APIRouter(prefix="/select"), APIRouter()

_FIELDS = (*DUTY_FIELDS, *FILTERS)
_REPLACING = ("model", "n1", "speed_tolerance", *FILTERS)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A page shows this many rows of a list, and the workbook has them all.
MOST_ROWS = 1000


def _selection(stock: Stock, form: Form) -> Selection | None:
    only = form.only()
    if duty := form.duty():
        with form.blaming("n1"):
            return stock.select(duty, only)
    return None


def _replacement(stock: Stock, form: Form) -> Replacement | None:
    """`catalogue` is the old unit's, and the other filters are for the new ones."""
    values = form.values()
    with form.blaming("model"):
        only = filter_from(form.typed | {"catalogue": ""})
        if "model" in form.typed and not form.errors:
            return replacements(stock, stock.find(form.typed["model"], form.typed.get("catalogue")), only, **values)
    return None


def _page(request: Request, stock: Stock, template: str, form: Form, result: Selection | None) -> HTMLResponse:
    shown: dict[str, object] = {"stock": stock, "options": OPTIONS, "defaults": Service()}
    shown |= {"units": UNITS, "fixed_units": FIXED_UNITS}
    if result:
        shown |= {
            "choices": choices_of(result, stock, request.query_params.getlist("pick")),
            "unserved": unserved(result),
            "stated": stated(result.duty),
            "filters": {name: text for name, text in form.typed.items() if name in FILTERS},
            "doubted": doubted_cells(request.app.state.bench),
            "today": date.today(),
        }
    return page(request, f"select/{template}.html", 400 if form.errors else 200, form=form, result=result, **shown)


def _of_a_duty(request: Request, bench: Bench, template: str) -> Response:
    """A duty that is unsound goes back to the form."""
    stock, form = stock_of(bench), Form.of(request.query_params)
    result = _selection(stock, form)
    if result is None and template != "duty":
        return RedirectResponse(address("/select", **form.typed))
    return _page(request, stock, template, form, result)


@router.get("")
def duty(request: Request, bench: OnBench) -> Response:
    return _of_a_duty(request, bench, "duty")


@router.get("/compare")
def compare(request: Request, bench: OnBench) -> Response:
    return _of_a_duty(request, bench, "compare")


@router.get("/sheet")
def sheet(request: Request, bench: OnBench) -> Response:
    return _of_a_duty(request, bench, "sheet")


@router.get("/replace")
def replace(request: Request, bench: OnBench) -> HTMLResponse:
    stock, form = stock_of(bench), Form.of(request.query_params, _REPLACING)
    return _page(request, stock, "replace", form, _replacement(stock, form))


@router.get("/list")
def list_form(request: Request, bench: OnBench) -> HTMLResponse:
    stock_of(bench)
    return page(request, "select/list.html", form=Form({}), columns=_FIELDS, rows=None)


@router.post("/list")
def select_list(
    request: Request, bench: OnBench, duties: Annotated[UploadFile | str, File()] = "", workbook: bool = False
) -> Response:
    stock, form = stock_of(bench), Form({})
    with form.blaming("duties"):
        if isinstance(duties, str) or not duties.filename:
            raise GearcatError(words_for(request)("list.no_file"))
        listing = read_upload(duties, read_duties)
        found = list(outcomes(listing, stock, {}, Filter()))
        if workbook:
            name = quote(f"{duties.filename.rpartition('.')[0] or 'duties'}-selected.xlsx", safe="")
            headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
            return Response(workbook_of(found, listing), media_type=_XLSX, headers=headers)
        rows = [row_of(one, listing, stock) for one in found[:MOST_ROWS]]
        shown = {"count": len(found), "tags": listing.other_headings[:2], "warnings": list(unused_columns(listing))}
        return page(request, "select/list.html", 200, form=form, columns=_FIELDS, rows=rows, **shown)
    return page(request, "select/list.html", 400, form=form, columns=_FIELDS, rows=None)


@router.get("/cycle")
def cycle_form(request: Request, bench: OnBench) -> HTMLResponse:
    return _page(request, stock_of(bench), "cycle", Form({}), None)


@router.post("/cycle")
def select_cycle(
    request: Request,
    bench: OnBench,
    cycle: Annotated[UploadFile | str, File()] = "",
    ratio: Annotated[str, Sent()] = "",
    n1: Annotated[str, Sent()] = "",
) -> Response:
    """The cycle becomes a duty in the form, where the rest can be said of it."""
    form = Form.of({"ratio": ratio, "n1": n1})
    given = form.values()
    with form.blaming("ratio"):
        if not form.errors:
            check_beside_cycle(given)
    with form.blaming("cycle"):
        if isinstance(cycle, str) or not cycle.filename:
            raise GearcatError(words_for(request)("list.no_file"))
        if not form.errors:
            values, _ = read_upload(cycle, lambda path: read_cycle(path, given))
            return RedirectResponse(address("/select", **stated(duty_from(values))), 303)
    return _page(request, stock_of(bench), "cycle", form, None)


def _parameters(names: tuple[str, ...], required: str) -> dict[str, Any]:
    def schema(name: str) -> dict[str, object]:
        return {"type": "string", "enum": OPTIONS[name]} if name in OPTIONS else {"type": "string"}

    return {"parameters": [{"name": n, "in": "query", "required": n == required, "schema": schema(n)} for n in names]}


@api.get("/select", responses=described(Selection), openapi_extra=_parameters(_FIELDS, "n1"))
def select(request: Request, bench: OnBench) -> Response:
    """What `gearcat select --format json` prints. A load may carry its unit, as in `power_kw=20hp`."""
    refuse_others(request, _FIELDS)
    wanted, only = duty_from(values_from(request.query_params)), filter_from(request.query_params)
    return as_json(stock_of(bench).select(wanted, only))


@api.get("/replace", responses=described(Replacement), openapi_extra=_parameters(_REPLACING, "model"))
def find_replacements(request: Request, bench: OnBench) -> Response:
    """What `gearcat replace --format json` prints."""
    refuse_others(request, _REPLACING)
    form = Form.of(request.query_params, _REPLACING)
    if result := _replacement(stock_of(bench), form):
        return as_json(result)
    raise GearcatError(" ".join(form.errors.values()) or "Give model, the old unit's code.")

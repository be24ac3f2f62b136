"""What went wrong, in plain words: a page, or `{"error": …}` under /api/."""

import duckdb
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from pipelines.web.bench import NotFoundError, NoWarehouseError
from pipelines.web.guards import HEADERS
from pipelines.web.pages import page
from pipelines.web.words import words_for
from schemas.errors import GearcatError


def _is_for_a_program(request: Request) -> bool:
    return request.url.path.startswith("/api/")


def _problem(request: Request, status: int, kind: str, message: str = "") -> Response:
    if _is_for_a_program(request):
        return JSONResponse({"error": message or words_for(request)(f"problem.{kind}")}, status)
    return page(request, "problem.html", status, kind=kind, message=words_for(request).say(message))


def explain(request: Request, error: Exception) -> Response:
    match error:
        case NoWarehouseError() if not _is_for_a_program(request):
            workspace = request.app.state.bench.workspace
            return page(request, "start.html", editions=[] if workspace.database.exists() else workspace.editions())
        case NoWarehouseError() | NotFoundError():
            return _problem(request, 404, "missing", str(error))
        case GearcatError():
            return _problem(request, 400, "refused", str(error))
        case RequestValidationError():
            faults = (f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors())
            return _problem(request, 400, "address", " ".join(faults))
        case HTTPException(status_code=status):
            kind = {404: "missing", 405: "address", 413: "too_large"}.get(status)
            return _problem(request, status, kind or "refused", "" if kind else error.detail)
        case OSError():
            return _problem(request, 500, "file", f"{error.filename or 'gearcat'}: {error.strerror or error}.")
        case duckdb.Error():
            return _problem(request, 500, "warehouse", str(error))
    fault = _problem(request, 500, "fault")
    fault.headers.update(HEADERS)  # Starlette sends this one from outside all middleware
    return fault


def explain_problems(app: FastAPI) -> None:
    for kind in (GearcatError, RequestValidationError, HTTPException, OSError, duckdb.Error, Exception):
        app.add_exception_handler(kind, explain)

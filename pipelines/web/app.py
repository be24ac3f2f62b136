"""Puts the workbench together."""

import mimetypes
from importlib import import_module
from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.responses import RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.middleware.body_limit import RequestBodyLimitMiddleware

from pipelines.read import limits
from pipelines.web.bench import Bench
from pipelines.web.guards import Guards
from pipelines.web.pages import address
from pipelines.web.parts import FRAME, JOURNEYS, PARTS
from pipelines.web.problems import explain_problems
from pipelines.workspace import Workspace

# A request may carry this many files of the largest size. Each file's own limit is checked where it is read.
LARGEST_FILES_AT_ONCE = 4
# Windows takes these from its registry, which may call a script plain text. A browser would then refuse it.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(workspace: Workspace) -> FastAPI:
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    app = FastAPI(
        title="gearcat",
        version=version("gearcat"),
        docs_url=None,  # those pages load their scripts from a CDN
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.bench = Bench(workspace)
    app.add_middleware(RequestBodyLimitMiddleware, max_body_size=LARGEST_FILES_AT_ONCE * limits.FILE_BYTES)
    app.add_middleware(Guards)
    explain_problems(app)
    app.add_api_route("/", _home, include_in_schema=False)
    for name, folder in PARTS.items():
        routes = import_module(f"pipelines.web.{name}.routes")
        app.include_router(routes.router, include_in_schema=False)
        if hasattr(routes, "api"):
            app.include_router(routes.api, prefix="/api")
        if (folder / "static").is_dir():
            app.mount(f"/static/{name}", StaticFiles(directory=folder / "static"))
    app.mount("/static", StaticFiles(directory=FRAME / "static"))
    return app


def _home(request: Request) -> RedirectResponse:
    return RedirectResponse(address(f"/{JOURNEYS[0]}", lang=request.query_params.get("lang")))

"""Renders a page. A part's template is named `<part>/<file>`, and the frame's by its file alone."""

from functools import cache
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined

from pipelines.web.parts import FRAME, JOURNEYS, PARTS
from pipelines.web.words import LANGUAGE_COOKIE, LANGUAGES, words_for
from pipelines.wording import figure
from schemas.quantities import QUANTITIES
from selection.results import shown

YEAR_SECONDS = 365 * 24 * 3600


def address(path: str, /, **query: object) -> str:
    """A path with its query. Blank values are left out, and a list repeats its name."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


@cache
def environment() -> Environment:
    parts = {name: FileSystemLoader(folder / "templates") for name, folder in PARTS.items()}
    parts["report"] = FileSystemLoader(FRAME.parent / "report" / "templates")
    made = Environment(
        loader=ChoiceLoader([FileSystemLoader(FRAME / "templates"), PrefixLoader(parts)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.filters |= {"figure": figure, "shown": shown, "zip": zip}
    made.globals.update(address=address, quantities=QUANTITIES, languages=LANGUAGES)
    made.globals["journeys"] = [name for name in JOURNEYS if name in PARTS]
    return made


def page(request: Request, template: str, /, status: int = 200, **context: object) -> HTMLResponse:
    """Every template also gets `request`, and `t` for its words."""
    words = words_for(request)
    response = HTMLResponse(environment().get_template(template).render(context, request=request, t=words), status)
    if request.query_params.get("lang") == words.language:
        response.set_cookie(LANGUAGE_COOKIE, words.language, YEAR_SECONDS, httponly=True)
    return response

"""What the JSON routes share."""

from collections.abc import Collection
from typing import Any

from fastapi import Request, Response
from pydantic_core import to_json

from schemas.errors import GearcatError


def as_json(data: object) -> Response:
    """Dataclasses as `--format json` prints them."""
    return Response(to_json(data, inf_nan_mode="null"), media_type="application/json")


def described(answer: object) -> dict[int | str, dict[str, Any]]:
    """A route's answers, for /openapi.json."""
    return {200: {"model": answer}, "4XX": {"model": dict[str, str], "description": "`error` says what is wrong."}}


def refuse_others(request: Request, known: Collection[str]) -> None:
    """A mistyped or repeated name would otherwise be dropped, and the answer be for another question."""
    for name in request.query_params:
        if name not in known:
            raise GearcatError(f"There is no parameter {name!r}. There are {', '.join(known)}.")
        if len(request.query_params.getlist(name)) > 1:
            raise GearcatError(f"{name} is given more than once.")

"""The rows of the models view: what the recipe says of each series that has facts."""

import json
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from pipelines.recipes.recipe import Recipe
from pipelines.recipes.series import Series
from pipelines.workspace import Edition
from schemas.contracts import frame


def models(edition: Edition, recipe: Recipe, rated: Sequence[str]) -> pd.DataFrame:
    rows = []
    for key in rated:
        series = recipe.series.get(key, Series())
        about = {"description": series.name or None, "stated_efficiency": series.efficiency, "stages": series.stages}
        if series.method:
            constants = {name: v for name, v in asdict(recipe.methods[series.method]).items() if v is not None}
            about |= {"method": series.method, "method_constants": json.dumps(constants, ensure_ascii=False)}
        if series.rules:
            about["rules"] = json.dumps({name: v for name, v in asdict(series.rules).items() if v}, ensure_ascii=False)
        types = enumerate(series.types or (key,), 1)
        rows += [{**edition.names, "series": key, "type": name, "position": at, **about} for at, name in types]
    return frame("models", rows)

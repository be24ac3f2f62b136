"""Chooses the column that holds the sizes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median

from pipelines.normalise.candidate import Column
from pipelines.normalise.layout.open_keys import Cells
from pipelines.normalise.layout.roles import (
    are_usual_speeds,
)
from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Token


def with_models(columns: list[Column], cells: Cells, stated: Keys, names: SeriesNames) -> list[Column]:
    """Of several columns of sizes, those of the plainest codes count. With none, a column of codes is the sizes."""

    def merit(column: Column) -> tuple[object, ...]:
        tokens = cells[column.col]
        coded = round(sum(bool(names.codes(token.text)) for token in tokens) / max(len(tokens), 1))
        return not column.heading.given, not tokens, -coded, max((len(token.text) for token in tokens), default=0) > 12

    for column in (column for column in columns if column.role == "size" and not column.heading.is_certain):
        texts = [token.text for token in cells[column.col] if token.is_text]
        if len(texts) * 2 > len(cells[column.col]) and not any(map(names.any_models, texts)):  # such as the motors
            columns[column.col] = replace(column, role="spare")
    for is_sized, group in groupby(list(columns), lambda column: column.role == "size"):
        if is_sized and len(run := list(group)) > 2:  # the heading is that of an axis which was not found
            columns[run[0].col : run[-1].col + 1] = [replace(column, role="unknown") for column in run]
    sized = [column for column in columns if column.role == "size"]
    if sized:
        best = min(sized, key=merit)
        is_across = any("size" in column.keys for column in columns if not column.is_key) and not best.keys
        for column in sized:
            if column.heading.text != best.heading.text or (is_across and not best.heading.terms):
                columns[column.col] = replace(column, role="spare")
        return columns
    if any("size" in column.keys for column in columns):
        return columns
    is_rated = any(c.role in ("ratio", "n2") for c in columns) and any("t2_nm" in c.heading.quantities for c in columns)

    def rank(column: Column) -> tuple[int, float] | None:
        tokens = [token for token in cells[column.col] if not token.is_value]
        if len(tokens) * 2 <= len(cells[column.col]) or column.role not in ("unknown", "spare", "other"):
            return None
        is_coded = sum(bool(names.codes(token.text)) for token in tokens) * 2 > len(tokens)
        length = median(len(token.text) for token in tokens)
        if column.role == "unknown" and is_coded and ("size" not in stated or column.col == 0):
            return 0, column.col
        is_named = (
            "size" in column.heading.words or (column.role == "spare" and not column.heading.terms) or column.col == 0
        )
        is_named |= "gearbox" in column.heading.words
        is_own = "size" not in stated or stated["size"].guess
        return (
            (1 + (column.role == "other"), length)
            if is_named and is_rated and is_own and are_models(tokens, names)
            else None
        )

    ranked = [(own, column) for column in columns if (own := rank(column))]
    if ranked:
        best = min(ranked, key=lambda pair: pair[0])[1]
        columns[best.col] = replace(best, role="size")
    elif is_rated and "size" not in stated and _may_be_sizes(columns[0], cells):
        columns[0] = replace(columns[0], role="size", is_guessed=True)
    return columns


def _may_be_sizes(column: Column, cells: Cells) -> bool:
    """A whole number at the side of each block of rows, under no heading."""
    tokens = [token for token in cells[column.col] if token.down]
    is_sparse = 0 < len(tokens) * 3 <= max(map(len, cells.values()))
    is_bare = column.role in ("unknown", "plain") and not column.heading
    return is_sparse and is_bare and all(t.text.isdecimal() for t in tokens) and not are_usual_speeds(tokens)


def are_models(tokens: Sequence[Token], names: SeriesNames) -> bool:
    return sum(token.is_text and bool(names.any_models(token.text)) for token in tokens) * 2 > len(tokens)

"""Rebuilds the tables of a text that has one cell a line: pieces, sections, heads, layouts, rows, proof, tables."""

from collections.abc import Callable, Sequence

from pipelines.normalise.dumped.across import tables_across
from pipelines.normalise.dumped.pieces import pieces_of
from pipelines.normalise.dumped.sections import sections_of
from pipelines.normalise.dumped.tables import tables_of
from pipelines.normalise.result import Interpretation
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.tokens import tokenise
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.dumped import ADVICE, is_dumped, place_of
from pipelines.read.table import Table
from pipelines.recipes.hints import Hint
from pipelines.recipes.recipe import Recipe
from schemas.errors import GearcatError

Interpreter = Callable[[Sequence[Table]], list[Interpretation]]


def with_dumps_rebuilt(
    tables: Sequence[Table], recipe: Recipe, vocabulary: Vocabulary, interpret: Interpreter
) -> list[Interpretation]:
    """One result for each table: a dump's holds those of all the tables rebuilt from it."""
    names = SeriesNames(recipe, vocabulary)
    parts = [_rebuilt(table, names) if is_dumped(table) else [table] for table in tables]
    results = iter(interpret([part for own in parts for part in own]))
    gathered = [
        _gathered(table, [next(results) for _ in own], recipe, vocabulary) if is_dumped(table) else next(results)
        for table, own in zip(tables, parts, strict=True)
    ]
    if all(is_dumped(result.table) and not result.panels for result in gathered):
        said = (f"{place_of(table)}, and no arithmetic shows where their rows end. {ADVICE}" for table in tables)
        raise GearcatError("\n".join(said))
    return gathered


def _rebuilt(table: Table, names: SeriesNames) -> list[Table]:
    pieces = pieces_of([row[0] for row in table.rows], names)
    tables = list(tables_of(table.file, sections_of(pieces, names), names))
    taken = _lines_of(tables)
    tables += [own for own in tables_across(table.file, pieces, names) if taken.isdisjoint(_lines_of([own]))]
    return sorted(tables, key=lambda own: own.rows[-1][-1].line)


def _lines_of(tables: Sequence[Table]) -> set[int]:
    return {cell.line for table in tables for row in table.rows[1:] for cell in row}


def _gathered(table: Table, parts: Sequence[Interpretation], recipe: Recipe, vocabulary: Vocabulary) -> Interpretation:
    """The lines with numbers that are in no rebuilt table are rejected."""
    rated = [part for part in parts if part.kind == "ratings"]
    series = tuple(dict.fromkeys(name for part in rated for name in part.series)) or ("-",)
    whole = Interpretation(table, [row for part in rated for row in part.rows], series, Hint(), "ratings")
    for part in rated:
        whole.panels += part.panels
        whole.ledger.take(part.ledger)
    used = {token.cell.line for row in whole.rows for token in row}
    left = [
        row
        for row in tokenise(table, vocabulary)
        if row[0].cell.line not in used and parse_number(row[0].text.split()[0])
    ]
    whole.rows += left
    whole.ledger.reject_numeric((row[0] for row in left), "unproven_row")
    return whole

"""The interpreter: finds what each table of an edition is, and reads the rating tables."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pipelines.normalise.grid import Grid, read_values
from pipelines.normalise.header import split_header
from pipelines.normalise.hindsight import rate_maximum_torques, without_ratio_in_size
from pipelines.normalise.interpretation import Interpretation
from pipelines.normalise.lost_headings import restore_headings
from pipelines.normalise.other_tables import read_other_tables
from pipelines.normalise.outline import merged, outline_of
from pipelines.normalise.rating_tables import read_table
from pipelines.normalise.reading import Keys, Ledger, Reading
from pipelines.normalise.scales import apply_units, settle_commas
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, tokenise
from pipelines.read.table import Table
from pipelines.recipes.recipe import Recipe


def interpret(tables: Sequence[Table], recipe: Recipe, fallback_series: str) -> list[Interpretation]:
    tokenised = [tokenise(table) for table in tables]
    texts = [token.text for rows in tokenised for row in rows for token in row if not token.parts]
    names = SeriesNames(
        recipe, [*texts, *(word for table in tables for line in table.caption for word in line.split())]
    )
    context: tuple[str, ...] = tuple(recipe.series) if len(recipe.series) == 1 else (fallback_series,)
    guess: tuple[str, ...] = ()
    results: list[Interpretation] = []
    for table, rows in zip(tables, tokenised, strict=True):
        hint = recipe.hint_for([*table.headings, *table.caption, *(token.text for row in rows[:4] for token in row)])
        context = (hint.series,) if hint.series else _series_of(table, rows, names, bool(recipe.series)) or context
        if context in ((fallback_series,), guess) and (named := names.guessed(table.caption)) and not hint.series:
            context = guess = named
        before = results[-1] if results else None
        outline = outline_of(table, before.outline if before and before.table.file == table.file else (), names)
        result = Interpretation(table, rows, context, hint, outline=outline)
        if rows and not hint.skip:
            read_table(result, names, before)
        if result.lacks_size and (size := merged(outline).get("size")):
            result = _read_as(result, size.series or context[0], str(size.value), "size_from_heading", names)
        results.append(result)
        context = result.series
    unsized = [result for result in results if result.lacks_size]
    if len(unsized) == 1 and sum(result.kind == "ratings" for result in results) == 1:
        results[results.index(unsized[0])] = _sized_by_file_name(unsized[0], names)

    # A table that lost a heading waits for its sisters.
    known: dict[str, list[Reading]] = defaultdict(list)
    for result in sorted(results, key=lambda result: any(grid.lost_headings for grid, _ in result.grids)):
        sisters = known[result.series[0]] if len(result.series) == 1 else [r for s in result.series for r in known[s]]
        for grid, stated in result.grids:
            _read_grid_values(result, grid, stated, sisters)
        _finish(result, result.ledger, sisters)
        rate_maximum_torques(result.ledger)
        if len(result.series) == 1:
            known[result.series[0]] += result.ledger.readings
    for result in results:
        if len(result.series) > 1:
            _split_series(result, known)
    read_other_tables(results, names)
    return results


def _series_of(table: Table, rows: Sequence[Row], names: SeriesNames, known: bool) -> tuple[str, ...]:
    """From the table's model codes; else its header; else its caption; else the last heading that names one."""
    header, body = split_header(rows, names)
    across = (token for axis in header.axes for token in axis.tokens)
    coded = [names.model(token.text) for token in (*across, *(row[0] for row in body))]
    series = tuple(dict.fromkeys(model[0] for model in coded if model and (not known or names.knows(model[0]))))
    sources = [
        [token.text for token in header.tokens],
        [row[0].text for row in body] if known else [],
        table.caption,
        *([heading] for heading in reversed(table.headings)),
    ]
    return series or next(filter(None, map(names.mentioned, sources)), ())


def _sized_by_file_name(result: Interpretation, names: SeriesNames) -> Interpretation:
    """A product page rates one reducer, and may name it nowhere but in the file's name."""
    word = next((word for word in result.table.file.rsplit(".", 1)[0].upper().replace("_", " ").split()), "")
    model = names.typed_model(word)
    return _read_as(result, model.series, model.size, "size_from_file_name", names) if model else result


def _read_as(result: Interpretation, series: str, size: str, repair: str, names: SeriesNames) -> Interpretation:
    hint = result.hint.model_copy(update={"size": size})
    again = Interpretation(result.table, result.rows, (series,), hint, outline=result.outline)
    again.ledger.note(result.rows[0][0].cell, repair, series=series, size=size)
    read_table(again, names, None)
    return again


def _read_grid_values(result: Interpretation, grid: Grid, stated: Keys, sisters: Sequence[Reading]) -> None:
    def trial(candidate: Grid) -> list[Reading]:
        scratch = Ledger()
        read_values(candidate, stated, scratch)
        _finish(result, scratch, sisters)
        return scratch.readings

    restored = restore_headings(grid, sisters, trial, result.ledger) if grid.lost_headings else grid
    if restored:
        read_values(restored, stated, result.ledger)
    else:
        cells = (token for row in grid.rows for token in row.cells.values())
        result.ledger.reject_numeric(cells, "heading_lost", lost=grid.lost_headings)


def _finish(result: Interpretation, ledger: Ledger, sisters: Sequence[Reading]) -> None:
    hint = result.hint
    ledger.readings = without_ratio_in_size(ledger.readings)
    ledger.readings = [
        replace(r, series=hint.series or _coded_series(r) or result.series[0], unit=hint.units.get(r.quantity, r.unit))
        for r in ledger.readings
    ]
    apply_units(ledger)
    settle_commas(ledger, sisters)


def _coded_series(reading: Reading) -> str | None:
    return reading.keys["size"].series if "size" in reading.keys else None


def _split_series(result: Interpretation, known: dict[str, list[Reading]]) -> None:
    """In a table that spans series, a ratio belongs to the series whose own tables come nearest to it."""
    rated = {series: {r.key("ratio") or 0.0 for r in known[series]} - {0.0} for series in result.series}

    @cache
    def owner(ratio: float) -> str:
        return min(rated, key=lambda series: min((abs(own - ratio) for own in rated[series]), default=math.inf))

    result.ledger.readings = [
        replace(r, series=owner(ratio)) if (ratio := r.key("ratio")) and not _coded_series(r) else r
        for r in result.ledger.readings
    ]

"""The interpreter: finds what each table of an edition is, and reads the rating tables."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pipelines.normalise.classify import classify, is_empty, is_filled_with_repeats
from pipelines.normalise.grid import Grid, read_grid, read_values, table_quantities
from pipelines.normalise.header import Header, letters_a_drawing, split_header
from pipelines.normalise.interpretation import Interpretation
from pipelines.normalise.listing import find_columns, read_listing, read_offered_ratios
from pipelines.normalise.lost_headings import restore_headings
from pipelines.normalise.other_tables import read_other_tables
from pipelines.normalise.panels import Panel, split_panels, stated_keys
from pipelines.normalise.reading import Key, Keys, Ledger, Reading
from pipelines.normalise.scales import apply_units, settle_commas
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, label_of, tokenise
from pipelines.read.table import Table
from pipelines.recipes.recipe import Recipe


def interpret(tables: Sequence[Table], recipe: Recipe, fallback_series: str) -> list[Interpretation]:
    names = SeriesNames(recipe)
    context: tuple[str, ...] = tuple(recipe.series) if len(recipe.series) == 1 else (fallback_series,)
    results: list[Interpretation] = []
    for table in tables:
        rows = tokenise(table)
        context = _series_of(table, rows, names, bool(recipe.series)) or context
        result = Interpretation(table, rows, context)
        before = results[-1] if results and results[-1].series == context else None
        _read_table(result, names, before.grids[-1][0] if before and before.grids else None)
        results.append(result)

    # A table that lost a heading waits for its sisters.
    known: dict[str, list[Reading]] = defaultdict(list)
    for result in sorted(results, key=lambda result: any(grid.lost_headings for grid, _ in result.grids)):
        sisters = [reading for series in result.series for reading in known[series]]
        for grid, stated in result.grids:
            _read_grid_values(result, grid, stated, sisters)
        _finish(result.ledger, result.series, sisters)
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
        *([h] for h in reversed(table.headings)),
    ]
    return series or next(filter(None, map(names.mentioned, sources)), ())


def _read_table(result: Interpretation, names: SeriesNames, earlier: Grid | None) -> None:
    caption = result.table.caption
    stated = {role: key for line in caption for role, key in stated_keys(line).items()}
    models = {model for line in caption for word in line.split() if (model := names.model(word))}
    if len(models) == 1:
        series, size = models.pop()
        stated["size"] = Key(size, series=series)
    for panel in split_panels(result.rows, names):
        kind, layout = _read_panel(result, replace(panel, stated={**stated, **panel.stated}), names, earlier)
        result.kind = kind if kind == "ratings" or result.kind == "other" else result.kind
        result.layouts.append(layout)
        if kind == "ratings":  # a heading that a later row renews belongs to no panel
            result.ledger.use_as_keys(split_header(panel.rows, names)[0].tokens)


def _read_panel(result: Interpretation, panel: Panel, names: SeriesNames, earlier: Grid | None) -> tuple[str, str]:
    """The panel's kind, and how it was understood."""
    caption, ledger = result.table.caption, result.ledger
    header, body = split_header(panel.rows, names)
    values = [token for row in body for token in row]
    if header.axes and _prints_ratings(header, body, caption):
        if is_filled_with_repeats(body):
            ledger.reject_numeric(values, "invented_repeats")
            return "ratings", "beyond repair"
        grid = read_grid(header, body, caption, names, earlier, ledger)
        if grid and "size" in {*grid.axes, *grid.layout.row_roles, *panel.stated}:
            result.grids.append((grid, panel.stated))
            return (
                "ratings",
                f"rows: {', '.join(grid.layout.row_roles) or 'conditions'}; columns: {', '.join(grid.axes)}",
            )
        ledger.reject_numeric(values, "no_size" if grid else "no_layout")
        return "ratings", "not understood"
    if not header.axes and body and "factors" not in header.label.words:
        columns = find_columns(header, max(row[-1].col for row in panel.rows) + 1)
        roles = [column.role for column in columns if column.role]
        if any(column.is_rated for column in columns):
            read_listing(columns, body, caption, panel.stated, result.series[0], names, ledger)
            return "ratings", f"a row per rating; keys: {', '.join(roles) or 'none'}"
        if roles == ["size", "ratio"] and len(header.tokens) == 2 and len(columns) > 2:
            read_offered_ratios(body, names, ledger)
            return "ratings", "rows: size; each row lists its ratios"
    if is_empty(panel.rows):
        ledger.reject_numeric([*header.tokens, *values], "empty_table")
        return "other", ""
    return classify(header, body, caption, names), ""


def _prints_ratings(header: Header, body: Sequence[Row], caption: Sequence[str]) -> bool:
    labels = label_of(token for row in body for token in row)
    if {"factors", "area"} & set((header.label + labels).words) or letters_a_drawing([*header.rows, *body]):
        return False
    if not any(any(t.parts) for row in body for t in row if t.col >= header.axes[0].tokens[0].col):
        return False
    named = any(token.label.quantities for row in (*header.rows, *body) for token in row)
    return named or bool(table_quantities(header, caption, body))


def _read_grid_values(result: Interpretation, grid: Grid, stated: Keys, sisters: Sequence[Reading]) -> None:
    def trial(candidate: Grid) -> list[Reading]:
        scratch = Ledger()
        read_values(candidate, stated, scratch)
        _finish(scratch, result.series, sisters)
        return scratch.readings

    restored = restore_headings(grid, sisters, trial, result.ledger) if grid.lost_headings else grid
    if restored:
        read_values(restored, stated, result.ledger)
    else:
        cells = (token for row in grid.rows for token in row.cells.values())
        result.ledger.reject_numeric(cells, "heading_lost", lost=grid.lost_headings)


def _finish(ledger: Ledger, series: Sequence[str], sisters: Sequence[Reading]) -> None:
    ledger.readings = [replace(r, series=_coded_series(r) or series[0]) for r in ledger.readings]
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

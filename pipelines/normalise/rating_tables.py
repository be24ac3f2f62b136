"""Decides how each part of a table is laid out, and hands it to the reader for that layout."""

from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.classify import classify, is_empty, is_filled_with_repeats
from pipelines.normalise.columns import Column, find_columns
from pipelines.normalise.continued import close_page_breaks, in_columns_of, lacks_header
from pipelines.normalise.fused import unfuse
from pipelines.normalise.grid import Grid, read_grid, table_quantities
from pipelines.normalise.header import Header, letters_a_drawing, split_header
from pipelines.normalise.interpretation import Interpretation
from pipelines.normalise.layout import key_axes
from pipelines.normalise.listing import Listing, read_offered_ratios
from pipelines.normalise.outline import merged
from pipelines.normalise.panels import Panel, split_panels
from pipelines.normalise.reading import Key, Keys, Ledger
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.stated import stated_in_title
from pipelines.normalise.tokens import Row
from pipelines.normalise.unpack import unpack
from pipelines.normalise.vocabulary import Label, read_label


def read_table(result: Interpretation, names: SeriesNames, before: Interpretation | None) -> None:
    """`before` is the previous table, which this one may continue."""
    scratch = Ledger()
    rows = unpack(result.rows, result.table.caption, scratch)
    result.caption = result.table.caption
    stated: Keys = {}
    own = _stated(result, names)
    if before and before.last_panel and rows:
        header, body = split_header(before.last_panel.rows, names)
        result.last_keys = {role: key for role, key in before.last_keys.items() if role not in own}
        if lacks_header(rows, body, result.caption):
            width = max(row[-1].col for row in before.last_panel.rows) + 1
            rows = [*header.rows, *in_columns_of(rows, body, width, scratch)]
            result.caption, stated = (*before.caption, *result.caption), before.last_panel.stated
            result.series = before.series
    stated = {**stated, **own}
    header, body = split_header(rows, names)
    rows = [*header.rows, *unfuse(close_page_breaks(body, scratch), scratch)]
    before = before if before and before.series == result.series else None
    result.last_keys = result.last_keys if before else {}
    for panel in split_panels(rows, names) if rows else ():
        if result.last_panel:
            result.last_keys = {}
            if not split_header(panel.rows, names)[1]:  # only a banner, for the next page's rows
                result.last_panel = replace(result.last_panel, stated={**stated, **panel.stated})
                continue
        result.last_keys = {role: key for role, key in result.last_keys.items() if role not in panel.stated}
        panel = replace(panel, stated={**stated, **panel.stated})
        kind, layout = _read_panel(result, panel, names, before)
        result.kind = kind if kind == "ratings" or result.kind == "other" else result.kind
        result.layouts.append(layout)
        if kind == "ratings":  # a heading that a later row renews belongs to no panel
            result.ledger.use_as_keys(split_header(panel.rows, names)[0].tokens)
            result.ledger.keys.update(key.cell for key in panel.stated.values() if key.cell)
            result.last_panel = panel
    if result.kind == "ratings":
        result.ledger.rejects += scratch.rejects
        result.ledger.notes += scratch.notes


def _stated(result: Interpretation, names: SeriesNames) -> Keys:
    """The keys that the titles state, the nearest last, and those that the recipe does."""
    lines, hint = result.table.caption, result.hint
    stated = {role: key for role, key in merged(result.outline).items() if role != "size"}
    stated |= {role: key for line in lines for role, key in stated_in_title(line, names).items()}
    given = {"size": hint.size, "ratio": hint.ratio, "n1": hint.n1_rpm}
    return stated | {role: Key(value) for role, value in given.items() if value is not None}


def _read_panel(
    result: Interpretation, panel: Panel, names: SeriesNames, before: Interpretation | None
) -> tuple[str, str]:
    """The panel's kind, and how it was understood."""
    caption, ledger = result.caption, result.ledger
    header, body = split_header(panel.rows, names)
    values = [token for row in body for token in row]
    quantities = result.hint.quantities or table_quantities(header, caption, body)
    if body and not _holds_factors(header, body):
        columns = find_columns(header, body, names)
        listing = Listing(
            columns, quantities, sum(map(read_label, reversed(caption)), header.label), result.series[0], names
        )
        is_grid = bool(header.axes) and _prints_ratings(header, body, quantities)
        if is_grid and is_filled_with_repeats(body):
            ledger.reject_numeric(values, "invented_repeats")
            return "ratings", "beyond repair"
        if is_grid and not _is_plain(header, body, columns):
            trial = Ledger()
            grid = read_grid(header, body, caption, quantities, names, _last_grid(before), trial)
            if grid and "size" in {*grid.axes, *grid.layout.row_roles, *panel.stated}:
                ledger.take(trial)
                result.grids.append((grid, panel.stated))
                return "ratings", _layout(grid.layout.row_roles or ["conditions"], list(grid.axes))
            is_sized = any(column.role == "size" for column in columns)
            if (grid and not is_sized) or not any(column.keys for column in columns):
                ledger.reject_numeric(values, "no_size" if grid else "no_layout")
                return "ratings", "not understood"
        across = list(dict.fromkeys(role for column in columns for role in column.keys))
        down = list(dict.fromkeys(column.role for column in columns if column.role))
        by_row = quantities or any(token.label.quantities for token in values)
        is_long = across or any(column.is_plain_value for column in columns)
        if is_grid or (not header.axes and (any(c.is_rated for c in columns) or (is_long and down and by_row))):
            result.last_keys = listing.read(body, panel.stated, result.last_keys, ledger)
            return "ratings", _layout(down, across)
        if down == ["size", "ratio"] and len(header.tokens) == 2 and len(columns) > 2 and not header.axes:
            read_offered_ratios(body, names, ledger)
            return "ratings", "rows: size; each row lists its ratios"
    if is_empty(panel.rows):
        ledger.reject_numeric([*header.tokens, *values], "empty_table")
        return "other", ""
    return classify(header, body, caption, names), ""


def _holds_factors(header: Header, body: Sequence[Row]) -> bool:
    """A gearmotor's service factor is one column among its ratings."""
    is_list = any("ratio" in token.label.keys for token in header.tokens)  # whose rows may start with a series KA
    is_list &= any(token.label.quantities for row in (*header.rows, *body[:20]) for token in row)
    labels = [token.label for token in (*header.tokens, *(row[0] for row in body[:20] if not is_list))]
    rated = any(set(label.quantities) - {"service_factor"} for label in labels)
    marks = {"factors", "area"} if rated else {"factors", "area", "service_factor"}
    return any(marks & set(label.words) for label in labels)


def _last_grid(before: Interpretation | None) -> Grid | None:
    return before.grids[-1][0] if before and before.grids else None


def _layout(down: Sequence[str], across: Sequence[str]) -> str:
    if not across:
        return f"a row per rating; keys: {', '.join(down) or 'none'}"
    return f"rows: {', '.join(down) or 'quantities'}; columns: {', '.join(across)}"


def _prints_ratings(header: Header, body: Sequence[Row], quantities: Sequence[str]) -> bool:
    if letters_a_drawing([*header.rows, *body]):
        return False
    if not any(any(t.parts) for row in body for t in row if t.col >= header.axes[0].tokens[0].col):
        return False
    return bool(quantities) or any(token.label.quantities for row in (*header.rows, *body) for token in row)


def _is_plain(header: Header, body: Sequence[Row], columns: Sequence[Column]) -> bool:
    """Its headings hold more than one row of keys can say, and every cell stands under one of them.

    The grid reader repairs damage but knows fewer layouts, so it is given all other tables.
    """
    keyed = [col for col, column in enumerate(columns) if column.keys]
    nested = len(key_axes(header)) > 1 or any(
        c.keys and (c.role or (c.is_worded and not c.quantities)) for c in columns
    )
    # A column that is neither key nor rating, such as the number of stages, stands among the keys.
    nested |= any(
        c.is_worded and not (c.role or c.keys or c.label.quantities) and "ratio" in columns[col + 1].label.keys
        for col, c in enumerate(columns[:-1])
        if any(token.col == col and token.is_value for token in body[0])
    )
    if not keyed or not nested:
        return False
    headed = {token.col for token in header.tokens}
    for token in (token for row in body for token in row):
        column = columns[token.col]
        if token.is_value and not (column.role or column.is_worded or (column.keys and token.col in headed)):
            return False
        if column.keys and token.label != Label() and not column.is_worded:
            return False
    return sum(row[-1].col == keyed[-1] for row in body) * 2 > len(body)

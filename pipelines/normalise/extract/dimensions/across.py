"""Reads a table that has its sizes across the top, and a dimension to each row."""

from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.extract.dimensions.entries import Line, add_dimension
from pipelines.normalise.extract.dimensions.headings import Heading, read_heading
from pipelines.normalise.extract.dimensions.measures import measures
from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.extract.dimensions.sizes import are_sizes, model_of
from pipelines.normalise.extract.dimensions.units import table_units, unit_named
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.tokens import Row

# The most cells before the first size: a name, a symbol and a unit.
WIDEST_STUB = 3


def sizes_across(row: Row, setting: Setting) -> Row:
    """The sizes that end this row, if it is two or more of them after a stub."""
    stub = max(
        (at + 1 for at, token in enumerate(row) if not (token.number or setting.names.model(token.text))), default=0
    )
    sizes = tuple(token for token in row[stub:] if token.col)
    return sizes if stub <= WIDEST_STUB and len(sizes) > 1 and len(row) > 2 else ()


def read_sizes_across(rows: Sequence[Row], setting: Setting, ledger: Ledger) -> None:
    sizes = sizes_across(rows[0], setting)
    first, corner = sizes[0].col, rows[0][: -len(sizes)]
    stubs = [tuple(token for token in row if token.col < first) for row in rows[1:]]
    values = [tuple(token for token in row if token.col >= first) for row in rows[1:]]
    if not are_sizes(sizes, corner, setting, setting.series) or any(token.is_value for token in corner):
        ledger.reject_numeric((token for row in rows for token in row), "not_sizes")
        return
    models = {token.col: model for token in sizes if (model := model_of(token, setting, setting.series))}
    ledger.use_as_keys(rows[0])
    headings = [_heading(stub) for stub in stubs]
    lengths = [t for row, h in zip(values, headings, strict=True) if h and h.quantity == "length_mm" for t in row]
    around = [*setting.texts, *(token.text for token in corner)]
    units = table_units(around, [[token for token in lengths if token.col == col] for col in models])
    for stub, cells, heading in zip(stubs, values, headings, strict=True):
        if heading is None or any(token.col not in models for token in cells):
            ledger.reject_numeric((*stub, *cells), "unaligned_row", found=len(cells), expected=len(models))
            continue
        ledger.use_as_keys(stub)
        line = Line(cells)
        for token in cells:
            model, stack = models[token.col], line.measures(token, measures(token), heading, units)
            if isinstance(stack, str):
                ledger.reject_numeric([token], stack)
            elif len(stack) == 1:
                role = setting.names.shaft(model.series, heading.symbol)
                add_dimension(ledger, token, stack[0], heading, model, role)
            else:
                ledger.reject_numeric([token], "stack_mismatch", found=len(stack), expected=1)


def _heading(stub: Row) -> Heading | None:
    """From a name or a symbol, and perhaps a unit after it."""
    if not stub or any(token.is_value for token in stub):
        return None
    if len(stub) > 1 and unit_named(stub[-1].text):
        unit = stub[-1].text.strip("()[]")
        named = (read_heading(replace(token, text=f"{token.text} [{unit}]")) for token in stub[:-1])
    else:
        # A last cell that is no symbol may be a unit that is not known.
        named = (read_heading(token) for token in stub if read_heading(stub[-1]))
    found = sorted(filter(None, named), key=lambda heading: heading.quantity == "length_mm")
    return found[0] if found else Heading(stub[0].col, " ".join(token.text for token in stub), "other_dimension")

"""Puts a grid's rows back under their headings, where merged cells slipped or a cell was lost or doubled."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.aligner import Aligner, Grid, Parted, Placement
from pipelines.normalise.repair.proposal import in_order, proposed, with_body
from pipelines.normalise.text.meaning import KEYS
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token, width_of


def slipped_grid_rows(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    panel, ledger = candidate.panel, Ledger()
    if not panel.may_slip or (grid := _grid(candidate)) is None:
        return
    parted = {at: _parted(row, context.names) for at, row in enumerate(panel.body)}
    skipped = {at for at, line in enumerate(candidate.lines) if line.heading.is_other or line.heading.is_key}
    parted = {at: own for at, own in parted.items() if any(token.is_value for token in own.items) and at not in skipped}
    aligner, rows, moved = Aligner(list(parted.values()), grid), list(panel.body), 0
    for position, (at, own) in enumerate(parted.items()):
        row = _placed(own, aligner.place(position), grid, ledger)
        if [(t.cell, t.col) for t in row if t.is_value] != [(t.cell, t.col) for t in own.items if t.is_value]:
            rows[at], moved = row, moved + len(own.items)
    if moved:
        yield proposed(with_body(panel, rows), ledger, context, moved)


def _grid(candidate: Candidate) -> Grid | None:
    first = next((c.col for c in candidate.columns if c.keys and (c.holds_values or c.role == "n2")), None)
    if first is None or any(c.role in ("size", "ratio", "label") for c in candidate.columns[first:]):
        return None
    if any(
        c.role == "quantity" and c.heading.unit_of(c.heading.quantities[0]) and _is_filled(candidate, c.col)
        for c in candidate.columns[:first]
    ):
        return None  # a list, with some further columns under keys
    end = _last_col(candidate, first) + 1
    numbered = {t.col for row in candidate.panel.body for t in row if t.is_value and not t.form}
    stub = [
        c
        for c in candidate.columns[:first]
        if c.is_key
        or c.role == "spare"
        or (
            c.role != "label" and c.heading and c.col in numbered and c.role != "plain" and _is_filled(candidate, c.col)
        )
    ]
    kinds = tuple(column.heading.quantities for column in candidate.columns[first:end])
    return Grid(first, kinds, {column.col: f"{column.role}{column.col}" for column in stub})


def _last_col(candidate: Candidate, first: int) -> int:
    """The last column that has a heading, or whose heading was lost."""
    columns, header = candidate.columns, candidate.panel.header
    group = [column for column in columns if column.keys == columns[first].keys]
    keyed = max(column.col for column in columns if (column.keys and not column.is_key) or column.col == first)
    headed = (
        c.col for c in columns if c.role in ("quantity", "dimension", "other") or (c.role == "unknown" and c.heading)
    )
    is_merged = bool(candidate.runs) and len(group) > len(candidate.runs[0])
    lost = candidate.unheaded * len(group) if keyed + 1 < len(columns) and not is_merged else 0
    return max(keyed + lost, *headed, width_of(header[-1:]) - 1 if len(header[-1]) > 2 else 0)


def _is_filled(candidate: Candidate, col: int) -> bool:
    """A column that only slipped rows reach is no column of the stub."""

    return sum(any(t.col == col and t.is_value and not t.form for t in row) for row in candidate.panel.body) * 2 > len(
        candidate.panel.body
    )


def _parted(row: Row, names: SeriesNames) -> Parted:
    """Text is a label before the row's first number, or among its keys if the vocabulary knows it."""
    labels: list[Token] = []
    items: list[Token] = []
    for token in row:
        is_textual = (
            token.is_text and not names.codes(token.text) and not token.text[:1].isdigit()
        ) or token.form == "bound"
        is_label = is_textual and (not items or (token.label.is_understood and len(items) <= len(KEYS)))
        (labels if is_label else items).append(token)
    return Parted(tuple(labels), tuple(items))


def _placed(row: Parted, placement: Placement | None, grid: Grid, ledger: Ledger) -> Row:
    """The row with each cell in its column. One that fits nowhere still hands its keys on."""
    if placement is None:
        stub = [token for token in row.items if token.col in grid.columns]
        lost = [token for token in row.items if token not in stub]
        ledger.reject_numeric(lost, "unaligned_row", found=len(lost), expected=len(grid.kinds))
        return in_order([*row.labels, *stub])
    if placement.repair == "keys_lost":
        ledger.reject_numeric(row.items, "no_key")
        return row.labels
    cols = {name: col for col, name in grid.columns.items()}
    used = {*placement.cells.values(), *(token for _, token in placement.keys)}
    ledger.reject_numeric((token for token in row.items if token not in used), "surplus_cell")
    if placement.repair:
        ledger.note(row.items[0].cell, placement.repair, found=len(placement.cells), expected=len(grid.kinds))
    labels = [
        token if token.col < grid.first and token.col not in grid.columns else replace(token, col=-1)
        for token in row.labels
    ]
    keys = [_at(token, cols[name]) for name, token in placement.keys]
    return in_order([*labels, *keys, *(_at(token, grid.first + at) for at, token in placement.cells.items())])


def _at(token: Token, col: int) -> Token:
    return token if token.col == col else replace(token, col=col)

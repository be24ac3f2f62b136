"""Reads a list table: a row per rating and a column per key or quantity, with merged cells left blank."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from pipelines.normalise.dimensions.headings import WORDED, Heading, read_heading
from pipelines.normalise.dimensions.measures import measures
from pipelines.normalise.dimensions.table import add_dimension
from pipelines.normalise.header import Header, letters_a_drawing
from pipelines.normalise.keys import read_key, settle_keys
from pipelines.normalise.reading import Key, Keys, Ledger
from pipelines.normalise.series import Model, SeriesNames
from pipelines.normalise.tokens import Row, Token, key_value, label_of
from pipelines.normalise.values import read_cell
from pipelines.normalise.vocabulary import Label, read_label
from pipelines.read.markup import plain
from schemas.quantities import QUANTITIES

# Costs of placing a slipped row's cells. A number costs 1 for each SPREAD that it lies from what its column
# holds in the sound rows; an output speed is held closer, to n1/i.
SPREAD, SPEED_SPREAD, FAR, WRONG_KIND, MOVE, FILLS_A_GAP, CLEAR_WIN = 0.25, 0.1, 4.0, 6.0, 0.5, -2.0, 0.25
NEAR_ROWS = 30


@dataclass(frozen=True)
class Column:
    label: Label
    role: str | None = None
    quantities: tuple[str, ...] = ()
    dimension: Heading | None = None

    @property
    def is_rated(self) -> bool:
        return any(QUANTITIES[name].capacity or name == "ratio_actual" for name in self.quantities)


def find_columns(header: Header, width: int) -> list[Column]:
    """What each column holds. A heading spans the blank cells to its right where they have subheadings."""
    drawing = letters_a_drawing(header.rows)
    rows = [{token.col: token for token in row} for row in header.rows]
    columns: list[Column] = []
    for col in range(width):
        depth = max((level for level, row in enumerate(rows) if col in row), default=-1)
        over = [row[max(c for c in row if c <= col)] for row in rows[: depth + 1] if min(row) <= col]
        label = label_of(reversed(over))
        if drawing:
            label = replace(label, symbols=())
        if label.quantities and "dimensions" not in label.words:
            columns.append(Column(label, quantities=label.quantities))
            continue
        own = rows[depth][col].label.keys if over and label != Label() else frozenset()
        free = sorted((own if len(own) == 1 else label.keys) - {column.role for column in columns} - {"index"})
        wanted = free and not {"motor", "dimensions"} & set(label.words)
        named = read_heading(rows[depth][col]) if over else None
        dimension = named if named and (drawing or named.symbol in WORDED) else None
        columns.append(Column(label, role=free[0] if wanted else None, dimension=dimension))
    return columns


def read_listing(
    columns: Sequence[Column],
    body: Sequence[Row],
    caption: Sequence[str],
    stated: Keys,
    series: str,
    names: SeriesNames,
    ledger: Ledger,
) -> None:
    rows = _realign(columns, body, ledger)
    roles = {col: column.role for col, column in enumerate(columns) if column.role}
    printed = [{role: read_key(row[col], role, names) for col, role in roles.items() if col in row} for row in rows]
    readable = [{role: key for role, key in keys.items() if key} for keys in printed]
    # An output speed belongs to its row alone: one that is missing is not the row above's.
    merged = [role for role in roles.values() if role != "n2" or "ratio" not in roles.values()]
    outer = settle_keys([{r: k for r, k in keys.items() if r in merged} for keys in readable], merged, {}, ledger)
    below = sum((read_label(line) for line in reversed(caption)), Label())
    for row, own, keys, filled in zip(rows, printed, readable, outer, strict=True):
        row_keys = {**stated, **filled, **{role: key for role, key in keys.items() if role not in merged}}
        for col, token in row.items():
            column = columns[col]
            if column.role:
                ledger.use_as_keys([token])
            elif column.dimension and "size" in row_keys:
                size = row_keys["size"]
                model = size.cell and names.typed_model(plain(size.cell.text))
                for measure in measures(token)[:1] if len(token.parts) < 2 else ():
                    add_dimension(ledger, token, measure, column.dimension, model or Model(series, str(size.value)))
            elif not column.quantities:
                ledger.reject_numeric([token], "not_a_rating")
            elif len(own) != len(keys) or "size" not in row_keys:
                ledger.reject_numeric([token], "no_key")
            else:
                read_cell(token, column.quantities, row_keys, column.label + below, ledger)


def read_offered_ratios(body: Sequence[Row], names: SeriesNames, ledger: Ledger) -> None:
    """Each row is a size and the exact ratios in which it is built."""
    for row in body:
        size = read_key(row[0], "size", names) if row[0].col == 0 else None
        ledger.use_as_keys(row[:1] if size else ())
        for token in row[1:]:
            if size and (ratio := key_value(token)):
                read_cell(token, ["ratio_actual"], {"size": size, "ratio": Key(ratio)}, Label(), ledger)


def _realign(columns: Sequence[Column], body: Sequence[Row], ledger: Ledger) -> list[dict[int, Token]]:
    """A row with a number under each rated heading stands as printed. The others are fitted to those."""
    rows = [{token.col: token for token in row} for row in body]
    wanted = [col for col, column in enumerate(columns) if column.is_rated or column.role == "n2"]
    sound = [all(col in row and row[col].is_value for col in wanted) for row in rows]
    printed = list(rows)
    for index, row in enumerate(body):
        near = range(max(0, index - NEAR_ROWS), min(len(rows), index + NEAR_ROWS))
        if sound[index] or not (models := [printed[other] for other in near if sound[other]]):
            continue
        through = _cheapest_through(_costs(row, columns, models, wanted))
        fitted = {int(np.argmin(totals)) for totals in through}
        if fitted.isdisjoint(wanted) and rows[index].keys().isdisjoint(wanted):  # merged into the row above
            continue
        rows[index] = {}
        for token, totals in zip(row, through, strict=True):
            col, second = (int(c) for c in np.argsort(totals, kind="stable")[:2])
            matters = any(columns[c].role or columns[c].quantities for c in (col, second))
            if totals[second] - totals[col] >= CLEAR_WIN or not matters:
                rows[index][col] = token
            else:
                ledger.reject_numeric([token], "unaligned_cell")
        if any(col != token.col for col, token in rows[index].items()):
            ledger.note(row[0].cell, "row_slipped")
    return rows


def _costs(
    row: Row, columns: Sequence[Column], models: Sequence[dict[int, Token]], wanted: Sequence[int]
) -> np.ndarray:
    """Cell by column: how ill the cell would sit there."""
    logs: dict[int, list[float]] = defaultdict(list)
    worded = set()
    for model in models:
        for col, token in model.items():
            if (value := key_value(token)) and value > 0:
                logs[col].append(math.log(value))
            elif not token.is_value:
                worded.add(col)
    spreads = dict.fromkeys(logs, SPREAD)
    at = {column.role: col for col, column in enumerate(columns)}
    ratio = next((key_value(token) for token in row if token.col == at.get("ratio")), None)
    if ratio and ratio > 0 and "n2" in at:
        pairs = [(key_value(m[at["n2"]]), key_value(m[at["ratio"]])) for m in models if at["ratio"] in m]
        if inputs := [n2 * i for n2, i in pairs if n2 and i and n2 * i > 0]:
            logs[at["n2"]], spreads[at["n2"]] = [math.log(median(inputs) / ratio)], SPEED_SPREAD
    costs = np.full((len(row), len(columns)), WRONG_KIND)
    for index, token in enumerate(row):
        value = key_value(token)
        for col in range(len(columns)):
            if value and value > 0 and col in spreads:
                costs[index, col] = min(FAR, min(abs(math.log(value) - log) for log in logs[col]) / spreads[col])
            elif not token.is_value and col in worded:
                costs[index, col] = 0.0
            if columns[col].role in ("size", "ratio") and col == token.col:  # keys lead the row, before any slip
                costs[index, col] = FILLS_A_GAP
            costs[index, col] += MOVE * (col != token.col) + FILLS_A_GAP * (col in wanted)
    return costs


def _cheapest_through(costs: np.ndarray) -> np.ndarray:
    """Cell by column: the least total cost of placing all cells in order, with this cell in this column."""

    def sweep(table: np.ndarray) -> np.ndarray:
        best = table.copy()
        for index in range(1, len(table)):
            best[index] += np.concatenate(([np.inf], np.minimum.accumulate(best[index - 1])[:-1]))
        return best

    return np.asarray(sweep(costs) + sweep(costs[::-1, ::-1])[::-1, ::-1] - costs)

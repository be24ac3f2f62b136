"""Puts the cells of a list table's slipped rows back under their headings."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from pipelines.normalise.candidate import Candidate, Column, Context
from pipelines.normalise.clean.spans import spread
from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import in_order, proposed, with_body
from pipelines.normalise.text.tokens import Row, Token, key_value, width_of
from schemas.quantities import QUANTITIES

# Costs of placing a slipped row's cells. A number costs 1 for each SPREAD that it lies from what its column
# holds in the sound rows; an output speed is held closer, to n1/i.
SPREAD, SPEED_SPREAD, FAR, WRONG_KIND, MOVE, FILLS_A_GAP = 0.25, 0.1, 4.0, 6.0, 0.5, -2.0
NEAR_ROWS = 30
# A number is like its column within this factor of the column's least and greatest.
LIKE = 1.5
USUAL = 0.5


def slipped_list_rows(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    panel, ledger = candidate.panel, Ledger()
    is_grid = (
        len({tuple(key.value for key in c.keys.values()) for c in candidate.columns if c.keys and c.holds_values}) > 1
    )
    if panel.is_on_a_page or not panel.body or is_grid or any(c.role == "label" for c in candidate.columns):
        return
    rows = _fitted(candidate.columns, panel.header, panel.body, ledger)
    if ledger.notes or ledger.rejects:
        body = (in_order(replace(token, col=col) for col, token in row.items()) for row in rows)
        yield proposed(with_body(panel, body), ledger, context, len(ledger.notes) + len(ledger.rejects))


def _is_rated(column: Column) -> bool:
    return column.role == "quantity" and any(
        QUANTITIES[q].capacity or q == "ratio_actual" for q in column.heading.quantities
    )


def _fitted(
    columns: Sequence[Column], header: Sequence[Row], body: Sequence[Row], ledger: Ledger
) -> list[dict[int, Token]]:
    """A row with a number under each rated heading stands as printed. The others are fitted to those."""
    rows = [{token.col: token for token in spread(row)} for row in body]
    wanted = [col for col, column in enumerate(columns) if _is_rated(column) or column.role == "n2"]
    # Columns that many rows leave blank are optional, and say nothing of slips.
    wanted = [col for col in wanted if sum(col in row for row in rows) >= USUAL * len(rows)]
    if not wanted:
        return rows
    width = max(width_of(header), *(col + 1 for col in wanted))
    sound = [all(col in row and row[col].is_value for col in wanted) for row in rows]
    # Where the others end with the header, a row that runs beyond it with a blank before has slipped right.
    beyond = [max(row, default=0) >= width and any(c not in row for c in range(1, width)) for row in rows]
    if sum(beyond) * 2 < len(rows):
        sound = [is_sound and not is_beyond for is_sound, is_beyond in zip(sound, beyond, strict=True)]
    printed = list(rows)
    spans = _spans([row for row, is_sound in zip(rows, sound, strict=True) if is_sound] or rows)
    for index, row in enumerate(body):
        if rows[index].keys().isdisjoint(wanted) and _is_far_off(row, spans):
            ledger.reject_numeric(row, "unaligned_row", found=len(row), expected=len(columns))
            rows[index] = {}
            continue
        near = range(max(0, index - NEAR_ROWS), min(len(rows), index + NEAR_ROWS))
        if (
            sound[index]
            or _is_in_place(row, spans)
            or not (models := [printed[other] for other in near if sound[other]])
        ):
            continue
        through = _cheapest_through(_costs(row, columns, models, wanted))
        fitted = {int(np.argmin(totals)) for totals in through}
        if fitted.isdisjoint(wanted) and rows[index].keys().isdisjoint(wanted):  # merged into the row above
            continue
        rows[index] = {}
        for token, totals in zip(row, through, strict=True):
            col, second = (int(c) for c in np.argsort(totals, kind="stable")[:2])
            matters = any(columns[c].is_key or columns[c].role == "quantity" for c in (col, second))
            if totals[second] - totals[col] >= CLEAR_WIN * SPREAD or not matters:
                rows[index][col] = token
            else:
                ledger.reject_numeric([token], "unaligned_cell")
        if any(col != token.col for col, token in rows[index].items()):
            ledger.note(row[0].cell, "row_slipped")
    return rows


def _spans(rows: Sequence[dict[int, Token]]) -> dict[int, tuple[float, float]]:
    numbers: dict[int, list[float]] = defaultdict(list)
    for col, value in ((col, key_value(token)) for row in rows for col, token in row.items()):
        numbers[col] += [value] if value else []
    return {col: (min(values), max(values)) for col, values in numbers.items() if values}


def _is_far_off(row: Row, spans: dict[int, tuple[float, float]]) -> bool:
    """It holds a number far above any of the table's, as cells do that were fused."""
    return any(
        (key_value(token) or 0) > FAR * max((high for _, high in spans.values()), default=math.inf) for token in row
    )


def _is_in_place(row: Row, spans: dict[int, tuple[float, float]]) -> bool:
    """Each number is like the others of its column, so the row's blanks are only blanks."""
    numbers = [(key_value(token), spans.get(token.col)) for token in row if token.is_value or token.col in spans]
    return all(v is not None and span and span[0] / LIKE <= v <= span[1] * LIKE for v, span in numbers)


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
    # Keys lead the row, before any slip; but not if a bare number stands among the models' codes.
    is_led = not (row[0].is_value and row[0].col == at.get("size") and row[0].col in worded and row[0].col not in logs)
    ratio = next((key_value(token) for token in row if is_led and token.col == at.get("ratio")), None)
    if ratio and ratio > 0 and "n2" in at:
        pairs = [
            (key_value(m[at["n2"]]), key_value(m[at["ratio"]])) for m in models if {at["ratio"], at["n2"]} <= m.keys()
        ]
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
            if columns[col].role in ("size", "ratio") and col == token.col and is_led:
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

"""Reads a table by position: each value takes the keys and the quantity of its row and its column.

That covers lists with a row per rating, groups of columns under a speed or a size, and their transposes.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.normalise.columns import Column
from pipelines.normalise.dimensions.measures import measures
from pipelines.normalise.dimensions.table import add_dimension
from pipelines.normalise.keys import read_key, settle_keys
from pipelines.normalise.reading import Key, Keys, Ledger, Reading
from pipelines.normalise.refit import refit
from pipelines.normalise.series import Model, SeriesNames
from pipelines.normalise.tokens import Row, Token, key_value, label_of
from pipelines.normalise.values import read_cell
from pipelines.normalise.vocabulary import Label
from pipelines.read.markup import plain
from pipelines.wording import figure
from schemas.conditions import join_condition, split_condition

Cells = dict[int, Token]


class Listing:
    def __init__(
        self, columns: Sequence[Column], quantities: tuple[str, ...], label: Label, series: str, names: SeriesNames
    ) -> None:
        """`quantities` and `label` are the table's, for cells whose row and column name none."""
        self._columns, self._quantities, self._label = columns, quantities, label
        self._series, self._names = series, names
        self._roles = {col: column.role for col, column in enumerate(columns) if column.role}
        unused = ((col, column) for col, column in enumerate(columns) if not column.role and not column.keys)
        self._series_at = next((col for col, column in unused if column.label.words == ("series",)), None)

    def read(self, body: Sequence[Row], stated: Keys, carried: Keys, ledger: Ledger) -> Keys:
        """Returns the last row's keys, for a table that continues this one."""
        rows = refit(self._columns, body, ledger)
        printed = [
            {col: read_key(row[col], role, self._names) for col, role in self._roles.items() if col in row}
            for row in rows
        ]
        # A crawling gearmotor's output speed may be rounded to nothing.
        printed = [
            {c: k for c, k in keys.items() if not (k and k.value == 0 and self._roles[c] == "n2")} for keys in printed
        ]
        # An output speed belongs to its row alone: one that is missing is not the row above's.
        merged = {
            col: role
            for col, role in self._roles.items()
            if not self._columns[col].keys and (role != "n2" or "ratio" not in self._roles.values())
        }
        own = [{merged[col]: key for col, key in keys.items() if key and col in merged} for keys in printed]
        named = [self._labels(row) for row in rows]
        filled = settle_keys(own, list(merged.values()), carried, ledger, [label_of(labels) for labels in named])
        filled = self._with_series(rows, filled)
        start, row_keys, above = len(ledger.readings), dict(stated), Label()
        for row, keys, outer, labels in zip(rows, printed, filled, named, strict=True):
            label = above = label_of(labels) if labels or self._quantities else above  # a merged label
            if label.quantities and not any(col in keys for col in merged):  # a rating's second line
                keys = {col: row_keys.get(role) for col, role in self._roles.items() if role in row_keys} | keys
            unmerged = {col: key for col, key in keys.items() if key and col not in merged}
            row_keys = {
                **stated,
                **outer,
                **{self._roles[c]: k for c, k in unmerged.items() if not self._columns[c].keys},
            }
            self._read_row(row, row_keys if all(keys.values()) else {}, unmerged, label, all(keys.values()), ledger)
        ledger.readings[start:] = _told_apart(ledger.readings[start:])
        return filled[-1] if filled else {}

    def _labels(self, row: Cells) -> list[Token]:
        texts = (t for col, t in row.items() if not t.is_value and not self._is_valued(self._columns[col]))
        return [token for token in texts if token.col not in self._roles and token.col != self._series_at]

    def _with_series(self, rows: Sequence[Cells], keys: Sequence[Keys]) -> list[Keys]:
        """A bare size belongs to the series that its own column names."""
        named, series = [], None
        for row, own in zip(rows, keys, strict=True):
            series = row[self._series_at].text if self._series_at in row else series
            size = own.get("size")
            named.append({**own, "size": replace(size, series=series)} if size and series and not size.series else own)
        return named

    @staticmethod
    def _is_valued(column: Column) -> bool:
        is_keyed = column.keys and not column.role and not column.is_worded
        return bool(column.quantities or is_keyed or column.is_plain_value)

    def _read_row(
        self, row: Cells, row_keys: Keys, grouped: dict[int, Key], label: Label, keyed: bool, ledger: Ledger
    ) -> None:
        for col, token in row.items():
            column = self._columns[col]
            keys = row_keys
            if column.keys:
                beside = {
                    self._roles[c]: k
                    for c, k in grouped.items()
                    if self._columns[c].keys and column.within(self._columns[c])
                }
                if "n1" in column.keys and "n1" in keys:  # the row's output speed is for another input speed
                    keys = {role: key for role, key in keys.items() if role != "n2"}
                keys = {**keys, **column.keys, **beside}
            quantities = column.quantities or (label.quantities or self._quantities if self._is_valued(column) else ())
            if column.role or (label.keys and not label.quantities and column.keys):
                ledger.use_as_keys([token])
            elif column.dimension and "size" in keys:
                self._read_dimension(token, column, keys["size"], ledger)
            elif not quantities or (label.is_other and not column.quantities):
                ledger.reject_numeric([token], "not_a_rating")
            elif not keyed or "size" not in keys:
                ledger.reject_numeric([token], "no_size" if keyed else "no_key")
            else:
                whole = column.label + label + self._label
                read_cell(token, quantities, keys, whole, ledger, _thermal_condition(quantities, column.label + label))

    def _read_dimension(self, token: Token, column: Column, size: Key, ledger: Ledger) -> None:
        model = size.cell and self._names.typed_model(plain(size.cell.text))
        for measure in measures(token)[:1] if len(token.parts) < 2 else ():
            if column.dimension:
                add_dimension(
                    ledger,
                    token,
                    measure,
                    column.dimension,
                    model or Model(size.series or self._series, str(size.value)),
                )


def _thermal_condition(quantities: Sequence[str], label: Label) -> str | None:
    if "thermal_kw" not in quantities:
        return None
    named = dict(condition.split("=") for condition in reversed(label.conditions))
    return join_condition({name: named.get(name) for name in ("site", "cooling")})


def _told_apart(readings: Sequence[Reading]) -> Iterator[Reading]:
    """A gearmotor list rates one size and ratio with several motors, and sometimes in several builds."""
    motors = {reading.cell.line: reading.value for reading in readings if reading.quantity == "motor_kw"}
    is_geared = motors or any(reading.quantity == "service_factor" for reading in readings)
    titled = {r.cell.line: float(r.keys["motor"].value) for r in readings if "motor" in r.keys and not motors}
    motors = motors or titled
    lines = Counter((reading.point, reading.quantity, reading.condition) for reading in readings)
    if not is_geared or (max(lines.values()) == 1 and not titled):
        yield from readings
        return
    seen: Counter[object] = Counter()
    for reading in readings:
        motor = motors.get(reading.cell.line)
        seen[key := (reading.point, reading.quantity, reading.condition, motor)] += 1
        parts = {"motor": figure(motor) if motor else None, "variant": seen[key] if seen[key] > 1 else None}
        yield replace(reading, condition=join_condition(split_condition(reading.condition) | parts))


def read_offered_ratios(body: Sequence[Row], names: SeriesNames, ledger: Ledger) -> None:
    """Each row is a size and the exact ratios in which it is built."""
    for row in body:
        size = read_key(row[0], "size", names) if row[0].col == 0 else None
        ledger.use_as_keys(row[:1] if size else ())
        for token in row[1:]:
            if size and (ratio := key_value(token)):
                read_cell(token, ["ratio_actual"], {"size": size, "ratio": Key(ratio)}, Label(), ledger)

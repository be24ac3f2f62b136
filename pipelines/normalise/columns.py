"""What each column of a table holds, read from the headings that stand over it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from pipelines.normalise.dimensions.headings import WORDED, Heading, read_heading
from pipelines.normalise.header import Header, letters_a_drawing, period
from pipelines.normalise.keys import read_key
from pipelines.normalise.layout import assign_roles, key_axes
from pipelines.normalise.reading import Key, Keys
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.stated import stated_in_title
from pipelines.normalise.tokens import Row, Token, label_of
from pipelines.normalise.vocabulary import KEYS, Label, is_usual_speed
from schemas.quantities import QUANTITIES


@dataclass(frozen=True)
class Column:
    label: Label
    role: str | None = None
    quantities: tuple[str, ...] = ()
    dimension: Heading | None = None
    keys: Keys = field(default_factory=dict)  # those that its headings give
    is_worded: bool = False  # its own heading is a word, which may be none that the vocabulary knows

    @property
    def is_rated(self) -> bool:
        return any(QUANTITIES[name].capacity or name == "ratio_actual" for name in self.quantities)

    @property
    def is_plain_value(self) -> bool:
        """Headed just "value": each row names its own quantity."""
        return self.label.words == ("value",)

    def within(self, other: "Column") -> bool:
        """Stands under the same keys as the other, and perhaps more."""
        return all(role in self.keys and self.keys[role].value == key.value for role, key in other.keys.items())


def find_columns(header: Header, body: Sequence[Row], names: SeriesNames) -> list[Column]:
    """A heading spans the blank cells to its right where they have subheadings."""
    width = max(row[-1].col for row in (*header.rows, *body)) + 1
    drawing = letters_a_drawing(header.rows) and not header.label.units
    drawing |= letters_a_drawing(header.rows) and "dimensions" in header.label.words
    across = {} if drawing else _keys_across(header, names)
    rows = _groups_first([{token.col: token for token in row} for row in dropwhile(_is_title, header.rows)], across)
    spanned = {role for axis in header.axes for token in axis.tokens for role in across.get(token, ())}
    columns: list[Column] = []
    for col in range(width):
        depth = max((level for level, row in enumerate(rows) if col in row), default=-1)
        over = [row[max(c for c in row if c <= col)] for row in rows[: depth + 1] if min(row) <= col]
        lone = [row[max(row)] for row in rows[depth + 1 :] if max(row) < col and row[max(row)] in across]
        lone = [] if over and over[-1].cell.rows > 1 else lone  # its own heading reaches down through those rows
        keys = {role: key for token in (*over, *lone) for role, key in across.get(token, {}).items()}
        label = label_of(reversed(over))
        label = replace(label, symbols=()) if drawing else label
        own = over[-1] if over else None
        named = own.label if own and not drawing else label
        if named.quantities and not named.words and label.quantities != named.quantities and named.symbols:
            label = named + replace(label, symbols=(), words=tuple(w for w in label.words if "=" in w))
        is_axis = own in across and not named.keys - across[own].keys() if own else False
        is_key = bool(named.keys) and not named.quantities and not is_axis and "motor" not in label.words
        if label.quantities and "dimensions" not in label.words and not is_key:
            columns.append(Column(label, quantities=label.quantities, keys=keys))
            continue
        roles = (named.keys if len(named.keys) == 1 else label.keys) - {"index"} - keys.keys()
        roles = roles - spanned if len(roles) > 1 or not keys else roles
        wanted = roles and not {"motor", "dimensions", "other"} & set(label.words) and not is_axis
        heading = read_heading(own) if own else None
        dimension = heading if heading and (drawing or heading.symbol in WORDED) else None
        role = min(roles, key=KEYS.index) if wanted else None
        is_worded = bool(own) and (not is_axis or bool({"radial", "axial", "ignored"} & {*named.words, *named.symbols}))
        columns.append(Column(label, role, (), dimension, keys, is_worded))
    return _one_per_role(columns, body, names)


def _groups_first(rows: list[dict[int, Token]], across: dict[Token, Keys]) -> list[dict[int, Token]]:
    """Some makers print the speed of each group of columns under their headings, and not over them."""
    if len(rows) < 2 or len(rows[-1]) < 2 or not all(token in across for token in rows[-1].values()):
        return rows
    repeated = [token.text for col, token in rows[-2].items() if col >= min(rows[-1])]
    is_grouped = len(repeated) > len(rows[-1]) and period(repeated) * len(rows[-1]) == len(repeated)
    return [rows[-1], *rows[:-1]] if is_grouped else rows


def _is_title(row: Row) -> bool:
    return len(row) == 1 and row[0].col == 0


def _keys_across(header: Header, names: SeriesNames) -> dict[Token, Keys]:
    """The keys that header cells give: as rows of sizes, ratios or speeds, or in words."""
    found: dict[Token, Keys] = {t: keys for t in header.tokens if (keys := stated_in_title(t.text, names, t.cell))}
    # A column name such as t2_nm_1400 ends in its speed.
    ends = {t: re.search(r"[ @(](\d{3,4})\)?$", t.text) for t in header.tokens if t.label.quantities and t not in found}
    speeds = {token: float(end[1]) for token, end in ends.items() if end and is_usual_speed(float(end[1]))}
    if len(set(speeds.values())) > 1:
        found |= {token: {"n1": Key(speed, token.cell)} for token, speed in speeds.items()}
    axes = key_axes(header)
    named = frozenset(key for token in header.tokens for key in token.label.keys)
    roles = assign_roles([(axis.tokens, axis.beside) for axis in axes], named) if len(axes) <= len(KEYS) else None
    for axis, role in zip(axes, roles[1] if roles else (), strict=False):
        row = next(row for row in header.rows if axis.tokens[0] in row)
        tokens = row[row.index(axis.tokens[0]) :]  # with any repeats of a merged heading
        found |= {t: {role: key} for t in tokens if role != "index" and (key := read_key(t, role, names))}
    return found


def _one_per_role(columns: list[Column], body: Sequence[Row], names: SeriesNames) -> list[Column]:
    """Of several columns of one key, the first counts; of sizes, the plainest model codes."""
    sample = [token for row in (*body[:50], *body[50 :: len(body) // 50 + 1]) for token in row]

    def merit(col: int) -> tuple[float, ...]:
        texts = [token.text for token in sample if token.col == col]
        if columns[col].role != "size" or not texts:
            return (not texts, col)
        return (0, -round(sum(bool(names.model(text)) for text in texts) / len(texts)), max(map(len, texts)) > 12, col)

    for col in [col for col, column in enumerate(columns) if column.role == "size"]:
        is_numbered = any(re.search(r"\d", token.text) for token in sample if token.col == col)
        if not is_numbered and sum(c.role == "size" for c in columns) > 1:
            columns[col] = replace(columns[col], role=None, label=Label(words=("series",)))
    best: dict[object, int] = {}
    for col in sorted((col for col, column in enumerate(columns) if column.role), key=merit):
        best.setdefault((columns[col].role, *((role, key.value) for role, key in columns[col].keys.items())), col)
    if not any(column.role == "size" or "size" in column.keys for column in columns):
        coded = [t.col for t in sample if not columns[t.col].quantities and names.model(t.text)]
        first = min(coded, default=0)
        if coded and not columns[first].role and not {"motor", "other"} & set(columns[first].label.words):
            columns[first], best["size"] = replace(columns[first], role="size"), first
    return [column if col in best.values() else replace(column, role=None) for col, column in enumerate(columns)]

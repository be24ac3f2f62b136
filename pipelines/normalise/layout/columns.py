"""What each column is: a key, a quantity, labels, or something else. One that is not understood affects no other."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from pipelines.normalise.candidate import Axis, Column, Context, Panel
from pipelines.normalise.layout.axes import find_axes
from pipelines.normalise.layout.headings import Headings, head_columns
from pipelines.normalise.layout.open_keys import SAMPLE, Cells, with_open_keys
from pipelines.normalise.layout.reach import find_reach
from pipelines.normalise.layout.roles import (
    role_by_cells,
    sole_key,
    speed_role,
)
from pipelines.normalise.layout.sizes import are_models, with_models
from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.meaning import KEYS, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Token, width_of


@dataclass(frozen=True)
class Columns:
    columns: tuple[Column, ...]
    axes: tuple[Axis, ...]
    runs: Sequence[range]  # in which the headings repeat
    stated: Keys  # for the whole panel
    general: tuple[Heading, ...]  # the headings and titles that are no one column's, the nearest first
    unheaded: int


def find_columns(panel: Panel, context: Context) -> Columns:
    names = context.names
    cells: Cells = defaultdict(list)
    for token in (token for row in panel.body[:: len(panel.body) // SAMPLE + 1] for token in row):
        cells[token.col].append(token)
    width = max(
        width_of(panel.body), width_of(panel.header), *(t.col + t.across for own in cells.values() for t in own)
    )
    reach, runs = find_reach(panel.header, names)
    axes = list(find_axes(panel.header, reach, names))
    headings = head_columns(panel, reach, axes, width, names)
    columns = [_as_named(column, cells[column.col], names) for column in headings.columns]
    if panel.is_continued and context.previous and not axes:  # keys that are merged down from the page before
        before = {column.col: column.role for column in context.previous.key_columns if not cells[column.col]}
        columns = [replace(column, role=before.get(column.col, column.role)) for column in columns]
    columns = _with_labels(columns, cells, axes, names)
    columns, settled = with_open_keys(columns, list(axes), cells, panel)
    if settled != axes:
        axes, headings = settled, head_columns(panel, reach, settled, width, names)
    columns = [
        replace(c, keys=own.keys, labels=own.labels)
        if c.role == "quantity" and not own.heading.senses
        else replace(own, role=c.role, is_guessed=c.is_guessed)
        for c, own in zip(columns, headings.columns, strict=True)
    ]
    stated = {**panel.stated, **_for_all(columns, headings, panel.stated)}
    columns = with_models(_with_speeds(columns, cells, stated, bool(panel.lent)), cells, stated, names)
    columns = _with_plain(columns, axes)
    owned = {
        t
        for c in columns
        if c.role in ("quantity", "other", "dimension") and cells[c.col]
        for t in headings.over[c.col]
    }
    general = [t.label for row in reversed(panel.header) for t in row if t.is_text and t not in owned]
    return Columns(
        tuple(columns), tuple(axes), runs, stated, (*general, *panel.titles), _unheaded(columns, runs, cells, panel)
    )


def _as_named(column: Column, tokens: Sequence[Token], names: SeriesNames) -> Column:
    """By its own heading, or by cells that say what they are."""
    heading = column.heading
    figures = [token for token in tokens if token.is_figure]
    is_numeric = len(figures) * 2 > sum(token.is_text for token in tokens)
    units = {token.unit for token in figures if token.unit and token.unit.dimension in ("torque", "power")}
    if (
        not heading.senses
        and len(units) == 1
        and all(token.unit for token in figures)
        and not column.keys
        and "value" not in heading.words
    ):
        heading += Heading(" ", units=tuple(units))
        column = replace(column, heading=heading)
    key = sole_key(heading, column.keys.keys() - {"size"}) if "motor" not in heading.loose else None
    if heading.is_key and "size" in heading.keys and not is_numeric and are_models(tokens, names):
        key = "size"  # the corner's other key is that of the axis
    if heading.given in ("value", "series"):
        role = "plain" if heading.given == "value" else "series"
    elif heading.given == "size" or (
        not heading.given and sum(t.is_text and names.splits(t.text) for t in tokens) * 2 > len(tokens)
    ):
        role = "size"
    elif heading.quantities and heading.senses[0] not in KEYS:
        role = "quantity"
    elif heading.senses[:1] in (("weight_kg",), ("oil_l",)):
        role = "dimension"
    elif key == "size" or (not heading.senses and "series" in heading.words):
        has_sizes = sum(bool(re.search(r"\d", token.text)) for token in tokens) * 2 > len(tokens)
        role = (
            "size"
            if has_sizes
            else "series"
            if "series" in heading.words or all(t.text.isupper() and t.text.isalpha() for t in tokens)
            else "unknown"
        )
        role = (
            "other"
            if "gearbox" in heading.words and not heading.terms and not are_models(tokens, names) and not is_numeric
            else role
        )
    elif key:
        role = "spare" if key == "index" else key if is_numeric else "unknown"
    elif heading.is_other:
        role = "other"
    else:
        role = (not column.keys and figures and role_by_cells(figures)) or "unknown"
    return replace(column, role=role)


def _starts_with_a_code(token: Token, names: SeriesNames) -> bool:
    """Letters after a model are its variant, even where they spell a symbol."""
    return bool(names.codes(token.text) or (token.text.isupper() and names.codes(token.text.split()[0])))


def _with_labels(columns: list[Column], cells: Cells, axes: Sequence[Axis], names: SeriesNames) -> list[Column]:
    """A column of texts that name quantities, units, keys or conditions heads the rows."""

    def is_label(column: Column) -> bool:
        if any(token.given and not token.cell.text for token in cells[column.col]):  # a recipe's names for the rows
            return True
        texts = [token for token in cells[column.col] if token.is_text and not _starts_with_a_code(token, names)]
        if (
            len(texts) * 2 <= sum(not (t.is_value and not t.is_figure) for t in cells[column.col])
            or column.heading.given
        ):
            return False
        labels = list({token.text: token.label for token in texts}.values())
        named = sum(bool(label.quantities or label.cases or (label.is_key and label.terms)) for label in labels)
        if any(c.role == "quantity" for c in columns[: column.col]):  # a remark after the values
            return all(label.cases or (label.units and not label.terms) for label in labels)
        if column.role in ("size", "series"):
            return sum(bool(label.quantities) for label in labels) * 3 > len(labels)
        vague = sum(
            bool(label.units or label.loose or stated_in_title(label.text, names).keys() - {"size"}) for label in labels
        )
        return named > 0 or vague * 2 > len(labels)

    columns = [replace(column, role="label") if is_label(column) else column for column in columns]
    labels = [token.label for column in columns if column.role == "label" for token in cells[column.col]]
    last = max((col for col, tokens in cells.items() if any(token.is_figure for token in tokens)), default=-1)
    # In a data sheet, the values stand under any heading, and what is left of them is their labels.
    is_sheet = last >= 0 and any(label.quantities for label in labels)
    numeric = [column for column in columns if any(token.is_figure for token in cells[column.col])]
    is_valued = any(column.keys or column.role in ("quantity", "unknown") for column in numeric)
    if is_sheet and not is_valued and columns[last].role in ("size", "other", "spare", "speed"):
        columns[last] = replace(columns[last], role="plain")
    return columns


def _for_all(columns: Sequence[Column], headings: Headings, stated: Keys) -> Keys:
    """A key that the header states for no value holds for all. So does its only input speed, if a rating's."""
    valued = [column for column in columns if not column.is_key and column.role not in ("label", "spare", "speed")]
    found = dict(headings.loose)
    for role in KEYS:
        keys = {column.keys[role].value: column.keys[role] for column in columns if role in column.keys}
        stating = [column for column in valued if role in column.keys and column.heading.senses]
        is_general = role == "n1" and any({"t2_nm", "p1_kw"} & {*c.heading.quantities} for c in stating)
        is_general |= role == "n1" and any(c.role == "n2" and role in c.keys for c in columns)
        if len(keys) == 1 and role not in stated and (is_general or not any(role in column.keys for column in valued)):
            found[role] = next(iter(keys.values()))
    return found


def _with_speeds(columns: list[Column], cells: Cells, stated: Keys, is_lent: bool) -> list[Column]:
    """Names the speeds that do not say which they are. With no nominal ratio, the exact one is the key."""
    for column in (column for column in columns if column.role == "speed"):
        taken = {c.role for c in columns} | column.keys.keys() | stated.keys()
        columns[column.col] = replace(column, role=speed_role(cells[column.col], taken))
    has_ratio = is_lent or "ratio" in stated or any(c.role == "ratio" or "ratio" in c.keys for c in columns)
    rated = [c.col for c in columns if c.role == "quantity" and "t2_nm" in c.heading.quantities]
    has_power = any({"p1_kw", "p2_kw", "motor_kw"} & {*c.heading.quantities} or c.role == "n2" for c in columns)
    for column in columns:
        if column.heading.quantities == ("ratio_actual",) and not has_ratio and column.role == "quantity":
            columns[column.col] = replace(column, role="ratio")
        elif column.role == "n1" and column.heading.has("rated") and rated and column.col > rated[0] and not has_power:
            nominal = replace(column.heading, given="n1_nominal_rpm")  # on a gearhead's sheet it is a limit
            columns[column.col] = replace(column, role="quantity", heading=nominal)
    return columns


def _with_plain(columns: list[Column], axes: Sequence[Axis]) -> list[Column]:
    """A column under a key, or under no word of its own, holds whatever its row or the table names."""
    has_labels = any(column.role == "label" for column in columns)
    keyed = [column.col for column in columns if column.keys and column.role in ("unknown", "quantity")]
    is_bare = not any(column.role == "quantity" and column.heading.quantities != ("stages",) for column in columns)
    last_key = max((c.col for c in columns if c.is_key and not c.keys), default=-1)
    for column in (column for column in columns if column.role == "unknown"):
        heading = column.heading
        is_value = "value" in heading.words and not heading.unknown
        is_case = bool(heading.cases or heading.loose or (heading.units and is_bare)) and not heading.unknown
        if column.keys or is_value or is_case or (not keyed and is_bare and (has_labels or column.col > last_key >= 0)):
            columns[column.col] = replace(column, role="plain")
    return columns


def _unheaded(columns: Sequence[Column], runs: Sequence[range], cells: Cells, panel: Panel) -> int:
    """Groups of values that follow the last key of an axis, in text: a key before them may have been lost."""
    keyed = [column for column in columns if column.keys and column.holds_values]
    if not keyed or panel.is_on_a_page or not panel.may_slip:
        return 0
    groups = [own[0] for _, own in ((keys, list(own)) for keys, own in groupby(keyed, lambda column: column.keys))]
    if 1 < len(groups) < len(runs) and any(
        all(c.col not in run[:2] for run in runs) or len(runs) % len(groups) for c in groups
    ):
        return len(runs) - len(groups)
    last = [column for column in keyed if column.keys == keyed[-1].keys]
    after = [c for c in columns[keyed[-1].col + 1 :] if sum(t.is_figure for t in cells[c.col]) * 4 > len(panel.body)]
    alike = [
        c
        for at, c in enumerate(after)
        if not c.heading or c.heading.senses == last[at % len(last)].heading.senses != ()
    ]
    return len(alike) // len(last) if len(keyed) > len(last) and alike == after[: len(alike)] else 0

"""What each column is: a key, a quantity, labels, or something else. One that is not understood affects no other."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import median

from pipelines.normalise.candidate import Axis, Column, Context, Panel
from pipelines.normalise.layout.axes import find_axes
from pipelines.normalise.layout.headings import Headings, head_columns
from pipelines.normalise.layout.reach import find_reach
from pipelines.normalise.layout.roles import (
    Run,
    are_usual_speeds,
    assign_roles,
    is_index,
    role_by_cells,
    sole_key,
    speed_role,
)
from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.meaning import KEYS, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Token, joined_label, width_of

Cells = dict[int, list[Token]]  # column -> the body's tokens
# Rows beyond this many tell nothing more about a column.
SAMPLE = 400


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
    columns = [_as_named(c, cells[c.col], names) for c in head_columns(panel, reach, axes, width, names).columns]
    if panel.is_continued and context.previous and not axes:  # keys that are merged down from the page before
        before = {column.col: column.role for column in context.previous.key_columns if not cells[column.col]}
        columns = [replace(column, role=before.get(column.col, column.role)) for column in columns]
    columns = _with_labels(columns, cells, axes, names)
    columns, axes = _with_open_keys(columns, axes, cells, panel)
    headings = head_columns(panel, reach, axes, width, names)
    columns = [
        replace(c, keys=own.keys, labels=own.labels)
        if c.role == "quantity" and not own.heading.senses
        else replace(own, role=c.role, is_guessed=c.is_guessed)
        for c, own in zip(columns, headings.columns, strict=True)
    ]
    stated = {**panel.stated, **_for_all(columns, headings, panel.stated)}
    columns = _with_models(_with_speeds(columns, cells, stated, bool(panel.lent)), cells, stated, names)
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
    if heading.is_key and "size" in heading.keys and not is_numeric and _are_models(tokens, names):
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
            if "gearbox" in heading.words and not heading.terms and not _are_models(tokens, names) and not is_numeric
            else role
        )
    elif key:
        role = "spare" if key == "index" else key if is_numeric else "unknown"
    elif heading.is_other:
        role = "other"
    else:
        role = (not column.keys and figures and role_by_cells(figures)) or "unknown"
    return replace(column, role=role)


def _are_models(tokens: Sequence[Token], names: SeriesNames) -> bool:
    return sum(token.is_text and bool(names.any_models(token.text)) for token in tokens) * 2 > len(tokens)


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


def _with_open_keys(
    columns: list[Column], axes: list[Axis], cells: Cells, panel: Panel
) -> tuple[list[Column], list[Axis]]:
    """Settles the axes that have no role yet, together with the columns to the left of the values."""
    keyed = [
        *(axis.tokens[0].col for axis in axes),
        *(c.col for c in columns if c.keys and not c.is_key and c.role != "label"),
    ]
    first = min(keyed or [c.col for c in columns if c.role == "quantity"] or [0])
    numeric = {col for col, own in cells.items() if sum(t.is_figure for t in own) * 2 > len(own)}
    open_axes = [at for at, axis in enumerate(axes) if axis.role in (None, "speed") and _may_hold_keys(axis)]
    shared = {token.col for at in open_axes for token in axes[at].label}
    stub = [
        c
        for c in columns[:first]
        if c.col in numeric and (c.col in shared or not (c.is_key or c.role in ("speed", "spare")))
    ]
    stub = [c for c in stub if not c.heading.given and c.role != "dimension" and "price" not in c.heading.words]
    across = _grows_across(panel, first)
    runs = [_axis_run(axes[at], columns, numeric, across, cells) for at in open_axes]
    for column in stub:
        corner = frozenset(k for at in open_axes for t in axes[at].label if t.col == column.col for k in t.label.keys)
        is_own = len(column.labels) > 1 and column.heading.keys - corner
        named = column.heading.keys - corner if is_own or not corner else frozenset()
        may_be_guessed = not column.heading or (bool(corner) and not is_own)
        runs.append(Run(cells[column.col], named, corner, may_be_guessed, across is not True))
    taken: set[str] = {c.role for c in columns if c not in stub}
    taken |= {axis.role for at, axis in enumerate(axes) if axis.role and at not in open_axes}
    under = {token.col for at in open_axes for token in axes[at].tokens}
    taken |= {role for c in columns if not under or c.col in under for role in c.keys} | _rows_name(columns, cells)
    taken |= {"ratio"} if "n2" in taken and not any(run.named or run.corner for run in runs) else set()
    elsewhere = {key for own in (*panel.titles, *(t.label for row in panel.header for t in row)) for key in own.keys}
    roles = assign_roles(runs, taken, elsewhere - panel.stated.keys())
    roles = [(None, False) if guess and role in panel.stated else (role, guess) for role, guess in roles]
    for at, run, (role, guess) in zip(open_axes, runs, roles, strict=False):
        is_spare = "index" in run.named | run.corner or is_index(run.tokens) or bool((run.named | run.corner) & taken)
        axes[at] = replace(axes[at], role=role or ("index" if is_spare else None), is_guessed=guess)
    for column, (role, guess) in zip(stub, roles[len(open_axes) :], strict=True):
        kept = "spare" if column.is_key or column.role in ("speed", "spare") else column.role
        columns[column.col] = replace(column, role=role or kept, is_guessed=guess)
    return columns, axes


def _may_hold_keys(axis: Axis) -> bool:
    """Numbers under a heading of their own that names no key, such as motor frames, are none."""
    is_headed = bool(
        axis.over.unknown or axis.over.is_other or "motor" in axis.over.loose or (axis.over and not axis.over.words)
    )
    return axis.role == "speed" or not is_headed


def _axis_run(axis: Axis, columns: Sequence[Column], numeric: set[int], across: bool | None, cells: Cells) -> Run:
    label = joined_label(axis.label)
    is_shared = any(token.col in numeric and len(columns[token.col].labels) == 1 for token in axis.label)
    own = frozenset({"speed"}) if axis.role == "speed" else frozenset()
    keys = frozenset({"index"}) if "index" in label.keys else label.keys
    spanned = {col for token in axis.label for col in range(token.col + 1, token.col + token.across)}
    empty = [c for c in columns[: axis.tokens[0].col] if not cells[c.col] and c.col not in spanned]
    keys |= {key for column in empty if "index" not in keys for key in column.heading.keys}
    named, corner = (own | axis.over.keys, keys) if is_shared else (own | keys, axis.over.keys)
    return Run(axis.tokens, named, corner, not named, across is not False)


def _rows_name(columns: Sequence[Column], cells: Cells) -> set[str]:
    labels = (token.label for column in columns if column.role == "label" for token in cells[column.col])
    return {key for label in labels if label.is_key for key in label.keys & {"size", "ratio"}}


def _grows_across(panel: Panel, first: int) -> bool | None:
    """Whether the values rise more from one column to the next than from one row to the next; None if it is unclear."""
    rows = [
        [part.value for t in row if t.col >= first for part in t.parts[:1] if part and part.value > 0]
        for row in panel.body
    ]
    rows = [row for row in rows[:SAMPLE] if len(row) > 1]
    if len(rows) < 2 or not any(token.is_figure for row in panel.header for token in row):
        return None
    across: float = median((row[-1] / row[0]) ** (1 / (len(row) - 1)) for row in rows)
    return across > median(below[-1] / above[-1] for above, below in pairwise(rows))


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


def _with_models(columns: list[Column], cells: Cells, stated: Keys, names: SeriesNames) -> list[Column]:
    """Of several columns of sizes, those of the plainest codes count. With none, a column of codes is the sizes."""

    def merit(column: Column) -> tuple[object, ...]:
        tokens = cells[column.col]
        coded = round(sum(bool(names.codes(token.text)) for token in tokens) / max(len(tokens), 1))
        return not column.heading.given, not tokens, -coded, max((len(token.text) for token in tokens), default=0) > 12

    for column in (column for column in columns if column.role == "size" and not column.heading.is_certain):
        texts = [token.text for token in cells[column.col] if token.is_text]
        if len(texts) * 2 > len(cells[column.col]) and not any(map(names.any_models, texts)):  # such as the motors
            columns[column.col] = replace(column, role="spare")
    for is_sized, group in groupby(list(columns), lambda column: column.role == "size"):
        if is_sized and len(run := list(group)) > 2:  # the heading is that of an axis which was not found
            columns[run[0].col : run[-1].col + 1] = [replace(column, role="unknown") for column in run]
    sized = [column for column in columns if column.role == "size"]
    if sized:
        best = min(sized, key=merit)
        is_across = any("size" in column.keys for column in columns if not column.is_key) and not best.keys
        for column in sized:
            if column.heading.text != best.heading.text or (is_across and not best.heading.terms):
                columns[column.col] = replace(column, role="spare")
        return columns
    if any("size" in column.keys for column in columns):
        return columns
    is_rated = any(c.role in ("ratio", "n2") for c in columns) and any("t2_nm" in c.heading.quantities for c in columns)

    def rank(column: Column) -> tuple[int, float] | None:
        tokens = [token for token in cells[column.col] if not token.is_value]
        if len(tokens) * 2 <= len(cells[column.col]) or column.role not in ("unknown", "spare", "other"):
            return None
        is_coded = sum(bool(names.codes(token.text)) for token in tokens) * 2 > len(tokens)
        length = median(len(token.text) for token in tokens)
        if column.role == "unknown" and is_coded and ("size" not in stated or column.col == 0):
            return 0, column.col
        is_named = (
            "size" in column.heading.words or (column.role == "spare" and not column.heading.terms) or column.col == 0
        )
        is_named |= "gearbox" in column.heading.words
        is_own = "size" not in stated or stated["size"].guess
        return (
            (1 + (column.role == "other"), length)
            if is_named and is_rated and is_own and _are_models(tokens, names)
            else None
        )

    ranked = [(own, column) for column in columns if (own := rank(column))]
    if ranked:
        best = min(ranked, key=lambda pair: pair[0])[1]
        columns[best.col] = replace(best, role="size")
    elif is_rated and "size" not in stated and _may_be_sizes(columns[0], cells):
        columns[0] = replace(columns[0], role="size", is_guessed=True)
    return columns


def _may_be_sizes(column: Column, cells: Cells) -> bool:
    """A whole number at the side of each block of rows, under no heading."""
    tokens = [token for token in cells[column.col] if token.down]
    is_sparse = 0 < len(tokens) * 3 <= max(map(len, cells.values()))
    is_bare = column.role in ("unknown", "plain") and not column.heading
    return is_sparse and is_bare and all(t.text.isdecimal() for t in tokens) and not are_usual_speeds(tokens)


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

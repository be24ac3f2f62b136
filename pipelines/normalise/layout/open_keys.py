"""Gives roles to the axes and the stub's columns that no heading settles alone."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from pipelines.normalise.candidate import Axis, Column, Panel
from pipelines.normalise.layout.roles import (
    Run,
    assign_roles,
    is_index,
)
from pipelines.normalise.text.tokens import Token, joined_label

Cells = dict[int, list[Token]]  # column -> the body's tokens
# Rows beyond this many tell nothing more about a column.
SAMPLE = 400


def with_open_keys(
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

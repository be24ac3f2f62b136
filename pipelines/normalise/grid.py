"""Reads a grid table: keys down the side and across the top, values between."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mode

from pipelines.normalise.conditions import row_conditions
from pipelines.normalise.header import Header
from pipelines.normalise.junk import drop_copied_column
from pipelines.normalise.keys import read_key, settle_keys
from pipelines.normalise.layout import Layout, Line, find_layout, split_line
from pipelines.normalise.reading import Key, Keys, Ledger
from pipelines.normalise.realign import Aligner, Cells
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, label_of
from pipelines.normalise.values import read_cell
from pipelines.normalise.vocabulary import Label, read_label
from pipelines.wording import figure
from schemas.quantities import QUANTITIES


@dataclass(frozen=True)
class GridRow:
    keys: Keys
    label: Label
    condition: str | None
    cells: Cells


@dataclass(frozen=True)
class Grid:
    layout: Layout
    rows: tuple[GridRow, ...]
    quantities: tuple[str, ...]  # of cells whose row and column name none
    label: Label  # header, then caption
    axes: dict[str, list[Key]]  # role -> its keys, left to right

    @property
    def lost_headings(self) -> int:
        return self.layout.groups - max(map(len, self.axes.values()))

    def continues(self, earlier: "Grid") -> bool:
        def shape(grid: Grid) -> object:
            across = {role: [key.value for key in keys] for role, keys in grid.axes.items()}
            return grid.layout.row_roles, grid.layout.slots, grid.quantities, across

        return shape(self) == shape(earlier)


def table_quantities(header: Header, caption: Sequence[str], body: Sequence[Row]) -> tuple[str, ...]:
    """What the whole table prints: the nearest heading that names as many quantities as a cell stacks."""
    stack = mode([len(token.parts) for row in body for token in [t for t in row if any(t.parts)][-1:]] or [1])
    labels = [token.label for token in header.tokens] + [read_label(line) for line in reversed(caption)]
    fitting = [label for label in labels if len(label.quantities) == stack and label.quantities != ("service_factor",)]
    # A bare unit or a bare "power" says least: "thermal power" elsewhere outranks it.
    fitting.sort(key=lambda label: not (label.symbols or len(label.words) > 1))
    return fitting[0].quantities if fitting else ()


def read_grid(
    header: Header,
    body: Sequence[Row],
    caption: Sequence[str],
    quantities: tuple[str, ...],
    names: SeriesNames,
    earlier: Grid | None,
    ledger: Ledger,
) -> Grid | None:
    """The table with every cell in its place, or None if no layout fits it."""
    lines = {index: line for index, row in enumerate(body) if (line := split_line(row, names)).items}
    lines = {index: line for index, line in lines.items() if any(token.is_value for token in line.items)}
    for index in [i for i, line in lines.items() if "dimensions" in label_of(line.labels).words]:
        ledger.reject_numeric(lines.pop(index).items, "not_a_rating")
    layout = find_layout(header, list(lines.values())) if lines else None
    if layout is None:
        return None
    axes = {role: [read_key(token, role, names) for token in axis.tokens] for role, axis in layout.axes.items()}
    if not all(key for keys in axes.values() for key in keys):
        return None
    ledger.use_as_keys(header.tokens)
    label = sum((read_label(line) for line in reversed(caption)), header.label)
    shell = Grid(
        layout,
        (),
        quantities,
        label,
        {r: list(filter(None, k)) for r, k in axes.items()},
    )
    earlier = earlier if earlier and earlier.rows and shell.continues(earlier) else None

    conditions = row_conditions(body, set(lines), header.label, ledger)
    for index in lines.keys() - conditions.keys():
        ledger.reject_numeric(lines.pop(index).items, "no_condition")
    placed = _place(lines, layout, names, ledger)
    keys = settle_keys(
        [keys for keys, _ in placed.values()],
        layout.row_roles,
        earlier.rows[-1].keys if earlier else {},
        ledger,
        [label_of(lines[index].labels) for index in placed],
    )
    cells = [cells for _, cells in placed.values()]
    if earlier:
        kinds = [slot.label.quantities for slot in layout.slots]
        cells = drop_copied_column(cells, [row.cells for row in earlier.rows], kinds, ledger)
    rows: list[GridRow] = []
    seen = set()
    for index, row_keys, row_cells in zip(placed, keys, cells, strict=True):
        row = GridRow(row_keys, label_of(lines[index].labels), conditions[index], row_cells)
        identity = (tuple(row_keys.values()), row.label.quantities, row.condition)
        if row_keys.keys() != set(layout.row_roles) or (row_keys and identity in seen):
            ledger.reject_numeric(row_cells.values(), "no_key")
        else:
            rows.append(row)
        seen.add(identity)
    return Grid(layout, tuple(rows), shell.quantities, label, shell.axes)


def _place(lines: dict[int, Line], layout: Layout, names: SeriesNames, ledger: Ledger) -> dict[int, tuple[Keys, Cells]]:
    """Each row's printed keys and its cells. A row that fits nowhere still hands its keys on."""
    aligner = Aligner(list(lines.values()), layout)
    placed: dict[int, tuple[Keys, Cells]] = {}
    for position, (index, line) in enumerate(lines.items()):
        placement = aligner.place(position)
        ledger.use_as_keys(line.labels)
        if placement is None:
            stub = tuple((layout.columns[t.col], t) for t in line.items if t.col in layout.columns)
            found = len(line.items) - len(stub)
            ledger.reject_numeric(line.items[len(stub) :], "unaligned_row", found=found, expected=len(layout.slots))
            cells: Cells = {}
        elif placement.repair == "keys_lost":
            ledger.reject_numeric(line.items, "no_key")
            continue
        else:
            stub, cells = placement.keys, placement.cells
            used = {*cells.values(), *(token for _, token in stub)}
            ledger.reject_numeric((token for token in line.items if token not in used), "surplus_cell")
            if placement.repair:
                ledger.note(line.items[0].cell, placement.repair, found=len(cells), expected=len(layout.slots))
        ledger.use_as_keys(token for _, token in stub)
        keys = {role: read_key(token, role, names) for role, token in stub if role != "index"}
        if not all(keys.values()):
            ledger.reject_numeric(cells.values(), "no_key")
            cells = {}
        placed[index] = {role: key for role, key in keys.items() if key}, cells
    return placed


def read_values(grid: Grid, stated: Keys, ledger: Ledger) -> None:
    """Adds a reading for each number of the grid."""
    groups, slots = grid.layout.groups, grid.layout.slots
    across = [{role: keys[g * len(keys) // groups] for role, keys in grid.axes.items()} for g in range(groups)]
    against_torque = _loads_against_torque(grid)
    for row in grid.rows:
        keys = [{**stated, **row.keys, **group} for group in across]
        torques = {slots[at].group: t for at, t in row.cells.items() if slots[at].label.quantities == ("t2_nm",)}
        for at, token in row.cells.items():
            slot = slots[at]
            quantities = slot.label.quantities or row.label.quantities or grid.quantities
            label = slot.label + row.label + grid.label
            condition = row.condition
            if against_torque:
                torque = torques.get(slot.group)
                if token is torque:
                    ledger.use_as_keys([token])
                    continue
                if torque is None or torque.number is None:
                    ledger.reject_numeric([token], "no_key")
                    continue
                condition = f"t2_nm={figure(torque.number.value)}"
            is_unnamed = not slot.label.quantities and any(s.label.quantities for s in slots)
            if not quantities or is_unnamed or row.label.is_other:
                ledger.reject_numeric([token], "not_a_rating")
            else:
                own = {**stated, **row.keys} if slot.group is None else keys[slot.group]
                read_cell(token, quantities, own, label, ledger, condition)


def _loads_against_torque(grid: Grid) -> bool:
    """With no ratio or speed, torques beside shaft loads are the loads' key, and not ratings."""
    printed = {quantity for slot in grid.layout.slots for quantity in slot.label.quantities}
    loads = {quantity for quantity in printed if QUANTITIES[quantity].dimension == "force"}
    return bool(loads) and printed - loads == {"t2_nm"} and {*grid.axes, *grid.layout.row_roles} == {"size"}

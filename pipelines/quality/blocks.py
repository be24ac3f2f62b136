"""Rules on whole rows and columns: copied, slipped, or contradicted by the table that they derive from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.normalise.text.keys import rank
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import AXES, NONE, Floats, Indexes, Lattice, Mask, take
from pipelines.quality.slips import Suggestion, rounded
from pipelines.quality.witnesses import FINEST_NEIGHBOUR, MAD_TO_SD, Panel, row_median
from pipelines.wording import Sentence, say

# Fewer wrong cells than this in a line may be separate typos, and are judged one by one.
BLOCK_CELLS = 4
# Equal values that no two sizes share by chance.
COPIED_VALUES = 5
# A row is off when its median cell is: by more than the steps that sound tables take, and by this many spreads.
OFF_LEVEL, OFF_SPREADS = 0.10, 5.0
# A row that repeats another exactly needs only this share of that evidence.
TWIN_SHARE = 0.5
# A table is computed from another when half its cells agree with it this closely, and then all should.
DERIVED_SPREAD, DERIVED_TOLERANCE = 0.004, 0.008
# Typos touch a percent or two of a table. Past this share, the table itself is damaged.
GARBLED_SHARE = 0.15


def lines_of(lattice: Lattice, chosen: Mask, along: str = "line") -> Iterator[Indexes]:
    """The chosen facts, grouped by the table row (or `col`) that they stand in."""
    rows = lattice.facts[chosen]
    return (group.to_numpy() for group in rows.groupby(["table_id", along]).groups.values())


def estimates(facts: Indexes, values: Floats) -> dict[int, Suggestion]:
    return {int(fact): Suggestion(rounded(values[fact])) for fact in facts if 0 < values[fact] < np.inf}


class Derived:
    """Torques that a maker computed from a power table elsewhere in the catalogue."""

    def __init__(self, panel: Panel) -> None:
        lattice = panel.lattice
        self.power = lattice.sister("p1_kw")
        self.expected: Floats = np.full(lattice.count, np.nan)
        tables = pd.factorize(lattice.facts["table_id"])[0].astype(float)
        for witness in panel.witnesses:
            if witness.partner.kind in ("t1_nm:p1_kw", "t2_nm:p1_kw"):
                at = witness.facts
                exact = (witness.gap_spread <= DERIVED_SPREAD) & (take(tables, self.power[at]) != tables[at])
                log = take(lattice.log, self.power[at]) + witness.partner.offset[at] + witness.usual_gap
                self.expected[at[exact]] = np.exp(log[exact])
        checked = ~np.isnan(self.expected)
        self.facts: Mask = np.isin(lattice.sheet, lattice.sheet[checked])
        self.contradicted: Mask = (
            np.abs(lattice.value - self.expected) > DERIVED_TOLERANCE * self.expected + lattice.step
        )
        self.unrated: Mask = self.facts & (self.power == NONE)
        # Cells that must not be heard against the power table: those of garbled rows and garbled tables.
        wrong = pd.Series(self.contradicted | self.unrated)
        in_row = wrong.groupby([tables, lattice.facts["line"].to_numpy(int)]).transform("sum")
        garbled = (in_row >= BLOCK_CELLS) | (wrong.groupby(tables).transform("mean") > GARBLED_SHARE)
        self.unheard: Mask = (wrong & garbled).to_numpy() | self.unrated


@rule
def contradicted_row(panel: Panel, derived: Derived, trusted: Mask) -> Iterator[Fault]:
    """A torque table computed from a power table (T1 = 9550·P1/n1) has a row that the power table contradicts,
    or does not rate. Only the cells that it confirms stay ok."""
    lattice = panel.lattice
    contradicted = derived.contradicted & np.append(trusted, True)[derived.power]
    for row in lines_of(lattice, (contradicted | derived.unrated) & trusted):
        wrong, unrated = int(contradicted[row].sum()), int(derived.unrated[row].sum())
        if wrong < BLOCK_CELLS and not unrated:
            continue
        evidence = Sentence("", "")
        if wrong:
            worst = np.nanmax(np.abs(lattice.value[row] / derived.expected[row] - 1))
            evidence += say("finding.contradicted_row", cells=wrong, percent=f"{100 * worst:.0f}")
        if unrated:
            evidence += say("finding.unrated_cells", cells=unrated)
        evidence += copy_evidence(lattice, row)
        suggestions = {int(at): Suggestion(float(round(derived.expected[at]))) for at in row[contradicted[row]]}
        yield Fault("contradicted_row", row.tolist(), evidence, None, suggestions, "conversion")


@rule
def copied_size(lattice: Lattice, trusted: Mask) -> Iterator[Fault]:
    """A row or column repeats the next size's ratings. The one further from the sizes around them is the copy."""
    following = lattice.neighbours["size"][1]
    grows = np.isin(lattice.quantity, ("p1_kw", "p2_kw", "t1_nm", "t2_nm", "t2_peak_nm", "thermal_kw"))
    # A gearmotor's torque is its motor's, whichever size of gears passes it on.
    grows &= (lattice.sister("service_factor") == NONE) & (lattice.sister("motor_kw") == NONE)
    equal = trusted & grows & (lattice.value == take(lattice.value, following))
    sizes = np.log([max(rank(size), 1.0) for size in lattice.facts["size"]])
    for facts in map(np.asarray, lattice.places.groupby(["family", "size"]).indices.values()):
        lower = facts[equal[facts]]
        if len(set(lattice.value[lower])) < COPIED_VALUES or not _mostly_in_one_line(
            lattice, lower, facts[grows[facts]]
        ):
            continue
        upper = following[lower]
        outside = [lattice.neighbours["size"][-1][lower], lattice.neighbours["size"][1][upper]]
        spare = [lattice.neighbours["size"][2][upper], lattice.neighbours["size"][-2][lower]]
        a, b = (np.where(near == NONE, far, near) for near, far in zip(outside, spare, strict=True))
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (take(lattice.log, b) - take(lattice.log, a)) / (take(sizes, b) - take(sizes, a))
        offs = (lattice.log[at] - take(lattice.log, a) - slope * (sizes[at] - take(sizes, a)) for at in (lower, upper))
        misses = [pd.Series(off).dropna().abs().median() for off in offs]
        copy, source = (lower, upper) if misses[0] > misses[1] else (upper, lower)
        if not max(misses) < OFF_LEVEL:  # with no sizes around them, the larger one is the one in doubt
            evidence = say("finding.copied_size", cells=len(copy), size=lattice.facts["size"].iloc[source[0]])
            between = np.full(lattice.count, np.nan)
            between[copy] = np.exp(take(lattice.log, a) + slope * (sizes[copy] - take(sizes, a)))
            yield Fault("copied_size", copy.tolist(), evidence, None, estimates(copy, between), "conversion")


def _mostly_in_one_line(lattice: Lattice, equal: Indexes, of_size: Indexes) -> bool:
    facts = lattice.facts
    for along in ("line", "col"):
        shared, printed = (facts.iloc[rows].groupby(["table_id", along]).size() for rows in (equal, of_size))
        if ((shared >= COPIED_VALUES) & (shared >= 0.8 * printed.reindex(shared.index))).any():
            return True
    return False


@rule
def slipped_row(panel: Panel, trusted: Mask) -> Iterator[Fault]:
    """A whole row stands above or below where the rows around it put it: it slipped, or repeats another."""
    lattice, trusted = panel.lattice, trusted.copy()
    rows = lattice.facts.groupby(["table_id", "line"]).ngroup().to_numpy()
    lines = pd.factorize(rows * lattice.count + lattice.sheet)[0]
    varies = lattice.places[list(AXES)].groupby(lines).transform("nunique") > 1
    across = np.where(varies.sum(axis=1) == 1, varies.to_numpy().argmax(axis=1), NONE)
    about = (
        pd.DataFrame({"sheet": lattice.sheet, "row": rows, "twin": _has_twin(lattice, lines)}).groupby(lines).first()
    )
    while True:
        miss = _misses_from_other_rows(panel, across, trusted)
        grouped = pd.Series(miss).groupby(lines)
        level = grouped.median()[grouped.count() > BLOCK_CELLS]
        # Measured over all the sheet's rows: one bad row would inflate any spread taken near it.
        usual = MAD_TO_SD * level.abs().groupby(about["sheet"]).transform("median") + FINEST_NEIGHBOUR
        bar = np.maximum(OFF_LEVEL, OFF_SPREADS * usual) * np.where(about["twin"][level.index], TWIN_SHARE, 1.0)
        off = (level.abs() / bar).loc[lambda excess: excess >= 1]
        if off.empty:
            return
        # The worst row of each series first: it makes the rows next to it look off as well.
        for worst in off.groupby(lattice.facts["series"].groupby(lines).first()).idxmax():
            in_row = rows == about["row"][worst]
            guilty = in_row & (np.isin(lines, off.index) | about["twin"].to_numpy()[lines] & about["twin"][worst])
            row = np.flatnonzero(guilty & trusted & (~(np.abs(miss) < OFF_LEVEL / 2) | about["twin"][worst]))
            trusted[guilty] = False
            evidence = say("finding.slipped_row", cells=len(row), percent=f"{100 * np.expm1(level[worst]):+.0f}")
            suggestions = estimates(row, np.exp(lattice.log - miss))
            evidence += copy_evidence(lattice, row)
            yield Fault("slipped_row", row.tolist(), evidence, None, suggestions, "conversion")


def _has_twin(lattice: Lattice, lines: Indexes) -> Mask:
    """Whether each fact's row prints the same values as another row of its table."""
    cells = pd.DataFrame({"line": lines, "sheet": lattice.sheet, "value": lattice.value})
    rows = cells.groupby("line").agg(sheet=("sheet", "first"), values=("value", tuple))
    telling = rows["values"].map(lambda values: len(set(values)) >= COPIED_VALUES)
    return np.asarray((rows.duplicated(keep=False) & telling).to_numpy()[lines])


def _misses_from_other_rows(panel: Panel, across: Indexes, trusted: Mask) -> Floats:
    """Each fact against the witnesses that use no cell of its own row."""
    lattice = panel.lattice
    log = np.where(trusted, lattice.log, np.nan)
    misses = [np.full(lattice.count, np.nan)]
    for witness in (witness for witness in panel.witnesses if not witness.partner.is_sister):
        miss = np.full(lattice.count, np.nan)
        for number, axis in enumerate(AXES):
            own = across[witness.facts] == number
            if axis != witness.partner.kind and own.any():
                (third,) = set(AXES) - {axis, witness.partner.kind}
                miss[witness.facts[own]] = (log[witness.facts] - witness.testify(log, only_along=third)[0])[own]
        misses.append(miss)
    return row_median(np.column_stack(misses))


def copy_evidence(lattice: Lattice, row: Indexes) -> Sentence:
    """Names the line of the same table that these cells repeat, if there is one."""
    facts = lattice.facts
    own = facts.iloc[row]
    table = facts[(facts["table_id"] == own["table_id"].iloc[0]) & (facts["line"] != own["line"].iloc[0])]
    twins = table.merge(own[["col", "quantity", "value"]])["line"].value_counts()
    if len(twins) and twins.iloc[0] >= max(BLOCK_CELLS, len(row) / 2):
        return say("finding.repeats_line", cells=int(twins.iloc[0]), line=int(twins.index[0]))
    return Sentence("", "")


@rule
def faulty_line(lattice: Lattice, singles: list[Fault]) -> Iterator[Fault]:
    """Wrong cells that follow one another along a row or down a column are one fault, and are reported once."""
    faults = {fault.facts[0]: fault for fault in singles}
    for along, other in (("line", "col"), ("col", "line")):
        order = lattice.facts.groupby(["table_id", along, "quantity"])[other].rank(method="dense").to_numpy()
        for line in lines_of(lattice, np.isin(np.arange(lattice.count), list(faults)), along):
            line = line[np.argsort(order[line], kind="stable")]
            for run in np.split(line, np.flatnonzero(np.diff(order[line]) > 1) + 1):
                if len(set(order[run])) >= BLOCK_CELLS:
                    evidence = say(f"finding.faulty_{along}", cells=len(run))
                    if along == "line":
                        evidence += copy_evidence(lattice, run)
                    block = Fault("faulty_line", run.tolist(), evidence, likely_source="conversion")
                    block.suggestions = {k: v for fact in run for k, v in faults.pop(fact).suggestions.items()}
                    yield block
    yield from faults.values()

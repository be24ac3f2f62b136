"""Spreads a data sheet's merged values over its ratios again, where a converter left each in the first column."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context, Line
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed, with_body

# These follow the bearings and the housing, so that makers print one for all ratios. A torque or a power never does.
_OF_THE_SIZE = {"radial_load_n", "axial_load_n", "tilting_moment_nm", "life_h", "n1_max_rpm", "backlash_arcmin"}
_OF_THE_STAGES = {"efficiency", "stiffness_nm_per_arcmin"}
# One such row may have lost its other cells.
FEWEST_ROWS, FEWEST_COLUMNS = 3, 3


def lost_spans(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    panel = candidate.panel
    columns = [column for column in candidate.columns if column.role == "plain" and column.keys]
    if (
        not panel.may_slip
        or len(columns) < FEWEST_COLUMNS
        or any(column.keys.keys() != {"ratio"} for column in columns)
    ):
        return
    is_one_stage = any("stages" in title.cases for title in panel.titles)
    shared = _OF_THE_SIZE | _OF_THE_STAGES if is_one_stage else _OF_THE_SIZE

    def is_merged(line: Line) -> bool:
        values = [token.col for token in line.tokens if token not in line.labels]
        return values == [columns[0].col] and bool(shared.intersection(line.heading.quantities))

    merged = [at for at, line in enumerate(candidate.lines) if is_merged(line)]
    if len(merged) < FEWEST_ROWS:
        return
    rows, ledger = list(panel.body), Ledger()
    for at in merged:
        rows[at] = (*rows[at][:-1], replace(rows[at][-1], across=columns[-1].col - columns[0].col + 1))
        ledger.note(rows[at][-1].cell, "span_restored", printed=rows[at][-1].cell.text)
    yield proposed(with_body(panel, rows), ledger, context, out_of_step=len(merged))

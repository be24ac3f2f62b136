"""A module for each kind of damage. A repair only proposes: the judge chooses."""

from collections.abc import Callable, Iterable

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.repair.copied_column import copied_column
from pipelines.normalise.repair.dropped_columns import dropped_columns
from pipelines.normalise.repair.facing_page import facing_page
from pipelines.normalise.repair.fused_rows import fused_rows
from pipelines.normalise.repair.lost_headings import lost_headings
from pipelines.normalise.repair.lost_spans import lost_spans
from pipelines.normalise.repair.shifted_headings import shifted_headings
from pipelines.normalise.repair.slipped_grid_rows import slipped_grid_rows
from pipelines.normalise.repair.slipped_labels import slipped_labels
from pipelines.normalise.repair.slipped_list_rows import slipped_list_rows
from pipelines.normalise.repair.slipped_weights import slipped_weights
from pipelines.normalise.repair.stray_keys import stray_keys
from pipelines.normalise.repair.unnamed_columns import unnamed_columns
from pipelines.normalise.repair.wide_headings import wide_headings

Repair = Callable[[Candidate, Context], Iterable[Candidate]]

# Each gets the winner so far. Columns are put right before rows, and rows before what needs the physics.
REPAIRS: list[Repair] = [
    dropped_columns,
    fused_rows,
    shifted_headings,
    wide_headings,
    slipped_grid_rows,
    slipped_list_rows,
    slipped_weights,
    slipped_labels,
    lost_spans,
    stray_keys,
    copied_column,
    lost_headings,
    facing_page,
    unnamed_columns,
]

"""Runs the rules over an edition's facts. Each rule hears only the cells that earlier ones left in trust."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pipelines.normalise.accounting import Record
from pipelines.quality.blocks import Derived, contradicted_row, copied_size, faulty_line, slipped_row
from pipelines.quality.cells import explain, unsure_scan
from pipelines.quality.dimensions.rules import check_dimensions
from pipelines.quality.factors import factor_order
from pipelines.quality.fault import Fault
from pipelines.quality.findings import records
from pipelines.quality.headings import heading_sequence, output_speed, unrated_size, with_heading
from pipelines.quality.lattice import Lattice
from pipelines.quality.other_headings import band_gap, range_sequence
from pipelines.quality.outliers import convict
from pipelines.quality.relations import broken_relations, impossible_row
from pipelines.quality.units import unit_label
from pipelines.quality.witnesses import Panel
from schemas.quantities import QUANTITIES, RATINGS


def detect(facts: pd.DataFrame, previous: pd.DataFrame | None = None) -> list[Fault]:
    """`facts` holds the ratings first, then dimensions and factors. `previous` is the edition before, as printed."""
    ratings = facts[facts["quantity"].isin(RATINGS)]
    return [*_in_ratings(ratings), *check_dimensions(_of(facts, "dimensions")), *factor_order(_of(facts, "factors"))]


def detect_in_headings(facts: pd.DataFrame, cells: pd.DataFrame, tables: pd.DataFrame) -> list[Record]:
    """Findings on the headings of factor tables and range charts."""
    chosen = tables[tables["kind"].isin(["factors", "range"])]
    texts = records(cells[cells["table_id"].isin(chosen["table_id"])])
    charts = {table["table_id"]: table["series"] for table in records(chosen) if table["kind"] == "range"}
    return [*band_gap(_of(facts, "factors"), texts), *range_sequence(charts, texts)]


def _of(facts: pd.DataFrame, view: str) -> dict[int, Record]:
    chosen = facts[facts["quantity"].isin([name for name, quantity in QUANTITIES.items() if quantity.view == view])]
    return dict(zip(chosen.index, records(chosen), strict=True))


def _in_ratings(facts: pd.DataFrame) -> list[Fault]:
    """Faults of values come before faults of headings, as a fact's finding is the first that covers it."""
    if facts.empty:
        return []
    # Values are judged in their likely units, and under their likely headings, so that one wrong label does not
    # accuse a column twice over.
    units = list(unit_label(facts))
    mended = facts.copy()
    for fault in units:
        mended.loc[fault.facts, "value"] = [fault.suggestions[fact].value for fact in fault.facts]
    headings = list(heading_sequence(facts))
    trusted = np.ones(len(facts), bool)
    for fault in headings:
        if fault.heading and fault.heading.suggested:
            with_heading(mended, fault.heading, fault.heading.suggested)
        else:
            trusted[fault.facts] = False
    headings += [*unrated_size(mended), *output_speed(mended)]

    def found(faults: Iterable[Fault]) -> list[Fault]:
        listed = list(faults)
        trusted[[fact for fault in listed for fact in fault.facts]] = False
        return listed

    lattice = Lattice(mended)
    panel = Panel(lattice, trusted)
    derived = Derived(panel)
    blocks = found(copied_size(lattice, trusted & ~derived.facts))
    blocks += found(slipped_row(panel, trusted & ~derived.facts))
    heard = trusted & ~derived.unheard
    if blocks or derived.unheard.any():  # their cells would widen every spread
        panel = Panel(lattice, heard)
    convicted, verdicts = convict(panel, heard)
    singles = found(explain(panel, verdicts, int(fact)) for fact in np.flatnonzero(convicted))
    blocks += found(contradicted_row(panel, derived, trusted))
    singles += found(broken_relations(panel, verdicts, derived, trusted))
    singles += found(unsure_scan(lattice, verdicts, trusted))
    singles += found(impossible_row(lattice, trusted))
    pairs = [fault for fault in singles if len(fault.facts) > 1]
    return [
        *units,
        *blocks,
        *faulty_line(lattice, [fault for fault in singles if len(fault.facts) == 1]),
        *pairs,
        *headings,
    ]

"""Runs the rules over an edition's facts. Each rule hears only the cells that earlier ones left in trust."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pipelines.normalise.accounting import Record
from pipelines.quality.blocks.copies import copies, is_harmless
from pipelines.quality.blocks.derived import Derived, contradicted_row
from pipelines.quality.blocks.forecast import Forecaster
from pipelines.quality.blocks.gathering import gathered
from pipelines.quality.blocks.phantoms import phantom_row
from pipelines.quality.blocks.shifts import misplaced_runs
from pipelines.quality.cells import explain, unsure_scan
from pipelines.quality.confidence import WORTH_ASKING
from pipelines.quality.dimensions.rules import check_dimensions
from pipelines.quality.factors import factor_order
from pipelines.quality.fault import Fault
from pipelines.quality.findings import records
from pipelines.quality.headings import heading_sequence, output_speed, unrated_size, with_heading
from pipelines.quality.lattice import Lattice
from pipelines.quality.other_headings import band_gap, range_sequence
from pipelines.quality.outliers import Verdicts, at_the_foot, convict
from pipelines.quality.plateaus import broken_plateau, spikes
from pipelines.quality.relations import broken_relations, contradicted_torques, impossible_efficiency, impossible_row
from pipelines.quality.reprints import Reprints, copied_series
from pipelines.quality.sources import with_source, with_sources
from pipelines.quality.units import unit_label
from pipelines.quality.witnesses import Panel
from schemas.quantities import QUANTITIES, RATINGS


def detect(facts: pd.DataFrame, previous: pd.DataFrame | None = None) -> list[Fault]:
    """`facts` holds the ratings first, then dimensions and factors. `previous` is the edition before, as printed."""
    ratings = facts[facts["quantity"].isin(RATINGS)]
    dimensions, factors = _of(facts, "dimensions"), _of(facts, "factors")
    return [
        *_in_ratings(ratings, previous),
        *with_sources(dimensions, check_dimensions(dimensions)),
        *with_sources(factors, factor_order(factors)),
    ]


def detect_in_headings(facts: pd.DataFrame, cells: pd.DataFrame, tables: pd.DataFrame) -> list[Record]:
    """Findings on the headings of factor tables and range charts."""
    chosen = tables[tables["kind"].isin(["factors", "range"])]
    texts = records(cells[cells["table_id"].isin(chosen["table_id"])])
    charts = {table["table_id"]: table["series"] for table in records(chosen) if table["kind"] == "range"}
    return [*band_gap(_of(facts, "factors"), texts), *range_sequence(charts, texts)]


def _of(facts: pd.DataFrame, view: str) -> dict[int, Record]:
    chosen = facts[facts["quantity"].isin([name for name, quantity in QUANTITIES.items() if quantity.view == view])]
    return dict(zip(chosen.index, records(chosen), strict=True))


def _in_ratings(facts: pd.DataFrame, previous: pd.DataFrame | None) -> list[Fault]:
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
    derived, forecaster = Derived(panel), Forecaster(panel, trusted)
    blocks = found(phantom_row(lattice, trusted & ~derived.facts))
    even = ~spikes(lattice)
    copied = list(copies(forecaster, trusted & even, trusted & even & ~derived.facts))
    blocks += found(fault for fault, _ in copied)
    blocks += found(misplaced_runs(forecaster, trusted & even & ~derived.facts & ~at_the_foot(lattice)))
    heard = trusted & ~derived.unheard
    panel.measure(heard, np.ones(len(heard), bool))  # the blocks' cells would widen every spread
    verdicts = Verdicts(panel, heard)
    convicted = (explain(verdicts, int(fact)) for fact in np.flatnonzero(convict(verdicts) & ~derived.contradicted))
    singles = found(fault for fault in convicted if fault.confidence >= WORTH_ASKING)
    lapsed = [fault for fault, holds in copied if not holds(verdicts.trusted)]
    for block in [block for block in blocks if block.rule != "phantom_row"]:
        block.suggestions = forecaster.estimates(verdicts.trusted, np.array(block.facts)) | block.suggestions
        # It was judged by cells that may since have been convicted.
        if is_harmless(lattice, block.suggestions) or block in lapsed:
            blocks.remove(block)
            trusted[block.facts] = True
    reprints = Reprints(verdicts, derived, previous)
    singles += found(reprints.changed(trusted))
    derived.allow_for(~trusted, np.exp(verdicts.estimate))
    blocks += found(contradicted_row(lattice, derived, trusted))
    singles += found(contradicted_torques(lattice, derived, trusted))
    singles += found(broken_relations(verdicts, trusted))
    singles += found(broken_plateau(verdicts, trusted))
    singles += found(impossible_efficiency(lattice, trusted))
    singles += found(unsure_scan(verdicts, trusted))
    singles += found(impossible_row(verdicts, trusted))
    for fault in (*blocks, *singles):
        reprints.suggest(fault)
    of_values = [with_source(lattice, fault) for fault in gathered(lattice, blocks, singles)]
    return [*units, *of_values, *headings, *copied_series(lattice)]

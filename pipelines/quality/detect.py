"""Runs the rules over an edition's facts. Each rule hears only the cells that earlier ones left in trust."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pipelines.quality.blocks import Derived, contradicted_row, copied_size, faulty_line, slipped_row
from pipelines.quality.cells import explain
from pipelines.quality.fault import Fault
from pipelines.quality.headings import heading_sequence, output_speed, unrated_size, with_heading
from pipelines.quality.lattice import Lattice
from pipelines.quality.outliers import convict
from pipelines.quality.relations import broken_relations
from pipelines.quality.witnesses import Panel


def detect(facts: pd.DataFrame) -> list[Fault]:
    """Faults of values come before faults of headings, as a fact's finding is the first that covers it."""
    if facts.empty:
        return []
    headings = list(heading_sequence(facts))
    # Values are judged under the likely headings, so that one wrong heading does not accuse a column.
    mended = facts.copy()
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
    pairs = [fault for fault in singles if len(fault.facts) > 1]
    return [
        *blocks,
        *faulty_line(lattice, [fault for fault in singles if len(fault.facts) == 1]),
        *pairs,
        *headings,
    ]

"""Says whose fault a finding likely is: the maker's, the conversion's, or gearcat's own reading of a scan."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath

import numpy as np

from pipelines.normalise.accounting import Record
from pipelines.quality.fault import Fault
from pipelines.quality.lattice import AXES, Lattice, take
from pipelines.quality.slips import Suggestion
from pipelines.wording import Sentence, figure, say
from schemas.quantities import printed_unit

# Recognition scores clean print above 0.95.
UNSURE = 0.9
# Some other program made these from the maker's pages.
_CONVERTED = (".txt", ".md", ".markdown", "")
_OF_CELLS = (
    "torque_law",
    "broken_plateau",
    "input_torque",
    "motor_power",
    "sister_value",
    "neighbours",
    "impossible_efficiency",
)


def with_source(lattice: Lattice, fault: Fault) -> Fault:
    """Also ends its evidence with the suggestion, where it is about one cell."""
    first = fault.facts[0]
    recognised = lattice.facts["confidence"].to_numpy(float)[fault.facts]
    is_converted = _is_converted(lattice.facts["file"].iloc[first], recognised[0])
    is_block = len(fault.facts) > 1 and fault.rule not in _OF_CELLS
    if (recognised < UNSURE).mean() > 0.5 or (not is_block and (recognised < UNSURE).any()):
        _blame_the_scan(fault, lattice.printed[fault.facts[int(np.argmin(recognised))]], recognised.min())
    elif is_block and is_converted:
        fault.likely_source = "conversion"
    if not is_block and (suggestion := fault.suggestions.get(first)):
        unit, scale = printed_unit(lattice.quantity[first], lattice.scale[first])
        shown = f"{figure(suggestion.value / scale)} {unit}".strip()
        fault.evidence += say(f"slip.{suggestion.slip or 'estimate'}", value=shown)
        if is_converted and (sign := _sign_of_conversion(lattice, first, suggestion)):
            fault.likely_source, fault.evidence = "conversion", fault.evidence + sign
    return fault


def with_sources(facts: Mapping[int, Record], faults: Iterable[Fault]) -> Iterator[Fault]:
    """The same for dimensions and factors, which stand in no lattice."""
    for fault in faults:
        fact = min((facts[at] for at in fault.facts), key=lambda own: own["confidence"] or 1)
        is_converted = _is_converted(fact["file"], fact["confidence"] or 0)
        if (fact["confidence"] or 1) < UNSURE:
            _blame_the_scan(fault, fact["printed"], fact["confidence"])
        elif is_converted and not fault.suggestions[fault.facts[0]].slip and _repeats_a_cell(facts, fact):
            fault.likely_source, fault.evidence = "conversion", fault.evidence + say("finding.repeats_cell")
        yield fault


def _is_converted(file: str, recognised: float) -> bool:
    return recognised > 0 or PurePath(file).suffix.lower() in _CONVERTED


def _blame_the_scan(fault: Fault, printed: str, recognised: float) -> None:
    doubt = say("finding.unsure_scan", printed=printed, sure=f"{recognised:.0%}")
    fault.rule, fault.likely_source, fault.evidence = "unsure_scan", "conversion", doubt + fault.evidence


def _repeats_a_cell(facts: Mapping[int, Record], fact: Record) -> bool:
    alike = (own for own in facts.values() if own["printed"] == fact["printed"] and own["table_id"] == fact["table_id"])
    return any(abs(own["line"] - fact["line"]) + abs(own["col"] - fact["col"]) == 1 for own in alike)


def _sign_of_conversion(lattice: Lattice, fact: int, suggestion: Suggestion) -> Sentence | None:
    beside = take(lattice.value, np.array([lattice.neighbours[axis][d][fact] for axis in AXES for d in (-1, 1)]))
    if lattice.printed[fact].startswith("$"):
        return say("finding.latex")
    if suggestion.lookalike:
        return say("finding.lookalike")
    return say("finding.repeats_cell") if suggestion.slip is None and lattice.value[fact] in beside else None

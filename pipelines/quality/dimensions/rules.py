"""Turns what the keys, the twins and the sizes say of a dimension into faults."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pipelines.quality.confidence import SUREST, from_odds
from pipelines.quality.dimensions.growth import Growth
from pipelines.quality.dimensions.keys import Shaft, fitting, misfits, shafts_by_table
from pipelines.quality.dimensions.lines import Entry, Facts, Line, lines_of
from pipelines.quality.dimensions.twins import Twins
from pipelines.quality.dimensions.weighing import Verdict, weigh
from pipelines.quality.fault import Fault, rule
from pipelines.quality.slips import Suggestion
from pipelines.wording import Sentence, figure, say

# Of two twins that differ, each is wrong about half the time, and that is worth a question.
ASK_FROM = math.log(0.4 / 0.6)
# Less than this is a rounded half millimetre, or harms nobody.
LEAST_DIFFERENCE = 0.03
# Or one more where a typing slip explains any: two such in a row of twenty happen by chance.
FEWEST_IN_A_ROW = 2


def check_dimensions(facts: Facts) -> list[Fault]:
    lines = lines_of(facts)
    twins, shafts = Twins(lines), shafts_by_table(facts, lines)
    faults = list(parallel_keys(shafts, lines, twins))
    for verdict in _convict(lines, twins, fitting(shafts)):
        faults.append(twin_types(verdict, verdict.twin.entry) if verdict.twin else growth_with_size(verdict))
    return list(dimension_row(facts, faults))


def _convict(lines: list[Line], twins: Twins, sound: set[Entry]) -> Iterator[Verdict]:
    """The most doubtful entry first. It is then no longer heard, which clears its neighbours or shows them up."""
    growth = Growth(lines)

    def doubted(line: Line, entry: Entry) -> Verdict | None:
        verdict = weigh(line, entry, growth, twins) if entry.is_trusted else None
        if not verdict or verdict.log_odds < ASK_FROM:
            return None
        return verdict if abs(entry.value / verdict.suggestion.value - 1) >= LEAST_DIFFERENCE else None

    odd = {line: (growth.out_of_step(line) | twins.contradicted(line)) - sound for line in lines}
    while lines:
        doubts = (doubted(line, entry) for line in lines for entry in line.entries.values() if entry in odd[line])
        ranked, lines = sorted(filter(None, doubts), key=lambda verdict: -verdict.log_odds), []
        for verdict in filter(None, (doubted(earlier.line, earlier.entry) for earlier in ranked)):
            verdict.entry.is_trusted = False
            lines.append(verdict.line)
            yield verdict


@rule
def parallel_keys(shafts: list[list[Shaft]], lines: list[Line], twins: Twins) -> Iterator[Fault]:
    """A shaft's diameter d fixes its key's width b and the height t over the key (DIN 6885-1). The one of the three
    that the other two contradict is blamed. Series on an older standard are held to it only loosely."""
    line_of = {entry: line for line in lines for entry in line.entries.values()}
    for misfit in misfits(shafts):
        entry, line = misfit.entry, line_of[misfit.entry]
        is_outvoted = any(twin.entry.value == misfit.due for twin in twins.of(line, entry))
        if entry.is_trusted and (is_outvoted or not twins.is_confirmed(line, entry)):
            entry.is_trusted = False
            d, b, t = (part.digits for part in misfit.shaft)
            evidence = say("finding.parallel_key", d=d, b=b, t=t, symbol=line.symbol, due=misfit.due)
            slip = entry.slips[misfit.due][0] if misfit.due in entry.slips else None
            yield _fault("parallel_keys", entry, evidence, Suggestion(misfit.due, slip), min(misfit.confidence, SUREST))


@rule
def growth_with_size(verdict: Verdict) -> Fault:
    """Dimensions and weights grow with size, in step with the rest of their row. A value lies much further from
    where its neighbours put it than its own line and table ever stray, and no twin confirms it."""
    around = verdict.forecast.around if verdict.forecast else []
    sizes = " … ".join(f"{entry.digits} ({entry.size})" for entry in around)
    evidence = say("finding.growth", symbol=verdict.line.symbol, printed=verdict.entry.digits, around=sizes)
    return _fault("growth_with_size", verdict.entry, evidence, verdict.suggestion, from_odds(verdict.log_odds))


@rule
def twin_types(verdict: Verdict, twin: Entry) -> Fault:
    """Two types or series print the same dimension at nearly every size, but not at this one. The other twins and
    the neighbouring sizes decide which is blamed."""
    about = {"symbol": verdict.line.symbol, "printed": verdict.entry.digits, "line": twin.fact["line"]}
    model = f"{twin.fact['type'] or twin.fact['series']} {twin.size}"
    evidence = say("finding.twin", model=model, due=twin.digits, **about)
    return _fault("twin_types", verdict.entry, evidence, verdict.suggestion, from_odds(verdict.log_odds))


@rule
def dimension_row(facts: Facts, faults: list[Fault]) -> Iterator[Fault]:
    """Several wrong dimensions of one model are one fault: its cells slipped, or are another model's."""
    models = defaultdict(list)
    for fault in faults:
        first = facts[fault.facts[0]]
        models[first["table_id"], first["series"], first["type"], first["size"]].append(fault)
    for own in models.values():
        are_slips = any(suggestion.slip for fault in own for suggestion in fault.suggestions.values())
        if len(own) < FEWEST_IN_A_ROW + are_slips:
            yield from own
            continue
        suggestions = {at: suggestion for fault in own for at, suggestion in fault.suggestions.items()}
        evidence = say("finding.dimension_row", symbols=", ".join(facts[fault.facts[0]]["symbol"] for fault in own))
        confidence = max(fault.confidence for fault in own)
        yield Fault(
            "dimension_row", list(suggestions), evidence, None, suggestions, "conversion", confidence=confidence
        )


def _fault(name: str, entry: Entry, evidence: Sentence, suggestion: Suggestion, confidence: float) -> Fault:
    if suggestion.slip or name == "growth_with_size":  # a twin or the standard names the value itself
        evidence += say(f"slip.{suggestion.slip or 'estimate'}", value=figure(suggestion.value / entry.scale))
    return Fault(name, entry.facts, evidence, None, dict.fromkeys(entry.facts, suggestion), confidence=confidence)

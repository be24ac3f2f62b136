"""Reports once what several wrong cells have in common."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pipelines.quality.blocks.copies import repeated_speed
from pipelines.quality.blocks.derived import copy_evidence
from pipelines.quality.cells import amount
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import Lattice, codes, shifted, take
from pipelines.wording import say
from schemas.quantities import QUANTITIES

# One wrong value was calculated from another if their errors differ by less than this share.
SAME_ERROR = 0.4
# Two that agree with each other, or a run that breaks no law of physics, may also be a weak point of the design.
BY_DESIGN = 0.8
# Three typos hardly ever stand side by side, or all repeat one speed, by chance.
FEWEST = 3


def gathered(lattice: Lattice, blocks: list[Fault], faults: list[Fault]) -> Iterator[Fault]:
    singles = {fault.facts[0]: fault for fault in faults if len(fault.facts) == 1}
    others = [fault for fault in faults if len(fault.facts) > 1]
    yield from _with_their_ends(lattice, _from_another_speed(lattice, blocks, singles), singles)
    yield from faulty_line(lattice, singles)
    yield from _at_one_point(lattice, _in_one_cell(lattice, list(singles.values())))
    yield from others


def _from_another_speed(lattice: Lattice, blocks: list[Fault], singles: dict[int, Fault]) -> list[Fault]:
    """The blocks, with any wrong cells that repeat one other speed's: those need not stand side by side."""
    blocks = list(blocks)
    for source in lattice.neighbours["speed"].values():
        is_repeat, speeds = lattice.value == take(lattice.value, source), lattice.place["speed"]
        pair = codes(lattice.table, speeds, take(speeds, source))
        known = {pair[own.facts[0]]: own for own in blocks if own.rule == "repeated_speed" and is_repeat[own.facts[0]]}
        for key in dict.fromkeys(pair[fact] for fact in singles if is_repeat[fact]):
            facts = [fact for fact in singles if is_repeat[fact] and pair[fact] == key]
            if key in known or len(set(lattice.value[facts])) >= FEWEST:
                parts = [*([known[key]] if key in known else []), *map(singles.pop, facts)]
                whole = _joined(Fault("repeated_speed", [], parts[0].evidence, confidence=0.0), parts)
                whole.evidence = repeated_speed(lattice, np.array(whole.facts), int(source[facts[0]])).evidence
                blocks = [*(own for own in blocks if own is not known.get(key)), whole]
    return blocks


def _with_their_ends(lattice: Lattice, blocks: list[Fault], singles: dict[int, Fault]) -> list[Fault]:
    """A shifted run takes in the wrong cells that carry on its line, and the runs of its other quantities."""
    kept: list[Fault] = []
    for block in blocks:
        if block.rule == "shifted_run":
            for near in lattice.neighbours.values():
                if np.isin(near[1][block.facts], block.facts).any():
                    ends = {int(at) for side in (-1, 1) for at in near[side][block.facts]}
                    _joined(block, [singles.pop(at) for at in sorted(ends) if at in singles])
            points = lattice.point[block.facts]
            alike = (
                own for own in kept if own.rule == block.rule and np.isin(points, lattice.point[own.facts]).sum() > 1
            )
            if earlier := next(alike, None):
                _joined(earlier, [block])
                continue
        kept.append(block)
    return kept


@rule
def faulty_line(lattice: Lattice, singles: dict[int, Fault]) -> Iterator[Fault]:
    """Wrong cells that follow one another along a row or down a column are one fault, and are reported once."""
    for along, fixed, moving in (("line", lattice.line, lattice.col), ("col", lattice.col, lattice.line)):
        beside = shifted(codes(lattice.table, fixed, lattice.sheet), moving, (-1, 1))
        for first in [fact for fact in singles if beside[-1][fact] not in singles]:
            run = [first]
            while beside[1][run[-1]] in singles:
                run.append(int(beside[1][run[-1]]))
            if len(set(moving[run])) >= FEWEST:
                evidence = say(f"finding.faulty_{along}", cells=len(run))
                if along == "line":
                    evidence += copy_evidence(lattice, np.array(run))
                parts = [singles.pop(at) for at in run]
                whole = _joined(Fault("faulty_line", [], evidence, confidence=0.0), parts)
                if all(part.rule == "sister_value" for part in parts):
                    whole.confidence = min(whole.confidence, BY_DESIGN)
                yield whole


def _in_one_cell(lattice: Lattice, faults: list[Fault]) -> list[Fault]:
    """A cell may hold for two ratios, or two series."""
    by_cell = defaultdict(list)
    for fault in sorted(faults, key=lambda fault: -fault.confidence):
        at = fault.facts[0]
        by_cell[lattice.table[at], lattice.line[at], lattice.col[at], lattice.quantity[at], lattice.value[at]].append(
            fault
        )
    for first, *others in by_cell.values():
        for suggestion in list(_joined(first, others).suggestions.values())[:1]:
            first.suggestions = dict.fromkeys(first.facts, suggestion)
    return [first for first, *_ in by_cell.values()]


def _at_one_point(lattice: Lattice, faults: list[Fault]) -> Iterator[Fault]:
    """A torque that was calculated from a wrong power is wrong by as much."""

    def error(fault: Fault) -> float:
        at = fault.facts[0]
        return float(np.log(lattice.value[at] / fault.suggestions[at].value)) if at in fault.suggestions else np.nan

    first_at: dict[object, Fault] = {}
    for fault in sorted(faults, key=lambda fault: fault.facts[0]):
        at = fault.facts[0]
        first = first_at.setdefault(lattice.point[at], fault)
        if first is fault or not abs(error(fault) - error(first)) <= SAME_ERROR * abs(error(first)):
            yield fault
        else:
            symbol = QUANTITIES[lattice.quantity[at]].symbol
            _joined(first, [fault]).evidence += say("finding.carried", symbol=symbol, printed=amount(lattice, at))
            if first.rule == fault.rule == "neighbours":
                first.confidence = min(first.confidence, BY_DESIGN)


def _joined(fault: Fault, others: list[Fault]) -> Fault:
    for other in others:
        fault.facts = fault.facts + other.facts
        fault.suggestions = fault.suggestions | other.suggestions
        fault.confidence = max(fault.confidence, other.confidence)
    return fault

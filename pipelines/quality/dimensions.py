"""Rules on dimension tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from statistics import median

from pipelines.normalise.accounting import Record
from pipelines.normalise.text.keys import rank
from pipelines.quality.fault import Fault, rule
from pipelines.quality.slips import Suggestion, is_one_slip, suggest
from pipelines.wording import Sentence, figure, say
from schemas.keyways import CLEARANCE_MM, OLDER_HEIGHT_MM, OLDER_WIDTH, diameter_under, parallel_key

Facts = Mapping[int, Record]
Line = list[int]  # one dimension's facts, in order of size

# Sound dimensions stray up to about 40% from the growth of their row: shafts and bolts come in steps.
OFF_GROWTH, OFF_SPREADS = math.log(1.45), 5.0
# A shaft follows today's key standard, and two types are twins, when this share of their sizes shows it.
MOST, FEWEST_SIZES = 0.8, 6
# Less than this is a rounded half millimetre, or a design change.
LEAST_TWIN_DIFFERENCE = 0.03


def check_dimensions(facts: Facts) -> list[Fault]:
    """Each rule hears only the cells that the earlier ones left in trust."""
    trusted = {at: fact for at, fact in facts.items() if fact["value"] is not None}
    faults = []
    for apply in (parallel_keys, growth_with_size, twin_types):
        for fault in list(apply(trusted)):
            if trusted.pop(fault.facts[0], None):
                faults.append(fault)
    return faults


def _fault(name: str, at: int, evidence: Sentence, suggestion: Suggestion, arithmetic: str | None = None) -> Fault:
    evidence += say(f"slip.{suggestion.slip or 'estimate'}", value=suggestion.value)
    return Fault(name, [at], evidence, arithmetic, {at: suggestion})


def _exactly(fact: Record, value: float) -> Suggestion:
    return Suggestion(float(value), is_one_slip(fact["printed"], value))


@rule
def parallel_keys(facts: Facts) -> Iterator[Fault]:
    """A shaft's diameter d fixes its key's width b and the height t over the key (DIN 6885-1). The one of the three
    that the other two contradict is blamed. Series on an older standard are held to it only loosely."""
    shafts: dict[object, dict[str, int]] = defaultdict(dict)
    for at, fact in facts.items():
        side, _, part = (fact["role"] or "").partition("_")
        if side in ("input", "output"):
            shafts[fact["table_id"], side, fact["line"], fact["ratio_min"], fact["ratio_max"]][part] = at
    tables = defaultdict(list)
    for parts in (parts for parts in shafts.values() if len(parts) == 3):
        tables[facts[parts["shaft"]]["table_id"]].append((parts["shaft"], parts["key_width"], parts["key_height"]))
    for triples in tables.values():
        values = [[facts[at]["value"] for at in triple] for triple in triples]
        current = sum(all(_agree(d, b, t, exact=True)) for d, b, t in values) >= MOST * len(values)
        for (d_at, b_at, t_at), (d, b, t) in zip(triples, values, strict=True):
            key, under = parallel_key(d), diameter_under(t)
            wide, high = _agree(d, b, t, exact=current)
            if not wide and not high and under and _agree(under, b, t, exact=False)[0]:
                at, due = d_at, under
            elif key and wide != high:
                at, due = (t_at, key[1]) if wide else (b_at, key[0])
            else:
                continue
            evidence = say("finding.parallel_key", d=d, b=b, t=t, symbol=facts[at]["symbol"], due=float(due))
            yield _fault("parallel_keys", at, evidence, _exactly(facts[at], due))


def _agree(d: float, b: float, t: float, exact: bool) -> tuple[bool, bool]:
    width, height = parallel_key(d) or (math.nan, math.nan)
    if exact:
        return b == width, abs(t - height) <= CLEARANCE_MM
    return abs(b - width) <= OLDER_WIDTH * width, abs(t - height) <= OLDER_HEIGHT_MM


def _lines(facts: Facts) -> list[Line]:
    """A line runs down one column or along one row of a table, over the first entry of each size."""
    lines: dict[object, dict[str, int]] = defaultdict(dict)
    across = _with_sizes_across(facts)
    for at, fact in facts.items():
        place = fact["line"] if fact["table_id"] in across else fact["col"]
        lines[fact["table_id"], place, fact["series"], fact["type"], fact["symbol"]].setdefault(fact["size"], at)
    return [sorted(line.values(), key=lambda at: rank(facts[at]["size"])) for line in lines.values()]


def _with_sizes_across(facts: Facts) -> set[str]:
    sizes: dict[tuple[str, int], set[str]] = defaultdict(set)
    for fact in facts.values():
        sizes[fact["table_id"], fact["line"]].add(fact["size"])
    return {table for (table, _), own in sizes.items() if len(own) > 3}


def _growth_misses(facts: Facts, line: Line, growth: Mapping[object, float]) -> dict[int, float]:
    """How far each value lies from its neighbours, each grown as the rest of its row grows; as a logarithm."""
    misses = {}
    for place, at in enumerate(line):
        fact = facts[at]
        guesses = [
            math.log(facts[other]["value"]) + growth[fact["table_id"], facts[other]["size"], fact["size"]]
            for other in line[max(0, place - 2) : place + 3]
            if other != at and facts[other]["value"] > 0
        ]
        if len(guesses) >= 2:
            misses[at] = math.log(fact["value"] or 1e-3) - median(guesses)
    return misses


def _row_growth(facts: Facts, lines: list[Line]) -> dict[object, float]:
    steps = defaultdict(list)
    for line in lines:
        for place, at in enumerate(line):
            for other in line[max(0, place - 2) : place + 3]:
                a, b = facts[other], facts[at]
                if a["value"] > 0 and b["value"] > 0:
                    steps[b["table_id"], a["size"], b["size"]].append(math.log(b["value"] / a["value"]))
    return defaultdict(float, {key: median(logs) for key, logs in steps.items()})


@rule
def growth_with_size(facts: Facts) -> Iterator[Fault]:
    """Dimensions and weights grow with size, in step with the rest of their row. A value that breaks the order of
    its neighbours, and lies far from where they put it, is wrong."""
    lines = _lines(facts)
    lengths = _row_growth(facts, lines)
    cubed = defaultdict(float, {key: 2.5 * step for key, step in lengths.items()})  # weight and oil fill a volume
    for line in (line for line in lines if len(line) >= 4 and facts[line[0]]["quantity"] != "other_dimension"):
        while misses := _growth_misses(facts, line, lengths if facts[line[0]]["quantity"] == "length_mm" else cubed):
            worst = max(misses, key=lambda at: abs(misses[at]))
            fact, place = facts[worst], line.index(worst)
            line.remove(worst)
            rest = _growth_misses(facts, line, lengths if fact["quantity"] == "length_mm" else cubed)
            rough = median(map(abs, rest.values())) if rest else math.inf
            below, above = line[:place][-1:], line[place:][:1]
            smaller = any(fact["value"] < facts[at]["value"] for at in below)
            larger = any(fact["value"] > facts[at]["value"] for at in above)
            # At either end no order can be broken outwards, so there it takes three times the distance.
            bar = max(OFF_GROWTH, OFF_SPREADS * rough) * (1 if smaller or larger else 3)
            if abs(misses[worst]) < bar or (below and above and not (smaller or larger)):
                break
            falls = sum(facts[a]["value"] > facts[b]["value"] for a, b in pairwise(line))
            if falls * FEWEST_SIZES > len(line):  # this dimension does not follow size
                break
            estimate = (fact["value"] or 1e-3) / math.exp(misses[worst])
            suggestion = suggest(fact["printed"], fact["value"] or 1e-3, 1.0, estimate, max(rough, 0.03), 0.1)
            around = " … ".join(f"{figure(facts[at]['value'])} ({facts[at]['size']})" for at in (*below, *above))
            evidence = say("finding.growth", symbol=fact["symbol"], printed=fact["printed"], around=around)
            yield _fault("growth_with_size", worst, evidence, suggestion)


@rule
def twin_types(facts: Facts) -> Iterator[Fault]:
    """Two types of a series that print the same dimension at nearly every size, but one slip apart at one size.
    The one further from its neighbours is blamed."""
    lines = _lines(facts)
    growth = _row_growth(facts, lines)
    alike = defaultdict(list)
    for line in (line for line in lines if len(line) >= FEWEST_SIZES):
        alike[facts[line[0]]["series"], facts[line[0]]["symbol"]].append(line)
    for twins in alike.values():
        for one, other in combinations(twins, 2):
            by_size = {facts[at]["size"]: at for at in other}
            pairs = [(at, by_size[facts[at]["size"]]) for at in one if facts[at]["size"] in by_size]
            differing = [pair for pair in pairs if facts[pair[0]]["value"] != facts[pair[1]]["value"]]
            if len(pairs) < FEWEST_SIZES or len(differing) > (1 - MOST) * len(pairs):
                continue
            misses = _growth_misses(facts, one, growth) | _growth_misses(facts, other, growth)
            for pair in differing:
                at, twin = sorted(pair, key=lambda at: (_backers(facts, twins, at), -abs(misses.get(at, 0))))
                fact, due = facts[at], facts[twin]["value"]
                suggestion = _exactly(fact, due)
                if suggestion.slip and abs(fact["value"] - due) >= LEAST_TWIN_DIFFERENCE * due > 0:
                    about = {"symbol": fact["symbol"], "printed": fact["printed"], "line": facts[twin]["line"]}
                    yield _fault("twin_types", at, say("finding.twin", due=due, **about), suggestion)


def _backers(facts: Facts, twins: list[Line], at: int) -> int:
    same = facts[at]["size"], facts[at]["value"]
    return sum((facts[other]["size"], facts[other]["value"]) == same for line in twins for other in line)

"""How well slips in dimensions and factors are found, and how true the confidences are.

Run `python -m benchmarks.dimensions [SEED…]` in the repository's root. The catalogues in raw/ are read once. Each trial
puts slips into their numbers, about as densely as the makers did, and runs the rules. A finding on the untouched tables
counts as false in every trial, unless its label says that it is real or unclear.
"""

import csv
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.seeding import KINDS, slip
from pipelines import stages
from pipelines.normalise.accounting import Record
from pipelines.quality.dimensions.lines import Facts
from pipelines.quality.dimensions.rules import check_dimensions
from pipelines.quality.factors import factor_order
from pipelines.quality.fault import Fault
from pipelines.quality.findings import records
from pipelines.wording import figure
from pipelines.workspace import Workspace
from schemas.quantities import DIMENSIONS

SEEDS = range(1, 21)
LABELS = Path(__file__).with_name("dimensions-model-labelled.csv")
CLOSE = 0.03
DISTANCES, CONFIDENCES = (CLOSE, 0.1, float("inf")), (0, 0.6, 0.9, 1.01)

Rules = Callable[[Facts], Iterable[Fault]]
# Each with its quantities, its rules, and the share of its cells that get a slip.
KINDS_OF_TABLE: dict[str, tuple[Sequence[str], Rules, float]] = {
    "Dimensions": (tuple(DIMENSIONS), check_dimensions, 0.003),
    "Factors": (("factor",), factor_order, 0.02),
}


def printed_facts(raw: Path) -> list[pd.DataFrame]:
    with tempfile.TemporaryDirectory() as root:
        shutil.copytree(raw, Path(root, "raw"))
        return [stages.normalise(edition)["printed_facts"] for edition in Workspace(Path(root)).editions()]


def place(fact: Record) -> tuple[str, ...]:
    return fact["catalogue"], str(fact["line"]), str(fact["col"])


def with_slips(
    facts: Facts, spared: Iterable[int], share: float, chance: random.Random
) -> tuple[Facts, dict[int, float]]:
    """The facts with slips in them, and the right value of each that has one."""
    changed, right = dict(facts), {}
    for at in (at for at in sorted(facts.keys() - spared) if facts[at]["value"] and chance.random() < share):
        fact = facts[at]
        texts = (slip(figure(fact["value"] / fact["scale"]), chance.choice(KINDS), chance) for _ in range(10))
        numbers = (float(text) * fact["scale"] for text in texts if text.strip("0."))
        if value := next((n for n in numbers if max(n / fact["value"], fact["value"] / n) >= 1 + CLOSE), None):
            changed[at], right[at] = fact | {"printed": figure(value / fact["scale"]), "value": value}, fact["value"]
    return changed, right


def outcomes(facts: Facts, rules: Rules, share: float, seeds: Sequence[int]) -> Iterator[tuple[str, dict[str, Any]]]:
    with LABELS.open(encoding="utf-8") as stream:
        labels = {place(row): row["label"] for row in csv.DictReader(stream)}
    before = {at: fault for fault in rules(facts) for at in fault.facts}
    label = {at: labels.get(place(facts[fault.facts[0]]), "unlabelled") for at, fault in before.items()}
    for at in (at for at, fault in before.items() if at == fault.facts[0]):
        yield "untouched", {"confidence": before[at].confidence, label[at]: 1}
    for seed in seeds:
        changed, right = with_slips(facts, before, share, random.Random(f"{seed} {len(facts)}"))
        faults = list(rules(changed))
        suggested = {at: suggestion.value for fault in faults for at, suggestion in fault.suggestions.items()}
        for at, value in right.items():
            distance = max(changed[at]["value"] / value, value / changed[at]["value"]) - 1
            is_near = abs(suggested.get(at, 0) / value - 1) <= CLOSE
            yield "slips", {"distance": distance, "found": at in suggested, "suggested within 3%": is_near}
        for fault in (fault for fault in faults if label.get(fault.facts[0]) not in ("real", "unclear")):
            yield "findings", {"confidence": fault.confidence, "real": not right.keys().isdisjoint(fault.facts)}


def main(seeds: Sequence[int]) -> None:
    editions = printed_facts(Path("raw"))
    for title, (quantities, rules, share) in KINDS_OF_TABLE.items():
        chosen = (dict(enumerate(records(facts[facts["quantity"].isin(quantities)]))) for facts in editions)
        rows = [row for facts in chosen for row in outcomes(facts, rules, share, seeds)]
        for part, edges in (("slips", DISTANCES), ("findings", CONFIDENCES), ("untouched", CONFIDENCES)):
            frame = pd.DataFrame([row for of, row in rows if of == part])
            bands = frame.groupby(pd.cut(frame.iloc[:, 0], edges, right=False), observed=False)
            table = bands.count().iloc[:, 1:] if part == "untouched" else bands.mean().assign(count=bands.size())
            print(f"{title}, {part}:", table.round(3).to_string(), "", sep="\n")


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or SEEDS)

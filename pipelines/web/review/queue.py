"""The findings of the current editions, each with the decisions that corrections.yml holds on it now.

The warehouse lags behind that file, so its own `state` is not asked.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pipelines.land.errata import BY_PRIORITY, FINDINGS
from pipelines.quality.corrections import Decision, load_decisions
from pipelines.quality.matching import Print, match_decisions, print_of
from pipelines.quality.review import Row, Target
from pipelines.web.bench import Bench
from pipelines.workspace import Edition
from schemas.errors import GearcatError
from schemas.fields import FACT_KEY, is_one_print
from schemas.warehouse import rows_of

TABS = ("open", "guesses", "decided")

_FINDINGS = f"FROM {FINDINGS} WHERE is_current AND (severity <> 'info' OR state <> 'open') ORDER BY {BY_PRIORITY}"
# A finding's first fact may stand under a guess's finding.
_FACTS = """
SELECT facts.* FROM store.facts JOIN store.current USING (catalogue, edition)
WHERE is_current AND (finding_id IS NOT NULL OR fact_id IN (SELECT fact_id FROM store.findings)) ORDER BY line, col"""


@dataclass(frozen=True, eq=False)
class Item:
    """A finding in the queue."""

    edition: Edition
    finding: Row
    target: Target
    decided: dict[Print, Decision]  # of its edition

    @property
    def id(self) -> str:
        return self.target.id

    @property
    def is_guess(self) -> bool:
        return bool(self.finding["kind"] == "guess")

    @cached_property
    def is_one_print(self) -> bool:
        return is_one_print(self.target.subjects)

    @property
    def is_stale(self) -> bool:
        """It reports a decision that names nothing any more."""
        return bool(self.finding["rule"] == "stale_decision")

    @cached_property
    def decisions(self) -> list[Decision]:
        """Those on its cells. A guess is also settled by a decision on each value that rests on it."""
        own = [self.decision_on(subject) for subject in self.target.subjects]
        if self.is_guess and not any(own) and all(each := list(map(self.decision_on, self.target.facts))):
            own = each
        return [decision for decision in own if decision]

    @cached_property
    def tab(self) -> str:
        is_decided = len(self.decisions) >= len(self.target.subjects) > 0
        return "decided" if is_decided else "guesses" if self.is_guess else "open"

    @property
    def seen(self) -> str:
        """Changes with what a page shows of its values, so that no other value is accepted than was shown."""
        shown = [(subject["printed"], subject["suggested"], subject.get("scale")) for subject in self.target.subjects]
        return hashlib.sha256(repr(shown).encode()).hexdigest()[:12]

    def decision_on(self, subject: Row) -> Decision | None:
        return self.decided.get(print_of(subject)) if self.decided and not self.is_stale else None

    def reported(self, decisions: Sequence[Decision]) -> list[Decision]:
        """The stale decisions that it is about."""
        names = (*FACT_KEY, "printed")
        return [own for own in decisions if all(getattr(own, name) == self.finding[name] for name in names)]


@dataclass(frozen=True)
class Findings:
    """Those of one edition, as they landed."""

    edition: Edition
    targets: list[Target]

    def decided(self, decisions: Sequence[Decision]) -> dict[Print, Decision]:
        return match_decisions(decisions, self._subjects, self.edition, ())[0]

    def items(self, decisions: Sequence[Decision]) -> list[Item]:
        decided = self.decided(decisions)
        items = (Item(self.edition, target.finding, target, decided) for target in self.targets if target.finding)
        return [item for item in items if _stands(item, decisions)]

    def as_it_stands(self, item: Item, decisions: Sequence[Decision]) -> Item:
        return replace(item, decided=self.decided(decisions))

    @cached_property
    def _subjects(self) -> list[Row]:
        every = (own for target in self.targets for own in (*target.subjects, *target.facts))
        return list({print_of(own): own for own in every if own.get("rule") != "stale_decision"}.values())


def _stands(item: Item, decisions: Sequence[Decision]) -> bool:
    """A finding that only a decision gave rise to goes with that decision."""
    if item.is_stale:
        return bool(item.reported(decisions))
    return item.finding["severity"] != "info" or bool(item.decisions)


class Queue:
    def __init__(self, bench: Bench) -> None:
        self.findings, places = bench.kept("findings to review", lambda: _landed(bench))
        self.errors: list[str] = []  # of the files of decisions that cannot be read
        items = [item for own in self.findings.values() for item in self._items(own)]
        self.items = {item.id: item for item in sorted(items, key=lambda item: places[item.id])}

    def listed(self, tab: str, catalogue: str) -> list[Item]:
        return [item for item in self.items.values() if item.tab == tab and catalogue in ("", item.edition.catalogue)]

    def lagging(self) -> list[str]:
        """The catalogues whose decisions the warehouse does not hold as they now are."""
        behind = (item for item in self.items.values() if (item.tab == "decided") == (item.finding["state"] == "open"))
        return sorted({item.edition.catalogue for item in behind})

    def afresh(self, item: Item) -> Item:
        return self.findings[item.edition.catalogue].as_it_stands(item, load_decisions(item.edition.corrections))

    def _items(self, findings: Findings) -> list[Item]:
        try:
            return findings.items(load_decisions(findings.edition.corrections))
        except GearcatError as error:
            self.errors.append(str(error))
            return []


def _landed(bench: Bench) -> tuple[dict[str, Findings], dict[str, int]]:
    """By catalogue; and each finding's place in the queue."""
    with bench.connect() as connection:
        findings, facts = rows_of(connection, _FINDINGS), rows_of(connection, _FACTS)
    covered: dict[str, dict[str, Row]] = defaultdict(dict)
    for fact in facts:
        covered[fact["finding_id"]][fact["fact_id"]] = covered[fact["fact_id"]][fact["fact_id"]] = fact
    landed: dict[str, Findings] = {}
    for finding in findings:
        edition = Edition(bench.workspace, finding["catalogue"], finding["edition"])
        own = covered.get(finding["fact_id"], {}) | covered[finding["finding_id"]]
        target = Target(finding["finding_id"], finding, list(own.values()))
        landed.setdefault(edition.catalogue, Findings(edition, [])).targets.append(target)
    return landed, {finding["finding_id"]: place for place, finding in enumerate(findings)}

"""Turns a reviewer's verdict on a finding or fact into decisions for corrections.yml."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipelines.quality.corrections import Decision
from pipelines.recipes.recipe import describe
from pipelines.wording import guess_rules
from schemas.errors import GearcatError
from schemas.fields import FACT_KEY, is_one_print
from schemas.warehouse import open_read_only, rows_of

Row = dict[str, Any]

_COVERED = "FROM store.facts WHERE ? IN (fact_id, finding_id) OR fact_id = ? ORDER BY line, col"


@dataclass(frozen=True)
class Target:
    """A finding with the facts that it covers, or a fact alone."""

    id: str
    finding: Row | None
    facts: Sequence[Row]

    @cached_property
    def subjects(self) -> Sequence[Row]:
        """What its decisions name."""
        if not self.finding:
            return self.facts
        subjects = self.facts if self.finding["fact_id"] else [self.finding]
        if is_one_print(subjects):  # a decided fact has no suggestion, but its finding keeps it
            return [subject | {"suggested": self.finding["suggested"]} for subject in subjects]
        return subjects

    def objection(self, action: str) -> str | None:
        rule = self.finding and self.finding["rule"]
        if rule == "stale_decision":
            return "reports a stale decision. Remove that decision from corrections.yml."
        if rule in guess_rules() and action != "dismiss":
            return (
                "is a guess of gearcat's, and has no value to correct. If it is right, use --dismiss. "
                "If it is wrong, say what is right in a recipe: `gearcat recipe FILE` drafts one."
            )
        if action == "set" and not is_one_print(self.subjects):
            return (
                f"covers {len(self.subjects)} cells, so one value cannot be set. Pass a fact_id from: "
                f"gearcat sql \"FROM facts WHERE finding_id = '{self.id}'\""
            )
        if action != "dismiss" and self.finding and not self.finding["cells"] and rule != "output_speed":
            return "covers no value that could be corrected, so it can only be dismissed."
        if action == "accept" and not any(subject["suggested"] for subject in self.subjects):
            return "has no suggestion to accept. Use --set or --dismiss."
        return None

    def decisions(self, action: str, value: float | None, reason: str) -> list[Decision]:
        """One for each cell. `value` is in the quantity's own unit."""
        if objection := self.objection(action):
            raise GearcatError(f"{self.id}: {objection}")
        subjects = (subject for subject in self.subjects if action != "accept" or subject["suggested"])
        try:
            return [_decision(subject, action, value, reason) for subject in subjects]
        except ValidationError as error:
            raise GearcatError(f"{self.id}: {describe(error)}.") from error


def decide(database: Path, target: str, action: str, value: float | None, reason: str) -> tuple[str, list[Decision]]:
    """The catalogue, and a decision for each cell that `target` (a finding_id or a fact_id) stands for."""
    with open_read_only(database) as connection:
        findings = rows_of(connection, "FROM findings WHERE finding_id = ?", target)
        first = findings[0]["fact_id"] if findings else None  # it may stand under a guess's finding
        facts = rows_of(connection, _COVERED, target, first)
    if not findings and not facts:
        raise GearcatError(f"{database}: has no finding or fact {target!r}. `gearcat review` lists the open findings.")
    found = Target(target, findings[0] if findings else None, facts)
    return (findings or facts)[0]["catalogue"], found.decisions(action, value, reason)


def _decision(subject: Row, action: str, value: float | None, reason: str) -> Decision:
    return Decision.model_validate(
        {name: subject[name] for name in (*FACT_KEY, "printed", "edition")}
        | {
            "rule": None if subject["quantity"] else subject["rule"],
            "action": action,
            "value": subject["suggested"] if action == "accept" else value,
            "reason": reason,
            "date": datetime.date.today(),
        }
    )

"""Turns a reviewer's verdict on a finding or fact into decisions for corrections.yml."""

import datetime
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipelines.quality.corrections import Decision
from pipelines.recipes.recipe import describe
from pipelines.wording import guess_rules
from schemas.errors import GearcatError
from schemas.fields import FACT_KEY, is_one_print
from schemas.warehouse import open_read_only, rows_of

_COVERED = "FROM store.facts WHERE ? IN (fact_id, finding_id) OR fact_id = ? ORDER BY line, col"


def decide(database: Path, target: str, action: str, value: float | None, reason: str) -> tuple[str, list[Decision]]:
    """The catalogue, and a decision for each cell that `target` (a finding_id or a fact_id) stands for."""
    with open_read_only(database) as connection:
        findings = rows_of(connection, "FROM findings WHERE finding_id = ?", target)
        first = findings[0]["fact_id"] if findings else None  # it may stand under a guess's finding
        facts = rows_of(connection, _COVERED, target, first)
    if not findings and not facts:
        raise GearcatError(f"{database}: has no finding or fact {target!r}. `gearcat review` lists the open findings.")
    if findings and findings[0]["rule"] == "stale_decision":
        raise GearcatError(f"{target}: reports a stale decision. Remove that decision from corrections.yml.")
    if findings and findings[0]["rule"] in guess_rules() and action != "dismiss":
        raise GearcatError(
            f"{target}: is a guess of gearcat's, and has no value to correct. If it is right, use --dismiss. "
            "If it is wrong, say what is right in a recipe: `gearcat recipe FILE` drafts one."
        )
    subjects = facts if not findings or findings[0]["fact_id"] else findings
    if is_one_print(subjects) and findings:  # a decided fact has no suggestion, but its finding keeps it
        subjects = [subject | {"suggested": findings[0]["suggested"]} for subject in subjects]
    if action == "set" and not is_one_print(subjects):
        raise GearcatError(
            f"{target}: covers {len(subjects)} cells, so one value cannot be set. Pass a fact_id from: "
            f"gearcat sql \"FROM facts WHERE finding_id = '{target}'\""
        )
    if action != "dismiss" and findings and not findings[0]["cells"] and findings[0]["rule"] != "output_speed":
        raise GearcatError(f"{target}: covers no value that could be corrected, so it can only be dismissed.")
    if action == "accept":
        subjects = [subject for subject in subjects if subject["suggested"]]
        if not subjects:
            raise GearcatError(f"{target}: has no suggestion to accept. Use --set or --dismiss.")
    try:
        return subjects[0]["catalogue"], [_decision(subject, action, value, reason) for subject in subjects]
    except ValidationError as error:
        raise GearcatError(f"{target}: {describe(error)}.") from error


def _decision(subject: dict[str, Any], action: str, value: float | None, reason: str) -> Decision:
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

"""`gearcat review`: lists the open findings, and records decisions on them."""

from pipelines.cli.console import print_table, showing_progress, tell
from pipelines.fingerprints import fingerprint
from pipelines.locks import alone_in
from pipelines.quality.corrections import record_decisions
from pipelines.quality.review import decide
from pipelines.startup import lasting_imports
from pipelines.summaries import STEPS
from pipelines.wording import guess_rules
from pipelines.workspace import CORRECTIONS, Workspace
from schemas.errors import GearcatError
from schemas.fields import RANKED_FINDINGS
from schemas.warehouse import WRITER_WAIT_SECONDS, open_read_only

_OPEN = f"""
SELECT finding_id, catalogue, series, size, ratio, n1_rpm, quantity, printed, suggested, cells,
       overstates, severity, confidence, rule
FROM {RANKED_FINDINGS} WHERE is_current AND state = 'open' AND severity <> 'info' AND NOT list_contains(?, rule)
ORDER BY priority DESC, overstates IS false, severity, catalogue, line, col"""
_GUESSES = """
SELECT finding_id, catalogue, file, page, line, cells, rule, evidence
FROM findings WHERE is_current AND state = 'open' AND list_contains(?, rule) ORDER BY catalogue, file, page, line"""


def list_findings(workspace: Workspace) -> None:
    with open_read_only(workspace.database) as connection:
        guesses = connection.execute(_GUESSES, [guess_rules()]).fetchall()
        result = connection.execute(_OPEN, [guess_rules()])
        names, rows = [column[0] for column in result.description], result.fetchall()
    if rows or not guesses:
        print_table(names, rows)
        tell(f'{len(rows)} open. Decide on one with: gearcat review ID --accept|--set VALUE|--dismiss --reason "…"')
    if guesses:
        print(end="\n" * bool(rows))
        print_table(["finding_id", "catalogue", "file", "page", "line", "cells", "rule", "guess"], guesses)
        tell(f'{len(guesses)} guessed. Confirm one with: gearcat review ID --dismiss --reason "…"')
        tell("Where a guess is wrong, `gearcat recipe FILE` drafts a recipe that puts it right.")


def record(workspace: Workspace, target: str, action: str, value: float | None, reason: str) -> str:
    """Writes the decisions, and returns their catalogue."""
    catalogue, decisions = decide(workspace.database, target, action, value, reason)
    path = workspace.raw / catalogue / CORRECTIONS
    if not path.parent.is_dir():
        raise GearcatError(f"{path.parent}: is gone, so no decision can be kept there. Restore the catalogue's files.")
    record_decisions(path, decisions)
    print(f"Recorded {len(decisions)} decision{'s' * (len(decisions) > 1)} in {path}")
    return catalogue


def apply(workspace: Workspace, catalogue: str) -> bool:
    """Lands the catalogue's decisions, and rewrites the report. False if an edition could not be landed.

    Dagster and Great Expectations take longer to import than all this takes. The report marks the suites' results as
    out of date, and the next ingest runs them.
    """
    with lasting_imports():
        from pipelines.report.build import write_report
        from pipelines.steps import perform

    with alone_in(workspace, tell), showing_progress():
        landed = workspace.landed(WRITER_WAIT_SECONDS)
        editions = (own for own in workspace.editions() if own.catalogue == catalogue and own.key in landed)
        due = (edition for edition in editions if landed[edition.key] != fingerprint(edition))
        failures = [summary.failure for edition in due for summary in perform(STEPS[-1:], edition).values()]
        write_report(workspace.database, workspace.report)
    for line in "\n".join(filter(None, failures)).splitlines():
        tell(f"error: {line}")
    return not any(failures)

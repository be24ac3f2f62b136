"""`gearcat review`: lists the open findings, and records decisions on them."""

from pipelines.cli.console import print_table, showing_progress, tell
from pipelines.fingerprints import fingerprint
from pipelines.land.errata import BY_PRIORITY, FINDINGS, as_printed
from pipelines.locks import alone_in
from pipelines.quality.corrections import record_decisions
from pipelines.quality.review import decide
from pipelines.quality.typed_values import in_base_unit
from pipelines.startup import lasting_imports
from pipelines.summaries import STEPS
from pipelines.wording import guess_rules
from pipelines.workspace import CORRECTIONS, Workspace
from schemas.quantities import printed_unit
from schemas.warehouse import WRITER_WAIT_SECONDS, open_read_only, rows_of

_OPEN = f"""
SELECT finding_id, catalogue, series, size, ratio, n1_rpm, quantity, printed, {as_printed("suggested")} AS suggested,
       scale AS unit, cells, overstates, severity, confidence, rule
FROM {FINDINGS} WHERE is_current AND state = 'open' AND kind NOT IN ('guess', 'repair') ORDER BY {BY_PRIORITY}"""
_GUESSES = """
SELECT finding_id, catalogue, file, page, line, cells, rule, evidence
FROM findings WHERE is_current AND state = 'open' AND list_contains(?, rule) ORDER BY catalogue, file, page, line"""


def list_findings(workspace: Workspace) -> None:
    with open_read_only(workspace.database) as connection:
        guesses = connection.execute(_GUESSES, [guess_rules()]).fetchall()
        rows = rows_of(connection, _OPEN)
        names = [column[0] for column in connection.description]
    for row in rows:
        row["unit"] = row["quantity"] and printed_unit(row["quantity"], row["unit"])[0]
    if rows or not guesses:
        print_table(names, [list(row.values()) for row in rows])
        tell(f'{len(rows)} open. Decide on one with: gearcat review ID --accept|--set VALUE|--dismiss --reason "…"')
    if guesses:
        print(end="\n" * bool(rows))
        print_table(["finding_id", "catalogue", "file", "page", "line", "cells", "rule", "guess"], guesses)
        tell(f'{len(guesses)} guessed. Confirm one with: gearcat review ID --dismiss --reason "…"')
        tell("Where a guess is wrong, `gearcat recipe FILE` drafts a recipe that puts it right.")


def record(
    workspace: Workspace, target: str, action: str, value: float | None, reason: str, unit: str | None = None
) -> str:
    """Writes the decisions, and returns their catalogue."""
    value, understood = (None, "") if value is None else in_base_unit(workspace.database, target, value, unit)
    catalogue, decisions = decide(workspace.database, target, action, value, reason)
    path = workspace.raw / catalogue / CORRECTIONS
    record_decisions(path, decisions)
    print(f"Recorded {len(decisions)} decision{'s' * (len(decisions) > 1)} in {path}{understood and f': {understood}'}")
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

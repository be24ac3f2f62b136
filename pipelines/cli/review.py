"""`gearcat review`: lists the open findings, and records decisions on them."""

from pipelines.cli.console import print_table, tell
from pipelines.quality.corrections import record_decisions
from pipelines.quality.review import decide
from pipelines.workspace import CORRECTIONS, Workspace
from schemas.errors import GearcatError
from schemas.warehouse import open_read_only

_OPEN = """
SELECT finding_id, catalogue, series, size, ratio, n1_rpm, quantity, printed, suggested, cells,
       overstates, severity, rule
FROM findings WHERE is_current AND state = 'open' AND severity <> 'info'
ORDER BY overstates IS false, severity, cells > 1, abs(ln(value / suggested)) DESC, catalogue, line, col"""


def list_findings(workspace: Workspace) -> None:
    with open_read_only(workspace.database) as connection:
        result = connection.execute(_OPEN)
        names, rows = [column[0] for column in result.description], result.fetchall()
    print_table(names, rows)
    tell(f'{len(rows)} open. Decide on one with: gearcat review ID --accept|--set VALUE|--dismiss --reason "…"')


def record(workspace: Workspace, target: str, action: str, value: float | None, reason: str) -> str:
    """Writes the decisions, and returns their catalogue."""
    catalogue, decisions = decide(workspace.database, target, action, value, reason)
    path = workspace.raw / catalogue / CORRECTIONS
    if not path.parent.is_dir():
        raise GearcatError(f"{path.parent}: is gone, so no decision can be kept there. Restore the catalogue's files.")
    record_decisions(path, decisions)
    print(f"Recorded {len(decisions)} decision{'s' * (len(decisions) > 1)} in {path}")
    return catalogue

"""`gearcat ingest`: brings the warehouse and the report up to date with raw/."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from pipelines.cli.console import for_shell, near, print_table, showing_progress, tell
from pipelines.cli.shortfalls import shortfalls
from pipelines.fingerprints import fingerprint
from pipelines.land.diff import successions
from pipelines.locks import alone_in
from pipelines.read.names import folded
from pipelines.report.freshness import is_fresh, load_checks
from pipelines.stamps import forget_stamps
from pipelines.startup import lasting_imports
from pipelines.summaries import STEPS, Summary
from pipelines.workspace import NAME_RULE, Edition, Workspace
from schemas.errors import GearcatError
from schemas.fields import NOT_RATINGS, SEVERITIES
from schemas.warehouse import WRITER_WAIT_SECONDS, open_read_only

if TYPE_CHECKING:
    from pipelines.defs.runs import History

_SUMMARY = f"""
SELECT catalogue, edition, "tables", facts, suspects, rejects, coalesce(unread, 0), coalesce(dimensions, 0),
       coalesce(factors, 0)
FROM editions
LEFT JOIN (SELECT catalogue, edition, count(*) AS unread FROM store.rejects WHERE cause NOT IN {tuple(NOT_RATINGS)}
           GROUP BY ALL) USING (catalogue, edition)
LEFT JOIN (SELECT catalogue, edition, count(variant) AS dimensions, count_if(quantity = 'factor') AS factors
           FROM store.facts GROUP BY ALL) USING (catalogue, edition)
JOIN (SELECT catalogue, edition, sort_key FROM store.editions) USING (catalogue, edition)
ORDER BY catalogue, sort_key"""


def copy_in(files: Sequence[Path], edition: Edition) -> bool:
    """Copies the files into raw/, if all are readable: half an edition would replace a whole one as current."""
    from pipelines.read.cache import Cache
    from pipelines.read.files import read_document

    names = [folded(path.name) for path in set(files)]
    twins = (path for path in files if names.count(folded(path.name)) > 1)
    errors = [f"{path}: two files of one edition cannot share a name." for path in twins]
    for path in files:
        try:
            with showing_progress("reading "):
                read_document(path, Cache(edition.workspace.readings))
        except GearcatError as error:
            errors.append(str(error))
    for message in errors:
        tell(f"error: {message}")
    if errors:
        tell(f"Nothing was copied to {edition.folder}.")
        return False
    for path in files:
        if aside := edition.add(path):
            tell(f"{path.name} replaces a file of that name, which is kept as {aside}.")
    return True


def update(workspace: Workspace, only: str | None = None) -> bool:
    """Ingests each new or changed edition (of one catalogue, or all), then the report. False if anything failed."""
    editions = [edition for edition in workspace.editions() if only in (None, edition.catalogue)]
    errors = [
        f"{edition.folder}: the name cannot be used. {NAME_RULE}" for edition in editions if not edition.is_well_named
    ]
    errors += [
        f"{path}: is in no edition's folder. Move it to raw/<catalogue>/<edition>/." for path in workspace.misplaced()
    ]
    errors = [] if only else errors
    for message in errors:
        tell(f"error: {message}")
    if not editions and not workspace.database.exists():
        raise GearcatError(
            f"{workspace.raw}: holds no catalogue. Add one with `gearcat ingest FILE --catalogue ID --edition LABEL`."
        )
    with alone_in(workspace, tell):
        landed = workspace.landed(WRITER_WAIT_SECONDS)
        _sync_pins(workspace)
        due = [e for e in editions if e.is_well_named and landed.get(e.key) != fingerprint(e)]
        if not due and (not landed or is_fresh(workspace.database, workspace.report)):
            tell("Everything is up to date." if not errors else "Nothing else has changed.")
            return not errors
        return _run(workspace, due) and not errors


def settle(workspace: Workspace, again: Sequence[Edition] = ()) -> bool:
    """After a pin or a removal: the warehouse's pins, the editions to check `again`, the partitions and the report."""
    with alone_in(workspace, tell):
        _sync_pins(workspace)
        return _run(workspace, again)


def rewrite_report(workspace: Workspace) -> Path:
    open_read_only(workspace.database).close()  # says so now if there is no warehouse
    with alone_in(workspace, tell):
        forget_stamps(workspace.report)
        _run(workspace, ())
    return workspace.report / "index.html"


def _run(workspace: Workspace, due: Sequence[Edition]) -> bool:
    """The workers start first. Dagster and Great Expectations take seconds to import, which is done meanwhile."""
    from pipelines import engine

    with ExitStack() as running:
        done = running.enter_context(engine.performing(STEPS, due))
        with showing_progress("starting"), lasting_imports():
            from pipelines.defs.runs import history_of
            from pipelines.quality.expectations import great_expectations

            history = running.enter_context(history_of(workspace))
            if due:
                great_expectations()
        landed = []
        with showing_progress():
            for number, (edition, summaries) in enumerate(done, 1):
                if number == len(due) and _needs_report(workspace):  # the workers are idle from here on
                    running.enter_context(history.writing_pages())
                landed.append(_record(history, edition, summaries, f"[{number}/{len(due)}]"))
        if _needs_report(workspace):
            tell("Validating the warehouse and writing the report")
            with showing_progress():
                history.check_and_report()
            for check in (check for check in load_checks(workspace.report) if not check["passed"]):
                tell(f"warning: {_failure(check)}")
    return all(landed)


def _needs_report(workspace: Workspace) -> bool:
    return workspace.database.exists() and not is_fresh(workspace.database, workspace.report)


def _record(history: "History", edition: Edition, summaries: Mapping[str, Summary], place: str) -> bool:
    history.record(edition, summaries)
    causes = [line for summary in summaries.values() for line in summary.failure.splitlines()]
    for cause in causes:
        tell(f"error: {cause}")
    seconds = sum(summary.seconds for summary in summaries.values())
    tell(f"{place} {edition.key}: {'not landed' if causes else f'landed in {seconds:.1f} s'}")
    return not causes


def _sync_pins(workspace: Workspace) -> None:
    if workspace.database.exists():
        with open_read_only(workspace.database) as connection:
            stored = dict(connection.execute("FROM store.pins").fetchall())
        if stored != workspace.pins():
            from pipelines.land.write import refresh

            refresh(workspace)


def _doubts(workspace: Workspace, connection: duckdb.DuckDBPyConnection) -> list[str]:
    rows = connection.execute("SELECT catalogue || '/' || edition, warnings FROM store.editions").fetchall()
    said = [f"warning: {line}" for _, warnings in rows for line in (warnings or "").splitlines()]
    in_raw = {edition.key for edition in workspace.editions()}
    for key in (key for key, _ in rows if key not in in_raw):
        said.append(f"warning: {key} is no longer in raw/. `gearcat remove` takes it out of the warehouse too.")
    for pin in (pin for pin in map("/".join, workspace.pins().items()) if pin not in dict(rows)):
        said.append(f"warning: {pin} is pinned but not in the warehouse, so the last edition is current.")
    for step in (step for step in successions(connection) if step["lost_much"]):
        said.append(
            "\nWARNING: {catalogue}/{edition} has lost much of {previous}: {tables} rating tables and {facts} facts, "
            "down from {previous_tables} and {previous_facts}.\nCheck that its files are whole. To keep using the "
            "earlier edition: gearcat pin {catalogue} {previous}".format(**step)
        )
    return said


def summarise(workspace: Workspace) -> None:
    program = Path(sys.argv[0])
    command = "gearcat" if shutil.which("gearcat") or program.stem != "gearcat" else for_shell(near(program))
    where = "" if workspace.root == Path() else f" --workspace {for_shell(str(workspace.root))}"
    with open_read_only(workspace.database) as connection:
        rows = connection.execute(_SUMMARY).fetchall()
        doubts = _doubts(workspace, connection) + shortfalls(workspace, connection, command, where)
    print_table(
        ["catalogue", "edition", "tables", "facts", "suspects", "rejects", "(unreadable)", "dimensions", "factors"],
        rows,
    )
    sys.stdout.flush()  # so that a log keeps the warnings under the table
    for catalogue, edition, _, facts, *_ in rows:
        if not facts:
            tell(f"warning: no rating landed from {catalogue}/{edition}. `gearcat tables FILE` shows how it was read.")
    for doubt in doubts:
        tell(doubt)
    print(
        f"\nNext:\n  {command} serve{where}\n  open {workspace.report / 'index.html'}\n"
        f'  {command} sql "FROM ratings LIMIT 10"{where}\n  {command} review{where}\n  {command} ui{where}'
    )


def require_sound(workspace: Workspace, at_least: str) -> None:
    """No integrity check has failed, and the current editions have no open finding of this severity or a graver one."""
    severities = SEVERITIES[: SEVERITIES.index(at_least) + 1]
    with open_read_only(workspace.database) as connection:
        query = "SELECT count(*) FROM findings WHERE is_current AND state = 'open' AND list_contains(?, severity)"
        ((count,),) = connection.execute(query, [severities]).fetchall()
    broken = (check for check in load_checks(workspace.report) if check["is_integrity"] and not check["passed"])
    said = [f"{workspace.database}: {_failure(check)}" for check in broken]
    if count:
        said.append(f"{count} open findings are of severity {at_least} or graver. `gearcat review` lists them.")
    if said:
        raise GearcatError("\n".join(said))


def _failure(check: Mapping[str, Any]) -> str:
    return f"the warehouse check {check['suite']} failed: {'; '.join(check['failures'])}"

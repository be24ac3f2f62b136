"""`gearcat diff`, `pin` and `remove`."""

from collections.abc import Sequence

from pipelines.cli.console import print_json, print_table, printable, tell
from pipelines.land.diff import COLUMNS, Row, compare, require_edition
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError
from schemas.warehouse import WRITER_WAIT_SECONDS, open_read_only

MOST_SHOWN = 40


def show_diff(workspace: Workspace, catalogue: str, old: str, new: str, as_json: bool) -> None:
    with open_read_only(workspace.database) as connection:
        diff = compare(connection, catalogue, old, new)
    if as_json:
        print_json(diff.listed())
        return
    counts = f"{len(diff.added)} ratings added, {len(diff.removed)} removed, {len(diff.changed)} changed"
    print(printable(f"{catalogue}, {old} to {new}: {counts}"))
    for title, models in (("Models withdrawn", diff.models_withdrawn), ("Models added", diff.models_added)):
        if models:
            print(printable(f"\n{title}: {', '.join(models)}"))
    _section("Ratings changed, reductions first", diff.revised)
    _section("New typos", diff.typos("new"))
    _section("Typos fixed", diff.typos("fixed"))
    for title, rows in (("Other ratings removed", diff.removed), ("Other ratings added", diff.added)):
        _section(title, diff.of_other_models(rows))


def _section(title: str, rows: Sequence[Row]) -> None:
    if not rows:
        return
    names = [name for name in COLUMNS if any(row[name] is not None for row in rows)]
    changes = (f"{row['new'] / row['old'] - 1:+.1%}" if row["old"] and row["new"] else "" for row in rows)
    print(f"\n{title}:")
    print_table(
        [*names, "change"], [[*map(row.get, names), c] for row, c in zip(rows[:MOST_SHOWN], changes, strict=False)]
    )
    if len(rows) > MOST_SHOWN:
        print(f"… and {len(rows) - MOST_SHOWN} more, which --format json lists")


def pin(workspace: Workspace, catalogue: str, edition: str | None) -> None:
    with open_read_only(workspace.database) as connection:
        require_edition(connection, catalogue, *filter(None, [edition]))
    workspace.set_pin(catalogue, edition)
    print(printable(f"{catalogue}: {f'{edition} is pinned as' if edition else 'the last edition is'} current"))


def remove(edition: Edition) -> bool:
    """False if the next edition, which was checked against this one, could not be checked again."""
    from pipelines.cli.ingest import settle
    from pipelines.locks import alone_in

    workspace = edition.workspace
    if not workspace.database.exists() and not edition.exists():
        raise GearcatError(f"{edition.folder}: does not exist.")
    with alone_in(workspace, tell):
        landed = workspace.landed(WRITER_WAIT_SECONDS)
        siblings = (own for own in workspace.editions() if own.catalogue == edition.catalogue and own.key in landed)
        following = [own for own in siblings if own.previous() == edition]
        _take_out(edition, edition.key in landed)
        return settle(workspace, following)


def _take_out(edition: Edition, landed: bool) -> None:
    """Its files are kept aside, or the next ingest would bring it back."""
    from pipelines.land.write import drop_edition

    workspace = edition.workspace
    if not landed and not edition.exists():
        with open_read_only(workspace.database) as connection:
            require_edition(connection, edition.catalogue, edition.name)
    if aside := edition.put_aside():
        tell(f"Its files are kept in {aside}.")
    if workspace.pins().get(edition.catalogue) == edition.name:
        workspace.set_pin(edition.catalogue, None)
    if landed:
        drop_edition(edition)
    print(printable(f"Removed {edition.key}"))

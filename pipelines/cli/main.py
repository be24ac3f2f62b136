"""The commands. Each imports what it needs when it runs, so that the quick ones stay quick."""

import gc
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.console import print_csv, print_json, print_table, tell
from pipelines.cli.models import replace, show
from pipelines.cli.options import TextFormat, WorkspaceOption, chosen_workspace
from pipelines.cli.select import select
from pipelines.startup import prepare_process
from pipelines.workspace import NAME_RULE, Edition, is_good_name
from schemas.errors import GearcatError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


class RowFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class FileFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PARQUET = "parquet"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


def _name(name: str | None) -> str | None:
    if name is not None and not is_good_name(name):
        raise typer.BadParameter(f"{name!r} cannot be used. {NAME_RULE}")
    return name


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gearcat {version('gearcat')}")
        raise typer.Exit


@app.callback()
def gearcat(
    context: typer.Context,
    workspace: WorkspaceOption = None,
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Turn gear-reducer catalogues into a checked DuckDB ratings warehouse."""
    context.obj = workspace


@app.command()
def ingest(
    context: typer.Context,
    files: Annotated[list[Path] | None, typer.Argument(help="Files of one edition, to copy into raw/ first.")] = None,
    catalogue: Annotated[str | None, typer.Option(metavar="ID", callback=_name, help="The files' catalogue.")] = None,
    edition: Annotated[str | None, typer.Option(metavar="LABEL", callback=_name, help="The files' edition.")] = None,
    fail_on: Annotated[
        Severity | None, typer.Option(help="Exit 1 if a finding this grave is open, or an integrity check fails.")
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Bring every new or changed edition in raw/ into the warehouse, and refresh the report."""
    from pipelines.cli.ingest import copy_in, require_sound, summarise, update

    place = chosen_workspace(context, workspace)
    succeeded = True
    if files and catalogue and edition:
        target = Edition(place, catalogue, edition)
        try:
            target.require_usable_name()
        except GearcatError as error:
            raise typer.BadParameter(str(error)) from error
        succeeded = copy_in(files, target)
        if not succeeded and not place.editions():
            raise typer.Exit(1)
    elif files or catalogue or edition:
        raise typer.BadParameter("FILE, --catalogue and --edition go together.")
    succeeded &= update(place)
    if place.database.exists():
        summarise(place)
        if fail_on:
            require_sound(place, fail_on)
    raise typer.Exit(0 if succeeded else 1)


# A query may begin with a `--` comment, which is then no option.
@app.command(context_settings={"ignore_unknown_options": True})
def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="SQL, the path of a .sql file, or - for standard input.")],
    form: Annotated[RowFormat, typer.Option("--format", help="How to print the rows.")] = RowFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Run read-only SQL on the warehouse."""
    import duckdb

    from schemas.warehouse import open_read_only

    if query == "-":
        from pipelines.read.decode import decode

        query = decode(sys.stdin.buffer.read(), "standard input")  # Windows would assume its code page
    elif query.endswith(".sql") and "\n" not in query and not query.lower().startswith(("select ", "from ")):
        from pipelines.read.decode import read_text

        query = read_text(Path(query))
    database = chosen_workspace(context, workspace).database
    with open_read_only(database) as connection:
        try:
            if not connection.extract_statements(query):
                raise typer.BadParameter("the query is empty.")
            result = connection.execute(query)
            names, rows = [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise GearcatError(f"{database}: {error}") from error
    if form is RowFormat.JSON:
        print_json([dict(zip(names, row, strict=True)) for row in rows])
    else:
        (print_csv if form is RowFormat.CSV else print_table)(names, rows)


FilesArgument = Annotated[list[Path], typer.Argument(help="Catalogue files.")]
CatalogueArgument = Annotated[str, typer.Argument(callback=_name, help="The catalogue's ID.")]


@app.command()
def tables(
    context: typer.Context,
    files: FilesArgument,
    form: Annotated[TextFormat, typer.Option("--format", help="How to print the tables.")] = TextFormat.TABLE,
    recipe: Annotated[Path | None, typer.Option(metavar="FILE", help="Read them with this recipe.")] = None,
    draw: Annotated[Path | None, typer.Option(metavar="DIR", help="Draw the grids found over their pages.")] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Show the tables in files and how each is understood, landing nothing."""
    from pipelines.cli.tables import describe_files

    found, succeeded = describe_files(files, chosen_workspace(context, workspace), recipe, draw)
    from pipelines.cli.description import OUTLINE, print_description  # by now, that takes no time

    if form is TextFormat.JSON:
        print_json([{name: value for name, value in table.items() if name != OUTLINE} for table in found])
    else:
        for table in found:
            print_description(table)
    raise typer.Exit(0 if succeeded else 1)


@app.command()
def recipe(context: typer.Context, files: FilesArgument, workspace: WorkspaceOption = None) -> None:
    """Print a draft recipe for a catalogue's files, with what their tables leave unsaid."""
    from pipelines.cli.description import OUTLINE
    from pipelines.cli.draft import draft_recipe
    from pipelines.cli.tables import describe_files

    found, succeeded = describe_files(files, chosen_workspace(context, workspace))
    if not succeeded:
        raise typer.Exit(1)
    print(draft_recipe([table[OUTLINE] for table in found]))


@app.command()
def diff(
    context: typer.Context,
    catalogue: CatalogueArgument,
    old: Annotated[str, typer.Argument(help="The earlier edition.")],
    new: Annotated[str, typer.Argument(help="The later edition.")],
    form: Annotated[TextFormat, typer.Option("--format", help="How to print the changes.")] = TextFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Show the models, ratings and typos that changed between two editions."""
    from pipelines.cli.editions import show_diff

    show_diff(chosen_workspace(context, workspace), catalogue, old, new, form is TextFormat.JSON)


@app.command()
def pin(
    context: typer.Context,
    catalogue: CatalogueArgument,
    edition: Annotated[str | None, typer.Argument(callback=_name, help="The edition to keep current.")] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Let the last edition be current again.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Keep one edition current, whatever arrives after it."""
    from pipelines.cli import editions
    from pipelines.cli.ingest import settle

    if (edition is None) != clear:
        raise typer.BadParameter("give either an EDITION or --clear.")
    place = chosen_workspace(context, workspace)
    editions.pin(place, catalogue, edition)
    settle(place)


@app.command()
def remove(
    context: typer.Context,
    catalogue: CatalogueArgument,
    edition: Annotated[str, typer.Argument(callback=_name, help="The edition to remove.")],
    workspace: WorkspaceOption = None,
) -> None:
    """Take an edition out of the warehouse, and move its files aside."""
    from pipelines.cli import editions

    raise typer.Exit(0 if editions.remove(Edition(chosen_workspace(context, workspace), catalogue, edition)) else 1)


@app.command()
def report(context: typer.Context, workspace: WorkspaceOption = None) -> None:
    """Validate the warehouse, write the data-quality report, and print its path."""
    from pipelines.cli.ingest import rewrite_report

    print(rewrite_report(chosen_workspace(context, workspace)).resolve())


@app.command()
def review(
    context: typer.Context,
    target: Annotated[str | None, typer.Argument(metavar="[ID]", help="A finding_id or a fact_id.")] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Take the suggested value.")] = False,
    value: Annotated[float | None, typer.Option("--set", help="Use this value, in the table's unit.")] = None,
    unit: Annotated[str | None, typer.Option(help="The unit of --set, where that is in doubt.")] = None,
    dismiss: Annotated[bool, typer.Option("--dismiss", help="The printed value is right.")] = False,
    reason: Annotated[str | None, typer.Option(help="Why; kept with the decision.")] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Decide on a finding and update the warehouse. With no ID, list the open findings."""
    from pipelines.cli.review import apply, list_findings, record

    place = chosen_workspace(context, workspace)
    actions = [name for name, given in (("accept", accept), ("set", value is not None), ("dismiss", dismiss)) if given]
    if target is None and not actions and reason is None:
        list_findings(place)
        return
    if target is None or len(actions) != 1 or not (reason or "").strip():
        raise typer.BadParameter("give an ID, one of --accept, --set VALUE and --dismiss, and a --reason.")
    if unit is not None and value is None:
        raise typer.BadParameter("--unit goes with --set.")
    catalogue = record(place, target, actions[0], value, reason or "", unit)
    raise typer.Exit(0 if apply(place, catalogue) else 1)


app.command()(select)
app.command()(show)
app.command()(replace)


@app.command()
def export(
    context: typer.Context,
    form: Annotated[FileFormat, typer.Option("--format", help="The files' format.")] = FileFormat.CSV,
    out: Annotated[Path | None, typer.Option(metavar="DIR", file_okay=False, help="Default: warehouse/export.")] = None,
    catalogue: Annotated[str | None, typer.Option(metavar="ID", help="Only this catalogue.")] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Write the current ratings and the errata list, and print the files' paths."""
    from pipelines.land.export import export_files

    database = chosen_workspace(context, workspace).database
    print(*export_files(database, out or database.with_name("export"), form, catalogue), sep="\n")


@app.command()
def ui(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
    workspace: WorkspaceOption = None,
) -> None:
    """Serve Dagster's web UI on loopback, showing this workspace's assets and runs."""
    from pipelines.cli.ui import serve

    serve(chosen_workspace(context, workspace), port)


@app.command()
def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1; 0 takes a free one.")] = 8000,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the pages in a browser.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Open the workbench: select, look up, review and add catalogues in the browser."""
    from pipelines.cli.serve import serve

    serve(chosen_workspace(context, workspace), port, not no_browser)


def run() -> None:
    prepare_process()
    try:
        app(prog_name="gearcat")
    except GearcatError as error:
        tell(f"error: {error}")
        sys.exit(1)
    except OSError as error:
        tell(f"error: {error.filename or 'gearcat'}: {error.strerror or error}.")
        sys.exit(1)
    except Exception as error:
        if not type(error).__module__.lstrip("_").startswith("duckdb"):
            raise
        tell(f"error: the warehouse could not be read ({error}). If it is damaged, move it away and ingest again.")
        sys.exit(1)
    finally:
        gc.freeze()  # or the interpreter's exit would search every object

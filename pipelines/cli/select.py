"""`gearcat select`: its options."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipelines.cli.console import print_json, tell
from pipelines.cli.options import (
    AllOption,
    GearTypeOption,
    MakerOption,
    SeriesOption,
    ShaftsOption,
    TextFormat,
    WorkspaceOption,
    chosen_workspace,
    option,
)
from schemas.errors import GearcatError

if TYPE_CHECKING:
    from selection.search import Filter


@contextmanager
def as_usage() -> Iterator[None]:
    """What goes wrong inside is a fault of the command line."""
    try:
        yield
    except GearcatError as error:
        raise typer.BadParameter(str(error)) from error


def select(
    context: typer.Context,
    n1: Annotated[str | None, option("RPM", "Input speed.")] = None,
    power_kw: Annotated[
        str | None, option("P", "The power that enters the input shaft, in kW or as 20hp.", "--power-kw", "--power")
    ] = None,
    torque_nm: Annotated[
        str | None, option("T", "The torque at the output shaft, in N·m or as 3.5kNm.", "--torque-nm", "--torque")
    ] = None,
    ratio: Annotated[str | None, option("I", "The wanted ratio.")] = None,
    n2: Annotated[str | None, option("RPM", "The wanted output speed.")] = None,
    duties: Annotated[
        Path | None, option("FILE", "A CSV or XLSX with a duty to a row. Options fill its blanks.")
    ] = None,
    cycle: Annotated[Path | None, option("FILE", "A load cycle, with time_s, n2 and torque_nm for each phase.")] = None,
    series: SeriesOption = None,
    catalogue: Annotated[str | None, option("ID", "Only this catalogue.")] = None,
    maker: MakerOption = None,
    gear_type: GearTypeOption = None,
    shafts: ShaftsOption = None,
    assembly: Annotated[str | None, option("FORM", "The assembly form in the code. Default: the first.")] = None,
    load: Annotated[str | None, option("CLASS", "uniform (default), moderate or heavy.")] = None,
    machine: Annotated[str | None, option("NAME", "The driven machine, in Chinese or English, for --load.")] = None,
    hours: Annotated[str | None, option("H", "Running hours a day. Default: 8.")] = None,
    starts: Annotated[str | None, option("N", "Starts an hour. Default: 10.")] = None,
    duty: Annotated[str | None, option("PERCENT", "Share of each hour under load. Default: 100.")] = None,
    ambient: Annotated[str | None, option("C", "Ambient temperature. Default: 20.")] = None,
    safety: Annotated[str | None, option("SA", "Safety factor. Default: the method's own, if any.")] = None,
    prime_mover: Annotated[
        str | None, option("KIND", "electric (default), hydraulic, multi-cylinder or single-cylinder.")
    ] = None,
    site: Annotated[str | None, option("SITE", "small-room (default), large-room or outdoor.")] = None,
    cooling: Annotated[str | None, option("KIND", "The best on hand: none (default), fan, coil or forced.")] = None,
    peak_torque_nm: Annotated[str | None, option("T", "Peak or acceleration torque at the output.")] = None,
    starting_torque_nm: Annotated[str | None, option("T", "Starting torque at the output.")] = None,
    emergency_torque_nm: Annotated[str | None, option("T", "Emergency-stop torque at the output.")] = None,
    mean_n1: Annotated[str | None, option("RPM", "The mean input speed, where --n1 is only the top one.")] = None,
    radial_load_n: Annotated[str | None, option("F", "Radial load on the output shaft, in N or as 11kN.")] = None,
    axial_load_n: Annotated[str | None, option("F", "Axial load on the output shaft.")] = None,
    roll_spacing_mm: Annotated[str | None, option("MM", "For a caster drive: the rolls' centre distance.")] = None,
    speed_tolerance: Annotated[str | None, option("PERCENT", "Allowed output speed error. Default: 6.")] = None,
    in_full: AllOption = False,
    sheet: Annotated[Path | None, option("FILE", "Also write a printable calculation sheet, as HTML.")] = None,
    out: Annotated[Path | None, option("FILE", "The workbook of --duties. Default: NAME-selected.xlsx.")] = None,
    form: Annotated[TextFormat, typer.Option("--format", help="How to print the result.")] = TextFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Find the smallest adequate reducer of every series, each by its maker's own method."""
    from selection.search import Filter
    from selection.typed import values_from

    with as_usage():
        given = values_from(context.params)
        only = Filter(**{field.name: context.params[field.name] for field in fields(Filter)})
    if duties and (cycle or sheet):
        raise typer.BadParameter("--cycle and --sheet are for one duty. --duties writes a workbook: see --out.")
    if out and (not duties or out.suffix.lower() != ".xlsx" or out.resolve() == duties.resolve()):
        raise typer.BadParameter("--out names the .xlsx workbook of --duties, and not the list itself.")
    root = chosen_workspace(context, workspace).root
    if duties:
        _select_many(duties, given, only, root, out, form)
    else:
        _select_one(cycle, given, only, root, sheet, form, in_full)


def _select_one(
    cycle: Path | None,
    given: dict[str, Any],
    only: "Filter",
    root: Path,
    sheet: Path | None,
    form: TextFormat,
    in_full: bool,
) -> None:
    from pipelines.cli.selected import print_selection
    from selection.search import Stock
    from selection.typed import duty_from

    from_cycle = []
    if cycle:
        from pipelines.duties.cycle import read_cycle
        from selection.cycle import check_beside_cycle

        with as_usage():
            check_beside_cycle(given)
        given, said = read_cycle(cycle, given)
        from_cycle.append(said)
    with as_usage():
        wanted = duty_from(given)
    result = Stock.load(root, only.catalogue, wanted).select(wanted, only)
    result = replace(result, assumptions=(*from_cycle, *result.assumptions))
    if form is TextFormat.JSON:
        print_json(asdict(result))
    else:
        print_selection(result, in_full)
    if sheet:
        from selection.sheet import write_sheet

        write_sheet(result, sheet)
        tell(f"Wrote {sheet}")


def _select_many(
    path: Path, given: dict[str, Any], only: "Filter", root: Path, out: Path | None, form: TextFormat
) -> None:
    from pipelines.cli.duties import print_outcomes, print_outcomes_json
    from pipelines.duties.outcomes import outcomes, read_duties, unused_columns
    from selection.search import Stock

    listing = read_duties(path)
    for warning in unused_columns(listing):
        tell(f"warning: {path}: {warning}")
    found = list(outcomes(listing, Stock.load(root), given, only))
    for one in (one for one in found if one.error):
        tell(f"error: {path}, row {one.entry.row}: {one.error}")
    if form is TextFormat.JSON:
        print_outcomes_json(found)
    else:
        print_outcomes(found, listing)
        out = out or path.with_name(f"{path.stem}-selected.xlsx")
    if out:
        from pipelines.duties.workbook import write_workbook

        write_workbook(out, found, listing)
        tell(f"Wrote {out}")
    raise typer.Exit(1 if any(one.error for one in found) else 0)

"""`gearcat select`: its options."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from pipelines.cli.console import print_json, tell
from pipelines.cli.options import TextFormat, WorkspaceOption, chosen_workspace
from schemas.errors import GearcatError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def select(
    context: typer.Context,
    n1: Annotated[float, _option("RPM", "Input speed.")],
    power_kw: Annotated[float | None, _option("P", "The power that enters the input shaft.")] = None,
    torque_nm: Annotated[float | None, _option("T", "The torque at the output shaft.")] = None,
    ratio: Annotated[float | None, _option("I", "The wanted ratio.")] = None,
    n2: Annotated[float | None, _option("RPM", "The wanted output speed.")] = None,
    series: Annotated[str | None, _option("NAME", "Only this series or type.")] = None,
    catalogue: Annotated[str | None, _option("ID", "Only this catalogue.")] = None,
    load: Annotated[str | None, _option("CLASS", "uniform (default), moderate or heavy.")] = None,
    machine: Annotated[str | None, _option("NAME", "The driven machine, in Chinese or English, for --load.")] = None,
    hours: Annotated[float | None, _option("H", "Running hours a day. Default: 8.")] = None,
    starts: Annotated[float | None, _option("N", "Starts an hour. Default: 10.")] = None,
    duty: Annotated[float | None, _option("PERCENT", "Share of each hour under load. Default: 100.")] = None,
    ambient: Annotated[float | None, _option("C", "Ambient temperature. Default: 20.")] = None,
    safety: Annotated[float | None, _option("SA", "Safety factor. Default: the method's own, if any.")] = None,
    prime_mover: Annotated[
        str | None, _option("KIND", "electric (default), hydraulic, multi-cylinder or single-cylinder.")
    ] = None,
    site: Annotated[str | None, _option("SITE", "small-room (default), large-room or outdoor.")] = None,
    cooling: Annotated[str | None, _option("KIND", "The best on hand: none (default), fan, coil or forced.")] = None,
    peak_torque_nm: Annotated[float | None, _option("T", "Peak or acceleration torque at the output.")] = None,
    starting_torque_nm: Annotated[float | None, _option("T", "Starting torque at the output.")] = None,
    radial_load_n: Annotated[float | None, _option("F", "Radial load on the output shaft.")] = None,
    axial_load_n: Annotated[float | None, _option("F", "Axial load on the output shaft.")] = None,
    roll_spacing_mm: Annotated[float | None, _option("MM", "For a caster drive: the rolls' centre distance.")] = None,
    speed_tolerance: Annotated[float | None, _option("PERCENT", "Allowed output speed error. Default: 6.")] = None,
    sheet: Annotated[Path | None, _option("FILE", "Also write a printable calculation sheet, as HTML.")] = None,
    form: Annotated[TextFormat, typer.Option("--format", help="How to print the result.")] = TextFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Find the smallest adequate reducer of every series, each by its maker's own method."""
    import selection
    from pipelines.cli.selected import print_selection

    stated = {name: value for name, value in context.params.items() if name in selection.Duty.__dataclass_fields__}
    if load not in (None, "uniform", "moderate", "heavy") and machine is None:
        stated |= {"load": None, "machine": load}
    try:
        wanted = selection.Duty(**stated)
    except GearcatError as error:
        raise typer.BadParameter(str(error)) from error
    root = chosen_workspace(context, workspace).root
    result = selection.select(wanted, series=series, catalogue=catalogue, workspace=root)
    if form is TextFormat.JSON:
        print_json(asdict(result))
    else:
        print_selection(result)
    if sheet:
        from selection.sheet import write_sheet

        write_sheet(result, sheet)
        tell(f"Wrote {sheet}")

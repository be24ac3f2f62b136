"""`gearcat show` and `gearcat replace`: the commands that start from a model's code."""

from dataclasses import asdict
from typing import Annotated

import typer

from pipelines.cli.console import print_json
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
from pipelines.cli.select import as_usage

ModelArgument = Annotated[list[str], typer.Argument(metavar="MODEL", help="A code, as a nameplate writes it.")]
CatalogueOption = Annotated[str | None, option("ID", "The model's catalogue, where several have it.")]
FormatOption = Annotated[TextFormat, typer.Option("--format", help="How to print the result.")]


def show(
    context: typer.Context,
    model: ModelArgument,
    catalogue: CatalogueOption = None,
    form: FormatOption = TextFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Show a model's ratings, dimensions, weight, oil and open findings, each with its source."""
    from pipelines.cli.models_shown import print_data_sheet
    from selection.datasheet import data_sheet

    sheet = data_sheet(" ".join(model), catalogue=catalogue, workspace=chosen_workspace(context, workspace).root)
    if form is TextFormat.JSON:
        print_json(asdict(sheet))
    else:
        print_data_sheet(sheet)


def replace(
    context: typer.Context,
    model: ModelArgument,
    n1: Annotated[float | None, option("RPM", "Input speed. Default: its rated speed nearest to 1500.")] = None,
    catalogue: CatalogueOption = None,
    series: SeriesOption = None,
    maker: MakerOption = None,
    gear_type: GearTypeOption = None,
    shafts: ShaftsOption = None,
    speed_tolerance: Annotated[float | None, option("PERCENT", "Allowed output speed error. Default: 6.")] = None,
    in_full: AllOption = False,
    form: FormatOption = TextFormat.TABLE,
    workspace: WorkspaceOption = None,
) -> None:
    """Find units of other series that are at least as strong as a model, at a like ratio."""
    from pipelines.cli.models_shown import print_replacement
    from selection.duty import check_value
    from selection.replacing import replacements
    from selection.search import Filter, Stock

    with as_usage():
        only = Filter(series=series, maker=maker, gear_type=gear_type, shafts=shafts)
        for name, value in (("n1", n1), ("speed_tolerance", speed_tolerance)):
            if value is not None:
                check_value(name, value)
    stock = Stock.load(chosen_workspace(context, workspace).root)
    result = replacements(stock, stock.find(" ".join(model), catalogue), only, n1=n1, speed_tolerance=speed_tolerance)
    if form is TextFormat.JSON:
        print_json(asdict(result))
    else:
        print_replacement(result, in_full)

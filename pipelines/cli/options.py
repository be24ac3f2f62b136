"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pipelines.workspace import Workspace

WorkspaceOption = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        metavar="DIR",
        file_okay=False,
        help="Folder with raw/, staged/ and warehouse/. Default: GEARCAT_WORKSPACE, else the current folder.",
    ),
]


class TextFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


def chosen_workspace(context: typer.Context, given: Path | None) -> Workspace:
    return Workspace.locate(given or context.obj)


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


SeriesOption = Annotated[str | None, option("NAME", "Only this series or type.")]
MakerOption = Annotated[str | None, option("NAME", "Only this maker.")]
GearTypeOption = Annotated[str | None, option("KIND", "Only with such gears: helical, bevel, planetary, worm…")]
ShaftsOption = Annotated[str | None, option("KIND", "Only with parallel, coaxial or right-angle shafts.")]
AllOption = Annotated[bool, typer.Option("--all", help="Show every working, and why each other series does not fit.")]

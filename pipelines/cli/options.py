"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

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

"""What Dagster's UI loads: the assets of the workspace in GEARCAT_WORKSPACE, else the current folder."""

from pipelines.defs.assets import build_definitions
from pipelines.workspace import Workspace

defs = build_definitions(Workspace.locate())

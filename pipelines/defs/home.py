"""The folder in which Dagster keeps a workspace's runs."""

from pathlib import Path

from pipelines.workspace import Workspace

_SETTINGS = "telemetry:\n  enabled: false\nnux:\n  enabled: false\n"


def dagster_home(workspace: Workspace) -> Path:
    home = (workspace.staged / ".dagster").resolve()
    home.mkdir(parents=True, exist_ok=True)
    if not (settings := home / "dagster.yaml").exists():
        settings.write_text(_SETTINGS, "utf-8")
    return home

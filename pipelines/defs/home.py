"""The folder in which Dagster keeps a workspace's runs."""

import json
from pathlib import Path

from pipelines.workspace import Workspace, write_whole

# One database for all events: by default each run creates its own, which takes longer than a small edition.
# The steps print nothing, and capturing that would start four processes a run.
_SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
event_log_storage:
  module: dagster._core.storage.event_log
  class: ConsolidatedSqliteEventLogStorage
  config:
    base_dir: {events}
"""


def dagster_home(workspace: Workspace) -> Path:
    home = (workspace.staged / ".dagster").resolve()
    home.mkdir(parents=True, exist_ok=True)
    settings, text = (
        home / "dagster.yaml",
        _SETTINGS.format(events=json.dumps(str(home / "history"), ensure_ascii=False)),
    )
    if not settings.exists() or settings.read_text("utf-8") != text:  # it differs once the workspace has moved
        write_whole(settings, text)
    return home

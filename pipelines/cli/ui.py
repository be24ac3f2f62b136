"""`gearcat ui`: Dagster's web UI on this workspace, with its sensor and its queue of runs."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from pipelines.cli.console import tell
from pipelines.cli.serve import HOST, listen
from pipelines.defs.runs import history_of
from pipelines.defs.servers import first_to_end, servers
from pipelines.workspace import Workspace
from schemas.errors import GearcatError


def serve(workspace: Workspace, port: int) -> None:
    listen(port).close()
    for stop in (signal.SIGINT, signal.SIGTERM):  # a background job begins by ignoring the first
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), _only_ui(workspace), history_of(workspace, by_command=False) as history:
        tell(f"Starting Dagster at http://{HOST}:{port} (Ctrl-C stops it)")
        with servers(workspace, history.home, HOST, port) as processes:
            raise GearcatError(f"{workspace.root}: {first_to_end(processes)} has stopped. Start `gearcat ui` again.")


@contextmanager
def _only_ui(workspace: Workspace) -> Iterator[None]:
    """Two daemons would each start every run."""
    workspace.staged.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(workspace.staged / ".ui.lock").acquire(timeout=0)
    except Timeout as error:
        raise GearcatError(f"{workspace.root}: another `gearcat ui` serves it. Use that, or stop it.") from error
    with held:
        yield

"""`gearcat ui`: hands the process over to Dagster's web server."""

import os
import signal
import socket
import sys
from typing import NoReturn

from pipelines.cli.console import tell
from pipelines.defs.home import dagster_home
from pipelines.workspace import Workspace
from schemas.errors import GearcatError

HOST = "127.0.0.1"


def serve(workspace: Workspace, port: int) -> NoReturn:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise GearcatError(f"{HOST}:{port} is taken or not allowed. Choose another port with --port.") from error
    home = dagster_home(workspace)
    environment = os.environ | {"DAGSTER_HOME": str(home), "GEARCAT_WORKSPACE": str(workspace.root.resolve())}
    environment["PYTHONWARNINGS"] = "ignore"  # Dagster's advice to its own developers
    tell(f"Starting Dagster at http://{HOST}:{port} (Ctrl-C stops it)")
    # Dagster imports from its working folder, so it must not be the user's: they may have a `schemas` too.
    os.chdir(home)
    # A background job ignores SIGINT, and Dagster treats SIGTERM as it finds SIGINT: `kill` would not stop it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    command = ["-m", "dagster", "dev", "-m", "pipelines.defs.definitions", "-h", HOST, "-p", str(port)]
    os.execve(sys.executable, [sys.executable, *command, "--log-level", "warning"], environment)

"""Runs Dagster's web server and its daemon, as a deployment does, in processes that end with their parent."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import entry_points
from multiprocessing import connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from pipelines.workers import POLL_SECONDS, wait_for_parent
from pipelines.workspace import Workspace

_SHARED = ["--module-name", "pipelines.defs.definitions", "--log-level=warning", "--code-server-log-level=warning"]


@contextmanager
def servers(workspace: Workspace, home: Path, host: str, port: int) -> Iterator[list[BaseProcess]]:
    """Leaving the block kills them with their runs, which no stage minds."""
    programs = {
        "dagster-webserver": ["--host", host, "--port", str(port), "--dagster-log-level", "warning", *_SHARED],
        "dagster-daemon": ["run", *_SHARED],
    }
    with TemporaryDirectory(prefix="gearcat-", ignore_cleanup_errors=True) as sockets:
        environment = {
            "DAGSTER_HOME": str(home),
            "GEARCAT_WORKSPACE": str(workspace.root.resolve()),
            "PYTHONWARNINGS": "ignore",  # Dagster's advice to its own developers
            "TMPDIR": sockets,
        }
        spawn = multiprocessing.get_context("spawn")
        processes: list[BaseProcess] = [
            spawn.Process(target=_be, name=name, args=(name, arguments, environment))
            for name, arguments in programs.items()
        ]
        try:
            for process in processes:
                process.start()
            yield processes
        finally:
            for process in (process for process in processes if process.is_alive()):
                _kill_with_descendants(process.pid)
                process.join()


def first_to_end(processes: list[BaseProcess]) -> str:
    names = {process.sentinel: process.name for process in processes}
    while not (ended := connection.wait(list(names), POLL_SECONDS)):
        pass
    return next(name for sentinel, name in names.items() if sentinel in ended)


def _be(program: str, arguments: list[str], environment: Mapping[str, str]) -> None:
    """Runs one of Dagster's commands in this process."""

    def end_with_parent() -> None:
        wait_for_parent()
        _kill_with_descendants(os.getpid())

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the program has loaded, and sets its own
    os.environ.update(environment)
    # Dagster imports from its working folder, so it must not be the user's: they may have a `schemas` too.
    os.chdir(environment["DAGSTER_HOME"])
    sys.argv = [program, *arguments]
    warnings.simplefilter("ignore")
    entry_points(group="console_scripts")[program].load()()


def _kill_with_descendants(pid: int | None) -> None:
    with suppress(psutil.NoSuchProcess):
        ancestor = psutil.Process(pid)
        for process in (*ancestor.children(recursive=True), ancestor):
            with suppress(psutil.NoSuchProcess):
                process.kill()

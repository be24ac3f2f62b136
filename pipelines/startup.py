"""Sets up each of gearcat's processes, and keeps its start and end short."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def prepare_process() -> None:
    """For a command, and for each of its workers."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and the cores go to whole editions
    gc.set_threshold(50_000, 20, 20)  # cells and facts are many, and hold no cycles


@contextmanager
def lasting_imports() -> Iterator[None]:
    """What imports create lives to the end, so the garbage collector need not search it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

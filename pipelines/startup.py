"""Sets up each of gearcat's processes, and keeps its start and end short."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType


def prepare_process() -> None:
    """For a command, and for each of its workers."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and the cores go to whole editions
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own keeps asking the system for fresh pages
    gc.set_threshold(50_000, 20, 20)  # cells and facts are many, and hold no cycles


@contextmanager
def uncollected() -> Iterator[None]:
    """For work whose many objects all live until it ends, where the garbage collector would search in vain."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def lasting_imports() -> Iterator[None]:
    """What imports create lives to the end, so the garbage collector need not search it, now or later."""
    with uncollected():
        yield
        gc.freeze()


@contextmanager
def deferring(*names: str) -> Iterator[None]:
    """What is imported inside gets a stand-in for each of these modules, which loads it when it is first used."""
    stand_ins = [_StandIn(name) for name in names if name not in sys.modules]
    sys.modules.update({module.__name__: module for module in stand_ins})
    try:
        yield
    finally:
        for module in stand_ins:
            module.step_aside()


class _StandIn(ModuleType):
    def step_aside(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # asked by the import system, and by whatever inspects modules
            raise AttributeError(name)
        self.step_aside()
        return getattr(import_module(self.__name__), name)

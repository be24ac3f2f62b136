"""Lets long work say what it is doing, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LISTENERS: list[Callable[[str], None]] = []
BAR_WIDTH = 24


@contextmanager
def heard_by(listener: Callable[[str], None]) -> Iterator[None]:
    _LISTENERS.append(listener)
    try:
        yield
    finally:
        _LISTENERS.remove(listener)


def doing(text: str) -> None:
    for listener in _LISTENERS[-1:]:
        listener(text)


def count(name: str, done: int, total: int) -> None:
    filled = BAR_WIDTH * done // total
    doing(f"{name} {'━' * filled}{'·' * (BAR_WIDTH - filled)} page {done} of {total}")

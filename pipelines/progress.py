"""Lets long work say what it is doing, to whoever listens."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LISTENERS: list[Callable[[str], None]] = []
BAR_WIDTH = 24
_COUNTED = re.compile(r"(.*) [━·]+ page (\d+) of (\d+)", re.DOTALL)


def listen(listener: Callable[[str], None]) -> None:
    """It takes the place of the listener before."""
    _LISTENERS.append(listener)


@contextmanager
def heard_by(listener: Callable[[str], None]) -> Iterator[None]:
    listen(listener)
    try:
        yield
    finally:
        _LISTENERS.remove(listener)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Puts the subject before all that is said inside."""
    outer = _LISTENERS[-1] if _LISTENERS else lambda _: None
    with heard_by(lambda text: outer(f"{subject}: {text}")):
        yield


def doing(text: str) -> None:
    for listener in _LISTENERS[-1:]:
        listener(text)


def count(name: str, done: int, total: int) -> None:
    filled = BAR_WIDTH * done // total
    doing(f"{name} {'━' * filled}{'·' * (BAR_WIDTH - filled)} page {done} of {total}")


def counted(text: str) -> tuple[str, int, int] | None:
    """What `count` was given, if the text is one of its."""
    found = _COUNTED.fullmatch(text)
    return found and (found[1], int(found[2]), int(found[3]))

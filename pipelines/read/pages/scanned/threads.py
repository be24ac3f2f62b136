"""Shares one page's work among the cores. OpenCV and the recogniser let other threads run meanwhile."""

import multiprocessing
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from pipelines.workers import cores

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """In a worker they are done one by one, since the other cores have workers of their own."""
    if multiprocessing.parent_process():
        return list(map(work, items))
    with ThreadPoolExecutor(cores()) as threads:
        return list(threads.map(work, items))

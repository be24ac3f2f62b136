"""Spreads independent pieces of work over the cores, in processes that end with the one that started them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import connection
from typing import TypeVar, cast

from pipelines import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each worker holds an edition, or a few pages, in memory.
MOST_WORKERS = 8
# A worker that is not forked spends seconds on imports, which fewer items than this do not repay.
FEWEST_FOR_FRESH_WORKERS = 3

_STANDBY: list[connection.Connection] = []


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_WORKERS)


@contextmanager
def spread(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int | None = None
) -> Iterator[Iterator[tuple[Item, Result | None]]]:
    """Starts the work, and gives each item with its result as it ends. The result is None if its process died."""
    if multiprocessing.current_process().daemon or len(items) < (1 if _can_fork() else FEWEST_FOR_FRESH_WORKERS):
        yield ((item, work(item)) for item in items)
        return
    count = min(workers or cores(), len(items))
    with _pool(work, items, count) as results:
        yield _despite_deaths(work, results, count)


@contextmanager
def on_standby(prepare: Callable[[], object]) -> Iterator[None]:
    """Has a spare process do `prepare`, such as a slow import, ready for the next `by_standby` call."""

    def serve() -> None:
        _start_worker(None)
        prepare()
        work = far.recv()
        with suppress(Exception):  # the caller then does the work itself, and so meets the error
            far.send(work())

    if not _can_fork() or cores() == 1:
        yield
        return
    near, far = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=serve)
    process.start()
    far.close()
    _STANDBY.append(near)
    try:
        yield
    finally:
        _STANDBY.clear()
        process.kill()


def by_standby(work: Callable[[], Result]) -> Result:
    """In the spare process if there is one, else in this."""
    if _STANDBY:
        with suppress(EOFError, OSError), _STANDBY.pop() as near:
            near.send(work)
            return cast(Result, near.recv())
    return work()


def _can_fork() -> bool:
    """A fork keeps the imports but not the threads, which OpenCV and the OCR model rely on once they have run."""
    return sys.platform == "linux" and threading.active_count() == 1 and "cv2" not in sys.modules


def _despite_deaths(
    work: Callable[[Item], Result], results: Iterator[tuple[Item, Result | None]], count: int
) -> Iterator[tuple[Item, Result | None]]:
    """One death stops all the workers. What they had in hand is tried alone, to find the item that caused it."""
    lost = []
    for item, result in results:
        if result is None:
            lost.append(item)
        else:
            yield item, result
    for item in lost[:count]:
        with _pool(work, [item], 1) as alone:
            yield from alone
    if lost[count:]:
        with _pool(work, lost[count:], count) as rest:
            yield from _despite_deaths(work, rest, count)


@contextmanager
def _pool(
    work: Callable[[Item], Result], items: Sequence[Item], count: int
) -> Iterator[Iterator[tuple[Item, Result | None]]]:
    context = multiprocessing.get_context("fork" if _can_fork() else "spawn")
    heard, said = multiprocessing.Pipe(duplex=False)
    others = set(multiprocessing.active_children())

    def results() -> Iterator[tuple[Item, Result | None]]:
        while futures:
            done = wait(list(futures)[: 8 * count], timeout=0.1, return_when=FIRST_COMPLETED).done
            while heard.poll():
                progress.doing(heard.recv())
            for future in sorted(done, key=futures.__getitem__):
                died = isinstance(future.exception(), BrokenProcessPool)
                yield items[futures.pop(future)], None if died else future.result()

    with heard, said, ProcessPoolExecutor(count, context, _start_worker, (said,)) as pool:
        try:
            futures = {pool.submit(work, item): index for index, item in enumerate(items)}
            yield results()
        except BaseException:  # such as Ctrl-C: no stage minds being killed, and waiting could take minutes
            for child in set(multiprocessing.active_children()) - others:
                child.kill()
            raise


def _start_worker(said: connection.Connection | None) -> None:
    def end_with_parent() -> None:
        connection.wait([parent.sentinel] if (parent := multiprocessing.parent_process()) else [])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    progress.listen(
        lambda text: said.send(text[:500]) if said else None
    )  # a short message reaches the pipe in one piece
    threading.Thread(target=end_with_parent, daemon=True).start()

"""Spreads independent pieces of work over the cores, in processes that end with the one that started them.

The first process owns the only pool. A worker that has pieces of its own to spread hands them to that pool, and lends
its core until they are done. So no more workers compute at once than there are cores, and a lone PDF gets them all.
Workers are spawned, as Windows requires and native threads do, and each takes one piece at a time: a death loses that
piece alone.
"""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from multiprocessing import connection
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from pipelines import progress
from pipelines.startup import prepare_process
from schemas.errors import GearcatError

Item = TypeVar("Item")
Result = TypeVar("Result")
# What a worker is doing; or a piece's index with its pickled result and error, which are None if its process died.
Event = str | tuple[int, bytes | None]

# Each worker holds an edition, or a few pages, in memory.
MOST_WORKERS = 8
# On Windows, Ctrl-C cannot end a wait that has no limit.
POLL_SECONDS = 0.2


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_WORKERS)


_FREE_CORES = threading.Semaphore(cores())
_IDLE: list["_Worker"] = []
_CHORES: list[Callable[[], object]] = []
_owner: connection.Connection | None = None  # in a worker, its pipe to the process that owns the pool


@contextmanager
def spread(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Iterator[tuple[Item, Result | None]]]:
    """Starts the work, and gives each item with its result as it ends. The result is None if its process died.

    The work and the items must pickle. Leaving the block ends whatever is unfinished.
    """
    if _owner is None and multiprocessing.current_process().daemon:  # such as a Dask worker: it may have no children
        yield ((item, work(item)) for item in items)
        return
    pieces = [pickle.dumps((work, item)) for item in items]
    with core_lent(), closing(_HandedOver(pieces) if _owner else _Batch(pieces)) as batch:
        while _CHORES:
            _CHORES.pop()()
        yield _results(items, batch.next_event)


@contextmanager
def meanwhile(chore: Callable[[], object]) -> Iterator[None]:
    """If this process comes to wait for workers, it first does the chore, such as a slow import."""
    _CHORES.append(chore)
    try:
        yield
    finally:
        _CHORES.clear()


@contextmanager
def core_lent() -> Iterator[None]:
    """Lets other work have this worker's core, while it only waits."""
    if _owner is None:
        yield
        return
    _ask("lend")
    try:
        yield
    finally:
        _ask("reclaim")


def _results(items: Sequence[Item], next_event: Callable[[], Event]) -> Iterator[tuple[Item, Any]]:
    for _ in items:
        while isinstance(event := next_event(), str):
            progress.doing(event)
        index, outcome = event
        result, error = pickle.loads(outcome) if outcome else (None, None)
        if error:
            raise error
        yield items[index], result


class _Batch:
    """The pieces of one `spread`. A thread attends to each worker that has one in hand."""

    def __init__(self, pieces: Sequence[bytes]) -> None:
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._busy: set[_Worker] = set()
        self._is_closed = False
        self._surroundings = _surroundings()  # as they are now: an import may change them while the pieces run
        self._threads = ThreadPoolExecutor(cores())
        for index, piece in enumerate(pieces):
            self._threads.submit(self._attend, index, piece)

    def next_event(self) -> Event:
        while True:
            with suppress(Empty):
                return self._events.get(timeout=POLL_SECONDS)

    def close(self) -> None:
        """No stage minds being killed, and waiting could take minutes."""
        self._is_closed = True
        for worker in list(self._busy):
            worker.kill()
        self._threads.shutdown()

    def _attend(self, index: int, piece: bytes) -> None:
        try:
            with _FREE_CORES:
                outcome = None if self._is_closed else self._carry_out(piece)
        except Exception as error:
            outcome = pickle.dumps((None, error))
        self._events.put((index, outcome))

    def _carry_out(self, piece: bytes) -> bytes | None:
        worker = _idle_worker(self._surroundings) or _Worker(self._surroundings)
        self._busy.add(worker)
        try:
            outcome = None if self._is_closed else worker.carry_out(piece, self._events.put)
        finally:
            self._busy.remove(worker)
        if not self._is_closed:
            _IDLE.append(worker)
        return outcome


class _HandedOver:
    """A worker's handle on a batch that the owner runs for it."""

    def __init__(self, pieces: Sequence[bytes]) -> None:
        self._number = _ask("open", pieces)

    def next_event(self) -> Event:
        event: Event = _ask("next", self._number)
        return event

    def close(self) -> None:
        _ask("close", self._number)


class _Worker:
    """A worker process, as the owner sees it."""

    def __init__(self, surroundings: object) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far = context.Pipe()
        self._process = context.Process(target=_serve, args=(far,), daemon=True)
        self._surroundings, self._has_started, self._loans = surroundings, False, 0
        self._batches: dict[int, _Batch] = {}
        with far:
            self._process.start()

    def is_fit(self, surroundings: object) -> bool:
        return self._process.is_alive() and self._surroundings == surroundings

    def kill(self) -> None:
        self._process.kill()
        for batch in list(self._batches.values()):
            batch.close()

    def carry_out(self, piece: bytes, say: Callable[[str], None]) -> bytes | None:
        try:
            self._has_started = self._has_started or self._pipe.recv()
            self._pipe.send(piece)
            while not isinstance(message := self._pipe.recv(), bytes):
                if isinstance(message, str):
                    say(message)
                else:
                    self._pipe.send(self._answer(*message))
            return message
        except (EOFError, OSError) as error:
            self.kill()
            self._process.join()
            if not self._has_started:
                raise GearcatError("A worker process could not start, perhaps for lack of memory.") from error
            return None
        finally:
            while self._loans:
                self._answer("reclaim", None)

    def _answer(self, request: str, subject: Any) -> object:
        match request:
            case "lend":
                self._loans += 1
                if self._loans == 1:
                    _FREE_CORES.release()
            case "reclaim":
                self._loans -= 1
                if not self._loans:
                    _FREE_CORES.acquire()
            case "open":
                batch = _Batch(subject)
                self._batches[id(batch)] = batch
                return id(batch)
            case "next":
                return self._batches[subject].next_event()
            case "close":
                self._batches.pop(subject).close()
        return None


def _surroundings() -> tuple[Path, dict[str, str]]:
    """What a new worker would inherit, and a kept one must share."""
    return Path.cwd(), dict(os.environ)


def _idle_worker(surroundings: object) -> _Worker | None:
    """The last to finish, which has imported what the next piece likely needs. One that is dropped ends by itself."""
    with suppress(IndexError):
        while not (worker := _IDLE.pop()).is_fit(surroundings):
            pass
        return worker
    return None


def _serve(pipe: connection.Connection) -> None:
    """A worker's life."""
    global _owner
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the owner ends it
    threading.Thread(target=_end_with_owner, daemon=True).start()
    prepare_process()
    _owner = pipe
    with suppress(EOFError, OSError), progress.heard_by(pipe.send):
        pipe.send(True)
        while True:
            pipe.send(_outcome(pipe.recv()))


def _outcome(piece: bytes) -> bytes:
    try:
        work, item = pickle.loads(piece)
        return pickle.dumps((work(item), None))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def _ask(request: str, subject: object = None) -> Any:
    assert _owner
    _owner.send((request, subject))
    return _owner.recv()


def wait_for_parent() -> None:
    """Returns when the process that spawned this one has ended, however it did."""
    connection.wait([parent.sentinel] if (parent := multiprocessing.parent_process()) else [])


def _end_with_owner() -> None:
    wait_for_parent()
    os._exit(1)

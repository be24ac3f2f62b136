"""Where editions' steps run: in this machine's workers, or on the Dask cluster that the environment names."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from pipelines import workers
from pipelines.summaries import Summaries, Summary, died
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

SCHEDULER = "GEARCAT_DASK_SCHEDULER"
CONNECT_SECONDS = 10


@contextmanager
def performing(steps: Sequence[str], editions: Sequence[Edition]) -> Iterator[Iterator[tuple[Edition, Summaries]]]:
    """Starts the steps of each edition, the largest first, and gives their summaries as each edition ends."""
    largest_first = sorted(editions, key=lambda edition: -edition.size())
    spread = _on_cluster if os.environ.get(SCHEDULER) and editions else workers.spread
    with spread(partial(_perform, steps), largest_first) as done:
        yield ((edition, summaries or died(steps[0], edition)) for edition, summaries in done)


def perform_step(step: str, edition: Edition) -> Summary:
    """For a run that Dagster started, which has a process of its own."""
    if not os.environ.get(SCHEDULER):
        return _perform([step], edition)[step]
    with performing([step], [edition]) as done:
        return next(done)[1][step]


def _perform(steps: Sequence[str], edition: Edition) -> Summaries:
    from pipelines.steps import perform  # only where it runs: the command needs no interpreter

    return perform(steps, edition)


@contextmanager
def _on_cluster(
    work: Callable[[Edition], Summaries], editions: Sequence[Edition]
) -> Iterator[Iterator[tuple[Edition, Summaries | None]]]:
    with _client() as client:
        from distributed import KilledWorker, as_completed

        def result(future: Any) -> Summaries | None:
            try:
                return dict(future.result())
            except KilledWorker:  # it was given to several workers, and each died
                return None
            except Exception as error:
                raise GearcatError(
                    f"{SCHEDULER}: the cluster failed ({type(error).__name__}: {error}). "
                    "Check that it still runs, and that each worker has this version of gearcat."
                ) from error

        anywhere = (replace(edition, workspace=Workspace(edition.workspace.root.resolve())) for edition in editions)
        futures = dict(zip((client.submit(work, own, pure=False) for own in anywhere), editions, strict=True))
        ending = as_completed(futures, loop=client.loop)  # type: ignore[no-untyped-call]
        yield ((futures[future], result(future)) for future in ending)


@contextmanager
def _client() -> Iterator[Any]:
    if not find_spec("distributed"):
        raise GearcatError(f'{SCHEDULER} is set, which needs the dask extra. Install it: pip install ".[dask]"')
    from distributed import Client

    address = os.environ[SCHEDULER]
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise GearcatError(f"{SCHEDULER}: no Dask scheduler answers at {address}. Start it, or unset that.") from error
    with client:
        # A step changes its process's vocabulary and logging, so two cannot share one.
        if set(client.nthreads().values()) != {1}:
            raise GearcatError(f"{SCHEDULER}: the cluster at {address} needs workers, each started with --nthreads 1.")
        yield client

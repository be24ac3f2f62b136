"""Where an edition's steps run: in the run's own process, or on the Dask cluster that the environment names."""

import os
from importlib.util import find_spec

import dagster as dg

from schemas.errors import GearcatError

SCHEDULER = "GEARCAT_DASK_SCHEDULER"
CONNECT_SECONDS = 10


def scheduler() -> str | None:
    return os.environ.get(SCHEDULER) or None


def executor() -> dg.ExecutorDefinition:
    if not scheduler():
        return dg.in_process_executor
    if not find_spec("dagster_dask"):
        raise GearcatError(
            f"{SCHEDULER} is set, which needs the dask extra: pip install '.[dask]' in gearcat's folder."
        )
    from pipelines.defs.on_dask import on_dask

    return on_dask.configured({"address": scheduler()})


def cluster_workers() -> int:
    executor()  # says so if the extra is missing
    from distributed import Client

    try:
        with Client(scheduler(), timeout=CONNECT_SECONDS, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            threads = client.nthreads()
    except (OSError, ValueError) as error:
        raise GearcatError(
            f"{SCHEDULER}: no Dask scheduler answers at {scheduler()}. Start it, or unset that."
        ) from error
    # A step changes its process's vocabulary and logging, so two cannot share one.
    if set(threads.values()) != {1}:
        raise GearcatError(f"{SCHEDULER}: the cluster at {scheduler()} needs workers, each started with --nthreads 1.")
    return len(threads)

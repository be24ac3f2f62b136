"""How the steps of a run went: all that a worker hands back, and that Dagster records."""

import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from pipelines.workspace import Edition
from schemas.errors import GearcatError

# Each is named for the asset that it makes.
STEPS = ("cells", "printed_facts", "findings", "landed_facts")


@dataclass(frozen=True)
class Summary:
    rows: int = 0
    columns: Sequence[str] = ()
    preview: Sequence[Mapping[str, str]] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    breaches: Sequence[str] = ()
    failure: str = ""  # why it goes no further, in words for the user
    trace: str = ""  # of a fault in gearcat
    seconds: float = 0.0


Summaries = dict[str, Summary]  # by step


def failed(step: str, subject: Path, error: Exception) -> Summary:
    if isinstance(error, GearcatError):
        return Summary(failure=str(error))
    if isinstance(error, OSError):
        return Summary(failure=f"{error.filename or subject}: {error.strerror or error}.")
    if isinstance(error, duckdb.Error):
        return Summary(failure=f"{subject}: DuckDB failed in the step {step}: {error}")
    return Summary(
        failure=f"{subject}: gearcat failed in its step {step} ({type(error).__name__}: {error}). "
        "This is a fault in gearcat; `gearcat ui` shows the run in full.",
        trace="".join(traceback.format_exception(error)),
    )


def died(step: str, edition: Edition) -> Summaries:
    return {step: Summary(failure=f"{edition.folder}: the process that read it died, perhaps for lack of memory.")}

"""Each stage as a step of a run: it is carried out, and summed up for Dagster's record."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import pyarrow as pa

from pipelines import progress, stages
from pipelines.staging import ContractError
from pipelines.summaries import Summaries, Summary, failed
from pipelines.workspace import Edition

PHYSICS_RULES = (
    "torque_law",
    "input_torque",
    "motor_power",
    "output_speed",
    "contradicted_row",
    "impossible_efficiency",
    "impossible_row",
    "unit_label",
)
PREVIEW_ROWS = 8


def perform(steps: Sequence[str], edition: Edition) -> Summaries:
    """The steps in order, up to the first that fails."""
    summaries = {}
    for step in steps:
        started = time.monotonic()
        try:
            with progress.about(edition.key):
                summary = _BY_ASSET[step](edition)
        except ContractError as error:
            summary = Summary(failure=str(error), breaches=str(error).splitlines())
        except Exception as error:
            summary = failed(step, edition.folder, error)
        summaries[step] = replace(summary, seconds=time.monotonic() - started)
        if summary.failure:
            break
    return summaries


def _read(edition: Edition) -> Summary:
    progress.doing("reading")
    read = stages.read(edition)
    return _summary(read.table("cells", ["file", "line", "col", "text"]), tables=len(read.table("outlines", ["file"])))


def _normalise(edition: Edition) -> Summary:
    progress.doing("interpreting")
    normalised = stages.normalise(edition)
    facts = normalised.table("printed_facts", ["series", "size", "ratio", "n1_rpm", "quantity", "value", "printed"])
    causes = normalised.column("rejects", "cause")
    return _summary(facts, rejects=len(causes), refused=causes.count("contract"))


def _check(edition: Edition) -> Summary:
    progress.doing("checking")
    checked = stages.check(edition)
    found = checked.table("findings", ["rule", "state"]).to_pylist()
    return _summary(
        checked.table("findings", ["rule", "severity", "line", "printed", "suggested", "evidence"]),
        suspects=checked.column("facts", "status").count("suspect"),
        violations=sum(finding["rule"] in PHYSICS_RULES and finding["state"] == "open" for finding in found),
    )


def _land(edition: Edition) -> Summary:
    progress.doing("landing")
    shown = ["fact_id", "series", "size", "ratio", "quantity", "value", "status"]
    return _summary(stages.land(edition).table("facts", shown))


_BY_ASSET: dict[str, Callable[[Edition], Summary]] = {
    "cells": _read,
    "printed_facts": _normalise,
    "findings": _check,
    "landed_facts": _land,
}


def _summary(rows: pa.Table, **counts: int) -> Summary:
    first = rows.slice(0, PREVIEW_ROWS).to_pylist()
    preview = [{name: "" if value is None else str(value) for name, value in row.items()} for row in first]
    return Summary(len(rows), rows.column_names, preview, counts)

"""Each stage as a step of a run: it is carried out, and summed up for Dagster's record."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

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
    frames = stages.read(edition)
    return _summary(frames["cells"], ["file", "line", "col", "text"], tables=len(frames["outlines"]))


def _normalise(edition: Edition) -> Summary:
    progress.doing("interpreting")
    frames = stages.normalise(edition)
    causes, shown = frames["rejects"]["cause"], ["series", "size", "ratio", "n1_rpm", "quantity", "value", "printed"]
    return _summary(frames["printed_facts"], shown, rejects=len(causes), refused=int((causes == "contract").sum()))


def _check(edition: Edition) -> Summary:
    progress.doing("checking")
    frames = stages.check(edition)
    found = frames["findings"]
    return _summary(
        found,
        ["rule", "severity", "line", "printed", "suggested", "evidence"],
        suspects=int((frames["facts"]["status"] == "suspect").sum()),
        violations=int((found["rule"].isin(PHYSICS_RULES) & (found["state"] == "open")).sum()),
    )


def _land(edition: Edition) -> Summary:
    progress.doing("landing")
    return _summary(stages.land(edition), ["fact_id", "series", "size", "ratio", "quantity", "value", "status"])


_BY_ASSET: dict[str, Callable[[Edition], Summary]] = {
    "cells": _read,
    "printed_facts": _normalise,
    "findings": _check,
    "landed_facts": _land,
}


def _summary(rows: pd.DataFrame, shown: list[str], **counts: int) -> Summary:
    texts = rows[shown].head(PREVIEW_ROWS).astype("string").fillna("").to_numpy().tolist()
    return Summary(len(rows), shown, [dict(zip(shown, row, strict=True)) for row in texts], counts)

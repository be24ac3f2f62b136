"""Rules on headings that key no rating. Their findings stand at a cell, and cover no fact."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from pipelines.normalise.accounting import Record, short_id
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.ranges import read_band
from pipelines.quality.factors import lines_along
from pipelines.quality.fault import rule
from pipelines.quality.headings import out_of_order, preferred_at
from pipelines.read.markup import plain
from pipelines.wording import Sentence, say
from schemas.fields import SURE


def _finding(name: str, cell: Record, series: str, value: float, likely: float | None, evidence: Sentence) -> Record:
    return cell | {
        "finding_id": short_id(cell["table_id"], cell["line"], cell["col"], name, length=10),
        "rule": name,
        "severity": "warning",
        "state": "open",
        "series": series,
        "printed": cell["text"],
        "value": value,
        "suggested": likely,
        "suggestion_kind": likely and "estimate",
        "likely_source": "maker",
        "cells": 0,
        "confidence": SURE,
        "evidence": evidence.en,
        "evidence_zh": evidence.zh,
    }


@rule
def band_gap(factors: Mapping[int, Record], cells: Sequence[Record]) -> Iterator[Record]:
    """The bands of hours, starts or temperature over a factor table leave no gap between them."""
    gaps = {
        (factors[at]["table_id"], factors[at]["series"], band, after.low)
        for variable in ("hours", "starts", "ambient", "duty")
        for line in lines_along(factors, variable)
        for (band, at), (after, _) in pairwise(line)
        if not band.is_point and not after.is_point and after.low > band.high
    }
    for table, series, band, end in sorted(gaps):
        for cell in (cell for cell in cells if cell["table_id"] == table and read_band(plain(cell["text"])) == band):
            evidence = say("finding.band_gap", printed=cell["text"], start=band.high, end=end)
            yield _finding("band_gap", cell, series, band.high, end, evidence)


@rule
def range_sequence(series: Mapping[str, str], cells: Sequence[Record]) -> Iterator[Record]:
    """A row of sizes, ratios or torques in a chart of what is on offer rises or falls throughout."""
    rows = defaultdict(list)
    for cell in (cell for cell in cells if cell["table_id"] in series):
        if number := parse_number(plain(cell["text"])):
            rows[cell["table_id"], cell["line"]].append((cell, number.value))
    for (table, _), row in rows.items():
        values = [value for _, value in row]
        if len(set(values)) == len(values) and (place := out_of_order(values)) is not None:
            evidence = say("finding.heading_order", key=say("key.heading"), printed=values[place])
            likely = preferred_at(values, place)
            yield _finding("range_sequence", row[place][0], series[table], values[place], likely, evidence)

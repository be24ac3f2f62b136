"""Turns interpreted tables into frames, and accounts for every numeric cell."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipelines.normalise.ledger import Entry, Reading
from pipelines.normalise.result import Interpretation
from pipelines.normalise.shortfall import shortfall_of, unknown_headings
from pipelines.normalise.text.meaning import KEYS
from pipelines.normalise.text.numbers import tidy
from pipelines.read.markup import plain
from pipelines.read.table import Cell
from pipelines.wording import say
from schemas.conditions import Band, join_condition
from schemas.contracts import breaches, frame
from schemas.fields import FACT_KEY

Record = dict[str, Any]

# Makers take 1 kgf as 10 N, which is 2% off.
CONVERSION = 0.025
_FIRST_VALUE = ("size", "ratio", "n1_rpm", "n2_rpm", "printed")


@dataclass(frozen=True)
class Normalised:
    source_tables: pd.DataFrame
    facts: pd.DataFrame  # the ratings first, then dimensions and factors
    load_classes: pd.DataFrame
    rejects: pd.DataFrame
    repairs: pd.DataFrame  # findings


def short_id(*parts: object, length: int) -> str:
    return hashlib.sha256("\x1f".join(map(str, parts)).encode()).hexdigest()[:length]


def account(results: Mapping[str, Interpretation], edition: Mapping[str, str]) -> Normalised:
    """`results` is keyed by table_id. A reading that breaks the contract or repeats a key becomes a reject."""
    places = {table_id: _place(table_id, result, edition) for table_id, result in results.items()}
    readings = [(table_id, reading) for table_id, result in results.items() for reading in result.ledger.readings]
    entries = [(table_id, entry) for table_id, result in results.items() for entry in result.ledger.entries]
    owners: list[tuple[str, Reading | Entry]] = [*readings, *entries]
    seen: Counter[object] = Counter()
    records = [_fact(reading, places[table_id]) for table_id, reading in readings]
    records += [_entry(entry, places[table_id], seen) for table_id, entry in entries]
    for record in records:
        record["printed_value"] = record["value"]
        record["fact_id"] = short_id(*map(record.get, ("catalogue", "edition", *FACT_KEY)), length=16)
    facts = frame("facts", records)
    broken = breaches("facts", facts) if records else {}
    refused: dict[int, tuple[str, Record]] = {index: ("contract", {"checks": said}) for index, said in broken.items()}
    refused |= dict(_duplicates({i: record for i, record in enumerate(records) if i not in refused}))
    landed: dict[str, list[Reading | Entry]] = defaultdict(list)
    for index, (table_id, reading) in enumerate(owners):
        if index in refused:
            cause, details = refused[index]
            results[table_id].ledger.reject([reading.cell], cause, **details)
        else:
            landed[table_id].append(reading)

    tables, rejects = [], []
    repairs: list[dict[str, object]] = []
    for table_id, result in results.items():
        place = places[table_id]
        series = ", ".join(dict.fromkeys(reading.series for reading in landed[table_id])) or None
        tables.append(place | _described(result, landed[table_id]) | {"series": series or result.series[0]})
        repairs += _guesses(landed[table_id], place)
        for remark in {(r.cell, r.code): r for r in result.ledger.rejects}.values():
            said = {"cause": remark.code, "reason": remark.sentence.en, "reason_zh": remark.sentence.zh}
            rejects.append(place | _at(remark.cell) | said)
        for note in result.ledger.notes:
            said = {"evidence": note.sentence.en, "evidence_zh": note.sentence.zh}
            finding_id = short_id(table_id, note.cell.line, note.cell.col, note.sentence.en, length=10)
            repair = {
                "finding_id": finding_id,
                "rule": note.code,
                "severity": "warning" if note.is_typo else "info",
                "state": "open",
                "cells": 0,
            }
            about = {
                "series": series.split(",")[0] if series else result.series[0],
                "likely_source": "maker" if note.is_typo else "conversion",
            }
            repairs.append(place | _at(note.cell) | said | repair | about)
    return Normalised(
        frame("source_tables", tables),
        facts.drop(index=list(refused)).reset_index(drop=True),
        frame(
            "load_classes", (places[t] | _at(cell) | about for t, r in results.items() for cell, about in r.machines)
        ),
        frame("rejects", rejects),
        frame("findings", repairs),
    )


def _place(table_id: str, result: Interpretation, edition: Mapping[str, str]) -> Record:
    return {**edition, "table_id": table_id, "file": result.table.file, "page": result.table.page}


def _at(cell: Cell) -> Record:
    return {"line": cell.line, "col": cell.col, "printed": cell.text}


def _fact(reading: Reading, place: Record) -> Record:
    fact = place | _at(reading.cell)
    fact |= {
        "series": reading.series,
        "size": reading.size,
        "ratio": reading.key("ratio"),
        "n1_rpm": reading.key("n1"),
        "n2_rpm": reading.key("n2"),
        "quantity": reading.quantity,
        "condition": reading.condition,
        "value": tidy(reading.value),
        "status": "ok",
        "scale": reading.scale,
        "confidence": reading.cell.confidence,
        "step": reading.number.step * reading.scale,
    }
    whole = plain(reading.cell.text)
    if whole != reading.number.printed and whole.replace(" ", "") != reading.number.printed in whole:
        fact["printed"] = reading.number.printed
    if reading.guess:
        fact |= {"status": "suspect", "finding_id": _guess_id(reading, place)}
    for role in KEYS:
        if (key := reading.keys.get(role)) and key.cell:
            fact[f"{role}_at"] = f"{key.cell.line}:{key.cell.col}"
    return fact


def _guess_id(reading: Reading, place: Record) -> str:
    return short_id(place["table_id"], reading.series, reading.guess, length=10)


def _guesses(landed: Sequence[Reading | Entry], place: Record) -> Iterator[Record]:
    """A finding for each guess that facts rest on. A reviewer confirms the guess by dismissing it."""
    resting: dict[str, list[Reading]] = defaultdict(list)
    for reading in (own for own in landed if isinstance(own, Reading) and own.guess):
        resting[_guess_id(reading, place)].append(reading)
    for finding_id, (first, *others) in resting.items():
        assert first.guess
        about = say(f"key.{first.guess.about}") if first.guess.about in KEYS else first.guess.about
        said = say(f"guess.{first.guess.code}", about=about, model=f"{first.series} {first.size}")
        yield (
            place
            | _at(first.cell)
            | {
                "finding_id": finding_id,
                "rule": first.guess.code,
                "severity": "warning",
                "state": "open",
                "series": first.series,
                # A decision names the guess by its first value, so that it confirms no other table's.
                **{name: value for name, value in _fact(first, place).items() if name in _FIRST_VALUE},
                "condition": join_condition({"guess": first.guess.about, **first.cases}),
                "cells": 1 + len(others),
                "likely_source": "conversion",
                "evidence": said.en,
                "evidence_zh": said.zh,
            }
        )


def _entry(entry: Entry, place: Record, seen: Counter[object]) -> Record:
    """A dimension that a size prints again, for another mounting or fitting, is numbered as a variant."""
    key = entry.series, entry.size, join_condition(entry.keys)
    seen[key] += entry.quantity != "factor"
    ratios = entry.keys.get("ratio")
    if isinstance(ratios, Band):  # i<16 ends at 15.99, so that BETWEEN finds the right row
        ends = {"ratio_min": ratios.low, "ratio_max": ratios.high - 0.01 * ratios.short}
        place = place | {name: end for name, end in ends.items() if math.isfinite(end)}
    return (place | _at(entry.cell) | dict(entry.details)) | {
        "series": entry.series,
        "size": entry.size,
        "quantity": entry.quantity,
        "condition": join_condition({**entry.keys, "variant": seen[key] if seen[key] > 1 else None}),
        "variant": seen[key] or None,
        "value": entry.value,
        "printed": entry.printed,
        "status": "ok",
        "confidence": entry.cell.confidence,
        "scale": entry.details.get("scale", 1.0),
    }


def _duplicates(records: Mapping[int, Record]) -> Iterator[tuple[int, tuple[str, Record]]]:
    """A rating printed twice lands once. Printed with two values, neither is trusted."""
    groups: dict[str, list[int]] = defaultdict(list)
    for index, record in records.items():
        groups[record["fact_id"]].append(index)
    for group in (group for group in groups.values() if len(group) > 1):
        first, *others = sorted(
            group, key=lambda index: (records[index]["status"] != "ok", records[index].get("scale") != 1)
        )
        rival = next((i for i in others if not _agree(records[i], records[first])), None)
        if rival is not None:
            yield first, ("conflicting", {"line": records[rival]["line"]})
        for index in others:
            cause = "repeated" if rival is None else "conflicting"
            agrees = rival is not None and _agree(records[index], records[first])
            yield index, (cause, {"line": records[rival if rival and agrees else first]["line"]})


def _agree(one: Record, other: Record) -> bool:
    """A rating in two units, such as kW and hp, differs by their rounding and that of the maker's factor."""
    if one["scale"] == other["scale"]:
        return bool(one["value"] == other["value"])
    return bool(abs(one["value"] - other["value"]) <= one["step"] + other["step"] + CONVERSION * abs(one["value"]))


def _described(result: Interpretation, readings: Sequence[Reading | Entry]) -> Record:
    """Counts the table's cells, and apart from that what became of them: the contract holds the two together."""
    ledger = result.ledger
    landed = {reading.cell for reading in readings}
    rejected = {remark.cell for remark in ledger.rejects} - landed
    # Text that stands where a rating should counts too, or it could vanish unnoticed.
    numeric = {token.cell for row in result.rows for token in row if token.is_numeric} | landed | rejected
    return {
        "line": result.table.line,
        "last_line": result.table.rows[-1][0].line,
        "caption": "\n".join(result.table.caption) or None,
        "kind": result.kind,
        "layout": result.layout,
        "reader": result.table.reader,
        "unknown_headings": "\n".join(unknown_headings(result)) or None,
        "shortfall": shortfall_of(result, len(landed)),
        "numeric_cells": len(numeric),
        "landed_cells": len(landed),
        "key_cells": len((ledger.keys & numeric) - landed - rejected),
        "rejected_cells": len(rejected),
    }

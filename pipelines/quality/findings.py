"""Turns faults into findings, applies the reviewer's decisions, and gives each fact its status."""

import math
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from pipelines.normalise.accounting import Record, short_id
from pipelines.quality.corrections import Decision
from pipelines.quality.fault import Fault, Heading
from pipelines.quality.headings import position, with_heading
from pipelines.quality.matching import match_decisions, print_of
from pipelines.quality.ranking import graded, with_priority
from pipelines.wording import figure, say
from pipelines.workspace import Edition, natural_key
from schemas.contracts import frame
from schemas.fields import FACT_KEY, SURE, is_one_print
from schemas.quantities import CAPACITY_FACTORS, QUANTITIES

_PLACE = ("catalogue", "edition", "table_id", "file", "page", "line", "col")


def records(rows: pd.DataFrame) -> list[Record]:
    """Rows as dictionaries, with None for every kind of null."""
    columns = {str(name): own.astype(object).array.to_numpy(na_value=None).tolist() for name, own in rows.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def assess(
    facts: pd.DataFrame,
    faults: Sequence[Fault],
    remarks: Sequence[Record],
    decisions: Sequence[Decision],
    edition: Edition,
    rejected: Collection[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The facts with their status, and all findings. `remarks` are the repairs, guesses and findings on headings."""
    assessed = frame("facts", facts)
    concerned = assessed if decisions else _under(faults, assessed)
    rows = dict(zip(concerned.index, records(concerned), strict=True))
    guessed = {index: row["finding_id"] for index, row in rows.items() if row["finding_id"]}
    for index in guessed:  # a guess is weighed last, so that a misprint under it keeps its own finding
        rows[index].update(status="ok", finding_id=None)
    subjects = [*rows.values(), *remarks, *(_finding(fault, rows) for fault in faults if fault.heading)]
    decided, unmatched = match_decisions(decisions, subjects, edition, rejected)

    def decision_on(record: Record) -> Decision | None:
        return decided.get(print_of(record)) if decided else None

    confirmed = {remark["finding_id"] for remark in remarks if (own := decision_on(remark)) and not own.value}

    on_fact = {index: decision for index, row in rows.items() if (decision := decision_on(row))}
    questioned = {index for fault in faults if not fault.heading for index in fault.facts}
    unasked = (i for i, decision in on_fact.items() if decision.value and i not in questioned)
    faults = [*(Fault("reviewed", [index], say("finding.reviewed")) for index in unasked), *faults]

    findings = []
    rekeyed: list[tuple[Heading, float]] = []
    for fault in faults:
        finding = _finding(fault, rows)
        if any(index in guessed and guessed[index] not in confirmed for index in fault.facts):
            finding["likely_source"] = "conversion"
        if fault.heading:
            decision = decision_on(finding)
            taken = [decision]
            corrected = decision.value if decision else None
            for index in fault.heading.facts if corrected else fault.facts:
                _mark(rows[index], finding, "corrected" if corrected else "ok" if decision else "suspect")
            rekeyed += [(fault.heading, corrected)] if corrected else []
        else:
            taken = [on_fact.get(index) for index in fault.facts]
            for index, decision in zip(fault.facts, taken, strict=True):
                _mark(
                    rows[index],
                    finding,
                    "suspect" if not decision else "corrected" if decision.value else "ok",
                )
                if not decision and index in fault.suggestions:
                    rows[index]["suggested"] = fault.suggestions[index].value
        findings.append(finding | _state(taken))
    for index, decision in on_fact.items():
        rows[index]["value"] = decision.value or rows[index]["value"]
    in_doubt = set()
    for index, guess in guessed.items():
        is_settled = guess in confirmed or (index in on_fact and index not in questioned)
        _mark(rows[index], {"finding_id": guess}, "ok" if is_settled else "suspect")
        in_doubt |= set() if is_settled else {guess}
    one_by_one = set(guessed.values()) - in_doubt - confirmed
    for remark in remarks:
        if remark["finding_id"] in one_by_one:
            taken = [on_fact[index] for index, guess in guessed.items() if guess == remark["finding_id"]]
        else:
            taken = [None if remark["finding_id"] in in_doubt else decision_on(remark)]
        findings.append(remark | _state(taken))

    # A decision made on a later edition is not stale in an earlier one.
    findings += [_stale(d, edition) for d in unmatched if natural_key(d.edition or "") <= natural_key(edition.name)]
    marked = frame("facts", rows.values()).set_axis(concerned.index)
    for column in ("value", "status", "finding_id", "suggested"):
        assessed.loc[concerned.index, column] = marked[column]
    for heading, value in rekeyed:
        with_heading(assessed, heading, value)
    return assessed, frame("findings", map(with_priority, findings))


def _under(faults: Sequence[Fault], facts: pd.DataFrame) -> pd.DataFrame:
    """The facts that a fault or a guess covers."""
    covered = {at for fault in faults for at in (*fault.facts, *(fault.heading.facts if fault.heading else ()))}
    return facts[facts.index.isin(covered) | facts["finding_id"].notna()]


def _mark(fact: Record, finding: Record, status: str) -> None:
    """Of a fact's findings, the first with the gravest status is its own."""
    gravity = ("ok", "corrected", "suspect").index
    if fact["finding_id"] is None or gravity(status) > gravity(fact["status"]):
        fact.update(status=status, finding_id=finding["finding_id"])


def _state(decisions: Sequence[Decision | None]) -> Record:
    """A finding is open until each of its cells is decided."""
    taken = [decision for decision in decisions if decision]
    if len(taken) < len(decisions):
        return {"state": "open"}
    state = "corrected" if any(decision.value for decision in taken) else "dismissed"
    return {"state": state, "review_reason": "; ".join(dict.fromkeys(decision.reason for decision in taken))}


def _finding(fault: Fault, rows: Mapping[int, Record]) -> Record:
    first = rows[fault.heading.facts[0] if fault.heading else min(fault.facts)]
    confidence = round(fault.confidence, 2)
    evidence = fault.evidence if confidence >= SURE else fault.evidence + say("finding.question")
    finding = {name: first[name] for name in (*_PLACE, "series")} | {
        "rule": fault.rule,
        "evidence": evidence.en,
        "evidence_zh": evidence.zh,
        "arithmetic": fault.arithmetic,
        "likely_source": fault.likely_source,
        "cells": len(fault.facts),
        "confidence": confidence,
    }
    if heading := fault.heading:
        line, col = position(heading.at)
        finding |= {"line": line, "col": col, "printed": figure(heading.value), "value": heading.value}
        finding |= {"suggested": heading.suggested, "suggestion_kind": heading.suggested and "estimate"}
        if heading.role == "n2":
            finding |= {"ratio": first["ratio"], "n1_rpm": first["n1_rpm"]}
        return finding | {
            "finding_id": short_id(first["fact_id"], fault.rule, heading.role, length=10),
            "severity": "warning",
        }

    finding |= {name: first[name] for name in ("fact_id", *FACT_KEY, "printed", "value")}
    errors = [rows[index]["value"] / suggestion.value - 1 for index, suggestion in fault.suggestions.items()]
    unknown = len(errors) < len(fault.facts)
    if not unknown and is_one_print([rows[index] for index in fault.facts]):
        suggestion = fault.suggestions[fault.facts[0]]
        finding |= {
            "suggested": suggestion.value,
            "suggestion_kind": "slip" if suggestion.slip else "estimate",
        }
    overstates = QUANTITIES[first["quantity"]].capacity and any(error > 0 for error in errors)
    if first["quantity"] == "factor":  # too low a factor makes a reducer look stronger
        overstates = any((error > 0) == (first["role"] in CAPACITY_FACTORS) for error in errors)
    finding |= {
        "finding_id": short_id(first["fact_id"], length=10),
        "overstates": None if unknown and not overstates else overstates,
    }
    if fault.rule == "reviewed":
        return finding | {"severity": "info", "confidence": None}
    return graded(finding, max((abs(math.log(max(1 + error, 1e-6))) for error in errors), default=0.0), unknown)


def _stale(decision: Decision, edition: Edition) -> Record:
    named = {name: getattr(decision, name) for name in FACT_KEY}
    parts = [*named.values(), decision.rule]
    subject = " ".join(figure(part) if isinstance(part, float) else part for part in parts if part)
    evidence = say("finding.stale_decision", subject=subject, printed=decision.printed)
    return (edition.names | named) | {
        "finding_id": short_id(edition.key, *decision.subject, decision.printed, length=10),
        "rule": "stale_decision",
        "severity": "warning",
        "state": "open",
        "printed": decision.printed,
        "cells": 0,
        "evidence": evidence.en,
        "evidence_zh": evidence.zh,
    }

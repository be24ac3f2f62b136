"""Finds what each stored decision is about, even where gearcat now keys that fact otherwise."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pipelines.quality.corrections import Decision
from pipelines.workspace import Edition
from schemas.conditions import split_condition
from schemas.fields import FACT_KEY

Subject = Mapping[str, Any]  # a fact, or a finding that covers no one fact
Print = tuple[tuple[object, ...], str]  # its keys, and its text as printed


def print_of(subject: Subject) -> Print:
    """What a decision on this fact or finding names; see Decision.subject."""
    rule = None if subject.get("quantity") else subject["rule"]
    return (*(subject.get(name) for name in FACT_KEY), rule), subject["printed"]


def match_decisions(
    decisions: Sequence[Decision], subjects: Sequence[Subject], edition: Edition, rejected: Collection[str]
) -> tuple[dict[Print, Decision], list[Decision]]:
    """The decision on each print, and those that found nothing. `rejected` holds the texts that did not land."""
    named = {decision.print: decision for decision in decisions}
    prints = set(map(print_of, subjects)) if named else set()
    taken = {key: decision for key, decision in named.items() if key in prints}
    keys, series = {keys for keys, _ in prints}, {subject["series"] for subject in subjects}
    alike: dict[object, list[Subject]] = defaultdict(list)
    for subject in subjects if len(taken) < len(named) else ():
        alike[subject.get("quantity") or subject["rule"]].append(subject)
    followed, stale = {}, []
    for decision in (decision for key, decision in named.items() if key not in taken):
        # Where its keys still name something, the maker has changed the print.
        rivals = [] if decision.subject in keys else alike[decision.quantity or decision.rule]
        is_own = decision.edition == edition.name
        # A series that is gone may have been withdrawn or left unread, and another may print the same number.
        is_renamed = decision.series not in series and decision.printed not in rejected
        is_renamed &= is_own or decision.series == edition.catalogue
        fitting = [own for own in rivals if _has_its_keys(own, decision) and _is_its_model(own, decision, is_renamed)]
        same = [own for own in fitting if own["printed"] == decision.printed]
        # Only in the edition that was reviewed does the print tell which of several facts was meant.
        if len(same) == 1 and (is_own or len(fitting) == 1):
            followed[print_of(same[0])] = decision
        else:
            stale.append(decision)
    return followed | taken, stale


def _has_its_keys(subject: Subject, decision: Decision) -> bool:
    """It may have gained a key or a condition, but none has changed."""
    are_kept = all(getattr(decision, key) in (None, subject.get(key)) for key in ("ratio", "n1_rpm", "n2_rpm"))
    return are_kept and split_condition(decision.condition).items() <= split_condition(subject.get("condition")).items()


def _is_its_model(subject: Subject, decision: Decision, is_renamed: bool) -> bool:
    """A code may be parted elsewhere: size 050 of NMRV-P was size P050 of NMRV."""
    if subject.get("size") == decision.size:
        return is_renamed or subject["series"] == decision.series
    code = _letters(subject["series"], subject.get("size"))
    return code == _letters(decision.series, decision.size) or (is_renamed and code == _letters("", decision.size))


def _letters(series: str | None, size: str | None) -> str:
    return re.sub(r"(?<!\d)[ _-]|[ _-](?!\d)", "", f"{series or ''} {size or ''}").casefold()

"""What the review form asks for, as changes to a catalogue's decisions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pipelines.normalise.text.numbers import tidy
from pipelines.quality.corrections import Decision, change_decisions
from pipelines.quality.review import Row, Target
from pipelines.web.review.queue import Findings, Item
from pipelines.web.typed import MistypedError, typed_number

ACTIONS = ("accept", "set", "dismiss")
LONGEST_REASON = 500


@dataclass
class RefusedError(Exception):
    """Nothing was recorded. `cause` is among the `review_refused` words, and each of `fields` among the `mistyped`."""

    cause: str = ""
    fields: dict[str, str] = field(default_factory=dict)


def settable(item: Item) -> dict[str, Target]:
    """By the name of its field: the finding, if it is one print, and else each of its cells."""
    if not item.target.objection("set"):
        return {"value": item.target}
    cells: dict[str, list[Row]] = {}
    for fact in item.target.facts if item.finding["fact_id"] else ():
        cells.setdefault("value-{line}-{col}-{quantity}".format(**fact), []).append(fact)
    return {name: Target(item.id, None, facts) for name, facts in cells.items()}


def decide(findings: Findings, item: Item, action: str, sent: Mapping[str, str], reason: str) -> None:
    """It never replaces a decision, which another tab or a command may just have made."""
    if sent.get("seen") != item.seen:
        raise RefusedError("changed")
    reason = " ".join("".join(char if char.isprintable() else " " for char in reason).split())[:LONGEST_REASON]
    wanted = _set(item, sent, reason) if action == "set" else item.target.decisions(action, None, reason)

    def choose(standing: Sequence[Decision]) -> tuple[Sequence[Decision], Collection[Decision]]:
        decided = findings.as_it_stands(item, standing).decided
        new = [own for own in wanted if own.print not in decided]
        differ = (own for own in wanted if own.print in decided and decided[own.print].value != own.value)
        if (not new or action == "set") and any(differ):
            raise RefusedError("decided")
        return new, ()

    change_decisions(item.edition.corrections, choose)


def undo(findings: Findings, item: Item) -> None:
    """Withdraws the latest verdict on it. Of a stale decision's finding, it withdraws that decision."""

    def choose(standing: Sequence[Decision]) -> tuple[Sequence[Decision], Collection[Decision]]:
        if item.is_stale:
            return (), item.reported(standing)
        own = findings.as_it_stands(item, standing).decisions
        last = [(one.action, one.reason, one.date) for one in standing if one in own][-1:]
        prints = {one.print for one in own if (one.action, one.reason, one.date) in last}
        return (), [one for one in standing if one.print in prints]

    change_decisions(item.edition.corrections, choose)


def _set(item: Item, sent: Mapping[str, str], reason: str) -> list[Decision]:
    """Values are typed in the unit that the table prints."""
    targets, decisions, faults = settable(item), [], {}
    for name in [name for name in targets if sent.get(name, "").strip()] or list(targets)[:1]:
        subject = targets[name].subjects[0]
        try:
            value = tidy(typed_number(sent.get(name, "")) * (subject.get("scale") or 1))
            if subject["quantity"] == "efficiency" and value > 1:
                raise MistypedError("efficiency")
            decisions += targets[name].decisions("set", value, reason)
        except MistypedError as error:
            faults[name] = str(error)
    if faults or not decisions:
        raise RefusedError("" if faults else "changed", faults)
    return decisions

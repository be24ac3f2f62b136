"""A selection, arranged as the pages show it."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from pipelines.duties.listing import Listing
from pipelines.duties.outcomes import Outcome
from pipelines.web.select.form import FILTERS, UNITS
from selection import Candidate, Check, Duty, Rejection, Selection
from selection.catalogue import SUSPECT, Series
from selection.method.working import ASK
from selection.search import Stock
from selection.summary import cooling_text, smaller_sizes


@dataclass(frozen=True)
class Choice:
    candidate: Candidate
    series: Series
    smaller: list[Rejection]  # the sizes of its series that failed

    @property
    def key(self) -> str:
        return f"{self.series.catalogue}/{self.series.name}"

    @property
    def questions(self) -> list[str]:
        return [warning for warning in self.candidate.warnings if warning.startswith(ASK)]

    @property
    def suspects(self) -> list[str]:
        return [warning for warning in self.candidate.warnings if SUSPECT in warning]

    @property
    def warnings(self) -> list[str]:
        return [warning for warning in self.candidate.warnings if warning not in (*self.questions, *self.suspects)]

    @property
    def cooling(self) -> str | None:
        """None where the maker's method has no thermal check, and it needs no cooling for another reason."""
        needed = cooling_text(self.candidate)
        return needed if self.check("thermal") or needed != "none" else None

    def check(self, name: str) -> Check | None:
        """Of several of one name, the worst."""
        own = (check for check in self.candidate.checks if check.name == name)
        return min(own, key=lambda check: bool(check.passed), default=None)


def choices_of(selection: Selection, stock: Stock, picked: Collection[str] = ()) -> list[Choice]:
    """Those whose keys were picked, or all."""
    series = {(one.catalogue, one.name): one for one in stock.series}
    choices = (
        Choice(one, series[one.catalogue, one.series], smaller_sizes(selection, one)) for one in selection.candidates
    )
    return [choice for choice in choices if not picked or choice.key in picked]


def stated(duty: Duty) -> dict[str, str]:
    """The fields that are given, as an address holds them."""
    given = ((one.name, getattr(duty, one.name)) for one in fields(Duty))
    return {name: v if isinstance(v, str) else f"{v:.10g}" for name, v in given if v is not None}


@dataclass(frozen=True)
class ListRow:
    outcome: Outcome
    choices: list[Choice]
    query: dict[str, str]  # opens the row in the form


def row_of(outcome: Outcome, listing: Listing, stock: Stock) -> ListRow:
    """A bad row opens as it was typed, to be mended there."""
    typed = {name: text for name, text in outcome.entry.known.items() if text}
    if outcome.selection is None:
        return ListRow(outcome, [], typed | {f"{name}_unit": listing.units[name] for name in typed.keys() & UNITS})
    filters = {name: text for name, text in typed.items() if name in FILTERS}
    return ListRow(outcome, choices_of(outcome.selection, stock), stated(outcome.selection.duty) | filters)

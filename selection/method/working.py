"""The calculation for one size, written down as it is made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import prod

from selection.catalogue import Printed, Series, Size
from selection.duty import Duty, Service
from selection.ordering.offers import Offer
from selection.results import Check, Step, shown

Amount = tuple[str, float]  # symbol, value


class UnfitError(Exception):
    """The duty lies outside what the catalogue covers. The message says how."""


@dataclass(frozen=True)
class Limit:
    """A limit that may be known only in part: a load up to `least` passes, and one over `most` fails."""

    symbol: str
    least: float | None = None
    most: float | None = None
    doubt: str = ""  # why the two differ


@dataclass
class Working:
    duty: Duty
    service: Service
    series: Series
    size: Size
    type: str
    offer: Offer
    steps: list[Step] = field(default_factory=list)
    factors: dict[str, float] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    heeded: set[str] = field(default_factory=set)  # the conditions of service that the method took account of

    @property
    def ratio(self) -> float:
        return self.offer.ratio

    @property
    def n1(self) -> float:
        """The speed to be rated at. Where a top speed is printed apart, a load cycle is rated at its mean speed."""
        return self.duty.mean_n1 if self.duty.mean_n1 and self.cells("n1_max_rpm") else self.duty.n1

    @property
    def n2(self) -> float:
        return self.n1 / self.offer.reduction

    @property
    def failures(self) -> list[str]:
        return [check.name for check in self.checks if check.passed is False]

    def step(self, symbol: str, value: float, unit: str, how: str, cells: Iterable[Printed] = ()) -> float:
        sources = tuple([cell.source for cell in cells])
        self.steps.append(Step(symbol=symbol, value=tidy(value), unit=unit, how=how, sources=sources))
        return value

    def factor(self, symbol: str, value: float, how: str, cells: Iterable[Printed] = ()) -> str:
        self.step(symbol, value, "", how, cells)
        self.factors[symbol] = self.steps[-1].value
        return symbol

    def take(self, symbol: str, cell: Printed, high: bool = False) -> float:
        """The cell's value; of a suspect, the cautious one, with a warning."""
        value = cell.high if high else cell.low
        if cell.is_suspect:
            self.warnings.append(cell.warning(symbol, value))
        return value

    def check(self, name: str, load: Amount, factors: Iterable[str], limit: Amount, unit: str) -> None:
        """Holds a load, times the named factors, against a limit."""
        terms = dict([load]) | {symbol: self.factors[symbol] for symbol in factors}
        required, available = tidy(prod(terms.values())), tidy(limit[1])
        product = f" = {' × '.join(map(shown, terms.values()))}" if len(terms) > 1 else ""
        how = f"{'·'.join(terms)}{product} against {limit[0]}"
        self.checks.append(
            Check(name=name, required=required, available=available, passed=required <= available, unit=unit, how=how)
        )

    def check_within(self, name: str, load: Amount, factors: list[str], limit: Limit, unit: str) -> None:
        required = tidy(load[1] * prod(self.factors[symbol] for symbol in factors))
        if limit.least is not None and (required <= limit.least or limit.least == limit.most):
            self.check(name, load, factors, (limit.symbol, limit.least), unit)
        elif limit.most is not None and required > limit.most:
            self.check(
                name, load, factors, (f"the most that {limit.symbol} can be, as {limit.doubt}", limit.most), unit
            )
        else:
            bound = "" if limit.most is None else f"; it is at most {shown(limit.most)} {unit}"
            question = f"whether the {name} limit of this size reaches {shown(required)} {unit}"
            self.ask(name, limit.doubt + bound, question, required, unit)

    def ask(self, name: str, why: str, question: str, required: float | None = None, unit: str = "") -> None:
        """A check that only the maker can make."""
        required = required and tidy(required)
        self.checks.append(Check(name=name, required=required, available=None, passed=None, unit=unit, how=why))
        self.warnings.append(f"{ASK} {question}.")

    def cells(self, quantity: str) -> list[Printed]:
        """This size's facts of a quantity that hold at this ratio."""
        cells = self.size.at(quantity, self.offer.ratio)
        if self.offer.listed_n2 is None:
            return cells
        return [cell for cell in cells if cell["ratio"] or not cell["n2_rpm"] or self._is_own_row(cell)]

    def _is_own_row(self, cell: Printed) -> bool:
        if cell["n1_rpm"]:
            return bool(f"{cell['n1_rpm'] / cell['n2_rpm']:.4g}" == f"{self.ratio:.4g}")
        return bool(cell["n2_rpm"] == self.offer.listed_n2)


ASK = "Ask the maker"


def tidy(value: float) -> float:
    return float(f"{value:.10g}")

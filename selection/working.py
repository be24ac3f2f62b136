"""The calculation for one size, written down as it is made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import prod

from selection.catalogue import Printed, Series
from selection.duty import Duty, Service
from selection.results import Check, Step, shown

FORCED_COOLING = "with forced cooling the cooler carries the heat, and must be sized for it"


class UnfitError(Exception):
    """The duty lies outside what the catalogue covers. The message says how."""


@dataclass
class Working:
    duty: Duty
    service: Service
    series: Series
    size: str
    type: str
    ratio: float
    n2: float
    steps: list[Step] = field(default_factory=list)
    factors: dict[str, float] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def step(self, symbol: str, value: float, unit: str, how: str, cells: Iterable[Printed] = ()) -> float:
        sources = tuple(cell.source for cell in cells)
        self.steps.append(Step(symbol=symbol, value=tidy(value), unit=unit, how=how, sources=sources))
        return value

    def factor(self, symbol: str, value: float, how: str, cells: Iterable[Printed] = ()) -> str:
        self.factors[symbol] = tidy(self.step(symbol, value, "", how, cells))
        return symbol

    def take(self, symbol: str, cell: Printed, high: bool = False) -> float:
        """The cell's value; of a suspect, the cautious one, with a warning."""
        value = cell.high if high else cell.low
        if cell.is_suspect:
            self.warnings.append(cell.warning(symbol, value))
        return value

    def check(
        self, name: str, load: tuple[str, float], factors: Iterable[str], limit: tuple[str, float], unit: str
    ) -> None:
        """Holds a load, times the named factors, against a limit. Each comes as a symbol and a value."""
        terms = dict([load]) | {symbol: self.factors[symbol] for symbol in factors}
        required, available = tidy(prod(terms.values())), tidy(limit[1])
        product = f" = {' × '.join(map(shown, terms.values()))}" if len(terms) > 1 else ""
        how = f"{'·'.join(terms)}{product} against {limit[0]}"
        self.checks.append(
            Check(name=name, required=required, available=available, passed=required <= available, unit=unit, how=how)
        )

    def skip(self, name: str, why: str, required: float | None = None, unit: str = "") -> None:
        required = required and tidy(required)
        self.checks.append(Check(name=name, required=required, available=None, passed=None, unit=unit, how=why))

    def cells(self, quantity: str) -> list[Printed]:
        """This size's facts of a quantity that hold at any ratio, or at this one."""
        own = self.series.facts[self.size]
        return [fact for fact in own if fact["quantity"] == quantity and fact["ratio"] in (None, self.ratio)]


def tidy(value: float) -> float:
    return float(f"{value:.10g}")

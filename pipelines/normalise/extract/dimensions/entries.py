"""Lands one cell under its heading, in the warehouse's unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pipelines.normalise.extract.dimensions.headings import WORDED, Heading
from pipelines.normalise.extract.dimensions.measures import Measure, metric_of_pair, read_inches
from pipelines.normalise.extract.dimensions.units import is_pointed, point_worth, worth
from pipelines.normalise.ledger import Entry, Ledger
from pipelines.normalise.text.models import Model
from pipelines.normalise.text.tokens import Token


def add_dimension(
    ledger: Ledger, token: Token, measure: Measure, heading: Heading, model: Model, role: str | None = None
) -> None:
    details: dict[str, object] = {"type": model.type, "symbol": heading.symbol, "fit": measure.fit or heading.fit}
    details |= {"role": role or (heading.symbol if heading.symbol in WORDED else None), "value_min": measure.least}
    details["scale"] = measure.scale
    keys = {"type": model.type, "dimension": heading.symbol, "ratio": heading.ratios}
    ledger.entries.append(
        Entry(token.cell, heading.quantity, model.series, model.size, keys, measure.value, measure.printed, details)
    )


@dataclass(frozen=True)
class Line:
    """A column of one dimension, or a row of it."""

    tokens: Sequence[Token]

    @cached_property
    def _point_worth(self) -> float | None:
        return point_worth(self.tokens)

    def measures(
        self, token: Token, stack: Sequence[Measure], heading: Heading, units: Mapping[str, str]
    ) -> list[Measure] | str:
        """What the cell stacks, converted; or else the cause for rejecting it.

        `units` gives each quantity's, where the heading has none.
        """
        unit = heading.unit or units.get(heading.quantity)
        may_be_both = unit not in ("mm", "kg") or token.text[-1] in ")]"
        if may_be_both and (pair := metric_of_pair(token.text, heading.quantity)):
            return [pair]
        factor = worth(heading.unit, heading.quantity, units)
        if factor is None:
            return "dimension_unit"
        scale = factor
        if unit == "in":
            stack = read_inches(token.text) or stack
        elif unit in ("mm", "kg"):
            factor = self._point_worth if is_pointed(token) else 1.0
        return "ambiguous_point" if factor is None else [_scaled(measure, factor, scale) for measure in stack]


def _scaled(measure: Measure, factor: float, scale: float) -> Measure:
    value, least = (None if end is None else round(end * factor, 9) for end in (measure.value, measure.least))
    return Measure(measure.printed, value, least, measure.fit, scale)

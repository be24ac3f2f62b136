"""Weighs a printed dimension against the values that may have been meant, by Bayes' rule."""

import math
import sys
from dataclasses import dataclass

from pipelines.quality.dimensions.growth import Forecast, Growth
from pipelines.quality.dimensions.lines import Entry, Line
from pipelines.quality.dimensions.twins import Twin, Twins
from pipelines.quality.slips import Suggestion, estimated

# The share of wrong cells in the dimension tables that were checked against their source.
MISPRINTED = 0.003
# Of those, the shares that are one slip of a given kind, that repeat the next size, and that are neither.
ONE_KIND, REPEATED, GARBLED = 0.15, 0.04, 0.15
# The chance of any one value, where its line forecasts nothing.
UNFORESEEN = 0.02
# Tables are copied from one another: this share of misprints stands in a twin too.
COPIED = 0.1
# The odds at which a value that a twin confirms is wrong all the same.
OUTVOTED = 100
# A value at least this likely, which no twin contradicts, is not weighed.
LIKELY = 1e-3
# A slip is named if it is this likely against all garbled readings together. Else the estimate is.
NAMED_FROM = 0.1


@dataclass(frozen=True)
class Verdict:
    line: Line
    entry: Entry
    log_odds: float  # that the print is wrong
    suggestion: Suggestion
    forecast: Forecast | None
    twin: Twin | None  # one that prints the suggested value


def weigh(line: Line, entry: Entry, growth: Growth, twins: Twins) -> Verdict | None:
    """None if nothing speaks against the print. Only other twins and the sizes' order together outvote a twin."""
    forecast, is_confirmed = growth.forecast(line, entry), twins.is_confirmed(line, entry)
    if is_confirmed and not (forecast and not forecast.is_in_order(entry.value)):
        return None
    rivals = {twin.entry.value: twin for twin in reversed(twins.of(line, entry)) if twin.entry.value != entry.value}
    if not rivals and (is_confirmed or not forecast or forecast.chance(entry.value) > LIKELY):
        return None
    heard = [
        (twin, growth.forecast(twin.line, twin.entry), COPIED if twins.is_confirmed(twin.line, twin.entry) else 1.0)
        for twin in rivals.values()
    ]

    def support(meant: float) -> float:
        """The chance of what the twins print, if this value is meant."""
        return math.prod(
            (1 - twin.by_design) * (1 if meant == twin.entry.value else copied * _misprint(twin.entry, meant, own))
            + twin.by_design * _chance(twin.entry.value, own)
            for twin, own, copied in heard
        )

    weights = {
        meant: _chance(meant, forecast) * _misprint(entry, meant, forecast) * support(meant)
        for meant in sorted({*rivals, *(entry.slips if forecast else ())} - {entry.value})
    }
    best = max(weights, key=weights.__getitem__)
    suggestion = Suggestion(best, entry.slips[best][0] if best in entry.slips else None)
    any_other = _garbled(entry) * support(math.nan)
    if forecast and weights[best] < NAMED_FROM * any_other:
        suggestion = estimated(forecast.estimate, entry.scale)
    wrong = (sum(weights.values()) + any_other) * (COPIED if is_confirmed else 1.0)
    sound = max(_chance(entry.value, forecast) * support(entry.value), sys.float_info.min)
    if is_confirmed and not (suggestion.value in rivals and wrong >= OUTVOTED * sound):
        return None
    return Verdict(line, entry, math.log(wrong) - math.log(sound), suggestion, forecast, rivals.get(suggestion.value))


def _chance(value: float, forecast: Forecast | None) -> float:
    return forecast.chance(value) if forecast else UNFORESEEN


def _misprint(entry: Entry, meant: float, forecast: Forecast | None) -> float:
    """The chance of this print, if that value is meant."""
    slipped = ONE_KIND * entry.slips[meant][1] if meant in entry.slips else 0.0
    repeated = REPEATED / 2 * sum(other.value == entry.value for other in forecast.around) if forecast else 0.0
    return MISPRINTED * (slipped + repeated) + _garbled(entry)


def _garbled(entry: Entry) -> float:
    """Any number of about as many digits might stand there."""
    digits = len(entry.digits.replace(".", ""))
    return MISPRINTED * GARBLED / 3 * 10.0**-digits

"""Finishes a candidate's readings with what only all of them together can show."""

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.extract.codes import with_plain_sizes
from pipelines.normalise.extract.commas import settle_commas
from pipelines.normalise.extract.conditions import told_apart
from pipelines.normalise.extract.doubts import with_doubts
from pipelines.normalise.extract.quantities import with_quantities_settled
from pipelines.normalise.extract.speeds import with_input_speed, with_noted_speed
from pipelines.normalise.extract.units import with_units
from pipelines.normalise.extract.weights import take_dimensions
from pipelines.normalise.ledger import Ledger


def extract_ratings(candidate: Candidate, context: Context) -> Ledger:
    ledger = Ledger()
    ledger.take(candidate.ledger)
    ledger.readings = with_plain_sizes(ledger.readings, candidate.panel, context)
    take_dimensions(candidate, context, ledger)
    ledger.readings = with_noted_speed(with_input_speed(ledger.readings, ledger), candidate.panel.noted_speed)
    ledger.readings = with_units(ledger.readings, context, ledger)
    settle_commas(ledger, context.sisters, context.hint.decimal)
    ledger.readings = with_quantities_settled(ledger.readings, candidate, context.sisters, ledger)
    ledger.readings = told_apart(ledger.readings, candidate)
    ledger.readings = with_doubts(ledger.readings, context)
    return ledger

"""Reads a table in which each row is a size and the exact ratios in which it is built."""

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger, Origin, Reading
from pipelines.normalise.text.keys import Key, read_key
from pipelines.normalise.text.meaning import NOTHING
from pipelines.normalise.text.tokens import width_of


def lists_ratios(candidate: Candidate) -> bool:
    header = [token.label.senses for row in candidate.panel.header for token in row]
    body = candidate.panel.body
    return header == [("size",), ("ratio",)] and width_of(body) > 2 and all(t.number for row in body for t in row[1:])


def read_offered_ratios(candidate: Candidate, context: Context) -> Ledger:
    ledger, origin = Ledger(), Origin(NOTHING, 1, (), ())
    for at, row in enumerate(candidate.panel.body):
        size = read_key(row[0], "size", context.names) if row[0].col == 0 else None
        if size is None:
            ledger.reject_numeric(row, "no_key")
            continue
        ledger.use_as_keys(row[:1])
        for token, number in ((token, token.number) for token in row[1:] if token.number):
            keys = {"size": size, "ratio": Key(number.value)}
            ledger.readings.append(
                Reading(token.cell, number, "ratio_actual", keys, size.series or context.series, origin, at)
            )
    return ledger

"""Takes out a number that stands in a column of merged keys, but starts no group."""

from collections.abc import Iterator
from itertools import pairwise

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.layout.blocks import run_starts
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed, with_body
from pipelines.normalise.text.keys import rank


def stray_keys(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """It runs backwards, in the middle of the inner key's sequence."""
    panel, ledger = candidate.panel, Ledger()
    rows = [{token.col: token for token in row} for row in panel.body if any(token.is_value for token in row)]
    strays = []
    for outer, inner in pairwise(column.col for column in candidate.key_columns if panel.may_slip):
        starts = run_starts(rows, inner, outer)
        labelled = [at for at, row in enumerate(rows) if outer in row]
        sound = [at for at in labelled if at in starts]
        values = [rank(rows[at][outer].text) for at in sound]
        if (
            len(labelled) * 2 > len(rows)
            or not set(starts[1:]) <= set(labelled)
            or len(values) < 2
            or values != sorted(values)
        ):
            continue
        for at in set(labelled) - set(sound):
            before = [rows[other][outer] for other in sound if other < at]
            stray = rows[at][outer]
            is_usual = sum(rows[other][outer].text == stray.text for other in labelled) > 2
            if before and rank(stray.text) < rank(before[-1].text) and not is_usual:
                strays.append(stray)
                ledger.reject([stray.cell], "stray_key")
                ledger.note(stray.cell, "stray_key", printed=stray.cell.text, kept=before[-1].text)
    if strays:
        body = (tuple(token for token in row if token not in strays) for row in panel.body)
        yield proposed(with_body(panel, body), ledger, context, len(strays))

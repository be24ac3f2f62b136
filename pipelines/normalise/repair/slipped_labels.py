"""Gives each row of a thermal table its site, where the labels slipped from their rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import in_order, proposed, with_body
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.tokens import Row


def slipped_labels(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    """Under one kind of cooling, as many sites as rated rows go to those rows in order. Otherwise they are rejected."""
    rows, ledger = list(candidate.panel.body), Ledger()
    rated = {reading.row for reading in candidate.ledger.readings}
    coolings: list[str | None] = []
    cooling = None
    for row in rows:
        named = [c for token in row for c in token.label.conditions if c.startswith("cooling=")]
        coolings.append(
            cooling := named[0] if named and (not _sites(row) or len(coolings) in rated or not cooling) else cooling
        )
    for cooling, own in groupby(range(len(rows)), coolings.__getitem__):
        block = list(own)
        sites = [site for at in block for site in _sites(rows[at])]
        valued = [at for at in block if at in rated]
        if not sites or all(len(_sites(rows[at])) == 1 for at in valued):
            continue
        if len(sites) != len(valued):
            for at in (at for at in valued if len(_sites(rows[at])) != 1):
                ledger.reject_numeric(rows[at], "no_condition")
                rows[at] = ()
            continue
        ledger.note(rows[valued[0]][0].cell, "labels_slipped", rows=len(valued))
        for at, site in zip(valued, sites, strict=True):
            given = Heading(site, words=(site, *filter(None, [cooling])))
            label = replace(rows[at][0], col=-1, text=site, parts=(), form="", given=given)
            rows[at] = in_order([label, *(token for token in rows[at] if not token.is_text)])
    if ledger.notes or ledger.rejects:
        yield proposed(with_body(candidate.panel, rows), ledger, context, len(ledger.rejects) or 1)


def _sites(row: Row) -> list[str]:
    return [condition for token in row for condition in token.label.conditions if condition.startswith("site=")]

"""Gives each row of a thermal table its site and cooling, even where the labels slipped."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pipelines.normalise.reading import Ledger
from pipelines.normalise.tokens import Row
from pipelines.normalise.vocabulary import Label


@dataclass
class _Block:
    """The rows under one kind of cooling."""

    cooling: str | None
    sites: list[str] = field(default_factory=list)  # in printed order
    rows: dict[int, list[str]] = field(default_factory=dict)  # rated row -> the sites on its own line


def row_conditions(rows: Sequence[Row], rated: set[int], header: Label, ledger: Ledger) -> dict[int, str | None]:
    """Row -> `site=…,cooling=…`. A row whose site cannot be told is left out."""
    blocks = [_Block(next((c for c in header.conditions if c.startswith("cooling")), None))]
    for index, row in enumerate(rows):
        own = []
        for condition in (condition for token in row for condition in token.label.conditions):
            if condition.startswith("site"):
                own.append(condition)
                blocks[-1].sites.append(condition)
            elif condition.startswith("cooling") and condition != blocks[-1].cooling:
                leads = blocks[-1].rows or not own  # a site just before the first cooling label belongs to it
                blocks.append(_Block(condition, [] if leads else blocks[-1].sites))
        if index in rated:
            blocks[-1].rows[index] = own
    conditions: dict[int, str | None] = {}
    for block in blocks:
        sites = block.rows
        if block.sites and any(len(own) != 1 for own in sites.values()):
            if len(block.sites) == len(sites):
                sites = {index: [site] for index, site in zip(sites, block.sites, strict=True)}
                ledger.note(rows[min(sites)][0].cell, "labels_slipped", rows=len(sites))
            sites = {index: own for index, own in sites.items() if len(own) == 1}
        conditions |= {index: ",".join(filter(None, [*own, block.cooling])) or None for index, own in sites.items()}
    return conditions

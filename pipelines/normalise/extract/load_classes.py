"""Reads the list of driven machines and their load classes."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from pipelines.normalise.text.tokens import Row
from pipelines.read.table import Cell

LOADS = {"U": "uniform", "M": "moderate", "H": "heavy"}


@cache
def _english() -> dict[str, str]:
    return dict(tomllib.loads(Path(__file__).with_name("machines.toml").read_text("utf-8")))


def read_load_classes(rows: Sequence[Row], industry: str | None) -> Iterator[tuple[Cell, dict[str, object]]]:
    """Lists side by side are read one after the other. A name with no class heads an industry.

    `industry` is the last one of the table that this continues.
    """
    for col in sorted({token.col - 1 for row in rows for token in row if token.text in LOADS}):
        for cells in ({token.col: token for token in row} for row in rows):
            name, mark = cells.get(col), cells.get(col + 1)
            if name and mark is None:
                industry = name.text
            elif name and mark:
                worded = (case.removeprefix("load=") for case in mark.label.conditions if case.startswith("load="))
                machine = name.text.rstrip("* ")
                if load := LOADS.get(mark.text) or next(worded, None):
                    english = machine if machine.isascii() else _english().get(machine)
                    about = {"industry": industry, "machine": machine, "machine_en": english, "load": load}
                    yield mark.cell, about | {"only_24_hours": name.text.endswith("*"), "printed": mark.cell.text}

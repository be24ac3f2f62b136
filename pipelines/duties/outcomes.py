"""Selects for each row of a project's list."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pipelines.duties.listing import Entry, Listing, field_name, read_list
from schemas.errors import GearcatError
from selection import Selection
from selection.duty import FieldError
from selection.search import Filter, Stock
from selection.typed import DUTY_FIELDS, duty_from, values_from

_FILTERS = [field.name for field in fields(Filter)]
_FIELDS = {name: name for name in (*DUTY_FIELDS, *_FILTERS)}
# A heading may leave the unit out of a load's name, or add it to a speed's.
_FIELDS |= {name.rpartition("_")[0]: name for name in DUTY_FIELDS if name.endswith(("_kw", "_nm", "_n", "_mm"))}
_FIELDS |= {"n1_rpm": "n1", "n2_rpm": "n2", "i": "ratio", "ambient_c": "ambient"}
_EITHER = (("power_kw", "torque_nm"), ("ratio", "n2"), ("load", "machine"))
# How like a field's name a heading must be to count as a slip of the pen.
LIKENESS = 0.75


@dataclass(frozen=True)
class Outcome:
    entry: Entry
    selection: Selection | None = None
    error: str | None = None
    field: str | None = None  # that the error is about


def read_duties(path: Path) -> Listing:
    return read_list(path, _FIELDS, "power_kw, n1 and ratio")


def unused_columns(listing: Listing) -> Iterator[str]:
    """A warning for each heading that is carried along, and looks meant as a field."""
    for heading in listing.other_headings:
        name = field_name(heading)[0]
        near = get_close_matches(name, _FIELDS, n=1, cutoff=LIKENESS)
        near = near or [known for known in DUTY_FIELDS if name.startswith(f"{known.partition('_')[0]}_")]
        if near:
            yield f"the column {heading!r} is not used. Did you mean {_FIELDS[near[0]]}?"


def outcomes(listing: Listing, stock: Stock, defaults: Mapping[str, Any], only: Filter) -> Iterator[Outcome]:
    """The command's own options stand in for blank cells."""
    for entry in listing.entries:
        try:
            yield Outcome(entry, _selection(entry, listing, stock, defaults, only))
        except GearcatError as error:
            yield Outcome(entry, error=str(error), field=error.field if isinstance(error, FieldError) else None)


def _selection(entry: Entry, listing: Listing, stock: Stock, defaults: Mapping[str, Any], only: Filter) -> Selection:
    if entry.fault:
        raise GearcatError(f"It {entry.fault}")
    own = values_from(entry.known, listing.units)
    if 0 < own.get("duty", 0) <= 1 and "%" not in entry.known["duty"]:  # a spreadsheet keeps 75% as 0.75
        share = own["duty"]
        raise GearcatError(
            f"duty is {share:g}, which may mean {100 * share:g}%. Write {100 * share:g}, or {share:g}% as text."
        )
    displaced = {name for pair in _EITHER if own.keys() & pair for name in pair}
    duty = duty_from({name: value for name, value in defaults.items() if name not in displaced} | own)
    return stock.select(duty, replace(only, **{name: entry.known[name] for name in _FILTERS if entry.known.get(name)}))

"""`gearcat select --duties`: selects for each row of a project's list."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pipelines.cli.console import print_table, tell
from pipelines.cli.lists import Entry, Listing, field_name, read_list
from schemas.errors import GearcatError
from selection import Selection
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


def read_duties(path: Path) -> Listing:
    listing = read_list(path, _FIELDS, "power_kw, n1 and ratio")
    for heading in listing.other_headings:
        name = field_name(heading)[0]
        near = get_close_matches(name, _FIELDS, n=1, cutoff=LIKENESS)
        near = near or [known for known in DUTY_FIELDS if name.startswith(f"{known.partition('_')[0]}_")]
        if near:
            tell(f"warning: {path}: the column {heading!r} is not used. Did you mean {_FIELDS[near[0]]}?")
    return listing


def outcomes(
    path: Path, listing: Listing, stock: Stock, defaults: Mapping[str, Any], only: Filter
) -> Iterator[Outcome]:
    """The command's own options stand in for blank cells."""
    for entry in listing.entries:
        try:
            yield Outcome(entry, _selection(entry, listing, stock, defaults, only))
        except GearcatError as error:
            tell(f"error: {path}, row {entry.row}: {error}")
            yield Outcome(entry, error=str(error))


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


def print_outcomes_json(found: list[Outcome]) -> None:
    """A row to a line, which keeps a long list quick to write and to search."""
    for at, one in enumerate(found):
        item: dict[str, object] = {"row": one.entry.row} | (
            vars(one.selection) if one.selection else {"error": one.error}
        )
        if one.selection:
            item |= {
                f"{name} (column)" if name in (*item, "error") else name: v for name, v in one.entry.others.items()
            }
        print("," if at else "[", json.dumps(item, ensure_ascii=False, default=vars, check_circular=False), sep="")
    print("]")


def print_outcomes(found: list[Outcome], listing: Listing) -> None:
    tags, rows = listing.other_headings[:1], []
    for one in found:
        row: list[object] = [one.entry.row, *(one.entry.others[tag] for tag in tags)]
        if one.selection and one.selection.candidates:
            best, *others = one.selection.candidates
            row += [
                best.model,
                best.verdict,
                f"{best.margin:.0%}",
                best.cooling_needed,
                ", ".join(o.model for o in others[:2]),
            ]
        else:
            row += ["bad row" if one.error else "nothing fits", None, None, None, None]
        rows.append(row)
    print_table(["row", *tags, "choice", "verdict", "margin", "cooling", "runners-up"], rows)

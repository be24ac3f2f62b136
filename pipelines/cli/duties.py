"""`gearcat select --duties`: prints what was chosen for each row."""

import json

from pipelines.cli.console import print_table
from pipelines.duties.listing import Listing
from pipelines.duties.outcomes import Outcome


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

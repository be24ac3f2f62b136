"""Prints a data sheet, and a model's replacements, for the terminal."""

import textwrap
from collections.abc import Iterable, Sequence

from pipelines.cli.console import print_table
from pipelines.cli.selected import load_text, print_lines, print_workings
from schemas.quantities import QUANTITIES
from selection.datasheet import DataSheet, Row
from selection.replacing import Replacement, Substitute
from selection.results import shown
from selection.summary import cooling_text

WIDTH = 110
_KEYS = {"ratio": "ratio", "n1_rpm": "n1", "n2_rpm": "n2", "condition": "condition"}


def print_data_sheet(sheet: DataSheet) -> None:
    what = [sheet.description, f"size {sheet.size}", sheet.ratio and f"ratio {shown(sheet.ratio)}"]
    whose = [sheet.maker, f"catalogue {sheet.catalogue}", f"edition {sheet.edition}"]
    print_lines([f"{sheet.model}: {_listed(what)}", _listed(whose)])
    for rows in _by_table(sheet.ratings):
        print_lines(["", f"Ratings, from {_place(rows[0], with_line=False)}:"])
        _print_ratings(rows)
    lines = [] if sheet.ratings else ["", "The catalogue gives no rating for it."]
    named = [row for row in sheet.dimensions if row["role"] in ("weight", "oil", "input_shaft", "output_shaft")]
    lines += ["", "Weight, oil and shafts:"] if named else []
    lines += [
        f"  {row['role'].replace('_', ' ')}: {_dimension(row, not sheet.ratio, row['unit'])}  ({_place(row)})"
        for row in named
    ]
    lines += [f"  centre height: {shown(sheet.centre_height_mm)} mm"] if named and sheet.centre_height_mm else []
    lines += ["", "Dimensions, by the drawing's letters:" if sheet.dimensions else "No dimensions were read for it."]
    for own in _by_table([row for row in sheet.dimensions if row not in named]):
        first, last = own[0]["line"], own[-1]["line"]
        place = _place(own[0]) + f" to {last}" * (last != first)
        listed = ", ".join(f"{row['symbol']} {_dimension(row, not sheet.ratio)}".replace(" ", "\u00a0") for row in own)
        lines += [line.replace("\u00a0", " ") for line in _wrapped(f"{listed}  ({place})")]
    lines += ["", "Open findings:" if sheet.findings else "No open findings."]
    for row in sheet.findings:
        lines += _wrapped(f"{row['severity']} {row['finding_id']}: {row['evidence']}  ({_place(row)})")
    lines += ["", "Notes:", *(line for note in sheet.notes for line in _wrapped(note))] if sheet.notes else []
    print_lines(lines)


def _listed(parts: Iterable[object]) -> str:
    return ", ".join(str(part) for part in parts if part)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)


def _place(row: Row, with_line: bool = True) -> str:
    return _listed(
        [row["file"], row["page"] and f"page {row['page']}", with_line and row["line"] and f"line {row['line']}"]
    )


def _by_table(rows: Sequence[Row]) -> list[list[Row]]:
    return [
        [row for row in rows if row["table_id"] == table] for table in dict.fromkeys(row["table_id"] for row in rows)
    ]


def _doubt(row: Row) -> str:
    if row["status"] == "suspect":
        return f" (suspect, likely {shown(row['suggested'])})" if row["suggested"] else " (suspect)"
    return " (corrected)" if row["status"] == "corrected" else ""


def _print_ratings(rows: Sequence[Row]) -> None:
    keys = [key for key in _KEYS if any(row[key] for row in rows)]
    quantities = [QUANTITIES[name] for name in dict.fromkeys(row["quantity"] for row in rows)]
    points: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        points.setdefault(tuple(row[key] for key in keys), []).append(row)
    body = []
    for point, own in points.items():
        values = (
            " / ".join(shown(row["value"]) + _doubt(row) for row in own if row["quantity"] == one.name)
            for one in quantities
        )
        body.append([*point, *values, ", ".join(map(str, sorted({row["line"] for row in own})))])
    print_table(
        [*(_KEYS[key] for key in keys), *(f"{one.symbol} {one.unit}".strip() for one in quantities), "line"], body
    )


def _dimension(row: Row, with_ratios: bool, unit: str | None = None) -> str:
    numbers = " to ".join(shown(number) for number in (row["value_min"], row["value"]) if number is not None)
    text = " ".join(filter(None, [numbers or row["printed"], unit, row["fit"]])) + _doubt(row)
    if with_ratios and (row["ratio_min"] or row["ratio_max"]):
        text += f" [i {'..'.join(shown(end) if end else '' for end in (row['ratio_min'], row['ratio_max']))}]"
    return text


def print_replacement(result: Replacement, in_full: bool) -> None:
    old = result.replaces
    print_lines(
        [f"To replace {old.model}, rated {load_text(result.duty)}", f"Assumed: {'; '.join(result.assumptions)}", ""]
    )
    measures = {"input_shaft": "input shaft", "output_shaft": "output shaft"}
    measures |= {"centre_height_mm": "centre height", "weight_kg": "kg"}

    def measure(unit: object, name: str, difference: float | None = None) -> str:
        value = getattr(unit, name)
        text = "?" if value is None else value if isinstance(value, str) else shown(value)
        return text if difference is None else f"{text} ({difference:+g})" if difference else f"{text} (same)"

    rows: list[list[object]] = [
        [old.model, "old", old.catalogue, old.ratio, None, None, *(measure(old, n) for n in measures)]
    ]
    for one in (one for one in result.candidates if isinstance(one, Substitute)):
        ratio, sizes = (
            float(f"{one.ratio_actual or one.ratio:.4g}"),
            (measure(one, n, one.differences[n]) for n in measures),
        )
        rows.append([one.model, one.verdict, one.catalogue, ratio, f"{one.margin:.0%}", cooling_text(one), *sizes])
    print_table(["model", "verdict", "catalogue", "ratio", "margin", "cooling", *measures.values()], rows)
    print_workings(result, in_full)

"""Finds a driven machine's load class in the catalogues' lists."""

import re
import unicodedata
from dataclasses import replace
from difflib import get_close_matches
from typing import get_args

import duckdb

from schemas.errors import GearcatError
from schemas.warehouse import rows_of
from selection.duty import Duty, Load


def _words(name: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold())}


def with_machine(connection: duckdb.DuckDBPyConnection, duty: Duty) -> tuple[Duty, list[str]]:
    """The duty with its machine's load class, and what was assumed. Of several matches the heaviest counts."""
    if duty.machine is None:
        return duty, []
    rows = rows_of(connection, "FROM load_classes WHERE is_current ORDER BY catalogue, line, col")
    names = [(name, row) for row in rows for name in (row["machine"], row["machine_en"]) if name]
    asked = _words(duty.machine)
    found = [row for name, row in names if asked == _words(name)]
    found = found or [row for name, row in names if asked and asked <= _words(name)]
    found = found or [row for name, row in names if not duty.machine.isascii() and duty.machine.strip() in name]
    if not found:
        near = get_close_matches(duty.machine, sorted({name for name, _ in names}), n=4, cutoff=0.55)
        advice = f"Did you mean {', '.join(near)}? " if near else ""
        raise GearcatError(
            f"No catalogue lists a machine {duty.machine!r}. {advice}"
            'Give --load uniform, moderate or heavy, or see: gearcat sql "FROM load_classes"'
        )
    row = max(found, key=lambda row: (get_args(Load).index(row["load"]), row["only_24_hours"]))
    said = [f"--load {row['load']}, for {row['machine']} {row['machine_en'] or ''} ({row['file']}, line {row['line']})"]
    if lighter := {f"{r['machine_en'] or r['machine']}: {r['load']}" for r in found if r["load"] != row["load"]}:
        said[0] += f", the heaviest match. Lighter: {'; '.join(sorted(lighter)[:4])}"
    if row["only_24_hours"]:
        said.append("--hours 24, as the list marks this machine for round-the-clock service only")
    return replace(duty, machine=None, load=row["load"], hours=24 if row["only_24_hours"] else duty.hours), said

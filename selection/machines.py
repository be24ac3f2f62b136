"""Finds a driven machine's load class in the catalogues' lists."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, get_args

from selection.duty import Duty, FieldError, Load

Row = dict[str, Any]  # of the load_classes view


@dataclass(frozen=True)
class Driven:
    duty: Duty  # with the machine's load class and hours
    assumed: tuple[str, ...] = ()
    lifts: bool = False
    purposes: frozenset[str] = frozenset()


@cache
def _words(name: str) -> frozenset[str]:
    return frozenset(
        word.removesuffix("s") for word in re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold())
    )


@cache
def _implications() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("machines.toml").read_text("utf-8"))


def _matches(rows: list[Row], machine: str) -> list[Row]:
    names = [(name, row) for row in rows for name in (row["machine"], row["machine_en"]) if name]
    asked = _words(machine)
    found = [row for name, row in names if asked == _words(name)]
    found = found or [row for name, row in names if asked and asked <= _words(name)]
    found = found or [row for name, row in names if not machine.isascii() and machine.strip() in name]
    if not found:
        near = get_close_matches(machine, sorted({name for name, _ in names}), n=4, cutoff=0.55)
        advice = f"Did you mean {', '.join(near)}? " if near else ""
        raise FieldError(
            f"No catalogue lists a machine {machine!r}. {advice}"
            'Give --load uniform, moderate or heavy, or see: gearcat sql "FROM load_classes"',
            "machine",
        )
    return found


def with_machine(rows: list[Row], duty: Duty) -> Driven:
    """Of several matches the heaviest counts."""
    if duty.machine is None:
        return Driven(duty)
    found = _matches(rows, duty.machine)
    row = max(found, key=lambda row: (get_args(Load).index(row["load"]), row["only_24_hours"]))
    said = [f"--load {row['load']}, for {row['machine']} {row['machine_en'] or ''} ({row['file']}, line {row['line']})"]
    if lighter := {f"{r['machine_en'] or r['machine']}: {r['load']}" for r in found if r["load"] != row["load"]}:
        said[0] += f", the heaviest match. Lighter: {'; '.join(sorted(lighter)[:4])}"
    if row["only_24_hours"]:
        said.append("--hours 24, as the list marks this machine for round-the-clock service only")
    text = " ".join(one[column] or "" for one in found for column in ("industry", "machine", "machine_en")).casefold()
    return Driven(
        replace(duty, machine=None, load=row["load"], hours=24 if row["only_24_hours"] else duty.hours),
        tuple(said),
        lifts=any(word in text for word in _implications()["lifts"]),
        purposes=frozenset(
            name for name, words in _implications()["purposes"].items() if any(w in text for w in words)
        ),
    )

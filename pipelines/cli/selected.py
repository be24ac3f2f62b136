"""Prints a selection for the terminal."""

from collections.abc import Sequence

from pipelines.cli.console import print_table, printable
from selection import Candidate, Check, Duty, Selection
from selection.method.working import ASK
from selection.results import shown
from selection.summary import cooling_text, smaller_sizes, unserved

_COLUMNS = ["model", "verdict", "catalogue", "ratio", "n2", "error", "margin", "governing", "cooling", "kg"]
# Where nothing fits, this many of the closest are told without --all.
CLOSEST = 5


def print_lines(lines: Sequence[str]) -> None:
    print(printable("\n".join(lines)))


def load_text(duty: Duty) -> str:
    load = (
        f"{shown(duty.power_kw)} kW at the input"
        if duty.power_kw
        else f"{shown(duty.torque_nm or 0)} N·m at the output"
    )
    return f"{load}, {shown(duty.n1)} to {shown(duty.output_speed)} r/min"


def print_selection(result: Selection, in_full: bool) -> None:
    print_lines(
        [
            f"Duty: {load_text(result.duty)}",
            *[f"Assumed: {', '.join(result.assumptions)}"] * bool(result.assumptions),
            "",
        ]
    )
    if result.candidates:
        rows = [[*_row(one), f"{one.input_shaft or '?'} / {one.output_shaft or '?'}"] for one in result.candidates]
        print_table([*_COLUMNS, "shafts in / out"], rows)
    print_workings(result, in_full)


def print_workings(result: Selection, in_full: bool) -> None:
    """The best choice's, and the others' open questions; or everything."""
    lines = [] if result.candidates else ["Nothing fits. The closest come first."]
    told = result.candidates if in_full else result.candidates[:1]
    for one in told:
        lines += ["", *_working(one)]
        lines += [f"  not {rejection.model}: {rejection.reason}" for rejection in smaller_sizes(result, one)]
    questions = [
        f"  {one.model}: {' '.join(warning for warning in one.warnings if warning.startswith(ASK))}"
        for one in result.candidates[len(told) :]
        if one.verdict != "pass"
    ]
    lines += ["", "Unverified:", *questions] if questions else []
    others, served = unserved(result), bool(result.candidates)
    listed = others if in_full else [] if served else others[:CLOSEST]
    lines += ["", "No size fits in:"] if listed and served else []
    lines += [f"  {rejection.model or rejection.series}: {rejection.reason}" for rejection in listed]
    if len(told) < len(result.candidates) or len(listed) < len(others):
        lines += ["", "--all shows every working with the maker's notes, and why each other series does not fit."]
    print_lines(lines)


def _working(one: Candidate) -> list[str]:
    lines = [f"{one.model}: {one.method}", *(f"  {check.name}: {_check_text(check)}" for check in one.checks)]
    if one.motor:
        start = one.motor.start
        lines.append(f"  motor: {one.motor}")
        lines += [f"  {start.name}: {_check_text(start)}"] if start and start.passed else []
    return [*lines, *(f"  warning: {warning}" for warning in one.warnings), *(f"  note: {note}" for note in one.notes)]


def _check_text(check: Check) -> str:
    if not (check.required and check.available):
        return f"not checked, {check.how}"
    return f"{shown(check.required)} ≤ {shown(check.available)} {check.unit}  ({check.how})"


def _row(one: Candidate) -> list[object]:
    ratio, n2 = (float(f"{value:.4g}") for value in (one.ratio_actual or one.ratio, one.n2_rpm))
    error, margin = f"{one.speed_error:+.1%}", f"{one.margin:.0%}"
    return [
        one.model,
        one.verdict,
        one.catalogue,
        ratio,
        n2,
        error,
        margin,
        one.governing,
        cooling_text(one),
        one.weight_kg,
    ]

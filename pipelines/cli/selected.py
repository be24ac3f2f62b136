"""Prints a selection for the terminal."""

from pipelines.cli.console import print_table, printable
from selection import Candidate, Selection
from selection.results import shown

_COLUMNS = ["model", "catalogue", "ratio", "n2", "error", "margin", "governing", "cooling", "kg", "shafts in / out"]


def print_selection(result: Selection) -> None:
    duty = result.duty
    load = (
        f"{shown(duty.power_kw)} kW at the input"
        if duty.power_kw
        else f"{shown(duty.torque_nm or 0)} N·m at the output"
    )
    lines = [f"Duty: {load}, {shown(duty.n1)} to {shown(duty.output_speed)} r/min"]
    lines += [f"Assumed: {', '.join(result.assumptions)}"] if result.assumptions else []
    print(printable("\n".join(lines)), end="\n\n")
    if result.candidates:
        print_table(_COLUMNS, [_row(candidate) for candidate in result.candidates])
    lines = [] if result.candidates else ["Nothing fits. The closest come first."]
    for one in result.candidates:
        lines += ["", f"{one.model}: {one.method}"]
        lines += [f"  warning: {warning}" for warning in one.warnings]
        for check in one.checks:
            if check.required and check.available:
                sides = f"{shown(check.required)} ≤ {shown(check.available)} {check.unit}"
                lines.append(f"  {check.name}: {sides}  ({check.how})")
            else:
                lines.append(f"  {check.name}: not checked, {check.how}")
        own = (r for r in result.rejected if (r.catalogue, r.series) == (one.catalogue, one.series))
        lines += [f"  not {rejection.model}: {rejection.reason}" for rejection in own]
    served = {(candidate.catalogue, candidate.series) for candidate in result.candidates}
    others = [r for r in result.rejected if (r.catalogue, r.series) not in served]
    lines += ["", "No size fits in:"] if others and served else []
    lines += [f"  {rejection.model or rejection.series}: {rejection.reason}" for rejection in others]
    print(printable("\n".join(lines)))


def _row(one: Candidate) -> list[object]:
    shafts = f"{one.input_shaft or '?'} / {one.output_shaft or '?'}"
    ratio, n2 = (float(f"{value:.4g}") for value in (one.ratio_actual or one.ratio, one.n2_rpm))
    cooling = one.cooling_needed
    if cooling == "none" and any(check.name == "thermal" and check.passed is None for check in one.checks):
        cooling = "not checked"
    error, margin = f"{one.speed_error:+.1%}", f"{one.margin:.0%}"
    return [one.model, one.catalogue, ratio, n2, error, margin, one.governing, cooling, one.weight_kg, shafts]

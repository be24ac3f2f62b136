"""Checks of the peak torques and shaft loads that a duty states."""

import math

from selection.lookup import table_value
from selection.rating import Rating, at_speed, stages_of
from selection.results import shown
from selection.working import UnfitError, Working


def check_peaks(work: Working, rating: Rating) -> None:
    duty, method = work.duty, work.series.method
    for name, symbol, torque, multiple in (
        ("peak torque", "Tpeak", duty.peak_torque_nm, method.peak),
        ("starting torque", "Tstart", duty.starting_torque_nm, method.starting or method.peak),
    ):
        if torque is None or (name == "peak torque" and method.kind == "servo"):
            continue
        if limit := at_speed(work, work.cells("t2_peak_nm"), "T2max", "N·m"):
            work.check(name, (symbol, torque), (), ("T2max", limit), "N·m")
        elif multiple and rating.rated_torque:
            against = f"{shown(multiple)} × the rated torque of {shown(rating.rated_torque)} N·m"
            work.check(name, (symbol, torque), (), (against, multiple * rating.rated_torque), "N·m")
        else:
            work.skip(name, "the catalogue gives no limit", torque, "N·m")


def check_shaft_loads(work: Working, rating: Rating) -> None:
    for way, symbol, load in (("radial", "Fr", work.duty.radial_load_n), ("axial", "Fa", work.duty.axial_load_n)):
        if load is not None:
            if limit := _permitted(work, rating, way, f"{symbol} permitted"):
                work.check(f"{way} load", (symbol, load), (), (f"{symbol} permitted", limit), "N")
            else:
                work.skip(f"{way} load", "no readable table gives a limit for this size", load, "N")


def _permitted(work: Working, rating: Rating, way: str, symbol: str) -> float | None:
    cells = [cell for cell in work.cells(f"{way}_load_n") if cell.counts]
    if not cells:
        return _by_torque_rule(work, rating, symbol) if way == "radial" else None
    if "t2_nm" not in cells[0].conditions:
        return at_speed(work, cells, symbol, "N")
    # The table gives a load at each torque, to be multiplied by a speed factor.
    cells.sort(key=lambda cell: float(cell.conditions["t2_nm"]))
    torques, torque = [float(cell.conditions["t2_nm"]) for cell in cells], rating.torque or 0.0
    at = next((at for at, printed in enumerate(torques) if printed >= torque), None)
    if at is None:
        raise UnfitError(f"its table of shaft loads ends at {shown(torques[-1])} N·m")
    near = cells[max(at - 1, 0) : at + 1]
    share = (torque - torques[at - 1]) / (torques[at] - torques[at - 1]) if at else 0.0
    value = (1 - share) * work.take(symbol, near[0]) + share * work.take(symbol, near[-1])
    work.step(way[0].upper(), value, "N", f"{way} load coefficient at {shown(torque)} N·m", near)
    speed = work.factors[work.factor("fL", *table_value(work, "fL", "output_speed", {"n2": work.n2}))]
    return work.step(symbol, speed * value, "N", f"fL·{way[0].upper()} = {shown(speed)} × {shown(value)}")


def _by_torque_rule(work: Working, rating: Rating, symbol: str) -> float | None:
    stages = stages_of(work)
    if not work.series.factors["shaft_load"] or not stages or not rating.rated_torque:
        return None
    try:
        coefficient, _, cells = table_value(work, symbol, "shaft_load", {"shaft": "output", "stages": stages})
    except UnfitError:  # the rule does not cover this many stages
        return None
    how = f"at mid-shaft, {shown(coefficient)}·√T2 = {shown(coefficient)} × √{shown(rating.rated_torque)}"
    return work.step(symbol, coefficient * math.sqrt(rating.rated_torque), "N", how, cells)

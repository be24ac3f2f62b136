"""Checks of the speeds, peak torques and shaft loads of a duty."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from selection.catalogue import Printed
from selection.method.cases import reading, write
from selection.method.efficiency import stages_of
from selection.method.lookup import look_up, table_value
from selection.method.rating import Rating
from selection.method.working import Limit, UnfitError, Working
from selection.results import shown

# The highest multiple of the rating that makers of industrial reducers allow as a peak.
CUSTOMARY_PEAK = 2.5


def printed_limit(work: Working, quantity: str, symbol: str, unit: str) -> Limit:
    """The size's own; where that is lost, no more than this size bears elsewhere, or a larger size bears."""
    if cells := work.cells(quantity):
        with suppress(UnfitError):
            found = reading(work, cells, "held")
            if found.cell.counts:
                value = write(work, found, symbol, unit, "permitted")
                return Limit(symbol, None if found.gap else value, value, found.gap)
            work.warnings.append(found.cell.warning(symbol, None))
    if not work.series.extents[quantity]:
        return Limit(symbol, doubt="the catalogue gives no limit")
    own = ([cell for cell in size.at(quantity, work.ratio) if cell.counts] for size in work.series.from_size(work.size))
    tops = [max(cells, key=lambda cell: cell.high) for cells in own if cells]
    doubt = "no readable table gives a limit for this size and speed"
    if bound := min(tops, key=lambda cell: cell.high, default=None):
        return Limit(symbol, None, bound.high, f"{doubt}, and size {bound['size']} bears no more")
    return Limit(symbol, doubt=doubt)


def check_speeds(work: Working) -> None:
    duty = work.duty
    for name, quantity, speed, symbol in (
        ("input speed", "n1_max_rpm", ("n1", duty.n1), "n1max"),
        ("mean input speed", "n1_nominal_rpm", ("n1m", duty.mean_n1 or duty.n1), "n1N"),
    ):
        if work.series.extents[quantity]:  # a larger size may turn slower, so it is no bound
            limit = printed_limit(work, quantity, symbol, "r/min")
            limit = limit if limit.least or limit.most is None else _own_only(work, quantity, limit)
            work.check_within(name, speed, [], limit, "r/min")
    if duty.mean_n1 and work.cells("t2_average_nm") and duty.torque_nm:
        limit = printed_limit(work, "t2_average_nm", "T2av", "N·m")
        work.check_within("average torque", ("T", duty.torque_nm), [], limit, "N·m")


def _own_only(work: Working, quantity: str, limit: Limit) -> Limit:
    if any(cell.counts for cell in work.cells(quantity)):
        return limit
    return Limit(limit.symbol, doubt="no readable table gives a limit for this size")


def peak_limit(work: Working, rating: Rating, starting: bool) -> Limit:
    method, rated = work.series.method, rating.rated_torque
    multiple = (starting and method.starting) or method.peak
    limit = printed_limit(work, "t2_peak_nm", "T2max", "N·m")
    if limit.least or not rated:
        return limit
    if multiple and not work.series.extents["t2_peak_nm"]:
        return Limit(f"{shown(multiple)} × the rated torque of {shown(rated)} N·m", multiple * rated, multiple * rated)
    if limit.most is None or limit.most > CUSTOMARY_PEAK * rated:
        doubt = (
            f"the catalogue gives no limit for this size, and {CUSTOMARY_PEAK} times the rating is the customary most"
        )
        return Limit("T2max", rated, CUSTOMARY_PEAK * rated, doubt)
    return replace(limit, least=min(rated, limit.most))


def check_peaks(work: Working, rating: Rating, factors: list[str]) -> None:
    duty = work.duty
    for name, symbol, torque in (
        ("peak torque", "Tpeak", duty.peak_torque_nm),
        ("starting torque", "Tstart", duty.starting_torque_nm),
    ):
        if torque is not None:
            work.check_within(name, (symbol, torque), factors, peak_limit(work, rating, symbol == "Tstart"), "N·m")
    if duty.emergency_torque_nm:
        limit = printed_limit(work, "t2_emergency_nm", "T2NOT", "N·m")
        if limit.least is None:  # what it bears at every start, it bears in an emergency
            peak = peak_limit(work, rating, starting=False)
            limit = replace(limit, least=peak.least) if limit.most else peak
        work.check_within("emergency stop", ("Tstop", duty.emergency_torque_nm), [], limit, "N·m")


def check_shaft_loads(work: Working, rating: Rating) -> None:
    for way, symbol, load in (("radial", "Fr", work.duty.radial_load_n), ("axial", "Fa", work.duty.axial_load_n)):
        if load is not None:
            limit = _permitted(work, rating, f"{way}_load_n", f"{symbol} permitted")
            work.check_within(f"{way} load", (symbol, load), [], limit, "N")


def _permitted(work: Working, rating: Rating, quantity: str, symbol: str) -> Limit:
    extents = work.series.extents[quantity].values()
    if any("t2_nm" in conditions for extent in extents for conditions in extent.conditions):
        return _by_torque_table(work, rating, quantity, symbol)
    if not extents and quantity == "radial_load_n" and (value := _by_torque_rule(work, rating, symbol)):
        return Limit(symbol, value, value)
    return printed_limit(work, quantity, symbol, "N")


def _torque(cell: Printed) -> float:
    return band.high if (band := cell.band("t2_nm")) else math.inf


def _by_torque_table(work: Working, rating: Rating, quantity: str, symbol: str) -> Limit:
    """The table gives a load at each torque, to be multiplied by a speed factor."""
    speed = work.factors[look_up(work, "fL", "output_speed", n2=work.n2)] if work.series.factors["output_speed"] else 1
    cells = sorted((cell for cell in work.cells(quantity) if cell.counts), key=_torque)
    if not cells:
        limit = printed_limit(work, quantity, symbol, "N")
        return Limit(symbol, None, limit.most and limit.most * speed, limit.doubt)
    at = next((at for at, cell in enumerate(cells) if _torque(cell) >= rating.torque), None)
    if at is None:
        raise UnfitError(f"its table of shaft loads ends at {shown(_torque(cells[-1]))} N·m")
    near = cells[max(at - 1, 0) : at + 1]
    span = _torque(near[-1]) - _torque(near[0])
    share = (rating.torque - _torque(near[0])) / span if 0 < span < math.inf else 0.0
    value = (1 - share) * work.take(symbol, near[0]) + share * work.take(symbol, near[-1])
    letter = quantity[0].upper()
    work.step(letter, value, "N", f"load coefficient at {shown(rating.torque)} N·m", near)
    value = work.step(symbol, speed * value, "N", f"fL·{letter} = {shown(speed)} × {shown(value)}")
    if _skips_a_row(work, quantity, near):
        return Limit(symbol, None, value, "its cell for this torque is missing from the table")
    return Limit(symbol, value, value)


def _skips_a_row(work: Working, quantity: str, near: Sequence[Printed]) -> bool:
    """Other sizes have a row between these cells, or before the one that stands for all lower torques."""
    after, before = near[0]["line"] if len(near) > 1 else 0, near[-1]["line"]
    cells = (cell for size in work.series.sizes.values() for cell in size.facts[quantity])
    return any(after < cell["line"] < before and cell["table_id"] == near[0]["table_id"] for cell in cells)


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

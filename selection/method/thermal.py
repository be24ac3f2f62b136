"""The thermal power of a size at the duty's site, and what its neighbours tell where its own cell is lost."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import get_args

from selection.catalogue import Printed
from selection.duty import COOLINGS, Site
from selection.method.cases import Reading, reading, write
from selection.method.working import Limit, UnfitError, Working
from selection.results import shown

SITES = get_args(Site)  # from the one that sheds least heat
# Thermal ratings are stated at this ambient, unless they name another.
RATED_AMBIENT_C = 20


def ask_for_cooler(work: Working, power: float | None) -> None:
    work.heeded.add("cooling")
    why = f"with {work.service.cooling} cooling the cooler carries the heat, and must be sized for it"
    work.ask(
        "thermal", why, "to size the cooler" + (f" for {shown(power)} kW at the input" if power else ""), power, "kW"
    )


def _rank(cell: Printed, name: str, order: Sequence[str], unstated: int) -> int:
    """A site or cooling that is not understood counts as better than any on hand."""
    value = cell.conditions.get(name)
    return unstated if value is None else order.index(value) if value in order else len(order)


def _readings(work: Working) -> dict[tuple[int, int], Reading]:
    """The trusted ratings that the duty's site and cooling allow, by the ranks of the two."""
    site, cooling = SITES.index(work.service.site), COOLINGS.index(work.service.cooling)
    groups: dict[tuple[int, int], list[Printed]] = defaultdict(list)
    for cell in work.cells("thermal_kw"):
        if (at := _rank(cell, "site", SITES, site)) <= site and (by := _rank(cell, "cooling", COOLINGS, 0)) <= cooling:
            groups[at, by].append(cell)
    found = {}
    for ranks, cells in groups.items():
        with suppress(UnfitError):
            one = reading(work, _at_ambient(cells, work.service.ambient), "heat")
            if one.cell.counts:
                found[ranks] = one
            elif ranks[0] == site:
                work.warnings.append(one.cell.warning("PG", None))
    return found


def ambient_of(cell: Printed) -> float:
    return band.high if (band := cell.band("ambient")) else RATED_AMBIENT_C


def _at_ambient(cells: list[Printed], ambient: float) -> list[Printed]:
    """Those for the coolest ambient that covers the duty's, or else for the warmest."""
    printed = sorted({ambient_of(cell) for cell in cells})
    chosen = next((one for one in printed if one >= ambient), printed[-1])
    return [cell for cell in cells if ambient_of(cell) == chosen]


def thermal_limit(work: Working) -> tuple[Limit, Printed | None]:
    """With the cell that it rests on. What holds at a closer site holds at a more open one too."""
    extents = work.series.extents["thermal_kw"].values()
    if not extents:
        return Limit("PG", doubt="the catalogue gives no thermal rating"), None
    site, found = SITES.index(work.service.site), _readings(work)
    work.heeded.add("cooling")
    most_open = {by: max(at for at, other in found if other == by) for _, by in found}
    best = max((found[at, by] for by, at in most_open.items()), key=lambda one: one.value, default=None)
    if best is None:
        return Limit("PG", None, *_upper_bound(work)), None
    placed = [f"{name} {best.cell.conditions[name]}" for name in ("site", "cooling") if name in best.cell.conditions]
    work.heeded.update(best.cell.conditions.keys() & {"site"})
    value = write(work, best, "PG", "kW", ", ".join(["thermal power", *placed]))
    if best.gap:
        return Limit("PG", None, value, best.gap), best.cell
    is_printed = any(conditions.get("site") == work.service.site for one in extents for conditions in one.conditions)
    is_own = site in most_open.values() or not is_printed
    return Limit("PG", value, *((value, "") if is_own else _upper_bound(work))), best.cell


def _upper_bound(work: Working) -> tuple[float | None, str]:
    """No size sheds more heat than a larger one, nor than it does at a more open site or with better cooling."""
    site, cooling = SITES.index(work.service.site), COOLINGS.index(work.service.cooling)
    key = ("thermal bound", work.size, work.ratio, site, cooling)
    if key not in work.series.known:
        tops: dict[tuple[str, int, int], Printed] = {}
        for size in work.series.from_size(work.size):
            for cell in size.at("thermal_kw", work.ratio):
                place = (size.name, _rank(cell, "site", SITES, site), _rank(cell, "cooling", COOLINGS, 0))
                if cell.counts and place[1] >= site and place[2] >= min(cooling, _best_printed(work)):
                    tops[place] = max(tops.get(place, cell), cell, key=lambda one: one.high)
        work.series.known[key] = min(tops.values(), key=lambda cell: cell.high, default=None)
    doubt = "no trusted thermal rating is printed for this size, site and speed"
    if (bound := work.series.known[key]) is None:
        return None, doubt
    where = ", ".join(f"{name} {value}" for name, value in bound.conditions.items())
    return bound.high, f"{doubt}, and size {bound['size']} allows {shown(bound.high)} kW{f' at {where}' * bool(where)}"


def _best_printed(work: Working) -> int:
    """The best cooling on hand that the series is rated with."""
    extents = work.series.extents["thermal_kw"].values()
    printed = {conditions.get("cooling", "none") for one in extents for conditions in one.conditions}
    return max((at for at in range(COOLINGS.index(work.service.cooling) + 1) if COOLINGS[at] in printed), default=0)

"""The maker's notes that apply to a unit in its duty, and the questions that they raise."""

import math

from schemas.methods import among
from selection.catalogue import RATED, Size
from selection.method.rating import Rating
from selection.method.working import Working
from selection.ordering.marking import frame_code
from selection.results import shown

# A worm's pitch diameter lies between these shares of the centre distance, which is the size.
WORM_DIAMETER = (0.3, 0.5)


def _sliding_speeds(work: Working) -> list[float]:
    if "worm" not in work.series.rules.gears or not work.size.name.isdecimal():
        return []
    leads = ((share, (2 - share) / share / work.ratio) for share in WORM_DIAMETER)
    return [
        math.pi * share * int(work.size.name) * work.duty.n1 / 60_000 * math.hypot(1, lead) for share, lead in leads
    ]


def add_restrictions(work: Working, rating: Rating, cooling: str | None) -> None:
    series, duty, sliding = work.series, work.duty, _sliding_speeds(work)
    circumstances: dict[str, str | float | None] = {
        "type": work.type,
        "size": work.size.name,
        "ratio": work.ratio,
        "n1": duty.n1,
        "ambient": work.service.ambient,
        "cooling": cooling,
        "torque": rating.torque,
        "power": rating.power,
        "shaft_load": max(duty.radial_load_n or 0, duty.axial_load_n or 0) or None,
        "sliding_speed": max(sliding, default=None),
    }
    for one in (*series.rules.restrictions, *(series.method.restrictions or ())):
        if all((value := circumstances[name]) is not None and among(value, held) for name, held in one.when.items()):
            estimate = (
                f" It is estimated at {min(sliding):.0f} to {max(sliding):.0f} m/s."
                if "sliding_speed" in one.when
                else ""
            )
            work.notes.append(one.text + estimate)
            if one.ask:
                work.ask("restriction", one.text.removesuffix("."), f"to confirm it: {one.text.removesuffix('.')}")
    if ambient := series.ambient_range(work.type):
        work.notes.append(f"It is built for an ambient of {shown(ambient[0])} to {shown(ambient[1])} °C.")


def _sharing(work: Working) -> list[str]:
    """The sizes whose ratings at this ratio stand in the same cells as this one's."""

    def places(size: Size) -> set[tuple[object, ...]]:
        return {
            (cell["table_id"], cell["line"], cell["col"])
            for quantity in RATED
            for cell in size.at(quantity, work.ratio)
        }

    own = places(work.size)
    return sorted(size.name for size in work.series.sizes.values() if places(size) == own)


def ask_about_the_offer(work: Working, is_asked_for: bool) -> None:
    """Whether it is built at this ratio, and for this kind of work."""
    purpose = work.series.rules.purpose
    if not work.offer.is_listed:
        why = "the catalogue rates a range of ratios, and does not list them"
        work.ask("ratio", why, f"which ratio near {shown(work.ratio)} is built")
    if not work.series.rules.marking and len(sizes := _sharing(work)) > 1:
        both = " and ".join(frame_code(work.series.rules, work.type, size) for size in sizes)
        work.ask("model", f"one column rates {both}", f"which of {both} is built with this ratio")
    if purpose and not is_asked_for and purpose not in work.service.purposes:
        work.ask("purpose", f"it is a special-purpose {purpose} drive", f"whether this {purpose} drive suits the work")

"""Gives each column of numbers its heading, where the two rows of them differ in length or place.

Both keep their order, so this is a sequence alignment, anchored by the columns' evidence. A column that could go
under two headings at the same cost gets none.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pipelines.normalise.extract.dimensions.evidence import Evidence
from pipelines.normalise.extract.dimensions.headings import BULK, Heading

# Costs. A lost heading or column is a GAP; weight and oil, at the row's end, are hardly ever lost.
GAP, GAP_AT_END, FUSED, IN_PLACE, CLEAR_WIN = 1.5, 4.0, 0.5, -0.5, 0.25
# Columns seldom slip further than this.
NEAR = 2

Step = tuple[int, int, float]  # columns and headings passed, and the cost


def match_columns(evidence: Evidence, headings: Sequence[Heading], header_end: int) -> dict[int, tuple[int, ...]]:
    """Column -> the index of its heading; of two, where a converter fused two columns.

    A header that ends short of the columns has lost a heading, and it may have lost it anywhere.
    """
    cols, fused = evidence.cols, evidence.fused
    placed = {heading.col for heading in headings}
    in_place = (placed <= set(cols) and cols[-1] <= header_end) or (
        set(cols) <= placed and cols[-1] == headings[-1].col
    )
    in_place &= not any(evidence.contradicts(heading.col, heading) for heading in headings)
    unslipped = cols[-1] if in_place else _last_confirmed(evidence, headings)
    weighed = len(cols) - 1 if any(heading.quantity in BULK for heading in headings) else None

    def cost(col: int, heading: Heading) -> float:
        return IN_PLACE * (heading.col == col <= unslipped) + evidence.cost(col, heading)

    def steps(c: int, h: int) -> Iterator[Step]:
        if c < len(cols):
            yield 1, 0, 0 if in_place and cols[c] not in placed else GAP_AT_END if c == weighed else GAP
        if h < len(headings):
            at_end = headings[h].quantity in BULK
            yield 0, 1, 0 if headings[h].optional else GAP_AT_END if at_end else GAP
        if c < len(cols) and h < len(headings):
            yield 1, 1, cost(cols[c], headings[h]) + GAP * headings[h].optional
            if cols[c] in fused and h + 1 < len(headings):
                yield 1, 2, FUSED + evidence.sister_cost(cols[c], headings[h])

    places = [(c, h) for c in range(len(cols) + 1) for h in range(len(headings) + 1)]
    moves = {place: list(steps(*place)) for place in places}
    before = defaultdict(lambda: math.inf, {places[0]: 0.0})
    for c, h in places:
        for dc, dh, price in moves[c, h]:
            before[c + dc, h + dh] = min(before[c + dc, h + dh], before[c, h] + price)
    after = {places[-1]: 0.0}
    outcomes: dict[int, dict[tuple[int, ...], float]] = defaultdict(dict)
    for c, h in reversed(places[:-1]):
        after[c, h] = min(price + after[c + dc, h + dh] for dc, dh, price in moves[c, h])
        for dc, dh, price in (step for step in moves[c, h] if step[0]):
            under, total = tuple(range(h, h + dh)), before[c, h] + price + after[c + dc, h + dh]
            outcomes[cols[c]][under] = min(total, outcomes[cols[c]].get(under, math.inf))
    matched = {}
    for col, totals in outcomes.items():
        best, *others = sorted(totals, key=totals.__getitem__)
        if best and (not others or totals[others[0]] - totals[best] >= CLEAR_WIN):
            matched[col] = best
    return matched


def _last_confirmed(evidence: Evidence, headings: Sequence[Heading]) -> int:
    """A slip moves all that follows it. So up to a column that suits only the heading over it, nothing has slipped."""
    last = -1
    headless = min(set(evidence.cols) - {heading.col for heading in headings}, default=math.inf)
    for at, heading in sorted(enumerate(headings), key=lambda entry: entry[1].col):
        if evidence.contradicts(heading.col, heading) or heading.col in evidence.fused or heading.col > headless:
            break
        suited = [near for near in headings[max(at - NEAR, 0) : at + NEAR + 1] if evidence.confirms(heading.col, near)]
        last = heading.col if suited == [heading] else last
    return last

"""Gives each column of numbers its heading, where the two rows of them differ in length or place.

Both keep their order, so this is a sequence alignment. Parallel keys, threads and fits anchor it. A column that
could go under two headings at the same cost gets none.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from pipelines.normalise.dimensions.headings import Heading
from pipelines.normalise.dimensions.measures import measures, names_a_diameter
from pipelines.normalise.dimensions.shafts import Shaft
from pipelines.normalise.tokens import Token

# Costs. A lost heading or column is a GAP; weight and oil, at the row's end, are hardly ever lost.
GAP, GAP_AT_END, FUSED, IN_PLACE, CLEAR_WIN = 1.5, 4.0, 0.5, -0.5, 0.25
KEY_AGREES, KEY_DISAGREES, THREAD_AGREES, BULK_AGREES = -3.0, 8.0, -2.5, -1.0
# Weight and oil go with volume: over a table they grow this much more than the typical length.
BULKY = 2.0
# With fewer different rows, numbers can look like a keyed shaft by chance.
TELLING_ROWS = 4

Step = tuple[int, int, float]  # columns and headings passed, and the cost


def match_columns(
    columns: Mapping[int, Sequence[Token]], headings: Sequence[Heading], shafts: Sequence[Shaft]
) -> dict[int, tuple[int, ...]]:
    """Column -> the index of its heading; of two, where a converter fused two columns."""
    cols = sorted(columns)
    letters = {s.width: "b" for s in shafts} | {s.height: "t" for s in shafts} | {s.diameter: "d" for s in shafts}
    placed = {heading.col for heading in headings}
    telling = {col for col in letters if len({token.text for token in columns[col]}) >= TELLING_ROWS}
    in_place = placed <= set(cols) or (set(cols) <= placed and cols[-1] == headings[-1].col)
    in_place &= all(heading.letter == letters[heading.col] for heading in headings if heading.col in telling)
    threaded = {col for col in cols if sum(map(names_a_diameter, columns[col])) * 2 > len(columns[col])}
    fused = {col for col in cols if _is_two_columns(columns[col])}

    numbers = {
        col: [m.value for token in columns[col] for m in measures(token)[:1] if m.value] or [1.0] for col in cols
    }
    growth = {col: max(values) / min(values) for col, values in numbers.items()}
    bulky = {col for col in cols if growth[col] > BULKY * median(growth.values())}
    last = shafts[-1].diameter if shafts else -2
    thickest = last if max(numbers.get(last + 1, [0])) < max(numbers.get(last, [0])) else None

    def cost(col: int, heading: Heading) -> float:
        total = IN_PLACE * (in_place and heading.col == col)
        if col in letters:
            agrees = heading.letter == letters[col]
            # Of d and D, the capital is the thicker shaft.
            total += KEY_AGREES - (col == thickest and heading.symbol == "D") if agrees else 0
            total += KEY_DISAGREES * (not agrees and col in telling)
        total += BULK_AGREES * (col in bulky and heading.quantity in ("weight_kg", "oil_l"))
        return total + THREAD_AGREES * (col in threaded and heading.letter in "dn")

    def steps(c: int, h: int) -> Iterator[Step]:
        if c < len(cols):
            yield 1, 0, 0 if in_place and cols[c] not in placed else GAP_AT_END if c == len(cols) - 1 else GAP
        if h < len(headings):
            at_end = headings[h].quantity in ("weight_kg", "oil_l")
            yield 0, 1, 0 if headings[h].optional else GAP_AT_END if at_end else GAP
        if c < len(cols) and h < len(headings):
            yield 1, 1, cost(cols[c], headings[h]) + GAP * headings[h].optional
            if cols[c] in fused and h + 1 < len(headings):
                yield 1, 2, FUSED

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


def _is_two_columns(tokens: Sequence[Token]) -> bool:
    """Each cell stacks two numbers that are too unlike to be one dimension at two ratios."""
    pairs = [[part.value for part in token.parts if part and part.value > 0] for token in tokens]
    return all(len(pair) == 2 for pair in pairs) and median(max(pair) / min(pair) for pair in pairs) > 1.75

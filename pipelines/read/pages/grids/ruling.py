"""Makes a table's rules say what they show a reader: cells that are closed, in columns that run through."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pipelines.read.pages.boxes import MOST_PAIRS
from pipelines.read.pages.geometry import Rule, Word, bounds, phrases_of
from pipelines.read.pages.grids.meshes import JOIN
from pipelines.read.table import Box

# In points: a header's rule this near to one of the body's is meant to be the same.
SLIVER = 8.0
# In points: the largest pictograms in headings.
SCRAP = 30.0


def underlines(rule: Rule, words: Sequence[Word], down: Sequence[Rule]) -> bool:
    """It runs just under some text, no further than that does, and meets no other rule."""
    if any(other.covers(rule.at) and rule.covers(other.at) for other in down):
        return False
    over = [word for word in words if rule.covers(word.x) and abs(word.y1 - rule.at) < 0.3 * word.size]
    return (
        bool(over)
        and abs(bounds(over)[0] - rule.start) < 2
        and abs(bounds(over)[2] - rule.end) < 2
        and len(phrases_of(sorted(over, key=lambda w: w.x0))) == 1
    )


def without_scraps(box: Box, across: Sequence[Rule], down: Sequence[Rule]) -> tuple[list[Rule], list[Rule]]:
    """A pictogram leaves short rules that are in line with no others, and that do not run from rule to rule."""

    def kept(rules: Sequence[Rule], crossing: Sequence[Rule], sides: Sequence[float]) -> list[Rule]:
        lengths: dict[float, float] = defaultdict(float)
        for rule in rules:
            lengths[rule.at] += rule.end - rule.start

        def is_held(rule: Rule, end: float) -> bool:
            near = (
                other.at
                for other in crossing
                if other.start - JOIN <= rule.at <= other.end + JOIN and other.end - other.start > SCRAP
            )
            return any(abs(at - end) <= JOIN for at in (*sides, *near))

        return [r for r in rules if lengths[r.at] > SCRAP or (is_held(r, r.start) and is_held(r, r.end))]

    return kept(across, down, box[::2]), kept(down, across, box[1::2])


def lids(box: Box, across: Sequence[Rule], down: Sequence[Rule], words: Sequence[Word]) -> Iterator[Rule]:
    """Where rules stop at a banner, a heading or a merged cell with no rule across, that one is supplied."""
    levels = [box[1], *(rule.at for rule in across)]
    for rule, y, way in ((r, *end) for r in down for end in ((r.start, -1), (r.end, 1))):
        held = (r.at for r in across if r.start - JOIN <= rule.at <= r.end + JOIN)
        stops = sorted((at - y) * way for at in (box[1], box[3], *held))
        room = next((gap for gap in stops if gap >= -JOIN), 0)
        if room <= JOIN:
            continue
        passing = [r.at for r in down if r.start < y - JOIN and r.end > y + JOIN]
        left = max((at for at in passing if at < rule.at), default=box[0])
        right = min((at for at in passing if at > rule.at), default=box[2])
        near = [word for word in words if left < word.x < right]
        if any(0 < (word.y - y) * way < room for word in near) and not any(abs(w.y - y) < 0.3 * w.size for w in near):
            level = next((at for at in levels if abs(at - y) <= JOIN), y)
            levels.append(level)
            yield Rule(level, left, right)


def through_columns(box: Box, levels: Sequence[float], down: Sequence[Rule]) -> dict[Rule, float]:
    """Where each rule would stand if the header's were in line with the body's."""
    bands = [[rule for rule in down if rule.covers((top + bottom) / 2)] for top, bottom in pairwise(levels)]
    heights: Counter[frozenset[float]] = Counter()
    for rules, (top, bottom) in zip(bands, pairwise(levels), strict=True):
        heights[frozenset(rule.at for rule in rules)] += round(bottom - top) * len(rules)
    usual = heights.most_common(1)[0][0]
    places = {rule: rule.at for rule in down}
    for rules in bands:
        own = {rule.at for rule in rules}
        for start, end in pairwise([box[0], *sorted(own & usual), box[2]]) if own - usual else ():
            strays, wanted = (sorted(at for at in side if start < at < end) for side in (own, usual))
            moves = dict(zip(strays, wanted, strict=True)) if len(strays) == len(wanted) else {}
            for at in strays if wanted and not moves else ():
                nearest = min(wanted, key=lambda other: abs(other - at))
                moves |= {at: nearest} if abs(nearest - at) < SLIVER and nearest not in moves.values() else {}
            places |= {rule: moves[rule.at] for rule in rules if rule.at in moves}
    return places


def enclosures(
    phrases: Sequence[Word], box: Box, across: Sequence[Rule], down: Mapping[Rule, float]
) -> dict[Word, Box]:
    """The nearest rules on each side of each phrase. `down` gives each upright rule its place."""
    levels, lefts, rights = np.array(across).reshape(-1, 3).T[..., None]
    ats, tops, bottoms = np.array(list(down)).reshape(-1, 3).T[..., None]
    places = np.array(list(down.values()))[:, None]
    regions: dict[Word, Box] = {}
    step = MOST_PAIRS // (len(across) + len(down) + 1) + 1
    for own in (phrases[start : start + step] for start in range(0, len(phrases), step)):
        x0, y0, x1, y1, size = np.array([(p.x0, p.y0, p.x1, p.y1, p.size) for p in own]).T
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        top, bottom = _nearest(levels, (lefts - 1 <= x) & (x <= rights + 1), levels <= y, box[1], box[3])
        # A white rule shows only on the shaded stripes that a merged cell stands beside.
        is_beside = np.minimum(bottoms, bottom) - np.maximum(tops, top) > np.maximum(size, 0.2 * (bottom - top))
        is_met = ((tops - 1 <= y) & (y <= bottoms + 1)) | (is_beside & ~((x0 < ats) & (ats < x1)))
        left, right = _nearest(places, is_met, ats <= x, box[0], box[2])
        regions.update(
            zip(own, zip(left.tolist(), top.tolist(), right.tolist(), bottom.tolist(), strict=True), strict=True)
        )
    return regions


def _nearest(
    places: NDArray[np.float64], is_met: NDArray[np.bool_], is_before: NDArray[np.bool_], start: float, end: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each phrase, a column of the masks: the last rule before it and the first after it."""
    return (
        np.where(is_met & is_before, places, start).max(axis=0, initial=start),
        np.where(is_met & ~is_before, places, end).min(axis=0, initial=end),
    )

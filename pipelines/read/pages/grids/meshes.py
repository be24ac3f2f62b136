"""Finds the tables that have rules both ways."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from pipelines.read.pages.geometry import Rule, Word, bounds, is_record, lines_of, phrases_of
from pipelines.read.table import Box

# In points: rules this near are one rule, and ends this near meet.
SNAP, JOIN = 2.5, 3.5
# In ems: the most white space between two rows of one table, and between its header and its first row.
ROW_SPACE = 2.0
# In points: the lowest drawings.
PANEL = 80


def tidied(rules: Sequence[Rule], snap: float = SNAP, shortest: float = 6) -> list[Rule]:
    """Doubled, dashed and piecemeal rules of one direction, each as one."""
    levels: list[list[Rule]] = []
    for rule in sorted(rules):
        if levels and rule.at <= levels[-1][-1].at + snap:
            levels[-1].append(rule)
        else:
            levels.append([rule])
    return [rule for level in levels for rule in _joined(level) if rule.end - rule.start > shortest]


def _joined(level: Sequence[Rule]) -> Iterator[Rule]:
    at = fmean([rule.at for rule in level])
    (start, end), *others = sorted((rule.start, rule.end) for rule in level)
    for own_start, own_end in others:
        if own_start > end + JOIN:
            yield Rule(at, start, end)
            start = own_start
        end = max(end, own_end)
    yield Rule(at, start, end)


def meshes(across: Sequence[Rule], down: Sequence[Rule], words: Sequence[Word]) -> list[Box]:
    """The bounds of each table that rules hold, wholly or in part. The smallest first."""
    columns = dict(_connected(across, down))
    waiting = sorted(columns, key=lambda box: box[1])
    upright = [word for word in words if not word.turned]
    grown: list[Box] = []
    while waiting:
        first = waiting.pop(0)
        box = _with_open_rows(first, upright, waiting)
        for other in [other for other in waiting if _lies_in(other, box)]:
            # A stripe of the same table, and not a table inside a frame.
            if other[1] >= first[3] - JOIN or len(columns[other] & columns[first]) * 2 > len(columns[other]):
                waiting.remove(other)
        grown.append(_with_open_header(box, upright, grown))
    parts = (
        part
        for box in grown
        for own in _unframed(box, across, down, upright)
        for part in _parted(own, across, down, upright)
    )
    return sorted(parts, key=lambda box: (box[2] - box[0]) * (box[3] - box[1]))


def _connected(across: Sequence[Rule], down: Sequence[Rule]) -> Iterator[tuple[Box, set[float]]]:
    """The bounds of each set of rules that cross or touch, and where its upright ones stand."""
    parent = list(range(len(across) + len(down)))

    def root(at: int) -> int:
        while parent[at] != at:
            parent[at] = at = parent[parent[at]]
        return at

    places = [rule.at for rule in down]
    for at, rule in enumerate(across):
        for other in range(bisect_left(places, rule.start - JOIN), bisect_right(places, rule.end + JOIN)):
            if down[other].start - JOIN <= rule.at <= down[other].end + JOIN:
                parent[root(at)] = root(len(across) + other)
    boxes = defaultdict(list)
    for at, rule in enumerate([*across, *down]):
        flat = at < len(across)
        boxes[root(at)].append(
            (rule.start, rule.at, rule.end, rule.at) if flat else (rule.at, rule.start, rule.at, rule.end)
        )
    for members in (members for members in boxes.values() if len(members) >= 3):
        x0, y0, x1, y1 = zip(*members, strict=True)
        box = min(x0), min(y0), max(x1), max(y1)
        if inner := {x for x, _, right, _ in members if x == right and box[0] + JOIN < x < box[2] - JOIN}:
            yield box, inner


def _lines_in(box: Box, words: Sequence[Word], down: Sequence[Rule] = (), most: int | None = None) -> list[list[Word]]:
    return [phrases_of(line, down) for line in lines_of(word for word in words if word.inside(box))[:most]]


def _lies_in(box: Box, whole: Box) -> bool:
    return (
        box[0] > whole[0] - 2 * JOIN
        and box[2] < whole[2] + 2 * JOIN
        and box[1] >= whole[1]
        and box[3] < whole[3] + JOIN
    )


def _with_open_rows(box: Box, words: Sequence[Word], others: Sequence[Box]) -> Box:
    """Takes in the rows that follow: the body under a boxed header, or stripes whose white rules show only in part."""
    left, top, right, bottom = box
    inside = _lines_in(box, words)
    if not inside:
        return box
    fullest, last, waiting = max(map(len, inside)), bottom, 0
    has_rows = sum(map(is_record, inside)) > 2
    for line in map(phrases_of, lines_of(word for word in words if word.y > bottom and left <= word.x <= right)):
        x0, y0, x1, y1 = bounds(line)
        if line[0].y < bottom:
            continue
        space = ROW_SPACE * line[0].size * (0.6 if has_rows and bottom == box[3] else 1)
        mesh = next((other for other in others if line[0].inside(other) and other[1] > top), None)
        if (
            y0 - last > space
            or x0 < left - JOIN
            or x1 > right + JOIN
            or (mesh and (mesh[0] < left - 2 * JOIN or mesh[2] > right + 2 * JOIN))
        ):
            break
        is_row = is_record(line) or (bottom > box[3] and len(line) > 2 and line[-1].is_value)
        if is_row and len(line) * 3 >= fullest:
            bottom, waiting = max(y1 + 0.4 * line[0].size, mesh[3] if mesh else y1), 0
        elif mesh or (waiting := waiting + 1) > 1 or (has_rows and not all(phrase.is_value for phrase in line)):
            break
        last = max(y1, bottom)
    return left, top, right, bottom


def _with_open_header(box: Box, words: Sequence[Word], others: Sequence[Box]) -> Box:
    """Takes in a row of headings that stands over the rules, if they start with figures."""
    left, top, right, bottom = box
    inside = _lines_in(box, words, most=2)
    ceiling = max((o[3] for o in others if o[3] <= top + JOIN and o[0] < right and left < o[2]), default=-1e9)
    if len(inside) < 2 or not is_record(inside[0]) or len(inside[0]) < len(inside[1]):
        return box
    for line in reversed(_lines_in((left, ceiling, right, top), words)):
        x0, y0, x1, y1 = bounds(line)
        if top - y1 > line[0].size or len(line) < max(3, len(inside[0]) / 2) or x0 < left - JOIN or x1 > right + JOIN:
            break
        top = y0 - 0.3 * line[0].size
    return left, top, right, bottom


def _unframed(box: Box, across: Sequence[Rule], down: Sequence[Rule], words: Sequence[Word]) -> Iterator[Box]:
    """One frame may hold a title, a drawing and tables. A high part with neither columns nor rows is no table."""
    left, top, right, bottom = box
    levels = sorted(
        {top, bottom, *(r.at for r in across if top < r.at < bottom and r.start < left + JOIN and r.end > right - JOIN)}
    )
    inner = [rule for rule in down if left + JOIN < rule.at < right - JOIN]
    start = top
    for upper, lower in pairwise(levels):
        if lower - upper < PANEL or any(min(r.end, lower) - max(r.start, upper) > 0.9 * (lower - upper) for r in inner):
            continue
        if (upper, lower) != (top, bottom) and sum(
            is_record(line) and len(line) > 2 for line in _lines_in((left, upper, right, lower), words)
        ) * PANEL < 2 * (lower - upper):
            yield from [(left, start, right, upper)] * (upper > start)
            start = lower
    yield from [(left, start, right, bottom)] * (bottom > start)


def _parted(box: Box, across: Sequence[Rule], down: Sequence[Rule], words: Sequence[Word]) -> Iterator[Box]:
    """Two tables that touch are parted where, after rows of figures, a header starts with other columns."""
    left, top, right, bottom = box
    inner = [r for r in down if left + JOIN < r.at < right - JOIN and r.start < bottom and r.end > top]
    for rule in across:
        if not top < rule.at < bottom or rule.start > left + JOIN or rule.end < right - JOIN:
            continue
        upper = {r.at for r in inner if r.start < rule.at - JOIN}
        lower = {r.at for r in inner if r.end > rule.at + JOIN}
        if len(upper & lower) * 2 >= min(len(upper), len(lower)) + 1 or len(upper ^ lower) < 3:
            continue
        above = _lines_in((left, top, right, rule.at), words, inner)
        if sum(map(is_record, above[1:])) < 2 or not is_record(above[-1]):
            continue
        below = _lines_in((left, rule.at, right, bottom), words, inner)
        if any(map(is_record, below)) and not is_record(below[0]):
            yield left, top, right, rule.at
            yield from _parted((left, rule.at, right, bottom), across, down, words)
            return
    yield box

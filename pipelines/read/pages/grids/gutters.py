"""Parts what stands side by side: the two pages of a spread, two tables, or a table and running text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np

from pipelines.read.pages.geometry import Rule, View, Word, bounds, is_prose, is_record, lines_of, phrases_of

# A spread is at least this much wider than high, and this share of its width is blank around the fold.
SPREAD, FOLD = 1.25, 0.03
FEWEST_WORDS, FEWEST_LINES = 20, 4
# In points: the narrowest gutter between two tables.
GUTTER = 12

Lines = Sequence[Sequence[Word]]


def pages_of(view: View) -> list[View]:
    """The two pages of a spread, unless one table runs over both."""
    left, top, right, bottom = view.frame
    middle, margin = (left + right) / 2, FOLD * (right - left) / 2
    sides = [w for w in view.words if w.x1 < middle - margin], [w for w in view.words if w.x0 > middle + margin]
    is_crossed = sum(rule.covers(middle) for rule in (*view.across, *view.shading)) > 4
    if right - left < SPREAD * (bottom - top) or is_crossed or sum(map(len, sides)) < len(view.words):
        return [view]
    if min(map(len, sides)) < FEWEST_WORDS:
        return [view]
    first, second = (_lines(words) for words in sides)
    if _shared(first, second) > 0.5 and not _start_alike(first, second):
        return [view]
    return [
        replace(
            view,
            words=words,
            across=_between(view.across, start, end),
            down=[rule for rule in view.down if start <= rule.at <= end],
            shading=_between(view.shading, start, end),
            frame=(start, top, end, bottom),
        )
        for words, (start, end) in zip(sides, pairwise((left, middle, right)), strict=True)
    ]


def _between(rules: Sequence[Rule], start: float, end: float) -> list[Rule]:
    return [Rule(r.at, max(r.start, start), min(r.end, end)) for r in rules if r.start < end and start < r.end]


def _lines(words: Sequence[Word]) -> list[list[Word]]:
    return [phrases_of(line) for line in lines_of(word for word in words if not word.turned)]


def _shared(one: Lines, other: Lines) -> float:
    """The share of the rows of figures, on the side with fewer, that are level with one on the other side."""
    fewer, more = sorted(
        ([line[0] for line in side if len(line) > 1 and line[-1].is_value] for side in (one, other)), key=len
    )
    return sum(any(abs(a.y - b.y) < 0.2 * a.size for b in more) for a in fewer) / len(fewer) if fewer else 0.0


def _start_alike(one: Lines, other: Lines) -> bool:
    """Whether both have the same heading over their first column, and then over their second."""

    def headings(lines: Lines) -> set[tuple[str, str]]:
        first = min((line[0].x1 for line in lines if is_record(line)), default=-1e9)
        rows = (line for line in lines if len(line) > 1 and line[0].x0 < first and not line[0].is_number)
        return {(line[0].text, line[1].text) for line in rows if not line[1].is_number}

    return bool(headings(one) & headings(other))


def side_by_side(words: Sequence[Word], across: Sequence[Rule]) -> Iterator[Sequence[Word]]:
    """The words in parts, none of which has a table beside something else."""
    lines = _lines(words)
    for x, own in sorted(_gutters(lines), key=lambda gutter: -len(gutter[1])):
        left, right = (
            [side for line in own if (side := [p for p in line if (p.x > x) == way])] for way in (False, True)
        )
        if _are_apart(left, right, across):
            box = bounds(phrase for line in own for phrase in line)
            parts: list[list[Word]] = [[], [], [], []]
            for word in words:
                parts[1 + (word.x > x) if word.inside(box) else 3 * (word.y > box[1])].append(word)
            for part in filter(None, parts):
                yield from side_by_side(part, across)
            return
    yield words


def _gutters(lines: Lines) -> Iterator[tuple[float, Lines]]:
    """Each place where white space runs down between several lines' text, with those lines."""
    if len(lines) < FEWEST_LINES:
        return
    left, _, right, _ = bounds(phrase for line in lines for phrase in line)
    places = np.linspace(left, right, min(int(2 * (right - left) / GUTTER), 400) + 2)
    clear = np.ones((len(places), len(lines)), bool)
    for at, line in enumerate(lines):
        for start, end in np.searchsorted(places, [(p.x0 - GUTTER / 2, p.x1 + GUTTER / 2) for p in line]):
            clear[start:end, at] = False
    seen = set()
    for x, changes in zip(places.tolist(), np.diff(clear, prepend=False, append=False), strict=True):
        for start, end in changes.nonzero()[0].reshape(-1, 2).tolist():
            if (
                end - start >= FEWEST_LINES
                and (key := (start, end, sum(p.x < x for line in lines[start:end] for p in line))) not in seen
            ):
                seen.add(key)
                yield x, lines[start:end]


def _are_apart(left: Lines, right: Lines, across: Sequence[Rule]) -> bool:
    rows = [[line for line in side if len(line) > 1 and line[-1].is_value] for side in (left, right)]
    if max(map(len, rows)) < 3 or min(len(left), len(right)) < 3:
        return False
    _, top, _, bottom = bounds(phrase for side in rows for line in side for phrase in line)
    ends = max(line[-1].x1 for line in left), min(line[0].x0 for line in right)
    if any(top < rule.at < bottom and all(map(rule.covers, ends)) for rule in across):
        return False
    for side, other in ((left, rows[1]), (right, rows[0])):
        beside = [line for line in side if top < line[0].y < bottom]
        if len(beside) >= 3 and sum(len(line) == 1 and is_prose(line[0]) for line in beside) > 0.7 * len(beside):
            level = sum(any(abs(line[0].y - row[0].y) < 0.2 * row[0].size for line in beside) for row in other)
            # A row's long label is level with it.
            return side is right or level < 0.6 * len(other)
    if min(map(len, rows)) < 3:
        return False
    if _shared(left, right) < 0.4:  # and not only keys, centred beside their rows
        return all(median(map(len, side)) > 2 or not any(line[0].is_number for line in side) for side in rows) and min(
            map(len, rows)
        ) * 2 > max(map(len, rows))
    titled = all(
        any(len(line) == 1 and 0 < side[0][0].y - line[0].y < 6 * line[0].size for line in own)
        for own, side in zip((left, right), rows, strict=True)
    )
    return titled and _start_alike(left, right)

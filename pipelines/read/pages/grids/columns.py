"""Finds a table's columns: at its rules, and in the white space that runs down it."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from pipelines.read.pages.geometry import Word, joined

WIDE_SPACE = 0.4  # in ems
HEADER_LINES = 6

Line = Sequence[Word]


def column_edges(lines: Sequence[Line], ruled: Sequence[float], left: float, right: float) -> list[float]:
    """From the left edge to the right one."""
    edges, centred = [left], [[(p.x, p) for p in line] for line in lines]
    for start, end in pairwise([left, *ruled, right]):
        inside = [
            own
            for line in centred
            if (
                own := [
                    p
                    for x, p in line
                    if start <= x < end and (not ruled or (p.x1 < end + p.size and p.x0 > start - p.size))
                ]
            )
        ]
        several = [line for line in inside if len(line) > 1]
        numeric = sum(any(phrase.is_number for phrase in line) for line in several)
        if several and (not ruled or (numeric >= 3 and len(several) * 2 > len(inside))):
            edges += _after_lone_labels(inside, several)
            edges += _gaps(several, [line[0] for line in inside[:HEADER_LINES] if len(line) == 1])
        edges.append(end)
    return edges


def _after_lone_labels(lines: Sequence[Line], several: Sequence[Line]) -> list[float]:
    """Merged labels, each centred between two rows, may be all that the first column holds."""
    start = min(line[0].x0 for line in several)
    ends = [line[0].x1 for line in lines if len(line) == 1 and line[0].x1 < start]
    return [(max(ends) + start) / 2] if len(ends) > 1 else []


def _gaps(lines: Sequence[Line], lone: Sequence[Word]) -> list[float]:
    """The fullest lines set the columns. The others add one where they have text between those.

    A `lone` line of a wrapped heading only widens its column.
    """
    usual = median(map(len, lines))
    spans: list[list[float]] = []
    for line in sorted(lines, key=lambda line: (-sum(phrase.is_number for phrase in line), -len(line), -line[0].y)):
        hits = [[span for span in spans if span[0] < phrase.x1 and phrase.x0 < span[1]] for phrase in line]
        claimed = [id(own[0]) for own in hits if len(own) == 1]
        for phrase, own in zip(line, hits, strict=True):
            if not own and _is_merged(phrase, line, spans):
                continue
            if not own and (len(line) * 2 >= usual or phrase.is_number or phrase is line[0]):
                spans.append([phrase.x0, phrase.x1, 1, phrase.y])
            elif len(own) == 1 and claimed.count(id(own[0])) == 1:
                own[0][:3] = min(own[0][0], phrase.x0), max(own[0][1], phrase.x1), own[0][2] + 1
    spans.sort()
    for phrase in lone:
        own = [span for span in spans if span[0] < phrase.x1 and phrase.x0 < span[1]]
        if len(own) == 1:
            own[0][:2] = min(own[0][0], phrase.x0), max(own[0][1], phrase.x1)
    return [(before[1] + after[0]) / 2 for before, after in pairwise(_without_strays(spans, lines))]


def _is_merged(phrase: Word, line: Line, spans: Sequence[list[float]]) -> bool:
    """It stands midway between two columns that are empty on its line, and no further apart than the others."""
    middles = sorted((span[0] + span[1]) / 2 for span in spans if span[2] > 1)
    at = bisect_right(middles, phrase.x)
    if len(middles) < 3 or not 0 < at < len(middles):
        return False
    left, right = middles[at - 1 : at + 1]
    is_alone = not any(p is not phrase and p.x0 < right and left < p.x1 for p in line)
    is_midway = abs(left + right - 2 * phrase.x) < 0.4 * (right - left)
    return is_alone and is_midway and right - left < 1.3 * median(b - a for a, b in pairwise(middles))


def _without_strays(spans: list[list[float]], lines: Sequence[Line]) -> list[list[float]]:
    """A heading set off from its column, as a centred one over flush numbers is, makes no column of its own."""
    kept: list[list[float]] = []
    for span in spans:
        if kept:
            last = kept[-1]
            together = any(
                any(last[0] <= p.x <= last[1] for p in line) and any(span[0] <= p.x <= span[1] for p in line)
                for line in lines
            )
            if not together and min(last[2], span[2]) <= 2 and span[0] - last[1] < 2 * lines[0][0].size:
                kept[-1] = [last[0], span[1], last[2] + span[2], last[3]]
                continue
        kept.append(span)
    return kept


def column_at(edges: Sequence[float], x: float) -> int:
    return bisect_right(edges, x, 1, len(edges) - 1) - 1


def columns_under(edges: Sequence[float], phrase: Word) -> tuple[int, int]:
    """The first and last column that it reaches well into."""
    reach = min(phrase.size, (phrase.x1 - phrase.x0) / 2.5)
    return column_at(edges, phrase.x0 + reach), column_at(edges, phrase.x1 - reach)


def parted(edges: Sequence[float], phrase: Word) -> list[Word]:
    """Headings set close together are parted where a gap wider than a space lies between two columns."""
    groups: list[list[Word]] = [[*phrase.parts[:1]]]
    for before, word in pairwise(phrase.parts):
        if word.x0 - before.x1 > WIDE_SPACE * word.size and column_at(edges, before.x) != column_at(edges, word.x):
            groups.append([])
        groups[-1].append(word)
    return [joined(group) for group in groups] if len(groups) > 1 else [phrase]

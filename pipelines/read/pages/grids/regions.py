"""Finds the tables that no mesh of rules holds, where text stands in columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from pipelines.read.pages.geometry import Rule, Word, bounds, is_prose, is_record, lines_of, phrases_of
from pipelines.read.pages.grids.columns import column_edges, parted
from pipelines.read.pages.grids.gutters import side_by_side

# Rows of one table are no further apart than this many ems.
ROW_GAP = 2.6
_FOOTNOTE = re.compile(r"(?:<sup>)?(?:\*+\)?|\d\))(?:</sup>)?\s?[^\W\d]\S* \S+ ")
_CAPTION = re.compile(
    r"(?:table|tab\.|figure|fig\.|source|notes?|tabelle|tabella|таблица)\b|[续附]?表\s?\w?\d|注[::]", re.I
)
_MARKER = re.compile(r"[^\w\s]|[o\ufffd\ue000-\uf8ff]|\(?(?:\d{1,3}(?:\.\d+)*|[a-zA-Z]|[ivx]+)[.)]?|[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]+")


def _is_row(line: Sequence[Word]) -> bool:
    """Several phrases, and not a bullet with its text or two columns of prose."""
    if len(line) < 2 or (
        len(line) == 2 and _MARKER.fullmatch(line[0].text) and not line[1].is_number and len(line[1].text) > 25
    ):
        return False
    return not all(map(is_prose, line)) and not (_CAPTION.match(line[0].text) and len(line) < 3)


def text_columns(words: Sequence[Word], across: Sequence[Rule]) -> Iterator[list[Word]]:
    """The words of each table that no mesh holds."""
    for part in (part for column in _page_columns(words) for part in side_by_side(column, across)):
        lines = [phrases_of(line) for line in lines_of(part)]
        for start, end in _runs(lines, across):
            box = bounds(phrase for line in lines[start:end] for phrase in line)
            yield [word for word in part if word.inside(box)]


def _page_columns(words: Sequence[Word]) -> list[Sequence[Word]]:
    """A page set in two columns of prose is taken a column at a time, apart from what runs across both."""
    prose = [phrase for line in lines_of(words) for phrase in phrases_of(line) if is_prose(phrase)]
    if len(prose) < 12:
        return [words]
    left, _, right, _ = bounds(words)
    middle = (left + right) / 2
    sides = [p.x1 for p in prose if p.x1 < middle + 15], [p.x0 for p in prose if p.x0 > middle - 15]
    if min(map(len, sides)) < 5 or sum(map(len, sides)) < 0.6 * len(prose):
        return [words]
    gutter = (median(sides[0]) + median(sides[1])) / 2
    parts: list[list[Word]] = [[], [], []]
    for line in lines_of(words):
        phrases = phrases_of(line)
        halves = [p for p in phrases if p.x < gutter], [p for p in phrases if p.x >= gutter]
        both = any(p.x0 < gutter < p.x1 for p in phrases) or (
            all(halves) and not any(any(map(is_prose, h)) and len(h) == 1 for h in halves)
        )
        for word in line:
            parts[2 if both else word.x >= gutter].append(word)
    return [part for part in parts if part]


def _runs(lines: Sequence[list[Word]], across: Sequence[Rule]) -> Iterator[tuple[int, int]]:
    start = 0
    while start < len(lines):
        if not _is_row(lines[start]):
            start += 1
            continue
        end = at = start + 1
        while at < len(lines) and _continues(lines[start:end], lines[at - 1], lines[at]):
            if _starts_another(lines[start:at], lines[at : at + 3]):
                break
            at += 1
            if _is_row(lines[at - 1]):
                end = at
            elif at - end > 3:
                break
        start = _after_titles(lines, start, end, across)
        if _is_table(lines[start:end]):
            yield _with_headings(lines, start, end, across)
        start = end


def _after_titles(lines: Sequence[list[Word]], start: int, end: int, across: Sequence[Rule]) -> int:
    """A running header of two or three parts looks like a row. It is none if a title or a rule follows it."""
    fullest = max(lines[start:end], key=len)
    size = median(phrase.size for phrase in fullest)
    first = start
    for at in range(start, end - 1):
        line, following = lines[at], lines[at + 1]
        if len(line) > 3 or len(line) * 2 > len(fullest) + (len(line) == 1) or is_record(line):
            break
        rules = [
            r
            for r in across
            if line[0].y < r.at < following[0].y and r.covers(fullest[0].x) and r.covers(fullest[-1].x)
        ]
        is_flush = line[0].x0 < fullest[0].x1
        is_long = len(line) == 1 and line[0].x1 > fullest[1].x1
        if line[0].size > 1.15 * size or (is_flush and (is_long or (rules and len(following) > 2 * len(line)))):
            first = at + 1
    return next((at for at in range(first, end) if _is_row(lines[at])), end - 1)


def _starts_another(rows: Sequence[list[Word]], following: Sequence[list[Word]]) -> bool:
    """A row of headings after rows of figures, over rows with another number of columns."""
    header, *rest = following
    records = [len(line) for line in rest if is_record(line)]
    if len(header) < 3 or any(phrase.is_value for phrase in header) or not records or not is_record(rows[-1]):
        return False
    above = [len(line) for line in rows if is_record(line)]
    return len(above) > 1 and abs(len(header) - records[0]) <= 1 and records[0] not in above


def _continues(rows: Sequence[list[Word]], before: list[Word], line: list[Word]) -> bool:
    if line[0].y0 - before[0].y1 > ROW_GAP * line[0].size or (_CAPTION.match(line[0].text) and len(line) < 3):
        return False
    if _FOOTNOTE.match(line[0].text) and not line[-1].is_value:
        return False
    if _is_row(line):  # unless it is the first heading again, after a title
        return len(before) > 1 or [phrase.text for phrase in line] != [phrase.text for phrase in rows[0]]
    # A lone label or banner stays inside; prose runs over the columns.
    fullest = max(rows[-6:], key=len)
    gutter = (fullest[0].x1 + fullest[1].x0) / 2
    return len(line) == 1 and not (is_prose(line[0]) and line[0].x1 > fullest[1].x0 and line[0].x0 < gutter)


def _is_table(lines: Sequence[list[Word]]) -> bool:
    rows = [line for line in lines if len(line) > 1]
    numeric = sum(any(phrase.is_value for phrase in row[1:]) for row in rows)
    width = median(map(len, rows))
    if len(rows) < (2 if width >= 4 and numeric else 3) or len(rows) * 2.5 < len(lines):
        return False
    if (
        sum("...." in phrase.text or "……" in phrase.text for row in rows for phrase in row) * 2 > len(rows)
        and width < 4
    ):
        return False  # a table of contents
    # The lines of wrapped cells line up with a full row of numbers, and not with each other.
    full = max((row for row in rows if all(phrase.is_number for phrase in row[1:])), key=len, default=[])
    aligned = sum(
        _lines_up(row, above) or (row is not full and _lines_up(row, full)) or (row is full and _lines_up(above, row))
        for above, row in pairwise(rows)
    )
    # So do the labels of a data sheet, whose values may be merged over its columns.
    fullest = max(rows, key=len)
    if len(fullest) > 3 and sum(len(row) == len(fullest) and _lines_up(row, fullest) for row in rows) >= 3:
        aligned = max(aligned, sum(_lines_up(row[:2], fullest) and row[-1].is_value for row in rows))
    wordy = sum(is_prose(phrase) for row in rows for phrase in row) * 2 > len(rows)
    return aligned * 2 >= len(rows) - 1 and (numeric * 2 >= len(rows) or (not wordy and len(rows) >= 4 and width >= 3))


def _lines_up(row: Sequence[Word], other: Sequence[Word]) -> bool:
    return sum(any(p.x0 < q.x1 and q.x0 < p.x1 for q in other) for p in row) >= 0.8 * len(row)


def _with_headings(lines: Sequence[list[Word]], start: int, end: int, across: Sequence[Rule]) -> tuple[int, int]:
    """Takes in lone headings just above the value columns, and what a rule closes in with the rows."""
    left, top, right, bottom = bounds(phrase for line in lines[start:end] for phrase in line)
    second = median(line[1].x0 for line in lines[start:end] if len(line) > 1)
    wide = [rule.at for rule in across if min(rule.end, right) - max(rule.start, left) > 0.85 * (right - left)]
    edges = column_edges(lines[start:end], [], left, right)
    while start and len(line := lines[start - 1]) == 1 and lines[start][0].y0 - line[0].y1 < 1.2 * line[0].size:
        ruled_off = any(line[0].y < at < top for at in wide)
        is_crowded = len(parted(edges, line[0])) > max(2, 0.7 * len(edges[1:]))  # headings set too close to part
        is_corner = line[0].x < edges[1] and line[0].x1 < lines[start][0].x0 and top - line[0].y1 < 0.5 * line[0].size
        is_inner = line[0].x0 > min(second - line[0].size, edges[1] - line[0].size)
        if is_crowded and not _CAPTION.match(line[0].text):
            start, top = start - 1, line[0].y0
            continue
        if (
            ruled_off
            or not (is_inner or is_corner)
            or _CAPTION.match(line[0].text)
            or is_prose(line[0])
            or line[0].size > 1.15 * lines[start][0].size
        ):
            break
        start, top = start - 1, line[0].y0
    if end < len(lines) and len(line := lines[end]) == 1 and line[0].y0 - bottom < 0.5 * line[0].size:
        end += line[0].text[0].islower() and line[0].x1 <= right and not is_prose(line[0])  # a wrapped last cell
    return start, end

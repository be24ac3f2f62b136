"""Finds the data sheets that are no more than lines of text: a label, a colon or a row of dots, and a value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.read.pages.geometry import Word, bounds, joined, lines_of, phrases_of
from pipelines.read.pages.grids.cells import Grid
from pipelines.read.pages.grids.wrapping import Piece

FEWEST_VALUES = 3
# In ems.
LINE_GAP = 1.5
_PAIR = re.compile(r"[•·–-]?\s*(\w[^::]{1,60}?)\s*(?:(?<!\d)[::]|(?:\.\s?){4,}|…{2,})\s*(\S.{0,30})")

Pair = tuple[Word, Word]


def listed_pairs(words: Sequence[Word]) -> Iterator[Grid]:
    runs: list[list[Pair]] = [[]]
    for line in lines_of(words):
        pair = _pair(line)
        if not pair or (runs[-1] and pair[0].y0 - runs[-1][-1][0].y1 > LINE_GAP * pair[0].size):
            runs.append([])
        runs[-1] += [pair] if pair else []
    for run in runs:
        values = [value for _, value in run if value.is_value]
        # With no unit anywhere, it is a table of contents.
        if len(values) >= max(FEWEST_VALUES, len(run) / 2) and not all(value.is_number for value in values):
            pieces = [Piece(word, row, col) for row, pair in enumerate(run) for col, word in enumerate(pair)]
            yield Grid(pieces, bounds(piece.word for piece in pieces), is_ruled=False)


def _pair(line: Sequence[Word]) -> Pair | None:
    whole = joined(line)
    if not (match := _PAIR.fullmatch(whole.text)) or len(phrases_of(line)) > 2 or not any(map(str.isalpha, match[1])):
        return None
    last = line[-len(match[2].split()) :]
    label = replace(whole, text=match[1], x1=max(last[0].x0, line[0].x1), parts=())
    return label, replace(joined(last), text=match[2], parts=())

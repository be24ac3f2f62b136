"""Words and rules on a page, in points, with y running down."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter, itemgetter
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipelines.read.table import Box

_NUMBER = re.compile(
    r"""[-+−–<>≤≥~(€$£]{0,2}\s?\.?\d[\d.,\s]*%?\)?[*%⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ)]*(?:<sup>[^<]*</sup>)*
    (?:\s?\([-+−–\d.,%\s]+\)|\s?±\s?[\d.,]+)?  # with its share or its tolerance
    |[-–—†‡]|n\.?/?a\.?""",
    re.IGNORECASE | re.VERBOSE,
)
# A number with its unit, a ratio or a range.
_VALUE = re.compile(r"(?:[-+−–<>≤≥~±≈Ø]|ca\.|m(?:ax|in)\.?)?\s?\.?\d[\d.,\s:/…~±–-]*(?:[^\s\d]\S{0,7}(?: \S{1,3})?)?")
_THOUSANDS = re.compile(r"(?:.*[^\d.,])?\d{1,3} \d{3}(?:[.,]\d+)?\D*")
_RAISED = str.maketrans("0123456789-−–abcde", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻ᵃᵇᶜᵈᵉ")
_MARK = re.compile(r"(\(?\w\)),?")
# In ems: a word space is about a third, and columns stand further apart than PHRASE_GAP.
SPACE, PHRASE_GAP = 0.42, 0.85
# In ems: the widest space of justified prose. The spaces of one line differ by no more than the second factor.
STRETCHED, UNEVEN = 1.5, 1.3
# A line of prose has this many words.
PROSE_WORDS = 7


@dataclass(slots=True, eq=False)
class Word:
    """A word, or a phrase of several."""

    text: str
    x0: float
    y0: float
    x1: float
    y1: float
    size: float
    confidence: float | None = None
    turned: bool = False  # it runs across the page's other text
    parts: Sequence["Word"] = ()  # of a phrase, its words

    @property
    def x(self) -> float:
        return (self.x0 + self.x1) / 2

    @property
    def y(self) -> float:
        return (self.y0 + self.y1) / 2

    @property
    def is_number(self) -> bool:
        return _is_number(self.text)

    @property
    def is_value(self) -> bool:
        return self.is_number or bool(_VALUE.fullmatch(self.text))

    def inside(self, box: Box, margin: float = 0.0) -> bool:
        left, top, right, bottom = box
        is_level = top - margin <= (self.y0 + self.y1) / 2 <= bottom + margin
        return is_level and left - margin <= self.x <= right + margin


@lru_cache(maxsize=10_000)
def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


class Rule(NamedTuple):
    at: float  # y of a horizontal rule, x of a vertical one
    start: float
    end: float

    def covers(self, place: float) -> bool:
        return self.start - 1 <= place <= self.end + 1


@dataclass
class View:
    """A page, turned so that some of its text is upright."""

    words: list[Word]
    across: list[Rule]
    down: list[Rule]
    frame: Box = (0, 0, 1, 1)  # the page's edges
    shading: list[Rule] = field(default_factory=list)  # the level edges between two shades
    drawn: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 2)))  # points of curves and slanted lines
    struck: list[Word] = field(default_factory=list)  # left out of `words`
    is_foreign: bool = False  # some of its words are in a script that could not be recognised


def bounds(words: Iterable[Word]) -> Box:
    x0, y0, x1, y1 = zip(*((w.x0, w.y0, w.x1, w.y1) for w in words), strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def superscript(text: str) -> str:
    """Raised text, marked so that a footnote's mark on 63 does not make it 631."""
    return _MARK.sub(r"<sup>\1</sup>", text) if not _MARK.sub("", text) else text.translate(_RAISED)


def with_marks(words: Sequence[Word]) -> list[Word]:
    """Joins to its word a raised footnote mark that stands a space away."""
    marks = set()
    for mark in (word for word in words if len(word.text) < 4 and _MARK.fullmatch(word.text)):
        near = (
            w
            for w in words
            if 0 <= mark.x0 - w.x1 < 0.6 * w.size and abs(w.y - mark.y) < 0.8 * w.size and w not in marks
        )
        if host := next((w for w in near if mark.y0 < w.y0 + 0.05 * w.size and mark.y1 < w.y1 - 0.15 * w.size), None):
            host.text, host.x1 = host.text + superscript(mark.text), mark.x1
            marks.add(mark)
    return [word for word in words if word not in marks]


def is_prose(phrase: Word) -> bool:
    return len(phrase.text.split()) >= PROSE_WORDS or sum(char > "\u2e80" for char in phrase.text) > 2 * PROSE_WORDS


def is_record(line: Sequence[Word]) -> bool:
    """Whether these phrases are a row of figures, with or without its labels."""
    return len(line) > 1 and sum(phrase.is_number for phrase in line) * 2 >= max(len(line), 3)


def joined(words: Sequence[Word]) -> Word:
    """In the order given. Chinese takes no space at a line's end, and a word broken by a hyphen is mended."""
    if len(words) == 1:
        return words[0]
    text = words[0].text
    for word in words[1:]:
        text += word.text if text[-1] > "\u2e80" and word.text[0] > "\u2e80" else f" {word.text}"
    sure = [word.confidence for word in words if word.confidence is not None]
    return Word(text, *bounds(words), max(word.size for word in words), min(sure, default=None), words[0].turned, words)


def lines_of(words: Iterable[Word]) -> list[list[Word]]:
    """Top to bottom, each from left to right."""
    lines: list[list[Word]] = []
    line: list[Word] = []
    level = size = 0.0
    for y, word in sorted([((word.y0 + word.y1) / 2, word) for word in words], key=itemgetter(0)):
        if line and y - level <= 0.4 * word.size and y - level <= 0.4 * size:
            line.append(word)
            level += (y - level) / len(line)
        else:
            lines.append(line := [word])
            level, size = y, word.size
    return [sorted(line, key=attrgetter("x0")) for line in lines]


def phrases_of(line: Sequence[Word], down: Sequence[Rule] = ()) -> list[Word]:
    """The line's words, joined up to each wide gap or rule. Two numbers join only as thousands."""
    gaps = [after.x0 - before.x1 for before, after in pairwise(line)]
    if min(gaps, default=0) >= STRETCHED * UNEVEN * max([word.size for word in line]):
        return list(line)
    # Justified prose stretches its spaces. Headings may stand as close, but most start with a capital.
    wordy = [gap for gap, word in zip(gaps, line, strict=False) if not word.is_number and gap < STRETCHED * word.size]
    is_prose = len(wordy) >= 4 and sum(word.text.isalpha() and word.text.islower() for word in line) > 0.6 * len(wordy)
    stretched = UNEVEN * median(wordy) if is_prose else 0.0
    groups = [[line[0]]]
    for before, word, gap in zip(line, line[1:], gaps, strict=False):
        numbers = before.is_number and word.is_number and not word.text.startswith("(")
        if numbers:
            near = gap < SPACE * word.size and bool(
                _THOUSANDS.fullmatch(f"{before.text} {word.text}")
                or not (before.text[-1].isdigit() and word.text[0].isdigit())
            )
        else:
            near = gap < max(PHRASE_GAP * word.size, stretched)
        if near and not (word.turned or before.turned or _is_ruled_between(before, word, down)):
            groups[-1].append(word)
        else:
            groups.append([word])
    return [joined(group) for group in groups]


def _is_ruled_between(before: Word, word: Word, down: Sequence[Rule]) -> bool:
    left, right = before.x, word.x
    return any(rule.covers(word.y) for rule in down if left < rule.at < right)

"""Tells a table pasted into a page as a picture from the photographs and drawings, cheaply and without OCR."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pipelines.read.pages.geometry import Word
from pipelines.read.table import Box

# Enough to part lines of 6-point text.
GLANCE_DPI = 120
# In points: the least room for three columns and four rows.
NARROWEST, LOWEST = 120, 45
# A picture under this many words is a background, or a scan that has its own text layer.
COVERING_WORDS = 8
# In pixels of the glance: the heights of a line of text, and the least gap between columns and length of a rule.
LINE_HEIGHTS, COLUMN_GAP, RULE_LENGTH = (5, 30), 9, 32
CONTRAST, FEWEST_LINES, FEWEST_COLUMNS = 60, 4, 3
# A table's rows follow each other evenly, at most this many text heights apart. A chart's labels do not.
WIDEST_PITCH, UNEVEN = 4.5, 1.4


def bare_pictures(pictures: Sequence[Box], words: Sequence[Word]) -> Iterator[Box]:
    """Those with room for a table and no text over them. A picture may be stored as strips."""
    whole: list[Box] = []
    for box in sorted(pictures, key=lambda box: (round(box[0]), box[1])):
        last = whole[-1] if whole else None
        if last and abs(last[0] - box[0]) + abs(last[2] - box[2]) < 2 and box[1] < last[3] + 1:
            whole[-1] = (*last[:3], max(last[3], box[3]))
        else:
            whole.append(box)
    for box in whole:
        is_roomy = box[2] - box[0] >= NARROWEST and box[3] - box[1] >= LOWEST
        if is_roomy and sum(word.inside(box) for word in words) < COVERING_WORDS:
            yield box


def cut_out(image: Image.Image, shares: Box) -> tuple[NDArray[np.uint8], Box]:
    """That part of the page in grey, and where it lies once clipped to the page."""
    left, top, right, bottom = np.clip(shares, 0, 1).tolist()
    part = image.crop((left * image.width, top * image.height, right * image.width, bottom * image.height))
    return np.asarray(part.convert("L")), (left, top, right, bottom)


def looks_tabular(grey: NDArray[np.uint8]) -> bool:
    """Whether it holds evenly spaced lines of text in several columns, with nothing but rules between them."""
    if min(grey.shape) <= RULE_LENGTH:
        return False
    ink = np.abs(grey.astype(np.int16) - np.median(grey, axis=1, keepdims=True)) > CONTRAST
    text = ink & ~_rules(ink) & ~_rules(ink.T).T
    rows = text.sum(axis=1)
    lines = [
        (start, end - start)
        for start, end in _runs(rows > 0.1 * np.percentile(rows, 90))
        if LINE_HEIGHTS[0] <= end - start <= LINE_HEIGHTS[1] and _columns(text[start:end]) >= FEWEST_COLUMNS
    ]
    for first in range(len(lines) - FEWEST_LINES + 1):
        tops, heights = np.array(lines[first : first + FEWEST_LINES]).T
        if np.diff(tops).max() <= min(WIDEST_PITCH * heights.min(), UNEVEN * np.diff(tops).min()):
            return True
    return False


def _runs(marks: NDArray[np.bool_]) -> list[list[int]]:
    runs: list[list[int]] = np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2).tolist()
    return runs


def _rules(ink: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The ink that lies in long upright strokes."""

    def sums(marks: NDArray[np.bool_]) -> NDArray[np.int32]:
        total = np.cumsum(np.pad(marks, ((1, 0), (0, 0))), axis=0, dtype=np.int32)
        return total[RULE_LENGTH:] - total[:-RULE_LENGTH]

    return sums(np.pad(sums(ink) == RULE_LENGTH, ((RULE_LENGTH - 1, RULE_LENGTH - 1), (0, 0)))) > 0


def _columns(line: NDArray[np.bool_]) -> int:
    """Groups of marks that are about as high as the line."""
    inked = np.flatnonzero(line.any(axis=0))
    groups = np.split(inked, np.flatnonzero(np.diff(inked) > COLUMN_GAP) + 1)
    return sum(len(group) >= 3 and line[:, group].any(axis=1).mean() > 0.5 for group in groups)

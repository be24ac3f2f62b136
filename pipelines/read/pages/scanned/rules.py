"""Finds a page image's rules, dark or white, and tells them from the straight strokes of letters and pictograms."""

from functools import partial

import cv2
import numpy as np

from pipelines.read.pages.scanned.ground import (
    DIGIT_PIXELS,
    Flattened,
    Pixels,
    chosen,
    dilated,
    labelled,
    opened,
    square,
)
from pipelines.read.pages.scanned.threads import in_threads

Blob = tuple[int, int, int, int]  # x, y, width, height
Way = tuple[int, int]

ACROSS, DOWN = (1, 0), (0, 1)
# In digit heights: the least length of a rule, the least height of a row, and the highest letters of running text.
RULE_LENGTH, ROW_HEIGHT, TALL = 2.6, 1.5, 1.9
# In digit heights: a mark smaller than this both ways holds no rule; and the longest word whose letters run together.
PICTOGRAM, LONGEST_WORD = 6, 14
# Grey levels by which a rule stands out, and a hairline that is twice as long.
RULE, HAIRLINE = 26, 13


def blobs_of(ink: Pixels) -> list[Blob]:
    return [(x, y, w, h) for x, y, w, h, _ in labelled(ink)[1][1:].tolist()]


def rules_of(page: Flattened, ink: Pixels) -> tuple[Pixels, Pixels]:
    """Those across, and those down."""
    small = np.bitwise_or(*in_threads(_small_marks, (ink, (page.strokes > RULE).astype(np.uint8))))
    flat, upright = in_threads(partial(_rules, page.strokes, small), (ACROSS, DOWN))
    for x, y, w, h in blobs_of(flat):  # the tops or feet of a word's letters
        fringes = (ink[max(at, 0), x : x + w].mean() for at in (y - 4, min(y + h + 3, len(ink) - 1)))
        if (
            w < LONGEST_WORD * DIGIT_PIXELS
            and max(fringes) > 0.3
            and page.strokes[y : y + h, x : x + w].max(axis=0).std() > RULE
        ):
            flat[y : y + h, x : x + w] = 0
    level = flat | cv2.resize(page.edges, flat.shape[::-1])
    upright |= _short_rules(page.strokes, small, level)
    for x, y, w, h in blobs_of(upright):  # the stems of figures that all but touch the rules of their rows
        window = np.s_[y : y + h, x : x + w]
        strength = page.strokes[window].max(axis=1)[level[y : y + h, max(x - 8, 0)] == 0]
        if h < PICTOGRAM * DIGIT_PIXELS and strength.size and np.percentile(strength, 10) < 0.55 * np.median(strength):
            upright[window] = 0
    return flat, upright


def _line(length: float, way: Way) -> Pixels:
    return np.ones([int(length * DIGIT_PIXELS) | 1 if along else 1 for along in way[::-1]], np.uint8)


def _longer_than(length: float, marks: Pixels, way: Way) -> Pixels:
    """Only the rows or columns with a mark are searched, since a long line is slow to fit."""
    marked = np.s_[marks.any(axis=1), :] if way == ACROSS else np.s_[:, marks.any(axis=0)]
    long = np.zeros_like(marks)
    if marks.any():
        long[marked] = opened(marks[marked], _line(length, way))
    return long


def _small_marks(ink: Pixels) -> Pixels:
    """Letters and pictograms, whose straight strokes are no rules."""
    labels, stats = labelled(ink)
    sides = np.sort(stats[:, 2:4], axis=1) / DIGIT_PIXELS
    is_small = (sides[:, 0] > 0.6) & (sides[:, 1] < PICTOGRAM)
    return dilated(chosen(is_small, labels), square(5))


def _rules(strokes: Pixels, small: Pixels, way: Way) -> Pixels:
    strokes = cv2.blur(strokes, (1 + 4 * way[0], 1 + 4 * way[1]))
    plain, faint = (
        opened((strokes > level).astype(np.uint8), _line(length, way))
        for level, length in ((RULE, RULE_LENGTH), (HAIRLINE, 2 * RULE_LENGTH))
    )
    # Blurred print may run together, but is thicker than a rule.
    rules: Pixels = plain | (faint & ~dilated(plain, _line(0.4, way[::-1])))
    thick = opened(rules, _line(0.65 if way[0] else 0.9, way[::-1]))
    thick &= ~_longer_than(2 * LONGEST_WORD, thick, way) | opened(thick, _line(0.9, way[::-1]))  # but for a double rule
    rules = opened(rules & ~thick, _line(ROW_HEIGHT, way))
    count, labels = cv2.connectedComponents(rules)
    own = np.asarray(labels, np.int32)[rules > 0]
    rules[rules > 0] = (np.bincount(own, small[rules > 0], count) < 0.6 * np.bincount(own, minlength=count))[own]
    return rules


def _short_rules(strokes: Pixels, small: Pixels, flat: Pixels) -> Pixels:
    """A rule one row high is told from a 1 by being higher than its row's text, or by joining two rules."""
    short = opened((strokes > RULE).astype(np.uint8), _line(ROW_HEIGHT, DOWN))
    near_flat = dilated(flat, np.ones((7, 1), np.uint8))
    rules = np.zeros_like(short)
    for x, y, w, h in blobs_of(short):
        ends = int(near_flat[y, x : x + w].any()) + int(near_flat[y + h - 1, x : x + w].any())
        if w < 0.6 * DIGIT_PIXELS and (
            ends == 2 or (h > TALL * DIGIT_PIXELS and not small[y + h // 2, x + w // 2] and (ends or w < 0.1 * h))
        ):
            rules[y : y + h, x : x + w] = short[y : y + h, x : x + w]
    return rules

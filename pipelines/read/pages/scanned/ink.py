"""Parts a page image's ink into rules, pictures and words, without reading them."""

from dataclasses import dataclass

import cv2
import numpy as np

from pipelines.read.pages.scanned.ground import (
    DIGIT_PIXELS,
    Pixels,
    chosen,
    closed,
    dilated,
    flattened,
    labelled,
    square,
)
from pipelines.read.pages.scanned.rules import PICTOGRAM, ROW_HEIGHT, RULE_LENGTH, TALL, Blob, blobs_of, rules_of

LONGEST_SIDE, MOST_BARS = 7000, 2000
# In digit heights: the widest gap inside a word, and the highest letters of a title.
LETTER_GAP, TALLEST = 0.5, 4.5
# Grey levels by which text stands out.
INK = 60
# In digit heights: a shorter edge may be that of a watermark's letter.
SHORTEST_EDGE = 8


@dataclass(frozen=True)
class Ink:
    grey: Pixels  # the text alone, black on white
    words: list[Blob]
    across: list[Blob]
    down: list[Blob]
    shading: list[Blob]  # level edges between two shades
    drawn: Pixels  # what is neither text nor rule


def ink_of(grey: Pixels) -> Pixels:
    """A rough cut, for a page whose scale is not yet known."""
    return cv2.adaptiveThreshold(grey, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY_INV, 41, 28)


def digit_height(ink: Pixels) -> float:
    sides = [max(w, h) for _, _, w, h in blobs_of(ink) if 6 <= max(w, h) <= 150 and min(w, h) * 5 >= max(w, h)]
    return float(np.percentile(sides, 60)) if len(sides) >= 8 else 0.0


def scaled(grey: Pixels, digit: float) -> Pixels:
    zoom = min(DIGIT_PIXELS / digit, LONGEST_SIDE / max(grey.shape))
    return cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA)


def parted(grey: Pixels) -> Ink:
    page = flattened(grey)
    ink: Pixels = (cv2.GaussianBlur(page.grey, (3, 3), 0) < 255 - INK).astype(np.uint8)
    flat, upright = rules_of(page, ink)
    flat_only = flat & ~_crossings(ink & ~dilated(upright, square(5)), flat)
    erased = dilated(flat_only | upright, square(3))
    text, drawn = _text_and_pictures(ink & ~erased)
    smeared = closed(text, np.ones((3, int(LETTER_GAP * DIGIT_PIXELS) | 1), np.uint8))
    words = _with_dots(_rejoined(_with_equals(blobs_of(smeared & ~dilated(upright, square(3)) & ~flat_only)), upright))
    # All else stays as it is, since a faint decimal point may be no ink and yet be read.
    grey = np.where(erased | (dilated(drawn, square(5)) > text), 255, page.grey)
    edges = closed(page.edges, np.ones((1, DIGIT_PIXELS + 1), np.uint8))
    shading = [(2 * x, 2 * y, 2 * w, 2 * h) for x, y, w, h in blobs_of(edges) if 2 * w > SHORTEST_EDGE * DIGIT_PIXELS]
    return Ink(grey, words, blobs_of(flat), blobs_of(upright), shading, drawn)


def _crossings(ink: Pixels, flat: Pixels) -> Pixels:
    """Where letters run through a rule, which must not cut them in two there."""
    level = cv2.erode(ink, np.ones((int(0.6 * DIGIT_PIXELS) | 1, 1), np.uint8))
    return dilated(flat & level, np.ones((9, 9), np.uint8))


def _text_and_pictures(ink: Pixels) -> tuple[Pixels, Pixels]:
    labels, stats = labelled(ink)
    x, y, w, h, area = stats.T
    is_picture = h > TALLEST * DIGIT_PIXELS
    for at in np.flatnonzero(
        (h > np.where(w > RULE_LENGTH * DIGIT_PIXELS, ROW_HEIGHT, TALL) * DIGIT_PIXELS) & ~is_picture
    ):
        gaps = np.maximum(x - x[at] - w[at], x[at] - x - w)
        alike = (np.abs(y + h - y[at] - h[at]) < 0.3 * h[at]) & (h > 0.55 * h[at]) & (h < 1.5 * h[at])
        is_picture[at] = not (alike & (gaps > -0.2 * h[at]) & (gaps < 0.3 * h[at])).any()
    is_picture[0] = False
    for at in np.flatnonzero(is_picture & (w < TALLEST * DIGIT_PIXELS) & (h < PICTOGRAM * DIGIT_PIXELS)):
        is_picture |= (x >= x[at]) & (x + w <= x[at] + w[at]) & (y >= y[at]) & (y + h <= y[at] + h[at])
    is_text = (area >= 6) & ~is_picture
    return chosen(is_text, labels), chosen(is_picture, labels)


def _with_equals(blobs: list[Blob]) -> list[Blob]:
    """The two bars of an = are one sign."""
    bars = {blob for blob in blobs if blob[3] < 0.3 * DIGIT_PIXELS and blob[2] > 2 * blob[3]}
    pairs = {
        upper: lower
        for upper in bars
        for lower in (bars if len(bars) < MOST_BARS else ())
        if abs(upper[0] - lower[0]) + abs(upper[2] - lower[2]) < 5 and 0 < lower[1] - upper[1] < 0.55 * DIGIT_PIXELS
    }
    signs = [(x, y, w, lower[1] + lower[3] - y) for (x, y, w, _), lower in pairs.items()]
    used = {*pairs, *pairs.values()}
    return [blob for blob in blobs if blob not in used] + signs


def _with_dots(blobs: list[Blob]) -> list[Blob]:
    """The dot of an i, or an accent, may stand clear of its word."""
    boxes = np.array(blobs).reshape(-1, 4)
    x, y, w, h = boxes.T
    is_dot = np.maximum(w, h) < 0.35 * DIGIT_PIXELS
    for dot in np.flatnonzero(is_dot):
        gaps = y - y[dot] - h[dot]
        under = ~is_dot & (x <= x[dot] + 2) & (x + w > x[dot]) & (gaps > -3) & (gaps < 0.3 * DIGIT_PIXELS)
        h[under], y[under] = (y + h - y[dot])[under], y[dot]
        w[dot] *= not under.any()
    return [(x, y, w, h) for x, y, w, h in boxes.tolist() if w]


def _rejoined(blobs: list[Blob], upright: Pixels) -> list[Blob]:
    """Smearing does not bridge a comma or a subscript, which hang under the line, or the gaps in large type."""
    words: list[Blob] = []
    open_: list[int] = []

    def goes_on(word: Blob, x: int, y: int, w: int, h: int) -> bool:
        left, top, width, height = word
        shared = min(y + h, top + height) - max(y, top)
        is_script = h < 0.95 * height and abs(y + h - top - height) > 0.15 * height and h > 0.4 * DIGIT_PIXELS
        is_small = is_script and w < 3 * height and 0 < x - left < 3 * height
        reach = max(LETTER_GAP * DIGIT_PIXELS * (1.2 if is_script else 1), 0.3 * min(h, height))
        return (
            x - left - width <= reach
            and shared > (0.15 if is_small else 0.3) * min(h, height)
            and max(y + h, top + height) - min(y, top) < (1.8 if is_small else 1.6) * max(h, height)
            and not upright[y + h // 2, left + width : x].any()
        )

    for x, y, w, h in sorted(blobs):
        open_ = [at for at in open_ if words[at][0] + words[at][2] + 2 * DIGIT_PIXELS >= x]
        beside = (at for at in open_ if y - words[at][3] < words[at][1] < y + h)
        if (at := next((at for at in beside if goes_on(words[at], x, y, w, h)), None)) is None:
            open_.append(len(words))
            words.append((x, y, w, h))
        else:
            left, top, width, height = words[at]
            words[at] = left, min(top, y), max(left + width, x + w) - left, max(top + height, y + h) - min(top, y)
    return words

"""Parts a page image's ink into rules and words, without reading them."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]
Blob = tuple[int, int, int, int]  # x, y, width, height

# The image is scaled until digits are this high in pixels.
DIGIT_PIXELS, LONGEST_SIDE = 22, 7000
# In digit heights: the least length of a rule, the least height of a row, and the widest gap inside a word.
RULE_LENGTH, ROW_HEIGHT, LETTER_GAP = 2.6, 1.5, 0.5
# Grey levels: white text needs a ground darker than this, and stands out from it by this much.
DARK_GROUND, STANDS_OUT = 185, 50


def ink_of(grey: Pixels) -> Pixels:
    return cv2.adaptiveThreshold(grey, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY_INV, 41, 28)


def blobs_of(ink: Pixels) -> list[Blob]:
    return [(x, y, w, h) for x, y, w, h, _ in cv2.connectedComponentsWithStats(ink)[2][1:].tolist()]


def digit_height(ink: Pixels) -> float:
    sides = [max(w, h) for _, _, w, h in blobs_of(ink) if 6 <= max(w, h) <= 150 and min(w, h) * 5 >= max(w, h)]
    return float(np.percentile(sides, 60)) if len(sides) >= 8 else 0.0


def prepared(grey: Pixels, digit: float) -> Pixels:
    """Scaled, and with all its text dark on light."""
    zoom = min(DIGIT_PIXELS / digit, LONGEST_SIDE / max(grey.shape))
    grey = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA)
    side = int(ROW_HEIGHT * DIGIT_PIXELS)
    filled = cv2.morphologyEx((grey < DARK_GROUND).astype(np.uint8), cv2.MORPH_CLOSE, np.ones((11, 11), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        cv2.morphologyEx(filled, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    )
    for label, (x, y, w, h, _) in enumerate(stats[1:].tolist(), 1):
        window = np.s_[max(y - 3, 0) : y + h + 3, max(x - 3, 0) : x + w + 3]
        _turn_white_text_dark(grey[window], labels[window] == label)
    return grey


def _turn_white_text_dark(grey: Pixels, band: Pixels) -> None:
    """In place, if the band is one even ground under lighter text. Its blurred edge is wiped."""
    levels = grey[band].astype(np.float32)
    ground = float(np.median(levels))
    lighter, darker = (levels > ground + STANDS_OUT).mean(), (levels < ground - STANDS_OUT).mean()
    if ground < DARK_GROUND and darker < lighter < 0.3:
        grey[band] = np.clip(255 * (255 - levels) / (255 - ground), 0, 255)
        edge = cv2.morphologyEx(band.astype(np.uint8), cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
        grey[edge > 0] = 255


def is_dotted(grey: Pixels, blob: Blob) -> bool:
    """Whether it is a lone i: a thin stem under a dot. Recognition takes that for a 1."""
    x, y, w, h = blob
    window = grey[max(y - DIGIT_PIXELS // 2, 0) : y + h, x : x + w].astype(int)
    inked = (window < (window.min() + window.max()) / 2).any(axis=1)
    marks = np.flatnonzero(np.diff(inked, prepend=False, append=False)) / DIGIT_PIXELS
    if w > 0.4 * DIGIT_PIXELS or len(marks) < 4:
        return False
    dot, gap, stem = np.diff(marks[-4:])
    return bool(dot < 0.3 and gap < 0.3 and 0.5 < stem < 1)


def _rules(ink: Pixels, flat: bool) -> Pixels:
    length = int(RULE_LENGTH * DIGIT_PIXELS)
    return cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, length) if flat else (length, 1), np.uint8))


def word_blobs(grey: Pixels) -> tuple[Pixels, list[Blob], list[Blob], list[Blob]]:
    """The image without its rules, its words, and its horizontal and vertical rules."""
    ink = ink_of(cv2.GaussianBlur(grey, (3, 3), 0))
    flat, upright = _rules(ink, True), _rules(ink, False)
    near_flat = cv2.dilate(flat, np.ones((5, 1), np.uint8))
    short = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((int(ROW_HEIGHT * DIGIT_PIXELS), 1), np.uint8))
    for x, y, w, h in blobs_of(short):  # a rule one row high is told from a 1 by joining two rules
        if w < DIGIT_PIXELS / 2 and near_flat[y, x : x + w].any() and near_flat[y + h - 1, x : x + w].any():
            upright[y : y + h, x : x + w] |= short[y : y + h, x : x + w]
    erased: Pixels = cv2.dilate(cv2.bitwise_or(flat, upright), np.ones((3, 3), np.uint8))
    text: Pixels = cv2.subtract(ink, erased)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(text)
    sound = (stats[:, 4] >= 6) & (stats[:, 3] < 4 * DIGIT_PIXELS)  # neither specks nor pictures
    sound[0] = False
    smeared: Pixels = cv2.morphologyEx(
        sound[np.asarray(labels, np.int32)].astype(np.uint8),
        cv2.MORPH_CLOSE,
        np.ones((3, int(LETTER_GAP * DIGIT_PIXELS) | 1), np.uint8),
    )
    words = _rejoined(blobs_of(smeared & ~erased))
    return (
        np.where(erased > 0, cv2.dilate(grey, np.ones((9, 9), np.uint8)), grey),
        words,
        blobs_of(flat),
        blobs_of(upright),
    )


def _rejoined(blobs: list[Blob]) -> list[Blob]:
    """A comma hangs under the line, where smearing does not bridge it to the digit before."""
    words: list[Blob] = []
    reach = LETTER_GAP * DIGIT_PIXELS
    open_: list[int] = []
    for x, y, w, h in sorted(blobs):
        open_ = [at for at in open_ if words[at][0] + words[at][2] + reach >= x]
        near = (
            at
            for at in open_
            if min(y + h, words[at][1] + words[at][3]) - max(y, words[at][1]) > 0.3 * min(h, words[at][3])
        )
        if (at := next(near, None)) is None or max(h, words[at][3]) > 2 * DIGIT_PIXELS:
            open_.append(len(words))
            words.append((x, y, w, h))
        else:
            left, top, width, height = words[at]
            words[at] = left, min(top, y), max(left + width, x + w) - left, max(top + height, y + h) - min(top, y)
    return words

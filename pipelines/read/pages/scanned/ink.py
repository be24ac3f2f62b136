"""Parts a page image's ink into rules, pictures and words, without reading them."""

from dataclasses import dataclass

import cv2
import numpy as np

from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels, closed, dilated, flattened, opened, square

Blob = tuple[int, int, int, int]  # x, y, width, height

LONGEST_SIDE = 7000
# In digit heights: the least length of a rule, the least height of a row, and the widest gap inside a word.
RULE_LENGTH, ROW_HEIGHT, LETTER_GAP = 2.6, 1.5, 0.5
# In digit heights: a mark higher than the first is a picture unless it stands among its like, and always from the
# second on. A mark smaller than the third both ways holds no rule.
TALL, TALLEST, PICTOGRAM = 1.9, 4.5, 6
# Grey levels by which a mark stands out: text, a rule, and a hairline that is twice as long.
INK, RULE, HAIRLINE = 70, 26, 13


@dataclass(frozen=True)
class Ink:
    grey: Pixels  # the text alone, black on white
    words: list[Blob]
    struck: list[Blob]  # words with a line through them
    across: list[Blob]
    down: list[Blob]
    shading: list[Blob]  # level edges between two shades
    drawn: Pixels  # what is neither text nor rule


def ink_of(grey: Pixels) -> Pixels:
    """A rough cut, for a page whose scale is not yet known."""
    return cv2.adaptiveThreshold(grey, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY_INV, 41, 28)


def blobs_of(ink: Pixels) -> list[Blob]:
    return [(x, y, w, h) for x, y, w, h, _ in cv2.connectedComponentsWithStats(ink)[2][1:].tolist()]


def digit_height(ink: Pixels) -> float:
    sides = [max(w, h) for _, _, w, h in blobs_of(ink) if 6 <= max(w, h) <= 150 and min(w, h) * 5 >= max(w, h)]
    return float(np.percentile(sides, 60)) if len(sides) >= 8 else 0.0


def scaled(grey: Pixels, digit: float) -> Pixels:
    zoom = min(DIGIT_PIXELS / digit, LONGEST_SIDE / max(grey.shape))
    return cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA)


def parted(grey: Pixels) -> Ink:
    page = flattened(grey)
    ink: Pixels = (cv2.GaussianBlur(page.grey, (3, 3), 0) < 255 - INK).astype(np.uint8)
    small = _small_marks(ink) | _small_marks((page.strokes > RULE).astype(np.uint8))
    flat, upright = _rules(page.strokes, small, (1, 0)), _rules(page.strokes, small, (0, 1))
    upright |= _short_rules(page.strokes, small, flat | cv2.resize(page.edges, flat.shape[::-1]))
    erased = dilated(flat | upright, square(3))
    text, drawn = _text_and_pictures(ink & ~erased)
    smeared = closed(text, np.ones((3, int(LETTER_GAP * DIGIT_PIXELS) | 1), np.uint8))
    words = _with_dots(_rejoined(blobs_of(smeared & ~dilated(upright, square(3)) & ~flat), upright))
    near_text = dilated(text, square(7)) > erased
    shading = [(2 * x, 2 * y, 2 * w, 2 * h) for x, y, w, h in blobs_of(page.edges)]
    return Ink(np.where(near_text, page.grey, 255), words, [], blobs_of(flat), blobs_of(upright), shading, drawn)


def _line(length: float, way: tuple[int, int]) -> Pixels:
    return np.ones([int(length * DIGIT_PIXELS) | 1 if along else 1 for along in way[::-1]], np.uint8)


def _small_marks(ink: Pixels) -> Pixels:
    """Letters and pictograms, whose straight strokes are no rules."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    sides = np.sort(stats[:, 2:4], axis=1) / DIGIT_PIXELS
    is_small = (sides[:, 0] > 0.6) & (sides[:, 1] < PICTOGRAM)
    is_small[0] = False
    return dilated(is_small[np.asarray(labels, np.int32)].astype(np.uint8), square(5))


def _rules(strokes: Pixels, small: Pixels, way: tuple[int, int]) -> Pixels:
    strokes = cv2.blur(strokes, (1 + 4 * way[0], 1 + 4 * way[1]))
    plain, faint = (
        opened((strokes > level).astype(np.uint8), _line(length, way))
        for level, length in ((RULE, RULE_LENGTH), (HAIRLINE, 2 * RULE_LENGTH))
    )
    # Blurred print may run together, but is thicker than a rule.
    rules: Pixels = plain | (faint & ~dilated(plain, _line(0.4, way[::-1])))
    thick = opened(rules, _line(0.65 if way[0] else 0.9, way[::-1]))
    rules = opened(rules & ~thick, _line(ROW_HEIGHT, way))
    count, labels = cv2.connectedComponents(rules)
    own = np.asarray(labels, np.int32)[rules > 0]
    rules[rules > 0] = (np.bincount(own, small[rules > 0], count) < 0.6 * np.bincount(own, minlength=count))[own]
    return rules


def _short_rules(strokes: Pixels, small: Pixels, flat: Pixels) -> Pixels:
    """A rule one row high is told from a 1 by being higher than its row's text, or by joining two rules."""
    short = opened((strokes > RULE).astype(np.uint8), _line(ROW_HEIGHT, (0, 1)))
    near_flat = dilated(flat, np.ones((7, 1), np.uint8))
    rules = np.zeros_like(short)
    for x, y, w, h in blobs_of(short):
        ends = int(near_flat[y, x : x + w].any()) + int(near_flat[y + h - 1, x : x + w].any())
        if w < 0.6 * DIGIT_PIXELS and (
            ends == 2 or (h > TALL * DIGIT_PIXELS and not small[y + h // 2, x + w // 2] and (ends or w < 0.1 * h))
        ):
            rules[y : y + h, x : x + w] = short[y : y + h, x : x + w]
    return rules


def _text_and_pictures(ink: Pixels) -> tuple[Pixels, Pixels]:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    x, y, w, h, area = stats.T
    is_picture = h > TALLEST * DIGIT_PIXELS
    for at in np.flatnonzero(
        (h > np.where(w > RULE_LENGTH * DIGIT_PIXELS, ROW_HEIGHT, TALL) * DIGIT_PIXELS) & ~is_picture
    ):
        gaps = np.maximum(x - x[at] - w[at], x[at] - x - w)
        alike = (np.abs(y + h - y[at] - h[at]) < 0.3 * h[at]) & (h > 0.55 * h[at]) & (h < 1.5 * h[at])
        is_picture[at] = not (alike & (gaps > -0.2 * h[at]) & (gaps < 0.5 * h[at])).any()
    is_picture[0] = False
    for at in np.flatnonzero(is_picture & (w < TALLEST * DIGIT_PIXELS) & (h < PICTOGRAM * DIGIT_PIXELS)):
        is_picture |= (x >= x[at]) & (x + w <= x[at] + w[at]) & (y >= y[at]) & (y + h <= y[at] + h[at])
    is_text = (area >= 6) & ~is_picture
    is_text[0] = False
    index = np.asarray(labels, np.int32)
    return is_text[index].astype(np.uint8), is_picture[index].astype(np.uint8)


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

    def goes_on(word: Blob, x: int, y: int, h: int) -> bool:
        left, top, width, height = word
        shared = min(y + h, top + height) - max(y, top)
        is_script = h < 0.95 * height and abs(y + h - top - height) > 0.15 * height and h > 0.4 * DIGIT_PIXELS
        reach = max(LETTER_GAP * DIGIT_PIXELS * (1.2 if is_script else 1), 0.3 * min(h, height))
        return (
            x - left - width <= reach
            and shared > (0.3 if max(h, height) <= 2 * DIGIT_PIXELS else 0.2) * min(h, height)
            and max(y + h, top + height) - min(y, top) < 1.6 * max(h, height)
            and not upright[y + h // 2, left + width : x].any()
        )

    for x, y, w, h in sorted(blobs):
        open_ = [at for at in open_ if words[at][0] + words[at][2] + 2 * DIGIT_PIXELS >= x]
        if (at := next((at for at in open_ if goes_on(words[at], x, y, h)), None)) is None:
            open_.append(len(words))
            words.append((x, y, w, h))
        else:
            left, top, width, height = words[at]
            words[at] = left, min(top, y), max(left + width, x + w) - left, max(top + height, y + h) - min(top, y)
    return words

"""Takes the shading out of a page image, and leaves its marks black on white whatever they were printed on."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]

# Images are scaled until digits are this high in pixels, which is what the recogniser reads best.
DIGIT_PIXELS = 22
# Grey levels: the least step between two shades (the palest stripes have 12), and by how much white text stands out.
LEAST_STEP, STANDS_OUT = 9, 45
# White text needs a ground darker than the first. The second tells a dark header from a grey body that it touches.
DARK_GROUNDS = (195, 130)
# In pixels at half size: anything thinner is a mark and no ground; and the lowest band that holds a line of text.
THINNEST_GROUND, LOWEST_BAND = 9, 13
# In pixels at half size: a cell with room for two digits.
SMALLEST_BAND = 500
# In pixels. OpenCV measures the blank ground as it does a mark, which on a whole page takes most of its time.
SMALL_IMAGE = 100_000


@dataclass(frozen=True)
class Flattened:
    grey: Pixels  # text and dark rules, black on white
    strokes: Pixels  # how far each pixel stands out from its ground, to the dark or the light
    edges: Pixels  # at half size: where two shades meet along a level line


def square(side: int) -> Pixels:
    return np.ones((side, side), np.uint8)


def dilated(image: Pixels, shape: Pixels) -> Pixels:
    return cv2.dilate(image, shape)


def opened(image: Pixels, shape: Pixels) -> Pixels:
    """What the shape fits into."""
    return cv2.morphologyEx(image, cv2.MORPH_OPEN, shape)


def closed(image: Pixels, shape: Pixels) -> Pixels:
    """With the gaps filled that the shape does not fit into."""
    return cv2.morphologyEx(image, cv2.MORPH_CLOSE, shape)


def labelled(ink: Pixels) -> tuple[Pixels, Pixels]:
    """The number of each pixel's mark, and a row of x, y, width, height and area for each. Number 0 is the ground."""
    if ink.size < SMALL_IMAGE:
        return cv2.connectedComponentsWithStats(ink)[1:3]
    count, labels = cv2.connectedComponents(ink)
    inked = np.flatnonzero(ink > 0)
    own = np.asarray(labels, np.int32).ravel()[inked]
    stats = np.zeros((5, count), np.intp)
    stats[:2, 1:] = ink.size
    for start, end, places in zip(stats[:2], stats[2:4], np.divmod(inked, ink.shape[1])[::-1], strict=True):
        np.minimum.at(start, own, places)
        np.maximum.at(end, own, places + 1)
    stats[2:4] -= stats[:2]
    stats[4] = np.bincount(own, minlength=count)
    return labels, stats.T


def chosen(is_chosen: Pixels, labels: Pixels) -> Pixels:
    """The ink of these marks."""
    ink, inked = np.zeros(labels.shape, np.uint8), np.flatnonzero(labels > 0)
    ink.ravel()[inked] = is_chosen[labels.ravel()[inked]]
    return ink


def flattened(grey: Pixels) -> Flattened:
    half = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    is_white = _has_white_text(half)
    ground = _ground(half, is_white)

    def whole(part: Pixels) -> Pixels:
        return cv2.resize(part, grey.shape[::-1], interpolation=cv2.INTER_NEAREST)

    # Where two shades meet, a mark must stand out from both.
    low, high = whole(cv2.erode(ground, square(5))), whole(dilated(ground, square(5)))
    dark, light = cv2.subtract(low, grey), cv2.subtract(grey, high)
    black, white = (cv2.divide(own, cv2.max(room, 90), scale=255) for own, room in ((dark, low), (light, 255 - high)))
    return Flattened(255 - np.where(whole(is_white), white, black), cv2.max(dark, light), _edges(ground, half))


def _ground(half: Pixels, is_white: Pixels) -> Pixels:
    """The shade under each pixel: what is left once the text is closed over, and then the rules of the other colour."""

    def smoothed(*steps: int) -> Pixels:
        image = cv2.medianBlur(half, 3)
        for step in steps:
            image = cv2.morphologyEx(image, step, square(THINNEST_GROUND))
        return image

    return np.where(is_white, smoothed(cv2.MORPH_OPEN, cv2.MORPH_CLOSE), smoothed(cv2.MORPH_CLOSE, cv2.MORPH_OPEN))


def _has_white_text(half: Pixels) -> Pixels:
    """The dark areas on which more is lighter than the ground than is darker."""
    is_white = np.zeros_like(half)
    for limit in DARK_GROUNDS:
        filled = closed((half < limit).astype(np.uint8), np.ones((5, 7), np.uint8))
        labels, stats = labelled(opened(filled, square(LOWEST_BAND)))
        for label, (x, y, w, h, _) in enumerate(stats[1:].tolist(), 1):
            window = np.s_[y : y + h, x : x + w]
            area = labels[window] == label
            rim = area & (cv2.erode(np.pad(area, 1).astype(np.uint8), square(3))[1:-1, 1:-1] == 0)
            if w * h < SMALLEST_BAND or (half[window][rim] < limit).mean() < 0.8:  # heavy type, run together
                continue
            levels = half[window][area].astype(int)
            ground = np.median(levels)
            is_even = (np.abs(levels - ground) < STANDS_OUT / 2).mean() > 0.5
            if (
                is_even
                and ground < limit
                and (levels > ground + STANDS_OUT).sum() > (levels < ground - STANDS_OUT).sum()
            ):
                is_white[window] |= area
    return is_white


def _edges(ground: Pixels, half: Pixels) -> Pixels:
    """Compression leaves a halo around text, whose edge is none: a true one has bare ground on both sides somewhere."""
    steps = np.zeros_like(ground)
    steps[2:-2] = cv2.absdiff(ground[4:], ground[:-4]) >= LEAST_STEP
    steps = opened(steps, np.ones((1, DIGIT_PIXELS + 7), np.uint8))
    bare: Pixels = cv2.erode((cv2.absdiff(half, ground) < 2 * LEAST_STEP).astype(np.uint8), np.ones((1, 11), np.uint8))
    clear = np.zeros_like(steps)
    clear[4:-4] = bare[8:] & bare[:-8]
    count, labels = cv2.connectedComponents(steps)
    edges = np.asarray(labels, np.int32)[steps > 0]
    is_true = np.bincount(edges, clear[steps > 0], count) > 0.15 * np.bincount(edges, minlength=count)
    steps[steps > 0] = is_true[edges]
    return steps

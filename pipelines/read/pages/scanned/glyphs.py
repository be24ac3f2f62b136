"""What the shapes in a word's picture say that the recogniser misses: subscripts, raised marks, and i, l and η."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import median

import cv2
import numpy as np

from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels
from pipelines.read.pages.scanned.rules import blobs_of

LOWERED, LEVEL, RAISED = -1, 0, 1
_ONE_SHAPE = "cosuvwxz"  # as a capital and as a small letter


@dataclass(frozen=True)
class Glyph:
    left: int
    top: int
    right: int
    bottom: int
    place: int = LEVEL

    @property
    def height(self) -> int:
        return self.bottom - self.top


def _inked(crop: Pixels) -> Pixels:
    return np.asarray(crop < (int(crop.min()) + int(crop.max())) / 2, np.uint8)


def glyphs_in(crop: Pixels) -> list[Glyph]:
    """From left to right, each with its dot or accent, and with its place against the line."""
    glyphs: list[Glyph] = []
    for x, y, w, h in sorted(blobs_of(_inked(crop))):
        last = glyphs[-1] if glyphs else None
        if last and min(last.right, x + w) - x > 0.5 * min(w, last.right - last.left):
            glyphs[-1] = Glyph(last.left, min(last.top, y), max(last.right, x + w), max(last.bottom, y + h))
        elif w * h > 3:
            glyphs.append(Glyph(x, y, x + w, y + h))
    letters = [glyph for glyph in glyphs if glyph.height > 0.5 * DIGIT_PIXELS]
    if len(letters) < 1 or len(glyphs) < 2:
        return glyphs
    base, height = _line_of(letters)
    places = [_place(glyph, base, height) for glyph in glyphs]
    for at, glyph in enumerate(glyphs[:-1]):  # the minus of an exponent
        if places[at + 1] == RAISED and glyph.bottom < base - 0.5 * height:
            places[at] = RAISED
    for at, glyph in enumerate(glyphs[1:], 1):  # a bracket reaches lower than the mark that it closes
        if places[at - 1] == RAISED and glyph.bottom < base - 0.12 * height and glyph.height > 0.4 * height:
            places[at] = RAISED
    return [Glyph(g.left, g.top, g.right, g.bottom, place) for g, place in zip(glyphs, places, strict=True)]


def _line_of(letters: Sequence[Glyph]) -> tuple[float, float]:
    """The baseline, and the height of a capital. A subscript never comes first, but a bracket or a p may."""
    first = letters[0]
    above = [
        g.bottom
        for g in letters
        if 0.1 * first.height < first.bottom - g.bottom < 0.36 * first.height
        and g.height > 0.5 * first.height
        and g.top > first.top - 0.35 * first.height
    ]
    level = [g.bottom for g in letters if abs(first.bottom - g.bottom) <= 0.1 * first.height]
    base = median(above if above and len(above) * 3 >= len(level) else level)
    return base, max(
        0.9 * DIGIT_PIXELS, *(base - g.top for g in letters if abs(g.bottom - base) < 0.36 * g.height or g is first)
    )


def _place(glyph: Glyph, base: float, height: float) -> int:
    rise, drop = (base - glyph.top) / height, (glyph.bottom - base) / height
    if drop > 0.1 and -0.15 < rise < 0.58 and glyph.height > 0.42 * height:
        return LOWERED
    return RAISED if drop < -0.3 and glyph.height > 0.4 * height and rise > 0.85 else LEVEL


def parts_of(crop: Pixels, glyphs: Sequence[Glyph]) -> list[tuple[int, Pixels]]:
    """Its runs of level, lowered and raised glyphs, the small ones enlarged."""
    parts = []
    for place, run in groupby(glyphs, lambda glyph: glyph.place):
        own = list(run)
        top, bottom = min(g.top for g in own), max(g.bottom for g in own)
        part = crop[max(top - 2, 0) : bottom + 2, max(own[0].left - 1, 0) : own[-1].right + 1]
        parts.append((place, cv2.resize(part, None, fx=1.4, fy=1.4, interpolation=cv2.INTER_CUBIC) if place else part))
    return parts


def on_one_line(crop: Pixels, glyphs: Sequence[Glyph]) -> Pixels:
    """With its subscripts enlarged and lifted to the baseline, where they are read as well as other letters."""
    base = int(np.median([g.bottom for g in glyphs if g.place == LEVEL] or [crop.shape[0]]))
    strips, start = [], 0
    for place, run in groupby(glyphs, lambda glyph: glyph.place):
        own = list(run)
        if place == LOWERED:
            left, right = max(own[0].left - 1, start), own[-1].right + 1
            foot = min(g.bottom for g in own)
            matrix = np.array([[1.35, 0, 2], [0, 1.35, base - 1.35 * foot]])
            size = int(1.35 * (right - left)) + 4, crop.shape[0]
            strips += [
                crop[:, start:left],
                cv2.warpAffine(crop[:, left:right], matrix, size, flags=cv2.INTER_CUBIC, borderValue=(255,)),
            ]
            start = right
    return np.hstack([*strips, crop[:, start:]])


def has_a_line_through(crop: Pixels) -> bool:
    """Unbroken from end to end, at half the height of its letters."""
    ink = _inked(crop)[2:-2, 2:-2]
    height, width = ink.shape
    middle = ink[int(0.33 * height) : int(0.66 * height)]
    is_word = width > 1.3 * DIGIT_PIXELS and height > 0.7 * DIGIT_PIXELS and len(blobs_of(ink[: len(ink) // 4])) > 1
    return is_word and bool(((middle[1:] | middle[:-1]).mean(axis=1) > 0.97).any()) and ink.mean() < 0.6


def is_equals(crop: Pixels) -> bool:
    bars = blobs_of(_inked(crop))
    return len(bars) == 2 and all(w > 2 * h and w > 0.6 * crop.shape[1] for _, _, w, h in bars)


def letter_by_shape(crop: Pixels, glyph: Glyph, read: str, has_subscript: bool) -> str:
    """A lone letter. Recognition takes i and l for 1, η for n, and cannot tell c from C."""
    ink = _inked(crop)[glyph.top : glyph.bottom, glyph.left : glyph.right]
    height, width = ink.shape
    rows = 255 - crop[glyph.top : glyph.bottom, glyph.left : glyph.right].min(axis=1).astype(int)
    dot, gap, stem = rows[: height // 6 + 1], rows[height // 8 : height // 3 + 1], rows[height // 2 :]
    if width < 0.5 * height and height > 8 and gap.min() < 0.75 * min(dot.max(), float(np.median(stem))):
        return read if read == "j" and height > 1.1 * DIGIT_PIXELS else "i"
    if has_subscript and read in ("1", "I", "|", "l"):
        return "l" if read != "I" or ink.mean() > 0.7 else read
    if read in tuple("nηŋƞɳՈm∩π7h") and 0.4 * height < width < 0.95 * height:
        left, right = (
            np.flatnonzero(side.any(axis=1))[-1] for side in (ink[:, : width // 3 + 1], ink[:, -width // 3 :])
        )
        if right - left > 0.15 * height:
            return "η"
    if read.lower() in tuple(_ONE_SHAPE):
        return read.lower() if height < 0.87 * DIGIT_PIXELS else read.upper()
    return read

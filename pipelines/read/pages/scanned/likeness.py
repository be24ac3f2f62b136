"""Reads a page's numbers by their likeness to the first few, since a table repeats a dozen shapes.

A wrong digit would look right, so a number is matched only if each of its glyphs is all but the same as glyphs of two
others that the recogniser was sure of, and unlike all that it read as something else. The rest goes to the recogniser.
Nothing is kept from one page to the next.
"""

from collections.abc import Sequence
from functools import partial
from itertools import islice, pairwise
from operator import call

import cv2
import numpy as np

from pipelines.read.pages.scanned.glyphs import Glyph
from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels
from pipelines.read.pages.scanned.recognition import Reading, recognise
from pipelines.read.pages.scanned.threads import in_threads

# In pixels: the frame in which a glyph is compared, and the blur that hides where the scanner's pixels fell on it.
WIDTH, HEIGHT, BLUR = 28, 36, 1.0
# All shapes are given this much ink (the root of the sum of squares), which makes a digit's strokes about 100 dark.
INK = 500
# The greatest difference at any one spot, since a 6 differs from an 8 at just one. Two prints of a digit mostly differ
# by less than 10. Two different digits, or a point and a comma, differed by 25 or more in the worst scans tuned on.
SAME, UNLIKE = 10, 20
# A shape is known once so many words with it have been read with this confidence.
WITNESSES, SURE = 2, 0.98
# Against the page's usual step from one digit to the next. Over a decimal point that has faded away it is 1.5.
WIDEST_STEP = 1.2
# Words are recognised so many at a time. A page that needs more examples than this is too worn to repay the search.
BATCH, MOST_EXAMPLES = 4, 1500
_SIGNS = ".,"
_FIGURES = f"0123456789{_SIGNS}"


class _Examples:
    """The glyphs that the recogniser has read, each with its character, its word and the confidence in that."""

    def __init__(self) -> None:
        self.shapes: Pixels = np.empty((WIDTH * HEIGHT // 4, 0), np.int16)  # a column each
        self.read_as: list[tuple[str, int, float]] = []

    def learn(self, word: int, glyphs: Sequence[Glyph], shapes: Pixels, reading: Reading) -> None:
        text, sure = reading
        if [character in _SIGNS for character in text] == _are_signs(glyphs):
            self.shapes = np.ascontiguousarray(np.hstack([self.shapes, shapes.T]))
            self.read_as += [(character, word, sure) for character in text]

    def match(self, shapes: Pixels) -> Reading | None:
        """A number is as sure as the least sure of the readings that it rests on."""
        text, least = "", 1.0
        for shape in shapes:
            differences = np.abs(self.shapes - shape[:, None]).max(axis=0)
            characters = {self.read_as[at][0] for at in np.flatnonzero(differences < UNLIKE).tolist()}
            same = (self.read_as[at] for at in np.flatnonzero(differences <= SAME).tolist())
            witnesses = {word: sure for _, word, sure in same if sure >= SURE}
            if len(characters) != 1 or len(witnesses) < WITNESSES or (character := characters.pop()) not in _FIGURES:
                return None
            text, least = text + character, min(least, *witnesses.values())
        return text, least


def read_by_likeness(crops: Sequence[Pixels], glyphs: Sequence[Sequence[Glyph]]) -> list[Reading]:
    numbers = _like_numbers(glyphs)
    others = sorted({*range(len(crops))} - {*numbers})
    matched, recognised = in_threads(call, (partial(_matched, crops, glyphs, numbers), partial(_asked, crops, others)))
    return [reading for _, reading in sorted((matched | recognised).items())]


def _asked(crops: Sequence[Pixels], words: Sequence[int]) -> dict[int, Reading]:
    return dict(zip(words, recognise([crops[at] for at in words]), strict=True))


def _matched(crops: Sequence[Pixels], glyphs: Sequence[Sequence[Glyph]], numbers: Sequence[int]) -> dict[int, Reading]:
    """The longest numbers go first, since they teach the most."""
    shapes = {at: _shapes(crops[at], glyphs[at]) for at in sorted(numbers, key=lambda at: -len(glyphs[at]))}
    examples, readings = _Examples(), dict[int, Reading]()
    unknown = (at for at in shapes if not examples.match(shapes[at]))
    while len(examples.read_as) < MOST_EXAMPLES and (batch := list(islice(unknown, BATCH))):
        readings |= _asked(crops, batch)
        for at in batch:
            examples.learn(at, glyphs[at], shapes[at], readings[at])
    # Only now, since a later example may put an earlier match in doubt.
    readings |= {at: match for at in shapes if at not in readings and (match := examples.match(shapes[at]))}
    return readings | _asked(crops, [at for at in numbers if at not in readings])


def _are_signs(glyphs: Sequence[Glyph]) -> list[bool]:
    return [glyph.height < 0.6 * glyphs[0].height for glyph in glyphs]


def _like_numbers(words: Sequence[Sequence[Glyph]]) -> list[int]:
    """The words that are evenly spaced digits. A lone glyph may as well be an l or an O, and is none."""
    steps = {at: _steps(glyphs) for at, glyphs in enumerate(words) if len(glyphs) > 1 and _is_in_line(glyphs)}
    usual = np.median([step for own in steps.values() for step in own] or [0])
    return [at for at, own in steps.items() if max(own, default=0) <= WIDEST_STEP * usual]


def _is_in_line(glyphs: Sequence[Glyph]) -> bool:
    """Whether its glyphs fit the frame, and are all of one height but for points and commas at their feet."""
    first, slack = glyphs[0], 0.12 * DIGIT_PIXELS
    return 0.6 * DIGIT_PIXELS < first.height < HEIGHT - 6 and all(
        glyph.right - glyph.left < WIDTH - 4
        and (
            glyph.top < first.bottom < glyph.bottom + slack
            if is_sign
            else max(abs(glyph.top - first.top), abs(glyph.bottom - first.bottom)) < slack
        )
        for glyph, is_sign in zip(glyphs, _are_signs(glyphs), strict=True)
    )


def _steps(glyphs: Sequence[Glyph]) -> list[float]:
    """From the middle of each digit to that of a digit right after it, in their heights."""
    return [
        (b.left + b.right - a.left - a.right) / 2 / glyphs[0].height
        for (a, b), signs in zip(pairwise(glyphs), pairwise(_are_signs(glyphs)), strict=True)
        if not any(signs)
    ]


def _shapes(crop: Pixels, glyphs: Sequence[Glyph]) -> Pixels:
    """A row for each glyph, centred on its ink. Half of each gap goes with it, so that a faint mark there counts."""
    dark = (crop.max() - crop).astype(np.float32)
    cuts = [0, *((a.right + b.left) // 2 for a, b in pairwise(glyphs)), crop.shape[1]]
    shapes = []
    for left, right in pairwise(cuts):
        part = dark[:, left : max(right, left + 1)]
        ink = cv2.moments(part * part)
        x, y = (ink[moment] / (ink["m00"] or 1) for moment in ("m10", "m01"))
        centred = cv2.warpAffine(part, np.array([[1, 0, WIDTH / 2 - x], [0, 1, HEIGHT / 2 - y]]), (WIDTH, HEIGHT))
        shape = cv2.GaussianBlur(centred, (0, 0), BLUR)[::2, ::2].ravel()
        shapes.append(shape * (INK / (cv2.norm(shape) or 1)))
    return np.rint(shapes).astype(np.int16)

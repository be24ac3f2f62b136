"""Tells the text that is stamped across a page from the page's own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median

import numpy as np
import pypdfium2 as pdfium

from pipelines.read.pages.typeset.artwork import WHITE, Artwork, contrast
from pipelines.read.pages.typeset.glyphs import Glyph

# In degrees: recognised text follows a crooked scan by less than this.
SLANTED = 4.0
# Times the page's usual type: larger than any table's headings, and larger than any title.
LARGE, HUGE = 1.7, 4.0
# Levels of 255 from white: half grey is 128.
FAINT = 150


def stamped(text: pdfium.PdfTextPage, artwork: Artwork, glyphs: Sequence[Glyph]) -> dict[Glyph, str]:
    """Each is a `watermark`, or only `slanted`, as a drawing's label may be."""
    letters = [glyph for glyph in glyphs if glyph.text]
    if not letters:
        return {}
    level = [glyph for glyph in letters if glyph.setting.slant < 2 * SLANTED] or letters
    usual, skew = median(g.setting.em for g in level), min(median(g.setting.slant for g in level), SLANTED)
    styles: dict[tuple[int, float, bool], list[Glyph]] = defaultdict(list)
    for setting, group in groupby(glyphs, lambda glyph: glyph.setting):
        run = artwork.runs.get(setting.run)
        strength = contrast(run.colour, WHITE) / (2 if run.is_outlined else 1) if run and run.colour[3] else 255
        is_slanted = abs(setting.slant - skew) > SLANTED
        if is_slanted or 0 < strength < FAINT or setting.em > LARGE * usual:
            styles[round(setting.em), strength, is_slanted].extend(group)
    found: dict[Glyph, str] = {}
    for (em, strength, is_slanted), own in styles.items():
        is_large, is_faint = em > LARGE * usual, 0 < strength < FAINT
        if is_slanted:
            found |= dict.fromkeys(own, "watermark" if is_large or is_faint or _spell(own)[12:] else "slanted")
            continue
        members = set(own)
        others = [glyph for glyph in level if glyph not in members and glyph.setting.em < 1.2 * em]
        centres = np.array([glyph.centre for glyph in others]).reshape(-1, 2)
        strings = list(_strings(own))
        marks = {
            _spell(string)
            for string in strings
            if _overprints(text, string, others, centres)
            or (
                is_large
                and is_faint
                and (_is_amid(string, centres) or (em > HUGE * usual and _spell(string)[3:].isalpha()))
            )
        }
        # Grey figures under a watermark overprint it too. They are many, and all differ.
        if is_large or len(marks) * 2 >= len({_spell(string) for string in strings}):
            found |= {glyph: "watermark" for string in strings if _spell(string) in marks for glyph in string}
    return found


def _spell(glyphs: Sequence[Glyph]) -> str:
    return "".join(glyph.text for glyph in glyphs)


def _strings(glyphs: Sequence[Glyph]) -> Iterator[list[Glyph]]:
    string: list[Glyph] = []
    for glyph in glyphs:
        em = glyph.setting.em
        if string and (
            abs(glyph.base - string[-1].base) > em / 2 or abs(glyph.upright[0] - string[-1].upright[2]) > em
        ):
            yield string
            string = []
        string.append(glyph)
    yield string


def _overprints(
    text: pdfium.PdfTextPage, string: Sequence[Glyph], others: Sequence[Glyph], centres: np.ndarray
) -> bool:
    """A shadow, which repeats the letters above it, does not."""
    x, y = centres.T
    count = 0
    for glyph in (glyph for glyph in string if glyph.text):
        left, bottom, right, top = text.get_charbox(glyph.index)
        under = np.flatnonzero((left < x) & (x < right) & (bottom < y) & (y < top))
        count += sum(others[at].text != glyph.text for at in under.tolist())
    return count >= 2


def _is_amid(string: Sequence[Glyph], centres: np.ndarray) -> bool:
    """Other text stands on both sides of it."""
    x0, y0, x1, y1 = zip(*(glyph.body for glyph in string), strict=True)
    x, y = centres.T
    beside = x[(min(y0) < y) & (y < max(y1))]
    return bool(min((beside < min(x0)).sum(), (beside > max(x1)).sum()) >= 6)

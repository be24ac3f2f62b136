"""Tells the text that is stamped across a page from the page's own."""

from itertools import compress, pairwise

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.boxes import meeting
from pipelines.read.pages.typeset.artwork import Runs
from pipelines.read.pages.typeset.bulk import Integers, Mask, address, fetch
from pipelines.read.pages.typeset.glyphs import Glyphs
from pipelines.read.pages.typeset.objects import WHITE, contrast
from pipelines.read.pages.typeset.visibility import Reasons

# In degrees: recognised text follows a crooked scan by less than this.
SLANTED = 4.0
# Times the page's usual type: larger than any table's headings, and larger than any title.
LARGE, HUGE = 1.7, 4.0
# Levels of 255 from white: half grey is 128.
FAINT = 150


def stamped(text: pdfium.PdfTextPage, glyphs: Glyphs, runs: Runs) -> Reasons:
    """Each is a `watermark`, or only `slanted`, as a drawing's label may be. `runs` has each glyph's."""
    reasons, is_letter = np.full(len(glyphs), "", object), glyphs.text != ""
    if not is_letter.any():
        return reasons
    is_level = is_letter & (glyphs.slant < 2 * SLANTED)
    is_level = is_level if is_level.any() else is_letter
    usual, skew = np.median(glyphs.em[is_level]), min(float(np.median(glyphs.slant[is_level])), SLANTED)
    strengths = np.where(runs.colour[:, 3] > 0, contrast(runs.colour, WHITE) / (1 + runs.is_outlined), 255)
    styles = np.column_stack([np.rint(glyphs.em), strengths, np.abs(glyphs.slant - skew) > SLANTED])
    is_odd = (styles[:, 2] > 0) | ((strengths > 0) & (strengths < FAINT)) | (glyphs.em > LARGE * usual)
    for em, strength, is_slanted in np.unique(styles[is_odd], axis=0).tolist():
        is_own = is_odd & (styles == (em, strength, is_slanted)).all(axis=1)
        is_large, is_faint = em > LARGE * usual, 0 < strength < FAINT
        if is_slanted:
            reasons[is_own] = "watermark" if is_large or is_faint or (is_own & is_letter).sum() > 12 else "slanted"
            continue
        own, others = glyphs[is_own], glyphs[is_level & ~is_own & (glyphs.em < 1.2 * em)]
        starts = np.flatnonzero(_starts_a_string(own))
        spans = [slice(start, end) for start, end in pairwise([*starts, len(own)])]
        strings = ["".join(own.text[span].tolist()) for span in spans]
        is_mark = np.add.reduceat(_overprinted(text, own, others), starts) >= 2
        if is_large and is_faint:
            is_mark |= [
                _is_amid(own[span], others) or (em > HUGE * usual and string[3:].isalpha())
                for span, string in zip(spans, strings, strict=True)
            ]
        marks = set(compress(strings, is_mark))
        # Grey figures under a watermark overprint it too. They are many, and all differ.
        if is_large or len(marks) * 2 >= len(set(strings)):
            found = np.array(["watermark" if string in marks else "" for string in strings], object)
            reasons[is_own] = found.repeat(np.diff([*starts, len(own)]))
    return reasons


def _starts_a_string(glyphs: Glyphs) -> Mask:
    before, after = glyphs[:-1], glyphs[1:]
    is_apart = np.abs(after.upright[:, 0] - before.upright[:, 2]) > after.em
    return np.array([True, *(is_apart | (np.abs(after.base - before.base) > after.em / 2))])


def _overprinted(text: pdfium.PdfTextPage, glyphs: Glyphs, others: Glyphs) -> Integers:
    """How many of the others lie under each. A shadow, which repeats the letters above it, does not count."""
    inked = fetch(raw.FPDFText_GetCharBox, address(text), glyphs.index)[:, [0, 2, 1, 3]]
    over, under = meeting(inked, np.tile(others.centre, 2))
    counts = (glyphs.text[over] != "") & (glyphs.text[over] != others.text[under])
    return np.bincount(over[counts], minlength=len(glyphs))


def _is_amid(string: Glyphs, others: Glyphs) -> bool:
    """Other text stands on both sides of it."""
    (left, bottom), (right, top) = string.body[:, :2].min(axis=0), string.body[:, 2:].max(axis=0)
    x, y = others.centre.T
    beside = x[(bottom < y) & (y < top)]
    return bool(min((beside < left).sum(), (beside > right).sum()) >= 6)

"""The text of each word on a page image."""

import re
from collections.abc import Sequence
from itertools import groupby

from pipelines.read.pages.geometry import superscript
from pipelines.read.pages.scanned.glyphs import (
    LEVEL,
    LOWERED,
    RAISED,
    Glyph,
    glyphs_in,
    letter_by_shape,
    on_one_line,
    parts_of,
)
from pipelines.read.pages.scanned.ground import Pixels
from pipelines.read.pages.scanned.recognition import Reading, recognise

# A lone letter read with less confidence than this is a scrap of a rule or a picture.
LONE_LETTER = 0.6
_SMALL_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_RAISED = re.compile(r"[-−]?\d{1,2}|(?:\(?[\da-e]\),?)+|\*+\)?")
_FIGURES = re.compile(r"[\d.,\s]+")


def read_words(crops: Sequence[Pixels]) -> list[Reading]:
    shapes = [glyphs_in(crop) for crop in crops]
    readings = recognise(crops)
    scripted = [at for at, own in enumerate(shapes) if _has_scripts(own, readings[at][0])]
    parts = {at: _parts(crops[at], shapes[at]) for at in scripted}
    again = iter(recognise([part for own in parts.values() for _, part in own]))
    for at, own in parts.items():
        readings[at] = _put_together([(is_raised, *next(again)) for is_raised, _ in own]) or readings[at]
    return [
        _by_shape(crop, own, _mended(text), sure)
        for crop, own, (text, sure) in zip(crops, shapes, readings, strict=True)
    ]


def _has_scripts(glyphs: Sequence[Glyph], text: str) -> bool:
    """The parts of a Chinese character are none, and a number has no subscript."""
    places = {glyph.place for glyph in glyphs}
    is_number = _FIGURES.fullmatch(text) and len(glyphs) > 2
    return (
        LEVEL in places
        and max(text, default="") < "\u2e80"
        and (RAISED in places or (LOWERED in places and not is_number))
    )


def _parts(crop: Pixels, glyphs: Sequence[Glyph]) -> list[tuple[bool, Pixels]]:
    parts = []
    for is_raised, run in groupby(glyphs, lambda glyph: glyph.place == RAISED):
        own = list(run)
        if is_raised:
            parts.append((True, parts_of(crop, own)[0][1]))
        else:
            start = max(own[0].left - 2, 0)
            parts.append((False, on_one_line(crop[:, : own[-1].right + 2], own)[:, start:]))
    return parts


def _put_together(parts: Sequence[tuple[bool, str, float]]) -> Reading | None:
    """Nothing if a raised part is no mark or exponent: a degree sign, say, which the first reading has."""
    texts = [(is_raised, text.replace(" ", "") if is_raised else text) for is_raised, text, _ in parts]
    if any(is_raised and (text == "0" or not _RAISED.fullmatch(text)) for is_raised, text in texts):
        return None
    whole = "".join(superscript(text) if is_raised else text for is_raised, text in texts)
    return whole, min(sure for is_raised, text, sure in parts if not is_raised and (text or len(parts) == 1)) if any(
        t for r, t in texts if not r
    ) else 0.0


def _mended(text: str) -> str:
    """Undoes the recogniser's usual slips: a space inside a number, j= for i=, Ib for lb."""
    text = re.sub(r"(?<=\d)\s*([.,])\s*(?=\d{1,3}(?!\d))", r"\1", text.strip().translate(_SMALL_DIGITS))
    return re.sub(r"\b[I1|](?=b[sf]?\b)", "l", re.sub(r"^[jl](?=\s?=)", "i", text))


def _by_shape(crop: Pixels, glyphs: Sequence[Glyph], text: str, sure: float) -> Reading:
    """A symbol is one letter, with or without a subscript."""
    has_subscript = len(glyphs) > 1 and glyphs[1].place == LOWERED
    if not glyphs or not (has_subscript or (len(glyphs) == 1 and len(text) <= 1)):
        return text, sure
    letter = letter_by_shape(crop, glyphs[0], text[:1], has_subscript)
    if has_subscript:
        return letter + (text[1:] if len(text) > 1 or letter == text or letter not in "il" else text).lstrip(), sure
    if letter in ("i", "η"):
        return letter, max(sure, 0.9)
    return (letter, sure) if letter.isdigit() or (sure >= LONE_LETTER and letter not in "Il|") else ("", 0.0)

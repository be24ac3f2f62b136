"""The text of each word on a page image."""

import re
from collections.abc import Sequence
from itertools import groupby

import cv2
import numpy as np

from pipelines.read.pages.engines import has_cyrillic
from pipelines.read.pages.geometry import superscript
from pipelines.read.pages.scanned.cyrillic import are_cyrillic, with_cyrillic
from pipelines.read.pages.scanned.glyphs import (
    LEVEL,
    LOWERED,
    RAISED,
    Glyph,
    glyphs_in,
    is_equals,
    letter_by_shape,
    on_one_line,
    parts_of,
)
from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels
from pipelines.read.pages.scanned.likeness import read_by_likeness
from pipelines.read.pages.scanned.recognition import Reading, recognise

# A lone letter read with less confidence than this is a scrap of a rule or a picture.
LONE_LETTER = 0.6
SURE = 0.9
# A page with this many words of which letters were skipped is in another script.
FEWEST_FOREIGN = 2
# So many of them are tried as Russian.
SAMPLE = 12
_SMALL_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_RAISED = re.compile(r"[-−]?\d{1,2}|(?:\(?[\da-e]\),?)+|\*+\)?")
# On a page with no Chinese words, such characters are pictograms or signs.
_CHINESE, _LIKE_SIGNS = re.compile("[\u2e80-\u9fff]"), str.maketrans("十一二，（）：", "+-=,():")
_FIGURES = re.compile(r"[\d.,\s]+")


def read_words(crops: Sequence[Pixels]) -> tuple[list[Reading], bool]:
    """Also whether some are in a script that cannot be read."""
    shapes = [glyphs_in(crop) for crop in crops]
    readings = read_by_likeness(crops, shapes)
    # A lone letter is read better among its like.
    lone = [
        at for at, own in enumerate(shapes) if len(own) == 1 and readings[at][1] < SURE and len(readings[at][0]) < 2
    ]
    for at, (text, sure) in zip(lone, recognise([np.hstack([crops[at]] * 3) for at in lone]), strict=True):
        if len(thrice := text.replace(" ", "")) == 3 and len(set(thrice)) == 1 and sure > readings[at][1]:
            readings[at] = thrice[0], sure
    scripted = [at for at, own in enumerate(shapes) if _has_scripts(own, readings[at][0])]
    parts = {at: _parts(crops[at], shapes[at]) for at in scripted}
    again = iter(recognise([part for own in parts.values() for _, part in own]))
    for at, own in parts.items():
        readings[at] = _put_together([(is_raised, *next(again)) for is_raised, _ in own]) or readings[at]
    is_chinese = sum(len(_CHINESE.findall(text)) > 1 for text, sure in readings if sure > SURE) > 1
    if not is_chinese:
        readings = [(_CHINESE.sub("", text.translate(_LIKE_SIGNS)), sure) for text, sure in readings]
    readings = [
        _by_shape(crop, own, _mended(text), sure)
        for crop, own, (text, sure) in zip(crops, shapes, readings, strict=True)
    ]
    skipped = [crop for crop, own, (text, _) in zip(crops, shapes, readings, strict=True) if _is_skipped(own, text)]
    if skipped and has_cyrillic() and are_cyrillic(skipped[:SAMPLE]):
        readings = with_cyrillic(crops, readings, [len(own) for own in shapes])
    is_foreign = len(skipped) >= FEWEST_FOREIGN and not is_chinese and not has_cyrillic()
    return [
        (_with_symbols(crop, own, text), sure) for crop, own, (text, sure) in zip(crops, shapes, readings, strict=True)
    ], is_foreign


def _with_symbols(crop: Pixels, glyphs: Sequence[Glyph], text: str) -> str:
    """An η or an i among other words, where the letters and the glyphs can be counted off against each other."""
    for symbol in re.finditer(r"(?<!\S)(?:[nп](?=\w?(?!\w))|(?<=[^\W\d] )[1l|](?!\S))", text):
        before, after = (len(part.replace(" ", "")) for part in (text[: symbol.start()], text[symbol.end() :]))
        if glyphs and (not before or not after or before + 1 + after == len(glyphs)):
            letter = letter_by_shape(crop, glyphs[before if after else -1], symbol[0].replace("п", "n"), False)
            text = text[: symbol.start()] + (letter if letter in "iη" else symbol[0]) + text[symbol.end() :]
    return text


def _is_skipped(glyphs: Sequence[Glyph], text: str) -> bool:
    """Whether it is a word of which the recogniser left out many letters."""
    letters = sum(0.5 < g.height / DIGIT_PIXELS < 1.6 and g.right - g.left < 1.5 * g.height for g in glyphs)
    return (
        letters >= max(5, 0.7 * len(glyphs))
        and len(text.replace(" ", "")) < 0.7 * letters
        and not _CHINESE.search(text)
    )


def read_cut_outs(crops: Sequence[Pixels]) -> list[Reading]:
    """Words cut from a drawn page, each an em high, at any scale and in any colours."""
    ready = []
    for crop in (np.ascontiguousarray(crop) if crop.size else np.zeros((1, 1), np.uint8) for crop in crops):
        zoom = DIGIT_PIXELS / 0.76 / crop.shape[0]
        own = cv2.resize(
            crop, (max(round(zoom * crop.shape[1]), 1), round(zoom * crop.shape[0])), interpolation=cv2.INTER_AREA
        )
        is_white = np.median(own) < (int(own.min()) + int(own.max())) / 2
        ready.append(255 - own if is_white else own)
    return read_words(ready)[0]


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
    if len(glyphs) == 1 and is_equals(crop):
        return "=", 1.0
    has_subscript = len(glyphs) > 1 and glyphs[1].place == LOWERED
    if has_subscript and _FIGURES.fullmatch(text) and glyphs[-1].place != LOWERED:  # a comma, or a broken digit's foot
        return text, sure
    if not glyphs or not (has_subscript or (len(glyphs) == 1 and len(text) <= 1)):
        return text, sure
    letter = letter_by_shape(crop, glyphs[0], text[:1], has_subscript)
    if has_subscript:
        text = re.sub(r"(?<=^[nFMPT])[Il](?=[A-Z]?\b)", "1", text)
        return letter + (text[1:] if len(text) > 1 or letter == text or letter not in "il" else text).lstrip(), sure
    if letter in ("i", "η"):
        return letter, max(sure, 0.9)
    return (letter, sure) if letter.isdigit() or (sure >= LONE_LETTER and letter not in "Il|") else ("", 0.0)

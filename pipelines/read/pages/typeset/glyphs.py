"""A PDF page's characters, each with its place and the text object that paints it."""

import ctypes
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import ArrayLike, NDArray

from pipelines.read.pages.boxes import Boxes, between
from pipelines.read.pages.typeset.bulk import Columns, Floats, Integers, address, ask, changes, fetch
from pipelines.read.table import Box

# x' = a·x + b·y, y' = c·x + d·y: one of the eight ways to turn and mirror a page.
Turn = tuple[int, int, int, int]

# In points: smaller type is not meant to be read.
SMALLEST = 0.5
UNKNOWN = "\ufffd"
# Office programs keep the Symbol font's letters in the private-use area, at their place in that font.
_SYMBOL = dict(
    zip(
        (
            0xF000 + code
            for code in b"abcdefghijklmnpqrstuwxyzDFSW0123456789 ()+-./<=>,\xa3\xb0\xb1\xb3\xb4\xb7\xbb\xc6\xd7"
        ),
        "αβχδεφγηιϕκλμνπθρστυωξψζΔΦΣΩ0123456789 ()+-./<=>,≤°±≥×•≈∅·",
        strict=True,
    )
)


@dataclass(frozen=True)
class Glyphs(Columns):
    index: Integers  # in PDFium's text
    text: NDArray[np.str_]  # empty for a space
    run: Integers  # the handle of its text object
    turn: Integers  # the nearest to the way it runs
    slant: Floats  # from that, in degrees
    em: Floats
    base: Floats  # its baseline, once turned
    upright: Boxes  # its advance, from its descenders to its capitals, once turned

    @cached_property
    def body(self) -> Boxes:
        """On the page, with y running up."""
        return all_turned(self.turn[:, [0, 2, 1, 3]], self.upright)

    @cached_property
    def centre(self) -> Floats:
        """Of a capital in its place."""
        return (self.body[:, :2] + self.body[:, 2:]) / 2


def turned(turn: Turn, box: Box) -> Box:
    a, b, c, d = turn
    x0, x1, y0, y1 = a * box[0] + b * box[1], a * box[2] + b * box[3], c * box[0] + d * box[1], c * box[2] + d * box[3]
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def all_turned(turns: ArrayLike, boxes: Boxes) -> Boxes:
    """By one turn, or each by its own."""
    by_x, by_y = np.asarray(turns)[..., ::2], np.asarray(turns)[..., 1::2]
    return between(by_x * boxes[:, :1] + by_y * boxes[:, 1:2], by_x * boxes[:, 2:3] + by_y * boxes[:, 3:])


def back(turn: Turn) -> Turn:
    return turn[0], turn[2], turn[1], turn[3]


def read_glyphs(text: pdfium.PdfTextPage) -> Glyphs:
    page = address(text)
    codes = ask(raw.FPDFText_GetUnicode, page, np.arange(text.count_chars()))
    is_printed, spaces = (codes != 10) & (codes != 13), np.flatnonzero(codes == 32)
    is_printed[spaces] = ask(raw.FPDFText_IsGenerated, page, spaces) == 0
    index = np.flatnonzero(is_printed)
    boxes = fetch(raw.FPDFText_GetLooseCharBox, page, index)[:, [0, 3, 2, 1]]
    run = ask(raw.FPDFText_GetTextObject, page, index)

    is_first = changes(run)
    group = np.cumsum(is_first) - 1
    turn, slant, stated = (column[group] for column in _settings(page, index[is_first]))
    x0, y0, x1, y1 = all_turned(turn, boxes).T
    em = _ems(stated, x1 - x0, y1 - y0, group)

    # Most glyphs only go on from the one before.
    is_placed = is_first | (turn[:, 0] == 0) | changes(boxes[:, 1])
    origins = fetch(raw.FPDFText_GetCharOrigin, page, index[is_placed])
    base = (turn[is_placed, 2:] * origins).sum(axis=1)[np.cumsum(is_placed) - 1]
    upright = np.column_stack([x0, base - 0.8 * em, x1, base + 0.15 * em])
    return Glyphs(index, _characters(text, index, codes[index]), run, turn, slant, em, base, upright)[em > SMALLEST]


def _settings(page: int, index: Integers) -> tuple[Integers, Floats, Floats]:
    """The turn, slant and stated size of these glyphs, which the others of their text objects share."""
    a, b, c, d = fetch(raw.FPDFText_GetMatrix, page, index).T[:4] * ask(raw.FPDFText_GetFontSize, page, index)
    is_level = np.abs(a) >= np.abs(b)
    signs = np.where(np.column_stack([a, b, c, d]) > 0, 1, -1) * (1, 1, -1, -1)
    turn = signs * np.where(is_level[:, None], (1, 0, 0, 1), (0, 1, 1, 0))
    slant = np.degrees(np.arctan2(*np.sort(np.abs([a, b]), axis=0)))
    return turn.astype(np.int64), slant, np.abs(np.where(is_level, d, c))


def _ems(stated: Floats, width: Floats, height: Floats, group: Integers) -> Floats:
    """A font may state a size or a height that its glyphs do not have. A group's first legible glyph settles it."""
    is_true = (np.maximum(0.1 * height, np.minimum(0.4 * height, 0.7 * width)) < stated) & (stated < 2.5 * height)
    own: Floats = np.where(is_true | (height == 0), stated, height)
    legible = np.flatnonzero(own > SMALLEST)
    first = np.full(len(own), len(own))
    np.minimum.at(first, group[legible], legible)
    settler: Integers = np.minimum(first[group], np.arange(len(own)))
    return own[settler]


def _characters(text: pdfium.PdfTextPage, index: Integers, codes: Integers) -> NDArray[np.str_]:
    is_private = ((codes >= 0xE000) & (codes < 0xF900)) | (codes >= 0xF0000)
    is_unknown = is_private | ((codes >= 0xD800) & (codes < 0xE000)) | ((codes < 32) & (codes != 9))
    is_unknown |= ask(raw.FPDFText_HasUnicodeMapError, address(text), index) == 1
    characters = np.where(is_unknown, ord(UNKNOWN), codes).astype(np.uint32).view("U1")
    characters[np.isin(codes, (2, 0xFFFE, 0xAD))] = "-"
    name = ctypes.create_string_buffer(128)
    for at in np.flatnonzero(np.isin(codes, list(_SYMBOL))).tolist():
        name.value = b""
        raw.FPDFText_GetFontInfo(text, int(index[at]), name, len(name), None)
        if b"symbol" in name.value.lower():
            characters[at] = _SYMBOL[int(codes[at])]
    return np.strings.strip(characters)

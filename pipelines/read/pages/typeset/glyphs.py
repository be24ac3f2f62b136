"""A PDF page's characters, each with its place and the text object that paints it."""

import ctypes
import math
from dataclasses import dataclass
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.table import Box

# x' = a·x + b·y, y' = c·x + d·y: one of the eight ways to turn and mirror a page.
Turn = tuple[int, int, int, int]

UPRIGHT: Turn = (1, 0, 0, -1)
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


@dataclass(frozen=True, slots=True)
class Setting:
    """What the glyphs of one text object share."""

    run: int  # the object's address
    turn: Turn  # the nearest to the way it runs
    slant: float  # from that, in degrees
    em: float


@dataclass(slots=True, eq=False)
class Glyph:
    text: str  # none for a space
    box: Box  # its advance and its font's height, on the page with y running up
    base: float  # its baseline, once turned
    setting: Setting
    index: int

    @property
    def centre(self) -> tuple[float, float]:
        """Of a capital in its place."""
        if self.setting.turn == UPRIGHT:
            return (self.box[0] + self.box[2]) / 2, 0.325 * self.setting.em - self.base
        x0, y0, x1, y1 = self.body
        return (x0 + x1) / 2, (y0 + y1) / 2

    @property
    def upright(self) -> Box:
        """From its descenders to its capitals, once turned."""
        x0, _, x1, _ = self.box if self.setting.turn[0] == 1 else turned(self.setting.turn, self.box)
        return x0, self.base - 0.8 * self.setting.em, x1, self.base + 0.15 * self.setting.em

    @property
    def body(self) -> Box:
        return turned(back(self.setting.turn), self.upright)


def turned(turn: Turn, box: Box) -> Box:
    a, b, c, d = turn
    x0, x1, y0, y1 = a * box[0] + b * box[1], a * box[2] + b * box[3], c * box[0] + d * box[1], c * box[2] + d * box[3]
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def back(turn: Turn) -> Turn:
    return turn[0], turn[2], turn[1], turn[3]


def address(handle: Any) -> int:
    return ctypes.addressof(handle.contents) if handle else 0


def read_glyphs(text: pdfium.PdfTextPage) -> list[Glyph]:
    glyphs: list[Glyph] = []
    rect, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    handle = text.raw
    last: Glyph | None = None
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, index)
        if code in (10, 13) or (code == 32 and raw.FPDFText_IsGenerated(handle, index)):
            continue
        char = _character(handle, index, code).strip()
        raw.FPDFText_GetLooseCharBox(handle, index, rect)
        box, run = (rect.left, rect.bottom, rect.right, rect.top), address(raw.FPDFText_GetTextObject(handle, index))
        setting = last.setting if last and last.setting.run == run else _setting(handle, index, run, box)
        if last and last.setting is setting and setting.turn[0] and box[1] == last.box[1]:
            base = last.base  # most glyphs only go on from the one before
        else:
            raw.FPDFText_GetCharOrigin(handle, index, x, y)
            base = setting.turn[2] * x.value + setting.turn[3] * y.value
        if setting.em > 0.5:
            glyphs.append(last := Glyph(char, box, base, setting, index))
    return glyphs


def _character(handle: Any, index: int, code: int) -> str:
    if code in (2, 0xFFFE, 0xAD):
        return "-"
    if 0xE000 <= code < 0xF900 or code >= 0xF0000:
        name = ctypes.create_string_buffer(128)
        raw.FPDFText_GetFontInfo(handle, index, name, len(name), None)
        return _SYMBOL.get(code, UNKNOWN) if b"symbol" in name.value.lower() else UNKNOWN
    if 0xD800 <= code < 0xE000 or (code < 32 and code != 9) or raw.FPDFText_HasUnicodeMapError(handle, index) == 1:
        return UNKNOWN
    return chr(code)


def _setting(handle: Any, index: int, run: int, box: Box) -> Setting:
    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(handle, index, matrix)
    size = raw.FPDFText_GetFontSize(handle, index)
    a, b, c, d = matrix.a * size, matrix.b * size, matrix.c * size, matrix.d * size
    if abs(a) >= abs(b):
        turn = (1 if a > 0 else -1, 0, 0, -1 if d > 0 else 1)
    else:
        turn = (0, 1 if b > 0 else -1, -1 if c > 0 else 1, 0)
    x0, y0, x1, y1 = turned(turn, box)
    em, height = abs(d if turn[0] else c), y1 - y0
    # A font may state a size or a height that its glyphs do not have.
    is_true = max(0.1 * height, min(0.4 * height, 0.7 * (x1 - x0))) < em < 2.5 * height
    slant = math.degrees(math.atan2(min(abs(a), abs(b)), max(abs(a), abs(b))))
    return Setting(run, turn, slant, em if is_true else height or em)

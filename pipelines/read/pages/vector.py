"""A PDF page's words and rules, read with PDFium."""

import ctypes
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.geometry import Rule, View, Word, bounds, lines_of, phrases_of
from pipelines.read.table import Box

# x' = a·x + b·y, y' = c·x + d·y: one of the eight ways to turn and mirror a page.
Turn = tuple[int, int, int, int]
Matrix = tuple[float, float, float, float, float, float]

# In ems: the gap that parts two words, and how near a glyph lies to one that it doubles for a bold look.
WORD_GAP, DOUBLED = 0.16, 0.12
THICKEST_RULE, SHORTEST_RULE = 3.0, 2.0
# Text that runs another way is a table of its own from this many glyphs on.
FEWEST_SIDEWAYS = 40
_RAISED = str.maketrans("0123456789-abcde", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵃᵇᶜᵈᵉ")
MOST_OBJECTS = 200_000
_UPRIGHT: Turn = (1, 0, 0, -1)


@dataclass(frozen=True)
class Content:
    views: dict[Turn, View]  # the commonest direction first
    glyphs: int
    unmapped: int  # glyphs whose font does not say which characters they are
    pictured: float  # the share of the page under its largest image
    pictures: list[Box]
    curves: int


def turned(turn: Turn, box: Box) -> Box:
    a, b, c, d = turn
    x0, x1, y0, y1 = a * box[0] + b * box[1], a * box[2] + b * box[3], c * box[0] + d * box[1], c * box[2] + d * box[3]
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def back(turn: Turn) -> Turn:
    return turn[0], turn[2], turn[1], turn[3]


def read_content(page: pdfium.PdfPage) -> Content:
    glyphs, unmapped = _glyphs(page)
    lines: list[Box] = []
    curves: list[Box] = []
    pictures: list[Box] = []
    count = min(raw.FPDFPage_CountObjects(page), MOST_OBJECTS)
    _walk((raw.FPDFPage_GetObject(page, n) for n in range(count)), (1, 0, 0, 1, 0, 0), lines, curves, pictures)
    words = {turn: _words(own) for turn, own in glyphs.items()}
    views: dict[Turn, View] = {}
    for turn in sorted(glyphs, key=lambda turn: -len(glyphs[turn])):
        if views and len(glyphs[turn]) < FEWEST_SIDEWAYS:
            break
        view = views[turn] = View(list(words[turn]), [], [], [turned(turn, box)[:2] for box in curves])
        for other in words.keys() - {turn}:
            for word in _in_phrases(words[other]):
                box = turned(turn, turned(back(other), (word.x0, word.y0, word.x1, word.y1)))
                view.words.append(Word(word.text, *box, word.size, turned=True))
        for x0, y0, x1, y1 in (turned(turn, box) for box in lines):
            flat = x1 - x0 > y1 - y0
            (view.across if flat else view.down).append(
                Rule((y0 + y1) / 2, x0, x1) if flat else Rule((x0 + x1) / 2, y0, y1)
            )
    width, height = page.get_size()
    pictured = max(((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in pictures), default=0) / (width * height or 1)
    return Content(views, sum(map(len, glyphs.values())), unmapped, pictured, pictures, len(curves))


def _in_phrases(words: list[Word]) -> Iterator[Word]:
    return (phrase for line in lines_of(words) for phrase in phrases_of(line))


def _glyphs(page: pdfium.PdfPage) -> tuple[dict[Turn, list[Word]], int]:
    """By the direction in which they run. A space is kept as a glyph with no text."""
    text = page.get_textpage()
    glyphs: dict[Turn, list[Word]] = defaultdict(list)
    box, matrix, x, y = raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    unmapped, level = 0, (0.0, 0.0)
    last: Word | None = None
    handle = text.raw
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, index)
        if code in (10, 13) or (code == 32 and raw.FPDFText_IsGenerated(handle, index)):
            continue
        char = (
            "-" if code in (2, 0xFFFE, 0xAD) else chr(code) if code < 0xD800 or 0xE000 <= code < 0x110000 else "\ufffd"
        )
        if raw.FPDFText_HasUnicodeMapError(handle, index) == 1 or (char < " " and char != "\t"):
            char, unmapped = "\ufffd", unmapped + 1
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        if last and (box.top, box.bottom) == level:  # most glyphs only go on from the one before
            glyphs[_UPRIGHT].append(Word(char.strip(), box.left, last.y0, box.right, last.y1, last.size))
            continue
        raw.FPDFText_GetMatrix(handle, index, matrix)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        size = raw.FPDFText_GetFontSize(handle, index)
        a, b, c, d = matrix.a * size, matrix.b * size, matrix.c * size, matrix.d * size
        if min(abs(a), abs(b)) > 0.3 * max(abs(a), abs(b)):  # a slanted watermark
            continue
        if abs(a) >= abs(b):
            turn = (1 if a > 0 else -1, 0, 0, -1 if d > 0 else 1)
        else:
            turn = (0, 1 if b > 0 else -1, -1 if c > 0 else 1, 0)
        x0, y0, x1, y1 = turned(turn, (box.left, box.bottom, box.right, box.top))
        em = abs(d if turn[0] else c)
        em = em if 0.4 * (y1 - y0) < em < 2.5 * (y1 - y0) else (y1 - y0) or em
        base = turn[2] * x.value + turn[3] * y.value
        if em > 0.5:
            glyphs[turn].append(Word(char.strip(), x0, base - 0.8 * em, x1, base + 0.15 * em, em))
            last, level = glyphs[turn][-1] if turn == _UPRIGHT and y1 > y0 else None, (box.top, box.bottom)
    text.close()
    return glyphs, unmapped


def _words(glyphs: Sequence[Word]) -> list[Word]:
    words = []
    for line in lines_of(glyphs):
        groups: list[list[Word]] = [[]]
        for glyph in line:
            last = groups[-1][-1] if groups[-1] else None
            if not glyph.text:
                # Padding spaces may lie under the next cell's text.
                groups += [[]] if last and glyph.x0 > last.x1 - 0.1 * glyph.size else []
            elif last and glyph.x0 - last.x0 < DOUBLED * last.size and any(_doubles(glyph, g) for g in groups[-1][-3:]):
                continue
            elif last and glyph.x0 - last.x1 > WORD_GAP * max(glyph.size, last.size):
                groups.append([glyph])
            else:
                groups[-1].append(glyph)
        words += [_word(group) for group in groups if group]
    return _with_marks(words)


def _doubles(glyph: Word, other: Word) -> bool:
    """Printed again to look bold. The two letters of an ff ligature share one wide box, and are no double."""
    is_ligature = glyph.text == "f" and glyph.x1 - glyph.x0 > 0.45 * glyph.size
    return glyph.text == other.text and abs(glyph.x0 - other.x0) < DOUBLED * other.size and not is_ligature


def _word(glyphs: Sequence[Word]) -> Word:
    """A small raised glyph is marked, so that a footnote's mark on 63 does not make it 631."""
    first = glyphs[0]
    if len({glyph.size for glyph in glyphs}) == 1:
        right = max([glyph.x1 for glyph in glyphs])
        return Word("".join([glyph.text for glyph in glyphs]), first.x0, first.y0, right, first.y1, first.size)
    main = max(glyphs, key=lambda glyph: glyph.size)
    raised = (glyph.size < 0.85 * main.size and glyph.y1 < main.y1 - 0.2 * main.size for glyph in glyphs)
    text = "".join(g.text.translate(_RAISED) if up else g.text for g, up in zip(glyphs, raised, strict=True))
    return Word(text, glyphs[0].x0, main.y0, bounds(glyphs)[2], main.y1, main.size)


def _with_marks(words: list[Word]) -> list[Word]:
    """Joins superscripts and subscripts that stood off their word's line."""
    ending: dict[int, list[Word]] = defaultdict(list)
    kept = []
    for word in sorted(words, key=lambda word: word.x0):
        near = (host for place in range(int(word.x0) - 3, int(word.x0) + 2) for host in ending[place])
        touching = (
            h for h in near if word.x0 - h.x1 < 0.25 * h.size and abs(word.y - h.y) < 0.7 * h.size and h.x0 < word.x0
        )
        host = next((h for h in touching if word.size < 0.85 * h.size and len(word.text) <= 4), None)
        if host is None:
            kept.append(host := word)
        else:
            host.text += word.text.translate(_RAISED) if word.y < host.y else word.text
            host.x1 = word.x1
        ending[int(host.x1)].append(host)
    return kept


def _walk(objects: Iterator[Any], outer: Matrix, lines: list[Box], curves: list[Box], pictures: list[Box]) -> None:
    own = raw.FS_MATRIX()
    for item in objects:
        kind = raw.FPDFPageObj_GetType(item)
        if kind not in (raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_FORM, raw.FPDF_PAGEOBJ_IMAGE):
            continue
        raw.FPDFPageObj_GetMatrix(item, own)
        a, b, c, d, e, f = outer
        matrix = (
            own.a * a + own.b * c, own.a * b + own.b * d, own.c * a + own.d * c, own.c * b + own.d * d,
            own.e * a + own.f * c + e, own.e * b + own.f * d + f,
        )  # fmt: skip
        if kind == raw.FPDF_PAGEOBJ_FORM:
            count = min(raw.FPDFFormObj_CountObjects(item), MOST_OBJECTS)
            _walk((raw.FPDFFormObj_GetObject(item, n) for n in range(count)), matrix, lines, curves, pictures)
        elif kind == raw.FPDF_PAGEOBJ_PATH:
            _read_path(item, matrix, lines, curves)
        else:
            box = _box([_placed(matrix, 0, 0), _placed(matrix, 1, 1)])
            pictures.append(box)
            lines += [box] if _is_rule(box) else []


def _placed(matrix: Matrix, x: float, y: float) -> tuple[float, float]:
    return matrix[0] * x + matrix[2] * y + matrix[4], matrix[1] * x + matrix[3] * y + matrix[5]


def _box(points: Sequence[tuple[float, float]]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _is_rule(box: Box) -> bool:
    thickness, length = sorted((box[2] - box[0], box[3] - box[1]))
    return thickness <= THICKEST_RULE and max(SHORTEST_RULE, 1.5 * thickness) <= length < math.inf


def _read_path(path: Any, matrix: Matrix, lines: list[Box], curves: list[Box]) -> None:
    """Strokes and thin filled shapes are rules. The edges of shading are not."""
    filled, stroked, x, y = ctypes.c_int(), ctypes.c_int(), ctypes.c_float(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(path, filled, stroked)
    shapes: list[list[tuple[float, float]]] = []
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        kind, point = raw.FPDFPathSegment_GetType(segment), _placed(matrix, x.value, y.value)
        if kind == raw.FPDF_SEGMENT_BEZIERTO:
            curves.append((*point, *point))
        if kind != raw.FPDF_SEGMENT_LINETO or not shapes:
            shapes.append([])
        shapes[-1].append(point)
    for shape in (shape for shape in shapes if len(shape) > 1):
        if _is_rule(box := _box(shape)):
            lines += [box] if filled.value or stroked.value else []
        elif stroked.value:
            for box in map(_box, pairwise(shape)):
                straight = min(box[2] - box[0], box[3] - box[1]) < 0.6
                (lines if straight else curves).extend([box] if not straight or _is_rule(box) else [])

"""A PDF page's words and rules, read with PDFium."""

import ctypes
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.geometry import Rule, View, Word, bounds, lines_of, phrases_of, superscript
from pipelines.read.pages.typeset.artwork import read_artwork
from pipelines.read.pages.typeset.shading import shading_of
from pipelines.read.table import Box

# x' = a·x + b·y, y' = c·x + d·y: one of the eight ways to turn and mirror a page.
Turn = tuple[int, int, int, int]

# In ems: the gap that parts two words, and how near a glyph lies to one that it doubles for a bold look.
WORD_GAP, DOUBLED = 0.16, 0.12
# Text that runs another way is a table of its own from this many glyphs on.
FEWEST_SIDEWAYS = 40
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
    artwork = read_artwork(page)
    curves, pictures = artwork.curves, artwork.pictures
    edges, gutters = shading_of(artwork.areas, page.get_bbox())
    lines = [*(line.box for line in artwork.lines), *gutters]
    words = {turn: _words(own) for turn, own in glyphs.items()}
    views: dict[Turn, View] = {}
    for turn in sorted(glyphs, key=lambda turn: -len(glyphs[turn])):
        if views and len(glyphs[turn]) < FEWEST_SIDEWAYS:
            break
        view = views[turn] = View(list(words[turn]), [], [], turned(turn, page.get_bbox()))
        view.drawn = [turned(turn, box)[:2] for box in curves]
        view.shading = [Rule(y0, x0, x1) for x0, y0, x1, y1 in (turned(turn, box) for box in edges) if y0 == y1]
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
        # A font may state a size or a height that its glyphs do not have.
        em = (
            em
            if max(0.1 * (y1 - y0), min(0.4 * (y1 - y0), 0.7 * (x1 - x0))) < em < 2.5 * (y1 - y0)
            else (y1 - y0) or em
        )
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
    runs = (
        (up, "".join(g.text for g, _ in run)) for up, run in groupby(zip(glyphs, raised, strict=True), itemgetter(1))
    )
    text = "".join(superscript(own) if up else own for up, own in runs)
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
        host = next(
            (h for h in touching if word.size < 0.85 * h.size and len(word.text) <= (4 if word.y < h.y else 9)), None
        )
        if host is None:
            kept.append(host := word)
        else:
            host.text += superscript(word.text) if word.y < host.y else word.text
            host.x1 = word.x1
        ending[int(host.x1)].append(host)
    return kept

"""The words and rules that a PDF page shows, read with PDFium."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.geometry import Rule, View, Word, lines_of, phrases_of
from pipelines.read.pages.grids.meshes import tidied
from pipelines.read.pages.struck import strike_out
from pipelines.read.pages.typeset.artwork import WHITE, Artwork, contrast, read_artwork
from pipelines.read.pages.typeset.glyphs import UNKNOWN, Glyph, Turn, back, read_glyphs, turned
from pipelines.read.pages.typeset.shading import shading_of
from pipelines.read.pages.typeset.visibility import PRINTED, hidden_glyphs, inactive
from pipelines.read.pages.typeset.watermarks import stamped
from pipelines.read.pages.typeset.words import words_of
from pipelines.read.table import Box

# Text that runs another way is a table of its own from this many glyphs on.
FEWEST_SIDEWAYS = 40
_UNSEEN_ANNOTATIONS = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP, raw.FPDF_ANNOT_TEXT)


@dataclass(frozen=True)
class Content:
    views: dict[Turn, View]  # the commonest direction first
    glyphs: int
    unmapped: int  # glyphs whose font does not say which characters they are
    pictured: float  # the share of the page under its largest image
    pictures: list[Box]
    curves: int
    skipped: dict[str, str]  # for each reason, the start of the text that is left out


def load_page(document: pdfium.PdfDocument, number: int) -> pdfium.PdfPage:
    """With what a reviewer struck out, covered or typed on it as part of its content."""
    page = document[number - 1]
    kinds = []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kinds.append(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    if all(kind in _UNSEEN_ANNOTATIONS for kind in kinds):
        return page
    page.render(8 / max(page.get_size()))  # which gives a look to those that state none
    raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
    page.close()
    return document[number - 1]


def read_content(page: pdfium.PdfPage) -> Content:
    artwork, text, frame = read_artwork(page), page.get_textpage(), page.get_bbox()
    glyphs = read_glyphs(text)
    left_out = hidden_glyphs(page, artwork, glyphs)
    left_out |= stamped(text, artwork, [glyph for glyph in glyphs if glyph not in left_out])
    text.close()
    skipped = {
        reason: _sample(glyph for glyph in glyphs if left_out.get(glyph) == reason)
        for reason in sorted({reason for glyph, reason in left_out.items() if glyph.text.isalnum()} - {"slanted"})
    }
    shown = _shown(page, artwork, glyphs, left_out)
    views = dict(_views(shown, artwork, frame))
    if struck := [word.text for view in views.values() for word in view.struck]:
        skipped["struck"] = struck[0]
    width, height = page.get_size()
    pictured = max(((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in artwork.pictures), default=0) / (width * height or 1)
    unmapped = sum(glyph.text == UNKNOWN for glyph in shown)
    return Content(views, len(shown), unmapped, pictured, artwork.pictures, len(artwork.curves), skipped)


def _shown(page: pdfium.PdfPage, artwork: Artwork, glyphs: list[Glyph], left_out: dict[Glyph, str]) -> list[Glyph]:
    """PDFium drops a glyph that repeats an earlier one in its place, as the 8 of an 80 typed over an 86 does.

    So the other text is read again, with the objects that hold hidden glyphs switched off.
    """
    runs = {glyph.setting.run for glyph in left_out} & artwork.runs.keys()
    kept = [glyph for glyph in glyphs if glyph not in left_out]
    if not {"covered", "invisible", "clipped"} & set(left_out.values()):
        return kept
    with inactive([artwork.runs[run].handle for run in runs]):
        text = page.get_textpage()
        others = [glyph for glyph in read_glyphs(text) if glyph.setting.run not in runs]
        text.close()
    return others + [glyph for glyph in kept if glyph.setting.run in runs]


def _sample(glyphs: Iterable[Glyph]) -> str:
    own = list(glyphs)[:40]
    gaps = [abs(after.upright[0] - glyph.upright[2]) > glyph.setting.em for glyph, after in pairwise(own)]
    return " ".join("".join((g.text or " ") + " " * gap for g, gap in zip(own, [*gaps, False], strict=True)).split())


def _views(glyphs: Sequence[Glyph], artwork: Artwork, frame: Box) -> Iterator[tuple[Turn, View]]:
    letters: dict[Turn, list[Word]] = defaultdict(list)
    for glyph in glyphs:
        letters[glyph.setting.turn].append(Word(glyph.text, *glyph.upright, glyph.setting.em))
    words = {turn: words_of(own) for turn, own in letters.items()}
    edges, gutters = shading_of(artwork.areas, frame)
    lines = [box for box in (*(line.box for line in artwork.lines), *gutters) if _meets(box, frame)]
    for at, turn in enumerate(sorted(letters, key=lambda turn: -len(letters[turn]))):
        if at and len(letters[turn]) < FEWEST_SIDEWAYS:
            break
        view = View(list(words[turn]), *_rules(turn, lines), turned(turn, frame), _rules(turn, edges)[0])
        view.drawn = [turned(turn, box)[:2] for box in artwork.curves]
        for other in (other for other in words if other != turn):
            for word in (phrase for line in lines_of(words[other]) for phrase in phrases_of(line)):
                box = turned(turn, turned(back(other), (word.x0, word.y0, word.x1, word.y1)))
                view.words.append(Word(word.text, *box, word.size, turned=True))
        inked = _rules(turn, (line.box for line in artwork.lines if contrast(line.colour, WHITE) > PRINTED))[0]
        slanted = [turned(turn, box) for box in artwork.curves if box[0] < box[2]]
        strike_out(view, tidied(inked, snap=0.3, shortest=3), slanted)
        yield turn, view


def _meets(box: Box, other: Box) -> bool:
    return box[0] <= other[2] and other[0] <= box[2] and box[1] <= other[3] and other[1] <= box[3]


def _rules(turn: Turn, lines: Iterable[Box]) -> tuple[list[Rule], list[Rule]]:
    """Those across, and those down."""
    boxes = [turned(turn, box) for box in lines]
    return (
        [Rule((y0 + y1) / 2, x0, x1) for x0, y0, x1, y1 in boxes if x1 - x0 > y1 - y0],
        [Rule((x0 + x1) / 2, y0, y1) for x0, y0, x1, y1 in boxes if x1 - x0 <= y1 - y0],
    )

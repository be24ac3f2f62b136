"""The words and rules that a PDF page shows, read with PDFium."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.boxes import Boxes, as_boxes, meet
from pipelines.read.pages.geometry import Rule, View, Word, lines_of, phrases_of
from pipelines.read.pages.grids.meshes import tidied
from pipelines.read.pages.struck import strike_out
from pipelines.read.pages.typeset.artwork import Artwork, read_artwork
from pipelines.read.pages.typeset.bulk import changes
from pipelines.read.pages.typeset.glyphs import UNKNOWN, Glyphs, Turn, all_turned, back, read_glyphs, turned
from pipelines.read.pages.typeset.objects import WHITE, contrast
from pipelines.read.pages.typeset.shading import shading_of
from pipelines.read.pages.typeset.visibility import PRINTED, Reasons, hidden_glyphs, inactive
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


@np.errstate(all="ignore")  # a page may state any number, infinite ones too
def read_content(page: pdfium.PdfPage) -> Content:
    artwork, text, frame = read_artwork(page), page.get_textpage(), page.get_bbox()
    glyphs = read_glyphs(text)
    runs = artwork.runs.of(glyphs.run)
    reasons = hidden_glyphs(page, glyphs, runs, artwork.areas)
    is_seen = reasons == ""
    reasons[is_seen] = stamped(text, glyphs[is_seen], runs[is_seen])
    text.close()
    skipped = {
        reason: _sample(glyphs[reasons == reason][:40])
        for reason in sorted(set(reasons[np.strings.isalnum(glyphs.text)]) - {"", "slanted"})
    }
    shown = _shown(page, glyphs, reasons)
    views = dict(_views(shown, artwork, frame))
    if struck := [word.text for view in views.values() for word in view.struck]:
        skipped["struck"] = struck[0]
    width, height = page.get_size()
    pictures = [(x0, y0, x1, y1) for x0, y0, x1, y1 in artwork.pictures.tolist()]
    pictured = max(((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in pictures), default=0) / (width * height or 1)
    unmapped = int((shown.text == UNKNOWN).sum())
    return Content(views, len(shown), unmapped, pictured, pictures, len(artwork.curves), skipped)


def _shown(page: pdfium.PdfPage, glyphs: Glyphs, reasons: Reasons) -> Glyphs:
    """PDFium drops a glyph that repeats an earlier one in its place, as the 8 of an 80 typed over an 86 does.

    So the other text is read again, with the objects that hold hidden glyphs switched off.
    """
    kept, runs = glyphs[reasons == ""], np.unique(glyphs.run[reasons != ""])
    if not {"covered", "invisible", "clipped"} & set(reasons):
        return kept
    with inactive(runs):
        text = page.get_textpage()
        others = read_glyphs(text)
        text.close()
    return others[~np.isin(others.run, runs)] + kept[np.isin(kept.run, runs)]


def _sample(glyphs: Glyphs) -> str:
    gaps = [*(np.abs(glyphs.upright[1:, 0] - glyphs.upright[:-1, 2]) > glyphs.em[:-1]).tolist(), False]
    return " ".join("".join((text or " ") + " " * gap for text, gap in zip(glyphs.text, gaps, strict=True)).split())


def _views(glyphs: Glyphs, artwork: Artwork, frame: Box) -> Iterator[tuple[Turn, View]]:
    turns: list[Turn] = list(dict.fromkeys(map(tuple, glyphs.turn[changes(glyphs.run)].tolist())))
    letters = {turn: glyphs[(glyphs.turn == turn).all(axis=1)] for turn in turns}
    words = {turn: words_of(own) for turn, own in letters.items()}
    edges, gutters = map(as_boxes, shading_of(artwork.areas, frame))
    lines = np.concatenate([artwork.lines.box, gutters])
    lines = lines[meet(lines, np.array(frame))]
    inked = artwork.lines.box[contrast(artwork.lines.colour, WHITE) > PRINTED]
    for at, turn in enumerate(sorted(letters, key=lambda turn: -len(letters[turn]))):
        if at and len(letters[turn]) < FEWEST_SIDEWAYS:
            break
        view = View(
            list(words[turn]), _across(turn, lines), _down(turn, lines), turned(turn, frame), _across(turn, edges)
        )
        curves = all_turned(turn, artwork.curves)
        view.drawn = curves[:, :2]
        for other in (other for other in words if other != turn):
            for word in (phrase for line in lines_of(words[other]) for phrase in phrases_of(line)):
                box = turned(turn, turned(back(other), (word.x0, word.y0, word.x1, word.y1)))
                view.words.append(Word(word.text, *box, word.size, turned=True))
        strike_out(view, tidied(_across(turn, inked), snap=0.3, shortest=3), curves)
        yield turn, view


def _across(turn: Turn, lines: Boxes) -> list[Rule]:
    x0, y0, x1, y1 = all_turned(turn, lines).T
    return list(map(Rule, *np.array([(y0 + y1) / 2, x0, x1])[:, x1 - x0 > y1 - y0].tolist()))


def _down(turn: Turn, lines: Boxes) -> list[Rule]:
    x0, y0, x1, y1 = all_turned(turn, lines).T
    return list(map(Rule, *np.array([(x0 + x1) / 2, y0, y1])[:, x1 - x0 <= y1 - y0].tolist()))

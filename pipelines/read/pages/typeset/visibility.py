"""Tells the glyphs that a reader of the page would not see.

What might be hidden is found from the order and colours of the page's objects. Then the page is drawn with it and
without it: a glyph that changes no pixel is hidden.
"""

import ctypes
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import ArrayLike, NDArray

from pipelines.read.pages.boxes import holds, meet, meeting
from pipelines.read.pages.typeset.artwork import Areas, Runs
from pipelines.read.pages.typeset.bulk import Integers, Mask, ask, changes
from pipelines.read.pages.typeset.glyphs import Glyphs
from pipelines.read.pages.typeset.objects import WHITE, contrast

# Levels of 255: text that differs less from its ground cannot be read, and print differs more than the second.
UNREADABLE, PRINTED = 16, 80
# Pixels a point, and at most in all.
SCALE, MOST_PIXELS = 2.0, 8_000_000
# Each layer costs two drawings.
MOST_LAYERS = 8
# Fewer unseen glyphs than this are no scan's text layer.
FEWEST_RECOGNISED = 20

Pixels = NDArray[np.int16]
Reasons = NDArray[np.object_]  # why each glyph is left out; empty if it is not


class Proof:
    """The part of a page where some glyphs stand, to be drawn."""

    def __init__(self, page: pdfium.PdfPage, glyphs: Glyphs) -> None:
        left, bottom, right, top = page.get_bbox()
        self._page, size = page, np.array([right - left, top - bottom])
        self._scale = min(SCALE, (MOST_PIXELS / (size.prod() or 1)) ** 0.5)
        # A glyph's place is without its edges, which its neighbours may reach into.
        edges = (glyphs.body[:, 2:] - glyphs.body[:, :2]) * (0.15, 0.1)
        x0, y0, x1, y1 = (glyphs.body + np.hstack([edges, -edges])).T
        self._size = np.ceil(size * self._scale).astype(int)
        pixels = np.column_stack([x0 - left, top - y1, x1 - left, top - y0]) * self._scale
        places = np.nan_to_num(pixels).clip(0, np.tile(self._size - 1, 2)).astype(int) + np.array([0, 0, 1, 1])
        self._start, self._end = places[:, :2].min(axis=0), places[:, 2:].max(axis=0)
        self._places = places - np.tile(self._start, 2)

    def draw(self, without: ArrayLike = ()) -> Pixels:
        bitmap = pdfium.PdfBitmap.new_native(*(self._end - self._start).tolist(), raw.FPDFBitmap_BGR)
        bitmap.fill_rect(WHITE, 0, 0, bitmap.width, bitmap.height)
        frame, quarters = np.append(-self._start, self._size).tolist(), -self._page.get_rotation() // 90 % 4
        with inactive(np.asarray(without, np.int64)):
            raw.FPDF_RenderPageBitmap(bitmap, self._page, *frame, quarters, raw.FPDF_ANNOT)
        return np.array(bitmap.to_numpy(), np.int16)

    def parts(self, image: Pixels) -> Iterator[Pixels]:
        """Each glyph's place."""
        return (image[top:bottom, left:right] for left, top, right, bottom in self._places.tolist())


@contextmanager
def inactive(handles: Integers) -> Iterator[None]:
    ask(raw.FPDFPageObj_SetIsActive, handles, 0)
    try:
        yield
    finally:
        ask(raw.FPDFPageObj_SetIsActive, handles, 1)


def hidden_glyphs(page: pdfium.PdfPage, glyphs: Glyphs, runs: Runs, areas: Areas) -> Reasons:
    """Outside, clipped, invisible or covered. `runs` has each glyph's."""
    reasons = np.full(len(glyphs), "", object)
    for reason, box in (("clipped", runs.clip), ("outside", page.get_bbox())):
        is_within = holds(box, runs.box[:, :2]) & holds(box, runs.box[:, 2:])
        reasons[~is_within & ~holds(box, glyphs.centre)] = reason
    reasons = _by_whole_words(glyphs, reasons) if reasons.any() else reasons
    letters = (glyphs.text != "") & (reasons == "")
    reasons[letters] = _unseen(page, glyphs[letters], runs[letters], areas)
    return reasons


def _by_whole_words(glyphs: Glyphs, lost: Reasons) -> Reasons:
    """A word that is cut short stays whole. A number goes whole, as its rest would be another number."""
    before, after = glyphs[:-1], glyphs[1:]
    step = np.hypot(before.upright[:, 2] - after.upright[:, 0], before.base - after.base)
    goes_on = (before.text != "") & (after.text != "") & (step < 0.2 * after.em)
    word, is_lost = np.cumsum([0, *~goes_on]), lost != ""
    is_whole = np.bincount(word, ~is_lost) == 0
    goes = is_whole | (np.bincount(word, is_lost & np.strings.isdigit(glyphs.text)) > 0)
    words, first = np.unique(word[is_lost], return_index=True)
    reasons = np.full(len(goes), "", object)
    reasons[words] = lost[is_lost][first]
    return np.take(np.where(goes, reasons, ""), word)


def _unseen(page: pdfium.PdfPage, letters: Glyphs, runs: Runs, areas: Areas) -> Reasons:
    pale, covered, covers = _suspects(letters, runs, areas)
    reasons = np.full(len(letters), "", object)
    reasons[(runs.colour[:, 3] == 0) | _idle(page, letters, pale) | _on_hidden_layers(page, letters, runs)] = (
        "invisible"
    )
    idle = _idle(page, letters, covered)
    # A glyph must show once its cover is lifted, as one whose font is missing here shows nowhere.
    if (idle != _idle(page, letters, idle, without=covers)).any():
        reasons[idle] = "covered"
    return np.full(len(letters), "", object) if _is_text_layer(page, letters, reasons) else reasons


def _idle(page: pdfium.PdfPage, glyphs: Glyphs, suspects: Mask, without: ArrayLike = ()) -> Mask:
    """Those suspects in whose place the page looks alike with and without them."""
    idle = suspects.copy()
    if suspects.any():
        proof, lifted = Proof(page, glyphs[suspects]), np.asarray(without, np.int64)
        change = np.abs(proof.draw(lifted) - proof.draw(np.append(lifted, glyphs.run[suspects])))
        idle[suspects] = [part.max() < UNREADABLE for part in proof.parts(change)]
    return idle


def _suspects(letters: Glyphs, runs: Runs, areas: Areas) -> tuple[Mask, Mask, Integers]:
    """Glyphs in the colour of their ground, glyphs under something painted later, and those things."""
    is_painted = runs.colour[:, 3] > 0
    glyph, area = meeting(np.tile(letters.centre, 2), areas.box)
    is_near = is_painted[glyph] & meet(runs.box[glyph], areas.box[area])
    is_over = areas.order[area] > runs.order[glyph]
    ground = np.full(len(letters), -1)
    np.maximum.at(ground, glyph[is_near & ~is_over], area[is_near & ~is_over])
    is_pale = is_painted & (contrast(runs.colour, np.vstack([areas.colour, WHITE])[ground]) < 2 * UNREADABLE)
    is_covered = np.bincount(glyph[is_near & is_over], minlength=len(letters)) > 0
    return is_pale, is_covered, np.unique(areas.handle[area[is_near & is_over]])


def _layer(run: int, marks: int) -> str:
    name, length = ctypes.create_string_buffer(256), ctypes.c_ulong()
    wide = ctypes.cast(name, ctypes.POINTER(ctypes.c_ushort))
    for index in range(marks):
        mark = raw.FPDFPageObj_GetMark(ctypes.cast(run, raw.FPDF_PAGEOBJECT), index)
        raw.FPDFPageObjMark_GetName(mark, wide, len(name), length)
        if name.raw[: length.value] == "OC\0".encode("utf-16-le"):
            raw.FPDFPageObjMark_GetParamStringValue(mark, b"Name", wide, len(name), length)
            return f"OC {name.raw[: length.value].hex()}"
    return ""


def _on_hidden_layers(page: pdfium.PdfPage, letters: Glyphs, runs: Runs) -> Mask:
    """A form may be a layer too, which PDFium does not say."""
    own = runs[changes(runs.handle) & (runs.colour[:, 3] > 0)]
    marks = ask(raw.FPDFPageObj_CountMarks, own.handle)
    layers: dict[tuple[str, int], list[int]] = defaultdict(list)
    for run, count, form in np.column_stack([own.handle, marks, own.form])[(marks > 0) | (own.form > 0)].tolist():
        if (name := _layer(run, count) if count else "") or form:
            layers[name, form].append(run)
    digits = Counter(letters.run[np.strings.isdigit(letters.text)].tolist())

    def figures(layer: list[int]) -> int:
        return sum(digits[run] for run in layer)

    hidden = np.zeros(len(letters), bool)
    for layer in sorted(filter(figures, layers.values()), key=figures, reverse=True)[:MOST_LAYERS]:
        proof = Proof(page, letters[is_on_it := np.isin(letters.run, layer)])
        hidden[is_on_it] = np.array_equal(proof.draw(), proof.draw(layer))
    return hidden


def _is_text_layer(page: pdfium.PdfPage, letters: Glyphs, reasons: Reasons) -> bool:
    """Recognised text lies unseen on a scan's print, or under a scan that is all the page shows."""
    if np.count_nonzero(reasons) < FEWEST_RECOGNISED:
        return False
    unseen, shown = letters[reasons != ""], letters[reasons == ""]
    if (reasons == "covered").sum() * 2 > len(unseen) and len(shown) > 0.1 * len(unseen):
        return False
    taken = {(x + dx, y + dy) for x, y in (shown.centre // 4).tolist() for dx in (-1, 0, 1) for dy in (-1, 0, 1)}
    sample = unseen[:: len(unseen) // 200 + 1]
    proof, is_free = Proof(page, sample), [(x, y) not in taken for x, y in (sample.centre // 4).tolist()]
    parts = compress(proof.parts(proof.draw()), is_free)
    return sum(bool(np.ptp(part.mean(axis=2)) > PRINTED) for part in parts) > 0.6 * len(sample)

"""Tells the glyphs that a reader of the page would not see.

What might be hidden is found from the order and colours of the page's objects. Then the page is drawn with it and
without it: a glyph that changes no pixel is hidden.
"""

import ctypes
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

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
# Each layer costs a drawing of the page.
MOST_LAYERS = 8
# Fewer unseen glyphs than this are no scan's text layer.
FEWEST_RECOGNISED = 20

Pixels = NDArray[np.uint8]
Reasons = NDArray[np.object_]  # why each glyph is left out; empty if it is not


class Proof:
    """The page drawn, to look at single glyphs."""

    def __init__(self, page: pdfium.PdfPage) -> None:
        self._page, self._frame = page, page.get_bbox()
        width, height = page.get_size()
        self._scale = min(SCALE, (MOST_PIXELS / (width * height or 1)) ** 0.5)

    def draw(self, without: ArrayLike = ()) -> Pixels:
        with inactive(np.asarray(without, np.int64)):
            bitmap = self._page.render(self._scale, rotation=-self._page.get_rotation() % 360)
        return np.array(bitmap.to_numpy()[..., :3])

    @cached_property
    def shown(self) -> Pixels:
        return self.draw()

    def parts(self, image: Pixels, glyphs: Glyphs) -> Iterator[NDArray[np.int16]]:
        """Each one's place, without its edges, which its neighbours may reach into."""
        for x0, y0, x1, y1 in glyphs.body.tolist():
            dx, dy = 0.15 * (x1 - x0), 0.1 * (y1 - y0)
            left, right = (max(int((x - self._frame[0]) * self._scale), 0) for x in (x0 + dx, x1 - dx))
            top, bottom = (max(int((self._frame[3] - y) * self._scale), 0) for y in (y1 - dy, y0 + dy))
            yield image[top : bottom + 1, left : right + 1].astype(np.int16)

    def idle(self, glyphs: Glyphs, suspects: Mask, without: ArrayLike = ()) -> Mask:
        """Those suspects in whose place the drawing is alike with and without them."""
        idle = suspects.copy()
        if suspects.any():
            lids, own = np.asarray(without, np.int64), glyphs[suspects]
            drawings = self.draw(lids) if len(lids) else self.shown, self.draw(np.append(lids, own.run))
            pairs = zip(*(self.parts(drawing, own) for drawing in drawings), strict=True)
            idle[suspects] = [np.abs(one - other).max(initial=0) < UNREADABLE for one, other in pairs]
        return idle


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
    reasons[letters] = _unseen(Proof(page), glyphs[letters], runs[letters], areas)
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
    return np.where(goes, reasons, "")[word]


def _unseen(proof: Proof, letters: Glyphs, runs: Runs, areas: Areas) -> Reasons:
    pale, covered, covers = _suspects(letters, runs, areas)
    reasons = np.full(len(letters), "", object)
    reasons[(runs.colour[:, 3] == 0) | proof.idle(letters, pale) | _on_hidden_layers(proof, letters, runs)] = (
        "invisible"
    )
    idle = proof.idle(letters, covered)
    # A glyph must show once its cover is lifted, as one whose font is missing here shows nowhere.
    if (idle != proof.idle(letters, idle, without=covers)).any():
        reasons[idle] = "covered"
    return np.full(len(letters), "", object) if _is_text_layer(proof, letters, reasons) else reasons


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


def _on_hidden_layers(proof: Proof, letters: Glyphs, runs: Runs) -> Mask:
    """A form may be a layer too, which PDFium does not say."""
    own = runs[changes(runs.handle) & (runs.colour[:, 3] > 0)]
    marks = ask(raw.FPDFPageObj_CountMarks, own.handle)
    layers: dict[tuple[str, int], list[int]] = defaultdict(list)
    for run, count, form in np.column_stack([own.handle, marks, own.form])[(marks > 0) | (own.form > 0)].tolist():
        if (name := _layer(run, count) if count else "") or form:
            layers[name, form].append(run)
    digits = Counter(letters.run[np.strings.isdigit(letters.text)].tolist()) if layers else Counter()

    def figures(layer: list[int]) -> int:
        return sum(digits[run] for run in layer)

    largest = sorted(filter(figures, layers.values()), key=figures, reverse=True)[:MOST_LAYERS]
    hidden = [run for layer in largest if np.array_equal(proof.shown, proof.draw(layer)) for run in layer]
    return np.isin(letters.run, hidden)


def _is_text_layer(proof: Proof, letters: Glyphs, reasons: Reasons) -> bool:
    """Recognised text lies unseen on a scan's print, or under a scan that is all the page shows."""
    if np.count_nonzero(reasons) < FEWEST_RECOGNISED:
        return False
    unseen, shown = letters[reasons != ""], letters[reasons == ""]
    if (reasons == "covered").sum() * 2 > len(unseen) and len(shown) > 0.1 * len(unseen):
        return False
    taken = {(x + dx, y + dy) for x, y in (shown.centre // 4).tolist() for dx in (-1, 0, 1) for dy in (-1, 0, 1)}
    sample = unseen[:: len(unseen) // 200 + 1]
    parts = proof.parts(proof.shown, sample[np.array([(x, y) not in taken for x, y in (sample.centre // 4).tolist()])])
    return sum(bool(part.size and np.ptp(part.mean(axis=2)) > PRINTED) for part in parts) > 0.6 * len(sample)

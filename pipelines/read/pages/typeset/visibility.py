"""Tells the glyphs that a reader of the page would not see.

What might be hidden is found from the order and colours of the page's objects. Then the page is drawn with it and
without it: a glyph that changes no pixel is hidden.
"""

import ctypes
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import NDArray

from pipelines.read.pages.typeset.artwork import WHITE, Area, Artwork, Run, clip_of, contrast
from pipelines.read.pages.typeset.glyphs import Glyph
from pipelines.read.table import Box

# Levels of 255: text that differs less from its ground cannot be read, and print differs more than the second.
UNREADABLE, PRINTED = 16, 80
# Pixels a point, and at most in all.
SCALE, MOST_PIXELS = 2.0, 8_000_000
# Each layer costs a drawing of the page.
MOST_LAYERS = 8
# Fewer unseen glyphs than this are no scan's text layer.
FEWEST_RECOGNISED = 20

Pixels = NDArray[np.int16]


class Proof:
    """The page drawn, to look at single glyphs."""

    def __init__(self, page: pdfium.PdfPage) -> None:
        self._page, self._frame = page, page.get_bbox()
        width, height = page.get_size()
        self._scale = min(SCALE, (MOST_PIXELS / (width * height or 1)) ** 0.5)
        self._shown: Pixels | None = None

    def draw(self, without: Iterable[Any] = ()) -> Pixels:
        with inactive(list(without)):
            bitmap = self._page.render(self._scale, rotation=-self._page.get_rotation() % 360)
        return np.array(bitmap.to_numpy()[..., :3], np.int16)

    @property
    def shown(self) -> Pixels:
        if self._shown is None:
            self._shown = self.draw()
        return self._shown

    def part(self, image: Pixels, glyph: Glyph) -> Pixels:
        """Without its edges, which its neighbours may reach into."""
        x0, y0, x1, y1 = glyph.body
        dx, dy = 0.15 * (x1 - x0), 0.1 * (y1 - y0)
        left, right = (max(int((x - self._frame[0]) * self._scale), 0) for x in (x0 + dx, x1 - dx))
        top, bottom = (max(int((self._frame[3] - y) * self._scale), 0) for y in (y1 - dy, y0 + dy))
        return image[top : bottom + 1, left : right + 1]

    def idle(self, glyphs: Sequence[Glyph], one: Pixels, other: Pixels) -> list[Glyph]:
        """Those in whose place the two drawings are alike."""
        return [g for g in glyphs if np.abs(self.part(one, g) - self.part(other, g)).max(initial=0) < UNREADABLE]


@contextmanager
def inactive(objects: Sequence[Any]) -> Iterator[None]:
    for item in objects:
        raw.FPDFPageObj_SetIsActive(item, False)
    try:
        yield
    finally:
        for item in objects:
            raw.FPDFPageObj_SetIsActive(item, True)


def hidden_glyphs(page: pdfium.PdfPage, artwork: Artwork, glyphs: Sequence[Glyph]) -> dict[Glyph, str]:
    """Each with the reason: outside, clipped, invisible or covered."""
    frame, proof = page.get_bbox(), Proof(page)
    hidden: dict[Glyph, str] = {}
    by_run: dict[Run, list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        if run := artwork.runs.get(glyph.setting.run):
            by_run[run].append(glyph)
    for run, own in by_run.items():
        hidden |= dict.fromkeys(_beyond(run, own, clip_of(run.handle, run.matrix, run.clip)), "clipped")
        hidden |= dict.fromkeys(_beyond(run, own, frame), "outside")
    hidden = dict(_by_whole_words(glyphs, hidden)) if hidden else {}
    for own in by_run.values():
        own[:] = (
            [glyph for glyph in own if glyph.text and glyph not in hidden] if hidden else [g for g in own if g.text]
        )
    pale, covered, covers = _suspects(by_run, artwork.areas)
    unseen = dict.fromkeys((g for run, own in by_run.items() if run.colour[3] == 0 for g in own), "invisible")
    if pale:
        idle = proof.idle(_all(pale), proof.shown, proof.draw(run.handle for run in pale))
        unseen |= dict.fromkeys(idle, "invisible")
    unseen |= dict.fromkeys(_covered(proof, covered, covers), "covered")
    unseen = dict.fromkeys(_on_hidden_layers(proof, by_run), "invisible") | unseen
    return hidden if _is_text_layer(proof, unseen, _all(by_run)) else hidden | unseen


def _all(by_run: dict[Run, list[Glyph]]) -> list[Glyph]:
    return [glyph for own in by_run.values() for glyph in own]


def _holds(box: Box, point: tuple[float, float]) -> bool:
    return box[0] <= point[0] <= box[2] and box[1] <= point[1] <= box[3]


def _beyond(run: Run, glyphs: Sequence[Glyph], box: Box | None) -> list[Glyph]:
    if box is None or (_holds(box, run.box[:2]) and _holds(box, run.box[2:])):
        return []
    return [glyph for glyph in glyphs if not _holds(box, glyph.centre)]


def _by_whole_words(glyphs: Sequence[Glyph], lost: dict[Glyph, str]) -> Iterator[tuple[Glyph, str]]:
    """A word that is cut short stays whole. A number goes whole, as its rest would be another number."""
    words: list[list[Glyph]] = []
    for before, glyph in zip([None, *glyphs], glyphs, strict=False):
        reach = 0.2 * glyph.setting.em
        if (
            before
            and before.text
            and glyph.text
            and math.dist((before.upright[2], before.base), (glyph.upright[0], glyph.base)) < reach
        ):
            words[-1].append(glyph)
        else:
            words.append([glyph])
    for word in words:
        own = [glyph for glyph in word if glyph in lost]
        if len(own) == len(word) or any(glyph.text.isdigit() for glyph in own):
            yield from ((glyph, lost[own[0]]) for glyph in word)


def _suspects(
    by_run: dict[Run, list[Glyph]], areas: Sequence[Area]
) -> tuple[dict[Run, list[Glyph]], dict[Run, list[Glyph]], list[Area]]:
    """Glyphs in the colour of their ground, glyphs under something painted later, and those things."""
    x0, y0, x1, y1 = np.array([area.box for area in areas]).reshape(-1, 4).T
    pale: dict[Run, list[Glyph]] = defaultdict(list)
    covered: dict[Run, list[Glyph]] = defaultdict(list)
    covers: set[Area] = set()
    for run, glyphs in by_run.items():
        left, bottom, right, top = run.box
        near = (
            [areas[at] for at in np.flatnonzero((x0 < right) & (x1 > left) & (y0 < top) & (y1 > bottom)).tolist()]
            if areas
            else []
        )
        grounds = [area.colour or WHITE for area in near if area.order < run.order]
        may_be_pale = any(contrast(run.colour, ground) < 2 * UNREADABLE for ground in (WHITE, *grounds))
        if run.colour[3] == 0 or not (may_be_pale or len(grounds) < len(near)):
            continue
        for glyph in glyphs:
            centre = glyph.centre
            here = [area for area in near if _holds(area.box, centre)]
            if over := [area for area in here if area.order > run.order]:
                covered[run].append(glyph)
                covers.update(over)
            under = next((area for area in reversed(here) if area.order < run.order), None)
            if contrast(run.colour, (under.colour if under else None) or WHITE) < 2 * UNREADABLE:
                pale[run].append(glyph)
    return pale, covered, list(covers)


def _covered(proof: Proof, suspects: dict[Run, list[Glyph]], covers: Sequence[Area]) -> list[Glyph]:
    """A glyph must show once its cover is lifted, as one whose font is missing here shows nowhere."""
    runs, lids = [run.handle for run in suspects], [area.handle for area in covers]
    idle = proof.idle(_all(suspects), proof.shown, proof.draw(runs)) if suspects else []
    undrawn = set(proof.idle(idle, proof.draw(lids), proof.draw([*lids, *runs]))) if idle else set()
    return idle if len(undrawn) < len(idle) else []


def _layer(run: Run) -> tuple[str, int] | None:
    """A form may be a layer too, which PDFium does not say."""
    name, length = ctypes.create_string_buffer(256), ctypes.c_ulong()
    wide = ctypes.cast(name, ctypes.POINTER(ctypes.c_ushort))
    for index in range(raw.FPDFPageObj_CountMarks(run.handle)):
        mark = raw.FPDFPageObj_GetMark(run.handle, index)
        raw.FPDFPageObjMark_GetName(mark, wide, len(name), length)
        if name.raw[: length.value] == "OC\0".encode("utf-16-le"):
            raw.FPDFPageObjMark_GetParamStringValue(mark, b"Name", wide, len(name), length)
            return name.raw[: length.value].hex(), run.form
    return ("", run.form) if run.form else None


def _on_hidden_layers(proof: Proof, by_run: dict[Run, list[Glyph]]) -> Iterator[Glyph]:
    layers: dict[tuple[str, int], dict[Run, list[Glyph]]] = defaultdict(dict)
    for run, glyphs in by_run.items():
        if run.colour[3] and (layer := _layer(run)):
            layers[layer][run] = glyphs

    def digits(layer: dict[Run, list[Glyph]]) -> int:
        return sum(glyph.text.isdigit() for glyph in _all(layer))

    for own in sorted(filter(digits, layers.values()), key=digits, reverse=True)[:MOST_LAYERS]:
        if np.array_equal(proof.shown, proof.draw(run.handle for run in own)):
            yield from _all(own)


def _is_text_layer(proof: Proof, unseen: dict[Glyph, str], glyphs: Sequence[Glyph]) -> bool:
    """Recognised text lies unseen on a scan's print, or under a scan that is all the page shows."""
    if len(unseen) < FEWEST_RECOGNISED:
        return False
    shown = [glyph for glyph in glyphs if glyph not in unseen]
    if sum(reason == "covered" for reason in unseen.values()) * 2 > len(unseen) and len(shown) > 0.1 * len(unseen):
        return False
    taken = {(x // 4 + dx, y // 4 + dy) for x, y in (g.centre for g in shown) for dx in (-1, 0, 1) for dy in (-1, 0, 1)}
    sample = list(unseen)[:: len(unseen) // 200 + 1]
    parts = (proof.part(proof.shown, g) for g in sample if (g.centre[0] // 4, g.centre[1] // 4) not in taken)
    return sum(bool(part.size and np.ptp(part.mean(axis=2)) > PRINTED) for part in parts) > 0.6 * len(sample)

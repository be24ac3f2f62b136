"""What a PDF page paints, in order: its lines, shading, pictures and runs of text."""

from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.boxes import EVERYWHERE, Boxes, between
from pipelines.read.pages.typeset.bulk import Columns, Floats, Integers, Mask, ask
from pipelines.read.pages.typeset.objects import BLACK, Objects, placed, read_objects
from pipelines.read.pages.typeset.outlines import Outlines, Shapes, read_outlines

# In points.
THICKEST_RULE, SHORTEST_RULE = 3.0, 2.0
# Of a picture or a gradient, which has no one colour: it is taken for white.
_COLOURLESS = (255, 255, 255, 0)


@dataclass(frozen=True)
class Areas(Columns):
    """Filled shapes and pictures."""

    handle: Integers
    box: Boxes
    order: Floats
    colour: Floats
    is_rectangle: Mask


@dataclass(frozen=True)
class Lines(Columns):
    box: Boxes
    colour: Floats


@dataclass(frozen=True)
class Runs(Columns):
    """Text objects."""

    handle: Integers
    box: Boxes
    order: Floats
    colour: Floats  # with no opacity if it paints nothing
    is_outlined: Mask
    clip: Boxes
    form: Integers

    def of(self, handles: Integers) -> "Runs":
        """A row for each handle. One that is not known stands nowhere, in plain black."""
        row = (0, [np.nan] * 4, np.inf, BLACK, False, EVERYWHERE, 0)
        runs = Runs(*(np.array([own]) for own in row)) + self[np.argsort(self.handle)]
        at = np.searchsorted(runs.handle, handles).clip(max=len(self))
        return runs[at * (runs.handle[at] == handles)]


@dataclass(frozen=True)
class Artwork:
    lines: Lines
    curves: Boxes  # points on curves, and slanted lines
    pictures: Boxes
    areas: Areas
    runs: Runs


def read_artwork(page: pdfium.PdfPage) -> Artwork:
    objects = read_objects(page)
    images, gradients, paths, texts = (
        objects[objects.kind == kind]
        for kind in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_SHADING, raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_TEXT)
    )
    matrices = images.matrices()
    pictures = between(matrices[:, 4:], placed(matrices, np.ones((len(images), 2))))
    outlines = read_outlines(paths)
    areas = _colourless(images, pictures) + _colourless(gradients, gradients.bounds()) + _filled(outlines)
    areas = areas[np.argsort(areas.order)]
    lines, slanted = _drawn(outlines, areas)
    lines += Lines(pictures, np.full(pictures.shape, BLACK))[_is_rule(pictures)]
    return Artwork(lines, np.concatenate([np.tile(outlines.on_curves, 2), slanted]), pictures, areas, _runs(texts))


def _colourless(objects: Objects, boxes: Boxes) -> Areas:
    return Areas(objects.handle, boxes, objects.order, np.full(boxes.shape, _COLOURLESS), np.zeros(len(objects), bool))


def _runs(texts: Objects) -> Runs:
    mode = ask(raw.FPDFTextObj_GetTextRenderMode, texts.handle) % 4  # fill, stroke, both or neither
    colours = texts.colours(is_stroke=mode == 1) * (mode != 3)[:, None]
    return Runs(texts.handle, texts.bounds(), texts.order, colours, mode == 1, texts.clips(), texts.form)


def _is_rule(boxes: Boxes) -> Mask:
    thickness, length = np.sort(boxes[:, 2:] - boxes[:, :2]).T
    is_long = (np.maximum(SHORTEST_RULE, 1.5 * thickness) <= length) & (length < np.inf)
    return np.asarray(is_long & (thickness <= THICKEST_RULE))


def _filled(outlines: Outlines) -> Areas:
    """A path with curves is one area. Any other has one for each shape that is too wide for a rule."""
    paths, shapes = outlines.paths, outlines.shapes
    rounded = paths[paths.is_filled & paths.is_curved]
    flat = shapes[(paths.is_filled & ~paths.is_curved)[shapes.path] & _is_wide(shapes)]
    owners, is_rectangle = paths[flat.path], flat.is_square & (flat.corners <= 5)
    whole = Areas(rounded.handle, rounded.box, rounded.order, rounded.fill, np.zeros(len(rounded), bool))
    return whole + Areas(owners.handle, flat.box, flat.order, owners.fill, is_rectangle)


def _is_wide(shapes: Shapes) -> Mask:
    return ~_is_rule(shapes.box) & (shapes.corners > 1)


def _drawn(outlines: Outlines, areas: Areas) -> tuple[Lines, Boxes]:
    """The rules, which are thin shapes and the straight sides of stroked ones; and the slanted sides."""
    shapes, owners = outlines.shapes, outlines.paths[outlines.shapes.path]
    is_outline = _is_wide(shapes) & owners.is_stroked & ~_edges_its_area(shapes, owners.ink, areas)
    sides = outlines.sides[is_outline[outlines.sides.shape]]
    rules = sides[sides.is_straight & _is_rule(sides.box)]
    thin = Lines(shapes.box, owners.ink)[_is_rule(shapes.box)]
    return thin + Lines(rules.box, owners.ink[rules.shape]), sides.box[~sides.is_straight]


def _edges_its_area(shapes: Shapes, inks: Floats, areas: Areas) -> Mask:
    """An outline in the colour of the area that was just painted in its place is no rule."""
    if not len(areas):
        return np.zeros(len(shapes), bool)
    at = np.searchsorted(areas.order, shapes.order, "right") - 1
    is_alike: Mask = (areas.colour[at] == inks).all(axis=1) & (np.linalg.norm(areas.box[at] - shapes.box, axis=1) < 1)
    return is_alike & (at >= 0)

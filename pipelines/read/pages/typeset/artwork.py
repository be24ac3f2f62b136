"""What a PDF page paints, in order: its lines, shading, pictures and runs of text."""

from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.boxes import EVERYWHERE, Boxes, around, between
from pipelines.read.pages.typeset.bulk import Columns, Floats, Integers, Mask, ask, fetch, members
from pipelines.read.pages.typeset.objects import BLACK, Objects, placed, read_objects

# In points.
THICKEST_RULE, SHORTEST_RULE = 3.0, 2.0
# In points: a side that strays less than this is level or upright.
STRAIGHT = 0.6
# Of a picture or a gradient, which has no one colour: it is taken for white.
_COLOURLESS = (255, 255, 255, 0)


@dataclass(frozen=True)
class Areas(Columns):
    """Filled shapes and pictures."""

    handle: Integers
    box: Boxes
    order: Floats  # a path's shapes share its whole number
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


@dataclass(frozen=True)
class _Shapes(Columns):
    """The parts of paths that run straight from point to point."""

    path: Integers
    box: Boxes
    corners: Integers
    is_square: Mask  # each of its sides is level or upright


@dataclass(frozen=True)
class _Sides(Columns):
    shape: Integers
    box: Boxes
    is_straight: Mask


def read_artwork(page: pdfium.PdfPage) -> Artwork:
    objects = read_objects(page)
    images, gradients, paths, texts = (
        objects[objects.kind == kind]
        for kind in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_SHADING, raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_TEXT)
    )
    matrices = images.matrices()
    pictures = between(matrices[:, 4:], placed(matrices, np.ones((len(images), 2))))
    thin = pictures[_is_rule(pictures)]
    lines, curves, areas = _read_paths(paths, _plain(images, pictures) + _plain(gradients, gradients.bounds()))
    return Artwork(lines + Lines(thin, np.full(thin.shape, BLACK)), curves, pictures, areas, _runs(texts))


def _plain(objects: Objects, boxes: Boxes, colours: Floats | None = None) -> Areas:
    colours = np.full(boxes.shape, _COLOURLESS, np.float64) if colours is None else colours
    return Areas(objects.handle, boxes, objects.order.astype(np.float64), colours, np.zeros(len(objects), bool))


def _runs(texts: Objects) -> Runs:
    mode = ask(raw.FPDFTextObj_GetTextRenderMode, texts.handle) % 4  # fill, stroke, both or neither
    colours = texts.colours(is_stroke=mode == 1) * (mode != 3)[:, None]
    order = texts.order.astype(np.float64)
    return Runs(texts.handle, texts.bounds(), order, colours, mode == 1, texts.clips(), texts.form)


def _is_rule(boxes: Boxes) -> Mask:
    thickness, length = np.sort(boxes[:, 2:] - boxes[:, :2]).T
    is_long = (np.maximum(SHORTEST_RULE, 1.5 * thickness) <= length) & (length < np.inf)
    return np.asarray(is_long & (thickness <= THICKEST_RULE))


def _read_paths(paths: Objects, others: Areas) -> tuple[Lines, Boxes, Areas]:
    """The lines, the curves, and the areas with the others among them. Strokes and thin filled shapes are rules."""
    modes = fetch(raw.FPDFPath_GetDrawMode, paths.handle) != 0
    paths, (is_filled, is_stroked) = paths[modes.any(axis=1)], modes[modes.any(axis=1)].T
    path, index = members(ask(raw.FPDFPath_CountSegments, paths.handle))
    segments = ask(raw.FPDFPath_GetPathSegment, paths.handle[path], index)
    points = placed(paths.matrices()[path], fetch(raw.FPDFPathSegment_GetPoint, segments))
    kinds = ask(raw.FPDFPathSegment_GetType, segments)
    shapes, sides = _shapes(points, path, (kinds != raw.FPDF_SEGMENT_LINETO) | (index == 0))

    inks = paths.colours(is_stroke=is_stroked)
    fills = inks.copy()
    fills[is_filled & is_stroked] = paths[is_filled & is_stroked].colours(is_stroke=False)
    on_curve = kinds == raw.FPDF_SEGMENT_BEZIERTO
    is_curved = np.bincount(path[on_curve], minlength=len(paths)) > 0
    drawn = path[index == 0]
    rounded = _plain(paths[drawn], around(points, np.flatnonzero(index == 0)), fills[drawn])

    is_rule = _is_rule(shapes.box)
    is_wide = ~is_rule & (shapes.corners > 1)
    order = paths.order[shapes.path] + np.arange(len(shapes)) / (len(shapes) + 1)
    is_rectangle = shapes.is_square & (shapes.corners <= 5)
    flat = Areas(paths.handle[shapes.path], shapes.box, order, fills[shapes.path], is_rectangle)
    areas = others + rounded[(is_filled & is_curved)[drawn]] + flat[is_wide & (is_filled & ~is_curved)[shapes.path]]
    areas = areas[np.argsort(areas.order)]

    is_outline = is_wide & is_stroked[shapes.path] & ~_edges_its_area(flat, inks[shapes.path], areas)
    sides = sides[is_outline[sides.shape]]
    rules = sides[sides.is_straight & _is_rule(sides.box)]
    lines = Lines(shapes.box, inks[shapes.path])[is_rule] + Lines(rules.box, inks[shapes.path[rules.shape]])
    return lines, np.concatenate([np.tile(points[on_curve], 2), sides.box[~sides.is_straight]]), areas


def _shapes(points: Floats, path: Integers, is_start: Mask) -> tuple[_Shapes, _Sides]:
    shape, starts, ends = np.cumsum(is_start) - 1, np.flatnonzero(is_start), np.flatnonzero(~is_start)
    boxes = between(points[ends - 1], points[ends])
    sides = _Sides(shape[ends], boxes, (boxes[:, 2:] - boxes[:, :2]).min(axis=1) < STRAIGHT)
    is_square = np.bincount(sides.shape[~sides.is_straight], minlength=len(starts)) == 0
    return _Shapes(path[starts], around(points, starts), np.bincount(shape), is_square), sides


def _edges_its_area(shapes: Areas, inks: Floats, areas: Areas) -> Mask:
    """An outline in the colour of the area that was just painted in its place is no rule."""
    if not len(areas):
        return np.zeros(len(shapes), bool)
    at = np.searchsorted(areas.order, shapes.order, "right") - 1
    is_alike: Mask = (areas.colour[at] == inks).all(axis=1) & (np.linalg.norm(areas.box[at] - shapes.box, axis=1) < 1)
    return is_alike & (at >= 0)

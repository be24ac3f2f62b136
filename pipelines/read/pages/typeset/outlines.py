"""The paths that a PDF page paints, taken apart into shapes and their sides."""

from dataclasses import dataclass

import numpy as np
import pypdfium2.raw as raw

from pipelines.read.pages.boxes import Boxes, around, between
from pipelines.read.pages.typeset.bulk import Columns, Floats, Integers, Mask, ask, fetch, members
from pipelines.read.pages.typeset.objects import Objects, placed

# In points: a side that strays less than this is level or upright.
STRAIGHT = 0.6


@dataclass(frozen=True)
class Paths(Columns):
    handle: Integers
    order: Floats
    box: Boxes
    is_filled: Mask
    is_stroked: Mask
    is_curved: Mask
    fill: Floats
    ink: Floats  # the colour of its stroke, or else of its fill


@dataclass(frozen=True)
class Shapes(Columns):
    """The parts of paths that run straight from point to point."""

    path: Integers
    order: Floats  # its path's, and a fraction
    box: Boxes
    corners: Integers
    is_square: Mask  # each of its sides is level or upright


@dataclass(frozen=True)
class Sides(Columns):
    shape: Integers
    box: Boxes
    is_straight: Mask


@dataclass(frozen=True)
class Outlines:
    paths: Paths
    shapes: Shapes
    sides: Sides
    on_curves: Floats  # points


def read_outlines(objects: Objects) -> Outlines:
    modes, counts = (
        fetch(raw.FPDFPath_GetDrawMode, objects.handle) != 0,
        ask(raw.FPDFPath_CountSegments, objects.handle),
    )
    is_painted = modes.any(axis=1) & (counts > 0)
    objects, (is_filled, is_stroked) = objects[is_painted], modes[is_painted].T

    path, index = members(counts[is_painted])
    segments = ask(raw.FPDFPath_GetPathSegment, objects.handle[path], index)
    points = placed(objects.matrices()[path], fetch(raw.FPDFPathSegment_GetPoint, segments))
    kinds = ask(raw.FPDFPathSegment_GetType, segments)
    on_curve = kinds == raw.FPDF_SEGMENT_BEZIERTO

    ink = objects.colours(is_stroke=is_stroked)
    fill = ink.copy()
    fill[is_filled & is_stroked] = objects[is_filled & is_stroked].colours(is_stroke=False)
    boxes, is_curved = (
        around(points, np.flatnonzero(index == 0)),
        np.bincount(path[on_curve], minlength=len(objects)) > 0,
    )
    paths = Paths(objects.handle, objects.order, boxes, is_filled, is_stroked, is_curved, fill, ink)
    shapes, sides = _shapes(paths, path, points, (kinds != raw.FPDF_SEGMENT_LINETO) | (index == 0))
    return Outlines(paths, shapes, sides, points[on_curve])


def _shapes(paths: Paths, path: Integers, points: Floats, is_start: Mask) -> tuple[Shapes, Sides]:
    """From each point's path, and whether a shape starts at it."""
    shape, starts, ends = np.cumsum(is_start) - 1, np.flatnonzero(is_start), np.flatnonzero(~is_start)
    boxes = between(points[ends - 1], points[ends])
    sides = Sides(shape[ends], boxes, (boxes[:, 2:] - boxes[:, :2]).min(axis=1) < STRAIGHT)
    is_square = np.bincount(sides.shape[~sides.is_straight], minlength=len(starts)) == 0
    order = paths.order[path[starts]] + starts / (len(points) + 1)
    return Shapes(path[starts], order, around(points, starts), np.bincount(shape), is_square), sides

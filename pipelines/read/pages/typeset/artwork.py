"""What a PDF page paints, in order: its lines, shading, pictures and runs of text."""

import ctypes
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pipelines.read.pages.typeset.glyphs import address
from pipelines.read.table import Box

Matrix = tuple[float, float, float, float, float, float]
Point = tuple[float, float]
Colour = tuple[int, int, int, int]  # red, green, blue and opacity, to 255

# In points.
THICKEST_RULE, SHORTEST_RULE = 3.0, 2.0
MOST_OBJECTS = 200_000
WHITE: Colour = (255, 255, 255, 255)
_AS_IT_IS: Matrix = (1, 0, 0, 1, 0, 0)


@dataclass(frozen=True, slots=True, eq=False)
class Area:
    """A filled shape or a picture."""

    handle: Any
    box: Box
    order: int
    colour: Colour | None  # none for a picture or a gradient
    is_rectangle: bool = False


@dataclass(frozen=True, slots=True)
class Line:
    box: Box
    colour: Colour


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """A text object."""

    handle: Any
    box: Box
    order: int
    colour: Colour  # with no opacity if it paints nothing
    is_outlined: bool
    matrix: Matrix  # from the space of its clip to the page
    clip: Box | None  # of the forms that hold it
    form: int  # tells the innermost of those from others; 0 on the page itself


@dataclass
class Artwork:
    lines: list[Line] = field(default_factory=list)
    curves: list[Box] = field(default_factory=list)  # points on curves, and slanted lines
    pictures: list[Box] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    runs: dict[int, Run] = field(default_factory=dict)  # by address
    count: int = 0


def read_artwork(page: pdfium.PdfPage) -> Artwork:
    artwork = Artwork()
    count = min(raw.FPDFPage_CountObjects(page), MOST_OBJECTS)
    _walk((raw.FPDFPage_GetObject(page, n) for n in range(count)), _AS_IT_IS, None, 0, artwork)
    return artwork


def _walk(objects: Iterator[Any], outer: Matrix, clip: Box | None, form: int, artwork: Artwork) -> None:
    own = raw.FS_MATRIX()
    for item in objects:
        artwork.count += 1
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            mode = raw.FPDFTextObj_GetTextRenderMode(item) % 4  # fill, stroke, both or neither
            colour = (0, 0, 0, 0) if mode == 3 else colour_of(item, stroke=mode == 1)
            run = Run(item, bounds_of(item, outer), artwork.count, colour, mode == 1, outer, clip, form)
            artwork.runs[address(item)] = run
            continue
        if kind == raw.FPDF_PAGEOBJ_SHADING:
            artwork.areas.append(Area(item, bounds_of(item, outer), artwork.count, None))
            continue
        raw.FPDFPageObj_GetMatrix(item, own)
        a, b, c, d, e, f = outer
        matrix = (
            own.a * a + own.b * c, own.a * b + own.b * d, own.c * a + own.d * c, own.c * b + own.d * d,
            own.e * a + own.f * c + e, own.e * b + own.f * d + f,
        )  # fmt: skip
        if kind == raw.FPDF_PAGEOBJ_FORM:
            count = min(raw.FPDFFormObj_CountObjects(item), MOST_OBJECTS)
            inner = (raw.FPDFFormObj_GetObject(item, n) for n in range(count))
            _walk(inner, matrix, clip_of(item, outer, clip), artwork.count, artwork)
        elif kind == raw.FPDF_PAGEOBJ_PATH:
            _read_path(item, matrix, artwork)
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            box = _box([_placed(matrix, 0, 0), _placed(matrix, 1, 1)])
            artwork.pictures.append(box)
            artwork.areas.append(Area(item, box, artwork.count, None))
            artwork.lines += [Line(box, (0, 0, 0, 255))] if _is_rule(box) else []


def colour_of(item: Any, stroke: bool = False) -> Colour:
    red, green, blue, opacity = ctypes.c_uint(), ctypes.c_uint(), ctypes.c_uint(), ctypes.c_uint(255)
    (raw.FPDFPageObj_GetStrokeColor if stroke else raw.FPDFPageObj_GetFillColor)(item, red, green, blue, opacity)
    return red.value, green.value, blue.value, opacity.value


def contrast(colour: Colour, ground: Colour) -> float:
    """From 0 to 255, in the channel that differs most."""
    return max(abs(own - other) for own, other in zip(colour[:3], ground, strict=False)) * colour[3] / 255


def bounds_of(item: Any, matrix: Matrix) -> Box:
    left, bottom, right, top = ctypes.c_float(), ctypes.c_float(), ctypes.c_float(), ctypes.c_float()
    raw.FPDFPageObj_GetBounds(item, left, bottom, right, top)
    if matrix == _AS_IT_IS:
        return left.value, bottom.value, right.value, top.value
    return _box([_placed(matrix, x.value, y.value) for x in (left, right) for y in (bottom, top)])


def clip_of(item: Any, matrix: Matrix, outer: Box | None) -> Box | None:
    """The bounds of what its clipping paths leave."""
    clip = raw.FPDFPageObj_GetClipPath(item)
    x, y = ctypes.c_float(), ctypes.c_float()
    for path in range(raw.FPDFClipPath_CountPaths(clip) if clip else 0):
        points = []
        for index in range(raw.FPDFClipPath_CountPathSegments(clip, path)):
            raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
            points.append(_placed(matrix, x.value, y.value))
        if points:
            box = _box(points)
            outer = outer or box
            outer = max(box[0], outer[0]), max(box[1], outer[1]), min(box[2], outer[2]), min(box[3], outer[3])
    return outer


def _placed(matrix: Matrix, x: float, y: float) -> Point:
    return matrix[0] * x + matrix[2] * y + matrix[4], matrix[1] * x + matrix[3] * y + matrix[5]


def _box(points: Sequence[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _is_rule(box: Box) -> bool:
    thickness, length = sorted((box[2] - box[0], box[3] - box[1]))
    return thickness <= THICKEST_RULE and max(SHORTEST_RULE, 1.5 * thickness) <= length < math.inf


def _read_path(path: Any, matrix: Matrix, artwork: Artwork) -> None:
    """Strokes and thin filled shapes are rules. An outline in the colour of its own shading is none."""
    filled, stroked, x, y = ctypes.c_int(), ctypes.c_int(), ctypes.c_float(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(path, filled, stroked)
    if not (filled.value or stroked.value):
        return
    shapes: list[list[Point]] = []
    curved: list[Point] = []
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        kind, point = raw.FPDFPathSegment_GetType(segment), _placed(matrix, x.value, y.value)
        if kind == raw.FPDF_SEGMENT_BEZIERTO:
            curved.append(point)
        if kind != raw.FPDF_SEGMENT_LINETO or not shapes:
            shapes.append([])
        shapes[-1].append(point)
    artwork.curves += [(*point, *point) for point in curved]
    fill = colour_of(path) if filled.value else None
    stroke = colour_of(path, stroke=True) if stroked.value else None
    if fill and curved:
        artwork.areas.append(Area(path, _box([point for shape in shapes for point in shape]), artwork.count, fill))
    for shape in (shape for shape in shapes if len(shape) > 1):
        if _is_rule(box := _box(shape)):
            artwork.lines.append(Line(box, stroke or fill or WHITE))
            continue
        sides = [(side, min(side[2] - side[0], side[3] - side[1]) < 0.6) for side in map(_box, pairwise(shape))]
        if fill and not curved:
            artwork.areas.append(Area(path, box, artwork.count, fill, len(shape) <= 5 and all(own for _, own in sides)))
        if stroke and not any(area.colour == stroke and math.dist(area.box, box) < 1 for area in artwork.areas[-1:]):
            artwork.lines += [Line(side, stroke) for side, is_straight in sides if is_straight and _is_rule(side)]
            artwork.curves += [side for side, is_straight in sides if not is_straight]

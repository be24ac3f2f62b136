"""A PDF page's objects in the order in which they are painted, with those in its forms."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import ArrayLike

from pipelines.read.pages.boxes import EVERYWHERE, Boxes, around
from pipelines.read.pages.typeset.bulk import Columns, Floats, Integers, address, ask, changes, fetch, members

MOST_OBJECTS = 200_000
# Red, green, blue and opacity, to 255.
WHITE, BLACK = (255, 255, 255, 255), (0, 0, 0, 255)
_AS_IT_IS = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)


@dataclass(frozen=True)
class Objects(Columns):
    handle: Integers
    kind: Integers
    order: Floats
    form: Integers  # the handle of the innermost form that holds it; 0 on the page itself
    outer: Floats  # the matrix from that form's space to the page
    outer_clip: Boxes  # what the forms that hold it leave

    def matrices(self) -> Floats:
        """From each one's own space to the page."""
        own = fetch(raw.FPDFPageObj_GetMatrix, self.handle)
        turning = self.outer * (1, 1, 1, 1, 0, 0)
        return np.hstack([placed(turning, own[:, :2]), placed(turning, own[:, 2:4]), placed(self.outer, own[:, 4:])])

    def bounds(self) -> Boxes:
        corners = fetch(raw.FPDFPageObj_GetBounds, self.handle)[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)
        return around(placed(self.outer.repeat(4, axis=0), corners), 4 * np.arange(len(self)))

    def clips(self) -> Boxes:
        """The bounds of what each one's clipping paths leave."""
        clips = ask(raw.FPDFPageObj_GetClipPath, self.handle)
        owners, paths = members(ask(raw.FPDFClipPath_CountPaths, clips))
        path, index = members(ask(raw.FPDFClipPath_CountPathSegments, clips[owners], paths))
        segments = ask(raw.FPDFClipPath_GetPathSegment, clips[owners[path]], paths[path], index)
        points = placed(self.outer[owners[path]], fetch(raw.FPDFPathSegment_GetPoint, segments))
        starts = np.flatnonzero(changes(path))
        boxes, left = around(points, starts), self.outer_clip.copy()
        np.maximum.at(left[:, :2], owners[path[starts]], boxes[:, :2])
        np.minimum.at(left[:, 2:], owners[path[starts]], boxes[:, 2:])
        return left

    def colours(self, is_stroke: ArrayLike) -> Floats:
        colours, is_stroke = np.zeros((len(self), 4)), np.broadcast_to(is_stroke, len(self))
        for own, function in ((is_stroke, raw.FPDFPageObj_GetStrokeColor), (~is_stroke, raw.FPDFPageObj_GetFillColor)):
            colours[own] = fetch(function, self.handle[own], unless=BLACK)
        return colours


def read_objects(page: pdfium.PdfPage) -> Objects:
    forms = {0: (*_AS_IT_IS, *EVERYWHERE)}  # the matrix and the clip of what each holds

    def objects(rows: list[tuple[int, int, int]]) -> Objects:
        handle, kind, form = np.array(rows, np.int64).reshape(-1, 3).T
        holders, holder = np.unique(form, return_inverse=True)
        spaces = np.array([forms[own] for own in holders.tolist()]).reshape(-1, 10)[holder]
        return Objects(handle, kind, np.arange(len(rows), dtype=np.float64), form, spaces[:, :6], spaces[:, 6:])

    def walk(count: Any, get: Any, holder: int, form: int) -> Iterator[tuple[int, int, int]]:
        handles = ask(get, holder, np.arange(min(ask(count, np.array([holder]))[0], MOST_OBJECTS)))
        rows = list(zip(handles.tolist(), ask(raw.FPDFPageObj_GetType, handles).tolist(), repeat(form)))
        if inner := [row for row in rows if row[1] == raw.FPDF_PAGEOBJ_FORM]:
            own = objects(inner)
            forms.update(zip(own.handle.tolist(), np.hstack([own.matrices(), own.clips()]).tolist(), strict=True))
        for row in rows:
            yield row
            if row[1] == raw.FPDF_PAGEOBJ_FORM:
                yield from walk(raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, row[0], row[0])

    return objects(list(walk(raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject, address(page), 0)))


def placed(matrices: Floats, points: Floats) -> Floats:
    """Each point by its matrix."""
    return matrices[:, 0:2] * points[:, :1] + matrices[:, 2:4] * points[:, 1:] + matrices[:, 4:6]


def contrast(colours: Floats, grounds: ArrayLike) -> Floats:
    """From 0 to 255, in the channel that differs most."""
    steps: Floats = np.abs(colours - np.asarray(grounds))[:, :3].max(axis=1)
    return steps * colours[:, 3] / 255

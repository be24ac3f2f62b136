"""The edges of a PDF page's shading, as they show once all of it is painted."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pipelines.read.pages.typeset.artwork import Areas
from pipelines.read.table import Box

# More rectangles than this are a picture.
MOST_AREAS = 5000
# Levels of 255: the palest zebra stripes differ from the paper by about 10.
LEAST_STEP = 6
# In points: a gap this narrow between two shaded cells is a white rule.
WIDEST_GUTTER = 4.0


def shading_of(areas: Areas, frame: Box) -> tuple[list[Box], list[Box]]:
    """The edges between two shades, and the gutters between shaded cells. Each is a box with no thickness."""
    fills = areas[areas.is_rectangle]
    if len(fills) > MOST_AREAS or (fills.colour[:, :3] > 255 - LEAST_STEP).all():
        return [], []
    boxes = np.round(np.clip(fills.box, frame[:2] * 2, frame[2:] * 2) * 2) / 2
    xs, ys = (np.unique([*boxes[:, axis::2].flat, frame[axis] - 9, frame[axis + 2] + 9]) for axis in (0, 1))
    shades = np.full((len(ys) - 1, len(xs) - 1, 3), 255.0, np.float32)
    for (left, right), (low, high), colour in zip(
        np.searchsorted(xs, boxes[:, ::2]), np.searchsorted(ys, boxes[:, 1::2]), fills.colour, strict=True
    ):
        part = shades[low:high, left:right]
        part += (colour[:3] - part) * (colour[3] / 255)
    edges, gutters = list[Box](), list[Box]()
    for at, start, end, is_gutter in _steps(shades, ys, xs):
        (gutters if is_gutter else edges).append((start, at, end, at))
    for at, start, end, is_gutter in _steps(shades.swapaxes(0, 1), xs, ys):
        (gutters if is_gutter else edges).append((at, start, at, end))
    return edges, gutters


def _steps(
    shades: NDArray[np.float32], levels: NDArray[np.float64], along: NDArray[np.float64]
) -> Iterator[tuple[float, float, float, bool]]:
    steps = np.abs(np.diff(shades, axis=0)).max(axis=2) >= LEAST_STEP
    is_narrow = (np.diff(levels)[1:-1] <= WIDEST_GUTTER)[:, None]
    gutters = steps[:-1] & steps[1:] & is_narrow & (shades[1:-1].min(axis=2) > 255 - LEAST_STEP)
    for marks, places, is_gutter in ((steps, levels[1:-1], False), (gutters, (levels[1:-2] + levels[2:-1]) / 2, True)):
        rows, cols = np.nonzero(np.diff(marks, axis=1, prepend=False, append=False))
        for row, start, end in zip(rows[::2], cols[::2], cols[1::2], strict=True):
            yield float(places[row]), float(along[start]), float(along[end]), is_gutter

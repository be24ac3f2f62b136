"""Many boxes at once: arrays with a row of left, top, right and bottom for each. `y` may run either way."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipelines.read.table import Box

Boxes = NDArray[np.float64]

EVERYWHERE: Box = (-np.inf, -np.inf, np.inf, np.inf)
# So many pairs are compared at a time, which bounds the memory that a crowded page takes.
MOST_PAIRS = 2_000_000


def as_boxes(boxes: Iterable[Box]) -> Boxes:
    return np.array(list(boxes), np.float64).reshape(-1, 4)


def between(corners: NDArray[np.float64], opposite: NDArray[np.float64]) -> Boxes:
    return np.concatenate([np.minimum(corners, opposite), np.maximum(corners, opposite)], axis=-1)


def around(points: NDArray[np.float64], starts: NDArray[np.int64]) -> Boxes:
    """The bounds of each run of points."""
    return between(np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts))


def holds(boxes: ArrayLike, points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether each point lies in its box, or in the one box."""
    own = np.asarray(boxes)
    return np.asarray(((own[..., :2] <= points) & (points <= own[..., 2:])).all(axis=-1))


def meet(boxes: Boxes, others: Boxes) -> NDArray[np.bool_]:
    """Whether they touch or overlap."""
    (x0, y0, x1, y1), (left, top, right, bottom) = np.moveaxis(boxes, -1, 0), np.moveaxis(others, -1, 0)
    return np.asarray((x0 <= right) & (left <= x1) & (y0 <= bottom) & (top <= y1))


def meeting(boxes: Boxes, others: Boxes) -> NDArray[np.int64]:
    """Each pair of one of the boxes and one of the others that meet, as two rows of indexes, in order."""
    step = MOST_PAIRS // (len(others) + 1) + 1
    parts = [
        np.argwhere(meet(boxes[start : start + step, None], others)) + np.array([start, 0])
        for start in range(0, len(boxes) + 1, step)
    ]
    return np.concatenate(parts).T

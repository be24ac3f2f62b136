"""A page image's words and rules.

Text detectors merge and drop the short numbers of a dense table. So the words are cut out by their ink, and only
read by the recognition model.
"""

import math
import os
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import cv2
import numpy as np

from pipelines.read.pages.geometry import Rule, View, Word
from pipelines.read.pages.ink import (
    DIGIT_PIXELS,
    Blob,
    Pixels,
    blobs_of,
    digit_height,
    ink_of,
    is_dotted,
    prepared,
    word_blobs,
)
from pipelines.read.table import Box

MOST_WORDS = 8000
# A scan is measured in points as if its digits were this high.
DIGIT_POINTS = 7.0
MOST_SKEW, LEAST_CONFIDENCE = 5.0, 0.35
# Words with others both in line and in column: nearly all of a table's, and a few of a map's.
FEWEST_ALIGNED, ALIGNED_SHARE = 6, 0.1


@cache
def _recogniser() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # onnxruntime reads it as it loads, and sends usage data without it
    from rapidocr import RapidOCR

    return RapidOCR(params={"Global.log_level": "critical", "Rec.rec_img_shape": [3, 48, 96]})


def _recognise(crops: list[Pixels]) -> list[tuple[str, float]]:
    if not crops:
        return []
    result = _recogniser().recognize_txt([cv2.cvtColor(crop, cv2.COLOR_GRAY2BGR) for crop in crops])
    return list(zip(result.txts, map(float, result.scores), strict=True))


def _skew(ink: Pixels) -> float:
    """The angle at which the rows of ink are sharpest."""
    ys, xs = (axis[:: max(1, len(axis) // 150_000)] for axis in np.nonzero(ink))

    def sharpness(degrees: float) -> float:
        rows = np.round(ys - xs * math.tan(math.radians(degrees))).astype(int)
        return float(np.square(np.bincount(rows - rows.min()).astype(float)).sum())

    coarse = max(sorted(np.arange(-MOST_SKEW, MOST_SKEW + 0.1, 0.25), key=abs), key=sharpness)
    return float(max(coarse + np.array(sorted(np.arange(-0.2, 0.21, 0.04), key=abs)), key=sharpness))


def _crop(grey: Pixels, blob: Blob) -> Pixels:
    x, y, w, h = blob
    crop = grey[max(y - 2, 0) : y + h + 2, max(x - 2, 0) : x + w + 2]
    pad = max(4, (int(1.5 * DIGIT_PIXELS) - crop.shape[0]) // 2)
    return cv2.copyMakeBorder(crop, pad, pad, 8, 8, cv2.BORDER_CONSTANT, value=(float(crop.max()),))


def _mended(text: str) -> str:
    """Undoes the recogniser's usual slips: a space inside a number, j= for i=, Ib for lb."""
    text = re.sub(r"(?<=\d)\s*([.,])\s*(?=\d{1,3}(?!\d))", r"\1", text.strip())
    return re.sub(r"\b[I1|](?=b[sf]?\b)", "l", re.sub(r"^[jl](?=\s?=)", "i", text))


def _is_text(blob: Blob) -> bool:
    return 0.55 * DIGIT_PIXELS <= blob[3] <= 3.5 * DIGIT_PIXELS


def _upright(grey: Pixels) -> tuple[Pixels, Pixels]:
    """The image turned and straightened, and the matrix that takes the original's pixels there."""

    def turned(degrees: float) -> tuple[Pixels, Pixels]:
        height, width = grey.shape
        size = (height, width) if round(degrees / 90) % 2 else (width, height)
        matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1.0)
        matrix[:, 2] += (size[0] - width) / 2, (size[1] - height) / 2
        return cv2.warpAffine(grey, matrix, size, flags=cv2.INTER_CUBIC, borderValue=(255,)), matrix

    letters = [(w, h) for _, _, w, h in blobs_of(ink_of(grey)) if 0.6 < max(w, h) / DIGIT_PIXELS < 1.4]
    quarter = 90 * (sum(w > 1.15 * h for w, h in letters) > sum(h > 1.15 * w for w, h in letters))
    angle = quarter + _skew(ink_of(turned(quarter)[0]))
    clean, blobs, _, _ = word_blobs(turned(angle)[0])
    wide = [blob for blob in blobs if _is_text(blob) and blob[2] > 2 * DIGIT_PIXELS]
    sample = [_crop(clean, blob) for blob in wide[:: len(wide) // 24 + 1]]
    sure = [
        sum(score for _, score in _recognise(crops))
        for crops in (sample, [cv2.rotate(c, cv2.ROTATE_180) for c in sample])
    ]
    return turned(angle + 180 * (sure[1] > sure[0]))


def is_laid_out(grey: Pixels) -> bool:
    """Whether words stand in rows and columns, which is told without reading them."""
    digit = digit_height(ink_of(grey))
    blobs = word_blobs(prepared(grey, digit))[1] if digit else []
    boxes = np.array([blob for blob in blobs if min(blob[2:]) > 0.55 * DIGIT_PIXELS][:MOST_WORDS]).reshape(-1, 4)
    x, y, w, h = boxes.T.astype(np.float32)

    def mates(start: Pixels, length: Pixels) -> Pixels:
        edges = (start + share * length for share in (0, 0.5, 1))
        return np.asarray(
            np.max([(np.abs(e[:, None] - e) < 0.15 * DIGIT_PIXELS).sum(axis=1) for e in edges], axis=0) - 1
        )

    aligned = int(((mates(x, w) >= 2) & (mates(y, h) >= 2)).sum())
    return aligned >= max(FEWEST_ALIGNED, ALIGNED_SHARE * len(boxes))


def read_scan(grey: Pixels) -> tuple[View, Callable[[Box], Box]]:
    """The view, and what takes its boxes back to shares of the image."""
    digit = digit_height(ink_of(grey))
    if not digit:
        return View([], [], []), lambda box: box
    grey = prepared(grey, digit)
    upright, matrix = _upright(grey)
    clean, blobs, flat, standing = word_blobs(upright)
    unit = DIGIT_POINTS / DIGIT_PIXELS
    em = DIGIT_POINTS / 0.72
    texts = [blob for blob in blobs if _is_text(blob)][:MOST_WORDS]
    words = []
    for (x, y, w, h), (text, score) in zip(texts, _recognise([_crop(clean, blob) for blob in texts]), strict=True):
        text, score = ("i", 1.0) if is_dotted(clean, (x, y, w, h)) else (_mended(text), score)
        is_stray = (
            len(text) == 1 and not text.isdigit() and (score < 0.9 or text in "Il|")
        )  # a scrap of a rule or picture
        if text and score >= LEAST_CONFIDENCE and not is_stray:
            words.append(Word(text, x * unit, y * unit, (x + w) * unit, (y + h) * unit, em, score))
    for x, y, w, h in (b for b in blobs if b[3] < 0.3 * DIGIT_PIXELS and b[2] > max(1.4 * b[3], 0.25 * DIGIT_PIXELS)):
        middle = (y + h / 2) * unit - 0.1 * DIGIT_POINTS
        words.append(Word("-", x * unit, middle - DIGIT_POINTS / 2, (x + w) * unit, middle + DIGIT_POINTS / 2, em, 1.0))
    across = [Rule((y + h / 2) * unit, x * unit, (x + w) * unit) for x, y, w, h in flat if h < DIGIT_PIXELS]
    down = [Rule((x + w / 2) * unit, y * unit, (y + h) * unit) for x, y, w, h in standing if w < DIGIT_PIXELS]
    undo = cv2.invertAffineTransform(matrix)

    def to_shares(box: Box) -> Box:
        corners = np.array([[box[0], box[1]], [box[2], box[3]]]) / unit @ undo[:, :2].T + undo[:, 2]
        (x0, y0), (x1, y1) = np.sort(corners / grey.shape[::-1], axis=0).tolist()
        return x0, y0, x1, y1

    return View(words, across, down), to_shares

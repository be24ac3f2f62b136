"""A page image's words and rules.

Text detectors merge and drop the short numbers of a dense table. So the words are cut out by their ink, and only
read by the recognition model.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from pipelines.read.pages.geometry import Rule, View, Word, joined, lines_of, with_marks
from pipelines.read.pages.scanned.glyphs import has_a_line_through
from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels
from pipelines.read.pages.scanned.ink import TALLEST, Ink, digit_height, ink_of, parted, scaled
from pipelines.read.pages.scanned.recognition import recognise
from pipelines.read.pages.scanned.rules import TALL, Blob, blobs_of
from pipelines.read.pages.scanned.words import read_words
from pipelines.read.pages.struck import strike_out
from pipelines.read.table import Box

MOST_WORDS = 8000
# A scan is measured in points as if its digits were this high.
DIGIT_POINTS = 7.0
POINT, EM = DIGIT_POINTS / DIGIT_PIXELS, DIGIT_POINTS / 0.72
MOST_SKEW, LEAST_CONFIDENCE = 5.0, 0.35
# What is much higher than the text and is read with less confidence than this is a picture.
LARGE_TYPE = 0.85
# In pixels, around a word that is cut out.
MARGIN = 2
# In digit heights: capitals that are plainly larger than the page's figures.
LARGER = 1.2
# In ems: dashes that run on for longer than this are a rule.
DASHED = 3
# Words with others both in line and in column: nearly all of a table's, and a few of a map's.
FEWEST_ALIGNED, ALIGNED_SHARE = 6, 0.1
# A word is read with about 0.2 less confidence when it is upside down, so a lead of 1 takes five that agree.
TRIED_WORDS, TRIES, PLAIN_LEAD = 24, 4, 1.0


def _skew(ink: Pixels) -> float:
    """The angle at which the rows of ink are sharpest."""
    inked = np.flatnonzero(ink > 0)
    ys, xs = np.divmod(inked[:: max(1, len(inked) // 150_000)], ink.shape[1])

    def sharpness(degrees: float) -> float:
        rows = np.round(ys - xs * math.tan(math.radians(degrees))).astype(int)
        return float(np.square(np.bincount(rows - rows.min()).astype(float)).sum())

    coarse = max(sorted(np.arange(-MOST_SKEW, MOST_SKEW + 0.1, 0.25), key=abs), key=sharpness)
    return float(max(coarse + np.array(sorted(np.arange(-0.2, 0.21, 0.04), key=abs)), key=sharpness))


def _crop(grey: Pixels, blob: Blob) -> Pixels:
    x, y, w, h = blob
    return grey[max(y - MARGIN, 0) : y + h + MARGIN, max(x - MARGIN, 0) : x + w + MARGIN]


def _is_text(blob: Blob) -> bool:
    return (0.3 if blob[2] > 0.55 * DIGIT_PIXELS else 0.55) * DIGIT_PIXELS <= blob[3] <= TALLEST * DIGIT_PIXELS


def _upright(grey: Pixels) -> tuple[Ink, Pixels]:
    """The image's ink once it is turned and straightened, and the matrix that takes the original's pixels there."""

    def turned(degrees: float) -> tuple[Pixels, Pixels]:
        height, width = grey.shape
        size = (height, width) if round(degrees / 90) % 2 else (width, height)
        matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1.0)
        matrix[:, 2] += (size[0] - width) / 2, (size[1] - height) / 2
        return cv2.warpAffine(grey, matrix, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE), matrix

    rough = ink_of(grey)
    letters = [(w, h) for _, _, w, h in blobs_of(rough) if 0.6 < max(w, h) / DIGIT_PIXELS < 1.4]
    quarters = int(sum(w > 1.15 * h for w, h in letters) > sum(h > 1.15 * w for w, h in letters))
    angle = 90 * quarters + _skew(np.rot90(rough, quarters))
    image, matrix = turned(angle)
    ink = parted(image)
    if _is_upside_down(ink):
        image, matrix = turned(angle + 180)
        ink = parted(image)
    return ink, matrix


def _is_upside_down(ink: Ink) -> bool:
    """Words from all over the page are read both ways up, until one way is plainly the surer."""
    wide = [blob for blob in ink.words if _is_text(blob) and blob[2] > 2 * DIGIT_PIXELS]
    sample = [_crop(ink.grey, blob)[:, : 8 * DIGIT_PIXELS] for blob in wide[:: len(wide) // TRIED_WORDS + 1]]
    lead = 0.0
    for start in range(TRIES):
        crops = sample[start::TRIES]
        lead += sum(sure for _, sure in recognise(crops))
        lead -= sum(sure for _, sure in recognise([cv2.rotate(crop, cv2.ROTATE_180) for crop in crops]))
        if abs(lead) > PLAIN_LEAD:
            break
    return lead < 0


def is_laid_out(grey: Pixels) -> bool:
    """Whether words stand in rows and columns, which is told without reading them."""
    digit = digit_height(ink_of(grey))
    blobs = parted(scaled(grey, digit)).words if digit else []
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
    grey = scaled(grey, digit)
    ink, matrix = _upright(grey)
    words, is_foreign = _words(ink)
    dashes, dashed = _dashes(ink)
    view = View(
        [word for word in (*words, *dashes) if not _is_scrap(word, ink)],
        [Rule((y + h / 2) * POINT, x * POINT, (x + w) * POINT) for x, y, w, h in ink.across if h < DIGIT_PIXELS],
        [Rule((x + w / 2) * POINT, y * POINT, (y + h) * POINT) for x, y, w, h in ink.down if w < DIGIT_PIXELS],
        (0, 0, ink.grey.shape[1] * POINT, ink.grey.shape[0] * POINT),
        [Rule((y + h / 2) * POINT, x * POINT, (x + w) * POINT) for x, y, w, h in ink.shading if h < DIGIT_PIXELS],
        np.argwhere(ink.drawn > 0)[:: 8 * DIGIT_PIXELS, ::-1].astype(np.float64) * POINT,
    )
    view.across += dashed
    view.words = with_marks(_whole_numbers(view))
    lined = [w for w in view.words if max(w.text) < "\u2e80" and has_a_line_through(_crop(ink.grey, _blob(w)))]
    strike_out(view, [*view.across, *(Rule(word.y, word.x0, word.x1) for word in lined)])
    view.is_foreign = is_foreign
    undo = cv2.invertAffineTransform(matrix)

    def to_shares(box: Box) -> Box:
        corners = np.array([[box[0], box[1]], [box[2], box[3]]]) / POINT @ undo[:, :2].T + undo[:, 2]
        (x0, y0), (x1, y1) = np.sort(corners / grey.shape[::-1], axis=0).tolist()
        return x0, y0, x1, y1

    return view, to_shares


def _words(ink: Ink) -> tuple[list[Word], bool]:
    blobs = [blob for blob in ink.words if _is_text(blob)][:MOST_WORDS]
    crops = [_crop(ink.grey, blob) for blob in blobs]
    readings, is_foreign = read_words(crops)
    words = [
        Word(text, x * POINT, y * POINT, (x + w) * POINT, (y + h) * POINT, _size(crop, text), sure)
        for (x, y, w, h), crop, (text, sure) in zip(blobs, crops, readings, strict=True)
        if text
        and sure
        >= (LARGE_TYPE if h > TALL * DIGIT_PIXELS and not re.fullmatch(r"[A-Za-z]\d\w*", text) else LEAST_CONFIDENCE)
    ]
    return words, is_foreign


def _whole_numbers(view: View) -> list[Word]:
    """A typewriter font leaves a gap after a decimal point and around a 1."""
    words: list[Word] = []
    for line in lines_of(view.words):
        words.append(line[0])
        for word in line[1:]:
            last = words[-1]
            seam = f"{last.text[-2:]}|{word.text[0]}"
            reach = 1.1 if re.fullmatch(r"\d[.,]\|\d", seam) else 0.7 if re.search(r"1\|[\d.]|\d\|1", seam) else -9
            if (
                word.x0 - last.x1 < reach * DIGIT_POINTS
                and last.is_number
                and not any(last.x < rule.at < word.x and rule.covers(word.y) for rule in view.down)
            ):
                words[-1] = replace(joined([last, word]), text=last.text + word.text, parts=())
            else:
                words.append(word)
    return words


def _blob(word: Word) -> Blob:
    x, y, w, h = (round(at / POINT) for at in (word.x0, word.y0, word.x1 - word.x0, word.y1 - word.y0))
    return x, y, w, h


def _is_scrap(word: Word, ink: Ink) -> bool:
    """A stroke of a drawing or a pictogram that was taken for a sign."""
    if word.text != "-" and ((word.confidence or 0) > LARGE_TYPE or len(word.text) > 3 or word.text[-1].isdigit()):
        return False
    x, y, w, h = _blob(word)
    return bool(
        ink.drawn[
            max(y - DIGIT_PIXELS, 0) : y + h + DIGIT_PIXELS, max(x - DIGIT_PIXELS, 0) : x + w + DIGIT_PIXELS
        ].any()
    )


def _size(crop: Pixels, text: str) -> float:
    """Only type that is plainly larger than the page's figures is told from theirs."""
    if len(text) < 2 or len(crop) - 2 * MARGIN <= LARGER * DIGIT_PIXELS:
        return EM
    heights = [h for _, _, _, h in blobs_of((crop < 128).astype(np.uint8))]
    capital = np.percentile(heights or [0], 75) / DIGIT_PIXELS
    capital /= 1.25 if max(text) > "\u2e80" or text[0] in "([" else 1
    return EM * float(capital) if capital > LARGER else EM


def _dashes(ink: Ink) -> tuple[list[Word], list[Rule]]:
    """Those that stand for a value, and the rules that others make up."""
    dashes = []
    for x, y, w, h in ink.words:
        if h < 0.3 * DIGIT_PIXELS and w > max(1.4 * h, 0.25 * DIGIT_PIXELS):
            middle = (y + h / 2) * POINT - 0.1 * DIGIT_POINTS
            dashes.append(
                Word("-", x * POINT, middle - DIGIT_POINTS / 2, (x + w) * POINT, middle + DIGIT_POINTS / 2, EM, 1.0)
            )
    runs = [run for line in lines_of(dashes) for run in _runs(line)]
    rules = [
        Rule(run[0].y, run[0].x0 - EM / 4, run[-1].x1 + EM / 4) for run in runs if run[-1].x1 - run[0].x0 > DASHED * EM
    ]
    return [dash for run in runs if run[-1].x1 - run[0].x0 <= DASHED * EM for dash in run], rules


def _runs(dashes: list[Word]) -> Iterator[list[Word]]:
    starts = [at for at, dash in enumerate(dashes) if not at or dash.x0 - dashes[at - 1].x1 > EM]
    return (dashes[start:end] for start, end in pairwise([*starts, len(dashes)]))

"""Reads words from their pictures."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import cv2

from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels
from pipelines.read.pages.scanned.threads import in_threads

Reading = tuple[str, float]  # the text, and the confidence in it

_SETTINGS = {
    "Global.log_level": "critical",
    "Rec.rec_img_shape": [3, 48, 96],  # a shorter word is padded to this width
    "EngineConfig.onnxruntime.enable_cpu_mem_arena": True,
    "EngineConfig.onnxruntime.intra_op_num_threads": 1,  # a word is too small to share out: each has a thread
}


@cache
def _recogniser() -> Any:
    from rapidocr import RapidOCR

    return RapidOCR(params=_SETTINGS)


def recognise(crops: Sequence[Pixels]) -> list[Reading]:
    """Each by itself, so that no reading depends on the other words or on the number of cores."""
    return in_threads(partial(_read, _recogniser()), crops) if crops else []


def _read(recogniser: Any, crop: Pixels) -> Reading:
    result = recogniser.recognize_txt([cv2.cvtColor(framed(crop), cv2.COLOR_GRAY2BGR)])
    return result.txts[0], float(result.scores[0])


def framed(crop: Pixels) -> Pixels:
    pad = max(4, (int(1.5 * DIGIT_PIXELS) - crop.shape[0]) // 2)
    return cv2.copyMakeBorder(crop, pad, pad, 8, 8, cv2.BORDER_CONSTANT, value=(float(crop.max()),))

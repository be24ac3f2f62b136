"""Reads words from their pictures."""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

import cv2

from pipelines.read.pages.scanned.ground import DIGIT_PIXELS, Pixels

Reading = tuple[str, float]  # the text, and the confidence in it


@cache
def _recogniser() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # onnxruntime reads it as it loads, and sends usage data without it
    from rapidocr import RapidOCR

    return RapidOCR(params={"Global.log_level": "critical", "Rec.rec_img_shape": [3, 48, 96]})


def recognise(crops: Sequence[Pixels]) -> list[Reading]:
    if not crops:
        return []
    result = _recogniser().recognize_txt([cv2.cvtColor(framed(crop), cv2.COLOR_GRAY2BGR) for crop in crops])
    return list(zip(result.txts, map(float, result.scores), strict=True))


def framed(crop: Pixels) -> Pixels:
    pad = max(4, (int(1.5 * DIGIT_PIXELS) - crop.shape[0]) // 2)
    return cv2.copyMakeBorder(crop, pad, pad, 8, 8, cv2.BORDER_CONSTANT, value=(float(crop.max()),))

"""How fast, and how truly, page images are read: `python -m benchmarks.ocr DATA [PART…]`.

DATA is the folder of reference files that docs/figures.md describes. The parts are speed and digits.
"""

import io
import random
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import cv2
import numpy as np
import pypdfium2 as pdfium
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from pipelines.quality.sources import UNSURE
from pipelines.read.pages.page import open_image, read_page
from pipelines.read.pages.scanned import likeness, words
from pipelines.read.pages.scanned.ground import Pixels
from pipelines.read.pages.scanned.recognition import Reading, recognise
from pipelines.read.pages.scanned.view import read_scan
from pipelines.workers import cores

# The matching was tuned on seeds under 100, in the first three pairs of fonts.
SEEDS = range(100, 112)
FONTS = [
    ("Helvetica", "Helvetica-Bold"),
    ("Times-Roman", "Times-Bold"),
    ("Courier", "Courier-Bold"),
    ("Vera", "VeraBd"),
    ("Helvetica-Oblique", "Helvetica"),
    ("Times-Italic", "VeraIt"),
]
# In ems: a cell, and the margin around the table.
CELL, ROW, MARGIN = 5.5, 1.7, 3
# Each digit with those that a worn copy of it looks like.
LOOKALIKES = {"8": "6", "6": "5", "3": "8", "9": "0", "5": "6", "0": "8", "7": "1"}


@dataclass(frozen=True)
class Scan:
    """A table of numbers as a scanner gives it. Every fourth column is in the second font."""

    rows: list[list[str]]
    fonts: tuple[str, str] = FONTS[0]
    points: float = 8
    dpi: int = 200
    blur: float = 0  # in pixels
    noise: float = 0  # in grey levels
    quality: int = 95  # of the JPEG
    skew: float = 0  # in degrees

    def image(self) -> Pixels:
        grey = np.asarray(pdfium.PdfDocument(self._pdf())[0].render(self.dpi / 72).to_pil().convert("L"))
        height, width = grey.shape
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), self.skew, 1)
        grey = cv2.warpAffine(grey, turn, (width, height), flags=cv2.INTER_CUBIC, borderValue=(255,))
        grey = cv2.GaussianBlur(grey, (0, 0), self.blur) if self.blur else grey
        grey = np.clip(grey + np.random.default_rng(0).normal(0, self.noise, grey.shape), 0, 255).astype(np.uint8)
        jpeg = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, self.quality])[1]
        return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE))

    def cell_at(self, across: float, down: float) -> tuple[int, int]:
        """The row and column at these shares of the image."""
        width, height = self._size()
        back = cv2.getRotationMatrix2D((width / 2, height / 2), -self.skew, 1)
        x, y = back @ [across * width, down * height, 1] / self.points - MARGIN
        return int(y // ROW), int(x // CELL)

    def _size(self) -> tuple[float, float]:
        return (len(self.rows[0]) * CELL + 2 * MARGIN) * self.points, (len(self.rows) * ROW + 2 * MARGIN) * self.points

    def _pdf(self) -> bytes:
        for name in {*self.fonts} - {*pdfmetrics.standardFonts, *pdfmetrics.getRegisteredFontNames()}:
            pdfmetrics.registerFont(TTFont(name, f"{name}.ttf"))
        canvas = Canvas(io.BytesIO(), self._size())
        for r, row in enumerate(self.rows):
            for c, text in enumerate(row):
                x, y = MARGIN + (c + 0.5) * CELL, MARGIN + (len(self.rows) - r - 0.7) * ROW
                canvas.setFont(self.fonts[c % 4 == 3], self.points)
                canvas.drawCentredString(x * self.points, y * self.points, text)
        return bytes(canvas.getpdfdata())


def random_scan(seed: int, fonts: list[tuple[str, str]] = FONTS, rows: int = 40, columns: int = 12) -> Scan:
    """One digit and one decimal sign are rare and their lookalikes common, so that they are easily mistaken."""
    pick = random.Random(seed)
    rare, sign = pick.choice(list(LOOKALIKES)), pick.sample(".,", 2)

    def number() -> str:
        digits = str(pick.randrange(10, 10 ** pick.randint(2, 5)))
        digits = digits if pick.random() < 0.03 else digits.replace(rare, LOOKALIKES[rare])
        at = pick.randrange(1, len(digits))
        return digits[:at] + pick.choices(["", *sign], [60, 37, 3])[0] + digits[at:]

    dpi = pick.choice([150, 200, 240, 300])
    return Scan(
        [[number() for _ in range(columns)] for _ in range(rows)],
        fonts[seed % len(fonts)],
        pick.choice([6, 7, 8, 10]),
        dpi,
        pick.choice([0, 0.5, 0.8, 1.1]) * dpi / 200,
        pick.choice([0, 4, 8, 14]),
        pick.choice([35, 60, 90]),
        pick.uniform(-1.5, 1.5),
    )


def misread(scan: Scan, image: Pixels) -> dict[tuple[int, int], Reading]:
    """The cells that are not read as printed, with what is read there."""
    view, to_shares = read_scan(image)
    cells = defaultdict(list)
    for word in sorted(view.words, key=lambda word: word.x):
        cells[scan.cell_at(*to_shares((word.x, word.y, word.x, word.y))[:2])].append(word)
    return {
        (r, c): (read, min((word.confidence or 0 for word in cells[r, c]), default=0))
        for r, row in enumerate(scan.rows)
        for c, text in enumerate(row)
        if (read := " ".join(word.text for word in cells[r, c])) != text
    }


def digits(scans: Iterable[Scan]) -> None:
    """Each page is read as gearcat does, and again with every word given to the recogniser."""
    total = Counter[str]()
    for scan in scans:
        image = scan.image()
        with patch.object(likeness, "recognise", wraps=recognise) as asked:
            wrong = misread(scan, image)
        with patch.object(words, "read_by_likeness", lambda crops, _: recognise(crops)):
            wrong_alone = misread(scan, image)
        counts = {
            "numbers": sum(map(len, scan.rows)),
            "given to the recogniser": sum(len(call.args[0]) for call in asked.call_args_list),
            "wrong": len(wrong),
            "wrong in more than point or comma": sum(
                text.replace(",", ".") != scan.rows[r][c].replace(",", ".") for (r, c), (text, _) in wrong.items()
            ),
            "wrong with the recogniser alone": len(wrong_alone),
            "wrong by likeness only": len(wrong.keys() - wrong_alone.keys()),
            "wrong and surer by likeness": sum(
                wrong[cell][1] >= UNSURE > wrong_alone[cell][1] for cell in wrong.keys() & wrong_alone.keys()
            ),
            "wrong and sure": sum(sure >= UNSURE for _, sure in wrong.values()),
        }
        total.update(counts)
        print(f"{scan.fonts[0]}, {scan.points} pt, {scan.dpi} dpi: {_listed(counts)}", flush=True)
    print(f"In all: {_listed(total)}")


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.items())


def speed(data: Path) -> None:
    """Both start from the file, with their models loaded and the same cores. gearcat also finds the tables."""
    from rapidocr import RapidOCR

    stock = RapidOCR(params={"Global.log_level": "critical", "EngineConfig.onnxruntime.intra_op_num_threads": cores()})
    small = random_scan(0, rows=3, columns=3).image()
    stock(small)
    read_scan(small)
    for path in sorted((data / "outside" / "ratings").glob("*.webp")):
        theirs, ours = _seconds(partial(stock, path)), _seconds(partial(_read_image, path))
        for clock, their, our in zip(("elapsed", "of CPU"), theirs, ours, strict=True):
            print(f"{path.name}: {our:.1f} s {clock} against rapidocr's {their:.1f} s, {their / our:.1f}× as fast")


def _read_image(path: Path) -> None:
    with open_image(path) as image:
        read_page(image, path.name, 1)


def _seconds(work: Callable[[], object]) -> tuple[float, float]:
    started, used = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - started, time.process_time() - used


if __name__ == "__main__":
    parts = sys.argv[2:] or ["speed", "digits"]
    if "speed" in parts:
        speed(Path(sys.argv[1]))
    if "digits" in parts:
        digits(map(random_scan, SEEDS))

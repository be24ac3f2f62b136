"""Reads Russian words with Tesseract, if that is installed. The usual recogniser has no Cyrillic, and skips it."""

import csv
import io
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

import cv2
from PIL import Image

from pipelines.read.pages.scanned.ground import Pixels
from pipelines.read.pages.scanned.recognition import Reading, framed

# Tesseract is as sure of its Russian reading of a Latin word as of a true one, so only its doubt says anything.
LEAST_CONFIDENCE, PLAINLY = 0.5, 0.88
# The usual recogniser is this sure of a word in Latin letters.
SURE = 0.97
SECONDS = 300
_TWINS = str.maketrans("АВЕКМНОРСТХаеорсух", "ABEKMHOPCTXaeopcyx")
# What the usual recogniser makes of the other letters, where it does not skip them.
_SEEN_AS = _TWINS | str.maketrans("ЗзбЧПФГУктпм", "3364ΠΦFyκτnM")
# Units whose letters all look Latin.
_UNITS = {r"H\W?M": "Н·м", r"[Kkκ]H\W?M": "кН·м", "[Kkκ]B[Tτ]": "кВт"}
_CYRILLIC, _LATIN = re.compile("[а-яёА-ЯЁ]"), re.compile("[DGJLNQRSVWZdfghijlqstvwzη]")


def _tesseract(crops: Sequence[Pixels]) -> list[Reading]:
    """Each crop is a page of one TIFF file, and is read as one line."""
    if not crops:
        return []
    first, *rest = (
        Image.fromarray(cv2.resize(framed(crop), None, fx=1.5, fy=1.5, interpolation=cv2.INTER_CUBIC)) for crop in crops
    )
    pages = io.BytesIO()
    first.save(pages, "TIFF", save_all=True, append_images=rest)
    done = subprocess.run(
        ["tesseract", "stdin", "stdout", "-l", "rus", "--psm", "7", "--dpi", "300", "tsv"],
        input=pages.getvalue(),
        capture_output=True,
        check=True,
        timeout=SECONDS,
        env=os.environ | {"OMP_THREAD_LIMIT": "1"},
    )
    words = defaultdict(list)
    for row in csv.DictReader(io.StringIO(done.stdout.decode()), delimiter="\t", quoting=csv.QUOTE_NONE):
        if (row["text"] or "").strip():
            words[int(row["page_num"]) - 1].append((row["text"], float(row["conf"]) / 100))
    return [
        (" ".join(text for text, _ in words[at]), max((sure for _, sure in words[at]), default=0.0))
        for at in range(len(crops))
    ]


def are_cyrillic(crops: Sequence[Pixels]) -> bool:
    """Whether any of these words, which the usual recogniser could not read, is plainly Russian."""
    return any(sure > PLAINLY and re.search("[а-яА-Я]{5}", text) for text, sure in _tesseract(crops))


def with_cyrillic(crops: Sequence[Pixels], readings: Sequence[Reading], widths: Sequence[int]) -> list[Reading]:
    """`widths` are how many glyphs each crop holds. Numbers and Chinese words stay as they are."""
    doubtful = [
        at
        for at, (text, _) in enumerate(readings)
        if max(text, default="") < "\u2e80"
        and not (re.fullmatch(r"\d[\d.,]*", text) and len(text) + 1 >= widths[at] + (len(text) < 3))
    ]
    better = list(readings)
    for at, (russian, sure) in zip(doubtful, _tesseract([crops[at] for at in doubtful]), strict=True):
        first, first_sure = readings[at]
        first = first.replace("II", "Π") if "П" in russian else first
        is_whole = len(first.replace(" ", "")) >= widths[at] and first_sure >= SURE
        if unit := next((own for seen, own in _UNITS.items() if re.fullmatch(rf"\W?{seen}\W?", first)), None):
            better[at] = re.sub(r"\w.*\w", unit, first), first_sure
        elif is_whole and (_LATIN.search(first) or (sure < LEAST_CONFIDENCE and not any(map(str.isalpha, first)))):
            continue
        elif _is_russian(text := _reconciled(first, russian, is_whole)):
            better[at] = text, max(sure, LEAST_CONFIDENCE)
    return better


def _is_russian(text: str) -> bool:
    """A short word in letters that both scripts have is taken for Latin."""
    return bool(_CYRILLIC.search(text.translate(_TWINS)) or re.search("[А-Яа-я][а-я]{3}", text))


def _reconciled(first: str, russian: str, is_whole: bool) -> str:
    """Figures and Latin letters come from the first reading, wherever the two line up."""
    in_code = [any(map(str.isdigit, word)) for word in re.split("( )", russian) for _ in word]
    text = ""
    for kind, i, j, k, m in SequenceMatcher(None, first, russian.translate(_SEEN_AS), autojunk=False).get_opcodes():
        own, other = first[i:j], russian[k:m]
        if kind == "equal":
            text += "".join(
                a if b in "Ззб" and in_code[at] else b for at, (a, b) in enumerate(zip(own, other, strict=True), k)
            )
        elif own == "η":
            text += other[:-1] + own
        elif is_whole or _LATIN.search(own) or (own.isdigit() and other.isdigit()):
            text += own
        elif kind != "insert" or not in_code[k] or other.strip("Ззб36"):
            text += other
    # A symbol such as P1 or n2 is Latin, though it could be written in either script.
    return re.sub(r"\b[РТМп](?=\d\b)", lambda symbol: symbol[0].translate(_TWINS).replace("п", "n"), text)

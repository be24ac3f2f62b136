"""A file's bytes as text, or the reason why they are not text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from charset_normalizer import from_bytes

from pipelines.read import limits
from schemas.errors import GearcatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY_ENCODINGS = ["cp1252", "cp1251", "gb18030", "cp950"]  # the first wins a tie
PLAUSIBLE = 0.5
_SIGNS = set("·•°×±²³¹–—№«»“”‘’…≤≥≈～、，。：；（）．％＝ηφΦØø\u00a0\u3000０１２３４５６７８９")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_text(path: Path) -> str:
    """The file's text, with `\\n` line ends."""
    try:
        limits.within(path, "the size of the text in bytes", path.stat().st_size, limits.TEXT_BYTES)
        data = path.read_bytes()
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read ({error.strerror}).") from error
    text = _decode(data)
    if text is None or _CONTROL.search(text):
        raise GearcatError(f"{path}: is binary, or text in an unknown encoding. Save it as UTF-8 text, XLSX or PDF.")
    if not text.strip():
        raise GearcatError(f"{path}: is empty. Put the catalogue's text in it, or remove it.")
    return re.sub(r"\r*\n|[\r\x85\u2028]", "\n", text).rstrip("\x1a")


def _decode(data: bytes) -> str | None:
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError:
        if declared:
            return None
    else:
        if declared or "\x00" not in text:
            return text
    if b"\x00" in data:
        guess = from_bytes(data, cp_isolation=["utf_16_le", "utf_16_be"]).best()
        return None if guess is None else str(guess)
    readings = []
    mended = data.decode("utf-8", "replace")
    if mended.count("\ufffd") * 4 < len(re.findall(r"[^\x00-\x7f]", mended)):  # UTF-8, but for a stray byte
        return mended
    for encoding in _LEGACY_ENCODINGS:
        with suppress(UnicodeDecodeError):
            readings.append(data.decode(encoding))
    best = max(readings, key=_plausibility, default=None)
    return best if best and (_plausibility(best) >= PLAUSIBLE or len(re.findall(r"[^\x00-\x7f]", best)) < 4) else None


def _plausibility(text: str) -> float:
    """The share of the non-ASCII text that is everyday writing.

    Statistical detectors fail on catalogues, which are a few headings among thousands of digits.
    """
    runs = re.findall(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", text[: 2**20])
    return sum(len(run) * _is_writing(run) for run in runs) / max(1, sum(map(len, runs)))


def _is_writing(run: str) -> float:
    inner = re.sub(r"[\x00-\x7f]", "", run)
    if all(char in _SIGNS for char in inner):
        return 1.0
    letters = [char for char in inner if char not in _SIGNS]
    if all("\u4e00" <= char <= "\u9fff" for char in letters):
        common = sum(map(_is_common_hanzi, letters)) / len(letters)
        return common * (0.5 if run[0].islower() or run[-1].islower() else 1.0)
    if all("А" <= char <= "ё" for char in letters):  # whole words, in small letters after the first
        shaped = not re.search(r"[A-Za-z][А-ё]|[А-ё][A-Za-z]", run) and not re.search(r"[а-я][А-Я]{2}|[ъы]{2}", inner)
        return 0.95 * shaped * (1.0 if re.search(r"[аеиоуыя]", inner) or len(inner) < 5 else 0.5)
    return float(len(letters) <= 2 and all(char.isalpha() and char < "ſ" for char in letters))


def _is_common_hanzi(char: str) -> bool:
    """In the first level of GB 2312 or of Big5."""
    simplified, traditional = char.encode("gb2312", "ignore"), char.encode("big5", "ignore")
    return b"\xb0" <= simplified < b"\xd8" or b"\xa4\x40" <= traditional <= b"\xc6\x7e"

"""A file's bytes as text, or the reason why they are not text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from pipelines.read import limits
from pipelines.read.code_pages import in_code_page
from pipelines.read.remarks import Remarks
from schemas.errors import GearcatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These two start with a plain set of characters, to which `re` skips several times as fast as it tries a repeat.
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f][\x00-\x08\x0e-\x1f\x7f]*")
_OTHER_LINE_ENDS = re.compile(r"[\r\x85\u2028](?:(?<=\r)\r*\n)?")
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*[mK]")  # in a terminal's output
# A tenth of random bytes are control characters, and far more of most binary formats.
STRAY_SHARE, STRAY_COUNT = 0.02, 3
# Even in Chinese, the digits, tabs and line ends of a UTF-16 text make more of its bytes than this zero.
WIDE_ZEROS = 0.1


def read_text(path: Path) -> str:
    """The file's text, with `\\n` line ends."""
    text = read_settings(path)
    if not text.strip():
        raise GearcatError(f"{path}: is empty. Put the catalogue's text in it, or remove it.")
    return text


def read_settings(path: Path) -> str:
    """The text of a recipe, a vocabulary or corrections, in whatever encoding it was saved. It may be empty."""
    try:
        limits.within(path, "the size of the text in bytes", path.stat().st_size, limits.TEXT_BYTES)
        data = path.read_bytes()
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read ({error.strerror}).") from error
    return without_controls(decode(data, path))


def decode(data: bytes, file: object) -> str:
    """The text with `\\n` line ends. Stray control characters are still in it."""
    text = _decode(data)
    if text is not None:
        text = _COLOUR_CODES.sub("", text).rstrip("\x00\x1a")  # padding, and DOS's end of file
    if text is None or (data and not text and not data.startswith(tuple(dict(_MARKS)))) or _is_binary(text):
        raise GearcatError(f"{file}: is binary, or text in an unknown encoding. Save it as UTF-8 text.")
    return _OTHER_LINE_ENDS.sub("\n", text.replace("\ufeff", ""))


def without_controls(text: str) -> str:
    """One that parts two digits may have been a decimal point, so it leaves a sign that spoils the number."""
    if text.isprintable():
        return text

    def mend(run: re.Match[str]) -> str:
        return "\ufffd" * (text[run.start() - 1 : run.start()].isdigit() and text[run.end() : run.end() + 1].isdigit())

    return _CONTROLS.sub(mend, text)


def remark_on_strays(text: str, remarks: Remarks) -> None:
    for what, pattern in (("control characters", _CONTROLS), ("bytes that are no character", re.compile("\ufffd"))):
        for number, line in enumerate(text.split("\n") if pattern.search(text) else (), 1):
            if pattern.search(line):
                remarks.skipped(what, f"line {number}")


def _is_binary(text: str) -> bool:
    return len(text) - len(_CONTROLS.sub("", text)) > max(STRAY_COUNT, STRAY_SHARE * len(text))


def _decode(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        text = data.decode(marked, "replace")
        return text if _is_nearly_whole(text) or text.count("\ufffd") == 1 else None
    if (body := data.rstrip(b"\x00")).count(0) > max(1, WIDE_ZEROS * len(body)):
        return _unmarked_utf16(data)
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    mended = data.decode("utf-8", "replace")
    return mended if _is_nearly_whole(mended) else in_code_page(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """The zero bytes are the high halves of digits and Latin letters, so their places tell the byte order."""
    try:
        text = data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    except UnicodeDecodeError:
        return None
    return text if "\n" in text or "\r" in text or text.isprintable() else None


def _is_nearly_whole(text: str) -> bool:
    """Whether it decoded but for a stray byte."""
    return text.count("\ufffd") * 4 <= max(0, len(text) - len(text.encode("ascii", "ignore")) - 1)

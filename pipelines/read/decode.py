"""A file's bytes as text, or the reason why they are not text."""

import codecs
import re
from pathlib import Path

from charset_normalizer import from_bytes

from schemas.errors import GearcatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {b"%PDF": "a PDF", b"PK\x03\x04": "a zip archive or Office file", b"\x89PNG": "an image"}
_LEGACY_ENCODINGS = ["gb18030", "big5", "cp1251", "cp1252", "utf_16_le", "utf_16_be"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_ADVICE = "Convert the catalogue to text with tab-separated or Markdown tables."


def read_text(path: Path) -> str:
    """The file's text, with `\\n` line ends."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read ({error.strerror}).") from error
    for magic, kind in _CONTAINERS.items():
        if data.startswith(magic):
            raise GearcatError(f"{path}: is {kind}, which is binary and not text. {_ADVICE}")
    text = _decode(data)
    if text is None or _CONTROL.search(text):
        raise GearcatError(f"{path}: is binary, or text in an unknown encoding. {_ADVICE} Save it as UTF-8.")
    if not text.strip():
        raise GearcatError(f"{path}: is empty. Put the catalogue's text in it, or remove it.")
    return re.sub(r"\r\n?", "\n", text)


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
    guess = from_bytes(data, cp_isolation=_LEGACY_ENCODINGS).best()
    return None if guess is None else str(guess)

"""Which of the programs that read pages are installed. Asking loads none of them."""

import shutil
import subprocess
from functools import cache
from importlib.util import find_spec

_OCR = ("rapidocr", "onnxruntime")


def has_ocr() -> bool:
    return all(find_spec(name) for name in _OCR)


@cache
def has_cyrillic() -> bool:
    if not shutil.which("tesseract"):
        return False
    return b"rus" in subprocess.run(["tesseract", "--list-langs"], capture_output=True).stdout.split()


def engines() -> list[str]:
    """With other engines, a page may read otherwise."""
    from importlib.metadata import version  # slow to import

    if not has_ocr():
        return [version("pypdfium2")]
    return [version("pypdfium2"), version("rapidocr"), *["Cyrillic"] * has_cyrillic()]

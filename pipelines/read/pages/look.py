"""Tells whether a page was read before, in whatever file and at whatever place in it.

A page is known by its look: its pixels, and its characters with their places, hidden ones included. That takes in
whatever it is drawn from (fonts, pictures, layers, annotations), and leaves out how its file stores them.
"""

import pypdfium2 as pdfium
from PIL import Image

from pipelines.digests import digest
from pipelines.read.cache import Cache
from pipelines.read.pages.page import picture
from pipelines.read.pages.typeset.content import load_page

# Each pixel is the mean of what it covers, so even a decimal point in small type changes one.
LOOK_DPI = 100


def known_look(number: int, cache: Cache) -> str | None:
    """If this very file was seen before."""
    return cache.get(str, cache.in_file(number))


def look_of(source: pdfium.PdfDocument | Image.Image, number: int, cache: Cache) -> str:
    return cache.recall(str, cache.in_file(number), lambda: _look(source, number)) if cache.folder else ""


def _look(source: pdfium.PdfDocument | Image.Image, number: int) -> str:
    text = _text(source, number) if isinstance(source, pdfium.PdfDocument) else None
    image = picture(source, number, LOOK_DPI)
    return digest(text, image.mode, image.size, image.tobytes())


def _text(document: pdfium.PdfDocument, number: int) -> tuple[object, ...]:
    page = load_page(document, number)
    text = page.get_textpage()
    places = [text.get_rect(index) for index in range(text.count_rects())]
    found = page.get_bbox(), page.get_rotation(), text.get_text_range(errors="replace"), places
    page.close()
    return found

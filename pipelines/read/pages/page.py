"""Reads one page of a PDF or an image file."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageOps

from pipelines.read import limits
from pipelines.read.pages.engines import has_ocr
from pipelines.read.pages.geometry import View, Word, lines_of
from pipelines.read.pages.surroundings import Surroundings
from pipelines.read.pages.tables import Found, as_tables, find_grids, is_numeric
from pipelines.read.pages.typeset.content import Content, load_page, read_content
from pipelines.read.pages.typeset.glyphs import UNKNOWN, Turn, back, turned
from pipelines.read.pages.typeset.pasted import GLANCE_DPI, bare_pictures, cut_out, looks_tabular
from pipelines.read.table import Box, Table
from schemas.errors import GearcatError

SCAN_DPI, MOST_RENDERED_PIXELS = 250, 25_000_000
# A page is a scan if it has no more text than a stamped header, and a large picture or text drawn as outlines;
# or if this share of its glyphs have no known character.
STAMP_GLYPHS, PICTURED, OUTLINE_CURVES, UNMAPPED = 80, 0.2, 3000, 0.3
_GARBLED = re.compile(rf"[\d{UNKNOWN}][.,]?{UNKNOWN}|{UNKNOWN}[.,]\d")


@dataclass(frozen=True)
class PageResult:
    number: int
    tables: tuple[Table, ...] = ()
    text: str = ""
    problem: str | None = None  # "ocr", "picture", "font" or "script" if it needs an engine, else what went wrong
    skipped: dict[str, str] = field(default_factory=dict)  # for each reason, the start of the text that is left out


def open_pdf(path: Path) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(path)
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise GearcatError(f"{path}: is encrypted. Save a copy without the password, and ingest that.") from error
        raise GearcatError(f"{path}: is a corrupt or truncated PDF. Download it again.") from error


def open_image(path: Path) -> Image.Image:
    try:
        with warnings.catch_warnings(action="ignore"):
            return Image.open(path)
    except Image.DecompressionBombError as error:
        raise GearcatError(
            f"{path}: has more pixels than the limit of {limits.IMAGE_PIXELS:,}. Scale it down."
        ) from error
    except (OSError, ValueError, SyntaxError) as error:
        raise GearcatError(f"{path}: is a corrupt or truncated image.") from error


def picture(source: pdfium.PdfDocument | Image.Image, number: int, dpi: float) -> Image.Image:
    """A page as it is displayed. An image file keeps its own resolution."""
    if isinstance(source, Image.Image):
        source.seek(number - 1)
        limits.within(
            getattr(source, "filename", ""), "the number of pixels", source.width * source.height, limits.IMAGE_PIXELS
        )
        frame = ImageOps.exif_transpose(source)
        if frame.mode.startswith("I"):
            frame = Image.fromarray((np.asarray(frame) >> 8).astype(np.uint8))
        if not frame.has_transparency_data:
            return frame.convert("RGB" if frame.mode not in ("1", "L") else "L")
        return Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA")).convert("RGB")
    page = source[number - 1]
    width, height = page.get_size()
    image: Image.Image = page.render(min(dpi / 72, (MOST_RENDERED_PIXELS / (width * height)) ** 0.5)).to_pil().copy()
    page.close()
    return image


def read_page(source: pdfium.PdfDocument | Image.Image, file: str, number: int) -> PageResult:
    title, is_figure = "", False  # a picture with some text around it, or under it
    if isinstance(source, pdfium.PdfDocument):
        page = load_page(source, number)
        content = read_content(page)
        frame = page.get_bbox(), page.get_rotation()
        page.close()
        is_drawn = content.pictured > (PICTURED if content.glyphs else PICTURED / 4) or content.curves > OUTLINE_CURVES
        if not (content.glyphs < STAMP_GLYPHS and is_drawn) and content.unmapped <= UNMAPPED * content.glyphs:
            return _read_typeset(source, file, number, content, frame)
        title = "" if content.unmapped else "\n".join(map(_text, content.views.values()))
        is_figure = bool(title or (content.skipped and not content.unmapped))
    if not has_ocr():
        return PageResult(number, problem="ocr")
    from pipelines.read.pages.scanned.view import is_laid_out, read_scan

    grey = np.asarray(picture(source, number, SCAN_DPI).convert("L"))
    if is_figure and not is_laid_out(grey):  # a photograph or a map
        return PageResult(number, text=title)
    view, to_shares = read_scan(grey)
    places = find_grids(view)
    tables = tuple(as_tables(places, file, number, to_shares, reader="ocr"))
    # Elsewhere on a scan, a line through a word is mostly a drawing's.
    is_struck = any(word.inside(found.box, 3 * word.size) for word in view.struck for found in places)
    return PageResult(
        number, tables, _text(view), "script" if view.is_foreign else None, {"struck": ""} if is_struck else {}
    )


def _read_typeset(
    source: pdfium.PdfDocument, file: str, number: int, content: Content, frame: tuple[Box, int]
) -> PageResult:
    tables: list[Table] = []
    problem = None
    for index, (turn, view) in enumerate(content.views.items()):
        to_shares = _shares(turn, *frame)
        if unknown := _in_an_unknown_font(view):
            if has_ocr():
                _recognise(unknown, picture(source, number, SCAN_DPI), to_shares)
            else:
                problem = "font"
        pasted = [] if index else list(bare_pictures([turned(turn, box) for box in content.pictures], view.words))
        if pasted:
            glance = picture(source, number, GLANCE_DPI)
            pasted = [box for box in pasted if looks_tabular(cut_out(glance, to_shares(box))[0])]
        for found in find_grids(view, pasted):
            line = tables[-1].rows[-1][0].line + 1 if tables else 1
            if found.readings:
                tables += as_tables([found], file, number, to_shares, line)
            elif has_ocr():
                inner, inner_shares = _read_pasted(
                    picture(source, number, SCAN_DPI), to_shares(found.box), found.around
                )
                tables += as_tables(inner, file, number, inner_shares, line, "ocr")
            else:
                problem = "picture"
    return PageResult(number, tuple(tables), "\n".join(map(_text, content.views.values())), problem, content.skipped)


def _in_an_unknown_font(view: View) -> list[Word]:
    """The words with characters that their font does not name, unless those are only bullets or other lone signs."""
    unknown = [
        word
        for word in view.words
        if UNKNOWN in word.text and not word.turned and word.text.replace(UNKNOWN, "").isascii()
    ]
    return unknown if any(_GARBLED.search(word.text) for word in unknown) else []


def _recognise(words: list[Word], page: Image.Image, to_shares: Callable[[Box], Box]) -> None:
    from pipelines.read.pages.scanned.words import read_cut_outs

    # The page may be shown turned against its text.
    start, step = (np.array(to_shares((x, 0, x, 0))[:2]) for x in (0, 1))
    quarters = round(np.arctan2(*(step - start)[::-1]) / (np.pi / 2))
    crops = [np.rot90(cut_out(page, to_shares((w.x0, w.y0, w.x1, w.y1)))[0], quarters) for w in words]
    for word, (text, sure) in zip(words, read_cut_outs(crops), strict=True):
        if text:
            word.text, word.confidence = text, sure


def _read_pasted(page: Image.Image, shares: Box, around: Surroundings) -> tuple[list[Found], Callable[[Box], Box]]:
    from pipelines.read.pages.scanned.view import read_scan

    grey, (left, top, right, bottom) = cut_out(page, shares)
    view, to_part = read_scan(grey)

    def to_shares(box: Box) -> Box:
        x0, y0, x1, y1 = to_part(box)
        width, height = right - left, bottom - top
        return left + x0 * width, top + y0 * height, left + x1 * width, top + y1 * height

    found = [one for one in find_grids(view) if is_numeric(one.readings[0])]
    for at, one in enumerate(found):
        own = one.around
        above = (*(() if at else around.above), *own.page_header, *own.above)
        below = own.below or (around.below if one is found[-1] else ())
        found[at] = replace(one, around=Surroundings(above, around.page_header, below, (*own.notes, *around.notes)))
    return found, to_shares


def _text(view: View) -> str:
    return "\n".join(" ".join(word.text for word in line) for line in lines_of(view.words))


def _shares(turn: Turn, frame: Box, rotation: int) -> Callable[[Box], Box]:
    shown: Turn = {90: (0, 1, 1, 0), 180: (-1, 0, 0, 1), 270: (0, -1, -1, 0)}.get(rotation, (1, 0, 0, -1))
    left, top, right, bottom = turned(shown, frame)
    width, height = right - left or 1, bottom - top or 1

    def to_shares(box: Box) -> Box:
        x0, y0, x1, y1 = turned(shown, turned(back(turn), box))
        return (x0 - left) / width, (y0 - top) / height, (x1 - left) / width, (y1 - top) / height

    return to_shares

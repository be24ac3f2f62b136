"""Reads a PDF or an image file, with its pages spread over the cores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from pipelines import progress
from pipelines.read import limits
from pipelines.read.cache import NO_CACHE, Cache
from pipelines.read.pages.look import known_look, look_of
from pipelines.read.pages.page import PageResult, open_image, open_pdf, read_page
from pipelines.read.pages.surroundings import same_shape
from pipelines.read.table import Document, Table
from pipelines.workers import spread
from schemas.errors import GearcatError

# Starting a worker costs about as much as reading this many pages. Each task opens the file anew, which also keeps
# PDFium's caches from growing with the document.
FEWEST_FOR_WORKERS, PAGES_PER_TASK = 24, 4

_INSTALL = " Install the ocr extra (pip install '.[ocr]' in gearcat's folder), and ingest again."
_WITHOUT_OCR = {
    "ocr": "{} could not be read, being scanned or set in a font with no character map." + _INSTALL,
    "picture": "what looks like a picture of a table on {} could not be read." + _INSTALL,
    "font": "some words on {} could not be read, being set in a font with no character map." + _INSTALL,
    "script": "some words on {} could not be read. If they are Cyrillic, install Tesseract with its Russian data "
    "(apt install tesseract-ocr-rus), and ingest again.",
}
_SKIPPED = {
    "outside": "text outside the visible page",
    "clipped": "text that is clipped away",
    "invisible": "white or invisible text",
    "covered": "text that is covered over",
    "struck": "struck-through text",
    "watermark": "a watermark",
}


def read_pages(path: Path, is_pdf: bool, cache: Cache = NO_CACHE) -> Document:
    with open_pdf(path) if is_pdf else open_image(path) as source:
        try:
            count = len(source) if is_pdf else getattr(source, "n_frames", 1)  # type: ignore[arg-type]
        except (OSError, ValueError, EOFError, TypeError, SyntaxError) as error:
            raise GearcatError(f"{path}: is a corrupt or truncated image.") from error
        if not is_pdf:
            limits.within(path, "the number of pixels", source.width * source.height, limits.IMAGE_PIXELS)
    limits.within(path, "the number of pages", count, limits.PAGES)
    known = {number: _kept(number, cache) for number in range(1, count + 1)}
    pages = [_placed(page, path.name, number) for number, page in known.items() if page]
    for results in _all_tasks(path, is_pdf, cache, [number for number, page in known.items() if not page]):
        pages += results
        progress.count(path.name, len(pages), count)
    pages.sort(key=lambda page: page.number)
    tables = []
    titles: tuple[str, ...] = ()  # a series' name may stand on a page before its tables
    for before, page in zip([PageResult(0), *pages], pages, strict=False):
        tables += [
            _titled(table, titles, _left_behind(before)) if at == 0 else table for at, table in enumerate(page.tables)
        ]
        titles = () if page.tables else (*titles, *page.text.split("\n")[:3])[-6:]
    return Document(path.name, "\n".join(page.text for page in pages), tuple(tables), tuple(_warnings(path, pages)))


def _kept(number: int, cache: Cache) -> PageResult | None:
    look = known_look(number, cache)
    return cache.get(PageResult, look) if look else None


def _placed(page: PageResult, file: str, number: int) -> PageResult:
    """It may have been read in another file, or at another place."""

    def placed(table: Table) -> Table:
        return replace(table, file=file, page=number, others=tuple(map(placed, table.others)))

    return replace(page, number=number, tables=tuple(map(placed, page.tables)))


def _left_behind(page: PageResult) -> tuple[str, ...]:
    """A page break may part a table from its caption. That is told by its likeness to the caption before it."""
    if not page.tables:
        return ()
    lines, last = page.text.split("\n"), page.tables[-1]
    return tuple(
        line for line in lines[-3:] if line not in last.caption and any(same_shape(line, own) for own in last.caption)
    )[-1:]


def _titled(table: Table, titles: Sequence[str], left_behind: tuple[str, ...]) -> Table:
    others = tuple(_titled(other, titles, left_behind) for other in table.others)
    return replace(table, caption=table.caption or left_behind, headings=(*titles, *table.headings), others=others)


def _all_tasks(path: Path, is_pdf: bool, cache: Cache, numbers: Sequence[int]) -> Iterator[list[PageResult]]:
    read = partial(_read_task, path, is_pdf, cache)
    if len(numbers) < FEWEST_FOR_WORKERS:
        yield from (read([number]) for number in numbers)
        return
    tasks = [numbers[start : start + PAGES_PER_TASK] for start in range(0, len(numbers), PAGES_PER_TASK)]
    with spread(read, tasks) as done:
        for task, results in done:
            if results is None:  # a page crashed PDFium
                with spread(read, [[number] for number in task]) as singly:
                    results = [
                        (own or [PageResult(one[0], problem="it crashed the PDF library")])[0] for one, own in singly
                    ]
            yield results


def _read_task(path: Path, is_pdf: bool, cache: Cache, numbers: Sequence[int]) -> list[PageResult]:
    results = []
    with open_pdf(path) if is_pdf else open_image(path) as source:
        for number in numbers:
            try:
                read = partial(read_page, source, path.name, number)
                page = cache.recall(PageResult, look_of(source, number, cache), read)
                results.append(_placed(page, path.name, number))
            except Exception as error:  # whatever one page holds, the others are still wanted
                results.append(PageResult(number, problem=f"it is damaged or too large: {error}".rstrip(".")))
    return results


def _listed(numbers: Sequence[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]))
    return f"page{'s' * (len(numbers) > 1)} " + ", ".join(f"{r[0]}-{r[-1]}" if r[1:] else str(r[0]) for r in runs)


def _warnings(path: Path, pages: Sequence[PageResult]) -> Iterator[str]:
    for problem, message in _WITHOUT_OCR.items():
        if numbers := [page.number for page in pages if page.problem == problem]:
            yield f"{path.name}: {message.format(_listed(numbers))}"
    for page in (page for page in pages if page.problem and page.problem not in _WITHOUT_OCR):
        yield f"{path.name}: page {page.number} could not be read: {page.problem}."
    for reason, what in _SKIPPED.items():
        if own := [page for page in pages if reason in page.skipped]:
            sample = f" ({own[0].skipped[reason]!r})" if own[0].skipped[reason] else ""
            yield f"{path.name}: skipped {what} on {_listed([page.number for page in own])}{sample}."

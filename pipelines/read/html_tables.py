"""Reads the HTML tables of a text, and leaves the rest of it as plain lines."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from pipelines.read import limits
from pipelines.read.table import Cell

_TABLE_TAG = re.compile(r"<(/?)table\b[^<>]*>", re.IGNORECASE)
_UNSEEN = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1>|\Z)", re.IGNORECASE | re.DOTALL)
_BLOCK = re.compile(r"</?(?:p|div|h[1-6]|li|br|title|section|figcaption|tr|t[dh]|table)\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?(?!su[bp]\b)[a-zA-Z!][^<>]*>")
_SPACED = ("br", "p", "div", "li")


@dataclass(frozen=True)
class HtmlTable:
    start: int  # offsets in the text
    end: int
    caption: str
    rows: list[tuple[int, list[Cell]]]


def visible(text: str) -> str:
    """The text without comments, scripts and styles, its lines kept."""
    return _UNSEEN.sub(lambda hidden: "\n" * hidden[0].count("\n"), text) if _TABLE_TAG.search(text) else text


def as_lines(text: str) -> list[str]:
    return [html.unescape(line).strip() for line in _TAG.sub("", _BLOCK.sub("\n", text)).split("\n")]


def html_tables(text: str, file: str) -> Iterator[HtmlTable]:
    """Only the innermost tables: the ones around them lay out a page."""
    opened, line, counted = None, 1, 0
    for tag in [*_TABLE_TAG.finditer(text), None]:
        if tag and not tag[1]:
            opened = tag.start()
        elif opened is not None:
            end = tag.end() if tag else len(text)
            line, counted = line + text.count("\n", counted, opened), opened
            root = etree.fromstring(text[opened:end].encode(), etree.HTMLParser(encoding="utf-8", no_network=True))
            caption = " ".join(_text(element) for element in root.iter("caption"))
            yield HtmlTable(opened, end, caption, list(_rows(root, line, file)))
            opened = None


def _rows(root: etree._Element, first_line: int, file: str) -> Iterator[tuple[int, list[Cell]]]:
    """Rows that share a line of the file are numbered on from it."""
    covered: dict[int, int] = {}  # column -> rows that a cell above still spans
    rows = sorted(root.iter("tr"), key=lambda row: any(part.tag == "tfoot" for part in row.iterancestors()))
    line = 0
    for at, row in enumerate(rows):
        line = max(line + 1, first_line + int(str(row.sourceline or 1)) - 1)
        cells, col = [], 1
        for element in (child for child in row if child.tag in ("td", "th")):
            while covered.get(col):
                col += 1
            down, across = (_span(element, name, file) for name in ("rowspan", "colspan"))
            down, across = min(down or len(rows), len(rows) - at), across or 1
            limits.within(file, f"the number of columns at line {line}", col, limits.COLUMNS)
            cells.append(Cell(_text(element), line, col, down, across))
            covered |= dict.fromkeys(range(col, col + across), down)
            col += across
        covered = {col: left - 1 for col, left in covered.items() if left > 1}
        yield line, [cell for cell in cells if cell.text]


def _span(element: etree._Element, name: str, file: str) -> int:
    digits = re.match(r"\s*(\d{1,15})", element.get(name, ""), re.ASCII)
    span = int(digits[1]) if digits else 1
    limits.within(file, f"a {name}", span, limits.SPAN)
    return span


def _text(element: etree._Element) -> str:
    """Superscripts stay marked, so that a footnote's mark is not read as a digit."""
    pieces = [element.text or ""]
    for child in element:
        inner = _text(child) if isinstance(child.tag, str) else ""
        inner = f"<sup>{inner}</sup>" if child.tag == "sup" else f" {inner} " if child.tag in _SPACED else inner
        pieces += [inner, child.tail or ""]
    return re.sub(r"[ \t\r\n]+", " ", "".join(pieces)).strip()

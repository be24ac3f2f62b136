"""Reads HTML into lines and grids. Lexbor builds the tree, by the standard that browsers follow."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from pipelines.read.decode import without_controls
from pipelines.read.flow import Block, Line
from pipelines.read.looks import Run, seen
from pipelines.read.nesting import Box, joined
from pipelines.read.remarks import Remarks
from pipelines.read.web.appearance import Appearance
from pipelines.read.web.css import Style, Styles
from pipelines.read.web.grids import HtmlRow, HtmlTable, definitions, span
from pipelines.read.web.spacing import Edge, kind_of, stand_apart

_LINE = "gearcat-line"
_MARKED = re.compile(r"<(?:t[rdh]|table|d[lt]|div|p|pre|li|h[1-6])(?=[\s>])|\n", re.IGNORECASE)
_NO_TEXT = {"script", "style", "template", "noscript", "iframe", "object", "svg", "datalist", "rt", "rp", "annotation"}
_BLOCK = re.compile(
    "address|article|aside|blockquote|body|br|caption|center|d[dlt]|details|div|fieldset|figcaption|figure|footer|form"
    "|h[1-6r]|header|legend|li|main|nav|[ou]l|p|pre|section|summary|title|table|t[rdh]|thead|tbody|tfoot|col|colgroup"
)
_PARTS = {"table": "table", "grid": "table", "treegrid": "table", "inline-table": "table", "row": "tr"}
_PARTS |= dict.fromkeys(("cell", "gridcell", "columnheader", "rowheader", "table-cell"), "td") | {"table-row": "tr"}
_SPACES, _GAPS = re.compile(r"[ \t\r\n\f]+"), re.compile(r"[ \t]+")
_PLAIN = Line("")
_NOTE_CLASS = re.compile(r"(?<![a-z])(?:foot|table)?notes?(?![a-z])", re.IGNORECASE)


class _Place(NamedTuple):
    """Where an element's content goes."""

    box: Box
    appearance: Appearance
    line: Line = _PLAIN  # what kind of line its text is
    table: HtmlTable | None = None
    group: list[HtmlRow] | None = None
    terms: list[HtmlRow] | None = None  # of a definition list
    in_cell: bool = False


def html_blocks(text: str, file: str, remarks: Remarks, first_line: int = 1, sheets: str = "") -> list[Block]:
    return _Reader(LexborHTMLParser(sheets + _with_lines(text, first_line)), file, remarks, first_line).read()


def _with_lines(text: str, line: int) -> str:
    """The tree does not know its source, so the first block on each line carries the line's number."""
    marked = 0

    def mark(found: re.Match[str]) -> str:
        nonlocal line, marked
        line += found[0] == "\n"
        if found[0] == "\n" or marked == line:
            return found[0]
        marked = line
        return f"{found[0]} {_LINE}={line} "

    return _MARKED.sub(mark, text)


class _Reader:
    def __init__(self, page: LexborHTMLParser, file: str, remarks: Remarks, line: int) -> None:
        self.page, self.styles, self.file, self.remarks, self.line = page, Styles(page), file, remarks, line
        self.runs: list[Run] = []  # of the line that is being read
        self.edges: list[Edge] = []  # the inline tags since the last text

    def read(self) -> list[Block]:
        """Without recursion: tags that are never closed nest thousands deep."""
        top = _Place(Box(), Appearance())
        steps: list[Callable[[], None] | tuple[LexborNode | None, _Place]] = [(self.page.root, top)]
        while steps:
            step = steps.pop()
            if callable(step):
                step()
            elif (node := step[0]) is not None:
                steps.append((node.next, step[1]))
                if node.is_text_node:
                    self._text(without_controls(node.text_content or ""), step[1])
                elif node.is_element_node:
                    steps += self._element(node, step[1])
        self._end_line(top)
        return joined(top.box.blocks)

    def _text(self, text: str, place: _Place) -> None:
        look = place.appearance.look
        if self.edges and self.runs and not look.raised and stand_apart(self.runs[-1][0], text, self.edges):
            self.runs.append((" ", look))
        self.edges.clear()
        if not place.appearance.keeps_spaces:
            self.runs.append((_SPACES.sub(" ", text), look))
            return
        for at, piece in enumerate(text.split("\n")):
            if at:
                self._end_line(place)
            self.runs.append((piece, look))

    def _end_line(self, place: _Place) -> None:
        if not self.runs:
            return
        text, lost = seen(self.runs)
        self.runs = []
        if text:
            kept = text if place.appearance.keeps_spaces and not place.in_cell else _GAPS.sub(" ", text).strip()
            place.box.blocks.append(Line(kept, place.line.level, place.line.role, self.line))
        place.box.lost += lost
        for why, skipped in lost:
            if place.in_cell or re.search(r"\d", skipped):  # every page has hidden menus
                self.remarks.skipped(why, f"line {self.line}", skipped)

    def _element(
        self, node: LexborNode, outer: _Place
    ) -> Iterator[Callable[[], None] | tuple[LexborNode | None, _Place]]:
        """What is to be done for it, the last step first."""
        tag, attributes = node.tag or "", node.attributes
        style = self.styles.of(node, tag, attributes)
        if tag == "select":
            chosen = node.css_first("option[selected]") or node.css_first("option")  # a closed list shows one
            self._text(f" {chosen.text() if chosen else ''} ", outer)
            return
        is_unknown = self.styles.is_partial and (tag in ("th", "body") or "class" in attributes or "id" in attributes)
        appearance = outer.appearance.within(style, is_unknown)
        place = outer if appearance is outer.appearance else outer._replace(appearance=appearance)
        part = _part(tag, attributes, style, outer)
        if not _BLOCK.fullmatch(part):
            kind = kind_of(tag, attributes, style)
            self.edges.append((kind, True))
            if _is_footnote_mark(node, attributes, style):
                place = place._replace(appearance=appearance._replace(look=appearance.look._replace(raised=True)))
            if tag == "input" and attributes.get("type") in (None, "text", "number"):
                self._text(attributes.get("value") or "", place)
            yield partial(self.edges.append, (kind, False))
        else:
            self._end_line(outer)
            number = attributes.get(_LINE) or ""
            self.line = int(number) if number.isdecimal() else self.line
            place = self._opened(part, node, attributes, style, place)
            yield partial(self._close, part, place, outer)
        yield None if tag in _NO_TEXT else node.first_child, place

    def _opened(self, part: str, node: LexborNode, attrs: dict[str, str | None], style: Style, place: _Place) -> _Place:
        table, removed = place.table, place.appearance.removed
        if part == "table":
            table = HtmlTable(self.line)
            return _Place(Box(table.above), place.appearance, table=table, group=table.bodies[0])
        if part == "dl":
            return place._replace(terms=[])
        if part in ("dt", "dd") and place.terms is not None:
            if part == "dt" or not place.terms:
                place.terms.append(HtmlRow(self.line))
            place.terms[-1].cells.append((box := Box(), removed))
            return _Place(box, place.appearance, in_cell=True)
        if table is None or place.group is None:
            return place._replace(line=_kind_of_line(part, node, attrs, place.line) or place.line)
        if part in ("thead", "tbody", "tfoot"):
            table.bodies.append([])
            end = {"thead": table.head, "tfoot": table.foot}.get(part)  # only the first of each moves to its end
            return place._replace(group=end if end == [] else table.bodies[-1])
        if part == "tr" or (part in ("td", "th") and not place.group):
            place.group.append(HtmlRow(self.line, removed or style.get("visibility") == "collapse"))
        if part in ("td", "th"):
            down = span(attrs.get("rowspan") or attrs.get("aria-rowspan"), "rowspan", self.file)
            across = span(attrs.get("colspan") or attrs.get("aria-colspan"), "colspan", self.file)
            place.group[-1].cells.append((box := Box(rows=down, cols=across), style.get("display") == "none"))
            return _Place(box, place.appearance, in_cell=True)
        if part == "caption" and "bottom" in (style.get("caption-side"), attrs.get("align")):
            return place._replace(box=Box(table.below))
        if part == "col" or (part == "colgroup" and not node.css_first("col")):
            table.hidden_columns += [place.appearance.look.hidden] * span(attrs.get("span"), "span", self.file)
        return place

    def _close(self, part: str, place: _Place, outer: _Place) -> None:
        self._end_line(place)
        if part == "table" and place.table:
            outer.box.blocks += place.table.blocks(self.file, self.remarks)
        elif part == "dl" and place.terms:
            outer.box.blocks += definitions(place.terms)
        elif part in ("td", "th") and len(place.box.blocks) > 1:
            place.box.blocks[:] = joined(place.box.blocks)


def _part(tag: str, attributes: dict[str, str | None], style: Style, outer: _Place) -> str:
    """What an element acts as: a `<div>` can be made a table's part by its role or its display."""
    if tag in ("table", "thead", "tbody", "tfoot", "tr", "td", "th", "dl", "dt", "dd") or not (attributes or style):
        return tag
    display = style.get("display", "")
    part = _PARTS.get(attributes.get("role") or (display if "table" in display else ""))
    if part == "table" or (part and outer.table):
        return part
    return "div" if display == "block" and not _BLOCK.fullmatch(tag) else tag


def _is_footnote_mark(node: LexborNode, attributes: dict[str, str | None], style: Style) -> bool:
    """One that is lifted by other means than `<sup>`, or that links to its note."""
    lifted = style.get("top", "").startswith("-") or re.match(
        r"top|text-top|[.\d]*[1-9]", style.get("vertical-align", "")
    )
    if not lifted and not (attributes.get("href") or "").startswith("#"):
        return False
    before = node.prev
    return bool(before and before.text().strip() and re.fullmatch(r"[(\[]?(?:\d\d?|[a-z])[)\]]?", node.text().strip()))


def _kind_of_line(part: str, node: LexborNode, attributes: dict[str, str | None], outer: Line) -> Line | None:
    if part == "title" or re.fullmatch(r"h[1-6]", part):
        return Line("", 0 if part == "title" else int(part[1]))
    if part == "figcaption":
        last = node.parent and list(node.parent.iter())[-1].mem_id == node.mem_id and node.parent.css_first("table")
        return Line("", role="below") if last else None
    if part == "li":
        return Line("", role="item") if outer.role != "note" else None
    is_note = part in ("p", "div", "ul", "ol") and _NOTE_CLASS.search(attributes.get("class") or "")
    return Line("", role="note") if is_note else None

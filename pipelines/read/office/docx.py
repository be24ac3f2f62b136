"""Reads Word files. Their paragraphs and table rows are numbered as lines, from 1."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pipelines.read import limits
from pipelines.read.flow import RUNNING_HEADER, Block, Grid, Line, tables_in
from pipelines.read.looks import WHITE, Colour, Look, Run, from_hex, seen
from pipelines.read.nesting import Box, Boxes, flattened
from pipelines.read.office.docx_styles import Properties, Styles, is_on, look_of, paper_of, properties, value
from pipelines.read.office.sheet import LOWEST_ROW
from pipelines.read.package import Element, Package, attributes, name_of
from pipelines.read.remarks import Remarks
from pipelines.read.table import Document, Note
from pipelines.read.text import typed_grids

_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# The signs of the Symbol font that catalogues use, by the letter whose code each has.
_SYMBOLS = str.maketrans("hmfFDW£³´×±°-", "ημφΦΔΩ≤≥×·±°-")
_DELETED = ("del", "moveFrom")
_NO_TEXT = ("pPr", "rPr", "sdtPr", "sdtEndPr", "Fallback", "txbxContent", "rt")


def read_docx(path: Path, package: Package, main: str) -> Document:
    reader = _Reader(path.name, package, main)
    body = reader.body()
    tables = tuple(tables_in(path.name, typed_grids(body)))
    texts = (
        block.text if isinstance(block, Line) else "\n".join(cell.text for _, row in block.rows for cell in row)
        for block in body
    )
    return Document(path.name, "\n".join(texts), tables, reader.remarks.warnings(path.name))


class _Reader:
    def __init__(self, file: str, package: Package, main: str) -> None:
        self.file, self.package, self.main, self.remarks = file, package, main, Remarks()
        self.styles = Styles(package.tree(package.linked(main, "styles")))
        self.line = self.cells = 0
        self.notes = {
            (f"{kind}Reference", attributes(note).get("id", "")): note
            for kind in ("footnote", "endnote")
            for note in package.tree(package.linked(main, f"{kind}s"))
        }
        self.cited: list[Note] = []
        self.links = package.links(main)

    def body(self) -> list[Block]:
        document = self.package.tree(self.main)
        page = from_hex(attributes(document.find("{*}background")).get("color")) or WHITE
        blocks: list[Block] = []
        section = Box()
        for element in _content(document.find("{*}body"), "p", "tbl", "sectPr"):
            self._read(element, section, page, in_table=False)
            for end in (element, *element.iterfind("{*}pPr/{*}sectPr")):  # a section's settings stand at its end
                if name_of(end) == "sectPr":
                    blocks += [*self._running_header(end), *section.blocks]
                    section = Box()
        return [*blocks, *section.blocks]

    def _running_header(self, section: Element) -> Iterator[Line]:
        references = (attributes(one) for one in section.iterfind("{*}headerReference"))
        for reference in (one for one in references if one.get("type", "default") == "default"):
            part = self.package.tree(self.links.get(reference.get("id", ""), ("", None))[1])
            texts = (seen(self._runs(paragraph, {}, None))[0] for paragraph in part.iter("{*}p"))
            yield Line(" ".join(" ".join(dict.fromkeys(texts)).split()), RUNNING_HEADER)

    def _read(self, element: Element, box: Box, paper: Colour | None, in_table: bool, gone: bool = False) -> None:
        if name_of(element) == "tbl":
            cited = len(self.cited)
            blocks = flattened(list(self._rows(element, paper, in_table)))
            notes = tuple(self.cited[cited:])
            box.blocks += [Grid(b.rows, notes) if isinstance(b, Grid) and not b.notes else b for b in blocks]
        elif name_of(element) == "p":
            self.line += not in_table
            self._paragraph(element, box, paper, in_table, gone)
            for frame in _content(element, "txbxContent", deep=True):
                for inner in _content(frame, "p", "tbl"):
                    self._read(inner, box, None, in_table, gone)

    def _paragraph(self, paragraph: Element, box: Box, paper: Colour | None, in_table: bool, gone: bool) -> None:
        own = properties(paragraph.find("{*}pPr"))
        style = value(own, "pStyle")
        own = self.styles.of(style, "pPr") | own
        runs = self._runs(paragraph, self.styles.of(style, "rPr"), paper_of(own, paper), gone)
        text, lost = seen(runs)
        box.lost += lost
        for why, skipped in lost:
            self.remarks.skipped(why, f"line {self.line}", skipped)
        role: Literal["", "item", "caption"] = "item" if "numPr" in own else ""
        role = "caption" if self.styles.name(style) == "caption" else role
        level = self.styles.level(style, own)
        for piece in [text] if level is not None else text.split("\n"):
            piece = " ".join(piece.split()) if in_table or level is not None else piece
            box.blocks += [Line(piece, level, role)] * bool(piece)

    def _runs(self, element: Element, usual: Properties, paper: Colour | None, gone: bool = False) -> Iterator[Run]:
        """Tracked changes are read as accepted: what was deleted is shown struck through."""
        for child in element:
            if (kind := name_of(child)) == "r":
                own = properties(child.find("{*}rPr"))
                own = usual | self.styles.of(value(own, "rStyle"), "rPr") | own
                look = look_of(own, paper)
                is_symbol = own.get("rFonts", {}).get("ascii") == "Symbol"
                yield from self._pieces(child, look._replace(struck=True) if gone else look, is_symbol)
            elif kind == "sup":  # of an equation
                yield from ((text, look._replace(raised=True)) for text, look in self._runs(child, usual, paper, gone))
            elif kind not in _NO_TEXT:
                yield from self._runs(child, usual, paper, gone or kind in _DELETED)

    def _pieces(self, run: Element, look: Look, is_symbol: bool) -> Iterator[Run]:
        for part in run:
            kind = name_of(part)
            if kind in ("t", "delText"):
                yield _from_symbol_font(part.text or "") if is_symbol else part.text or "", look
            elif kind == "sym":
                about = attributes(part)
                sign = chr(int(about.get("char", "20"), 16))
                yield _from_symbol_font(sign) if about.get("font") == "Symbol" else sign, look
            elif kind == "object" and "Sheet" in attributes(part.find("{*}OLEObject")).get("ProgID", ""):
                self.remarks.skipped("embedded workbooks (save each as a file)", f"line {self.line}")
            elif kind in _CHARACTERS:
                yield _CHARACTERS[kind], look
            elif not look.unseen and (note := self.notes.pop((kind, attributes(part).get("id", "")), None)) is not None:
                text = " ".join(seen(self._runs(paragraph, {}, None))[0] for paragraph in note)
                self.cited.append(Note(" ".join(text.split()), str(len(self.cited) + 1)))
                yield f"{len(self.cited)})", look._replace(raised=True)

    def _rows(self, table: Element, paper: Colour | None, is_nested: bool) -> Iterator[Boxes]:
        own = properties(table.find("{*}tblPr"))
        paper, dark = paper_of(own, paper), self.styles.dark_parts(value(own, "tblStyle"))
        above: dict[int, Box] = {}  # by column, the cell that a merged one goes on from
        for row in _content(table, "tr"):
            self.line += not is_nested
            of_row = properties(row.find("{*}trPr"))
            line, col, boxes = self.line, 1 + int(value(of_row, "gridBefore") or 0), list[Box]()
            for cell in _content(row, "tc"):
                of_cell = properties(cell.find("{*}tcPr"))
                box = Box(col=col, cols=max(1, int(value(of_cell, "gridSpan") or 1)))
                self._count(box)
                if "vMerge" in of_cell and value(of_cell, "vMerge") != "restart" and col in above:
                    above[col].rows += 1
                    limits.within(self.file, "the span of a merged cell", above[col].rows, limits.SPAN)
                    self._skip_covered(cell, above[col])
                elif "hMerge" in of_cell and value(of_cell, "hMerge") != "restart" and boxes:
                    boxes[-1].cols += box.cols
                    self._skip_covered(cell, boxes[-1])
                else:
                    gone = "del" in of_row or "cellDel" in of_cell or _is_collapsed(of_row)
                    behind = None if dark and dark & _parts_of(cell, row, of_row) else paper
                    for element in _content(cell, "p", "tbl"):
                        self._read(element, box, paper_of(of_cell, behind), in_table=True, gone=gone)
                    boxes.append(box)
                    above = {at: one for at, one in above.items() if not col <= at < col + box.cols} | {col: box}
                col += box.cols
            yield line, boxes

    def _count(self, box: Box) -> None:
        self.cells += 1
        limits.within(self.file, "the number of cells", self.cells, limits.CELLS_PER_TABLE)
        limits.within(self.file, "the span of a merged cell", box.cols, limits.SPAN)
        limits.within(self.file, f"the number of columns at line {self.line}", box.col, limits.COLUMNS)

    def _skip_covered(self, cell: Element, cover: Box) -> None:
        text = "".join(part.text or "" for part in cell.iter("{*}t")).strip()
        if text and Line(text) not in cover.blocks:
            self.remarks.skipped("values that a merged cell covers", f"line {self.line}", text)


def _content(parent: Element | None, *kinds: str, deep: bool = False) -> Iterator[Element]:
    """Its children of those kinds, also where a content control or a tracked change wraps them."""
    for child in () if parent is None else parent:
        if (kind := name_of(child)) in kinds:
            yield child
        elif kind in ("sdt", "sdtContent", "customXml", "ins", "moveTo") or (
            deep and kind not in ("Fallback", *_DELETED)
        ):
            yield from _content(child, *kinds, deep=deep)


def _parts_of(cell: Element, row: Element, of_row: Properties) -> set[str]:
    """The parts of a table's style that may apply to it."""

    def is_at_end(element: Element, backwards: bool) -> bool:
        return next(element.itersiblings(element.tag, preceding=backwards), None) is None

    ends = {"firstRow": (row, True), "lastRow": (row, False), "firstCol": (cell, True), "lastCol": (cell, False)}
    parts = {part for part, end in ends.items() if is_at_end(*end)}
    return parts | {"body"} | ({"firstRow"} if is_on(of_row, "tblHeader") else set())


def _is_collapsed(row: Properties) -> bool:
    """Whether it is hidden, or fixed at a height that shows nothing: heights are in twentieths of a point."""
    height = row.get("trHeight", {})
    return is_on(row, "hidden") or (
        height.get("hRule") == "exact" and 0 < float(height.get("val", 0)) < 20 * LOWEST_ROW
    )


def _from_symbol_font(text: str) -> str:
    return "".join(chr(ord(char) % 256) if "\uf000" <= char <= "\uf0ff" else char for char in text).translate(_SYMBOLS)

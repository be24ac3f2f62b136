"""Finds tab-separated, Markdown and HTML tables in text.

Pipe rows are split here because Markdown parsers drop the cells that overhang the header row,
and a garbled table's overhang is data.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.read.flow import Block, Grid, Line, tables_in
from pipelines.read.pairs import with_listed_pairs
from pipelines.read.remarks import Remarks
from pipelines.read.rows import Row, cell_of, seen_rows
from pipelines.read.sheets import starts_a_table
from pipelines.read.table import Cell, Table, is_table
from pipelines.read.web import markdown
from pipelines.read.web.page import html_blocks

_PIPE = re.compile(r"(?<!\\)\|")
_NUMBER = re.compile(r"[\d.,]+")
_RULE = re.compile(r"(?=.*(?:--|:-))[-:|+ \t]*\|[-:|+ \t]*")
_QUOTED = re.compile(r'(?<![^\t\n])"((?:[^"\t]|""|(?<=[^\W\d])\t(?=[^\W\d]))*)"(?![^\t\n])')
_WEB_PAGE = re.compile(r"<(?:!doctype\s+html|html|body)\b", re.IGNORECASE)
_EMBEDDED = re.compile(r"<(table|dl)\b[^<>]*>(?=\s*<)|</(table|dl)\s*>", re.IGNORECASE)
_SHEET = re.compile(r"<style\b[^<>]*>.*?(?:</style>|\Z)", re.IGNORECASE | re.DOTALL)
_BREAK = "\x05"  # stands for a line break within a quoted field
# Rows of one table are parted by no more empty lines than this.
WIDEST_GAP = 2
# A quotation mark that is not closed within this many lines is a ditto mark or an inch sign.
TALLEST_FIELD = 5


def find_tables(text: str, file: str, remarks: Remarks | None = None) -> tuple[Table, ...]:
    remarks = remarks or Remarks()
    blocks = typed_grids(html_blocks(text, file, remarks)) if is_web_page(text, file) else _mixed(text, file, remarks)
    return tuple(tables_in(file, with_listed_pairs(list(blocks))))


def is_web_page(text: str, file: str) -> bool:
    """Rather than Markdown or text with some HTML in it. In a web page, tabs only indent."""
    is_named_so = file.lower().endswith((".html", ".htm", ".xhtml"))
    if _WEB_PAGE.search(text):
        return is_named_so or text.lstrip().startswith("<")
    has_rows = re.search(r"^ *\|.*\|", text, re.MULTILINE) or re.search(r"^[^<>\s][^<>\n]*\t[^<>\n]*$", text, re.M)
    return (is_named_so or text.lstrip().startswith("<")) and "</" in text and not has_rows


def typed_grids(blocks: Sequence[Block]) -> Iterator[Block]:
    """A page's or a Word file's blocks, with the tables that are typed in it with tabs or bars."""
    typed: list[str] = []
    line = 0
    for block in [*blocks, Line("")]:
        if isinstance(block, Line) and block.level is None and ("\t" in block.text or block.text.startswith("|")):
            typed.append(block.text)
            continue
        yield from _blocks("\n".join(typed), line + 1, Remarks()) if typed else ()
        line = max(line + len(typed) + 1, block.rows[-1][0] if isinstance(block, Grid) else 0)
        typed = []
        yield block


def _mixed(text: str, file: str, remarks: Remarks) -> Iterator[Block]:
    sheets = "".join(_SHEET.findall(text)) if "</style>" in text.lower() else ""
    text = markdown.without_comments(text, remarks)
    text = _with_unseen_fenced(text, sheets)
    notes = markdown.footnotes(text)
    start, line = 0, 1
    for begin, end in [*_embedded(text), (len(text), len(text))]:
        for block in _blocks(markdown.with_strikes_fenced(text[start:begin]), line, remarks):
            cells = [cell.text for _, row in block.rows for cell in row] if notes and isinstance(block, Grid) else []
            cited = tuple(note for mark, note in notes.items() if any(mark in cell for cell in cells))
            yield Grid(block.rows, cited) if cited and isinstance(block, Grid) else block
        line += text.count("\n", start, begin)
        if begin < end:
            yield from html_blocks(text[begin:end], file, remarks, line, sheets)
        start, line = end, line + text.count("\n", begin, end)


def _embedded(text: str) -> Iterator[tuple[int, int]]:
    """The start and end of each outermost HTML table or definition list."""
    start = depth = 0
    for tag in _EMBEDDED.finditer(text):
        start = start if depth else tag.start()
        if depth == 1 and tag[2]:
            yield start, tag.end()
        depth = max(0, depth + (1 if tag[1] else -1))
    if depth:  # never closed: it ends with the line of the last cell
        ends = [cell.end() for cell in re.finditer(r"</?[td][dhr]\b.*", text[start:], re.IGNORECASE)]
        yield start, start + max(ends, default=0)


def _with_unseen_fenced(text: str, sheets: str) -> str:
    """What is inside an HTML table is left to the reader of that."""
    outside, start = [], 0
    for begin, end in _embedded(text):
        outside += [text[start:begin], " " * (end - begin)]
        start = end
    pieces, rest, start = [], "".join([*outside, text[start:]]), 0
    for begin, end, why in markdown.unseen_spans(rest, sheets):
        pieces += [text[start:begin], markdown.fenced(text[begin:end], why)]
        start = end
    return "".join([*pieces, text[start:]])


def _blocks(text: str, first: int, remarks: Remarks) -> Iterator[Block]:
    lines = _lines(text)
    end = 0
    for rows in [*_runs(lines, first, remarks), None]:
        kept = seen_rows(rows) if rows else []
        if rows and kept == rows and not is_table([cells for _, cells in rows]):
            continue
        for at in range(end, rows[0][0] - first if rows else len(lines)):
            if source := lines[at]:
                shown = _shown(source, first + at, remarks)[0]
                following = lines[at + 1] or "" if at + 1 < len(lines) else ""
                yield replace(markdown.line_of(shown, source, following), number=first + at)
        if rows:
            end = rows[-1][0] - first + 1
            yield Grid(kept)


def _lines(text: str) -> list[str | None]:
    """Quoted fields lose their quotes. None stands for a line that only continues a field of the row above."""

    def unquote(field: re.Match[str]) -> str:
        beside = text[max(0, field.start() - 1) : field.start()] + text[field.end() : field.end() + 1]
        breaks = field[1].count("\n")
        if "\t" not in beside or breaks > TALLEST_FIELD or (breaks and not field[1].strip()):
            return field[0]
        return field[1].replace('""', '"').replace("\t", " ").replace("\n", _BREAK)

    lines: list[str | None] = []
    for line in (_QUOTED.sub(unquote, text) if '"' in text else text).split("\n"):
        lines += [line.replace(_BREAK, " "), *[None] * line.count(_BREAK)]
    return lines


def _shown(source: str, line: int, remarks: Remarks) -> tuple[str, list[tuple[str, str]]]:
    text, lost = markdown.shown(source)
    for why, skipped in lost:
        remarks.skipped(why, f"line {line}", skipped)
    return text, lost


def _cells(texts: Sequence[str], line: int, remarks: Remarks) -> list[Cell]:
    cells = (
        Cell(text, line, col)
        if _NUMBER.fullmatch(text)
        else cell_of(*_shown(text.replace("\\|", "|"), line, remarks), line, col)
        for col, text in enumerate(texts, 1)
        if text.strip()
    )
    return [cell for cell in cells if cell.text]


def _runs(lines: Sequence[str | None], first: int, remarks: Remarks) -> Iterator[list[Row]]:
    """Runs of neighbouring lines that are table rows of one style."""
    rows: list[Row] = []
    style, gap = None, 0
    for index, line in enumerate(lines):
        if line is None or not line.strip() or (style == "pipe" and re.fullmatch(r"\s*\+[-=:+]+\+\s*", line)):
            gap += line is not None and not line.strip()
            continue
        line = re.sub(r"^(?:\s*>)+(?=\s*\|)", "", line)  # in a block quotation
        above_rule = index + 1 < len(lines) and _RULE.fullmatch((lines[index + 1] or "").lstrip("> ").strip())
        piped = "|" in line and (line.lstrip().startswith("|") or (style == "pipe" and not gap) or above_rule)
        now = "pipe" if piped else "tab" if "\t" in line else None
        texts = _PIPE.split(line.strip().removeprefix("|")) if piped else line.split("\t") if now else []
        cells = _cells(texts, first + index, remarks)
        parted = gap > WIDEST_GAP or (gap and (above_rule or not cells or starts_a_table(cells, rows)))
        if rows and (now != style or parted):
            yield rows
            rows = []
        style, gap = now, 0
        if style and not (piped and len(rows) == 1 and _RULE.fullmatch(line.strip())):
            rows.append((first + index, cells))
    if rows:
        yield rows

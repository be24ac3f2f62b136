"""Finds tab-separated, Markdown and HTML tables in text.

Pipe rows are split here because Markdown parsers drop the cells that overhang the header row,
and a garbled table's overhang is data.
"""

import re
from collections.abc import Iterator, Sequence

from pipelines.read.html_tables import as_lines, html_tables, visible
from pipelines.read.sheets import Row, captioned, starts_a_table
from pipelines.read.table import Cell, Table

_PIPE = re.compile(r"(?<!\\)\|")
_RULE = re.compile(r"(?=.*(?:--|:-))[-:| \t]*\|[-:| \t]*")
_WEB_PAGE = re.compile(r"<(?:!doctype|html|body)\b", re.IGNORECASE)
# Rows of one table are parted by no more empty lines than this.
WIDEST_GAP = 2


def find_tables(text: str, file: str) -> tuple[Table, ...]:
    text = visible(text)
    found = list(html_tables(text, file))
    is_page = bool(found and _WEB_PAGE.search(text))  # in a web page, tabs only indent
    tables: list[Table] = []
    above: list[str] = []
    start, line = 0, 1
    for table in [*found, None]:
        between = text[start : table.start if table else None]
        lines, end = between.split("\n"), 0
        for rows in () if is_page else _blocks(lines, line):
            if plain := captioned(file, rows, [*above, *lines[end : rows[0][0] - line]]):
                tables.append(plain)
                above, end = [], rows[-1][0] - line + 1
        if table:
            above += [*as_lines("\n".join(lines[end:])), table.caption]
            if table.rows and (marked := captioned(file, table.rows, above)):
                tables.append(marked)
                above = []
            line, start = line + text.count("\n", start, table.end), table.end
    return tuple(tables)


def _blocks(lines: Sequence[str], first: int) -> Iterator[list[Row]]:
    """Runs of neighbouring lines that are table rows of one style."""
    rows: list[Row] = []
    style, gap = None, 0
    for index, line in enumerate(lines):
        if not line.strip():
            gap += 1
            continue
        above_rule = index + 1 < len(lines) and _RULE.fullmatch(lines[index + 1].strip())
        piped = "|" in line and (line.lstrip().startswith("|") or (style == "pipe" and not gap) or above_rule)
        now = "pipe" if piped else "tab" if "\t" in line else None
        texts = _PIPE.split(line.strip().removeprefix("|")) if piped else line.split("\t")
        cells = [Cell(t.strip().replace("\\|", "|"), first + index, c) for c, t in enumerate(texts, 1) if t.strip()]
        parted = gap > WIDEST_GAP or (gap and (above_rule or not cells or starts_a_table(cells, rows)))
        if rows and (now != style or parted):
            yield rows
            rows = []
        style, gap = now, 0
        if style and not (piped and len(rows) == 1 and _RULE.fullmatch(line.strip())):
            rows.append((first + index, cells))
    if rows:
        yield rows

"""Reads tables whose columns are set apart by spaces, as a program's report or a typed text has them."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len

from pipelines.read.rows import Row, is_data, is_wordy
from pipelines.read.table import Cell

Span = tuple[int, int, str]  # the first terminal column, the one after the last, and the text

_CELL = re.compile(r"\S+(?: \S+)*")
_WORD_AND_UNIT = re.compile(r"\S+(?: [(\[][^()\[\]]*[)\]])?")
_RULE = re.compile(r"[-=_+ ]+")
# A header and two rows, of three columns: fewer than that line up by chance in prose.
FEWEST = 3


def spaced_rows(text: str) -> Iterator[Row]:
    """A line that is in no table is one cell."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not _RULE.fullmatch(line)]
    for is_wide, run in _runs(lines):
        if is_wide:
            yield from _aligned(run) or _labelled(run) or map(_whole, run)
            continue
        for _, paragraph in groupby(run, lambda line: bool(line[1].strip())):
            yield from _counted(list(paragraph))


def _runs(lines: Sequence[tuple[int, str]]) -> list[tuple[bool, list[tuple[int, str]]]]:
    """Lines of several cells, and the others. Blank lines only group a table's rows, if more figures follow in line."""
    runs: list[tuple[bool, list[tuple[int, str]]]] = []
    head: list[tuple[int, str]] = []
    for is_wide, group in groupby(lines, lambda line: len(_CELL.findall(line[1])) > 1):
        run = list(group)
        is_more = is_wide and len(runs) > 1 and not any(text.strip() for _, text in runs[-1][1])
        is_more = is_more and is_data([Cell(text, 0, 0) for text in _CELL.findall(run[0][1])])
        if is_more and _aligned([*head, *run]):
            runs.pop()
            runs[-1][1].extend(run)
        else:
            runs.append((is_wide, run))
            head = list(run) if is_wide else head
    return runs


def _whole(line: tuple[int, str]) -> Row:
    return line[0], [Cell(line[1].strip(), line[0], 1)] * bool(line[1].strip())


def _is_table(rows: Sequence[Row]) -> bool:
    full = [cells for _, cells in rows if len(cells) >= FEWEST]
    return len(full) >= FEWEST and is_wordy(full[0][:1] if is_data(full[0]) else full[0]) and is_data(full[-1])


def _aligned(lines: Sequence[tuple[int, str]]) -> list[Row]:
    """Columns two spaces apart. A row with a blank is placed by where its cells stand, if they all line up."""
    spans = [[_span(line, found) for found in _CELL.finditer(line)] for _, line in lines]
    width = max(map(len, spans))
    full = [row for row in spans if len(row) == width]
    columns = [(min(row[at][0] for row in full), max(row[at][1] for row in full)) for at in range(width)]
    rows: list[Row] = []
    for (number, _), row in zip(lines, spans, strict=True):
        cells: list[Cell] = []
        for at, (start, end, text) in enumerate(row, 1):
            under = [col for col, (left, right) in enumerate(columns, 1) if start < right and left < end]
            under = [at] if len(row) == width else under
            if (
                not under
                or (cells and under[0] < cells[-1].col + cells[-1].cols)
                or (len(under) > 1 and not is_wordy([Cell(text, 0, 0)]))
            ):
                return []
            cells.append(Cell(text, number, under[0], cols=len(under)))
        rows.append((number, cells))
    return rows if _is_table(rows) else []


def _labelled(lines: Sequence[tuple[int, str]]) -> list[Row]:
    """A data sheet: on each line a label, and then a value or a value and its unit."""
    rows = [
        (number, [Cell(text, number, col) for col, text in enumerate(_CELL.findall(line), 1)]) for number, line in lines
    ]
    is_sheet = all(
        is_wordy(cells[:1]) and not any(c.text.replace(".", "").isdecimal() for c in cells[2:]) for _, cells in rows
    )
    figures = sum(cells[1].text[0].isdecimal() for _, cells in rows)
    return (
        rows if is_sheet and figures > max(FEWEST, len(rows) // 2) and all(len(cells) <= 3 for _, cells in rows) else []
    )


def _span(line: str, found: re.Match[str]) -> Span:
    start = cell_len(line[: found.start()])
    return start, start + cell_len(found[0]), found[0]


def _counted(lines: Sequence[tuple[int, str]]) -> list[Row]:
    """Columns one space apart: only where the header and every row under it have as many words."""
    rows = [
        (number, [Cell(word, number, col) for col, word in enumerate(_WORD_AND_UNIT.findall(line), 1)])
        for number, line in lines
    ]
    start = len(rows)
    while start and len(rows[start - 1][1]) == len(rows[-1][1]) and is_data(rows[start - 1][1]):
        start -= 1
    headed = start > 0 and len(rows[start - 1][1]) == len(rows[-1][1]) and _is_table(rows[start - 1 :])
    return [*map(_whole, lines[: start - 1]), *rows[start - 1 :]] if headed else list(map(_whole, lines))

"""Reads CSV and TSV files, and text that is one of these under another name."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from pipelines.read.looks import Look, seen
from pipelines.read.remarks import Remarks
from pipelines.read.rows import Row, cell_of, is_wordy
from pipelines.read.sheets import sheet_tables
from pipelines.read.table import Cell, Table
from schemas.errors import GearcatError

SAMPLE_ROWS = 200
_SEPARATORS = "\t;|,"
# Tried only where none of the usual ones parts the rows: each of these also stands inside values.
_RARE_SEPARATORS = "，；¦:~^#"
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how an export stops Excel from dropping the 0 of 050


def delimited_tables(text: str, file: str, remarks: Remarks) -> tuple[Table, ...]:
    text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)  # pasted from Markdown
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    body = text[declared.end() - 1 :] if declared else text
    delimiter = declared[1] if declared else _separator(body)
    return tuple(sheet_tables(file, _rows(body, delimiter, file, remarks)))


def is_delimited(text: str) -> bool:
    """Whether most of its lines part into as many fields as a header does. Prose and decimal commas do not."""
    rows = [[Cell(field, 0, 0) for field in row] for row in _sample(text, _separator(text)) if any(row)]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False
    width, count = widths.most_common(1)[0]
    usual = [row for row in rows if len(row) == width]
    has_numbers = any(
        re.fullmatch(r"[\s'=\"]*[\d.,]+(?: ?\S+)?\s*", cell.text) for row in usual[1:] for cell in row[1:]
    )
    has_header = is_wordy(usual[0]) or (width > 2 and is_wordy(usual[0][:1]) and " " not in usual[0][-1].text.strip())
    return count >= 2 and widths.total() * 2 >= len(rows) and has_header and has_numbers


def _separator(text: str) -> str:
    usual = max(_SEPARATORS, key=lambda mark: _evenness(text, mark))
    rare = max(_RARE_SEPARATORS, key=lambda mark: _evenness(text, mark))
    return rare if _evenness(text, rare) > 4 * _evenness(text, usual) else usual


def _sample(text: str, delimiter: str) -> list[list[str]]:
    lines = text[: SAMPLE_ROWS * 10_000].split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    except csv.Error:
        return []


def _evenness(text: str, delimiter: str) -> int:
    """How many rows it parts into the usual number of fields. csv.Sniffer is misled by titles and decimal commas."""
    widths = Counter(len(row) for row in _sample(text, delimiter) if len(row) > 1)
    return max(widths.values(), default=0) + (widths.total() if delimiter != "," else 0)


def _rows(text: str, delimiter: str, file: str, remarks: Remarks) -> Iterator[Row]:
    quote = "'" if re.search(rf"^'[^'\n]*'{re.escape(delimiter)}", text[:10_000], re.MULTILINE) else '"'
    stream = io.StringIO(_with_dittos_quoted(text, delimiter) if quote == '"' and quote in text else text)
    reader = csv.reader(stream, delimiter=delimiter, quotechar=quote, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for fields in reader:
            if reader.line_num - line > SAMPLE_ROWS // 10 or (reader.line_num > line and _swallows(fields, delimiter)):
                raise csv.Error("a quotation mark is never closed")
            yield (
                line,
                [_cell(field.strip(), line, col, remarks) for col, field in enumerate(fields, 1) if field.strip()],
            )
            line = reader.line_num + 1
    except csv.Error as error:
        raise GearcatError(f"{file}: line {line} is not valid CSV ({error}).") from error


def _with_dittos_quoted(text: str, delimiter: str) -> str:
    """A quotation mark that is typed alone in a field would open one, and swallow the rows up to the next."""
    end = f"{re.escape(delimiter)}\\n"
    quoted = rf'"(?:(?![{end}])|(?=\n[^{end}"]+"|{re.escape(delimiter)} [^\W\d]))(?:[^"]|"")*"(?!")'
    return re.sub(rf'(?<![^{end}]) ?(?:{quoted}|(")(?![^{end}]))', lambda field: '""""' if field[1] else field[0], text)


def _swallows(fields: list[str], delimiter: str) -> bool:
    """Whether a field holds what looks like a whole row of numbers."""
    row = re.compile(rf"\n.*(?:{re.escape(delimiter)}\d[^\n]*?){{3}}")
    return any(row.search(field[:1000]) for field in fields)


def _cell(text: str, line: int, col: int, remarks: Remarks) -> Cell:
    if text.isascii():
        return Cell(kept[1] if text[0] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text, line, col)
    text, lost = seen([(text, Look())])
    for why, skipped in lost:
        remarks.skipped(why, f"line {line}", skipped)
    return cell_of(text, lost, line, col)

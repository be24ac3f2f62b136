"""Reads CSV and TSV files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from pipelines.read.sheets import Row, sheet_tables
from pipelines.read.table import Cell, Table
from schemas.errors import GearcatError

SAMPLE_ROWS = 200


def delimited_tables(text: str, file: str) -> tuple[Table, ...]:
    declared = re.match(r"sep=(.)\n", text)
    body = text[declared.end() - 1 :] if declared else text
    delimiter = declared[1] if declared else max("\t;|,", key=lambda mark: _evenness(body, mark))
    return tuple(sheet_tables(file, _rows(body, delimiter, file)))


def _evenness(text: str, delimiter: str) -> int:
    """How many rows it parts into the usual number of fields. csv.Sniffer is misled by titles and decimal commas."""
    try:
        rows = csv.reader(text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS], delimiter=delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0) + (widths.total() if delimiter != "," else 0)


def _rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for fields in reader:
            if reader.line_num - line > SAMPLE_ROWS // 10:
                raise csv.Error("a quotation mark is never closed")
            yield line, [Cell(field.strip(), line, col) for col, field in enumerate(fields, 1) if field.strip()]
            line = reader.line_num + 1
    except csv.Error as error:
        raise GearcatError(f"{file}: line {line} is not valid CSV ({error}).") from error

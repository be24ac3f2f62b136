"""An edition's staged Parquet files: what each stage leaves for the next."""

import io
import math
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.read.table import Cell, Note, Table
from pipelines.workspace import Edition, write_whole
from schemas.contracts import frame
from schemas.errors import GearcatError

_ORIGIN = b"gearcat.origin"
_SCANNED = ("x0", "y0", "x1", "y1", "confidence")


def save(edition: Edition, origin: str, **frames: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`origin` is the fingerprint of the inputs that the rows came from."""
    for name, rows in frames.items():
        table, buffer = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1), io.BytesIO()
        pq.write_table(table.replace_schema_metadata({**table.schema.metadata, _ORIGIN: origin}), buffer)
        write_whole(edition.staged / f"{name}.parquet", buffer.getvalue())
    return frames


def load_tables(edition: Edition, *names: str) -> tuple[str, list[pa.Table]]:
    """Their common origin, and the tables. A stage that was skipped, or two runs that crossed, would mix origins."""
    advice = "Materialise the upstream assets first, or run `gearcat ingest`."
    tables = []
    for path in (edition.staged / f"{name}.parquet" for name in names):
        if not path.exists():
            raise GearcatError(f"{path}: is missing. {advice}")
        tables.append(pq.ParquetFile(pa.BufferReader(path.read_bytes())).read(use_threads=False))
    origin, *others = {table.schema.metadata.get(_ORIGIN, b"").decode() for table in tables}
    if others:
        raise GearcatError(f"{edition.staged}: holds files from before and after the edition changed. {advice}")
    return origin, tables


def load(edition: Edition, *names: str) -> tuple[str, list[pd.DataFrame]]:
    origin, tables = load_tables(edition, *names)
    return origin, [table.to_pandas(use_threads=False) for table in tables]


def tables_as_frames(tables: Mapping[str, Table], edition: Edition) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each table's outline, and all filled cells."""
    outlines = pd.DataFrame(
        {
            "table_id": table_id,
            "file": table.file,
            "page": table.page,
            "caption": list(table.caption),
            "headings": list(table.headings),
            "reader": table.reader,
            "page_header": list(table.page_header),
            "below": list(table.below),
            "prose": list(table.prose),
            "marks": [note.mark or "" for note in table.notes],
            "notes": [note.text for note in table.notes],
            "lines": [row[0].line for row in table.rows],
            "width": len(table.rows[0]),
        }
        for table_id, table in tables.items()
    )
    cells = (
        {**edition.names, "table_id": table_id, "file": table.file, "page": table.page}
        | {"line": cell.line, "col": cell.col, "text": cell.text, "row_span": cell.rows, "col_span": cell.cols}
        | dict(zip(_SCANNED, (*(cell.box or [None] * 4), cell.confidence), strict=True))
        for table_id, table in tables.items()
        for row in table.rows
        for cell in row
        if cell.text
    )
    return outlines, frame("cells", cells)


def tables_from_frames(outlines: pd.DataFrame, cells: pd.DataFrame) -> dict[str, Table]:
    texts: dict[str, dict[tuple[int, int], Cell]] = defaultdict(dict)
    columns = ("table_id", "line", "col", "text", "row_span", "col_span", *_SCANNED)
    for table_id, line, col, text, rows, cols, *box, sure in zip(*(cells[c].tolist() for c in columns), strict=True):
        place = None if math.isnan(box[0]) else (box[0], box[1], box[2], box[3])
        texts[table_id][line, col] = Cell(text, line, col, rows, cols, place, None if math.isnan(sure) else sure)
    tables = {}
    for outline in outlines.to_dict("records"):
        own = texts[outline["table_id"]]
        rows = tuple(
            tuple(own.get((line, col)) or Cell("", line, col) for col in range(1, outline["width"] + 1))
            for line in outline["lines"].tolist()
        )
        page = None if pd.isna(outline["page"]) else int(outline["page"])
        caption, headings = tuple(outline["caption"]), tuple(outline["headings"])
        tables[outline["table_id"]] = Table(
            outline["file"],
            rows,
            caption,
            headings,
            page,
            reader=outline["reader"],
            page_header=tuple(outline["page_header"]),
            below=tuple(outline["below"]),
            prose=tuple(outline.get("prose", ())),
            notes=tuple(
                Note(text, mark or None) for text, mark in zip(outline["notes"], outline["marks"], strict=True)
            ),
        )
    return tables

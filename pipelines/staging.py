"""An edition's staged Parquet files: what each stage leaves for the next."""

import io
import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from pipelines.digests import digest
from pipelines.read.table import Cell, Note, Table
from pipelines.workers import core_lent
from pipelines.workspace import Edition, write_whole
from schemas.contracts import CONTRACTS, breaches, frame
from schemas.errors import GearcatError

Frames = Mapping[str, pd.DataFrame]

_CELL = ("line", "col", "text", "row_span", "col_span", "x0", "y0", "x1", "y1", "confidence")
_NO_BOX = (None,) * 4


class ContractError(GearcatError):
    """A stage gave rows that break their contract. There is a line for each source table."""


class Staged(Frames):
    """What one stage left. A frame is unpacked when it is asked for."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.files = files
        self.digest = digest(*files, *files.values())
        self._unpacked: dict[str, pd.DataFrame] = {}

    def table(self, name: str, columns: Sequence[str] | None = None) -> pa.Table:
        return pq.ParquetFile(pa.BufferReader(self.files[name])).read(columns, use_threads=False)

    def column(self, name: str, column: str) -> list[Any]:
        return list(self.table(name, [column])[column].to_pylist())

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._unpacked:
            self._unpacked[name] = self.table(name).to_pandas(use_threads=False)
        return self._unpacked[name].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)


def staged(edition: Edition, stage: str, inputs: Callable[[], str], work: Callable[[], Frames]) -> Staged:
    """What the stage left, if that is whole and came from these inputs. Else its work is done, checked and kept."""
    receipt = edition.staged / f"{stage}.json"
    with _turn(receipt.with_suffix(".lock")):
        origin = inputs()
        if kept := _load(edition, receipt, origin):
            return kept
        frames = work()
        if said := broken_contracts(frames, edition):
            raise ContractError("\n".join(said))
        result = Staged({name: _parquet(rows) for name, rows in frames.items()})
        if inputs() == origin:  # else a file changed meanwhile
            for name, content in result.files.items():
                write_whole(edition.staged / f"{name}.parquet", content)
            write_whole(receipt, json.dumps({"files": list(result), "seal": _seal(edition, origin, result)}))
        return result


def _turn(path: Path) -> AbstractContextManager[object]:
    """The next edition's run may want the same work. Whoever waits lends its core to the one who does it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        return lock.acquire(timeout=0)
    except Timeout:
        with core_lent():
            return lock.acquire()


def _load(edition: Edition, receipt: Path, origin: str) -> Staged | None:
    try:
        stated = json.loads(receipt.read_bytes())
        kept = Staged({name: (edition.staged / f"{name}.parquet").read_bytes() for name in stated["files"]})
        return kept if stated["seal"] == _seal(edition, origin, kept) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _seal(edition: Edition, origin: str, result: Staged) -> str:
    return digest(edition.key, origin, result.digest)


def _parquet(rows: pd.DataFrame) -> bytes:
    table = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
    pq.write_table(table, buffer := io.BytesIO(), write_statistics=False)
    return buffer.getvalue()


def broken_contracts(frames: Frames, edition: Edition) -> list[str]:
    """A message for each source table that has a row in breach of its contract."""
    said = {}
    for name, rows in frames.items():
        contract = {"printed_facts": "facts", "repairs": "findings"}.get(name, name)
        for index, breach in breaches(contract, rows).items() if contract in CONTRACTS else ():
            row = rows.loc[index].dropna().to_dict()
            place = "".join(f", {key} {row[key]}" for key in ("page", "line") if row.get(key))
            caption = f' ("{row["caption"].splitlines()[-1]}")' if row.get("caption") else ""
            said[row.get("table_id")] = (
                f"{edition.folder / row.get('file', '')}{place}: the table{caption} fails gearcat's own check: "
                f"{breach}. This is a fault in gearcat. To land the rest, skip the table in a recipe (docs/recipes.md)."
            )
    return list(said.values())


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
    cells = [
        (table_id, table.file, table.page, c.line, c.col, c.text, c.rows, c.cols, *(c.box or _NO_BOX), c.confidence)
        for table_id, table in tables.items()
        for row in table.rows
        for c in row
        if c.text
    ]
    filled = pd.DataFrame(cells, columns=["table_id", "file", "page", *_CELL])
    return outlines, frame("cells", filled.assign(**edition.names))


def tables_from_frames(outlines: pd.DataFrame, cells: pd.DataFrame) -> dict[str, Table]:
    texts: dict[str, dict[tuple[int, int], Cell]] = defaultdict(dict)
    columns = ("table_id", *_CELL)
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

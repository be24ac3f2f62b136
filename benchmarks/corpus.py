"""Catalogues as read, which can be changed cell by cell and then go through the interpreter and the rules again."""

import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pipelines import stages
from pipelines.normalise.accounting import Record, account
from pipelines.normalise.interpret import interpret
from pipelines.quality.detect import detect
from pipelines.quality.lattice import SMOOTH
from pipelines.read.table import Cell, Table
from pipelines.workspace import Workspace

Corpus = dict[str, stages.Reading]
Place = tuple[str, int, int]  # table, line and column


@dataclass
class Changes:
    numbers: dict[Place, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))  # printed -> new text
    rows: dict[tuple[str, int], dict[int, str]] = field(default_factory=dict)  # to go above a line: column -> text

    def put(self, fact: Record, text: str) -> None:
        self.numbers[place_of(fact)][fact["printed"]] = text


def place_of(fact: Record) -> Place:
    return fact["table_id"], fact["line"], fact["col"]


def parts(text: str) -> list[str]:
    return re.split(r"(\s+|<br\s*/?>)", text)


def read_corpus(folder: Path) -> Corpus:
    """A folder like raw/, or one whose files are a catalogue each."""
    with tempfile.TemporaryDirectory() as root:
        workspace = Workspace(Path(root))
        for path in folder.iterdir():
            if path.is_dir():
                shutil.copytree(path, workspace.raw / path.name)
            elif path.name != workspace.vocabulary.name:
                workspace.edition(f"{path.name}/1").add(path)
        return {edition.catalogue: stages.tables_as_read(edition) for edition in workspace.editions()}


def cells_of(corpus: Corpus) -> dict[Place, Cell]:
    tables = (item for reading in corpus.values() for item in reading.tables.items())
    return {(name, cell.line, cell.col): cell for name, table in tables for row in table.rows for cell in row}


def checked_facts(corpus: Corpus, changes: Changes | None = None) -> pd.DataFrame:
    """The powers, torques, loads, efficiencies and exact ratios by fact_id, each with the fault that covers it."""
    frames = []
    for name, reading in corpus.items():
        tables = [_changed(table_id, table, changes or Changes()) for table_id, table in reading.tables.items()]
        results = interpret(tables, reading.recipe, reading.vocabulary, name)
        facts = account(dict(zip(reading.tables, results, strict=True)), {"catalogue": name, "edition": "1"}).facts
        verdicts = {
            at: (
                f"{name}#{number}",
                fault.rule,
                fault.confidence,
                own.value if (own := fault.suggestions.get(at)) else None,
            )
            for number, fault in reversed(list(enumerate(detect(facts))))
            for at in fault.facts
        }
        found = pd.DataFrame.from_dict(verdicts, "index", columns=["fault", "rule", "sure", "likely"])
        frames.append(facts[facts["quantity"].isin(SMOOTH)].join(found.astype({"sure": float, "likely": float})))
    return pd.concat(frame for frame in frames if len(frame)).set_index("fact_id", drop=False)


def _changed(table_id: str, table: Table, changes: Changes) -> Table:
    rows: list[Sequence[Cell]] = []
    added = 0
    for row in table.rows:
        if above := changes.rows.get((table_id, row[0].line)):
            rows.append(list(_with_texts(row, above, added)))
            added += 1
        texts = {
            cell.col: "".join(numbers.get(part, part) for part in parts(cell.text))
            for cell in row
            if (numbers := changes.numbers.get((table_id, cell.line, cell.col)))
        }
        rows.append(list(_with_texts(row, texts, added)) if texts or added else row)
    return replace(table, rows=tuple(map(tuple, rows)))


def _with_texts(row: Iterable[Cell], texts: Mapping[int, str], further_down: int) -> Iterable[Cell]:
    return (replace(cell, text=texts.get(cell.col, cell.text), line=cell.line + further_down) for cell in row)

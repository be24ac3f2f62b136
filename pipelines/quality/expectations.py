"""Runs the suites on the warehouse. In a large one, only the catalogues that changed are validated again."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.quality.data_docs import Result, publish
from pipelines.quality.suites import SUITES, Expect, Rows
from pipelines.stamps import CHECKS, SMALL_WAREHOUSE, VALIDATED, file_stamp, load_json, stamps
from pipelines.startup import deferring
from pipelines.workspace import write_whole
from schemas.warehouse import open_read_only

# The failing rows that the Data Docs show for one expectation.
SHOWN_ROWS = 50

Lot = Sequence[str] | None  # the catalogues that are validated together; None for the whole warehouse


@dataclass(frozen=True)
class Outcome:
    suite: str
    passed: bool
    failures: tuple[str, ...]
    page: str  # its Data Docs page, relative to the report
    is_integrity: bool


def great_expectations() -> Any:
    """Imported only when asked for: it takes seconds."""
    with deferring("scipy.stats", "altair"):  # a third of that, for statistics and charts that no suite uses
        return import_module("great_expectations")


def run_suites(database: Path, report: Path) -> list[Outcome]:
    """Validates the warehouse, and writes the outcomes and the Data Docs under the report's folder."""
    file = file_stamp(database)
    with open_read_only(database) as connection:
        now = stamps(connection)
        lots, results = _due(now, file, load_json(report / VALIDATED))
        batches = _batch_definition()
        results += [result for lot in lots for result in _validate(connection, batches, lot)]
    outcomes = []
    for name, suite in SUITES.items():
        own = [result for result in results if result.suite == name]
        failures = tuple(result.failure for result in own if not result.passed)
        outcomes.append(Outcome(name, not failures, failures, publish(name, own, report), suite.is_integrity))
    write_whole(report / CHECKS, json.dumps(list(map(asdict, outcomes)), ensure_ascii=False, indent=1))
    failed = [asdict(result) for result in results if not result.passed]
    write_whole(report / VALIDATED, json.dumps({"file": file, "stamps": now, "failed": failed}, ensure_ascii=False))
    return outcomes


def _due(now: dict[str, str], file: str, last: dict[str, Any] | None) -> tuple[list[Lot], list[Result]]:
    """The lots to validate, and the earlier failures that still stand."""
    if len(now) <= SMALL_WAREHOUSE:
        return [None], []
    if not last or (last["stamps"] == now and last["file"] != file):  # no landing changed it, so any part may have
        last = {"stamps": {}, "failed": []}
    due = {name for name in now.keys() | last["stamps"].keys() if now.get(name) != last["stamps"].get(name)}
    failed = [Result(**result) for result in last["failed"]]
    while touched := [result for result in failed if due.intersection(result.catalogues)]:
        due.update(name for result in touched for name in result.catalogues)
        failed = [result for result in failed if result not in touched]
    names = sorted(due)
    return [names[start : start + SMALL_WAREHOUSE] for start in range(0, len(names), SMALL_WAREHOUSE)], failed


def _batch_definition() -> Any:
    gx = great_expectations()
    base = gx.data_context.types.base
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("warehouse")
    return source.add_dataframe_asset("rows").add_batch_definition_whole_dataframe("all")


def _validate(connection: duckdb.DuckDBPyConnection, batches: Any, lot: Lot) -> Iterator[Result]:
    """Each batch is read once, for the expectations of all suites."""
    condition = duckdb.ColumnExpression("catalogue").isin(*map(duckdb.ConstantExpression, lot)) if lot else "true"
    listed = f"SELECT catalogue, edition FROM store.editions WHERE {condition} ORDER BY catalogue, sort_key"
    editions = connection.sql(listed).fetchall()
    expected: dict[Rows, list[tuple[str, Expect]]] = defaultdict(list)
    for name, suite in SUITES.items():
        for expect in suite.expectations:
            expected[expect.rows].append((name, expect))
    for source, expects in expected.items():
        rows = connection.sql(source.query.format(lot=condition)).to_arrow_table()
        if not source.by_edition:
            yield from _results(batches, rows, expects, "", list(lot or dict(editions)))
            continue
        for catalogue, edition in editions:
            own = rows.filter(pc.and_(pc.equal(rows["catalogue"], catalogue), pc.equal(rows["edition"], edition)))
            yield from _results(batches, own, expects, f"{catalogue}/{edition}: ", [catalogue])


def _results(
    batches: Any, rows: pa.Table, expects: Sequence[tuple[str, Expect]], subject: str, catalogues: list[str]
) -> list[Result]:
    gx = great_expectations()
    expectations = [
        getattr(gx.expectations, expect.kind)(**expect.options, description=subject + expect.says, meta={"suite": name})
        for name, expect in expects
        if len(rows) or not expect.columns
    ]
    if not expectations:
        return []
    # The library hashes a batch twice over, so it gets only the columns that it reads.
    read = sorted({column for _, expect in expects for column in expect.columns})
    batch = batches.get_batch({"dataframe": rows.select(read).to_pandas(use_threads=False)})
    form = {"result_format": "SUMMARY", "partial_unexpected_count": SHOWN_ROWS}
    validated = batch.validate(gx.ExpectationSuite("batch", expectations), result_format=form)
    return [Result.of(check, rows, catalogues) for check in validated.results]

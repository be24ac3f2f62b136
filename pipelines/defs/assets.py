"""The assets and their checks. The work is done in pipelines.stages."""

import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial

import dagster as dg
import duckdb
import pandas as pd

from pipelines import progress, stages
from pipelines.defs import engine
from pipelines.defs.names import EDITION_JOB, EDITIONS, WAREHOUSE_JOB
from pipelines.defs.sensor import build_sensor
from pipelines.quality.expectations import run_suites
from pipelines.quality.suites import SUITES
from pipelines.report.build import write_report
from pipelines.staging import ContractError, Frames
from pipelines.workers import by_standby
from pipelines.workspace import Edition, Workspace
from schemas.errors import GearcatError

PHYSICS_RULES: tuple[str, ...] = (
    "torque_law",
    "input_torque",
    "output_speed",
    "contradicted_row",
    "impossible_efficiency",
)
PHYSICS_RULES += ("impossible_row", "unit_label")
PREVIEW_ROWS = 8

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]


@contextmanager
def _step(doing: str) -> Iterator[None]:
    progress.doing(doing)
    try:
        yield
    except GearcatError as error:
        raise dg.Failure(str(error), allow_retries=False) from None
    except duckdb.Error as error:
        raise dg.Failure(f"DuckDB failed while {doing}: {error}") from None
    except OSError as error:
        raise dg.Failure(f"{error.filename or doing}: {error.strerror or error}.") from None


def _described(rows: pd.DataFrame, columns: list[str], **counts: int) -> dg.MaterializeResult[None]:
    """A table, not Markdown, so that catalogue text stays text."""
    shown = rows[columns].head(PREVIEW_ROWS).astype("string").fillna("")
    preview = dg.MetadataValue.table(
        [dg.TableRecord(dict(zip(columns, row, strict=True))) for row in shown.to_numpy().tolist()],
        dg.TableSchema([dg.TableColumn(column) for column in columns]),
    )
    return dg.MaterializeResult(metadata={"dagster/partition_row_count": len(rows), "preview": preview, **counts})


def _under_contract(
    stage: Callable[[Edition], Frames], edition: Edition, doing: str
) -> Generator[dg.AssetCheckResult, None, Frames]:
    with _step(doing):
        try:
            frames = stage(edition)
        except ContractError as error:
            said = str(error).splitlines()
            yield dg.AssetCheckResult(check_name="contracts", passed=False, metadata={"breaches": said})
            raise
    yield dg.AssetCheckResult(check_name="contracts", passed=True)
    return frames


def _none_of(name: str, count: int, what: str) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        check_name=name, passed=count == 0, severity=dg.AssetCheckSeverity.WARN, metadata={what: count}
    )


def build_definitions(workspace: Workspace) -> dg.Definitions:
    def checks(asset: str, **descriptions: str) -> list[dg.AssetCheckSpec]:
        descriptions["contracts"] = "Every row meets its pandera contract, and every numeric cell is accounted for."
        with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
            return [
                dg.AssetCheckSpec(
                    name, asset=asset, description=text, blocking=name == "contracts", partitions_def=EDITIONS
                )
                for name, text in descriptions.items()
            ]

    @dg.asset(partitions_def=EDITIONS, group_name="edition", check_specs=checks("cells"))
    def cells(context: dg.AssetExecutionContext) -> Results:
        """The source files' tables, as located cells."""
        frames = yield from _under_contract(stages.read, workspace.edition(context.partition_key), "reading")
        yield _described(frames["cells"], ["file", "line", "col", "text"], tables=len(frames["outlines"]))

    @dg.asset(
        deps=[cells],
        partitions_def=EDITIONS,
        group_name="edition",
        check_specs=checks("printed_facts", no_row_refused="No reading was rejected for breaking the facts contract."),
    )
    def printed_facts(context: dg.AssetExecutionContext) -> Results:
        """Every rating as printed, with its keys; and the cells that were rejected."""
        frames = yield from _under_contract(stages.normalise, workspace.edition(context.partition_key), "interpreting")
        yield _none_of("no_row_refused", int((frames["rejects"]["cause"] == "contract").sum()), "refused")
        columns = ["series", "size", "ratio", "n1_rpm", "quantity", "value", "printed"]
        yield _described(frames["printed_facts"], columns, rejects=len(frames["rejects"]))

    @dg.asset(
        deps=[printed_facts],
        partitions_def=EDITIONS,
        group_name="edition",
        check_specs=checks("findings", physics="No open finding breaks a relation of power, torque and speed."),
    )
    def findings(context: dg.AssetExecutionContext) -> Results:
        """Suspected typos with their suggestions, and each fact's status after review."""
        frames = yield from _under_contract(stages.check, workspace.edition(context.partition_key), "checking")
        found = frames["findings"]
        yield _none_of(
            "physics",
            int((found["rule"].isin(PHYSICS_RULES) & (found["state"] == "open")).sum()),
            "violations",
        )
        suspects = int((frames["facts"]["status"] == "suspect").sum())
        yield _described(found, ["rule", "severity", "line", "printed", "suggested", "evidence"], suspects=suspects)

    @dg.asset(deps=[findings], partitions_def=EDITIONS, group_name="edition", kinds={"duckdb"})
    def landed_facts(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        """The edition in the warehouse, landed whole or not at all."""
        with _step("landing"):
            facts = stages.land(workspace.edition(context.partition_key))
        return _described(facts, ["fact_id", "series", "size", "ratio", "quantity", "value", "status"])

    @dg.asset(
        deps=[landed_facts],
        group_name="warehouse",
        kinds={"duckdb"},
        check_specs=[
            dg.AssetCheckSpec(name, asset="warehouse", description=s.description) for name, s in SUITES.items()
        ],
    )
    def warehouse() -> Results:
        """The warehouse as a whole, validated with Great Expectations."""
        with _step("validating the warehouse"):
            outcomes = by_standby(partial(run_suites, workspace.database, workspace.report))
        for outcome in outcomes:
            yield dg.AssetCheckResult(
                check_name=outcome.suite,
                passed=outcome.passed,
                severity=dg.AssetCheckSeverity.ERROR
                if SUITES[outcome.suite].is_integrity
                else dg.AssetCheckSeverity.WARN,
                metadata={
                    "failures": "; ".join(outcome.failures),
                    "data_docs": dg.MetadataValue.path(workspace.report.resolve() / outcome.page),
                },
            )
        yield dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.database.resolve())})

    @dg.asset(deps=[warehouse], group_name="warehouse")
    def report() -> dg.MaterializeResult[None]:
        """The data-quality report."""
        with _step("writing the report"):
            path = write_report(workspace.database, workspace.report)
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path.resolve())})

    per_edition = [cells, printed_facts, findings, landed_facts]
    jobs = [
        dg.define_asset_job(EDITION_JOB, per_edition),
        dg.define_asset_job(WAREHOUSE_JOB, [warehouse, report], executor_def=dg.in_process_executor),
    ]
    return dg.Definitions(
        assets=[*per_edition, warehouse, report],
        jobs=jobs,
        sensors=[build_sensor(workspace, jobs)],
        executor=engine.executor(),
    )

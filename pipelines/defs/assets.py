"""The assets and their checks. The work is done in pipelines.stages."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import dagster as dg

from pipelines import engine, locks, progress
from pipelines.defs.names import EDITION_JOB, EDITIONS, WAREHOUSE_JOB
from pipelines.defs.sensor import build_sensor
from pipelines.quality.expectations import run_suites
from pipelines.quality.suites import SUITES
from pipelines.report.build import Pages, write_front_page, write_pages
from pipelines.summaries import Summary, failed
from pipelines.workspace import Workspace

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]
Perform = Callable[[dg.AssetExecutionContext], Summary]


def _perform_now(workspace: Workspace, context: dg.AssetExecutionContext) -> Summary:
    edition, step = workspace.edition(context.partition_key), context.asset_key.to_user_string()
    with locks.alone_with(edition, context.log.info):
        try:
            return engine.perform_step(step, edition)
        except Exception as error:
            return failed(step, edition.folder, error)


@contextmanager
def _whole_warehouse(workspace: Workspace, context: dg.AssetExecutionContext, doing: str) -> Iterator[None]:
    with locks.alone_in(workspace, context.log.info, locks.FOREVER):
        progress.doing(doing)
        try:
            yield
        except Exception as error:
            raise _failure(failed(context.asset_key.to_user_string(), workspace.database, error)) from None


def _failure(summary: Summary) -> dg.Failure:
    return dg.Failure(summary.failure, {"trace": summary.trace} if summary.trace else {}, allow_retries=False)


def _described(summary: Summary) -> dg.MaterializeResult[None]:
    """A table, not Markdown, so that catalogue text stays text."""
    if summary.failure:
        raise _failure(summary)
    preview = dg.MetadataValue.table(
        [dg.TableRecord(dict(row)) for row in summary.preview],
        dg.TableSchema([dg.TableColumn(column) for column in summary.columns]),
    )
    about = {"dagster/partition_row_count": summary.rows, "seconds": round(summary.seconds, 2), **summary.counts}
    return dg.MaterializeResult(metadata={"preview": preview, **about})


def _checked(summary: Summary, **none_of: str) -> Results:
    """`none_of` names each further check, with the count that must be nought."""
    if summary.breaches or not summary.failure:
        breaches = list(summary.breaches)
        yield dg.AssetCheckResult(check_name="contracts", passed=not breaches, metadata={"breaches": breaches})
    described = _described(summary)
    for check, what in none_of.items():
        count = summary.counts[what]
        yield dg.AssetCheckResult(
            check_name=check, passed=count == 0, severity=dg.AssetCheckSeverity.WARN, metadata={what: count}
        )
    yield described


def build_definitions(
    workspace: Workspace, recall: Perform | None = None, written: Callable[[], Pages | None] = lambda: None
) -> dg.Definitions:
    """A command sets its workers going ahead of its runs, which `recall` each step and take the pages as `written`."""
    perform = recall or partial(_perform_now, workspace)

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
        yield from _checked(perform(context))

    @dg.asset(
        deps=[cells],
        partitions_def=EDITIONS,
        group_name="edition",
        check_specs=checks("printed_facts", no_row_refused="No reading was rejected for breaking the facts contract."),
    )
    def printed_facts(context: dg.AssetExecutionContext) -> Results:
        """Every rating as printed, with its keys; and the cells that were rejected."""
        yield from _checked(perform(context), no_row_refused="refused")

    @dg.asset(
        deps=[printed_facts],
        partitions_def=EDITIONS,
        group_name="edition",
        check_specs=checks("findings", physics="No open finding breaks a relation of power, torque and speed."),
    )
    def findings(context: dg.AssetExecutionContext) -> Results:
        """Suspected typos with their suggestions, and each fact's status after review."""
        yield from _checked(perform(context), physics="violations")

    @dg.asset(deps=[findings], partitions_def=EDITIONS, group_name="edition", kinds={"duckdb"})
    def landed_facts(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        """The edition in the warehouse, landed whole or not at all."""
        return _described(perform(context))

    @dg.asset(
        deps=[landed_facts],
        group_name="warehouse",
        kinds={"duckdb"},
        check_specs=[
            dg.AssetCheckSpec(name, asset="warehouse", description=s.description) for name, s in SUITES.items()
        ],
    )
    def warehouse(context: dg.AssetExecutionContext) -> Results:
        """The warehouse as a whole, validated with Great Expectations."""
        with _whole_warehouse(workspace, context, "validating the warehouse"):
            outcomes = run_suites(workspace.database, workspace.report)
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
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        """The data-quality report."""
        with _whole_warehouse(workspace, context, "writing the report"):
            pages = written() or write_pages(workspace.database, workspace.report)
            path = write_front_page(pages, workspace.database, workspace.report)
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path.resolve())})

    per_edition = [cells, printed_facts, findings, landed_facts]
    jobs = [
        dg.define_asset_job(EDITION_JOB, per_edition),
        dg.define_asset_job(WAREHOUSE_JOB, [warehouse, report]),
    ]
    return dg.Definitions(
        assets=[*per_edition, warehouse, report],
        jobs=jobs,
        sensors=[build_sensor(workspace, jobs)],
        executor=dg.in_process_executor,
    )

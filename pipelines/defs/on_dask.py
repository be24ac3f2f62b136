"""Dagster's Dask executor, mended for partitioned runs."""

import copy
from collections.abc import Iterator
from typing import Any

import dagster as dg
from dagster._core.execution.context.system import PlanOrchestrationContext
from dagster_dask.executor import DaskExecutor


class _ForDask(PlanOrchestrationContext):
    @property
    def job_name(self) -> str:
        """A task is named by its job and step, so Dask would take two editions' steps for one."""
        return f"{super().job_name}-{self.run_id}"

    @property
    def dagster_run(self) -> dg.DagsterRun:
        """Dask fails to take this field apart. The run's tags name the partition too."""
        return super().dagster_run._replace(partitions_subset=None)


class _Executor(DaskExecutor):
    def execute(self, plan_context: PlanOrchestrationContext, execution_plan: Any) -> Iterator[dg.DagsterEvent]:
        named = copy.copy(plan_context)
        named.__class__ = _ForDask
        yield from super().execute(named, execution_plan)


@dg.executor(name="dask", config_schema={"address": str}, requirements=dg.multiple_process_executor_requirements())
def on_dask(context: dg.InitExecutorContext) -> dg.Executor:
    return _Executor("existing", dict(context.executor_config))  # type: ignore[no-untyped-call]

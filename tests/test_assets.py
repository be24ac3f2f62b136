import dagster as dg

from pipelines.defs.assets import build_definitions
from pipelines.defs.names import EDITION_JOB, WAREHOUSE_JOB
from pipelines.quality.suites import SUITES
from tests import acme
from tests.support import put, query


def test_the_assets_report_counts_previews_and_checks(tmp_path):
    definitions = build_definitions(put(tmp_path, acme.WITH_TYPO).workspace)
    dg.Definitions.validate_loadable(definitions)
    instance = dg.DagsterInstance.ephemeral()
    instance.add_dynamic_partitions("editions", ["acme/2024"])
    result = definitions.resolve_job_def(EDITION_JOB).execute_in_process(partition_key="acme/2024", instance=instance)
    (landed,) = result.asset_materializations_for_node("landed_facts")
    assert landed.metadata["dagster/partition_row_count"].value == len(query(tmp_path, "FROM facts"))
    assert landed.metadata["preview"].records[0].data["series"] == "AB"
    checks = {(c.asset_key.to_user_string(), c.check_name): c.passed for c in result.get_asset_check_evaluations()}
    assert checks["printed_facts", "contracts"] and not checks["findings", "physics"]

    result = definitions.resolve_job_def(WAREHOUSE_JOB).execute_in_process()
    assert {c.check_name: c.passed for c in result.get_asset_check_evaluations()} == dict.fromkeys(SUITES, True)

"""What the assets, the sensor and the command share."""

import dagster as dg

EDITION_JOB, WAREHOUSE_JOB = "ingest_edition", "check_and_report"
# One partition per `catalogue/edition`. The command and the sensor add them.
EDITIONS = dg.DynamicPartitionsDefinition(name="editions")

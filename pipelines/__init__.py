"""The stages that take a catalogue from raw text to the warehouse."""

import os

# gearcat makes no network call, and these libraries send usage data unless told not to. It is said here, since each
# process imports this package before them, and those that it starts inherit the environment.
NO_USAGE_DATA = {"DAGSTER_DISABLE_TELEMETRY": "1", "GX_ANALYTICS_ENABLED": "false", "ORT_DISABLE_TELEMETRY": "1"}
os.environ.update(NO_USAGE_DATA)

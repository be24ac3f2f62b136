"""Look up: models, series, and what changed between two editions."""

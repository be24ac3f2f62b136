"""Dagster wiring of the stages."""

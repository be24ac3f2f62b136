"""Staged files to DuckDB."""

"""Ingests that run behind the pages: after an upload, a lesson or a decision."""

"""Bytes to tables of located cells."""

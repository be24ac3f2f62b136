"""Tells which catalogues have changed since the checks and the report last saw them."""

import json
from pathlib import Path
from typing import Any

import duckdb

from pipelines.program import program

CHECKS = "checks.json"
# What the checks last saw, and what the report's pages show, with each catalogue's stamp.
VALIDATED, PAGES = "validated.json", "pages.json"
# Up to this many catalogues, each ingest checks them all, and puts all their findings on one page.
SMALL_WAREHOUSE = 12

_STAMPS = """SELECT catalogue, md5(? || string_agg(concat(edition, fingerprint, is_current), '/' ORDER BY edition))
             FROM store.editions JOIN store.current USING (catalogue, edition) GROUP BY catalogue"""


def stamps(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """For each catalogue, a text that changes with any of its editions, with its pin, and with gearcat."""
    return dict(connection.execute(_STAMPS, [program("reporting")]).fetchall())


def file_stamp(path: Path) -> str:
    """Changes with any write, a client's too."""
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}"


def load_json(path: Path) -> Any:
    """None if it is missing or damaged, for then the work is just done again."""
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None


def forget_stamps(report: Path) -> None:
    for name in (VALIDATED, PAGES):
        (report / name).unlink(missing_ok=True)

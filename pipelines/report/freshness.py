"""What the last report left behind. It is apart from the builder, so that asking costs no slow imports."""

import json
from pathlib import Path
from typing import Any

import duckdb

from schemas.warehouse import open_read_only

CHECKS, PAGES = "checks.json", "pages.json"
_STAMPS = """SELECT catalogue, md5(string_agg(concat(edition, fingerprint, is_current), '/' ORDER BY edition))
             FROM store.editions JOIN store.current USING (catalogue, edition) GROUP BY catalogue"""


def _load(path: Path) -> Any:
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None


def load_checks(report: Path) -> list[dict[str, Any]]:
    return _load(report / CHECKS) or []


def page_of(report: Path, catalogue: str) -> Path:
    return report / "catalogues" / f"{catalogue}.html"


def load_pages(report: Path) -> dict[str, dict[str, Any]]:
    """Each catalogue that has a page, with its stamp and its line of the summary."""
    return {name: about for name, about in (_load(report / PAGES) or {}).items() if page_of(report, name).exists()}


def forget_pages(report: Path) -> None:
    (report / PAGES).unlink(missing_ok=True)


def stamps(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """For each catalogue, a text that changes whenever its page would."""
    return dict(connection.execute(_STAMPS).fetchall())


def is_fresh(database: Path, report: Path) -> bool:
    if not ((report / "index.html").exists() and (report / PAGES).exists()):
        return False
    with open_read_only(database) as connection:
        return stamps(connection) == {name: about["stamp"] for name, about in load_pages(report).items()}

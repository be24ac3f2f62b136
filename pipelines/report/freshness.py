"""What the last report left behind. It is apart from the builder, so that asking costs no slow imports."""

from pathlib import Path
from typing import Any

from pipelines.stamps import CHECKS, PAGES, VALIDATED, file_stamp, load_json, stamps
from schemas.warehouse import open_read_only

# The folders of the makers' pages, and of each catalogue's whole report in a large warehouse.
MAKERS, DETAILS = "catalogues", "details"


def load_checks(report: Path) -> list[dict[str, Any]]:
    return load_json(report / CHECKS) or []


def page_of(report: Path, catalogue: str, folder: str = MAKERS) -> Path:
    return report / folder / f"{catalogue}.html"


def load_pages(report: Path) -> dict[str, dict[str, Any]]:
    """Each catalogue that has a page, with its stamp and its line of the summary."""
    return {name: about for name, about in (load_json(report / PAGES) or {}).items() if page_of(report, name).exists()}


def are_checks_current(database: Path, report: Path) -> bool:
    """False after any change to the warehouse that the suites have not seen, such as a review decision."""
    last = load_json(report / VALIDATED) or {}
    return bool(load_checks(report)) and last.get("file") == file_stamp(database)


def is_fresh(database: Path, report: Path) -> bool:
    """Whether both the checks and the pages are of the warehouse as it is."""
    if not ((report / "index.html").exists() and (report / PAGES).exists() and are_checks_current(database, report)):
        return False
    with open_read_only(database) as connection:
        return stamps(connection) == {name: about["stamp"] for name, about in load_pages(report).items()}

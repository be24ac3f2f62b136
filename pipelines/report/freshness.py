"""What the last report left behind. It is apart from the builder, so that asking costs no slow imports."""

import json
from pathlib import Path
from typing import Any

CHECKS = "checks.json"


def load_checks(report: Path) -> list[dict[str, Any]]:
    path = report / CHECKS
    return list(json.loads(path.read_text("utf-8"))) if path.exists() else []


def is_fresh(database: Path, report: Path) -> bool:
    index = report / "index.html"
    return index.exists() and index.stat().st_mtime_ns >= database.stat().st_mtime_ns

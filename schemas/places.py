"""Where a workspace and its warehouse are."""

import os
from pathlib import Path


def workspace_root(given: str | Path | None) -> Path:
    return Path(given or os.environ.get("GEARCAT_WORKSPACE") or ".")


def database_in(root: Path) -> Path:
    return root / "warehouse" / "ratings.duckdb"

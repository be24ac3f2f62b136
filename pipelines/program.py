"""The parts of gearcat that each result depends on, so that an upgrade redoes only the work that it could change."""

from functools import cache
from pathlib import Path

from pipelines.digests import digest, file_digest
from pipelines.read.pages.engines import engines

ROOT = Path(__file__).parent.parent
# What each part adds to those before it. tests/test_stages.py holds these to what the code imports.
PARTS = {
    "reading": ("pipelines/read/**/*", "pipelines/vocabulary/*"),
    "interpreting": (
        "schemas/*",
        "pipelines/*",
        "pipelines/recipes/*",
        "pipelines/normalise/**/*",
        "pipelines/land/models.py",
    ),
    "checking": ("pipelines/quality/**/*",),
    "landing": ("pipelines/land/*",),
    "reporting": ("pipelines/report/**/*",),
}
_SOURCES = (".py", ".toml", ".sql", ".html", ".css", ".js")


def files_of(part: str) -> list[Path]:
    return sorted(path for pattern in PARTS[part] for path in ROOT.glob(pattern) if path.suffix in _SOURCES)


@cache
def program(part: str) -> str:
    """A digest of this part and those before it."""
    before = list(PARTS)[: list(PARTS).index(part)]
    return digest(program(before[-1]) if before else engines(), [file_digest(path) for path in files_of(part)])

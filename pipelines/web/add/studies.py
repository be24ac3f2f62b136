"""Keeps the editions that are being taught interpreted, so that a preview has only its own table to read."""

from dataclasses import dataclass
from threading import Lock

from pipelines.edits import text_of
from pipelines.fingerprints import fingerprint
from pipelines.recipes.recipe import Recipe
from pipelines.stages import Reading, tables_as_read
from pipelines.teaching.study import Study
from pipelines.web.bench import Bench
from pipelines.web.source.pictures import DRAWING
from pipelines.workspace import Edition

KEPT_EDITIONS = 3


@dataclass(frozen=True)
class _Kept:
    files: object
    settings: object
    study: Study


_KEPT: dict[Edition, _Kept] = {}
_STUDYING = Lock()


def study_of(bench: Bench, edition: Edition) -> Study | None:
    """None until an ingest has read its files: that may take minutes, which is no work for a page."""
    files = [(path.name, (own := path.stat()).st_size, own.st_mtime_ns) for path in edition.files()]
    settings = text_of(edition.recipe), text_of(bench.workspace.vocabulary)
    if (kept := _KEPT.get(edition)) and (kept.files, kept.settings) == (files, settings):
        return kept.study
    is_read = kept and kept.files == files
    if not is_read and bench.workspace.landed().get(edition.key) != fingerprint(edition):
        return None
    with _STUDYING:
        if not (kept := _KEPT.pop(edition, None)) or (kept.files, kept.settings) != (files, settings):
            used = bench.rows("SELECT recipe FROM editions WHERE catalogue = ?", edition.catalogue)
            kept = _Kept(files, settings, Study(edition, [row["recipe"] for row in used], _read))
        _KEPT[edition] = kept
        for old in list(_KEPT)[:-KEPT_EDITIONS]:
            del _KEPT[old]
        return kept.study


def _read(edition: Edition, recipe: Recipe | None) -> Reading:
    with DRAWING:  # a second opinion on a table draws its page
        return tables_as_read(edition, recipe)

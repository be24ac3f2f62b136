"""How long a review decision takes, against the import floor: `python -m benchmarks.review DATA`.

DATA is the folder of reference files that docs/figures.md describes.
"""

import shutil
import sys
import tempfile
from itertools import count
from pathlib import Path

import pypdfium2 as pdfium

from benchmarks.measure import GEARCAT, compare, measure
from benchmarks.speed import FLOOR, INGEST, RAW
from pipelines.workspace import Workspace
from schemas.warehouse import open_read_only

SCANNED_PAGES, DPI, RUNS = 4, 200, 5
_IN_LARGEST = """SELECT fact_id FROM facts WHERE quantity = 'p1_kw'
                 ORDER BY count(*) OVER (PARTITION BY catalogue) DESC, fact_id LIMIT 1"""


def decisions(name: str, root: Path) -> None:
    """Each run sets a power of the largest catalogue to another value."""
    measure(INGEST, root)
    with open_read_only(Workspace(root).database) as connection:
        ((fact,),) = connection.execute(_IN_LARGEST).fetchall()
    commands = ([str(GEARCAT), "review", fact, "--set", str(value), "--reason", "To time it"] for value in count(1))
    compare(name, RUNS, lambda: measure(next(commands), root), "the floor", lambda: measure(FLOOR, root))


def scan(pdf: Path, folder: Path) -> None:
    document = pdfium.PdfDocument(pdf)
    first, *rest = (document[number].render(DPI / 72, grayscale=True).to_pil() for number in range(SCANNED_PAGES))
    folder.mkdir(parents=True)
    first.save(folder / "scan.pdf", save_all=True, append_images=rest, resolution=DPI)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        scanned, five = Path(scratch, "scanned"), Path(scratch, "five")
        scan(Path(sys.argv[1], "pdf", "ruled.pdf"), scanned / "raw" / "scan" / "1")
        decisions(f"A decision on {SCANNED_PAGES} scanned pages", scanned)
        shutil.copytree(RAW, five / "raw")
        decisions("A decision among the five catalogues", five)

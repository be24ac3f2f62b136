"""How well, and how fast, PDFs and page images are read: `python -m benchmarks.pdf DATA [PART…]`.

DATA is the folder of reference files that docs/figures.md describes. The parts are values, scans, icdar, pages
and glyphs.
"""

import csv
import importlib.util
import json
import logging
import math
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pypdfium2 as pdfium

from benchmarks.measure import GEARCAT, Cost, compare, measure
from pipelines.normalise.interpret import interpret
from pipelines.normalise.second_opinion import best_readings
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.files import read_document
from pipelines.read.table import Cell
from pipelines.recipes.recipe import Recipe

Rows = list[list[str]]
Ratings = dict[tuple[str | None, str | None, float | None, float | None, str], float]


def _camelot(flavor: str, path: Path) -> Iterator[tuple[int, Rows]]:
    from camelot.io import read_pdf

    yield from ((int(table.page), table.data) for table in read_pdf(str(path), pages="all", flavor=flavor))


def _pdfplumber(path: Path) -> Iterator[tuple[int, Rows]]:
    import pdfplumber

    with pdfplumber.open(path) as document:
        for page in document.pages:
            for table in page.extract_tables():
                yield page.page_number, [[text or "" for text in row] for row in table]


PEERS: dict[str, Callable[[Path], Iterator[tuple[int, Rows]]]] = {
    "camelot lattice": partial(_camelot, "lattice"),
    "camelot auto": partial(_camelot, "auto"),
    "pdfplumber": _pdfplumber,
}


def ratings_in(path: Path, tool: str = "gearcat") -> Ratings:
    """With no recipe. A peer's tables go through the same interpreter, under the captions that gearcat found."""
    tables = list(best_readings(path, read_document(path), Recipe(), vocabulary_with()).tables)
    if tool in PEERS:
        on_page = {table.page: table for table in tables}
        tables = [replace(on_page[page], rows=_cells(rows)) for page, rows in PEERS[tool](path)]
    readings = (
        reading for result in interpret(tables, Recipe(), vocabulary_with(), "") for reading in result.ledger.readings
    )
    return {(r.series, r.size, r.key("ratio"), r.key("n1"), r.quantity): r.value for r in readings}


def _cells(rows: Rows) -> tuple[tuple[Cell, ...], ...]:
    return tuple(tuple(Cell(" ".join(t.split()), r, c) for c, t in enumerate(row, 1)) for r, row in enumerate(rows, 1))


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def right_values(pdf: Path, tool: str = "gearcat") -> tuple[int, int]:
    """How many values of the CSV beside the PDF are read under their keys, and how many it lists."""
    found, wanted = ratings_in(pdf, tool), _rows(pdf.with_suffix(".csv"))
    right = 0
    for row in wanted:
        ratio, n1 = (float(row[name]) if row[name] else None for name in ("ratio", "n1_rpm"))
        key = row["series"], row["size"], ratio, n1, row["quantity"]
        right += math.isclose(found.get(key, 0), float(row["value"]))
    return right, len(wanted)


def right_on_scan(image: Path, listed: Path) -> tuple[int, int]:
    """Powers and torques that match the maker's list, and how many it lists for the models and speeds read."""
    found = ratings_in(image)
    shown = {(f"{series}{size}", n1) for series, size, _, n1, quantity in found if quantity == "p1_kw"}
    values = {(f"{series}{size}", *rest): value for (series, size, *rest), value in found.items()}
    wanted: dict[tuple[str, float, float, str], float] = {}
    for row in _rows(listed):
        n1 = float(row["input_speed_rpm"])
        printed = {(n1, "p1_kw"): row["nominal_power_kw"], (n1, "t2_nm"): row["output_torque_nm"]}
        printed |= {(float(name.split("_")[-1]), "p1_kw"): text for name, text in row.items() if "_n1_" in name}
        for (speed, quantity), text in printed.items():
            if text and (row["model"], speed) in shown:
                wanted[row["model"], float(row["ratio"]), speed, quantity] = float(text)
    # The first and last model may go on from or to another page.
    models = list(dict.fromkeys(f"{series}{size}" for series, size, *_ in found))
    read = {key[:2] for key in values}
    wanted = {key: v for key, v in wanted.items() if key[0] not in (models[0], models[-1]) or key[:2] in read}
    return sum(math.isclose(values.get(key, 0), value) for key, value in wanted.items()), len(wanted)


def values(data: Path) -> None:
    for pdf in sorted((data / "pdf").glob("*.pdf")):
        for tool in (*PEERS, "gearcat"):
            started = time.perf_counter()
            right, listed = right_values(pdf, tool)
            print(
                f"{pdf.name}, {tool}: {right} of {listed} ({right / listed:.1%}), {time.perf_counter() - started:.1f} s"
            )


def scans(data: Path) -> None:
    for image in sorted((data / "outside" / "ratings").glob("*.webp")):
        right, listed = right_on_scan(image, image.with_name("yilmaz_rows.csv"))
        print(f"{image.name}: {right} of {listed} ({right / listed:.1%})")


def icdar(data: Path) -> None:
    spec: Any = importlib.util.spec_from_file_location("icdar_score", data / "outside" / "icdar_score.py")
    scorer = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(scorer)
    folder = data / "outside" / "pdf-tables" / "icdar2013-eu"
    seconds = {}
    pdfs = sorted(folder.glob("*.pdf"))
    for tool in (*PEERS, "gearcat"):
        started = time.perf_counter()
        if tool in PEERS:
            tables = [{"file": pdf.name, "rows": rows} for pdf in pdfs for _, rows in PEERS[tool](pdf)]
        else:  # the whole command, its start included
            tables = json.loads(subprocess.check_output([GEARCAT, "tables", *pdfs, "--format", "json"]))
        seconds[tool] = time.perf_counter() - started
        speed = seconds["camelot lattice"] / seconds[tool]
        print(f"ICDAR, {tool}: F1 {scorer.score(tables, folder):.3f}, {seconds[tool]:.1f} s, {speed:.1f}× lattice")


def pages(data: Path) -> None:
    """A rating table on every page."""
    source = pdfium.PdfDocument(data / "pdf" / "ruled.pdf")
    with tempfile.TemporaryDirectory() as folder:
        for count in (50, 500):
            long = pdfium.PdfDocument.new()
            for start in range(0, count, len(source)):
                long.import_pages(source, list(range(min(len(source), count - start))))
            long.save(Path(folder) / "long.pdf")
            cost = measure([GEARCAT, "tables", "long.pdf", "--format", "json"], Path(folder))
            print(f"{count} pages: {cost.seconds:.1f} s, {cost.seconds / count:.3f} s a page, {cost.megabytes:.0f} MB")


def glyphs(data: Path) -> None:
    """The whole command, with nothing kept from before, against the least that any reader must do."""
    pdf = (data / "outside" / "makers" / "files" / "boneng_c.pdf").resolve()

    def boxes() -> Cost:
        started = time.perf_counter()
        with pdfium.PdfDocument(pdf) as document:
            for text in (page.get_textpage() for page in document):
                for index in range(text.count_chars()):
                    text.get_charbox(index)
        return Cost(time.perf_counter() - started, 0)

    with tempfile.TemporaryDirectory() as folder:
        tables = partial(measure, [GEARCAT, "tables", pdf], Path(folder))
        compare(f"gearcat tables {pdf.name}", 5, tables, "fetching every glyph's box", boxes)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for part in (values, scans, icdar, pages, glyphs):
        if part.__name__ in (sys.argv[2:] or [part.__name__]):
            part(Path(sys.argv[1]))

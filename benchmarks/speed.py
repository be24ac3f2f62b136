"""How fast the commands are, as ratios within one run: `python -m benchmarks.speed [PART…]`.

The parts are commands, long_table and many. `many` takes half an hour on two cores.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.measure import GEARCAT, Cost, compare, measure
from pipelines.read.files import read_document
from pipelines.workspace import Workspace

RAW = Path(__file__).parent.parent / "raw"
FLOOR = [sys.executable, "-c", "import dagster, duckdb, pandera.pandas, great_expectations"]
DUCKDB = [sys.executable, "-c", "import duckdb"]
INGEST: list[str | Path] = [GEARCAT, "ingest"]
QUICK = {
    "select": ["select", "--power-kw", "15", "--n1", "1500", "--ratio", "31.5"],
    "sql": ["sql", "FROM ratings LIMIT 10"],
    "--help": ["--help"],
}


def _fresh_ingest(root: Path) -> Cost:
    for folder in ("staged", "warehouse"):
        shutil.rmtree(root / folder, ignore_errors=True)
    return measure(INGEST, root)


def _copies(root: Path, count: int) -> Path:
    for number in range(count):
        for catalogue in RAW.iterdir():
            shutil.copytree(catalogue, root / "raw" / f"{catalogue.name}-{number}")
    return root


def _growth(name: str, cost: Cost, base: Cost) -> None:
    print(
        f"{name}: {cost.seconds:.0f} s, {cost.seconds / base.seconds:.1f}× the time; "
        f"{cost.megabytes:.0f} MB, {cost.megabytes / base.megabytes:.1f}× the memory"
    )


def commands(folder: Path) -> None:
    root = _copies(folder / "five", 1)
    compare("First ingest", 5, lambda: _fresh_ingest(root), "the floor", lambda: measure(FLOOR, root))
    compare("Nothing changed", 3, lambda: measure(INGEST, root), "the floor", lambda: measure(FLOOR, root))
    for name, arguments in QUICK.items():
        quick = partial(measure, [GEARCAT, *arguments], root)
        compare(name, 15, quick, "importing duckdb", lambda: measure(DUCKDB, root))


def _grid(cells: int) -> Iterator[str]:
    sizes, speeds = range(100, 500, 20), (1500, 1000, 750)
    yield from ("KRX series: input power P1 (kW)", "\t".join(["Ratio i", "n1 r/min", *map(str, sizes)]))
    for ratio, n1 in product(range(5, 5 + cells // len(sizes) // len(speeds)), speeds):
        powers = (f"{size**2.8 * n1 / ratio**0.8 / 1e6:.2f}" for size in sizes)
        yield "\t".join([str(ratio) * (n1 == speeds[0]), str(n1), *powers])


def _list(cells: int) -> Iterator[str]:
    headings, ratios = ("Model", "Ratio", "n2 (r/min)", "P1 (kW)", "T2 (N·m)"), range(5, 105, 5)
    yield from ("n1 = 1400 r/min", "\t".join(headings))
    for size, ratio in product(range(100, 100 + cells // len(headings) // len(ratios)), ratios):
        yield f"KRX{size}\t{ratio}\t{1400 / ratio:.1f}\t{size * 1.5 / ratio:.2f}\t{size * 9}"


def long_table(folder: Path) -> None:
    """A table with as many cells as the catalogues' largest, against one ten times as long."""
    files = (path for edition in Workspace(RAW.parent).editions() for path in edition.files())
    tables = (table for path in files for table in read_document(path).tables)
    largest = max(sum(bool(cell.text) for row in table.rows for cell in row) for table in tables)

    def ingested(lines: Iterable[str]) -> Cost:
        root = Path(tempfile.mkdtemp(dir=folder))
        (edition := root / "raw" / "krx" / "1").mkdir(parents=True)
        (edition / "krx.txt").write_text("\n".join(lines), "utf-8")
        return measure(INGEST, root)

    for name, shape in (("grid", _grid), ("list", _list)):
        _growth(f"A {name} of 10 × {largest} cells", ingested(shape(10 * largest)), ingested(shape(largest)))


def many(folder: Path) -> None:
    base = measure(INGEST, _copies(folder / "1", 1))
    for count in (10, 100):
        _growth(f"{count}× the catalogues", measure(INGEST, _copies(folder / str(count), count)), base)

    def add(root: Path) -> Cost:
        edition = Path(tempfile.mkdtemp(prefix="new", dir=root / "raw"))
        shutil.copytree(RAW / "guomao-zy", edition, dirs_exist_ok=True)
        return measure(INGEST, root)

    def add_to_empty() -> Cost:
        root = Path(tempfile.mkdtemp(dir=folder))
        (root / "raw").mkdir()
        return add(root)

    compare("One more edition after 500", 3, lambda: add(folder / "100"), "the first", add_to_empty)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (commands, long_table, many):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                part(Path(scratch))

"""How a list of duties compares with one, as a ratio within one run: `python -m benchmarks.duties [WORKSPACE]`."""

import csv
import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import GEARCAT, measure

RAW = Path(__file__).parent.parent / "raw"
COUNT, RUNS = 1000, 5
ONE = ["select", "--power-kw", "15", "--n1", "1500", "--ratio", "31.5"]


def write_duties(path: Path, count: int) -> None:
    """No two are alike, so that no answer can serve twice."""
    draw = random.Random(1)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["tag", "power_kw", "torque_nm", "n1", "ratio", "load", "hours", "ambient", "cooling"])
        for number in range(count):
            load = (f"{10 ** draw.uniform(0, 2.3):.3g}", "") if number % 2 else ("", round(10 ** draw.uniform(2, 4.7)))
            speeds = (
                draw.choice([725, 750, 960, 980, 1000, 1440, 1460, 1480, 1500]),
                f"{10 ** draw.uniform(0.6, 2.3):.3g}",
            )
            service = draw.choice(["uniform", "moderate", "heavy"]), draw.choice([8, 16, 24]), draw.randrange(15, 41)
            writer.writerow([f"M-{number}", *load, *speeds, *service, draw.choice(["none", "none", "fan"])])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        workspace = Path(sys.argv[1]).resolve() if sys.argv[1:] else folder
        if workspace == folder:
            shutil.copytree(RAW, folder / "raw")
            measure([GEARCAT, "ingest"], folder)
        write_duties(folder / "duties.csv", COUNT)
        for title, options in (("to a workbook", []), ("to JSON", ["--format", "json"])):
            commands = ([*ONE, *options], ["select", "--duties", str(folder / "duties.csv"), *options])
            # The two take turns, so that a busy machine slows both.
            runs = [[measure([GEARCAT, *command], workspace).seconds for command in commands] for _ in range(RUNS)]
            one, many = map(statistics.median, zip(*runs, strict=True))
            print(f"{COUNT} duties {title}: {many:.2f} s, {many / one:.1f}× one duty ({one:.2f} s)")


if __name__ == "__main__":
    main()

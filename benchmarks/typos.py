"""How well typos are found: `python -m benchmarks.typos [SEED…]`, in the repository's root.

Slips are put into the text of the catalogues in raw/, which then go through the pipeline from the start.
"""

import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.seeding import KINDS, factor, replace_in_cell, slip
from pipelines import stages
from pipelines.quality.findings import records
from pipelines.workspace import Workspace
from schemas.physics import EFFICIENCY_RANGE, torque_nm
from schemas.quantities import RATINGS

SEEDS, SLIPS = (1, 2, 3, 4, 5), 300
LARGE, SMALL = (0.10, float("inf")), (0.03, 0.10)
# Their sound ratings jump by 20-30% between neighbours.
ROUGH_SERIES = ("LCW", "WD", "WD2")
CLOSE = 0.03
POINT = ["catalogue", "series", "size", "ratio", "n1_rpm"]

Texts = dict[Path, list[str]]  # path under raw/ -> lines


def catalogue_texts() -> Texts:
    files = (path for edition in Workspace(Path()).editions() for path in edition.files())
    return {path: path.read_text("utf-8").split("\n") for path in files}


def checked_facts(texts: Texts) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as root:
        for path, lines in texts.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_text("\n".join(lines), "utf-8")
        frames = []
        for edition in Workspace(Path(root)).editions():
            stages.read(edition)
            stages.normalise(edition)
            frames.append(stages.check(edition)["facts"])
    facts = pd.concat(frames)
    return facts[facts["quantity"].isin(RATINGS)].set_index("fact_id", drop=False)


def seed_slips(texts: Texts, clean: pd.DataFrame, seed: int, band: tuple[float, float]) -> list[str]:
    """Changes `texts`, and returns the facts that now hold a slip."""
    chance = random.Random(seed)
    pool = records(clean[(clean["status"] == "ok") & ~clean["series"].isin(ROUGH_SERIES)])
    seeded: dict[object, str] = {}
    while len(seeded) < SLIPS:
        fact = chance.choice(pool)
        cell = fact["table_id"], fact["line"], fact["col"]
        for _ in range(10):  # short numbers have fewer slips, and should be picked no less often for it
            slipped = slip(fact["printed"], chance.choice(KINDS), chance)
            moved = factor(fact["printed"], slipped, fact["value"] / fact["scale"])
            if cell not in seeded and moved and band[0] <= abs(moved - 1) < band[1]:
                lines = texts[Path("raw", fact["catalogue"], fact["edition"], fact["file"])]
                if replace_in_cell(lines, fact["line"], fact["col"], fact["printed"], slipped):
                    seeded[cell] = fact["fact_id"]
    return list(seeded.values())


def flagged_by_invariant(facts: pd.DataFrame) -> set[str]:
    """The baseline: power, torque and efficiency at each point whose implied efficiency is impossible, or over 5%
    from the printed one, or over 10% from the median at that series and ratio."""
    rated = facts[facts["quantity"].isin(["p1_kw", "t2_nm", "efficiency"])].dropna(subset=POINT)
    points = rated.pivot_table(index=POINT, columns="quantity", values="value").reset_index()
    implied = points["t2_nm"] / torque_nm(points["p1_kw"].to_numpy(), (points["n1_rpm"] / points["ratio"]).to_numpy())
    usual = implied.groupby([points["series"], points["ratio"]]).transform("median")
    broken = ((implied / points["efficiency"] - 1).abs() > 0.05) | ((implied / usual - 1).abs() > 0.10)
    broken |= (implied < EFFICIENCY_RANGE[0]) | (implied > EFFICIENCY_RANGE[1])
    return set(rated.merge(points.loc[broken, POINT])["fact_id"])


def trial(clean: pd.DataFrame, seed: int, band: tuple[float, float]) -> dict[str, Any]:
    texts = catalogue_texts()
    seeded = seed_slips(texts, clean, seed, band)
    facts = checked_facts(texts)
    slips = facts.reindex(seeded)  # a slip that was rejected, and did not land, counts as missed
    suspects = facts[facts["status"] == "suspect"]
    already = set(clean.index[clean["status"] == "suspect"])
    by_invariant = flagged_by_invariant(facts)
    return {
        "slips": "10% or more" if band == LARGE else "3-10%",
        "seed": seed,
        "found %": 100 * slips["status"].eq("suspect").sum() / SLIPS,
        "suggested within 3% %": 100 * ((slips["suggested"] / clean["value"][seeded] - 1).abs() <= CLOSE).mean(),
        "new false flags": len(set(suspects.index) - already - set(seeded)),
        "not landed": int(slips["status"].isna().sum()),
        "invariant: found %": 100 * len(by_invariant & set(seeded)) / SLIPS,
        "invariant: false flags": len(by_invariant - flagged_by_invariant(clean) - set(seeded)),
    }


def main(seeds: list[int]) -> None:
    clean = checked_facts(catalogue_texts())
    trials = [(seed, band) for band in (LARGE, SMALL) for seed in seeds]
    with ProcessPoolExecutor() as pool:
        results = pd.DataFrame([job.result() for job in [pool.submit(trial, clean, *case) for case in trials]])
    print(results.round(1).to_string(index=False), end="\n\nMean:\n")
    print(results.drop(columns="seed").groupby("slips").mean().round(1).to_string(), end="\n\nUntouched:\n")
    garbled = clean["series"].eq("ZSY") & clean["quantity"].isin(["t1_nm", "t2_nm"])
    for name, facts in (("all facts", clean), ("without ZSY's garbled torque table", clean[~garbled])):
        count = facts["status"].eq("suspect").sum()
        print(f"{name}: {count} of {len(facts)} suspect, {count / len(facts):.2%}")


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or list(SEEDS))

"""How well typos are found: `python -m benchmarks.typos [--catalogues FOLDER] [SEED…]`, in the repository's root.

Faults are put into the cells of the catalogues as read, which then go through the interpreter and the rules.
"""

import argparse
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.corpus import Changes, Corpus, cells_of, checked_facts, parts, place_of, read_corpus
from benchmarks.seeding import KINDS, factor, slip
from benchmarks.seeding_blocks import FEWEST, SEEDERS, Block, Tables, harmed
from pipelines.normalise.accounting import Record
from pipelines.quality.findings import records
from schemas.fields import SURE

SEEDS, SLIPS, BLOCKS_OF_A_KIND = (21, 22, 23, 24, 25), 300, 10
LARGE, SMALL = (0.10, float("inf")), (0.03, 0.10)
# Their sound ratings jump by 20-30% between neighbours.
ROUGH_SERIES = ("LCW", "WD", "WD2")
CLOSE, CLOSE_IN_A_BLOCK = 0.03, 0.05
# A block is found if one finding covers this share of the cells that it harms, and no other finding any of them.
COVERED = 0.8
# Seeded blocks keep this many lines apart.
APART = 5


class Trials:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.cells, self.clean = corpus, cells_of(corpus), checked_facts(corpus)
        facts = self.clean[~self.clean["series"].isin(ROUGH_SERIES) & self.clean["fault"].isna()]
        self.pool = [fact for fact in records(facts) if self._stands_once(fact)]

    def _stands_once(self, fact: Record) -> bool:
        return place_of(fact) in self.cells and parts(self.cells[place_of(fact)].text).count(fact["printed"]) == 1

    def slips(self, seed: int, band: tuple[float, float]) -> tuple[dict[str, Any], pd.DataFrame]:
        """The figures, and each new finding with its confidence and whether it is on a seeded slip."""
        changes, seeded = self._seed_slips(random.Random(seed), band)
        facts = checked_facts(self.corpus, changes)
        slips = facts.reindex(seeded)  # a slip that was rejected, and did not land, counts as missed
        new = self._newly_flagged(facts)
        new["real"] = [place_of(fact) in changes.numbers for fact in records(new)]
        return {
            "slips": "10% or more" if band == LARGE else "3-10%",
            "seed": seed,
            "found %": 100 * slips["fault"].notna().mean(),
            "suggested within 3% %": 100 * ((slips["likely"] / self.clean["value"][seeded] - 1).abs() <= CLOSE).mean(),
            "new false flags": int((~new["real"]).sum()),
            "not landed": int(slips["value"].isna().sum()),
        }, new.groupby("fault").agg({"sure": "first", "real": "any"})

    def _seed_slips(self, chance: random.Random, band: tuple[float, float]) -> tuple[Changes, list[str]]:
        changes, seeded = Changes(), list[str]()
        while len(seeded) < SLIPS:
            fact = chance.choice(self.pool)
            for _ in range(10):  # short numbers have fewer slips, and should be picked no less often for it
                slipped = slip(fact["printed"], chance.choice(KINDS), chance)
                moved = factor(fact["printed"], slipped, fact["value"] / fact["scale"])
                if place_of(fact) not in changes.numbers and moved and band[0] <= abs(moved - 1) < band[1]:
                    changes.put(fact, slipped)
                    seeded.append(fact["fact_id"])
        return changes, seeded

    def _newly_flagged(self, facts: pd.DataFrame) -> pd.DataFrame:
        return facts[facts["fault"].notna() & self.clean["fault"].reindex(facts.index).isna()].copy()

    def blocks(self, seed: int) -> list[dict[str, Any]]:
        changes, seeded = Changes(), list(self._seed_blocks(random.Random(seed)))
        for _, fact, block in seeded:
            if block.row:
                changes.rows[fact["table_id"], fact["line"]] = block.row
            for own, source in block.takes:
                changes.put(own, source["printed"])
        facts = checked_facts(self.corpus, changes)
        return [{"fault": kind, **self._outcome(facts, changes, fact, block)} for kind, fact, block in seeded]

    def _seed_blocks(self, chance: random.Random) -> Iterator[tuple[str, Record, Block]]:
        tables, taken = Tables(records(self.clean), self.cells), set[tuple[str, int]]()
        sound = {fact["fact_id"] for fact in self.pool}
        for seeder in SEEDERS:
            count = 0
            for fact in chance.sample(self.pool, len(self.pool)):
                block = seeder(tables, fact, chance)
                touched = [own for pair in block.takes for own in pair] or tables.row(fact)
                lines = {(own["table_id"], own["line"]) for own in touched}
                is_harmful = block.row or len({place_of(own) for own in harmed(block)}) >= FEWEST
                if is_harmful and not lines & taken and all(own["fact_id"] in sound for own in touched):
                    taken |= {(table, line + near) for table, line in lines for near in range(1 - APART, APART)}
                    yield seeder.__name__, fact, block
                    if (count := count + 1) == BLOCKS_OF_A_KIND:
                        break

    def _outcome(self, facts: pd.DataFrame, changes: Changes, fact: Record, block: Block) -> dict[str, Any]:
        if block.row:
            line = fact["line"] + sum(table == fact["table_id"] and at < fact["line"] for table, at in changes.rows)
            hit = facts[(facts["table_id"] == fact["table_id"]) & (facts["line"] == line)]
            is_right = bool(hit["likely"].isna().all())  # there is no such rating
        else:
            hit = facts.reindex([own["fact_id"] for own in harmed(block)])
            misses = (hit["likely"] / self.clean["value"][hit.index] - 1).abs().fillna(1.0)
            is_right = bool(misses.median() <= CLOSE_IN_A_BLOCK)
        is_one = hit["fault"].nunique() == 1 and hit["fault"].notna().mean() >= COVERED
        is_kept_out = not (hit["value"].notna() & hit["fault"].isna()).any()
        return {
            "no cell stays ok": is_kept_out,
            "one finding": is_one,
            "with the right values": is_one and is_right,
            "where": (fact["series"], fact["quantity"], fact["page"], fact["line"], hit["rule"].tolist()),
        }


def main(folder: Path, seeds: list[int]) -> None:
    trials = Trials(read_corpus(folder))
    with ProcessPoolExecutor() as pool:
        slips = [pool.submit(trials.slips, seed, band) for band in (LARGE, SMALL) for seed in seeds]
        blocks = pd.DataFrame([row for job in [pool.submit(trials.blocks, s) for s in seeds] for row in job.result()])
        figures, findings = zip(*(job.result() for job in slips), strict=True)
    results = pd.DataFrame(figures)
    new: pd.DataFrame = pd.concat(findings)
    print(results.round(1).to_string(index=False), end="\n\nMean:\n")
    print(results.drop(columns="seed").groupby("slips").mean().round(1).to_string(), end="\n\nBlocks, in %:\n")
    blocks = pd.concat([blocks, blocks.assign(fault="all")]).drop(columns="where").groupby("fault", sort=False)
    print((100 * blocks.mean()).round(1).assign(seeded=blocks.size()).to_string(), end="\n\nNew findings:\n")
    bands = new.groupby(pd.cut(new["sure"], [0, 0.5, 0.75, SURE, 0.97, 1], right=False), observed=True)
    print(bands.mean().round(2).assign(findings=bands.size()).to_string(), end="\n\n")
    count = trials.clean["fault"].notna().sum()
    print(f"Untouched: {count} of {len(trials.clean)} suspect, {count / len(trials.clean):.2%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--catalogues", type=Path, default=Path("raw"))
    parser.add_argument("seeds", type=int, nargs="*", default=list(SEEDS))
    arguments = parser.parse_args()
    main(arguments.catalogues, arguments.seeds)

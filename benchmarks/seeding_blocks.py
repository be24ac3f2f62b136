"""Puts faults of whole runs into tables. Each seeder is given a fact, and may find no room there."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from benchmarks.corpus import Place, parts, place_of
from pipelines.normalise.accounting import Record
from pipelines.quality.headings import position
from pipelines.read.table import Cell
from pipelines.wording import figure

# A run that changes fewer cells than this, by less than this, harms nobody and is not seeded.
FEWEST, HARMFUL = 3, 0.05
LONGEST = 8


@dataclass
class Block:
    takes: list[tuple[Record, Record]] = field(default_factory=list)  # each fact, and the one whose print it gets
    row: dict[int, str] = field(default_factory=dict)  # a row to add above the fact's: column -> text


class Tables:
    def __init__(self, facts: Sequence[Record], cells: Mapping[Place, Cell]) -> None:
        self.cells = cells
        self.rows: dict[tuple[str, int], list[Record]] = defaultdict(list)
        self.columns: dict[tuple[str, int], list[Record]] = defaultdict(list)
        self.speeds: dict[object, dict[float, Record]] = defaultdict(dict)
        for fact in sorted(facts, key=place_of):
            self.rows[fact["table_id"], fact["line"]].append(fact)
            self.columns[fact["table_id"], fact["col"]].append(fact)
            if fact["n1_rpm"]:
                self.speeds[_but_for_speed(fact)][fact["n1_rpm"]] = fact

    def row(self, fact: Record) -> list[Record]:
        return self.rows[fact["table_id"], fact["line"]]

    def line_through(self, fact: Record, *differing: str) -> list[Record]:
        """The longer of its row and its column, as far as they hold its quantity and differ only in one of these."""

        def along(line: list[Record], key: str) -> list[Record]:
            same = [name for name in ("series", "size", "ratio", "n1_rpm", "quantity", "condition") if name != key]
            return [other for other in line if all(other[name] == fact[name] for name in same)]

        lines = (self.row(fact), self.columns[fact["table_id"], fact["col"]])
        return max((along(line, key) for line in lines for key in differing), key=len)

    def with_sisters(self, takes: list[tuple[Record, Record]]) -> list[tuple[Record, Record]]:
        """The same for each quantity that the two rows print at those points."""
        return [
            (own, other)
            for fact, source in takes
            for own in self.row(fact)
            for other in self.row(source)
            if (_point(own), _point(other)) == (_point(fact), _point(source)) and _kind(own) == _kind(other)
        ]


def _point(fact: Record) -> object:
    return fact["series"], fact["size"], fact["ratio"], fact["n1_rpm"], fact["n2_rpm"]


def _kind(fact: Record) -> object:
    return fact["quantity"], fact["condition"]


def _but_for_speed(fact: Record) -> object:
    return fact["series"], fact["size"], fact["ratio"], _kind(fact)


def _stretch(line: list[Record], least: int, chance: random.Random) -> list[Record]:
    length = chance.randint(least, LONGEST + least - FEWEST)
    start = chance.randint(0, max(0, len(line) - length))
    return line[start : start + length]


def shifted_run(tables: Tables, fact: Record, chance: random.Random) -> Block:
    """Three to eight cells each print the next one's number. In one case of three, all their quantities do."""
    run = _stretch(tables.line_through(fact, "size", "ratio"), FEWEST + 1, chance)[:: chance.choice((1, -1))]
    takes = list(pairwise(run))
    return Block(tables.with_sisters(takes) if chance.random() < 1 / 3 else takes)


def copied_row(tables: Tables, fact: Record, chance: random.Random) -> Block:
    """A row prints the numbers of the one above or below it, which is of another size or ratio."""
    column = [own for own in tables.columns[fact["table_id"], fact["col"]] if _kind(own) == _kind(fact)]
    column = [own for own in column if own["n1_rpm"] == fact["n1_rpm"] or chance.random() < 0.5]
    at = column.index(fact) + chance.choice((1, -1))
    if not 0 <= at < len(column) or (column[at]["size"], column[at]["ratio"]) == (fact["size"], fact["ratio"]):
        return Block()
    sources = {(own["col"], _kind(own)): own for own in tables.row(column[at])}
    return Block([(own, sources[key]) for own in tables.row(fact) if (key := (own["col"], _kind(own))) in sources])


def repeated_speed(tables: Tables, fact: Record, chance: random.Random) -> Block:
    """A line, or a stretch of it, prints the next speed's numbers: of one quantity, or in one case of two of all."""
    speeds = sorted(tables.speeds[_but_for_speed(fact)])
    if len(speeds) < 2:
        return Block()
    at = speeds.index(fact["n1_rpm"])
    speed = chance.choice([speeds[other] for other in (at - 1, at + 1) if 0 <= other < len(speeds)])
    line = tables.line_through(fact, "size", "ratio")
    line = line if chance.random() < 0.5 else _stretch(line, FEWEST + 1, chance)
    takes = [(own, source) for own in line if (source := tables.speeds[_but_for_speed(own)].get(speed))]
    return Block(tables.with_sisters(takes) if chance.random() < 0.5 else takes)


def phantom_row(tables: Tables, fact: Record, chance: random.Random) -> Block:
    """A row of a new ratio or speed, with the numbers of the row under it: as they stand, or one place to the left."""
    row, table = tables.row(fact), fact["table_id"]
    keys = [(key, position(fact[at])) for key, at in (("ratio", "ratio_at"), ("n1_rpm", "n1_at")) if fact[at]]
    above = [own for own in tables.columns[table, fact["col"]] if own["line"] < fact["line"]]
    for key, (line, col) in keys:
        before = above[-1] if above else fact
        if line == fact["line"] and before["size"] == fact["size"] and before[key] not in (None, fact[key]):
            between = float(f"{math.sqrt(before[key] * fact[key]):.2g}")
            if min(before[key], fact[key]) < between < max(before[key], fact[key]) and len(row) >= 2 * FEWEST:
                block, by = Block(row={col: figure(between)}), chance.choice((0, 1))
                for own in row:
                    line_of_kind = [other for other in row if _kind(other) == _kind(own)]
                    source = line_of_kind[min(line_of_kind.index(own) + by, len(line_of_kind) - 1)]
                    text = block.row.get(own["col"], tables.cells[place_of(own)].text)
                    block.row[own["col"]] = "".join(
                        source["printed"] if p == own["printed"] else p for p in parts(text)
                    )
                return block
    return Block()


SEEDERS: tuple[Callable[[Tables, Record, random.Random], Block], ...] = (
    shifted_run,
    copied_row,
    repeated_speed,
    phantom_row,
)


def harmed(block: Block) -> list[Record]:
    return [fact for fact, source in block.takes if abs(math.log(source["value"] / fact["value"])) >= HARMFUL]

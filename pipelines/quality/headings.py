"""Rules on the sizes, ratios and speeds that key the ratings."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import pandas as pd

from pipelines.normalise.text.keys import rank
from pipelines.quality.fault import Fault, Heading, rule
from pipelines.quality.slips import is_one_slip
from pipelines.wording import figure, say
from schemas.physics import is_usual_speed

COLUMNS = {"size": "size", "ratio": "ratio", "n1": "n1_rpm", "n2": "n2_rpm"}
# Preferred numbers (ISO 3), from which nominal ratios and sizes are taken.
R20 = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9, 10)
# Two sequences are the same one when they share this much.
SAME_SEQUENCE = 0.7
# A printed output speed may follow the actual ratio, which lies within 5% of the nominal one.
SPEED_TOLERANCE = 0.06
# The confidence in a wrong heading, if a slip explains it and if none does.
ONE_SLIP, UNEXPLAINED = 0.9, 0.7

# Two neighbours -> each value seen between them, with its sequence and how often that is printed.
Between = dict[tuple[float | None, float | None], list[tuple[float, frozenset[float], int]]]


@dataclass(frozen=True)
class _Run:
    """One printed sequence of a key: across a header, or down a group of rows."""

    series: str
    headings: tuple[Heading, ...]

    @property
    def values(self) -> list[float]:
        return [heading.value for heading in self.headings]


def position(at: str) -> tuple[int, int]:
    line, col = at.split(":")
    return int(line), int(col)


def _runs(facts: pd.DataFrame, role: str) -> Iterator[_Run]:
    values = facts[COLUMNS[role]].tolist()
    key_cells = facts[[f"{key}_at" for key in COLUMNS]].to_numpy(object, na_value="")
    key_values = facts[list(COLUMNS.values())].to_numpy(object)
    keyed = facts[["series", "table_id", "line", f"{role}_at"]].dropna(subset=f"{role}_at")
    for (series, _), table in keyed.groupby(["series", "table_id"], sort=False):
        under: dict[str, list[int]] = defaultdict(list)
        for fact, at in zip(table.index.tolist(), table[f"{role}_at"].tolist(), strict=True):
            under[at].append(fact)
        across = Counter(position(at)[0] for at in under)
        body_from = table["line"].min()
        runs: dict[object, list[Heading]] = defaultdict(list)
        for at in sorted(under, key=position):
            (line, col), first = position(at), under[at][0]
            others = (
                (position(other), v) for other, v in zip(key_cells[first], key_values[first], strict=True) if other
            )
            outer = tuple(value for place, value in others if place[0] >= body_from and place[1] < col)
            run, value = runs[line if across[line] > 1 else outer], rank(values[first])
            if run and run[-1].value == value:  # a flat list repeats the key on each of its rows
                run[-1] = replace(run[-1], facts=(*run[-1].facts, *under[at]))
            else:
                run.append(Heading(role, at, value, None, tuple(under[at])))
        yield from (_Run(str(series), tuple(headings)) for headings in runs.values())


@rule
def heading_sequence(facts: pd.DataFrame) -> Iterator[Fault]:
    """A size, ratio or speed that breaks the order of its sequence, or stands where the series' other sequences
    agree on a different one."""
    for role in ("size", "ratio", "n1"):
        key = say(f"key.{role}")
        by_series: dict[str, list[_Run]] = defaultdict(list)
        for run in _runs(facts, role):
            by_series[run.series].append(run)
        for runs in by_series.values():
            sequences = _by_neighbours(Counter(tuple(run.values) for run in runs))
            uses = Counter(value for run in runs for value in set(run.values))
            for run in runs:
                values, own = run.values, set(run.values)
                odd = out_of_order(values)
                fallen = {at for at, (a, b) in enumerate(pairwise(values)) if a > b}
                for place, heading in enumerate(run.headings):
                    usual = _usual_at(values, own, place, sequences) if uses[heading.value] == 1 else None
                    if usual:
                        evidence = say("finding.heading_differs", key=key, printed=heading.value, usual=usual)
                    elif role == "n1" and is_usual_speed(heading.value) and place in (0, len(values) - 1):
                        continue  # a further speed, added at either end
                    elif place == odd or (place in fallen and _with_comma(values, place)):
                        usual = _usual_at(values, own, place, sequences) or preferred_at(values, place)
                        usual = _with_comma(values, place) or usual
                        is_shared = uses[heading.value] > 1 and values.count(heading.value) == 1
                        if role == "ratio" and not usual and is_shared:
                            continue  # other sizes have it too, so the list is in another order, as by stages
                        evidence = say("finding.heading_order", key=key, printed=heading.value)
                    else:
                        continue
                    yield Fault(
                        "heading_sequence",
                        list(heading.facts),
                        evidence,
                        heading=replace(heading, suggested=usual),
                        confidence=ONE_SLIP if usual and is_one_slip(figure(heading.value), usual) else UNEXPLAINED,
                    )


def _by_neighbours(sequences: Counter[tuple[float, ...]]) -> Between:
    between: Between = defaultdict(list)
    for sequence, count in sequences.items():
        members, padded = frozenset(sequence), [None, *sequence, None]
        for before, value, after in dict.fromkeys(zip(padded, sequence, padded[2:], strict=False)):
            between[before, after].append((value, members, count))
    return between


def _usual_at(values: Sequence[float], own: set[float], place: int, between: Between) -> float | None:
    """What at least two like sequences have between the same neighbours, if this one lacks it."""
    if len(values) < 3:
        return None
    around = values[place - 1] if place else None, values[place + 1] if place + 1 < len(values) else None
    votes: Counter[float] = Counter()
    for value, members, count in between.get(around, ()):
        if value not in own:
            rest = own - {values[place]}
            votes[value] += count * (len(rest & members) >= SAME_SEQUENCE * len(rest))
    return next((value for value, count in votes.most_common(1) if count >= 2), None)


def out_of_order(values: Sequence[float]) -> int | None:
    """The one value without which the sequence would rise or fall evenly."""

    def ordered(rest: Sequence[float]) -> bool:
        return all(a < b for a, b in pairwise(rest)) or all(a > b for a, b in pairwise(rest))

    def widest_step(rest: Sequence[float]) -> float:
        return max(abs(math.log(b / a)) for a, b in pairwise(rest))

    if len(values) < 5 or min(values) <= 0 or ordered(values):
        return None
    rises = [a < b for a, b in pairwise(values)]
    mostly = sum(rises) * 2 > len(rises)
    against = [at for at, rise in enumerate(rises) if rise != mostly] or [0]
    places = range(len(values)) if len(values) < 30 else (against[0], against[0] + 1)
    rests = {place: [*values[:place], *values[place + 1 :]] for place in places}
    return min((p for p in rests if ordered(rests[p])), key=lambda p: widest_step(rests[p]), default=None)


def _with_comma(values: Sequence[float], place: int) -> float | None:
    """75 in 5, 75, 10 has lost its decimal comma."""
    if len(values) < 3 or values[place] % 10 == 0 or values[place] % 1:
        return None
    if (place and values[place] / 10 <= values[place - 1]) or list(values) == sorted(values, reverse=True):
        return None
    mended = [*values[:place], values[place] / 10, *values[place + 1 :]]
    rises = all(a < b <= 2 * a for a, b in pairwise(mended))
    return mended[place] if rises and list(values) != sorted(values) else None


def _preferred(value: float) -> float:
    """The nearest preferred number."""
    decade = 10.0 ** math.floor(math.log10(value))
    return round(decade * min(R20, key=lambda step: abs(math.log(step * decade / value))), 6)


def preferred_at(values: Sequence[float], place: int) -> float | None:
    """A preferred number between its neighbours, if they are such too: one that a slip explains, else the middle."""

    if not 0 < place < len(values) - 1 or any(_preferred(values[p]) != values[p] for p in (place - 1, place + 1)):
        return None
    low, high = sorted((values[place - 1], values[place + 1]))
    steps = [_preferred(low * (high / low) ** (share / 8)) for share in (4, 3, 5, 2, 6)]
    between = next((step for step in steps if is_one_slip(figure(values[place]), step)), steps[0])
    return None if between in values else between


@rule
def unrated_size(facts: pd.DataFrame) -> Iterator[Fault]:
    """A thermal table names sizes that the series' power and torque tables do not have."""
    for _, series in facts.groupby("series", sort=False):
        rated = set(series.loc[series["quantity"].isin(["p1_kw", "t2_nm"]), "size"])
        for _, thermal in series[series["quantity"] == "thermal_kw"].groupby("table_id"):
            strange = thermal[~thermal["size"].isin(rated)]
            missing = sorted(rated - set(thermal["size"]), key=rank)
            if len(strange) and missing:
                sizes = sorted(set(strange["size"]), key=rank)
                evidence = say("finding.unrated_size", sizes=", ".join(sizes), missing=", ".join(missing))
                first = strange[strange["size"] == sizes[0]]
                at = first["size_at"].iloc[0]
                heading = Heading("size", at, rank(sizes[0]), None, tuple(first.index)) if pd.notna(at) else None
                yield Fault("unrated_size", list(strange.index), evidence, heading=heading, confidence=UNEXPLAINED)


@rule
def output_speed(facts: pd.DataFrame) -> Iterator[Fault]:
    """n2 ≈ n1 / i, allowing for rounding and for an actual ratio near the nominal one."""
    keyed = facts.dropna(subset=["ratio", "n1_rpm", "n2_rpm", "n2_at"])
    expected = keyed["n1_rpm"] / keyed["ratio"]
    rounding = (keyed["n2_rpm"] % 1 == 0) * 0.45 + 0.05
    wrong = keyed[(keyed["n2_rpm"] - expected).abs() > SPEED_TOLERANCE * expected + rounding]
    for (_, at), rows in wrong.groupby(["table_id", "n2_at"], sort=False):
        n1, ratio, n2 = (float(rows[column].iloc[0]) for column in ("n1_rpm", "ratio", "n2_rpm"))
        due = float(f"{n1 / ratio:.3g}")
        yield Fault(
            "output_speed",
            [],
            say("finding.output_speed", printed=n2, n1=n1, ratio=ratio, due=due),
            f"n2 = n1 / i = {figure(n1)} / {figure(ratio)} = {figure(due)} r/min",
            heading=Heading("n2", str(at), n2, due, tuple(rows.index)),
            confidence=ONE_SLIP if abs(n2 / due - 1) > 2 * SPEED_TOLERANCE else UNEXPLAINED,
        )


def with_heading(facts: pd.DataFrame, heading: Heading, value: float) -> None:
    """Gives the facts under a heading another key."""
    if column := COLUMNS.get(heading.role):
        facts.loc[list(heading.facts), column] = figure(value) if heading.role == "size" else value

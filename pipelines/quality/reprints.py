"""Ratings that are printed twice: in a twin series, in the edition before, or as a torque computed from them.

A reprint that agrees proves nothing, since a typo is copied along with the rest. One that differs is a candidate for
the right value, and the witnesses say which of the two they prefer.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.normalise.accounting import Record
from pipelines.quality.blocks.derived import Derived
from pipelines.quality.cells import amount
from pipelines.quality.confidence import from_odds
from pipelines.quality.fault import Fault, Heading, rule
from pipelines.quality.findings import records
from pipelines.quality.lattice import NONE, Lattice, Mask, codes, take
from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion, is_one_slip
from pipelines.wording import Sentence, say
from schemas.fields import FACT_KEY
from schemas.quantities import QUANTITIES

# Two prints are of one table if this share of their ratings is the same, and these many different numbers.
SAME_TABLE, FEWEST = 0.8, 8
# Log odds by which the witnesses must prefer the other print. No maker changes a rating by swapping two digits,
# but one may well change a single digit.
PREFERRED, PREFERRED_TO_A_DIGIT = 0.0, 1.5
# A number with many digits could be printed twice by chance only in a short row.
COPIED_ROW, COPIED_CONFIDENCE = 8, 0.5
_POINT = [name for name in FACT_KEY if name != "series"]


class Reprints:
    def __init__(self, verdicts: Verdicts, derived: Derived, previous: pd.DataFrame | None) -> None:
        self.verdicts, self.lattice = verdicts, verdicts.panel.lattice
        own = (
            self.lattice.facts[[*FACT_KEY, "value", "line"]].assign(sheet=self.lattice.sheet).reset_index(names="fact")
        )
        shared = own[own.duplicated(_POINT, keep=False)]
        twins = shared.merge(shared, on=_POINT, suffixes=("", "_there")).query("series != series_there")
        self._others: dict[int, tuple[float, Sentence]] = {}
        for power, value, torque in derived.powers():
            self._note(power, value, "torque_table", line=int(self.lattice.line[torque]))
        self._of_one_edition = set(self._others)
        for row in _differing(twins, "sheet_there"):
            self._note(
                row["fact"], row["value_there"], "twin_series", series=row["series_there"], line=row["line_there"]
            )
        if previous is not None:
            earlier = own.merge(previous[[*FACT_KEY, "value"]], on=list(FACT_KEY), suffixes=("", "_there"))
            for row in _differing(earlier):
                self._note(row["fact"], row["value_there"], "previous_edition")

    def _note(self, fact: int, value: float, where: str, **details: object) -> None:
        due = amount(self.lattice, fact, value, exact=True)
        self._others[fact] = value, say(f"finding.{where}", due=due, **details)

    def _preference(self, fact: int) -> float:
        logs = np.log([self.lattice.value[fact], self._others[fact][0]])
        here, there = self.verdicts.against(logs, np.array([fact, fact])).sum(axis=1)
        return float(here - there)

    def changed(self, trusted: Mask) -> Iterator[Fault]:
        for fact, (value, _) in self._others.items():
            slip = is_one_slip(self.lattice.printed[fact], round(value / self.lattice.scale[fact], 9))
            needed = PREFERRED_TO_A_DIGIT if slip == "misread" and fact not in self._of_one_edition else PREFERRED
            is_as_coarse = abs(math.remainder(value / self.lattice.step[fact], 1)) < 1e-6 or self._is_coarse(fact)
            if trusted[fact] and slip and is_as_coarse and (preference := self._preference(fact)) > needed:
                yield changed_value(self.lattice, fact, preference - needed)

    def _is_coarse(self, fact: int) -> bool:
        """It has fewer decimals than the cells beside it."""
        beside = np.array([near[d][fact] for near in self.lattice.neighbours.values() for d in (-1, 1)])
        return bool((take(self.lattice.step, beside) < self.lattice.step[fact]).sum() > (beside != NONE).sum() / 2)

    def suggest(self, fault: Fault) -> None:
        """The other print is the suggestion wherever the witnesses prefer it."""
        for fact in (fact for fact in fault.facts if fact in self._others and self._preference(fact) > 0):
            value, said = self._others[fact]
            slip = is_one_slip(self.lattice.printed[fact], round(value / self.lattice.scale[fact], 9))
            fault.suggestions[fact] = Suggestion(value, slip or "reprint")
            if len(fault.facts) == 1:
                fault.evidence += said
                fault.confidence = max(fault.confidence, from_odds(self._preference(fact) - PREFERRED_TO_A_DIGIT))


def _differing(pairs: pd.DataFrame, *keys: str) -> list[Record]:
    """The few ratings that differ between two prints of one table."""
    table = codes(*(pairs[key] for key in ("sheet", *keys))) if len(pairs) else np.zeros(0, np.int64)
    same = np.isclose(pairs["value"], pairs["value_there"], rtol=1e-9)
    numbers = pairs["value"].where(same).groupby(table).transform("nunique").to_numpy()
    is_reprint = (np.bincount(table, same) >= SAME_TABLE * np.bincount(table))[table] & (numbers >= FEWEST)
    return records(pairs[is_reprint & ~same])


@rule
def changed_value(lattice: Lattice, fact: int, log_odds: float) -> Fault:
    """A twin series, the edition before or a torque table agrees with the other ratings, but this one is a slip away
    from what stands there, and fits the ratings around it less well."""
    evidence = say(
        "finding.changed_value", symbol=QUANTITIES[lattice.quantity[fact]].symbol, printed=amount(lattice, fact)
    )
    return Fault("changed_value", [fact], evidence, confidence=from_odds(log_odds))


@rule
def copied_series(lattice: Lattice) -> Iterator[Fault]:
    """Rows of powers are those of another series, though most rows of the two differ. Nothing shows which is the
    copy, so it is a question, and makes no rating suspect."""
    rows: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for fact in np.flatnonzero(np.isin(lattice.quantity, ("p1_kw", "thermal_kw"))).tolist():
        rows[lattice.sheet[fact], lattice.table[fact], lattice.line[fact]].append(fact)
    first_with: dict[tuple[float, ...], int] = {}
    copied: dict[tuple[int, int], list[tuple[list[int], int]]] = defaultdict(list)
    for row in (row for row in rows.values() if len(set(lattice.value[row])) >= COPIED_ROW):
        there = first_with.setdefault(tuple(lattice.value[row]), row[0])
        if lattice.series[there] != lattice.series[row[0]]:
            copied[lattice.sheet[row[0]], lattice.sheet[there]].append((row, there))
    for (sheet, _), own in copied.items():
        ((fact, *_), there), cells = own[0], sum(len(row) for row, _ in own)
        if cells < SAME_TABLE * (lattice.sheet == sheet).sum():
            series, line = lattice.facts["series"].iat[there], int(lattice.line[there])
            evidence = say("finding.copied_series", cells=cells, series=series, line=line)
            at = Heading("row", f"{lattice.line[fact]}:{lattice.col[fact]}", lattice.value[fact], None, (fact,))
            yield Fault("copied_series", [], evidence, heading=at, confidence=COPIED_CONFIDENCE)

"""Restores headings that a table lost, from its sister tables and physics."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, islice

from pipelines.normalise.agreement import agreement
from pipelines.normalise.grid import Grid
from pipelines.normalise.keys import rank
from pipelines.normalise.reading import Key, Ledger, Reading
from pipelines.normalise.vocabulary import vocabulary
from pipelines.wording import figure, say

# The winner must satisfy most relations, and a tenth more of them than any rival.
CONVINCING, LEAD = 0.7, 0.1
MOST_CANDIDATES = 60


def restore_headings(
    grid: Grid, sisters: Sequence[Reading], read: Callable[[Grid], list[Reading]], ledger: Ledger
) -> Grid | None:
    """The grid with its axis complete, or None where no completion clearly wins."""
    ((role, keys),) = grid.axes.items()
    known: set[float | str] = {reading.keys[role].value for reading in sisters if role in reading.keys}
    spare = known | (set(map(float, vocabulary().usual_speeds)) if role == "n1" else set())
    spare -= {key.value for key in keys}
    descending = rank(keys[0].value) > rank(keys[-1].value)
    scored = []
    for values in islice(combinations(sorted(spare, key=rank), grid.lost_headings), MOST_CANDIDATES):
        axis = sorted([*keys, *map(Key, values)], key=lambda key: rank(key.value), reverse=descending)
        candidate = replace(grid, axes={role: axis})
        scored.append((*agreement(read(candidate), sisters), values, candidate))
    tried = max((count for _, count, _, _ in scored), default=0)
    if tried:
        scored.sort(key=lambda entry: -entry[0])
        rival = scored[1][0] if len(scored) > 1 else 0
        lead = LEAD * tried * grid.lost_headings / grid.layout.groups
        scored = scored[:1] if scored[0][0] >= CONVINCING * tried and scored[0][0] - rival >= lead else []
    else:
        scored = [entry for entry in scored if known.issuperset(entry[2])]
    if len(scored) != 1 or keys[0].cell is None:
        return None
    _, _, values, restored = scored[0]
    ledger.note(
        keys[0].cell,
        "heading_lost",
        headings=len(keys),
        groups=grid.layout.groups,
        key=say(f"key.{role}"),
        values=", ".join(value if isinstance(value, str) else figure(value) for value in values),
        evidence=say("evidence.physics" if tried else "evidence.sisters"),
    )
    return restored

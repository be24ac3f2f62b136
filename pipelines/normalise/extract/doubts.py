"""A value under a word that was not understood rests on a guess, unless the physics bears it out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Context
from pipelines.normalise.judge import agreement
from pipelines.normalise.ledger import Guess, Reading

# The share of a line's relations that must hold, and the fewest that can prove anything.
PROVEN, FEWEST_RELATIONS = 0.85, 2


def with_doubts(readings: Sequence[Reading], context: Context) -> list[Reading]:
    lines: dict[tuple[str, tuple[str, ...]], list[Reading]] = defaultdict(list)
    for reading in (reading for reading in readings if reading.origin.unknown):
        lines[reading.quantity, reading.origin.unknown].append(reading)
    doubtful = {line for line, own in lines.items() if not _is_proven(own, readings, context)}
    is_keyed = any(r.guess and r.guess.code == "key_guessed" for r in readings) and _keys_are_proven(readings)
    settled = []
    for reading in readings:
        guess = None if is_keyed and reading.guess and reading.guess.about in ("ratio", "n1") else reading.guess
        if (reading.quantity, reading.origin.unknown) in doubtful:
            guess = guess or Guess("word_guessed", reading.origin.heading.text.strip())
        if reading.quantity == "p1_kw" and not {"n1", "n2"} & {*reading.keys, *reading.cases}:
            guess = guess or Guess("speed_guessed", "n1")
        settled.append(reading if guess is reading.guess else replace(reading, guess=guess))
    return settled


def _is_proven(line: Sequence[Reading], readings: Sequence[Reading], context: Context) -> bool:
    """A line that has a plainer one of the same quantity beside it is not that quantity, however it fits."""
    quantity, own = line[0].quantity, {id(reading) for reading in line}
    points = {reading.point for reading in line}
    if any(
        r.quantity == quantity and id(r) not in own and r.point in points and not r.origin.unknown for r in readings
    ):
        return False
    others = [reading for reading in readings if reading.quantity != quantity and reading.point in points]
    (held, tried), (held_without, tried_without) = (
        agreement(own, context.sisters) for own in ([*others, *line], others)
    )
    return tried - tried_without >= FEWEST_RELATIONS and held - held_without >= PROVEN * (tried - tried_without)


def _keys_are_proven(readings: Sequence[Reading]) -> bool:
    held, tried = agreement(readings)
    return tried >= 2 * FEWEST_RELATIONS and held >= PROVEN * tried

"""Which key each run of numbers holds, where a heading does not settle it: by words, by looks and by elimination."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import isclose
from statistics import median

from pipelines.normalise.text.meaning import KEYS, Heading
from pipelines.normalise.text.tokens import Token, key_value
from schemas.physics import is_usual_speed

# Weights of evidence. A heading in a table's corner may be its row's or its column's, and so counts for less.
NAMED, IN_THE_CORNER, ELSEWHERE, LOOKS_RIGHT, LOOKS_ODD, RULED_OUT = 3.0, 2.0, 0.8, 2.0, -1.0, -10.0
# It settles a corner that names both keys, as in "ratio \ size": ratings grow with size.
GROWS, UNNAMED = 0.4, 0.1
MOST_RUNS = 5
# No reducer is rated for an input this slow, unless its heading says so.
SLOWEST_INPUT = 450
# A table is printed for no more input speeds than this.
MOST_SPEEDS = 10


@dataclass(frozen=True)
class Run:
    """The numbers of a column or of an axis."""

    tokens: Sequence[Token]
    named: frozenset[str]  # by a heading of its own
    corner: frozenset[str] = frozenset()
    may_be_guessed: bool = False  # it has no heading, or one that may be another line's
    grows: bool = False  # the table's values do, along it


def is_index(tokens: Sequence[Token]) -> bool:
    """Ordering codes count up in ones."""
    texts = list(dict.fromkeys(token.text for token in tokens))
    if len(texts) < 3 or not all(text.isdecimal() for text in texts):
        return False
    return all(int(after) - int(before) == 1 for before, after in pairwise(texts))


def _values(tokens: Sequence[Token]) -> list[float]:
    return [value for token in tokens if (value := key_value(token, thousands=True))]


def are_usual_speeds(tokens: Sequence[Token]) -> bool:
    values = _values(tokens)
    return sum(map(is_usual_speed, values)) > 0.7 * max(len(values), 1)


def speed_role(tokens: Sequence[Token], taken: Collection[str] = ()) -> str:
    """For a speed that does not say of which shaft it is."""
    if "n1" in taken:
        return "n2"
    values = _values(tokens) or [0]
    is_fast = median(values) >= SLOWEST_INPUT and (
        are_usual_speeds(tokens) or len(set(values)) <= 4 or min(values) > 1000
    )
    is_fast |= max(values) >= 2 * SLOWEST_INPUT and is_usual_speed(max(values)) and len(set(values)) <= MOST_SPEEDS
    return "n1" if is_fast else "n2"


def role_by_cells(tokens: Sequence[Token]) -> str | None:
    """`20:1` is a ratio, and `1400 rpm` a speed, whatever stands over them."""
    if sum(token.form == "ratio" for token in tokens) * 2 > len(tokens):
        return "ratio"
    dimensions = {token.unit.dimension if token.unit else None for token in tokens}
    return "speed" if dimensions == {"speed"} else None


def _evidence(role: str, run: Run, elsewhere: Collection[str]) -> float:
    def weight(keys: Collection[str]) -> float:
        return 1.0 if role in keys else 0.9 * ("speed" in keys and role == speed_role(run.tokens))

    score = max(NAMED * weight(run.named), IN_THE_CORNER * weight(run.corner))
    if not score and run.may_be_guessed and role in ("size", "ratio", "n1"):
        score = ELSEWHERE if role in elsewhere else UNNAMED
    values = _values(run.tokens)
    if role == "n1" and are_usual_speeds(run.tokens):
        return score + LOOKS_RIGHT * bool(score or len(set(values)) > 1)
    if not score or (is_index(run.tokens) and score < IN_THE_CORNER):
        return RULED_OUT
    if role == "size":
        is_odd = sum(value % 1 != 0 for value in values) > 1 and score < NAMED
        return RULED_OUT if is_odd or (score < ELSEWHERE and not run.grows) else score + GROWS * run.grows
    return score + LOOKS_ODD * (role == "n1" and speed_role(run.tokens) != "n1")


def assign_roles(
    runs: Sequence[Run], taken: Collection[str], elsewhere: Collection[str]
) -> list[tuple[str | None, bool]]:
    """The best distinct role for each run, and whether it is only a guess. `elsewhere` are the keys that are named."""
    roles = [role for role in KEYS if role not in taken]
    scores = [{role: s for role in roles if (s := _evidence(role, run, elsewhere)) > 0} for run in runs[:MOST_RUNS]]
    choices = product(*([None, *own] for own in scores))
    distinct = (c for c in choices if len(named := [role for role in c if role]) == len(set(named)))
    totals = {c: sum(own.get(role or "", 0) for own, role in zip(scores, c, strict=True)) for c in distinct}
    best = max(totals, key=totals.__getitem__)
    # As good a choice that only swaps the roles leaves them open.
    is_tied = any(
        c != best and set(c) == set(best) and None not in c and isclose(totals[c], totals[best]) for c in totals
    )
    guesses = [role is not None and (own[role] < ELSEWHERE or is_tied) for own, role in zip(scores, best, strict=True)]
    # Beside a named ratio and speed, the one run along which the ratings grow can only be the sizes.
    is_proven = sum(guesses) == 1 and {"ratio", "n1"} <= {*taken, *best}
    found = [(role, guess and not (is_proven and role == "size")) for role, guess in zip(best, guesses, strict=True)]
    return found + [(None, False)] * (len(runs) - len(found))


def sole_key(heading: Heading, without: Collection[str] = ()) -> str | None:
    """The one key that a heading names, besides those that it states."""
    keys = set(heading.senses) - set(without) if heading.is_key else set()
    keys = {"index"} if "index" in keys else keys - {"speed"} or keys
    return min(keys) if len(keys) == 1 else None

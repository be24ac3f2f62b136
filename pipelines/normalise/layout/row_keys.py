"""Gives each value the keys of its row and its column, each from the nearest place that states it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from pipelines.normalise.candidate import Column, Line
from pipelines.normalise.clean.spans import spread
from pipelines.normalise.layout.roles import sole_key, speed_role
from pipelines.normalise.text.keys import Key, read_key
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Token

Across = dict[str, dict[int, Key | None]]  # role -> column -> the key that a row of keys gives it


def serving(column: Column, columns: Sequence[Column], runs: Sequence[range]) -> tuple[Column, ...]:
    """The key columns of a column of values: for each key, the one in its own group, or else the nearest before it."""
    chosen = []
    keyed = [own for own in columns if own.is_key or own.role == "series"]
    for role in dict.fromkeys(own.role for own in keyed):
        rivals = [own for own in keyed if own.role == role]
        fitting = [own for own in rivals if _is_within(column, own)] if len(rivals) > 1 or role == "n2" else rivals
        if role in column.keys or not fitting:
            continue
        run = next((run for run in runs if column.col in run), range(0))
        is_repeated = len({own.heading.text for own in fitting}) == 1
        grouped = [own for own in fitting if own.col in run or (own.keys and not is_repeated)]
        before = [own for own in fitting if own.col < column.col and is_repeated][-1:]
        chosen.append((grouped or before or sorted(fitting, key=lambda own: not own.heading.has("rated")))[0])
    is_other_speed = "n1" in column.keys and any(own.role == "n2" and not own.keys for own in chosen)
    speeds = {own.keys["n1"].value for own in columns if "n1" in own.keys}
    return tuple(own for own in chosen if not (own.role == "n2" and is_other_speed and len(speeds) > 1))


def _is_within(column: Column, other: Column) -> bool:
    """It stands under the same keys and conditions as the other, and perhaps more."""
    keys = all(role not in column.keys or column.keys[role].value == key.value for role, key in other.keys.items())
    is_apart = other.keys and not column.keys.keys() & other.keys.keys() and other.role != "ratio"
    return keys and not is_apart and other.heading.cases.items() <= column.heading.cases.items()


def key_row_role(line: Line, values: Sequence[Token], taken: set[str]) -> str | None:
    """The key that a row holds across the columns, if it is such a row."""
    if not line.heading.senses and "series" in line.heading.words:
        return "series"
    role = sole_key(line.heading, line.stated.keys())
    return speed_role(values, taken) if role == "speed" else role


def keys_across(
    lines: Sequence[Line], columns: Sequence[Column], stated: set[str], names: SeriesNames
) -> tuple[list[Across], dict[int, str]]:
    """For each line, what the rows of keys give its columns; and those rows' roles.

    Such a row holds for the block of rows that it is in, and then until another takes its place.
    """
    taken = stated | {role for column in columns for role in (column.role, *column.keys)}
    named = {sense for line in lines for sense in line.heading.senses}
    rated = next((at for at, line in enumerate(lines) if "t2_nm" in line.heading.quantities), len(lines))
    roles: dict[int, str] = {}
    rows: dict[int, dict[int, Key | None]] = {}
    for at, line in enumerate(lines):
        is_exact = line.heading.senses == ("ratio_actual",) and "ratio" not in taken | named and rated < len(lines)
        if not (line.heading.is_key or "series" in line.heading.words or is_exact):
            continue
        values = [
            t for t in spread(line.tokens) if t.col >= 0 and t not in line.labels and columns[t.col].role == "plain"
        ]
        role = "ratio" if is_exact else key_row_role(line, values, taken | named)
        is_limit = role == "n1" and line.heading.has("rated") and at > rated and not named & {"p1_kw", "p2_kw", "n2"}
        if role and values:
            roles[at] = "n1_nominal_rpm" if is_limit else role
            rows[at] = {token.col: read_key(token, role, names) for token in values}
            if role == "size" and not any(rows[at].values()):
                roles[at] = "series" if all(token.text.isupper() for token in values) else "index"
                roles[at] = "size" if line.heading.given else roles[at]
                rows[at] = {token.col: Key(token.text) for token in values}
    current: Across = {}
    found = []
    for _, own in groupby(range(len(lines)), lambda at: [token and token.text for token in lines[at].keys.values()]):
        block = list(own)
        keying = [at for at in block if roles.get(at, "index") not in ("index", "n1_nominal_rpm")]
        current = current | {roles[at]: rows[at] for at in reversed(keying)}
        for at in block:
            if at in keying and (any(rows[at].values()) or roles[at] not in current):
                current = current | {roles[at]: rows[at]}
            found.append(current)
    return found, roles


def with_series(keys: dict[str, Key]) -> dict[str, Key]:
    """A bare size belongs to the series that another line names."""
    series = keys.pop("series", None)
    if series and "size" in keys and not keys["size"].series:
        keys["size"] = replace(keys["size"], series=str(series.value))
    return keys

"""Row keys: reads them, fills merged cells down, and mends keys that stand in the wrong place."""

import re
from collections.abc import Sequence
from itertools import pairwise

from pipelines.normalise.header import period
from pipelines.normalise.reading import Key, Keys, Ledger
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Token, key_value, retexted
from pipelines.normalise.vocabulary import Label, is_usual_speed
from pipelines.wording import figure

# A merged label that a converter misplaces lands within this many rows of its group.
LABEL_DRIFT = 2


def read_key(token: Token, role: str, names: SeriesNames) -> Key | None:
    if role == "size":
        if model := names.model(token.text):
            return Key(model[1], token.cell, model[0])
        if token.text.isdecimal() or re.fullmatch(r"\d+[A-Z]", token.text):
            return Key(token.text, token.cell)
        if not token.is_value and (loose := names.loose_model(token.text)):
            return Key(loose.size, token.cell, loose.series or None)
    if role == "ratio" and (one := re.fullmatch(r"1\s?:\s?(.+)|(.+?)\s?[:/]\s?1", token.text)):
        token = retexted(token, one[1] or one[2])
    # No size or input speed has three decimals, so there `1,250` is 1250.
    value = key_value(token, thousands=role in ("size", "n1"))
    if value is None:
        return None
    # A converter that wraps a number in LaTeX is apt to add a zero to it.
    if role == "n1" and token.cell.text.startswith("$") and is_usual_speed(value / 10) and not is_usual_speed(value):
        value /= 10
    if role != "size" and re.fullmatch(r"0\d+", token.text):  # 055 lost its decimal comma
        value = float(f"0.{token.text[1:]}")
    return Key(figure(value) if role == "size" else float(value), token.cell)


def rank(value: float | str) -> float:
    """Where a key stands in its sequence: a size counts as its leading number."""
    if isinstance(value, str):
        digits = re.search(r"\d+(?:\.\d+)?", value)
        return float(digits[0]) if digits else 0.0
    return value


def settle_keys(
    rows: Sequence[Keys], roles: Sequence[str], carried: Keys, ledger: Ledger, labels: Sequence[Label] = ()
) -> list[Keys]:
    """Every row's full keys, from those that each row prints. `carried` comes from a table continued here.

    `labels` name each row's quantity. Where they run through a cycle, a key in the middle of each turn is a
    merged cell, centred on its rows.
    """
    printed = [dict(row) for row in rows]
    turn = period(labels)
    if 1 < turn < len(labels) and any(label.quantities for label in labels):
        middles = list(range((turn - 1) // 2, len(labels), turn))
        for role in (role for role in roles if [at for at, row in enumerate(printed) if role in row] == middles):
            for at in middles:
                printed[at - middles[0]][role] = printed[at].pop(role)
    for outer, inner in pairwise(roles):
        starts = _run_starts(printed, outer, inner)
        _drop_strays(printed, outer, starts, ledger)
        _regroup(printed, outer, starts, ledger)
    filled: list[Keys] = []
    current = {role: key for role, key in carried.items() if role in roles}
    for row in printed:
        current = current | row
        filled.append(current)
    return filled


def _run_starts(rows: Sequence[Keys], outer: str, inner: str) -> list[int]:
    """The rows at which the inner key starts its sequence again."""
    keyed = [(index, rank(row[inner].value)) for index, row in enumerate(rows) if inner in row]
    steps = [(index, after - before) for (_, before), (index, after) in pairwise(keyed)]
    rising, falling = ([index for index, step in steps if step * direction <= 0] for direction in (1, -1))
    return [0, *min(rising, falling, key=lambda starts: len(starts) + sum(outer not in rows[at] for at in starts))]


def _drop_strays(rows: list[dict[str, Key]], outer: str, starts: Sequence[int], ledger: Ledger) -> None:
    """A label that runs backwards, in the middle of the inner key's sequence, starts no group."""
    labelled = [index for index, row in enumerate(rows) if outer in row]
    if len(labelled) * 2 > len(rows) or not set(starts[1:]) <= set(labelled):
        return
    sound = [index for index in labelled if index in starts]
    values = [rank(rows[index][outer].value) for index in sound]
    if len(values) < 2 or values != sorted(values):
        return
    for index in set(labelled) - set(sound):
        before = [rows[other][outer] for other in sound if other < index]
        stray = rows[index][outer]
        if before and stray.cell and rank(stray.value) < rank(before[-1].value):
            del rows[index][outer]
            ledger.reject([stray.cell], "stray_key")
            ledger.note(stray.cell, "stray_key", printed=stray.cell.text, kept=before[-1].value)


def _regroup(rows: list[dict[str, Key]], outer: str, starts: Sequence[int], ledger: Ledger) -> None:
    """As many labels as runs of the inner key: each run takes its label, wherever that was printed."""
    labelled = [index for index, row in enumerate(rows) if outer in row]
    if len(labelled) != len(starts):
        return
    ends = [*starts[1:], len(rows)]
    if not all(s - LABEL_DRIFT <= at < e for at, s, e in zip(labelled, starts, ends, strict=True)):
        return
    labels = [rows[index].pop(outer) for index in labelled]
    for label, at, start in zip(labels, labelled, starts, strict=True):
        rows[start][outer] = label
        if at != start and label.cell:
            ledger.note(label.cell, "label_moved", printed=label.cell.text, rows=abs(at - start))

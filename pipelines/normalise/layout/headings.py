"""Gathers each column's heading, and the keys that it states, from as many header rows as hold it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipelines.normalise.candidate import Axis, Column, Panel
from pipelines.normalise.layout.reach import Reach
from pipelines.normalise.text.headings import read_heading
from pipelines.normalise.text.keys import Key, Keys, read_key
from pipelines.normalise.text.meaning import DRAWING_LETTERS, NOTHING, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Token, joined_label, label_of
from schemas.physics import is_usual_speed


@dataclass(frozen=True)
class Headings:
    columns: list[Column]  # with no role yet
    over: dict[int, list[Token]]  # the header's cells over each column, from the top
    loose: Keys  # stated by a cell that stands over no column


def head_columns(panel: Panel, reach: Reach, axes: Sequence[Axis], width: int, names: SeriesNames) -> Headings:
    tokens = [token for row in panel.header for token in row]
    on_axis = {token: axis for axis in axes for token in axis.tokens}
    stated = {
        t: keys for t in tokens if t.is_text and t not in on_axis and (keys := stated_in_title(t.text, names, t.cell))
    }
    stated |= _speeds_in_names([token for token in tokens if token not in stated])
    for token, axis in on_axis.items():
        if axis.role not in (None, "index", "speed") and (key := read_key(token, axis.role, names)):
            stated[token] = {axis.role: replace(key, guess="key_guessed") if axis.is_guessed else key}
    filled = {token.col for row in panel.body for token in row}
    over: dict[int, list[Token]] = defaultdict(list)
    general = _general(panel, reach, {*on_axis, *stated})
    naming = {token for axis in axes for token in axis.label}
    for token in (token for token in tokens if token not in general):
        # An axis' label names the axis, and not the columns between them.
        for col in range(token.col, token.col + token.across) if token in naming else reach[token]:
            over[col].append(token)
    labels = _as_labels(tokens, over, stated, reach)
    for token in (token for token in tokens if token in on_axis or _is_over(token, axes)):
        labels[token] = NOTHING if token in stated or token.is_text or on_axis[token].role else Heading(token.text)
    columns = [_column(col, over[col], labels, stated, reach) for col in range(width)]
    loose = {
        role: key
        for t, keys in stated.items()
        if filled.isdisjoint(reach[t]) and t.col == 0
        for role, key in keys.items()
    }
    return Headings(columns, over, loose)


def _general(panel: Panel, reach: Reach, keys: set[Token]) -> set[Token]:
    """A line of the header that only names what the table prints heads no one column."""
    keyed = sorted({token.col for token in keys})
    found = set()
    for row in panel.header if len(keyed) > 1 else ():
        last = row[-1]
        is_alone = all(token.col < keyed[0] for token in row[:-1]) and len(reach[last]) == 1 and last not in keys
        if last.label.quantities and last.cell.text and is_alone and (len(row) == 1 or last.col == keyed[0]):
            found.add(last)
    return found


def _is_over(token: Token, axes: Sequence[Axis]) -> bool:
    """It names the axis under it, and so not the axis' columns."""
    return token.is_text and any(
        token.label is axis.over and axis.over.is_key and token.col + token.across > axis.tokens[0].col for axis in axes
    )


def _speeds_in_names(tokens: Sequence[Token]) -> dict[Token, dict[str, Key]]:
    """A column name such as t2_nm_1400 ends in its speed."""
    ends = {t: re.search(r"[ @(](\d{3,4})\)?$", t.text) for t in tokens if t.label.quantities}
    speeds = {token: float(end[1]) for token, end in ends.items() if end and is_usual_speed(float(end[1]))}
    return {t: {"n1": Key(speed, t.cell)} for t, speed in speeds.items()} if len(set(speeds.values())) > 1 else {}


def _as_labels(
    tokens: Sequence[Token], over: dict[int, list[Token]], stated: dict[Token, dict[str, Key]], reach: Reach
) -> dict[Token, Heading]:
    """Each token's heading, where it is not just what its text says."""
    labels: dict[Token, Heading] = {}
    letters = {
        token.text for token in tokens if token.label.is_lettered and not token.label.terms and not token.label.units
    }
    coded = {token for token, keys in stated.items() if "size" in keys and token.text.isupper()}  # TK 71 is no symbol
    is_drawing = len(letters) >= DRAWING_LETTERS

    def above(token: Token) -> Heading:
        return label_of(own for own in over[token.col] if own is not token and len(reach[own]) > 1)

    for token in tokens:
        label = token.label
        if token.is_figure:
            labels[token] = replace(read_heading(token.text, token.vocabulary), terms=())
        elif (
            token in stated
            and not token.given
            and (token in coded or not set(label.senses) - {"speed", *stated[token]})
        ):
            labels[token] = Heading(token.text, loose=label.loose - {"input", "output"}, words=label.conditions)
        elif (
            token.text == "in"
            and not above(token).quantities
            and over[token.col][-1:] == [token]
            and _heads_speeds(token, tokens)
        ):
            labels[token] = read_heading("i", token.vocabulary)  # i with a subscript n, and no inch
        elif label.is_lettered and label.terms and len(over[token.col]) <= 1 + bool(upper := above(token)):
            is_sibling = upper.quantities and any(own[0] == token.text[0] and own[1:].isdigit() for own in letters)
            if is_sibling or (is_drawing and ("dimensions" in upper.words or not any(t.label.units for t in tokens))):
                labels[token] = Heading(token.text, is_lettered=True)  # M1 beside M5, or T1 on a drawing
    return labels


def _heads_speeds(token: Token, tokens: Sequence[Token]) -> bool:
    """It stands beside the output speeds, and is no unit of a heading above it."""
    keys = [own.label.keys for own in tokens]
    is_alone = not any(
        own.col == token.col and own.across == 1 and not re.search(r"\d\d", own.text)
        for own in tokens
        if own is not token
    )
    return is_alone and {"n2"} in keys


def _column(
    col: int, over: Sequence[Token], labels: dict[Token, Heading], stated: dict[Token, dict[str, Key]], reach: Reach
) -> Column:
    keys = {role: key for token in over for role, key in stated.get(token, {}).items()}
    heading = NOTHING
    for cols in dict.fromkeys(reach[token] for token in reversed(over)):  # cells over the same columns are one heading
        level = [token for token in over if reach[token] == cols]
        heading += sum((labels[t] for t in level if t in labels), joined_label(t for t in level if t not in labels))
    texts = dict.fromkeys(t.text for t in over if t not in labels or (labels[t] and t not in stated))
    return Column(col, "unknown", heading, keys, tuple(texts), () if heading.given else heading.unknown)

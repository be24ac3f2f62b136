"""Unfolds tables that stand side by side, and cuts a table where a heading stands in its body."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipelines.normalise.header import find_axis, split_header
from pipelines.normalise.reading import Key, Keys
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.stated import stated_in_title, stated_keys, stated_motor
from pipelines.normalise.tokens import Row, label_of
from pipelines.normalise.vocabulary import Label
from pipelines.read.captions import is_heading

_RANGE_OF_RATIOS = re.compile(r"i\s?[=<>≤≥]")


@dataclass(frozen=True)
class Panel:
    """A part of a table that has one header and one body."""

    rows: tuple[Row, ...]
    stated: Keys  # keys that a line such as `n1 = 1500` sets for all of it


def split_panels(rows: Sequence[Row], names: SeriesNames) -> list[Panel]:
    return [panel for side in unfold(rows) for panel in _cut(side, names)]


def unfold(rows: Sequence[Row]) -> list[list[Row]]:
    """Side-by-side tables repeat their whole heading row, key headings included."""
    for row in rows[:2]:
        again = [token.col for token in row if token.text == row[0].text]
        if len(again) < 2 or any(token.is_value for token in row):
            continue
        width = again[1] - again[0]
        first = [token for token in row if token.col < again[1]]
        repeated = [token.text for token in row] == [token.text for token in first] * len(again)
        # P1 T2 P1 T2 under a row of sizes is one table.
        # Nor is n2 T2 n2 T2 under a row of speeds.
        under_groups = row is not rows[0] and any(t.is_value or stated_keys(t.text) for t in rows[0])
        keyed = label_of(first).keys or not label_of(first).quantities
        if repeated and keyed and not under_groups and len(first) > 1 and row[0].col <= 1:
            starts = [0, *(col - row[0].col for col in again[1:])]
            ends = [*starts[1:], starts[-1] + 2 * width + max(line[-1].col for line in rows)]
            return [_columns(rows, start, end) for start, end in zip(starts, ends, strict=True)]
    return [list(rows)]


def _columns(rows: Sequence[Row], start: int, end: int) -> list[Row]:
    cut = (tuple(replace(t, col=t.col - start) for t in row if start <= t.col < end) for row in rows)
    return [row for row in cut if row]


def _cut(rows: Sequence[Row], names: SeriesNames) -> Iterator[Panel]:
    header, body = split_header(rows, names)
    head = list(header.rows)
    stated = {role: key for row in head for role, key in _banner(row, names).items()}
    stated |= {role: key for row in head for role, key in _leading_model(row, names).items()}
    taken: list[Row] = []
    # Where other rows start with a model, a lone one is a row with no values.
    listed = any(len(row) > 1 and names.model(row[0].text) for row in body)
    for row in body:
        place = _heading_replaced_by(row, head, names)
        banner = (
            not any(t.is_value for t in row)
            and not (listed and names.model(row[0].text))
            and (_banner(row, names) or _RANGE_OF_RATIOS.match(row[0].text))
        )
        if place is None and not banner:
            if taken or not _is_remark(row):  # as a panel's first row, it would be taken for a heading
                taken.append(row)
            continue
        if taken:
            yield Panel((*head, *taken), stated)
            taken = []
        if place is not None:
            head[place] = row
        stated = stated | _banner(row, names) | (_leading_model(row, names) if place is not None else {})
    if taken or not body or (len(body) > 1 and _banner(body[-1], names)):  # a last banner is for the next page
        yield Panel((*head, *taken), stated)


def _leading_model(row: Row, names: SeriesNames) -> dict[str, Key]:
    """A model at the start of a row of speeds or ratios is the size of the rows that follow."""
    model = names.model(row[0].text) if len(row) > 2 and row[1].label.keys and row[-1].is_value else None
    return {"size": Key(model[1], row[0].cell, model[0])} if model else {}


def _is_remark(row: Row) -> bool:
    return len(row) == 1 and not any(map(str.isdigit, row[0].text)) and not row[0].label.quantities


def _banner(row: Row, names: SeriesNames) -> dict[str, Key]:
    """The keys of a row that holds nothing else, but perhaps a merged label before it. A footnote sets none."""
    is_lone = len(row) == 1 or (len(row) == 2 and not row[0].is_value and row[0].label == Label() and row[1].col == 1)
    is_lone &= not row[-1].is_value and is_heading(row[-1].cell.text)
    text, cell = row[-1].text, row[-1].cell
    return stated_in_title(text, names, cell) | stated_motor(text, cell) if is_lone else {}


def _heading_replaced_by(row: Row, head: Sequence[Row], names: SeriesNames) -> int | None:
    """Which header row this body row repeats, or renews with other sizes, ratios or speeds."""
    words = [token.text for token in row if not token.is_value and not names.model(token.text)]
    for place, heading in enumerate(head):
        if [token.text for token in row] == [token.text for token in heading]:
            return place
        same_words = words == [t.text for t in heading if not t.is_value and not names.model(t.text)]
        renewed = label_of(row).keys or not any(token.is_value for token in row)
        if same_words and renewed and find_axis(row, (), (), names) and find_axis(heading, (), (), names):
            return place
    return None

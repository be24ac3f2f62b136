"""The runs of keys across a header, and the headings that may name them."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from pipelines.normalise.candidate import Axis
from pipelines.normalise.layout.reach import Reach
from pipelines.normalise.layout.roles import role_by_cells, sole_key
from pipelines.normalise.segment.header import axis_label
from pipelines.normalise.text.meaning import NOTHING, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Row, Token, joined_label


def find_axes(header: Sequence[Row], reach: Reach, names: SeriesNames) -> Iterator[Axis]:
    """An axis has a role here only if its own cells or the heading over it settle one."""
    for depth, row in enumerate(header):
        run = [token for token in row if token.is_figure and not _is_case(token)]
        run = run or _worded_run(row, header[:depth], reach, names)
        label = axis_label([token for token in row if run and token.col < run[0].col])
        label = label if joined_label(label).keys or "series" in joined_label(label).words else ()
        for over, own in groupby(run, partial(_over, run=run, above=header[:depth], reach=reach, names=names)):
            tokens = tuple(own)
            role = role_by_cells(tokens) or sole_key(over)
            if role == "speed" and (named := sole_key(over) or sole_key(joined_label(label))) in ("n1", "n2"):
                role = named
            if (
                label
                and over.is_key
                and sole_key(joined_label(label)) not in (role, None, "speed")
                and len(label) == len(row) - len(run)
            ):
                role = role if over.keys & joined_label(label).keys or not _has_own(label, header[:depth]) else None
            if tokens[0].is_text:
                role = "size" if any(map(str.isdigit, tokens[0].text)) else "series"
            elif all(token.unit and token.unit.dimension == "power" for token in tokens) or over.senses == (
                "motor_kw",
            ):
                role = "motor"
            if row[0].given and not row[0].cell.text:  # a recipe's name for the whole row
                role = sole_key(row[0].given) or role
            yield Axis(tokens, label if tokens[0] is run[0] or not over.senses else (), over, role)


def _has_own(label: Row, above: Sequence[Row]) -> bool:
    """The label's column has another heading, so that the label is its row's."""
    return any(token.col == label[0].col and token.label.keys for row in above for token in row)


def _is_case(token: Token) -> bool:
    return token.unit is not None and token.unit.dimension not in ("speed", "power", "length")


def _worded_run(row: Row, above: Sequence[Row], reach: Reach, names: SeriesNames) -> list[Token]:
    """Models of any shape, beside or under a heading that says that they are."""
    for at, token in enumerate(row[:-1]):
        rest = [own for own in row[at + 1 :] if own.is_text and not own.label.terms and not own.label.units]
        rest = [] if any(own.label.is_lettered for own in rest) else rest
        if len(rest) < len(row[at + 1 :]) - 2 or not rest:
            continue
        if token.label.senses == ("size",) and all(names.any_models(own.text) for own in rest):
            return rest
        is_short = all(own.text.isupper() and not any(map(str.isdigit, own.text)) and len(own.text) < 9 for own in rest)
        if token.label.words == ("series",) and is_short:
            return rest
    over = [t for line in above[-1:] for t in line if t.label.senses == ("size",) and len(reach[t]) > 1]
    rest = [token for token in row if any(token.col in reach[own] for own in over) and not token.label.is_understood]
    rest = [token for token in rest if not token.label.is_lettered]
    return rest if len(rest) > 1 and all(names.any_models(token.text) for token in rest) else []


def _over(token: Token, run: Sequence[Token], above: Sequence[Row], reach: Reach, names: SeriesNames) -> Heading:
    """The nearest heading over it that names a key; or the only one over its whole run; or else just the nearest."""
    above = [row for row in above if row[-1].cell.text]  # a recipe names columns, and not the keys across them
    covering = [own for row in reversed(above) for own in row if own.is_text and token.col in reach[own]]
    within = [t for row in reversed(above) for t in row if t.is_text and run[0].col <= t.col <= run[-1].col]
    for own in (*covering, *([] if covering else within)):
        if (
            own.label.keys
            and not own.label.quantities
            and not any(map(str.isdigit, own.text[-2:].replace("1", "").replace("2", "")))
        ):
            return own.label
    return covering[0].label if covering and not stated_in_title(covering[0].text, names) else NOTHING

"""The rows and columns of a table that a recipe could name, for a draft and for the list of unknown headings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipelines.normalise.candidate import Candidate, Column
from pipelines.normalise.result import Interpretation
from pipelines.normalise.text.tokens import Token

SAMPLES = 3
_OF_A_HEADING = ("word_guessed", "maximum_guessed", "columns_alike", "unit_guessed")
_ROLES = {"n1": "n1_rpm", "n2": "n2_rpm", "size": "size", "ratio": "ratio", "series": "series"}


@dataclass(frozen=True)
class Blank:
    name: str  # its heading, or its place as `column 3`
    samples: tuple[str, ...]  # of its cells
    read_as: str | None = None  # in a recipe's words
    is_open: bool = True  # it was not understood, or only guessed
    has_heading: bool = True


def blanks_of(result: Interpretation) -> list[Blank]:
    """A heading that stands several times is listed once, and is open if it is so anywhere."""
    found: dict[str, Blank] = {}
    left = min((token.cell.col for row in result.rows for token in row), default=1)
    for candidate, _ in result.panels:
        for blank in (*_axes(candidate, result), *_columns(candidate, result, left), *_rows(candidate)):
            if blank.name not in found or blank.is_open > found[blank.name].is_open:
                found[blank.name] = blank
    return list(found.values())


def _is_unread(token: Token) -> bool:
    label = token.label
    is_doubtful = not label.is_understood or bool(label.odd or (label.unknown and not label.is_other))
    return token.is_text and is_doubtful and not label.is_certain and any(map(str.isalpha, token.text))


def _is_label(token: Token) -> bool:
    return sum(map(str.isalpha, token.text)) > sum(map(str.isdigit, token.text))


def _samples(tokens: Sequence[Token]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(token.text for token in tokens))[:SAMPLES]


def _axes(candidate: Candidate, result: Interpretation) -> Iterator[Blank]:
    """The rows of the header whose numbers nothing names."""
    places = {token.cell: at for at, row in enumerate(result.rows, 1) for token in row}
    for axis in (axis for axis in candidate.axes if axis.is_guessed or axis.role in (None, "speed")):
        rows = {places.get(token.cell) for token in axis.tokens}
        if len(rows) == 1 and None not in rows:
            yield Blank(f"row {rows.pop()}", _samples(axis.tokens), _ROLES.get(axis.role or ""), has_heading=False)


def _columns(candidate: Candidate, result: Interpretation, left: int) -> Iterator[Blank]:
    header = [token for row in candidate.panel.header for token in row if token.cell.text]
    keys = {key.cell for column in candidate.columns for key in column.keys.values()}
    guessed = {r.origin.col for r in result.ledger.readings if r.guess and r.guess.code in _OF_A_HEADING}
    lowest = {token.col: token for token in header}
    uses = Counter((column.labels, *map(str, column.keys.values())) for column in candidate.columns)
    for token in (t for t in header if t is not lowest[t.col] and t.cell not in keys and _is_unread(t)):
        yield Blank(token.text, (), is_open=not candidate.columns[token.col].heading.senses)
    for column in candidate.columns:
        cells = [token for row in candidate.panel.body for token in row if token.col == column.col]
        head = lowest.get(column.col)
        is_stub = column.role == "label" or (column.role == "unknown" and all(map(_is_label, cells)))
        if not cells or (is_stub and not head) or (column.keys and column.role == "plain"):
            continue
        is_open = column.role in ("unknown", "plain") or column.is_guessed or column.col in guessed
        is_open |= column.role == "quantity" and bool(column.unknown or column.heading.odd)
        is_open &= not column.heading.is_certain
        is_twin = uses[column.labels, *map(str, column.keys.values())] > 1 and not candidate.runs
        beside = [t for row in candidate.panel.header if head in row for t in row if t.is_figure and is_stub]
        if head and head.is_text and not is_twin:
            yield Blank(head.text, _samples(beside or cells), _read_as(column), is_open)
        elif len({token.cell.col for token in cells}) == 1:
            place = f"column {cells[0].cell.col - left + 1}"
            yield Blank(place, _samples([head, *cells] if head else cells), _read_as(column), is_open, False)


def _read_as(column: Column) -> str | None:
    if column.role == "quantity" and len(column.heading.quantities) == 1:
        unit = column.heading.unit_of(quantity := column.heading.quantities[0])
        return f"{quantity} in {unit.name}" if unit and unit.factor == 1 else quantity
    return _ROLES.get(column.role)


def _rows(candidate: Candidate) -> Iterator[Blank]:
    """The texts that stand before a row's numbers, where they are no model codes."""
    for row in candidate.panel.body:
        figures = [token for token in row if token.is_figure]
        for token in (token for token in row if figures and token.col < figures[-1].col and token.cell.text):
            column = candidate.columns[token.col]
            is_open = column.role in ("unknown", "plain") and not column.heading.given
            is_label = column.role == "label" or (is_open and not (column.heading and candidate.ledger.readings))
            if is_label and _is_unread(token) and _is_label(token):
                yield Blank(token.text, _samples([own for own in figures if own.col > token.col]))

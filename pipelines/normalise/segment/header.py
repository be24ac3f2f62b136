"""Parts a table's titles, its header and its body."""

from collections.abc import Sequence

from pipelines.normalise.text.meaning import NOUNS
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Row, Token, joined_label, key_value
from schemas.physics import is_usual_speed

# The rows that are looked at to see what a row stands over.
LOOKAHEAD = 12
# Under a heading, a figure in such a unit is a case of it: 5000 h, 60 Hz.
_CASE_UNITS = ("h", "Hz", "degC")
# A name, its symbol and its unit may each seem to say another of these.
_ALIKE = ({"speed", "n1", "n1_max_rpm", "n1_nominal_rpm", "motor_rpm"}, {"speed", "n2"}, {"ratio", "ratio_actual"})


def title_rows(rows: Sequence[Row], names: SeriesNames) -> int:
    """How many rows at the top are titles: a text or two, from the left edge, that head no column."""
    count = 0
    for row in rows[:-2]:
        first = row[0].label
        is_wide = max(map(len, rows[count + 1 : count + LOOKAHEAD])) > 2
        roles = [role for token in row for role in stated_in_title(token.text, names)]
        is_heading = (first.is_key and not first.unknown and not roles) or first.is_certain
        is_pair = len(row) == 2 and is_wide and len(set(roles)) == len(roles) and not (first.quantities and not roles)
        is_pair = is_pair and (bool(roles) or not row[1].label.terms)
        if row[0].col > 0 or is_heading or not (row[0].is_text or row[0].unit) or not (len(row) == 1 or is_pair):
            break
        count += 1
    return count


def header_depth(rows: Sequence[Row], names: SeriesNames) -> int:
    for depth, row in enumerate(rows):
        own = tuple(token for token in row if token.down)
        if not _is_header(own or row, rows[:depth], rows[depth + 1 : depth + LOOKAHEAD], names):
            return depth
    return len(rows)


def _is_header(row: Row, above: Sequence[Row], below: Sequence[Row], names: SeriesNames) -> bool:
    figures = [t for t in row if t.is_figure and not (t.unit and t.unit.name in _CASE_UNITS)]
    lead = [token for token in row if not figures or token.col < figures[0].col]
    if not figures:
        return not above or not (_starts_the_body(row, above, names) or _is_attribute(row, below))
    if any(names.codes(token.text) for token in lead):
        return False
    if is_heading_row(row) or names_an_axis(lead) or (above and _is_units(lead)):
        return True
    over = [token for line in above for token in line if token.is_text and _overlaps(token, figures)]
    label = joined_label(lead)
    has_axis = any(token.is_figure for line in above for token in line)
    if label.senses or (lead and (has_axis or (label.cases and not any(t.is_text and t.label.keys for t in over)))):
        return _is_first_axis(figures, above, over)
    if not above:
        return len(figures) > 1 and (not lead or not _are_named(below)) and _has_stub(figures, below)
    is_labelled = any(token.label.quantities for token in row if token.col < figures[-1].col)
    if is_labelled or (lead and not any(token.label.keys for token in over)) or not _has_stub(figures, below):
        return False
    spread = sum(token.across for token in figures)
    is_grouped = len({token.col for token in over}) * 2 <= max(len(figures), 2 * (spread > 1 or len(below) > 0))
    is_grouped |= len({token.text for token in over}) * 2 <= len(figures)
    if has_axis and not _repeats(figures) and not any(is_heading_row(line) for line in below[:1]):
        is_grouped = False
    are_keys = all(t.form == "ratio" or is_usual_speed(key_value(t, thousands=True) or 0) for t in figures)
    return is_grouped or (are_keys and len(figures) < len(below[0])) or any(map(_has_only_headings, below[:1]))


def _is_units(tokens: Sequence[Token]) -> bool:
    return len({t.label.units[0].dimension for t in tokens if t.label.units and not t.label.terms}) > 1


def _overlaps(token: Token, figures: Sequence[Token]) -> bool:
    return token.col <= figures[-1].col and token.col + token.across > figures[0].col


def _has_stub(figures: Sequence[Token], below: Sequence[Row]) -> bool:
    """The rows under it start further left, and the first of them does."""
    return (bool(below) and any(token.down for token in below[0] if token.col < figures[0].col)) or any(
        map(_has_only_headings, below[:1])
    )


def _repeats(figures: Sequence[Token]) -> bool:
    return 1 < len({token.text for token in figures}) * 2 <= len(figures)


def _has_only_headings(row: Row) -> bool:
    """One alone at the left edge is a banner."""
    return not any(token.is_figure for token in row) and any(t.label.is_understood for t in row if t.down and t.col)


def _is_first_axis(figures: Sequence[Token], above: Sequence[Row], over: Sequence[Token]) -> bool:
    """Its label is the table's quantity, but the one heading over its numbers names a key."""
    is_first = not any(token.is_figure for line in above for token in line)
    return is_first and len(figures) > 2 and len(over) == 1 and over[0].label.is_key


def is_heading_row(row: Row) -> bool:
    """It names a key and something else, each in a cell of its own."""
    named = [token.label for token in row if token.down and (token.label.is_key or token.label.quantities)]
    senses = {sense for label in named for sense in label.senses}
    is_keyed = any(label.is_key for label in named) and len({label.senses for label in named}) > 1
    is_one_label = sum(bool(NOUNS.intersection(label.words)) for label in named) <= 1 and row[-1].is_figure
    return is_keyed and not (is_one_label and any(senses <= alike for alike in _ALIKE))


def names_an_axis(lead: Sequence[Token]) -> bool:
    """The text before a row's numbers names a key."""
    label = joined_label(axis_label(lead))
    return label.is_key or (len(label.keys) > 1 and not label.is_other)


def axis_label(lead: Sequence[Token]) -> Row:
    """The last cells before a row's numbers that say one thing together, such as a name, a symbol and a unit."""
    taken: list[Token] = []
    for token in reversed([token for token in lead if token.is_text and token.down]):
        said, own = joined_label(taken).senses, token.label.senses
        is_alike = any({*said, *own} <= alike for alike in _ALIKE) and (own or said == ("speed",))
        if said and own != said and not is_alike:
            break
        taken.insert(0, token)
    return tuple(taken)


def _are_named(rows: Sequence[Row]) -> bool:
    """The rows say what they hold."""
    return any(token.label.quantities for row in rows for token in row[:3] if row[-1].is_figure)


def _starts_the_body(row: Row, above: Sequence[Row], names: SeriesNames) -> bool:
    """A model at the left edge under the headings, alone or with dashes, is a banner or a row with no values."""
    if not any(len(line) > 2 for line in above) or any(token.label.senses for token in row if token.label.quantities):
        return False
    texts = [token for token in row if token.is_text]
    is_alone = len(texts) == 1 or (len(texts) == 2 and texts[1].across > 2 and not texts[1].label.senses)
    is_alone &= not any(names.codes(token.text) for token in texts[1:])
    return row[0].col == 0 and is_alone and bool(stated_in_title(row[0].text, names))


def _is_attribute(row: Row, below: Sequence[Row]) -> bool:
    """In a data sheet, `Housing | Steel` heads nothing."""
    first, *others = (token.label for token in row)
    if row[0].col > 0 or not row[0].down or first.keys or first.is_certain or not _are_named(below):
        return False
    return not any(label.keys or label.quantities or label.units or label.cases for label in others)

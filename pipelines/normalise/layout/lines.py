"""What each row of the body is: its labels and its keys, with those that merged cells leave out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Column, Context, Line, Panel
from pipelines.normalise.layout.blocks import Stub, gather_blocks
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.keys import Key, Keys
from pipelines.normalise.text.meaning import NOTHING, Heading
from pipelines.normalise.text.stated import stated_in_title, stated_motor
from pipelines.normalise.text.tokens import Row, Token, joined_label

# In a column this full, a blank is more likely a missing key than a merged cell.
DENSE = 0.75


def find_lines(panel: Panel, columns: Sequence[Column], context: Context, ledger: Ledger) -> tuple[Line, ...]:
    """A line for each row. One that holds no figure has no keys."""
    keyed = {column.col: column for column in columns if column.is_key or column.role == "series"}
    labelled = {column.col for column in columns if column.role == "label"}
    labels = [_labels(row, columns) for row in panel.body]
    is_data = [
        any(not token.is_text or token.col in keyed for token in row if token not in own)
        or _has_a_word(row, own, columns)
        for row, own in zip(panel.body, labels, strict=True)
    ]
    stubs = [
        {
            t.col: t
            for t in row
            if (t.col in keyed and t not in own) or (t.col in labelled and t in own and not _is_cooling(t))
            if t.cell.text  # a recipe's name for a row holds for that row alone
        }
        for row, own, is_own in zip(panel.body, labels, is_data, strict=True)
        if is_own
    ]
    printed = [dict(stub) for stub in stubs]
    carried = _carried(keyed, columns, panel, context)
    sizes = [col for col, column in keyed.items() if column.role == "size"]
    doubtful = gather_blocks(stubs, sizes, context.names, bool(carried), panel.may_slip, ledger)
    filled = zip(_filled(stubs, keyed, labelled, carried), printed, strict=True)
    lines, section, cooling = [], NOTHING, NOTHING
    for row, own, is_own in zip(panel.body, labels, is_data, strict=True):
        cooling = next((_only_cases(t.label) for t in reversed(own) if "cooling" in t.label.cases), cooling)
        if not is_own:
            section = _section(row) if len(row) == 1 else section
            lines.append(Line(row, own, NOTHING, {}, {}))
            continue
        stub, was = next(filled)
        every = tuple(
            sorted(
                [*(t for t in own if was.get(t.col) is not t), *(t for c, t in stub.items() if c in labelled)],
                key=lambda t: t.col,
            )
        )
        stated = _stated(every, context)
        stated |= {"doubt": Key("")} if doubtful else {}
        heading = _heading(every, stated)
        above = section + cooling if not heading.senses or not section.senses else _only_cases(section) + cooling
        is_footer = any(token.col in keyed and token.label.terms and not token.label.keys for token in own)
        keys = {
            col: None if is_footer and col not in was and c.role != "size" else stub.get(col)
            for col, c in keyed.items()
        }
        lines.append(Line(row, own, heading + above, keys, stated))
    return tuple(lines)


def _labels(row: Row, columns: Sequence[Column]) -> Row:
    """The texts in its label columns, and any that are understood before its first value."""
    found, is_before = [], True
    for token in row:
        column = columns[token.col] if token.col >= 0 else None
        if column is None or (token.is_text and column.role == "label"):
            found.append(token)
        elif token.is_text and is_before and column.role not in ("size", "series") and not column.heading.given:
            label = token.label
            is_stray = bool(label.cases or (label.senses and column.role not in ("spare", "quantity", "dimension")))
            is_stray &= bool(column.role != "other" or label.cases or (label.is_other and label.units))
            found += (
                [token]
                if is_stray
                and not any(
                    t.col < token.col for t in found if t.label.senses and column.holds_values and not label.cases
                )
                else []
            )
        elif (
            token.is_text
            and is_before
            and column.role == "size"
            and token.label.terms
            and not any(map(str.isdigit, token.text[-3:]))
        ):
            found.append(token)
        is_before &= not (column and column.holds_values and token.is_figure)
    return tuple(found)


def _has_a_word(row: Row, labels: Row, columns: Sequence[Column]) -> bool:
    """A data sheet's row has a text for its value."""
    return bool(labels) and any(columns[token.col].holds_values for token in row if token not in labels)


def _only_cases(heading: Heading) -> Heading:
    return Heading(" ", words=heading.conditions, loose=heading.loose & {"motor"}) if heading else NOTHING


def _section(row: Row) -> Heading:
    """A lone text heads the rows under it, as far as it is understood whole."""
    label = row[0].label
    if label.quantities and not label.beside:
        return replace(label, unknown=())
    is_whole = (not label.unknown and not label.senses) or label.loose == {"motor"}
    return Heading(" ", loose=label.loose - {"index", "ignored"}, words=label.conditions) if is_whole else NOTHING


def _heading(labels: Row, stated: Keys) -> Heading:
    heading = joined_label(labels)
    if "motor" in stated and not heading.terms:
        return Heading(" ", words=heading.conditions)
    if stated and heading.is_key and not heading.given and not set(heading.senses) - {"speed", *stated}:
        return Heading(" ", words=heading.conditions)
    return replace(heading, unknown=()) if heading.cases and not heading.terms else heading


def _stated(labels: Row, context: Context) -> dict[str, Key]:
    found: dict[str, Key] = {}
    for token in labels:
        keys = stated_in_title(token.text, context.names, token.cell)
        found |= stated_motor(token.text, context.names, token.cell) if not token.label.terms else {}
        found |= {role: key for role, key in keys.items() if role != "size" or not token.label.senses or token.given}
    return found


def _carried(keyed: Mapping[int, Column], columns: Sequence[Column], panel: Panel, context: Context) -> Stub:
    """The last keys of the panel that this one continues."""

    def shape(own: Sequence[Column]) -> object:
        return [
            (c.role, c.heading.quantities, [key.value for key in c.keys.values()])
            for c in own
            if c.is_key or c.holds_values
        ]

    before = context.previous
    if before is None or shape(before.columns) != shape(columns):
        return {}
    if any(key.value != getattr(before.panel.stated.get(role), "value", None) for role, key in panel.stated.items()):
        return {}
    last = next((line.keys for line in reversed(before.lines) if line.keys), {})
    tokens = [token for col, token in last.items() if before.columns[col].is_key]
    return {col: token for col, token in zip([c for c in keyed if keyed[c].is_key], tokens, strict=False) if token}


def _filled(stubs: Sequence[Stub], keyed: Mapping[int, Column], labelled: set[int], carried: Stub) -> list[Stub]:
    """A blank holds what stands above it, unless a column that groups its rows has moved on."""
    counts = {col: sum(col in stub for stub in stubs) for col in (*keyed, *labelled)}
    has_ratio = any(column.role == "ratio" for column in keyed.values())
    current, filled = dict(carried), []
    for stub in stubs:
        changed = [col for col, t in stub.items() if col not in current or current[col].text != t.text]
        is_second_line = any(col in labelled for col in changed) and not any(col in keyed for col in changed)
        for col in current.keys() - stub.keys():
            left = [other for other in changed if other < col]
            if col in labelled:
                is_ended = any(other in labelled for other in left)
                is_ended |= any(other in keyed and counts[other] <= counts[col] for other in left)
            elif keyed[col].role == "n2" and has_ratio:  # an output speed belongs to its ratio alone
                is_ended = not is_second_line
            else:
                is_dense = counts[col] >= DENSE * len(stubs)
                is_ended = is_dense and bool(left or any(keyed[o].role == "size" for o in changed if o in keyed))
            if is_ended:
                del current[col]
        current |= stub
        filled.append(dict(current))
    return filled


def _is_cooling(token: Token) -> bool:
    return "cooling" in token.label.cases

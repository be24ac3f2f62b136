"""Cuts a table where a banner or a heading stands in its body."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Context, Panel
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.segment.continued import continues
from pipelines.normalise.segment.header import header_depth, is_heading_row, names_an_axis, title_rows
from pipelines.normalise.text.keys import Key
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title, stated_motor
from pipelines.normalise.text.tokens import Row, Token
from pipelines.read.captions import is_heading


def panels_of(rows: Sequence[Row], scope: Panel, context: Context, ledger: Ledger) -> Iterator[Panel]:
    """`scope` is a panel with no rows. The ledger gets the banners' cells."""
    names, above = context.names, context.previous and context.previous.panel
    if above and continues(rows[title_rows(rows, names) :], above, scope.titles, names):
        titles, stated = (*scope.titles, *above.titles), {**above.stated, **scope.stated}
        scope = replace(scope, header=above.header, titles=titles, stated=stated, is_continued=True)
    return _cut(rows, scope, names, ledger, context.hint.header_rows)


def _cut(rows: Sequence[Row], scope: Panel, names: SeriesNames, ledger: Ledger, depth: int | None) -> Iterator[Panel]:
    is_new = False
    while rows:
        titles = title_rows(rows, names) if not scope.header else 0
        for row in rows[:titles]:
            scope = _under(scope, row, names, ledger, is_new and row is rows[0])
        if not scope.header:
            end = titles + header_depth(rows[titles:], names) if depth is None else depth
            scope, rows, depth = replace(scope, header=tuple(rows[titles:end])), rows[end:], None
        taken: list[Row] = []
        is_listed = any(len(row) > 1 and names.codes(row[0].text) and len(_stated(row[:1], names)) < 2 for row in rows)
        is_wide = any(len(row) > 2 for row in rows)
        rest: Sequence[Row] = ()
        for at, row in enumerate(rows):
            renewed = _renewed(scope, row, names)
            is_banner = (
                renewed is None and _is_banner(row, names, is_wide) and not (is_listed and names.codes(row[0].text))
            )
            if renewed is None and not is_banner and not (taken and _starts_a_header(rows[at : at + 3], scope, names)):
                taken.append(row)
                continue
            if taken:
                yield replace(scope, body=tuple(taken))
                taken, scope = [], replace(scope, is_continued=False)
            if renewed is not None:
                ledger.use_as_keys(token for own in (*scope.header, row) for token in own)
                scope = replace(scope, header=renewed)
            elif is_banner:
                scope = _under(scope, row, names, ledger)
            else:
                rest = rows[at:]
                break
        if not rest:
            yield replace(scope, body=tuple(taken))  # with no body, a last banner is for the next page
        ledger.use_as_keys(token for row in scope.header for token in row)
        scope, rows, is_new = replace(scope, header=()), rest, True


def _stated(row: Row, names: SeriesNames) -> dict[str, Key]:
    found: dict[str, Key] = {}
    for token in reversed(row):
        found |= stated_in_title(token.text, names, token.cell) | stated_motor(token.text, names, token.cell)
    return found


def _under(scope: Panel, banner: Row, names: SeriesNames, ledger: Ledger, is_new: bool = False) -> Panel:
    """`is_new`: it starts another table, for which the titles so far do not say what it prints."""
    own = tuple(token for token in banner if token.down)
    stated = _stated(own, names)
    ledger.use_as_keys(token for row in (own, *scope.header) for token in row)
    is_retitled = is_new and any(token.label.quantities for token in own)
    earlier = (title for title in scope.titles if not (is_retitled and title.quantities))
    titles = (*(token.label for token in own if token.is_text), *earlier)
    # It ends an earlier banner that was taken for a row of the header.
    header = tuple(
        row
        for row in scope.header
        if not (
            _stated(row[-1:], names).keys() & stated.keys() and all(t.col == 0 and not t.label.senses for t in row[:-1])
        )
    )
    return replace(scope, header=header, stated={**scope.stated, **stated}, titles=titles)


def _is_banner(row: Row, names: SeriesNames, is_wide: bool) -> bool:
    """It states a key, and holds little else. A footnote states none."""
    own = tuple(token for token in row if token.down)
    if len(own) > 3 or any(token.is_value and not token.unit and token.form != "ratio" for token in own):
        return False
    stating = [t for t in own if is_heading(t.cell.text) and _stated((t,), names)]
    is_labelled = len(own) > 1 and own[0] not in stating and own[0].is_text and (own[0].label.senses or own[1].col > 1)
    return bool(stating) and not is_labelled and (own[0] in stating or (len(own) == 2 and own[1].is_text and is_wide))


def _renewed(scope: Panel, row: Row, names: SeriesNames) -> tuple[Row, ...] | None:
    """The header, if this row repeats one of its rows, or renews one with other sizes, ratios or speeds."""
    row = tuple(token for token in row if token.down)
    if not row or (row[0].is_figure and len(row) > 3 and row[-1].is_value):
        return None
    has_figures = any(token.is_figure for token in row)
    for place, old in enumerate(scope.header):
        old = tuple(token for token in old if token.down)
        if [token.text for token in row] == [token.text for token in old]:
            new: Row | None = row
        elif has_figures:
            new = row if _renews_an_axis(row, old, names) else None
        else:
            new = _banners_renewed(row, old, names)
        if new:
            return (*scope.header[:place], new, *scope.header[place + 1 :])
    return None


def _words(row: Row, names: SeriesNames) -> list[Token]:
    """Its texts that state no key."""
    return [token for token in row if token.is_text and not _stated((token,), names)]


def _renews_an_axis(row: Row, old: Row, names: SeriesNames) -> bool:
    """It has other figures beside the same label."""
    if not any(token.is_figure for token in old) or not (words := _words(row, names)):
        return False
    return [token.text for token in words] == [token.text for token in _words(old, names)] and names_an_axis(words)


def _banners_renewed(row: Row, old: Row, names: SeriesNames) -> Row | None:
    """It states other values of the keys that the old row states over the same columns."""
    stating, old_stating = (
        {t.col: keys.keys() for t in own if t.is_text and (keys := _stated((t,), names))} for own in (row, old)
    )
    if not stating or any(old_stating.get(col) != keys for col, keys in stating.items()):
        return None
    words, old_words = ([token.text for token in _words(own, names)] for own in (row, old))
    if words not in (old_words, []) or not (len(old_stating) > 1 or row[0].col > 0 or len(row) > 1):
        return None
    # A banner over one group leaves the others theirs.
    return row if words else tuple(sorted({t.col: t for t in (*old, *row)}.values(), key=lambda token: token.col))


def _starts_a_header(rows: Sequence[Row], scope: Panel, names: SeriesNames) -> bool:
    """A row of other headings starts another table."""
    first = rows[0]
    if any(token.is_figure for token in first):
        return False
    if len(first) == 1 and first[0].col == 0 and first[0].label.quantities and len(rows) > 1:  # its title
        row = next((row for row in rows[1:] if len(row) > 1), ())
        return len(row) > 2 and row[0].is_text and row[1].is_figure and names_an_axis(row[:1])
    is_sheet = len(first) > 2 and first[0].label.is_key and all(names.codes(token.text) for token in first[1:])
    is_sheet |= len({model.size for token in first[1:] for model in names.codes(token.text)}) > 2
    return len(rows) > 1 and ((is_sheet and bool(scope.header)) or (is_heading_row(first) and len(first) > 2))


def turned(panel: Panel, names: SeriesNames) -> Panel:
    """Its rows as columns."""
    rows = (*panel.header, *panel.body)
    columns: dict[int, list[Token]] = {}
    for at, row in enumerate(rows):
        for token in row:
            for col in range(token.col, token.col + (token.across if token.down else 0)):
                copy = replace(token, col=at, across=token.down, down=token.across if col == token.col else 0)
                columns.setdefault(col, []).append(copy)
    lines = [tuple(columns[col]) for col in sorted(columns)]
    depth = header_depth(lines, names)
    header = tuple(own for row in lines[:depth] if (own := tuple(token for token in row if token.down)))
    return replace(panel, header=header, body=tuple(lines[depth:]), may_slip=False)

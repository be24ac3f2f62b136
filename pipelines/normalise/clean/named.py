"""Gives rows and columns the headings that a recipe names them by, and takes out those that it skips."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pipelines.normalise.clean.located import banners_in, located
from pipelines.normalise.clean.worded import stated_by, with_bare_numbers
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.tokens import Row, Token, retexted
from pipelines.normalise.text.units import unit_named
from pipelines.read.table import Cell
from pipelines.recipes.hints import Hint, Named
from pipelines.wording import figure

_SENSES = {"n1_rpm": "n1", "n2_rpm": "n2", "skip": "other", "condition": "other", "length_mm": "other"}
_OF_BANNERS = ("size", "ratio", "n1_rpm", None)
# The words by which a table of dimensions knows these.
_DIMENSION_WORDS = {"size": "size", "weight_kg": "weight", "oil_l": "oil"}


def with_named_lines(rows: Sequence[Row], hint: Hint) -> list[Row]:
    """A line that is named by its place gets a label in a row or a column of its own."""
    if not hint.lines or not rows:
        return list(rows)
    by_text, across, down = found = located(rows, hint)
    for at in (at for at in banners_in(rows) if at in down and down[at].holds in _OF_BANNERS):
        by_text |= {rows[at][0]: stated} if (stated := stated_by(rows[at][0], down.pop(at))) else {}
    rows = with_bare_numbers(rows, found)
    labelled = {at: named for at, named in down.items() if named.holds != "skip"}
    shift, lines = int(bool(labelled)), []
    for at, row in enumerate(rows):
        if at in down and at not in labelled and _heads_nothing(rows, at):
            continue
        is_title = len(row) == 1 and row[0].is_text and at not in labelled
        own = [replace(_named(t, by_text[t]) if t in by_text else t, col=t.col + shift * (not is_title)) for t in row]
        label = [_named(_blank(row[0], 0), labelled[at])] if at in labelled else []
        lines.append((*label, *own))
    titles = next((at for at, row in enumerate(lines) if len(row) > 1), 0)
    top = (_named(_blank(rows[0][0], at + shift), across[at]) for at in sorted(across))
    return [*lines[:titles], tuple(top), *lines[titles:]] if across and lines else lines


def with_header_counted(hint: Hint, printed: Sequence[Row], cleaned: Sequence[Row]) -> Hint:
    """A recipe counts the header's rows as printed, and cleaning may add some or take some out."""
    if hint.header_rows is None:
        return hint
    header = {token.cell for row in printed[: hint.header_rows] for token in row}
    inside = [not row[-1].cell.text or all(t.cell in header for t in row if t.cell.text) for row in cleaned]
    return hint.model_copy(update={"header_rows": [*inside, False].index(False)})


def _heads_nothing(rows: Sequence[Row], at: int) -> bool:
    """It stands over the numbers, and is no banner or merged key that the rows under it need."""
    below = {token.col for row in rows[at + 1 : at + 2] for token in row}
    is_full = len(rows[at]) > 1 and all(token.col in below for token in rows[at])
    return is_full and not any(token.is_figure for row in rows[:at] for token in row)


def _blank(near: Token, col: int) -> Token:
    return Token(Cell("", near.cell.line, 1), "", col, (), near.vocabulary)


def _named(token: Token, named: Named) -> Token:
    """A label that says what the recipe does. Keys are stated as a title would state them."""
    if named.holds == "skip" and token.is_value:
        return token
    keys = {"i": named.ratio and figure(named.ratio), "n1": named.n1_rpm and figure(named.n1_rpm)}
    keys["size"] = named.size and f"«{named.size}»"
    stated = "; ".join(f"{name} = {value}" for name, value in keys.items() if value)
    given = Heading(
        token.text or named.holds or stated or named.condition or "",
        words=tuple(named.condition.split(",")) if named.condition else (),
        units=(*([unit_named(named.unit)] if named.unit else []), *token.label.units),
        given=_SENSES.get(named.holds or "", named.holds),
        is_certain=True,
    )
    if not named.holds and token.label.terms and not token.label.is_key:  # it keeps the quantity that it names
        given = replace(token.label, words=(*given.words, *token.label.words), unknown=(), is_certain=True)
    return replace(token, text=stated or token.text, parts=(), form="", unit=None, given=given)


def with_named_dimensions(rows: Sequence[Row], hint: Hint) -> list[Row]:
    """Spells each named heading as a drawing's table would. A line with no heading gets one."""
    if not hint.lines or not rows:
        return list(rows)
    named, across, down = located(rows, hint)
    if across and any(token.is_figure for token in rows[0][1:]):
        rows = [tuple(_blank(rows[0][0], at) for at in sorted(across)), *rows]
    else:
        named |= {rows[at][0]: own for at, own in down.items() if at < len(rows)}
    header = rows[: next((at for at, row in enumerate(rows) if any(token.is_figure for token in row)), 0)]
    lowest = {token.col: token for row in header for token in row}
    named |= {lowest[at]: own for at, own in across.items() if at in lowest}
    named = {token: own for token, own in named.items() if not token.is_numeric}  # or that number would vanish

    def spelt(token: Token, own: Named) -> Token:
        word = own.symbol or _DIMENSION_WORDS.get(own.holds or "") or token.text or "other"
        return retexted(token, f"{word} [{own.unit}]" if own.unit else word)

    return [tuple(spelt(token, named[token]) if token in named else token for token in row) for row in rows]


def without_unkeyed(ledger: Ledger, rows: Sequence[Row], hint: Hint) -> Ledger:
    """Rejects what stands under a banner whose key cannot be read, as it would take that of the banner before."""
    if not hint.lines or not (banners := banners_in(rows)):
        return ledger
    down, cells = located(rows, hint).rows, set[Cell]()
    for at, end in pairwise([*banners, len(rows)]):
        if at in down and stated_by(rows[at][0], down[at]) is None:
            cells |= {token.cell for row in rows[at:end] for token in row}
    kept = replace(ledger, readings=[r for r in ledger.readings if r.cell not in cells], rejects=list(ledger.rejects))
    kept.reject((reading.cell for reading in ledger.readings if reading.cell in cells), "no_key")
    return kept


def without_skipped(ledger: Ledger, rows: Sequence[Row], hint: Hint) -> Ledger:
    """Rejects what a skipped line gave. It is read first, as the rows under it may take their keys from it."""
    if not any(named.holds == "skip" for named in hint.lines.values()):
        return ledger
    by_text, *placed = located(rows, hint)
    heads = [token for token, named in by_text.items() if named.holds == "skip"]
    across, down = ({at for at, named in own.items() if named.holds == "skip"} for own in placed)
    keys = {token.cell for token in heads} | {rows[at][0].cell for at in down if at < len(rows) and not rows[at][1:]}
    down |= {at for at, row in enumerate(rows) if any(token in heads for token in row)}
    across |= {token.col for token in heads if ledger.entries and token.col}
    cells = {t.cell for at, row in enumerate(rows) for t in row if at in down or t.col in across}
    cells |= {r.cell for r in ledger.readings if any(key.cell in keys for key in r.keys.values())}
    kept = Ledger(
        [reading for reading in ledger.readings if reading.cell not in cells],
        [entry for entry in ledger.entries if entry.cell not in cells],
        set(ledger.keys),
        [remark for remark in ledger.rejects if remark.cell not in cells],
        list(ledger.notes),
    )
    kept.reject_numeric((t for row in rows for t in row if t.cell in cells - ledger.keys), "not_a_rating")
    return kept

"""Takes the numbers out of their words in a line that a recipe names: among speeds, `1400 kierrosta` is 1400."""

import re
from collections.abc import Sequence

from pipelines.normalise.clean.located import Located
from pipelines.normalise.text.tokens import Row, Token, key_value, retexted
from pipelines.recipes.hints import Named
from pipelines.recipes.line_names import spelling

_KEYS = ("ratio", "n1_rpm", "n2_rpm")
# One number that stands apart from its words. With a sign, it would be a bound or part of a range.
_WORDED = re.compile(r"([^\d<>≤≥~]*[\s=:])?(\d+(?:[.,]\d+)?)\s?([^\d\s.,<>≤≥~+–-][^\d<>≤≥~]*)?")


def with_bare_numbers(rows: Sequence[Row], found: Located) -> list[Row]:
    columns, bared = dict(found.columns), []
    for at, row in enumerate(rows):
        heads = {token.col: found.cells[token] for token in row if token in found.cells}
        has_figures = any(token.is_figure or (not heads and suffix_of(token)) for token in row)
        of_row = found.rows.get(at) or (heads.get(row[0].col) if len(heads) == 1 else None)
        lines = [None if t.col in heads else of_row or (columns.get(t.col) if has_figures else None) for t in row]
        bared.append(tuple(_bare(token, line) if line else token for token, line in zip(row, lines, strict=True)))
        columns |= {} if has_figures else heads
    return bared


def stated_by(banner: Token, line: Named) -> Named | None:
    """What a banner that holds a key says of the rows under it. None if that cannot be read from it."""
    if line.holds == "size":
        return Named(size=banner.text)
    if line.holds not in ("ratio", "n1_rpm"):
        return line
    match = _WORDED.fullmatch(banner.text)
    value = key_value(retexted(banner, match[2]), thousands=line.holds == "n1_rpm") if match else None
    return Named.model_validate({line.holds: value}) if value else None


def suffix_of(token: Token) -> str | None:
    """The words after its number, if gearcat knows none of them."""
    match = _worded(token)
    return match[3] if match and not match[1] else None


def _bare(token: Token, line: Named) -> Token:
    """After a rating, words are its unit: so only those that the recipe names may go."""
    is_named = line.suffix and spelling(suffix_of(token) or "") == spelling(line.suffix)
    match = _worded(token) if is_named or line.holds in _KEYS else None
    return retexted(token, match[2]) if match else token


def _worded(token: Token) -> re.Match[str] | None:
    """None where gearcat knows any of the words, since those may change what the number means."""
    return _WORDED.fullmatch(token.text) if token.is_text and not token.label.is_understood else None

"""Gives a heading that is only a symbol the meaning that the catalogue's legend does: `O.T. = output torque, lb-in`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token

Legend = Mapping[str, Heading]

_TERM = r"[^\W\d][\w.'’]{0,6}(?: [A-Z\d][\w.]{0,2})?"
_ENTRY = re.compile(rf"(?:^|[;,.:]\s+|\s{{2,}})({_TERM})\s?(?:=|\s[-–—]|:)\s?(?=[^\W\d])")
LONGEST_ENTRY = 90


def legend_of(lines: Iterable[str], names: SeriesNames) -> Legend:
    """The symbols that these lines define as one key or quantity. One that is defined in two ways is left out."""
    found: dict[str, list[Heading]] = {}
    for line in lines:
        entries = list(_ENTRY.finditer(line))
        for entry, end in zip(entries, [*(own.start() for own in entries[1:]), len(line)], strict=False):
            heading = names.read(re.split(r"[;]|\.\s", line[entry.end() : end])[0][:LONGEST_ENTRY])
            if len(heading.senses) == 1 and heading.terms and not heading.is_other:
                found.setdefault(entry[1], []).append(replace(heading, text=entry[1], unknown=heading.beside))
    return {symbol: own[0] for symbol, own in found.items() if len({(h.senses, h.units) for h in own}) == 1}


def with_legend(rows: Sequence[Row], legend: Legend) -> list[Row]:
    def explained(token: Token) -> Token:
        symbol = re.sub(r"\s?[(\[].*", "", token.text) if token.label.units else token.text
        entry = legend.get(symbol) if token.is_text and not token.given else None
        if entry and token.label.is_key and entry.senses == ("motor_rpm",):  # n1 is the motor's speed too
            return token
        if entry is None or (
            token.label.terms and token.label.senses == entry.senses and (token.label.units or not entry.units)
        ):
            return token
        return replace(token, given=replace(entry, units=(*token.label.units, *entry.units)))

    return [tuple(map(explained, row)) for row in rows] if legend else list(rows)

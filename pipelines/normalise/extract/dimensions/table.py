"""Reads a dimension table into entries. Each numeric cell lands, is a key, or is rejected with its cause."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from pipelines.normalise.extract.dimensions.across import read_sizes_across, sizes_across
from pipelines.normalise.extract.dimensions.headings import with_qualifiers
from pipelines.normalise.extract.dimensions.panel import Panel, is_code
from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.extract.dimensions.sisters import runs_of
from pipelines.normalise.extract.dimensions.stacked import stacked_tables
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token

NO_END = 10**6


def read_dimension_tables(tables: Sequence[tuple[Sequence[Row], Setting, Ledger]]) -> None:
    """A catalogue's tables. One that has columns left without headings is read again, with its sisters to hand."""
    alone = [Ledger() for _ in tables]
    for (rows, setting, _), own in zip(tables, alone, strict=True):
        read_dimensions(rows, setting, own)
    runs = [runs_of(own.entries) for own in alone]
    for at, ((rows, setting, ledger), own) in enumerate(zip(tables, alone, strict=True)):
        if any(remark.code == "unnamed_column" for remark in own.rejects):
            read_dimensions(rows, replace(setting, sisters=runs[:at] + runs[at + 1 :]), ledger)
        else:
            ledger.take(own)


def read_dimensions(rows: Sequence[Row], setting: Setting, ledger: Ledger) -> None:
    setting = setting.as_captioned()
    for table in stacked_tables([row for row in rows if row]):
        if sizes_across(table[0], setting):
            read_sizes_across(table, setting, ledger)
        else:
            _read_sizes_down(table, setting, ledger)


def _read_sizes_down(rows: Sequence[Row], setting: Setting, ledger: Ledger) -> None:
    header = list(takewhile(lambda row: _is_in_header(row, setting.names), rows))
    body = rows[len(header) :]
    if not header or not body:
        ledger.reject_numeric((token for row in rows for token in row), "not_sizes" if header else "no_letters")
        return
    ledger.reject_numeric((token for row in header for token in row if token.is_value), "no_key")
    ledger.use_as_keys(token for row in header for token in row if not token.is_value)
    header = with_qualifiers(header)
    starts = _panel_starts(header, body, setting.names)
    panels: list[Panel] = []
    taken: set[Token] = set()
    is_grid = setting.is_grid(rows)
    for start, end in reversed(list(zip(starts, [*starts[1:], NO_END], strict=True))):
        head = [own for row in header if (own := tuple(token for token in row if start <= token.col < end))]
        left = [tuple(token for token in row if token not in taken) for row in body]
        panels.append(Panel(head, left, range(start, end), setting, is_grid))
        taken |= panels[-1].read(ledger, only_rated=len(starts) > 1)
    for panel in panels:
        panel.reject_left_out(taken, ledger)


def _is_in_header(row: Row, names: SeriesNames) -> bool:
    numeric = sum(token.is_numeric for token in row)
    return row[0].col > 2 or numeric == 0 or (numeric == 1 and not (row[-1].is_value and names.model(row[0].text)))


def _panel_starts(header: Sequence[Row], body: Sequence[Row], names: SeriesNames) -> list[int]:
    """Tables that stand side by side repeat the size heading, name a series, or hold model codes again."""
    starts = {0}
    for row in header:
        starts |= {t.col for t in row if t.text == row[0].text and row[0].col == 0 and "size" in t.label.words}
        starts |= {t.col for t in row if names.mentioned([t.text]) and names.mentioned([row[0].text])}
    headed = {token.col for row in header for token in row}
    coded = [token.col for row in body for token in row if token.col not in headed and is_code(token, names)]
    return sorted(starts | {col for col in set(coded) if coded.count(col) * 2 > len(body)})

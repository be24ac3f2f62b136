"""Reads a dimension table into entries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import takewhile

from pipelines.normalise.dimensions.columns import match_columns
from pipelines.normalise.dimensions.headings import WORDED, Heading, find_headings, read_heading, with_ratios
from pipelines.normalise.dimensions.measures import Measure, is_wordy, measures
from pipelines.normalise.dimensions.rows import Cells, line_up
from pipelines.normalise.dimensions.shafts import Shaft, find_shafts
from pipelines.normalise.ranges import ratio_heading, read_band
from pipelines.normalise.reading import Entry, Ledger
from pipelines.normalise.series import Model, SeriesNames
from pipelines.normalise.tokens import Row, Token, label_of
from schemas.conditions import Band

NO_END = 10**6


@dataclass(frozen=True)
class Setting:
    """What is known of a table from outside it."""

    names: SeriesNames
    series: str
    type: str | None
    sizes: Mapping[str, Set[str]]  # series -> the sizes that it rates

    def rated_size(self, series: str, size: str) -> str:
        """Some codes give the centre distance in centimetres: WHT08 is size 80."""
        known = self.sizes.get(series, set())
        tenfold = f"{int(size)}0" if size.isdecimal() else size
        return tenfold if size not in known and tenfold in known else size


def add_dimension(
    ledger: Ledger, token: Token, measure: Measure, heading: Heading, model: Model, role: str | None = None
) -> None:
    details: dict[str, object] = {"type": model.type, "symbol": heading.symbol, "fit": measure.fit or heading.fit}
    details |= {"role": role or (heading.symbol if heading.symbol in WORDED else None), "value_min": measure.least}
    keys = {"type": model.type, "dimension": heading.symbol, "ratio": heading.ratios}
    ledger.entries.append(
        Entry(token.cell, heading.quantity, model.series, model.size, keys, measure.value, measure.printed, details)
    )


def read_dimensions(rows: Sequence[Row], setting: Setting, ledger: Ledger) -> None:
    if len(rows[0]) > 2 and all(token.number or setting.names.model(token.text) for token in rows[0][1:]):
        _read_sizes_across(rows, setting, ledger)
        return
    header = list(takewhile(lambda row: row[0].col > 2 or sum(t.is_numeric for t in row) < 2, rows))
    body = rows[len(header) :]
    if not header or not body:
        return
    ledger.use_as_keys(token for row in header for token in row)
    starts = _panel_starts(header, body, setting.names)
    taken: set[Token] = set()
    for start, end in reversed(list(zip(starts, [*starts[1:], NO_END], strict=True))):
        head = [own for row in header if (own := tuple(token for token in row if start <= token.col < end))]
        left = [tuple(token for token in row if token not in taken) for row in body]
        taken |= _Panel(head, left, start, end, setting, ledger).read(only_rated=len(starts) > 1)


def _read_sizes_across(rows: Sequence[Row], setting: Setting, ledger: Ledger) -> None:
    models = {t.col: model for t in rows[0] if t.col and (model := _model(t, setting, setting.series))}
    ledger.use_as_keys(rows[0])
    for label, *cells in rows[1:]:
        heading = read_heading(label) or Heading(label.col, label.text, "other_dimension")
        if label.is_value or any(token.col not in models for token in cells):
            ledger.reject_numeric((label, *cells), "unaligned_row", found=len(cells), expected=len(models))
            continue
        for token in cells:
            model = models[token.col]
            for measure in measures(token)[:1] if len(token.parts) < 2 else ():
                add_dimension(ledger, token, measure, heading, model, setting.names.shaft(model.series, heading.symbol))


def _model(token: Token, setting: Setting, series: str) -> Model | None:
    if model := setting.names.typed_model(token.text):
        return replace(model, size=setting.rated_size(model.series, model.size))
    plain = token.text.isdecimal() or (token.text[:-1].isdecimal() and token.text[-1].isupper())
    return Model(series, token.text, setting.type) if plain else None


def _is_code(token: Token, names: SeriesNames) -> bool:
    model = names.model(token.text)
    return model is not None and names.knows(model[0])


def _panel_starts(header: Sequence[Row], body: Sequence[Row], names: SeriesNames) -> list[int]:
    """Tables that stand side by side repeat the size heading, name a series, or hold model codes again."""
    starts = {0}
    for row in header:
        starts |= {t.col for t in row if t.text == row[0].text and row[0].col == 0 and "size" in t.label.words}
        starts |= {t.col for t in row if names.mentioned([t.text]) and names.mentioned([row[0].text])}
    headed = {token.col for row in header for token in row}
    coded = [token.col for row in body for token in row if token.col not in headed and _is_code(token, names)]
    return sorted(starts | {col for col in set(coded) if coded.count(col) * 2 > len(body)})


class _Panel:
    def __init__(
        self, header: Sequence[Row], body: Sequence[Row], start: int, end: int, setting: Setting, ledger: Ledger
    ) -> None:
        self._header, self._start, self._end, self._setting, self._ledger = header, start, end, setting, ledger
        self._body = [tuple(token for token in row if not is_wordy(token)) for row in body]

        def above(col: int) -> list[Token]:
            return [token for row in header for token in row if token.col == col]

        def is_coded(col: int) -> bool:
            return sum(_is_code(t, setting.names) for row in body for t in row if t.col == col) * 2 > len(body)

        self._size = start + (is_coded(start + 1) and not is_coded(start))  # after an ordering code
        over = above(self._size + 1)
        ranged = "ratio" in label_of(over).words or [token.text for token in over] == ["i"]
        self._ratio = self._size + 1 if ranged else None
        self._first = self._size + 1 + ranged
        self._series = setting.names.mentioned(token.text for token in above(self._size)) or (setting.series,)

    def read(self, only_rated: bool) -> set[Token]:
        """Returns the cells that it placed."""
        renewals = {at for at, row in enumerate(self._body) if row and all(ratio_heading(t.text) for t in row)}
        rows = [() if at in renewals else row for at, row in enumerate(self._body)]
        lined = line_up(rows, self._start, self._first, self._end)
        headings = find_headings(self._header, self._first)
        columns, shafts = self._columns(lined)
        matched = match_columns(columns, headings, shafts) if columns and headings else {}
        roles = self._roles(shafts, {col: headings[under[0]] for col, under in matched.items()})
        models: list[Model] = []
        for at, (row, cells) in enumerate(zip(rows, lined, strict=True)):
            if at in renewals:
                headings = with_ratios(headings, self._body[at], {token.col for token in self._header[-1]})
            elif cells is None:
                own = [token for token in row if self._start <= token.col < self._end]
                self._ledger.reject_numeric(own, "unaligned_row", found=len(own), expected=len(columns) + 1)
                models = []
            elif cells:
                models = self._models(cells[self._size], only_rated) if self._size in cells else models
                self._read_row(cells, models, {c: [headings[h] for h in under] for c, under in matched.items()}, roles)
        return {token for cells in lined if cells for token in cells.values()}

    def _columns(self, lined: Sequence[Cells | None]) -> tuple[dict[int, list[Token]], list[Shaft]]:
        columns: dict[int, list[Token]] = defaultdict(list)
        numbers: dict[int, dict[int, float]] = defaultdict(dict)
        for at, cells in enumerate(lined):
            for col, token in (cells or {}).items():
                if col >= self._first:
                    columns[col].append(token)
                    if value := next((measure.value for measure in measures(token)), None):
                        numbers[col][at] = value
        return columns, find_shafts(numbers)

    def _roles(self, shafts: Sequence[Shaft], headings: Mapping[int, Heading]) -> dict[int, str]:
        """Only the input shaft changes with the ratio. Otherwise the thickest shaft is the output."""
        letters = {col: heading.letter for col, heading in headings.items()}
        named = [shaft for shaft in shafts if letters.get(shaft.diameter) == "d"]
        roles: dict[int, str] = {}
        for shaft in named:
            heading = headings[shaft.diameter]
            before_thicker = any(h.symbol == "D" for col, h in headings.items() if col == shaft.diameter + 1)
            side = "input" if heading.ratios or before_thicker or shaft != named[-1] else "output"
            side = (heading.side or side) if len(named) == 1 else side
            roles[shaft.diameter] = f"{side}_shaft"
            if (letters.get(shaft.width), letters.get(shaft.height)) == ("b", "t"):
                roles |= {shaft.width: f"{side}_key_width", shaft.height: f"{side}_key_height"}
        return roles

    def _models(self, token: Token, only_rated: bool) -> list[Model]:
        setting = self._setting
        if mended := setting.names.mended_code(token.text, setting.series):
            self._ledger.flag(token.cell, "model_code", printed=token.text, likely=mended)
            token = replace(token, text=mended)
        models = {model for series in self._series if (model := _model(token, setting, series))}
        # Between two panels, a stray number of the one easily passes for a size of the other.
        return sorted(m for m in models if not only_rated or m.size in setting.sizes.get(m.series, {m.size}))

    def _read_row(
        self, cells: Cells, models: Sequence[Model], headings: Mapping[int, list[Heading]], roles: Mapping[int, str]
    ) -> None:
        ledger, names = self._ledger, self._setting.names
        ledger.use_as_keys(token for col, token in cells.items() if col < self._first)
        printed = cells[self._ratio].text.split() if self._ratio in cells else []
        bands = [band for piece in printed if (band := read_band(piece)) and not band.is_point]
        whole = Band(min(band.low for band in bands), max(band.high for band in bands)) if bands else None
        for col, token in ((col, token) for col, token in cells.items() if col >= self._first):
            stack, under = measures(token), headings.get(col, [])
            if len(under) == 1:
                ranges = [under[0].ratios or whole] if len(stack) == 1 else bands
                under = [replace(under[0], ratios=band) for band in ranges]
            if not models:
                ledger.reject_numeric([token], "no_key")
            elif col not in headings and token.text == models[0].size:
                ledger.use_as_keys([token])
            elif col not in headings:
                ledger.reject_numeric([token], "unnamed_column")
            elif len(stack) != len(under):
                ledger.reject_numeric([token], "stack_mismatch", found=len(stack), expected=len(headings[col]))
            else:
                for model in models:
                    for measure, heading in zip(stack, under, strict=True):
                        role = names.shaft(model.series, heading.symbol) or roles.get(col)
                        add_dimension(ledger, token, measure, heading, model, role)

"""Reads one panel of a table that has its sizes down the side."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import astuple, replace

from pipelines.normalise.extract.dimensions.columns import NEAR, match_columns
from pipelines.normalise.extract.dimensions.entries import Line, add_dimension
from pipelines.normalise.extract.dimensions.evidence import Evidence
from pipelines.normalise.extract.dimensions.headings import (
    BULK,
    Heading,
    find_headings,
    is_lettered,
    with_keys_paired,
    with_ratios,
)
from pipelines.normalise.extract.dimensions.in_place import headings_in_place
from pipelines.normalise.extract.dimensions.measures import is_wordy, measures
from pipelines.normalise.extract.dimensions.roles import shaft_roles
from pipelines.normalise.extract.dimensions.rows import Cells, keep_in_place, line_up
from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.extract.dimensions.shafts import find_shafts
from pipelines.normalise.extract.dimensions.sisters import Sister, find_sisters
from pipelines.normalise.extract.dimensions.sizes import are_sizes, model_of
from pipelines.normalise.extract.dimensions.units import UNKNOWN, table_units, unit_named, units_in
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.models import Model, SeriesNames
from pipelines.normalise.text.ranges import ratio_heading, read_band
from pipelines.normalise.text.tokens import Row, Token, label_of
from schemas.conditions import Band

_RATIO_SYMBOL = re.compile(r"i\s?[Nn]?|[Uu]\s?(?:ном|н)")


def is_code(token: Token, names: SeriesNames) -> bool:
    model = names.model(token.text)
    return model is not None and names.knows(model[0])


class Panel:
    """Works out the layout when made; `read` then lands its rows."""

    def __init__(self, header: Sequence[Row], body: Sequence[Row], span: range, setting: Setting, grid: bool) -> None:
        self._header, self._body, self._span, self._setting, self._is_grid = header, body, span, setting, grid
        self._find_keys()
        self._renewals = {at for at, row in enumerate(body) if row and all(ratio_heading(t.text) for t in row)}
        rows = [() if at in self._renewals else tuple(filter(self._is_kept, row)) for at, row in enumerate(body)]
        self._lined = (keep_in_place if grid else line_up)(rows, span.start, self._first, span.stop)
        self._columns: dict[int, list[Token]] = defaultdict(list)
        for col, token in (cell for cells in self._lined if cells for cell in cells.items() if cell[0] >= self._first):
            self._columns[col].append(token)
        self._lines = {col: Line(tokens) for col, tokens in self._columns.items()}
        self._borrowed: dict[int, str] = {}
        self._find_headings()
        named = {col: self._headings[under[0]] for col, under in self._matched.items()}
        self._roles = shaft_roles(self._shafts, named, self._columns, self._headings)
        self._units = self._find_units(named)
        further = [cells for cells in self._lined if cells and self._size not in cells and self._bands(cells)]
        # Where a size has a row for each range of ratios, a column that only the first row fills holds for all.
        self._by_ratio = {col for cells in further for col in cells} if further else set(self._columns)

    def _is_kept(self, token: Token) -> bool:
        if token.is_value or not (is_wordy(token) or _is_unit(token)):
            return True
        return token.col == self._size and model_of(token, self._setting, "") is not None

    def _above(self, col: int) -> list[Token]:
        return [token for row in self._header for token in row if token.col == col]

    def _find_keys(self) -> None:
        names, body, start = self._setting.names, self._body, self._span.start

        def is_coded(col: int) -> bool:
            return sum(is_code(t, names) for row in body for t in row if t.col == col) * 2 > len(body)

        self._size = start + (is_coded(start + 1) and not is_coded(start))  # after an ordering code
        over = self._above(self._size + 1)
        ranged = "ratio" in label_of(over).words or (len(over) == 1 and bool(_RATIO_SYMBOL.fullmatch(over[0].text)))
        self._ratio = self._size + 1 if ranged else None
        self._first = self._size + 1 + ranged
        self._series = names.mentioned(token.text for token in self._above(self._size)) or (self._setting.series,)

    def _find_headings(self) -> None:
        numbers: dict[int, dict[int, float]] = defaultdict(dict)
        for at, cells in enumerate(self._lined):
            for col, token in (cells or {}).items():
                if col >= self._first and (value := next((measure.value for measure in measures(token)), None)):
                    numbers[col][at] = value
        self._shafts = find_shafts(numbers)
        over = headings_in_place(self._header, self._columns, self._first)
        printed = with_keys_paired(find_headings(self._header, self._first), self._shafts)
        if self._is_grid or not self._columns or self._stands_in_place(over, printed):
            self._headings = [over[col] for col in sorted(over)]
            self._matched: dict[int, tuple[int, ...]] = {col: (at,) for at, col in enumerate(sorted(over))}
            return
        sisters = find_sisters({col: list(own.values()) for col, own in numbers.items()}, self._setting.sisters)
        self._headings = printed
        evidence = Evidence(self._columns, self._shafts, sisters)
        self._matched = match_columns(evidence, printed, max(row[-1].col for row in self._header)) if printed else {}
        self._heed({col: {s for s in found if s.series in self._series} for col, found in sisters.items()})

    def _heed(self, sisters: Mapping[int, set[Sister]]) -> None:
        """The series' other tables veto a heading where they have another of this table's, and lend a lost one."""
        printed = self._headings
        for col, under in list(self._matched.items()):
            theirs = {sister.symbol for sister in sisters.get(col, ())}
            if printed[under[0]].symbol not in theirs and any(heading.symbol in theirs for heading in printed):
                del self._matched[col]
        for col in sorted(sisters.keys() - self._matched.keys()):
            before = [printed[at].symbol for at in self._matched.get(col - 1, ())]
            symbols = {sister.symbol for sister in sisters[col] if sister.after in before}
            if len(symbols) == 1 and symbols.isdisjoint(heading.symbol for heading in printed):
                self._borrowed[col] = symbols.pop()
                self._matched[col] = (len(printed),)
                printed.append(Heading(col, self._borrowed[col]))

    def _stands_in_place(self, over: Mapping[int, Heading], printed: Sequence[Heading]) -> bool:
        """Each column has a heading over it, each heading a column, and no shaft or key stands beside its letter."""
        due = {col: letter for shaft in self._shafts for col, letter in zip(astuple(shaft), "dbt", strict=True)}
        astray = any(
            heading.letter == letter and col in over and over[col].letter != letter
            for col, letter in due.items()
            for heading in printed
            if letter == "d" or abs(heading.col - col) <= NEAR
        )
        cols = sorted(self._columns)
        lowest = [h.col for h in printed if h.quantity not in BULK or sum(o.col == h.col for o in printed) == 1]
        return sorted(over) == cols == lowest and not astray

    def _find_units(self, named: Mapping[int, Heading]) -> dict[str, str]:
        cols = {col for col, heading in named.items() if heading.quantity == "length_mm" and not heading.unit}
        banners = [
            t.text for row in self._header for t in row if not is_lettered(t) and t.col not in named.keys() - cols
        ]
        lengths = [[token for col, token in cells.items() if col in cols] for cells in self._lined if cells]
        return table_units([*self._setting.texts, *banners], lengths)

    def read(self, ledger: Ledger, only_rated: bool) -> set[Token]:
        """Returns the cells that it placed."""
        placed = {token for cells in self._lined if cells for token in cells.values()}
        sizes = [cells[self._size] for cells in self._lined if cells and self._size in cells]
        if not are_sizes(sizes, self._above(self._size), self._setting, self._series[0]):
            ledger.reject_numeric((token for cells in self._lined if cells for token in cells.values()), "not_sizes")
            return placed
        for col, symbol in self._borrowed.items():
            ledger.note(self._columns[col][0].cell, "letter_from_sister", symbol=symbol)
        headings, units = self._headings, self._units
        models: list[Model] = []
        before: Cells = {}
        for at, (row, cells) in enumerate(zip(self._body, self._lined, strict=True)):
            own = [token for token in row if token.col in self._span]
            if at in self._renewals and self._header:
                headings = with_ratios(headings, row, {token.col for token in self._header[-1]})
            elif cells is None:
                models = []
            elif not any(token.is_numeric for token in own) and (changed := _units_stated(own, units)) != units:
                units = changed
            elif cells:
                if self._size in cells:
                    models = self._models(cells[self._size], only_rated, ledger)
                elif any(token.col == self._size for token in own) or not self._continues(cells, before):
                    models = []
                under = {col: [headings[h] for h in found] for col, found in self._matched.items()}
                self._read_row(cells, models, under, _units_stated(list(filter(_is_unit, own)), units), ledger)
                before = cells
        return placed

    def reject_left_out(self, taken: Set[Token], ledger: Ledger) -> None:
        """The cells that lining up the rows left out, and that the panel beside it has not taken."""
        for at, (row, cells) in enumerate(zip(self._body, self._lined, strict=True)):
            own = [token for token in row if token.col in self._span and token not in taken]
            if at in self._renewals:
                ledger.use_as_keys(own)
            elif cells is None:
                ledger.reject_numeric(own, "unaligned_row", found=len(own), expected=len(self._columns) + 1)
            else:
                ledger.reject_numeric(own, "surplus_cell")

    def _continues(self, cells: Cells, before: Cells) -> bool:
        """A row without a size is the last size's, unless its ratios start again: then its own size was lost."""
        own, earlier = self._bands(cells), self._bands(before)
        return not (own and earlier and own[0].low < earlier[0].low)

    def _models(self, token: Token, only_rated: bool, ledger: Ledger) -> list[Model]:
        setting = self._setting
        if mended := setting.names.mended_code(token.text, setting.series):
            ledger.flag(token.cell, "model_code", printed=token.text, likely=mended)
            token = replace(token, text=mended)
        models = {model for series in self._series if (model := model_of(token, setting, series))}
        # Between two panels, a stray number of the one easily passes for a size of the other.
        return sorted(m for m in models if not only_rated or m.size in setting.sizes.get(m.series, {m.size}))

    def _bands(self, cells: Cells) -> list[Band]:
        printed = cells[self._ratio].text if self._ratio in cells else ""
        pieces = re.sub(r"\s?(?:\.{2,3}|…|÷|[-~–—])\s?", "-", printed).split()
        return [band for piece in pieces if (band := read_band(piece)) and not band.is_point]

    def _read_row(
        self,
        cells: Cells,
        models: Sequence[Model],
        headings: Mapping[int, list[Heading]],
        units: Mapping[str, str],
        ledger: Ledger,
    ) -> None:
        if not models:
            ledger.reject_numeric(cells.values(), "no_key")
            return
        ledger.use_as_keys(token for col, token in cells.items() if col < self._first)
        bands = self._bands(cells)
        whole = Band(min(band.low for band in bands), max(band.high for band in bands)) if bands else None
        for col, token in ((col, token) for col, token in cells.items() if col >= self._first):
            if (under := headings.get(col)) is None:
                if token.text == models[0].size:
                    ledger.use_as_keys([token])
                else:
                    ledger.reject_numeric([token], "unnamed_column")
                continue
            stack = self._lines[col].measures(token, measures(token), under[0], units)
            if len(under) == 1:
                ranges = [under[0].ratios or (whole if col in self._by_ratio else None)] if len(stack) == 1 else bands
                under = [under[0] if band is under[0].ratios else replace(under[0], ratios=band) for band in ranges]
            if isinstance(stack, str):
                ledger.reject_numeric([token], stack)
            elif len(stack) != len(under) or not stack:
                ledger.reject_numeric([token], "stack_mismatch", found=len(stack), expected=len(headings[col]))
            else:
                for model in models:
                    for measure, heading in zip(stack, under, strict=True):
                        role = self._setting.names.shaft(model.series, heading.symbol) or self._roles.get(col)
                        add_dimension(ledger, token, measure, heading, model, role)


def _is_unit(token: Token) -> bool:
    return not token.is_value and len(token.text) > 1 and unit_named(token.text) in ("mm", "in")


def _units_stated(tokens: Sequence[Token], usual: dict[str, str]) -> dict[str, str]:
    """A row or a banner in another unit of length may have its weight and oil in other units too."""
    found = {unit for token in tokens for unit in units_in(token.text, "length_mm")}
    if not found or found == {"mm"} == {usual["length_mm"]}:
        return usual
    return dict.fromkeys(usual, UNKNOWN) | {"length_mm": found.pop() if len(found) == 1 else UNKNOWN}

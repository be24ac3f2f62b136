"""Reads each cell of the body under its row's and its column's headings. Every cell lands, is a key, or is rejected."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from pipelines.normalise.candidate import Column, Context, Line, Panel
from pipelines.normalise.clean.spans import spread
from pipelines.normalise.layout.cells import numbers_of
from pipelines.normalise.layout.columns import Columns
from pipelines.normalise.layout.row_keys import Across, keys_across, serving, with_series
from pipelines.normalise.ledger import Guess, Ledger, Origin, Reading
from pipelines.normalise.text.keys import Key, Keys, read_key
from pipelines.normalise.text.meaning import KEYS, NOTHING, Heading
from pipelines.normalise.text.numbers import Number
from pipelines.normalise.text.stated import stated_motor
from pipelines.normalise.text.tokens import Token
from pipelines.normalise.text.units import Unit, unit_named
from schemas.conditions import split_condition
from schemas.quantities import QUANTITIES

# These describe a ratio or a build, so that one column of them serves all the sizes beside it.
_SHARED = ("efficiency", "ratio_actual", "stages", "motor_kw", "motor_rpm")
_BULK = ("weight_kg", "oil_l")
# In the order in which a condition lists them.
_CASE_ORDER = ("site", "cooling")


def place_values(panel: Panel, found: Columns, lines: Sequence[Line], context: Context, ledger: Ledger) -> None:
    ledger.use_as_keys(token for row in panel.header for token in row)
    across, roles = keys_across(lines, found.columns, set(found.stated), context.names)
    placer = _Placer(panel, found, lines, context, ledger)
    for at, line in enumerate(lines):
        if roles.get(at) == "n1_nominal_rpm":
            line = replace(line, heading=replace(line.heading, given=roles.pop(at)))
        placer.place(at, line, across[at], at in roles)


class _Placer:
    def __init__(self, panel: Panel, found: Columns, lines: Sequence[Line], context: Context, ledger: Ledger) -> None:
        self._panel, self._found, self._context, self._ledger = panel, found, context, ledger
        self._columns = found.columns
        self._serving = {column.col: serving(column, found.columns, found.runs) for column in found.columns}
        self._rows_are_named = any(line.heading.quantities and line.heading.terms for line in lines)
        self._groups = {col: tuple(own.col for own in keyed) for col, keyed in self._serving.items()}
        self._origins: dict[tuple[str, int, int], Origin] = {}
        self._settled: dict[tuple[Origin, str], tuple[Unit | None, dict[str, object]]] = {}
        self._keys: dict[tuple[Token, str], Key | None] = {}
        self._seen: set[object] = set()
        self._label = NOTHING

    def place(self, at: int, line: Line, across: Across, is_key_row: bool) -> None:
        self._ledger.use_as_keys(line.labels)
        is_repeat = self._repeats_its_keys(line)
        read: dict[object, tuple[str, ...]] = {}  # a merged cell gives one quantity
        keyed: dict[object, dict[str, Key] | None] = {}
        label = line.heading.text + "|".join(line.heading.conditions) + str(line.heading.loose)
        own = (
            replace(t, across=1) if t.across > 1 and self._columns[t.col].is_key else t
            for t in line.tokens
            if t not in line.labels
        )
        for token in spread(tuple(own)):
            column = self._columns[token.col]
            if column.is_key or column.role in ("spare", "series", "label") or (is_key_row and column.role == "plain"):
                self._ledger.use_as_keys([token])
            elif not token.is_figure and (token.is_value or (not line.keys and not line.heading and token.is_text)):
                self._ledger.reject_numeric([token], "not_a_rating")
            elif column.role in ("other", "unknown"):
                self._leave(token, column.heading)
            else:
                origin = self._origin(line, label, column, max(len(token.parts), 1) if not token.form else 1)
                group = column.col if across or column.keys else self._groups[column.col]
                if group not in keyed:
                    keyed[group] = None if is_repeat else self._keys_of(at, line, column, across)
                sense = origin.heading.senses[:1]
                if read.setdefault(token.cell, sense) == sense or token.across == token.cell.cols == 1:
                    self._read(at, token, origin, keyed[group], line, column)
        self._label = line.heading if line.keys or line.heading else self._label

    def _leave(self, token: Token, heading: Heading) -> None:
        if self._found.unheaded and not heading:
            self._ledger.reject_numeric([token], "heading_lost", lost=self._found.unheaded)
        elif heading.is_other or heading.is_lettered:
            self._ledger.reject_numeric([token], "not_a_rating")
        elif heading.text.strip():
            self._ledger.reject_numeric([token], "unknown_heading", heading=heading.text.strip())
        else:
            self._ledger.reject_numeric([token], "no_heading")

    def _repeats_its_keys(self, line: Line) -> bool:
        """A row that takes a blank key from above, and so has another row's keys, has lost its own."""
        identity = *(token and token.text for token in line.keys.values()), line.heading.text, *line.heading.conditions
        is_taken = any(
            t and t not in line.tokens and self._columns[c].role in ("ratio", "n1") for c, t in line.keys.items()
        )
        is_repeat = (
            identity in self._seen
            and is_taken
            and not any(c.heading.quantities == ("motor_kw",) for c in self._columns)
        )
        if any(token.is_figure for token in line.tokens):
            self._seen.add(identity)
        return is_repeat

    def _origin(self, line: Line, label: str, column: Column, stack: int) -> Origin:
        """Rows with the same `label` share it."""
        if (mark := (label, column.col, stack)) not in self._origins:
            self._origins[mark] = self._new_origin(line.heading, column, stack)
        return self._origins[mark]

    def _new_origin(self, row: Heading, column: Column, stack: int) -> Origin:
        """The column's quantity counts, else the row's, else the table's."""
        labels = (*column.labels, *filter(None, [row.text.strip()]))
        is_own = row.terms and row.senses != column.heading.senses and not row.keys and not row.is_other
        if column.role != "plain" and not (is_own and column.keys):  # a grid's last row may give another quantity
            is_qualifier = not row.senses and not row.is_other
            heading = column.heading + row if is_qualifier or row.senses == column.heading.senses else column.heading
            heading = Heading(row.text, given="other") if row.is_other and column.keys else heading
            return Origin(heading, column.col, labels, column.unknown)
        heading = row + replace(column.heading, terms=(), unknown=(), odd=()) if column.role == "plain" else row
        unknown = row.unknown
        if not heading.terms and not heading.given and not row.is_other:
            is_stranger = (self._rows_are_named and not (row.loose or row.cases or row.units)) or (
                row.unknown and self._rows_are_named and not row.units
            )
            table = self._table_heading(stack) if not is_stranger else NOTHING
            unknown = (*(() if table.terms and not row.units else unknown), *table.beside) if table else unknown
            if not heading.units or any(map(heading.unit_of, table.quantities)):
                heading += table
            if column.unknown and not column.keys and table:
                unknown += column.unknown
        return Origin(heading, column.col, labels, () if heading.given else unknown)

    def _table_heading(self, stack: int) -> Heading:
        """What the whole table prints: the nearest heading that names as many quantities as a cell stacks."""
        if quantities := self._context.hint.quantities:
            return Heading(" ", given=" ".join(quantities), is_certain=True)
        named = [own for own in self._found.general if own.quantities and own.quantities != ("service_factor",)]
        named = [own for own in named if not stated_motor(own.text, self._context.names)]
        fitting = [own for own in named if len(own.quantities) == stack]
        if (
            not fitting
            and stack > 1
            and len(single := list({own.quantities: own for own in reversed(named)}.values())) == stack
        ):
            terms = tuple(term for own in single for term in own.named)  # a line of the caption for each
            return Heading(" ", terms, units=tuple(unit for own in single for unit in own.units))
        # A bare unit or a bare "power" says least: "thermal power" elsewhere outranks it.
        fitting.sort(key=lambda own: (max(map(len, own.named), default=0) < 2, bool(own.beside)))
        best = next(iter(fitting or named), NOTHING)
        return replace(best, terms=best.named, words=tuple(w for w in best.words if "=" not in w), unknown=())

    def _key(self, token: Token, column: Column) -> Key | None:
        if (token, column.role) not in self._keys:
            speed = next((unit.scale for unit in column.heading.units if unit.dimension == "speed"), 1.0)
            key = read_key(token, column.role, self._context.names, speed if column.role in ("n1", "n2") else 1.0)
            if key is None and column.heading.given == "size" and token.is_text:  # S, M, L
                key = Key(token.text, token.cell)
            self._keys[token, column.role] = replace(key, guess="key_guessed") if key and column.is_guessed else key
        return self._keys[token, column.role]

    def _keys_of(self, at: int, line: Line, column: Column, across: Across) -> dict[str, Key] | None:
        """None if a key is missing."""
        keys = {**self._found.stated, **self._panel.lent.get(at, {}), **column.keys}
        if self._panel.lent and at not in self._panel.lent:
            return None
        for own in self._serving[column.col]:
            token = line.keys.get(own.col)
            key = token and self._key(token, own)
            if key and not (own.role == "n2" and key.value == 0 and not key.band):  # a crawl may round to nothing
                keys[own.role] = key
            elif not self._may_lack(own, token, line):
                return None
        for role, row in across.items():
            if key := row.get(column.col):
                keys[role] = key
            elif column.role == "plain" and role in ("size", "ratio") and not any(k and k.band for k in row.values()):
                return None
        keys |= line.stated
        if keys.pop("doubt", None) and "size" in keys:
            keys["size"] = replace(keys["size"], guess="blocks_guessed")
        return with_series(keys)

    def _may_lack(self, column: Column, token: Token | None, line: Line) -> bool:
        if column.role == "series" or (
            column.role == "n2" and any(c.role == "ratio" or "ratio" in c.keys for c in self._columns)
        ):
            return True
        if column.role == "ratio" and any(key and key.band for (_, role), key in self._keys.items() if role == "ratio"):
            return token is None or (not token.is_figure and token.is_value)
        is_labelled = any(label.col <= column.col or self._columns[label.col].is_key for label in line.labels)
        is_labelled &= line.heading.senses != self._label.senses
        return column.role != "size" and is_labelled and (token is None or not token.is_figure)

    def _read(self, at: int, token: Token, origin: Origin, keys: Keys | None, line: Line, column: Column) -> None:
        heading, ledger = origin.heading, self._ledger
        quantities = heading.quantities or tuple(sense for sense in heading.senses[:1] if sense in _BULK)
        if not quantities and token.unit and not heading.senses and not heading.unknown:
            quantities = (heading + Heading(" ", units=(token.unit,))).quantities
        if not quantities:
            self._leave(token, heading)
            return
        if quantities[0] in _BULK and keys is None:
            keys = self._keys_of(at, replace(line, keys=self._only_sizes(line)), column, {}) or self._size_only(
                line, column
            )
        if self._found.unheaded and quantities[0] not in _BULK:
            ledger.reject_numeric([token], "heading_lost", lost=self._found.unheaded)
        elif keys is None:
            ledger.reject_numeric([token], "no_key")
        elif not (sizes := [keys["size"]] if "size" in keys else self._sizes_beside(line, quantities)):
            ledger.reject_numeric([token], "no_size")
        else:
            for quantity, number in numbers_of(token, quantities, heading, ledger):
                self._land(at, token, number, quantity, origin, keys, sizes)

    def _land(
        self, at: int, token: Token, number: Number, quantity: str, origin: Origin, keys: Keys, sizes: Sequence[Key]
    ) -> None:
        if (origin, quantity) not in self._settled:
            self._settled[origin, quantity] = (
                self._unit(quantity, origin.heading),
                self._cases(origin.heading, quantity),
            )
        unit, cases = self._settled[origin, quantity]
        if token.unit or token.text.endswith("kW"):
            unit = (token.unit or unit_named("kW")).for_dimension(QUANTITIES[quantity].dimension)
        if token.unit and not unit:
            self._ledger.reject([token.cell], "other_unit", quantity=QUANTITIES[quantity].symbol or quantity)
            return
        cases = _with_ranges(cases, keys) | ({"outputs": number.outputs} if number.outputs > 1 else {})
        scale = unit.scale if unit else 1.0
        for own in _each(keys, sizes):
            guess = _guess_among(own)
            series = self._context.hint.series or own["size"].series or self._context.series
            self._ledger.readings.append(
                Reading(token.cell, number, quantity, own, series, origin, at, unit, cases, scale, guess)
            )

    def _only_sizes(self, line: Line) -> dict[int, Token | None]:
        return {col: token for col, token in line.keys.items() if self._columns[col].role == "size"}

    def _size_only(self, line: Line, column: Column) -> Keys | None:
        own = [self._key(token, self._columns[col]) for col, token in self._only_sizes(line).items() if token]
        return {"size": own[0]} if len(own) == 1 and own[0] else None

    def _sizes_beside(self, line: Line, quantities: Sequence[str]) -> list[Key]:
        if quantities[0] not in _SHARED:
            return []
        rated = (
            self._columns[token.col].keys.get("size")
            for token in spread(line.tokens)
            if token.is_figure and token.col >= 0
        )
        return list(dict.fromkeys(filter(None, rated)))

    def _unit(self, quantity: str, heading: Heading) -> Unit | None:
        """From the recipe, its headings, or a heading of the table that is about nothing else."""
        dimension = QUANTITIES[quantity].dimension
        if named := self._context.hint.units.get(quantity):
            return unit_named(named).for_dimension(dimension)
        if (own := heading.unit_of(quantity)) or heading.odd or not QUANTITIES[quantity].unit:
            return own
        general = (
            h
            for h in self._found.general
            if not h.senses or dimension in (QUANTITIES[name].dimension for name in h.quantities) or not h.terms
        )
        return next(filter(None, (own.unit_of(quantity) for own in general)), None)

    def _cases(self, heading: Heading, quantity: str) -> dict[str, object]:
        cases: dict[str, object] = {**split_condition(self._context.hint.condition), **heading.cases}
        if quantity == "thermal_kw":
            cases = {
                name: value
                for own in reversed(self._found.general)
                for name, value in own.cases.items()
                if name in _CASE_ORDER
            } | cases
        if quantity == "stages":
            cases.pop("stages", None)
        return {name: cases[name] for name in _CASE_ORDER if name in cases} | cases


def _guess_among(keys: Keys) -> Guess | None:
    for role, key in keys.items():
        if key.guess:
            return Guess(key.guess, role)
    return None


def _with_ranges(cases: dict[str, object], keys: Keys) -> dict[str, object]:
    """A key that is a range is a condition. A single ratio says how many stages there are."""
    if "stages" in cases and "ratio" in keys and not keys["ratio"].band:
        cases = {name: value for name, value in cases.items() if name != "stages"}
    return cases | {role: keys[role].band for role in KEYS if role in keys and keys[role].band}


def _each(keys: Keys, sizes: Sequence[Key]) -> list[Keys]:
    """A cell that lists several ratios or models gives a fact for each."""
    if len(sizes) == 1 and "size" in keys and not [key for key in keys.values() if key.others or key.band]:
        return [keys]
    every = {role: (key, *key.others) for role, key in keys.items() if not key.band}
    every["size"] = tuple(own for size in sizes for own in (size, *size.others))
    return [dict(zip(every, choice, strict=True)) for choice in product(*every.values())]

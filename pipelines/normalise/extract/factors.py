"""Reads a table of selection factors: each number with the conditions that its row and column state."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pipelines.normalise.ledger import Entry, Ledger
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.ranges import read_band
from pipelines.normalise.text.tokens import Row, Token
from schemas.conditions import Band
from schemas.quantities import FACTORS

Conditions = dict[str, object]

# The worded conditions that factors are tabulated by.
_CASES = ("load", "prime_mover", "importance", "service", "stages", "cooling", "site")
_SYMBOL = re.compile(r"(?<![A-Za-z])(K\s?[A1-3]|S\s?A|f[1-6L])(?![A-Za-z\d])")
# A value inside a formula: f6=1, ≤125√T2.
FORMULA = re.compile(r"(?:\w{1,2}\s?=\s?(\d+(?:\.\d+)?))|≤?\s?(\d+)\s?√.*")
# A key inside a label: Jc 40%, occasional 1/2h.
_WORDED_KEY = re.compile(r"(\d+)(?:/(\d+))?\s?(%|h\b)")


def _variables(label: Heading) -> list[str]:
    """The numeric conditions that a heading names."""
    named = [name.removeprefix("by_") for name in label.words if name.startswith("by_")]
    return list(dict.fromkeys(named)) or sorted(
        {"n1" if key == "speed" else key for key in label.keys if label.terms} & {"size", "n1", "n2"}
    )


def _cases(token: Token, names: SeriesNames) -> Conditions:
    """The worded conditions that a cell names. One that names both cases of a condition holds for either."""
    named = (condition.split("=") for condition in token.label.conditions)
    pairs = [(name, value) for name, value in named if name in _CASES]
    cases: Conditions = {name: v for name, v in pairs if sum(name == other for other, _ in pairs) == 1}
    shafts = [word for word in token.label.words if word in ("input", "output")]
    types = names.types_in(token.text)
    return cases | ({"shaft": shafts[0]} if shafts else {}) | ({"type": " ".join(types)} if types else {})


def _value(token: Token) -> Band | None:
    if match := FORMULA.fullmatch(token.text):
        return read_band(match[1] or match[2])
    band = read_band(token.text)
    return band if band and token.text[0].isdigit() and token.text[-1] not in "%h" else None


@dataclass
class _Heading:
    """What the rows above say of the rows to come."""

    across: list[dict[int, Conditions]] = field(default_factory=list)  # per heading row: column -> its conditions
    variables: list[tuple[int, str]] = field(default_factory=list)  # column, numeric condition
    axis: str | None = None
    listed: int | None = None  # in a list of key and factor, the factor's column
    is_area: bool = False
    carried: Conditions = field(default_factory=dict)

    def over(self, values: Sequence[Token]) -> list[Conditions]:
        """Each value's conditions: in order where the counts agree, else from the heading that spans it."""
        found: list[Conditions] = [{} for _ in values]
        for row in self.across if len(values) > 1 else ():
            for at, token in enumerate(values):
                col = list(row)[at] if len(row) == len(values) else max((c for c in row if c <= token.col), default=-1)
                found[at] |= row.get(col, {})
        return found

    @property
    def down(self) -> str | None:
        return next((name for _, name in self.variables if name != self.axis), None)


def read_factors(rows: Sequence[Row], caption: Sequence[str], series: str, names: SeriesNames, ledger: Ledger) -> None:
    heading = _Heading(is_area=any("area" in names.read(line).words for line in caption))
    symbol = _symbol(line for line in reversed(caption) if not line.endswith(":"))
    captioned = next((found[0] for line in reversed(caption) if (found := _variables(names.read(line)))), None)
    for at, row in enumerate(rows):
        symbol = _symbol(token.text for token in row) or symbol
        banded = [token for token in row if read_band(token.text)]
        if not banded and not any(_value(token) for token in row):
            heading = _with_words(heading, row, names)
            ledger.reject_numeric(row, "no_factor_condition")
        elif heading.axis and [read_band(t.text) for t in banded] == _axis_bands(heading):
            ledger.use_as_keys(row)
        elif not heading.across and heading.listed is None and len(banded) > 1 and at + 1 < len(rows):
            own = [(t.col, name) for t in row if t not in banded for name in _variables(t.label)]
            own = [(col, name) for col, name in own if name != "size" or not captioned]
            heading.axis = own[0][1] if own else max(heading.variables)[1] if heading.variables else captioned
            heading.variables += own
            heading.across.append({t.col: {heading.axis or "case": read_band(t.text)} for t in banded})
            ledger.use_as_keys(row)
        else:
            _read_values(row, heading, symbol, series, names, ledger)


def _symbol(texts: Iterable[str]) -> str | None:
    return next((match[1].replace(" ", "") for text in texts if (match := _SYMBOL.search(text))), None)


def _axis_bands(heading: _Heading) -> list[object]:
    return [cases[heading.axis] for row in heading.across for cases in row.values() if heading.axis in cases]


def _with_words(heading: _Heading, row: Row, names: SeriesNames) -> _Heading:
    variables = [(token.col, name) for token in row for name in _variables(token.label)]
    if len(row) == 1 and variables and heading.axis:  # a second table below the first
        heading = _Heading()
    heading.variables += variables
    cases = {token.col: _cases(token, names) for token in row}
    heading.carried |= cases.pop(0, {})
    if sum(map(bool, cases.values())) > 1:
        worded = {t.col: t.text for t in row if t.col in cases and not _variables(t.label)}
        heading.across.append({col: cases[col] or _unknown(text, names) for col, text in worded.items()})
    elif not heading.across and row[0].col == 0 and len(row) > 1 and _names_a_factor(row[1]):
        heading.listed = row[1].col
    return heading


def _unknown(text: str, names: SeriesNames) -> Conditions:
    """A column whose heading is not understood keeps it as text, unless it joins the cases beside it."""
    return {} if names.read(text).conditions else {"case": text}


def _names_a_factor(token: Token) -> bool:
    return "factors" in token.label.words or bool(_SYMBOL.search(token.text))


def _read_values(
    row: Row, heading: _Heading, symbol: str | None, series: str, names: SeriesNames, ledger: Ledger
) -> None:
    width = 1 if heading.listed else max(map(len, heading.across), default=1)
    values = [t for t in row if (_value(t) or t.is_value) and heading.listed in (None, t.col)][-width:]
    own: Conditions = {}
    for token in (token for token in row if values and token.col < values[0].col):
        band, worded = read_band(token.text), _WORDED_KEY.search(token.text)
        if band and heading.down:
            own[heading.down] = band
        elif worded:
            number = int(worded[1]) / int(worded[2] or 1)
            own |= {"duty": Band(number, number)} if worded[3] == "%" else {"hours": Band(high=number)}
        else:
            cases = _cases(token, names) | _mistyped(token, names, ledger)
            heading.carried |= {name: case for name, case in cases.items() if name in ("prime_mover", "cooling")}
            own |= cases
        ledger.use_as_keys([token])
    ledger.reject_numeric((token for token in row if values and token.col > values[-1].col), "not_a_rating")
    between = (t for t in row if t not in values and (not values or values[0].col < t.col < values[-1].col))
    ledger.reject_numeric(between, "unreadable")
    for token, above in zip(values, heading.over(values), strict=True):
        conditions = heading.carried | own | above
        if (band := _value(token)) is None:
            ledger.reject_numeric([token], "unreadable")
            continue
        name = next((name for name, needs in FACTORS.items() if needs <= conditions.keys()), None)
        if name is None and "cooling" in conditions and any(e.keys["factor"] == "cooling" for e in ledger.entries):
            name = "cooling"  # a fan needs no speed
        if name == "mounting" and heading.axis == "size":
            name = "cooling_area" if heading.is_area else None
        if name is None:
            ledger.reject([token.cell], "no_factor_condition")
            continue
        types = str(conditions.get("type", "")).split()
        details = {"symbol": symbol, "role": name, "value_min": None if band.is_point else band.low}
        owner = names.series_of(types[0]) if types else series
        keys = {"factor": name, **dict(sorted(conditions.items()))}
        ledger.entries.append(Entry(token.cell, "factor", owner, None, keys, band.high, token.text, details))


def _mistyped(token: Token, names: SeriesNames, ledger: Ledger) -> Conditions:
    """A row label made of type names, of which some are misspelt."""
    words = re.split(r"[、,\s]+", token.text)
    likely = [
        name
        for word in words
        if word.isascii() and word.isupper() and len(word) > 2 and (name := names.nearest_type(word))
    ]
    if len(likely) < len(words) or likely == words:
        return {}
    ledger.flag(token.cell, "model_code", printed=token.text, likely="、".join(likely))
    return {"type": " ".join(likely)}

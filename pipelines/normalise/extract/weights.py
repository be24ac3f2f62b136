"""Lands the weights, oil volumes and lettered dimensions that stand inside a rating table."""

from collections import defaultdict

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.extract.dimensions.entries import add_dimension
from pipelines.normalise.extract.dimensions.headings import WORDED, Heading, read_heading
from pipelines.normalise.extract.dimensions.measures import Measure, measures
from pipelines.normalise.ledger import Ledger, Reading
from pipelines.normalise.text.models import Model
from pipelines.normalise.text.numbers import tidy
from pipelines.normalise.text.tokens import Token

_SYMBOLS = {quantity: word for word, quantity in WORDED.items() if quantity != "length_mm"}


def take_dimensions(candidate: Candidate, context: Context, ledger: Ledger) -> None:
    """Moves them from the ledger's readings and rejects to its entries."""
    tokens = {token.cell: token for row in candidate.panel.body for token in row}
    seen: dict[object, int] = {}
    for reading in (reading for reading in ledger.readings if reading.quantity in _SYMBOLS):
        model, value = (
            _model(reading),
            tidy(reading.value * (1000 if reading.number.ambiguous and reading.scale < 0.01 else 1)),
        )
        first = seen.setdefault((model, reading.quantity, value), reading.cell.line)
        other_unit = seen.setdefault((model, reading.quantity, "unit"), hash(reading.unit)) != hash(reading.unit)
        if reading.unit is None and not _is_metric(candidate):
            ledger.reject([reading.cell], "no_unit")
        elif other_unit or seen.setdefault((model, reading.quantity, value, "cell"), hash(reading.cell)) != hash(
            reading.cell
        ):
            ledger.reject([reading.cell], "repeated", line=first)
        elif not any(
            e.cell == reading.cell and (e.series, e.size) == (model.series, model.size) for e in ledger.entries[-8:]
        ):
            heading = Heading(reading.origin.col, _SYMBOLS[reading.quantity], reading.quantity)
            add_dimension(ledger, tokens[reading.cell], Measure(reading.number.printed, value), heading, model)
    ledger.readings = [reading for reading in ledger.readings if reading.quantity not in _SYMBOLS]
    _take_lettered(candidate, ledger)


def _model(reading: Reading) -> Model:
    return Model(reading.series, reading.size, reading.keys["size"].type)


def _is_metric(candidate: Candidate) -> bool:
    """Beside ratings in kW and N·m, a weight is in kg."""
    units = {reading.unit.name for reading in candidate.ledger.readings if reading.unit}
    return (
        bool(units)
        and units <= {"kW", "N·m", "kN·m", "kN", "N", "%", "r/min"}
        and candidate.is_grid | bool(candidate.key_columns)
        and "kW" in units
    )


def _take_lettered(candidate: Candidate, ledger: Ledger) -> None:
    """Columns under a drawing's letters, where a heading above says that they are dimensions."""
    leaves: dict[int, Token] = {token.col: token for row in candidate.panel.header for token in row}
    headings = {}
    for column in (c for c in candidate.columns if c.role in ("other", "unknown") and c.col in leaves and not c.keys):
        heading, words = read_heading(leaves[column.col]), column.heading.words
        is_metric = all(unit.name == "mm" for unit in column.heading.units)
        if heading and is_metric and ("roll_spacing" in words or ("dimensions" in words and len(column.labels) > 1)):
            headings[column.col] = heading
    models: dict[int, set[Model]] = defaultdict(set)
    for reading in candidate.ledger.readings if headings else ():
        models[reading.row].add(_model(reading))
    for at, own in ((at, own) for at, own in models.items() if len(own) == 1):
        for token in (token for token in candidate.panel.body[at] if token.col in headings and token.down):
            for measure in measures(token)[:1] if len(token.parts) < 2 else ():
                add_dimension(ledger, token, measure, headings[token.col], min(own))
    landed = {entry.cell for entry in ledger.entries}
    ledger.rejects = [remark for remark in ledger.rejects if remark.cell not in landed]

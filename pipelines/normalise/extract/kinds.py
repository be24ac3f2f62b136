"""Names a table's kind, once it has been read as ratings; and tells a table that is beyond repair."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from pipelines.normalise.candidate import Candidate, Column, Panel
from pipelines.normalise.extract.dimensions.headings import read_heading
from pipelines.normalise.extract.factors import FORMULA
from pipelines.normalise.result import Interpretation
from pipelines.normalise.text.meaning import DRAWING_LETTERS, NOUNS, Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, Token, width_of
from schemas.quantities import QUANTITIES

KINDS = ("contents", "load_classes", "factors", "service_factor", "area", "lubrication", "dimensions", "weight")
_KIND_OF = {"area": "factors", "service_factor": "factors", "weight": "dimensions"}
_OF_FACTORS = {"factors", "area", "by_utilisation", "by_starts", "by_hours"}
_BEARABLE = {
    "ratio_actual",
    *(q.name for q in QUANTITIES.values() if q.capacity and q.dimension not in ("speed", "time")),
}
# Fewer rows than this are too few to call a table empty or repetitive.
TELLING_ROWS = 8
# A table of no known kind with fewer numbers than this is not worth a word.
FEWEST_NUMBERS = 6
_LETTER = re.compile(r"[A-Za-zØ∅φ]\d?\s?(?:\(\w+\))?")


def holds_ratings(candidate: Candidate) -> bool:
    """It names something that a reducer can bear, and is no table of factors, of motors, or of a drawing's letters."""
    panel, lines = candidate.panel, candidate.lines
    filled = {token.col for row in panel.body for token in row if any(token.parts)}
    headings = [column.heading for column in candidate.columns if column.role == "quantity" and column.col in filled]
    headings += [line.heading for line in lines if any(token.is_figure for token in line.tokens)]
    headings += {reading.origin: reading.origin.heading for reading in candidate.ledger.readings}.values()
    if (
        any(remark.code in ("no_size", "no_key", "heading_lost") for remark in candidate.ledger.rejects)
        or panel.rejects
    ):
        headings += [*panel.titles, *(token.label for row in panel.header for token in row)]
    rated = [own for own in headings if _BEARABLE.intersection(own.quantities)]
    if not rated or any("contents" in own.words for own in rated):
        return False
    is_spelt = any(
        own.given
        or own.unit_of(own.quantities[0])
        or NOUNS.intersection(own.words) - {"size"}
        or (len(own.text) > 3 and own.text.isalpha())
        for own in rated
    )
    if not is_spelt and _letters_a_drawing([*panel.header, *panel.body]):
        return False
    is_keyed = (
        any({"ratio", "n2"} & {column.role, *column.keys} for column in candidate.columns) or "ratio" in panel.stated
    )
    is_keyed |= any("ratio" in line.heading.keys for line in lines)
    cells = [token.label for row in panel.header for token in row] + [row[0].label for row in panel.body[:20]]
    cells += [title for title in panel.titles[:1] if not any(c.role == "quantity" for c in candidate.columns)]
    if not is_keyed and any(_OF_FACTORS.intersection(label.words) for label in cells):
        return False
    return is_keyed or not _is_about_a_motor(candidate, rated)


def _is_about_a_motor(candidate: Candidate, rated: Sequence[Heading]) -> bool:
    labels = [*(column.heading for column in candidate.columns), *(line.heading for line in candidate.lines)]
    titles = candidate.panel.titles[:3]
    is_titled = any("motor" in title.words and "gearbox" not in title.words for title in titles)
    is_electric = any(unit.name in ("V", "A") for label in labels for unit in label.units) or any(
        token.unit and token.unit.name == "A" for row in candidate.panel.body for token in row
    )
    only_power = all(
        QUANTITIES[name].dimension == "power" and name != "thermal_kw" for own in rated for name in own.quantities
    )
    return (
        is_titled
        or (is_electric and not any("gearbox" in t.words for t in titles))
        or (only_power and any("motor" in label.words for label in labels))
    )


def _letters_a_drawing(rows: Sequence[Row]) -> bool:
    return (
        len({t.text for row in rows for t in row if _LETTER.fullmatch(t.text) and not t.label.terms}) >= DRAWING_LETTERS
    )


def _words(tokens: Sequence[Token]) -> set[str]:
    return {word for token in tokens for word in token.label.words}


def classify(header: Sequence[Row], body: Sequence[Row], titles: Sequence[Heading], names: SeriesNames) -> str:
    """By the table's own words first, then by its caption from the nearest line up."""
    if _letters_a_drawing([*header, *body]):
        return "dimensions"
    top, rest = ([token for row in rows for token in row] for rows in (header, body))
    if any(("√" in t.text and FORMULA.fullmatch(t.text)) or "by_threads" in t.label.words for t in (*top, *rest)):
        return "factors"
    if {"dimensions", "weight"} & _words(top) and "size" in _words([token for token in top if token.col == 0]):
        return "dimensions"
    for words in (_words(top), _words(rest), *(title.words for title in titles)):
        if kind := next((kind for kind in KINDS if kind in words), None):
            return _KIND_OF.get(kind, kind)
    if top and body and all(map(read_heading, top)) and names.model(body[0][0].text):
        return "dimensions"
    return "range" if {"size", "ratio"} & _words(top) and not any(token.label.units for token in top) else "other"


def is_empty(panel: Panel) -> bool:
    """Headings across the top and keys down the side, with nothing between."""
    rows = [*panel.header, *panel.body]
    width = width_of(rows) - 1
    return len(rows) >= TELLING_ROWS and all(row[-1].col * 4 < width for row in rows[len(rows) // 2 :])


def is_filled_with_repeats(candidate: Candidate) -> bool:
    """A converter that loses its place repeats itself: nearly every column is mostly one number."""
    columns: dict[int, Counter[str]] = defaultdict(Counter)
    for token in (token for row in candidate.panel.body for token in row if any(token.parts) and token.down):
        columns[token.col][token.text] += 1
    long = [counts for counts in columns.values() if counts.total() >= TELLING_ROWS]
    stuck = sum(max(counts.values()) * 2 > counts.total() for counts in long)
    return candidate.panel.may_slip and candidate.is_grid and len(long) > 2 and stuck >= 0.8 * len(long)


def _is_in_a_grid(column: Column, candidate: Candidate) -> bool:
    """Its numbers have a size and a ratio, and so are neither."""
    keys = {*column.keys, *(own.role for own in candidate.key_columns)}
    cells = [token for row in candidate.panel.body for token in row if token.col == column.col]
    is_filled = len(cells) > 1 and all(token.number and not token.form for token in cells)
    return column.role == "plain" and bool(column.keys) and {"size", "ratio"} <= keys and is_filled


def may_hold_ratings(result: Interpretation) -> bool:
    numbers = [token.col for row in result.rows for token in row if any(token.parts)]
    is_unknown = result.kind in ("other", "range") and len(numbers) >= FEWEST_NUMBERS and len(result.rows) > 2
    is_unknown &= len(set(numbers)) > 1 and not any(remark.code == "empty_table" for remark in result.ledger.rejects)
    is_unknown &= any(
        column.heading.unknown or column.role in ("unknown", "plain")
        for own, _ in result.panels
        for column in own.columns
    )
    if is_unknown and result.kind == "range":
        is_unknown = any(
            column.unknown or column.heading.is_lettered or _is_in_a_grid(column, own)
            for own, _ in result.panels
            for column in own.columns
            if not column.heading.senses
        )
    return not result.hint.skip and result.hint.kind in (None, "ratings") and (result.kind == "ratings" or is_unknown)

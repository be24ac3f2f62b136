"""Names the kind of a table that holds no ratings, and tells a table that is beyond repair."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pipelines.normalise.dimensions.headings import read_heading
from pipelines.normalise.factors import FORMULA
from pipelines.normalise.header import Header, letters_a_drawing
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.tokens import Row, label_of
from pipelines.normalise.vocabulary import read_label

KINDS = ("contents", "load_classes", "factors", "service_factor", "area", "lubrication", "dimensions")
# Fewer rows than this are too few to call a table empty or repetitive.
TELLING_ROWS = 8


def classify(header: Header, body: Sequence[Row], caption: Sequence[str], names: SeriesNames) -> str:
    """By the table's own words first, then by its caption from the nearest line up."""
    if letters_a_drawing([*header.rows, *body]):
        return "dimensions"
    cells = [token for row in (*header.rows, *body) for token in row]
    if any(
        ("√" in token.text and FORMULA.fullmatch(token.text)) or "by_threads" in token.label.symbols for token in cells
    ):
        return "factors"
    if "dimensions" in header.label.words and "size" in header.above(0).words:
        return "dimensions"
    own = label_of(token for row in body for token in row)
    for label in (header.label, own, *map(read_label, reversed(caption))):
        if kind := next((kind for kind in KINDS if kind in label.words), None):
            return "factors" if kind in ("area", "service_factor") else kind
    if not header.axes and body and all(map(read_heading, header.tokens)) and names.model(body[0][0].text):
        return "dimensions"
    return "range" if {"size", "ratio"} & set(header.label.words) and not header.label.units else "other"


def is_empty(rows: Sequence[Row]) -> bool:
    """Headings across the top and keys down the side, with nothing between."""
    width = max((row[-1].col for row in rows), default=0)
    return len(rows) >= TELLING_ROWS and all(row[-1].col * 4 < width for row in rows[len(rows) // 2 :])


def is_filled_with_repeats(body: Sequence[Row]) -> bool:
    """A converter that loses its place repeats itself: nearly every column is mostly one number."""
    columns: dict[int, Counter[str]] = defaultdict(Counter)
    for token in (token for row in body for token in row if any(token.parts)):
        columns[token.col][token.text] += 1
    long = [counts for counts in columns.values() if counts.total() >= TELLING_ROWS]
    stuck = sum(max(counts.values()) * 2 > counts.total() for counts in long)
    return len(long) > 2 and stuck >= 0.8 * len(long)

"""Tells a table that has no header, and continues the one above."""

from collections.abc import Sequence

from pipelines.normalise.candidate import Panel
from pipelines.normalise.segment.header import header_depth
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import Row, width_of

# A caption with one of these starts a table of another kind.
_OTHER_KINDS = {"contents", "load_classes", "factors", "service_factor", "area", "lubrication", "dimensions", "oil"}


def continues(rows: Sequence[Row], above: Panel, titles: Sequence[Heading], names: SeriesNames) -> bool:
    """It starts with numbers, is no wider than the table above, and names nothing that that one does not."""
    if not rows or any(_OTHER_KINDS.intersection(title.words) for title in titles):
        return False
    if not above.body:  # a header that the page parts from its body
        return (bool(above.header) and not header_depth(rows, names)) or not any(
            t.label.senses for r in rows[:3] for t in r
        )
    if len(rows[0]) > 2 and not any(char.isdigit() or not t.is_text for t in rows[0] for char in t.text):
        return False  # a header of its own, though none of it is understood
    labels = [token.label for row in rows[:3] for token in row if not names.codes(token.text)]
    known = {token.label.senses for row in above.body for token in row}
    if any(label.is_lettered and not label.senses for label in labels[1:]):
        return False
    if any(
        label.senses not in {(), *known} or (label.is_key and not label.quantities and label.senses not in known)
        for label in labels
    ):
        return False
    if any(label.is_key for label in labels):
        return False
    # It is as numeric as the rows above from its start, and has numbers where they have: it is no table of words.
    numeric = [sum(token.is_value for token in row) * 2 >= len(row) > 1 for row in rows]
    labelled = [sum(not row[0].is_value for row in table) * 2 > len(table) for table in (rows, above.body)]
    width = width_of((*above.header, *above.body))
    return any(numeric[:2]) and labelled[0] <= labelled[1] and width // 2 < width_of(rows) <= width

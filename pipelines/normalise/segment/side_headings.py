"""Lifts into the header a heading that stands beside its column of keys, and not over it."""

from dataclasses import replace

from pipelines.normalise.candidate import Panel


def with_side_headings(panel: Panel) -> Panel:
    """It names a key, and is merged down the rows, or is all that its column holds."""
    for token in (token for row in panel.body for token in row[:2] if token.down and token.label.is_key):
        own = [row for row in panel.body if any(t.col == token.col and t.cell == token.cell for t in row)]
        is_alone = all(t.cell == token.cell for row in panel.body for t in row if t.col == token.col)
        col = token.col + token.across
        keys = [t.text for row in (panel.body if is_alone else own) for t in row if t.col == col and t.is_figure]
        is_beside = all(any(t.col > col and t.is_figure for t in row) for row in own)
        is_headed = any(t.col == col and t.is_figure for row in panel.header for t in row)
        if len(set(keys)) > 1 and is_beside and not is_headed:
            body = tuple(tuple(t for t in row if t.cell != token.cell) for row in panel.body)
            return replace(panel, header=(*panel.header, (replace(token, col=col, across=1, down=1),)), body=body)
    return panel

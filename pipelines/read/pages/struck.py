"""Finds the words that have a line through them."""

from collections.abc import Sequence

import numpy as np

from pipelines.read.pages.geometry import Rule, View, Word, bounds, lines_of
from pipelines.read.table import Box

# In ems: how far from a word's middle the line runs (an underline is half an em off), and how far past its ends.
MIDDLE, OVERSHOOT = 0.24, 4.0


def strike_out(view: View, rules: Sequence[Rule], slanted: Sequence[Box] = ()) -> None:
    """Takes such words out of the view, and their lines. `slanted` are the bounds of slanted lines."""
    level = [word for word in view.words if not word.turned]
    x0, y0, x1, y1, size = np.array([(w.x0, w.y0, w.x1, w.y1, w.size) for w in level]).reshape(-1, 5).T
    y, width = (y0 + y1) / 2, x1 - x0
    struck: set[Word] = set()
    lines: set[Rule] = set()
    for rule in rules:
        along = np.minimum(x1, rule.end) - np.maximum(x0, rule.start) > 0.7 * width
        crossed = [level[at] for at in np.flatnonzero(along & (np.abs(y - rule.at) < MIDDLE * size))]
        if any(char.isalnum() for word in crossed for char in word.text):
            near = [level[at] for at in np.flatnonzero(along & (np.abs(y - rule.at) < 2.5 * size))]
            if _strikes(rule, crossed, near):
                struck.update(crossed)
                lines.add(rule)
    for left, top, right, bottom in (box for box in slanted if box[2] - box[0] > box[3] - box[1] > 1):
        fits = (np.abs(left - x0) < 0.6 * size) & (np.abs(right - x1) < 0.6 * size) & (bottom - top < 1.6 * size)
        crossed = [level[at] for at in np.flatnonzero(fits & (np.abs((top + bottom) / 2 - y) < MIDDLE * size))]
        struck.update(word for word in crossed if word.is_number and len(word.text) > 1)
    view.struck = [word for word in level if word in struck]
    view.words = [word for word in view.words if word not in struck]
    view.across = [
        r for r in view.across if not any(abs(r.at - own.at) < 1 and own.covers((r.start + r.end) / 2) for own in lines)
    ]


def _strikes(rule: Rule, crossed: Sequence[Word], near: Sequence[Word]) -> bool:
    """A table's rule may run through a label that is centred between two rows. It then crosses little of either."""
    left, _, right, _ = bounds(crossed)
    overshoot = OVERSHOOT if any(word.is_value for word in crossed) else 0.5  # a drawing's lines cross its letters
    if len(crossed) < 3 and max(left - rule.start, rule.end - right) > overshoot * crossed[0].size:
        return False
    return len(crossed) > 0.5 * max(map(len, lines_of(near)))

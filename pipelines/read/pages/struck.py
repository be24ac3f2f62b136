"""Finds the words that have a line through them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pipelines.read.pages.boxes import Boxes, as_boxes, meeting
from pipelines.read.pages.geometry import Rule, View, Word, bounds, lines_of

# In ems: how far from a word's middle the line runs (an underline is half an em off), and how far past its ends.
MIDDLE, OVERSHOOT = 0.24, 4.0


def strike_out(view: View, rules: Sequence[Rule], slanted: ArrayLike = ()) -> None:
    """Takes such words out of the view, and their lines. `slanted` are the bounds of slanted lines."""
    level = [word for word in view.words if not word.turned]
    x0, y0, x1, y1, size = np.array([(w.x0, w.y0, w.x1, w.y1, w.size) for w in level]).reshape(-1, 5).T
    y, width = (y0 + y1) / 2, x1 - x0
    struck: set[Word] = set()
    lines: set[Rule] = set()

    def through_a_word(boxes: Boxes) -> list[int]:
        middles = np.column_stack([x0, y - MIDDLE * size, x1, y + MIDDLE * size])
        return sorted(set(meeting(boxes, middles)[0].tolist()))

    for rule in (rules[at] for at in through_a_word(as_boxes((r.start, r.at, r.end, r.at) for r in rules))):
        along = np.minimum(x1, rule.end) - np.maximum(x0, rule.start) > 0.7 * width
        crossed = [level[at] for at in np.flatnonzero(along & (np.abs(y - rule.at) < MIDDLE * size))]
        if any(char.isalnum() for word in crossed for char in word.text):
            near = [level[at] for at in np.flatnonzero(along & (np.abs(y - rule.at) < 2.5 * size))]
            if _strikes(rule, crossed, near):
                struck.update(crossed)
                lines.add(rule)
    boxes = np.reshape(slanted, (-1, 4))
    across, down = (boxes[:, 2:] - boxes[:, :2]).T
    boxes = boxes[(across > down) & (down > 1)]
    for left, top, right, bottom in boxes[through_a_word(boxes)].tolist():
        fits = (np.abs(left - x0) < 0.6 * size) & (np.abs(right - x1) < 0.6 * size) & (bottom - top < 1.6 * size)
        crossed = [level[at] for at in np.flatnonzero(fits & (np.abs((top + bottom) / 2 - y) < MIDDLE * size))]
        struck.update(word for word in crossed if word.is_number and len(word.text) > 1)
    if not struck:
        return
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

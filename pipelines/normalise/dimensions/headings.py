"""The dimensions that a header names, in their order. Converters shift headings, but rarely reorder them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipelines.normalise.ranges import ratio_heading
from pipelines.normalise.tokens import Row, Token, label_of
from schemas.conditions import Band

_SYMBOL = re.compile(
    r"(?P<symbol>/?(?:[nm]\s?[-×x]\s?)?(?:[Øø∅φΦ]\s?)?[A-Za-zØø∅φΦ][a-z]?\d{0,2}(?:\s?(?i:maxi?|mini?)|[ /]?[hD]\d)?)"
    r"\s?≈?\s?(?:\(?(?P<fit>(?:js|[a-hj-npHJ])\d{1,2})\)?|\((?i:maxi?)\))?\s?(?:\(?mm\)?)?"
)
# Worded headings that name a dimension: word -> its quantity.
WORDED = {"weight": "weight_kg", "oil": "oil_l", "roll_spacing": "length_mm"}


@dataclass(frozen=True)
class Heading:
    col: int
    symbol: str
    quantity: str = "length_mm"
    fit: str | None = None
    ratios: Band | None = None
    repeat: int = 0  # how often its symbol stood before it in its row
    side: str | None = None  # input or output, where a heading above says so
    optional: bool = False  # a price, which is often left blank

    @property
    def letter(self) -> str:
        """d for any diameter and b for a key's width, which some draw as M; else the symbol's first letter."""
        if self.fit or self.symbol[0] in "dDØø∅φΦ":
            return "d"
        return "b" if self.symbol[0] == "M" else self.symbol[0].lower()


def read_heading(token: Token) -> Heading | None:
    """The heading, if its text alone shows that it names a dimension."""
    if match := _SYMBOL.fullmatch(token.text):
        return Heading(token.col, match["symbol"], fit=match["fit"])
    word = next((word for word in token.label.words if word in WORDED), None)
    return Heading(token.col, word, WORDED[word]) if word else None


def find_headings(rows: Sequence[Row], first: int) -> list[Heading]:
    """`first` is the first column after the keys."""
    rows = list({tuple((t.col, t.text) for t in row): row for row in rows}.values())
    ranked: list[tuple[float, Heading]] = []
    for depth, row in enumerate(rows):
        groups = [t.col for line in rows[:depth] for t in line if ratio_heading(t.text)]
        seen: Counter[str] = Counter()
        for token, end in zip(row, [*(t.col for t in row[1:]), row[-1].col + 99], strict=True):
            spans = any(token.col <= t.col < end for line in rows[depth + 1 :] for t in line)
            heading = read_heading(token) or (
                None if spans or len(row) == 1 or token.col < first else _worded(token, first)
            )
            if heading is None or (token.col < first and token.text == "i"):
                continue
            over = label_of(t for line in rows[:depth] for t in [t for t in line if t.col <= token.col][-1:])
            side = next((word for word in over.words if word in ("input", "output")), None)
            heading = replace(heading, repeat=seen[heading.symbol], side=side)
            seen[heading.symbol] += 1
            # Under ratio ranges, a subheading stands no further left than they do, unless it slipped there.
            slipped = groups and any(read_heading(t) and t.col < min(groups) for t in rows[0])
            place: float = max(token.col, min(groups) - 0.5) if slipped else token.col
            last = heading.optional or heading.quantity in ("weight_kg", "oil_l")
            ranked.append(
                (place + 999 * (last and not any(_is_lettered(t) for t in row if t.col > token.col)), heading)
            )
    headings = [heading for _, heading in sorted(ranked, key=lambda entry: entry[0])]
    ranged = next((row for row in rows[:-1] if any(ratio_heading(token.text) for token in row)), None)
    below = {token.col for token in rows[-1]} if rows else set()
    return with_ratios(headings, ranged, below) if ranged else headings


def _is_lettered(token: Token) -> bool:
    return bool(_SYMBOL.fullmatch(token.text))


def _worded(token: Token, first: int) -> Heading | None:
    label = token.label
    if token.is_value or ratio_heading(token.text) or (token.col == first and "dimensions" in label.words):
        return None
    if not re.match(r"\w", token.text):  # a stray mark
        return None
    lettered = re.search(r"(?<![A-Za-z])[A-Z]\d?$", token.text)
    quantity = "length_mm" if lettered else "other_dimension"
    return Heading(token.col, lettered[0] if lettered else token.text, quantity, optional="price" in label.words)


def with_ratios(headings: Sequence[Heading], row: Row, below: set[int]) -> list[Heading]:
    """Gives the ranges in `row` to the subheadings: one to each repeat of them, or else by position."""
    ranges = [(token.col, band) for token in row if (band := ratio_heading(token.text))]
    first = next((at for at, heading in enumerate(headings) if heading.col in below and heading.repeat), None)
    if len(ranges) > 1 and first is not None:
        start = next(at for at, heading in enumerate(headings) if heading.symbol == headings[first].symbol)
        period = first - start
        repeats = max(heading.repeat for heading in headings if heading.symbol == headings[first].symbol) + 1
        bands = [band for _, band in ranges] + [None] * repeats
        return [
            replace(h, ratios=bands[(at - start) // period]) if start <= at < start + period * repeats else h
            for at, h in enumerate(headings)
        ]

    def over(col: int) -> Band | None:
        return next((ratio_heading(token.text) for token in reversed(row) if token.col <= col), None)

    return [replace(heading, ratios=over(heading.col)) if heading.col in below else heading for heading in headings]

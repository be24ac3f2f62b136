"""The dimensions that a header names, in their order. Converters shift headings, but rarely reorder them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from pipelines.normalise.extract.dimensions.shafts import Shaft
from pipelines.normalise.extract.dimensions.units import UNITS, UNKNOWN, unit_named, unit_of_heading
from pipelines.normalise.text.ranges import ratio_heading
from pipelines.normalise.text.tokens import Row, Token, label_of
from schemas.conditions import Band

_SYMBOL = re.compile(
    r"(?P<symbol>/?(?:[nm]\s?[-×x]\s?)?(?:[Øø∅φΦ]\s?)?[A-Za-zА-ЯØø∅φΦ][a-z]?\d{0,2}"
    r"(?:\s?(?i:maxi?|mini?)|[ /]?[hD][0-5])?)"
    r"\s?≈?\s?(?:\(?(?P<fit>(?:js|[a-hj-npHJ])\d{1,2})\)?|\((?i:maxi?)\))?\s?(?:\(?mm\)?)?(?:\s\^?\d\)|\s?\*+\)?|\^\d\)?)?"
)
_CAPITALS = re.compile(r"[Øø∅φΦ]?[A-Z]{2}\d?")
_FIT = re.compile(r"\(?(?:js|[f-hjkmnpHJ])(?:[6-9]|11)\)?")
_WITH_UNIT = re.compile(r"(.+?)(?:,?\s?[(\[]([^()\[\]]+)[)\]]|,?\s(\S{2,}))")
_WEIGHT = re.compile(r"(?i:(?:\w+\.?\s)?wt\b|[(\[]?(?:kg|кг|lbs)\.?[)\]]?$)|[(\[]lb[)\]]$")
BULK = ("weight_kg", "oil_l")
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
    unit: str | None = None  # where the heading states one
    of_shaft: bool = False  # the heading above speaks of a shaft

    @cached_property
    def letter(self) -> str:
        """d for any diameter and b for a key's width, which some draw as M; else the symbol's first letter."""
        if self.fit or self.symbol[0] in "dDØø∅φΦ":
            return "d"
        return "b" if self.symbol[0] == "M" else self.symbol[0].lower()


def read_heading(token: Token) -> Heading | None:
    """The heading, if its text alone shows that it names a dimension."""
    text = token.text
    word = "weight" if _WEIGHT.match(text) else next((word for word in token.label.words if word in WORDED), None)
    if not word and re.match(r"(?i:oil|öl(?:menge)?)\b", text) and unit_of_heading(text, "oil_l") in UNITS:
        word = "oil"
    if word and (word == "weight" or not _SYMBOL.fullmatch(text)):
        return Heading(token.col, word, WORDED[word], unit=unit_of_heading(text, WORDED[word]))
    bare, unit = _without_unit(text)
    match = _SYMBOL.fullmatch(bare)
    if match and unit in UNITS and UNITS[unit] != "length_mm":  # m [kg], V (l)
        word = "weight" if UNITS[unit] == "weight_kg" else "oil"
        return Heading(token.col, word, WORDED[word], unit=unit)
    return Heading(token.col, match["symbol"], fit=match["fit"], unit=unit) if match else None


@lru_cache(maxsize=4096)
def _without_unit(text: str) -> tuple[str, str | None]:
    """Only a small letter in brackets is a unit: the L of `H (L)` is another dimension."""
    match = _WITH_UNIT.fullmatch(text)
    spelt = match[2] or match[3] if match else ""
    if len(both := spelt.replace("/", " ").split()) == 2 and set(map(unit_named, both)) == {"mm", "in"}:
        return text[: match.end(1) if match else None], UNKNOWN
    unit = unit_named(spelt) if len(spelt) > 1 or spelt.islower() else None
    return (match[1], unit) if match and unit else (text, None)


def with_qualifiers(header: Sequence[Row]) -> list[Row]:
    """A row of units and fits is joined to the headings over it."""
    rows: list[Row] = []
    for row in header:
        units = [token for token in row if all(map(unit_named, token.text.replace("/", " ").split()))]
        if len(units) * 2 < len(row) or all(len(token.text) == 1 for token in units):  # t, g and l are letters too
            units = [token for token in units if _is_its_unit(token, _lowest(rows, token.col), row)]
        fits = [token for token in row if _FIT.fullmatch(token.text) and _is_diameter(_lowest(rows, token.col))]
        joined = {above: token for token in (*units, *fits) if (above := _lowest(rows, token.col))}
        rows = [tuple(_joined(t, joined[t], joined[t] in units) if t in joined else t for t in line) for line in rows]
        rows += [rest] if (rest := tuple(token for token in row if token not in joined.values())) else []
    return rows


def _lowest(rows: Sequence[Row], col: int) -> Token | None:
    return next((token for row in reversed(rows) for token in row if token.col == col), None)


def _is_its_unit(token: Token, above: Token | None, row: Row) -> bool:
    """A lone t under "weight" is tonnes, unless it stands among other letters that have slipped there."""
    heading, unit = read_heading(above) if above else None, unit_named(token.text)
    if heading is None or unit is None or heading.unit or UNITS[unit] != heading.quantity:
        return False
    return len(token.text) > 1 or token is row[-1]


def _is_diameter(token: Token | None) -> bool:
    return bool(token and (heading := read_heading(token)) and heading.letter == "d")


def _joined(token: Token, under: Token, is_unit: bool) -> Token:
    text = re.sub(r"[()\[\]]", "", under.text)
    return replace(token, text=f"{token.text} [{text}]" if is_unit else f"{token.text} ({text})")


def with_keys_paired(headings: Sequence[Heading], shafts: Sequence[Shaft]) -> list[Heading]:
    """Where a key's height and width stand side by side, so do their headings: t1 t2 b1 b2 is t1 b1 t2 b2."""
    found = re.search("ttbb|bbtt", "".join(heading.letter[0] for heading in headings))
    paired = list(headings)
    if found and any(abs(shaft.width - shaft.height) == 1 for shaft in shafts):
        second, third = paired[(at := found.start() + 1) : at + 2]
        if second.col + 1 == third.col and second.symbol[1:] != third.symbol[1:]:
            paired[at : at + 2] = replace(third, col=second.col), replace(second, col=third.col)
    return paired


def side_of(above: Iterable[Token]) -> str | None:
    return next((word for word in label_of(above).words if word in ("input", "output")), None)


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
                None if spans or len(row) == 1 or token.col < first else worded(token, first)
            )
            if heading is None or (token.col < first and token.text == "i"):
                continue
            side = side_of(t for line in rows[:depth] for t in [t for t in line if t.col <= token.col][-1:])
            heading = replace(heading, repeat=seen[heading.symbol], side=side)
            seen[heading.symbol] += 1
            # Under ratio ranges, a subheading stands no further left than they do, unless it slipped there.
            slipped = groups and any(read_heading(t) and t.col < min(groups) for t in rows[0])
            place: float = max(token.col, min(groups) - 0.5) if slipped else token.col
            last = heading.optional or heading.quantity in BULK
            ranked.append((place + 999 * (last and not any(is_lettered(t) for t in row if t.col > token.col)), heading))
    headings = [heading for _, heading in sorted(ranked, key=lambda entry: entry[0])]
    ranged = next((row for row in rows[:-1] if any(ratio_heading(token.text) for token in row)), None)
    below = {token.col for token in rows[-1]} if rows else set()
    return with_ratios(headings, ranged, below) if ranged else headings


def is_lettered(token: Token) -> bool:
    return _is_symbol(token.text)


@lru_cache(maxsize=16384)
def _is_symbol(text: str) -> bool:
    bare = _without_unit(text)[0]
    return bool(_SYMBOL.fullmatch(bare) or _CAPITALS.fullmatch(bare))


def worded(token: Token, first: int) -> Heading | None:
    label = token.label
    if token.is_value or ratio_heading(token.text) or (token.col == first and "dimensions" in label.words):
        return None
    if not re.match(r"\w", token.text):  # a stray mark
        return None
    bare, unit = _without_unit(token.text)
    lettered = _CAPITALS.fullmatch(bare) or re.search(r"(?<![A-Za-z])[A-Z]\d?$", bare)
    if lettered and not {"torque", "power", "radial", "axial", "ratio"} & set(label.words):
        return Heading(token.col, lettered[0], unit=unit)
    return Heading(token.col, token.text, "other_dimension", optional="price" in label.words)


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

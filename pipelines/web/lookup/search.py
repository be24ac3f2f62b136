"""Finds models and series by a whole code, or by a part of one."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass

from schemas.errors import GearcatError
from selection.catalogue import Series
from selection.duty import FieldError
from selection.ordering.nameplate import Named
from selection.search import Stock

# More hits than this are no help: the next letter typed narrows them.
MOST_HITS = 120


@dataclass(frozen=True)
class Hits:
    units: list[Named]  # that the whole code names, one for each catalogue
    problem: str  # why it names none, unless it is just the start of some
    frames: dict[Series, list[Named]]  # the series that it may mean, with those of their models that match
    left_out: int


def _squashed(text: str) -> str:
    """Without marks, and without the noughts that pad a number."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).upper()))


def frames_of(series: Series) -> list[Named]:
    """Each type in each size that it is built in."""
    sizes = series.sizes.values()
    return [Named(series, name, size) for name in series.types for size in sizes if series.is_built(name, size.name)]


def index_of(stock: Stock) -> list[tuple[str, Named]]:
    return [(_squashed(unit.model), unit) for series in stock.series for unit in frames_of(series)]


def _units(stock: Stock, code: str) -> list[Named]:
    try:
        return [stock.find(code)]
    except FieldError:  # several catalogues have it
        units = []
        for catalogue in dict.fromkeys(series.catalogue for series in stock.series):
            with suppress(GearcatError):
                units.append(stock.find(code, catalogue))
        return units


def search(stock: Stock, index: list[tuple[str, Named]], text: str) -> Hits:
    asked, words = _squashed(text), text.casefold().split()
    matching = [unit for code, unit in index if asked and code.startswith(asked)]
    matching = matching or [unit for code, unit in index if asked and asked in code]
    frames: dict[Series, list[Named]] = {}
    for unit in matching[:MOST_HITS]:
        frames.setdefault(unit.series, []).append(unit)
    for series in stock.series:
        about = " ".join(filter(None, (series.name, series.description, series.maker, series.catalogue))).casefold()
        if all(re.search(rf"(?<![a-z0-9]){re.escape(word)}", about) for word in words) and not matching:
            frames[series] = []
    left_out = max(len(matching) - MOST_HITS, 0)
    try:
        return Hits(_units(stock, text), "", frames, left_out)
    except GearcatError as error:
        return Hits([], "" if frames else str(error), frames, left_out)

"""Chooses between the readings of a page's table, by the ratings that each gives and how they keep the physics."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pipelines.normalise.interpret import interpret
from pipelines.normalise.judge import CLEAR_WIN, score
from pipelines.normalise.result import Interpretation
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.cache import NO_CACHE, Cache
from pipelines.read.table import Document, Table
from pipelines.recipes.recipe import Recipe

# A reading that loses no more than this many cells, or this share of its ratings, needs no second opinion.
FEW_FAULTS, SOUND = 2, 0.02
# Another reader must find this much more, since it loses the spans and places of cells.
LEAD = 1.1
# The ways of each reader that a recipe can name: by rules first, then by white space.
WAYS = {"pdfplumber": ("pdfplumber", "text"), "camelot": ("lattice", "stream")}
QUICKEST_FIRST = ("pdfplumber", "lattice", "stream")
# What shows that the grid, and not a heading, is at fault.
_GRID_FAULTS = ("no_key", "no_heading", "unreadable", "stack_mismatch", "heading_lost", "a_range")


@dataclass(frozen=True)
class _Judge:
    """Of one file's tables."""

    path: Path
    recipe: Recipe
    interpret: Callable[[Sequence[Table]], list[Interpretation]]
    cache: Cache

    def choose(self, tables: Sequence[Table]) -> tuple[list[Table], list[Interpretation] | None]:
        """The best readings; and their interpretation, if it was made on the way."""
        chosen = [replace(self._best((table, *table.others)), others=()) for table in self._as_named(tables)]
        free = [at for at, table in enumerate(chosen) if table.is_typeset and not self.recipe.hint_for(table).reader]
        if not free:
            return chosen, None
        results = self.interpret(chosen)
        improved = self._improved(chosen, [at for at in free if _is_in_doubt(results[at])])
        return improved, results if improved == chosen else None

    def _best(self, readings: Sequence[Table]) -> Table:
        return max(readings, key=lambda own: _merit(*self.interpret([own]))) if readings[1:] else readings[0]

    def _as_named(self, tables: Sequence[Table]) -> list[Table]:
        """By the reader that the recipe names for each, where that finds a table."""
        named = list(tables)
        readers = {at: self.recipe.hint_for(table).reader for at, table in enumerate(tables) if table.is_typeset}
        for reader, way in ((reader, way) for reader, ways in WAYS.items() for way in ways):
            wanted = {at: tables[at] for at in readers if readers[at] == reader and named[at] is tables[at]}
            for at, readings in self._ask(way, wanted).items():
                named[at] = self._best(readings or [tables[at]])
        return named

    def _improved(self, tables: Sequence[Table], doubted: Sequence[int]) -> list[Table]:
        """A table is judged after those on its page and the page before, which may hold its header or its keys."""
        best = list(tables)

        def judged(at: int, reading: Table) -> Interpretation:
            before = [table for table in best[:at] if (reading.page or 0) - (table.page or 0) <= 1]
            return self.interpret([*before, reading])[-1]

        standing = {at: judged(at, tables[at]) for at in doubted}
        for way in QUICKEST_FIRST:
            wanted = {at: tables[at] for at in doubted if _is_in_doubt(standing[at])}
            for at, readings in sorted(self._ask(way, wanted).items()):
                for reading in readings:
                    if _merit(rival := judged(at, reading)) > max(LEAD * _merit(standing[at]), CLEAR_WIN):
                        best[at], standing[at] = reading, rival
        return best

    def _ask(self, way: str, tables: dict[int, Table]) -> dict[int, list[Table]]:
        if not tables:
            return {}
        from pipelines.read.pages.second_opinion import other_readings

        return dict(zip(tables, other_readings(self.path, list(tables.values()), way, self.cache), strict=True))


def best_readings(
    path: Path, document: Document, recipe: Recipe, vocabulary: Vocabulary, cache: Cache = NO_CACHE
) -> Document:
    judge = _Judge(path, recipe, partial(interpret, recipe=recipe, vocabulary=vocabulary, fallback_series=""), cache)
    return replace(document, tables=tuple(judge.choose(document.tables)[0]))


def interpret_best(
    path: Path, document: Document, recipe: Recipe, vocabulary: Vocabulary, series: str, cache: Cache = NO_CACHE
) -> tuple[list[Table], list[Interpretation]]:
    """The best readings of a file that stands alone, and what they mean."""
    judge = _Judge(
        path, recipe, partial(interpret, recipe=recipe, vocabulary=vocabulary, fallback_series=series), cache
    )
    tables, results = judge.choose(document.tables)
    return tables, results or judge.interpret(tables)


def _is_in_doubt(result: Interpretation) -> bool:
    return (faults := _faults(result)) > FEW_FAULTS and faults > SOUND * _merit(result)


def _merit(result: Interpretation) -> float:
    """0 for a table that holds no ratings, as are its faults."""
    return sum(score(candidate) for candidate, _ in result.panels) - _faults(result) if result.kind == "ratings" else 0


def _faults(result: Interpretation) -> int:
    if result.kind != "ratings":
        return 0
    values = {(reading.identity, reading.scale, reading.value) for reading in result.ledger.readings}
    conflicts = len(values) - len({value[:2] for value in values})
    return conflicts + sum(remark.code in _GRID_FAULTS for remark in result.ledger.rejects)

"""An edition's tables under its recipe, on which lessons are tried with the real interpreter, and then saved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from threading import Lock

import tomlkit

from pipelines import stages
from pipelines.edits import rewrite, text_of
from pipelines.normalise.accounting import account
from pipelines.normalise.interpret import interpret
from pipelines.normalise.ledger import Entry, Reading
from pipelines.normalise.segment.borrowed import hint_for
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.vocabulary import Vocabulary, vocabulary_for
from pipelines.quality.findings import records
from pipelines.read.table import Table
from pipelines.recipes.hints import Marks
from pipelines.recipes.recipe import Recipe, built_in_recipes, recipe_from, settings_in
from pipelines.teaching.lesson import Pupil, Teaching
from pipelines.teaching.lines import Lines
from pipelines.teaching.preview import STATES, Preview
from pipelines.workspace import Edition
from schemas.contracts import breaches
from schemas.errors import GearcatError

Tables = Mapping[str, Table]  # by table_id
Previews = dict[str, Preview]
Reader = Callable[[Edition, Recipe | None], stages.Reading]

# A glance reads this many of the tables before one that continues them or faces them.
LEAD_IN = 2
# And of a long table, about this many cells, which take some 20 ms.
GLANCED_CELLS, FEWEST_ROWS = 300, 6
KEPT_TRIALS = 2
_OPENING = "# What this catalogue's pages leave unsaid. Edit it freely: see docs/recipes.md.\n"


class NotAsPreviewedError(Exception):
    """The lesson would now land other facts. These are the previews of what it would land."""

    def __init__(self, previews: Previews) -> None:
        self.previews = previews


def _new_recipe(names: Iterable[str | None]) -> str:
    """A user's recipe takes the place of the built-in one, so it must say that it builds on it."""
    built_in = {recipe.name: recipe.built_in for recipe in built_in_recipes()}
    extends = [{"extends": built_in[name]} for name in names if name in built_in]
    return _OPENING + tomlkit.dumps({"format": 1} | next(iter(extends), {}))


def _tops(
    tables: Sequence[Table], rows: int | None, recipe: Recipe, vocabulary: Vocabulary
) -> tuple[list[Table], Recipe]:
    """Their first rows, and a recipe that says of those what this one says of the whole tables."""
    tops = [replace(table, rows=table.rows[:rows]) for table in tables]
    hints = (
        hint_for(table, recipe, vocabulary).model_copy(
            update={"match": "", "headings": (), "digest": Marks(top).digest}
        )
        for table, top in zip(tables, tops, strict=True)
    )
    return tops, recipe.model_copy(update={"tables": tuple(hints)})


@dataclass(frozen=True)
class Gain:
    """What a lesson does to another table."""

    table_id: str
    before: Preview
    after: Preview


class Study:
    def __init__(self, edition: Edition, used: Iterable[str | None] = (), read: Reader = stages.tables_as_read) -> None:
        """`used` names the recipes of the catalogue's other editions."""
        text, reading = text_of(edition.recipe), read(edition, None)
        self.edition, self._read, self.tables = edition, read, (tables := reading.tables)
        self._text = _new_recipe([reading.recipe.name, *used]) if text is None else text
        self._settings = settings_in(self._text, edition.recipe)
        self._marks = {table_id: Marks(table) for table_id, table in tables.items()}
        self._recipe = recipe_from(self._settings, edition.recipe)
        self._pupils: dict[str, Pupil] = {}
        self._one_at_a_time = Lock()
        self._tried = lru_cache(KEPT_TRIALS)(lambda json: self._previews(tables, Recipe.model_validate_json(json)))
        self.previews = self._previews(tables, self._recipe)

    @cached_property
    def worst_first(self) -> list[str]:
        return sorted(self.previews, key=lambda table_id: STATES.index(self.previews[table_id].state))

    @cached_property
    def cells(self) -> int:
        return sum(len(row) for preview in self.previews.values() for row in preview.result.rows)

    def next_in_need(self, table_id: str) -> str | None:
        """The next table after this one that was not read in full."""
        short = [own for own in self.worst_first if self.previews[own].state in ("nothing", "partly")]
        return next(iter(short[short.index(table_id) + 1 :] if table_id in short else short), None)

    def pupil(self, table_id: str) -> Pupil:
        if table_id not in self._pupils:
            result = self.previews[table_id].result
            vocabulary = vocabulary_for(self.edition.workspace.vocabulary, self._recipe)
            names = SeriesNames(self._recipe, vocabulary, (token.text for row in result.rows for token in row))
            marks = self._marks[table_id], list(self._marks.values())
            self._pupils[table_id] = Pupil(table_id, *marks, result.hint, Lines(result.rows, names), names)
        return self._pupils[table_id]

    def glance(self, teaching: Teaching) -> Preview:
        """The top of the taught table, read apart from its edition. Only `trial` shows all, and clashes with others."""
        table_id, recipe, lines = teaching.pupil.table_id, self._taught(teaching), teaching.pupil.lines
        ids, before = list(self.tables), self.previews[table_id].result
        at = ids.index(table_id)
        leans = any(own.panel.is_continued or own.panel.lent for own, _ in before.panels)
        tables = [self.tables[own] for own in ids[max(at - LEAD_IN * leans, 0) : at + 1]]
        rows = max(GLANCED_CELLS // (len(tables) * len(before.table.rows[0])), FEWEST_ROWS)
        vocabulary = vocabulary_for(self.edition.workspace.vocabulary, recipe)
        tops, recipe = _tops(tables, None if lines.are_rows_named else lines.top + rows, recipe, vocabulary)
        result = interpret(tops, recipe, vocabulary, before.series[0])[-1]
        return Preview(result, result.ledger.readings, result.ledger.entries)

    def trial(self, teaching: Teaching) -> Previews:
        """The whole edition, as an ingest would read it after this lesson."""
        with self._one_at_a_time:
            return self._tried(self._taught(teaching).model_dump_json()) if teaching.lesson else self.previews

    def gains(self, teaching: Teaching, previews: Previews) -> list[Gain]:
        """Losses first."""
        others = (Gain(own, self.previews[own], previews[own]) for own in previews if own in self.previews)
        changed = [g for g in others if g.table_id != teaching.pupil.table_id and g.before.stamp != g.after.stamp]
        return sorted(changed, key=lambda gain: (gain.after.facts >= gain.before.facts, gain.after.state == "read"))

    def save(self, teaching: Teaching, stamp: str) -> None:
        """Adds the lesson to the recipe as it now stands, if the table then gives the facts that have this stamp."""
        path = self.edition.recipe

        def taught(text: str | None) -> str:
            edited = teaching.edit.on_text(self._text if text is None else text, path)
            recipe = recipe_from(settings_in(edited, path), path)
            tables = self._read(self.edition, recipe).tables  # the recipe may choose another reading of a page
            previews = (
                self._tried(recipe.model_dump_json()) if tables == self.tables else self._previews(tables, recipe)
            )
            if not (own := previews.get(teaching.pupil.table_id)) or own.stamp != stamp:
                raise NotAsPreviewedError(previews)
            if any(own.is_broken for own in previews.values()):
                raise GearcatError(
                    f"{path}: with this, a table fails gearcat's own check, so its edition would not land."
                )
            return edited

        rewrite(path, taught)

    def _taught(self, teaching: Teaching) -> Recipe:
        return recipe_from(teaching.edit.on_settings(self._settings), self.edition.recipe)

    def _previews(self, tables: Tables, recipe: Recipe) -> Previews:
        vocabulary = vocabulary_for(self.edition.workspace.vocabulary, recipe)
        results = interpret(list(tables.values()), recipe, vocabulary, self.edition.catalogue)
        by_id = dict(zip(tables, results, strict=True))
        normalised = account(by_id, self.edition.names)
        broken = {list(tables)[at] for at in breaches("source_tables", normalised.source_tables)}
        facts = normalised.facts[["table_id", "line", "col", "quantity", "size", "ratio"]]
        landed = {tuple(fact.values()) for fact in records(facts)}

        def lands(table_id: str, own: Reading | Entry) -> bool:
            ratio = own.key("ratio") if isinstance(own, Reading) else None
            return (table_id, own.cell.line, own.cell.col, own.quantity, own.size, ratio) in landed

        return {
            table_id: Preview(
                result,
                [reading for reading in result.ledger.readings if lands(table_id, reading)],
                [entry for entry in result.ledger.entries if lands(table_id, entry)],
                table_id in broken,
            )
            for table_id, result in by_id.items()
        }

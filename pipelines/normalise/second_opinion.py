"""Chooses between the readers of a page's table, by the ratings that each gives and how they keep the physics."""

from dataclasses import replace
from pathlib import Path

from pipelines.normalise.interpret import interpret
from pipelines.normalise.judge import CLEAR_WIN, score
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.table import Document, Table
from pipelines.recipes.recipe import Recipe

# A reading that loses no more than this share of its ratings needs no second opinion.
SOUND = 0.02
# Another reader must find this much more, since it loses the spans and places of cells.
LEAD = 1.1
# What shows that the grid, and not a heading, is at fault.
_GRID_FAULTS = ("no_key", "no_heading", "unreadable", "stack_mismatch", "heading_lost", "a_range")


def best_readings(path: Path, document: Document, recipe: Recipe, vocabulary: Vocabulary) -> Document:
    return replace(document, tables=tuple(_best(path, table, recipe, vocabulary) for table in document.tables))


def _best(path: Path, table: Table, recipe: Recipe, vocabulary: Vocabulary) -> Table:
    placed = [cell for row in table.rows for cell in row if cell.box]
    if not placed:
        return table
    reader = recipe.hint_for(table).reader if placed[0].confidence is None else "gearcat"
    if reader not in (None, "gearcat"):
        from pipelines.read.pages.second_opinion import read_with

        if named := read_with(path, table, reader):
            return max(named, key=lambda own: _judge(own, recipe, vocabulary)[0])
    judged = [(*_judge(reading, recipe, vocabulary), reading) for reading in (table, *table.others)]
    merit, faults, best = max(judged, key=lambda entry: entry[0])
    if faults > max(2, SOUND * merit) and reader is None:
        from pipelines.read.pages.second_opinion import other_readings

        for other in other_readings(path, table):
            rival, faults = _judge(other, recipe, vocabulary)
            if rival > max(LEAD * merit, CLEAR_WIN):
                merit, best = rival, other
                if not faults:
                    break
    return replace(best, others=())


def _judge(table: Table, recipe: Recipe, vocabulary: Vocabulary) -> tuple[float, int]:
    """The reading's score, and its faults. Both are 0 for a table of another kind."""
    (result,) = interpret([table], recipe, vocabulary, "")
    if result.kind != "ratings":
        return 0, 0
    readings = result.ledger.readings
    faults = sum(remark.code in _GRID_FAULTS for remark in result.ledger.rejects)
    faults += len({(r.identity, r.scale, r.value) for r in readings}) - len({(r.identity, r.scale) for r in readings})
    # Powers with no speed have their keys on the facing page. Read alone, such a table only seems to be at fault.
    if any(reading.guess and reading.guess.code == "speed_guessed" for reading in readings):
        faults = sum(remark.code in _GRID_FAULTS and remark.code != "no_key" for remark in result.ledger.rejects)
    return sum(score(candidate) for candidate, _ in result.panels) - faults, faults

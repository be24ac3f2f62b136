"""Chooses between the readings of a page's table, by the ratings that each gives and how they keep the physics."""

from dataclasses import replace
from pathlib import Path

from pipelines.normalise.agreement import agreement
from pipelines.normalise.interpret import interpret
from pipelines.read.table import Document, Table
from pipelines.recipes.recipe import Recipe
from schemas.fields import NOT_RATINGS

# A reading that loses no more than this share of its ratings needs no second opinion.
SOUND = 0.02
CLEAR_WIN = 1.1
# A broken relation or a lost cell counts against a reading as much as this many ratings count for it.
BROKEN, LOST, REPAIRED = 3, 1, 2


def best_readings(path: Path, document: Document, recipe: Recipe) -> Document:
    return replace(document, tables=tuple(_best(path, table, recipe) for table in document.tables))


def _best(path: Path, table: Table, recipe: Recipe) -> Table:
    placed = [cell for row in table.rows for cell in row if cell.box]
    if not placed:
        return table
    judged = [(*_judge(reading, recipe), reading) for reading in (table, *table.others)]
    merit, faults, best = max(judged, key=lambda entry: entry[0])
    if faults > max(2, SOUND * merit) and placed[0].confidence is None:
        from pipelines.read.pages.second_opinion import other_readings

        for other in other_readings(path, table):
            rival, faults = _judge(other, recipe)
            if rival > max(CLEAR_WIN * merit, 0):
                merit, best = rival, other
                if not faults:
                    break
    return replace(best, others=())


def _judge(table: Table, recipe: Recipe) -> tuple[int, int]:
    """The reading's merit, and its faults. Both are 0 for a table of another kind."""
    (result,) = interpret([table], recipe, "")
    if result.kind != "ratings":
        return 0, 0
    ledger = result.ledger
    held, tried = agreement(ledger.readings)
    repeated = len(ledger.readings) - len({(r.point, r.quantity, r.condition) for r in ledger.readings})
    lost = sum(remark.code not in (*NOT_RATINGS, "no_size") for remark in ledger.rejects) + 2 * repeated
    repairs = sum(note.code in ("row_slipped", "cell_lost", "cell_surplus") for note in ledger.notes)
    return len(ledger.readings) - BROKEN * (tried - held) - LOST * lost - REPAIRED * repairs, lost + repairs

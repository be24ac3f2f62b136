"""A document's facts, by the shortest way from its file."""

from pipelines.normalise.accounting import account
from pipelines.normalise.interpret import interpret
from pipelines.normalise.second_opinion import best_readings
from pipelines.normalise.text.vocabulary import vocabulary_for
from pipelines.quality.findings import records
from pipelines.read.files import read_document
from pipelines.read.text import find_tables
from pipelines.recipes.recipe import Recipe
from tests.support import tabbed


def interpreted(path):
    recipe = Recipe()
    vocabulary = vocabulary_for(None, recipe)
    return interpret(best_readings(path, read_document(path), recipe, vocabulary).tables, recipe, vocabulary, "X")


def readings_in(text):
    """Of tables written as for `tabbed`."""
    results = interpret(find_tables(tabbed(text), "test.txt"), Recipe(), vocabulary_for(None, Recipe()), "X")
    return [reading for result in results for reading in result.ledger.readings]


def accounted(results):
    """The facts, the rejects and the tables, before the typo rules. Every cell must be accounted for."""
    normalised = account({str(at): result for at, result in enumerate(results)}, {"catalogue": "c", "edition": "e"})
    tables = records(normalised.source_tables)
    assert all(t["numeric_cells"] == t["landed_cells"] + t["key_cells"] + t["rejected_cells"] for t in tables)
    return records(normalised.facts), records(normalised.rejects), tables

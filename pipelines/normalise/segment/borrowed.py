"""What a recipe was told of one table may not hold for the next that has its headings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.normalise.text.keys import Keys
from pipelines.normalise.text.units import unit_named
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.markup import plain
from pipelines.read.table import Table
from pipelines.recipes.hints import Hint
from pipelines.recipes.line_names import spelling
from pipelines.recipes.recipe import Recipe
from schemas.physics import is_usual_speed
from schemas.quantities import QUANTITIES

# 900, 1400 or 1.400, as no part of a code or of a longer number.
_SPEED = re.compile(r"(?<![\d.,A-Za-z])(?:\d[ .,]?)?\d{3}(?![.,]?\d)")


def _titles(table: Table) -> Iterator[str]:
    """The lines around it, and its rows of one cell."""
    rows = ([cell.text for cell in row if cell.text] for row in table.rows)
    lines = (*table.caption, *table.below, *table.headings[-1:], *(row[0] for row in rows if len(row) == 1))
    return map(plain, lines)


def names_another_speed(table: Table, speed: float) -> bool:
    """In words that may not be understood."""
    numbers = {int(re.sub(r"\D", "", found)) for title in _titles(table) for found in _SPEED.findall(title)}
    return any(number != speed and is_usual_speed(number) for number in numbers)


def names_another_unit(table: Table, quantity: str | None, unit: str | None, vocabulary: Vocabulary) -> bool:
    """Its titles give such quantities a unit, and not this one. A unit after a number is that number's."""
    if not (unit and quantity in QUANTITIES):
        return False
    dimension = QUANTITIES[quantity].dimension
    found = ((title[:start], own) for title in _titles(table) for start, _, own in vocabulary.units.find(title))
    bare = (own.for_dimension(dimension) for before, own in found if not before.rstrip()[-1:].isdigit())
    scales, given = {own.scale for own in bare if own}, unit_named(unit).for_dimension(dimension)
    return bool(scales and given and given.scale not in scales)


def hint_for(table: Table, recipe: Recipe, vocabulary: Vocabulary) -> Hint:
    return recipe.hint_for(table, lambda entry: _under_printed_units(entry, table, vocabulary))


def _under_printed_units(entry: Hint, table: Table, vocabulary: Vocabulary) -> Hint:
    """An entry that knows its tables by their columns alone leaves a unit to the title that prints one."""
    is_own = entry.match or entry.file or entry.page or entry.digest or not entry.headings
    if is_own or not set(map(spelling, entry.headings)).isdisjoint(map(spelling, _titles(table))):
        return entry
    lines = {
        name: own.model_copy(update={"unit": None})
        if names_another_unit(table, own.holds, own.unit, vocabulary)
        else own
        for name, own in entry.lines.items()
    }
    units = {name: unit for name, unit in entry.units.items() if not names_another_unit(table, name, unit, vocabulary)}
    return entry.model_copy(update={"lines": lines, "units": units})


def with_doubts_on(defaults: Sequence[Keys], tables: Sequence[Table]) -> Iterator[Keys]:
    """`defaults` has, for each table, the keys that it takes from the recipe for want of its own.

    Tables that are alike differ in something. If none states its model or its ratio, that is most likely it.
    """
    served = Counter((role, key.value) for keys in defaults for role, key in keys.items())
    for keys, table in zip(defaults, tables, strict=True):
        doubted = {
            role: replace(key, guess="default_doubted")
            for role, key in keys.items()
            if (names_another_speed(table, float(key.value)) if role == "n1" else served[role, key.value] > 1)
        }
        yield {**keys, **doubted}

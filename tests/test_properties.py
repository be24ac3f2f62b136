"""What must hold for any table that the generator prints. GEARCAT_FUZZ=50 runs fifty times the cases."""

import os
from dataclasses import replace
from math import isclose
from random import Random

import pytest

from tests.facts import accounted, interpreted
from tests.layouts import Sheet, save
from tests.mangling import ODD
from tests.traits import Printed, draw

CASES = 30 * int(os.environ.get("GEARCAT_FUZZ", "1"))
WORDS = ("zorp", "Blorvic", "кряк", "呣吙")
# Before a name that is understood whole, the last two would pass for its symbol.
UNITS = (*WORDS, "Nq", "kWz")
UNRELATED = ("price", "Page", "Noise dB(A)", "L (mm)", "Lead time (days)", "Zorp")
# A unit that the physics had to settle may be off by this much: a CV is 1.4% less than a hp.
ALIKE = 0.02


def seeds(batch):
    """Each property gets tables of its own."""
    return pytest.mark.parametrize("seed", range(batch * 100_000, batch * 100_000 + CASES))


def readings_of(printed, folder):
    readings = (reading for result in interpreted(printed.save(folder)) for reading in result.ledger.readings)
    return [((r.size, r.key("ratio"), r.key("n1"), r.quantity), r) for r in readings]


def assert_exact(traits, folder):
    printed = Printed(traits)
    readings = readings_of(printed, folder)
    assert {key: reading.value for key, reading in readings} == pytest.approx(printed.truth), printed
    assert [(r.guess, r.condition) for _, r in readings] == [(None, None)] * len(printed.truth), printed
    assert not traits.has_codes or {reading.series for _, reading in readings} == {"AB"}, printed


def assert_none_wrong(traits, changed, quantity, folder):
    """Only the physics can make `quantity` trusted, and only with its true value."""
    printed = Printed(traits)
    truth, printed.traits = printed.truth, changed  # the numbers stay as they were
    trusted = [(key, reading.value) for key, reading in readings_of(printed, folder) if not reading.guess]
    assert [key for key, value in trusted if not isclose(value, truth.get(key, 0), rel_tol=ALIKE)] == [], printed
    if not {"p1_kw", "t2_nm"} <= printed.units.keys():
        assert quantity not in {key[-1] for key, _ in trusted}, printed


@seeds(0)
def test_a_table_gives_exactly_its_facts_upright_and_transposed(tmp_path, seed):
    for is_transposed in (False, True):
        assert_exact(replace(draw(seed), is_transposed=is_transposed), tmp_path)


@seeds(1)
def test_an_unrelated_row_or_column_changes_no_fact(tmp_path, seed):
    heading = Random(-seed).choice(UNRELATED)
    assert_exact(replace(draw(seed), unrelated=heading, is_unrelated_first=seed % 2 == 0), tmp_path)


@seeds(2)
def test_a_remark_changes_no_fact(tmp_path, seed):
    assert_exact(replace(draw(seed), has_remark=True), tmp_path)


@seeds(3)
def test_a_nonsense_unit_gives_no_wrong_ok(tmp_path, seed):
    traits, chance = draw(seed), Random(-seed)
    quantity, _ = chance.choice(traits.units)
    units = tuple((dict(traits.units) | {quantity: chance.choice(UNITS)}).items())
    assert_none_wrong(traits, replace(traits, units=units), quantity, tmp_path)


@seeds(4)
def test_a_nonsense_qualifier_gives_no_wrong_ok(tmp_path, seed):
    traits = replace(draw(seed), second_language=None)  # whose part of the heading would be understood whole
    chance = Random(-seed)
    quantity, _ = chance.choice(traits.units)
    assert_none_wrong(traits, replace(traits, qualifier=(quantity, chance.choice(WORDS))), quantity, tmp_path)


def mangled(sheet, chance):
    rows = [[cell[0] if cell else "" for cell in row] for row in sheet.rows]
    for _ in range(chance.choice((1, 3, 8))):
        row, other = chance.choice(rows), chance.choice(rows)
        at = chance.randrange(len(row))
        harms = [[chance.choice(ODD)], [chance.choice(other)], [row[at] + chance.choice(other)], [], ["", row[at]]]
        row[at : at + 1] = chance.choice(harms)
        row += [""] * (not row)
        if chance.random() < 0.2:
            rows.insert(chance.randrange(len(rows)), rows.pop(chance.randrange(len(rows))))
    return Sheet(sheet.caption, [[(text, 1, 1) for text in row] for row in rows])


@pytest.mark.parametrize("form", ["txt", "html", "csv", "md"])
def test_no_mangled_table_raises_or_loses_a_cell(tmp_path, form):
    results = []
    for seed in range(CASES):
        chance = Random(f"{form}{seed}")
        sheets = [mangled(sheet, chance) for sheet in Printed(draw(chance.getrandbits(32))).sheets()]
        results += interpreted(save(sheets, tmp_path, form))
    tables = accounted(results)[2]  # which holds each table's cells against what became of them
    assert sum(table["numeric_cells"] > 0 for table in tables) >= CASES

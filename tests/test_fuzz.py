"""Whatever a file holds, it is read, or refused with a message. GEARCAT_FUZZ=50 runs fifty times the cases."""

import math
import os
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines import stages
from pipelines.normalise.extract.dimensions.measures import read_measure
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.ranges import read_band
from pipelines.normalise.text.stated import stated_keys
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.markup import plain
from pipelines.read.text import find_tables
from pipelines.recipes.recipe import Recipe
from schemas.errors import GearcatError
from selection import Duty, select
from tests.mangling import ODD, mangled_settings, mangled_table
from tests.support import ROOT, land, put

TIMES = int(os.environ.get("GEARCAT_FUZZ", "1"))
ONCE_FAILED = (500421, 500461)
SCRAPS = st.lists(st.sampled_from([*ODD, *"0123456789.,x^e+- ~<>*"]), max_size=8).map("".join)


@given(SCRAPS | st.text(max_size=12))
def test_a_cell_gives_finite_numbers_or_none(text):
    cell = plain(text)
    number, band = parse_number(cell), read_band(cell)
    found = [
        number and number.value,
        read_measure(cell).value,
        *(key.value for key in stated_keys(cell, SeriesNames(Recipe(), vocabulary_with())).values()),
    ]
    assert all(math.isfinite(float(value)) for value in found if value)
    assert band is None or not (math.isnan(band.low) or math.isnan(band.high))


@given(st.lists(SCRAPS | st.sampled_from(["<tr>", "</table>", "<td rowspan=3>", "<td colspan=0>", "|---|"])))
def test_tables_are_rectangles(pieces):
    for table in find_tables("".join(pieces), "a.md"):
        assert len({len(row) for row in table.rows}) == 1


@pytest.mark.parametrize("seed", [*range(40 * TIMES), *ONCE_FAILED])
def test_a_mangled_table_is_accounted_for(tmp_path, seed):
    edition = put(tmp_path, mangled_table(Random(seed)))
    try:
        stages.read(edition)
    except GearcatError as error:
        assert "acme.txt" in str(error)
        return
    tables = stages.normalise(edition)["source_tables"]
    assert (tables.numeric_cells == tables.landed_cells + tables.key_cells + tables.rejected_cells).all()
    facts = stages.check(edition)["facts"]
    assert facts["fact_id"].is_unique and (facts["suggested"].dropna() > 0).all()


@pytest.mark.parametrize("seed", range(20 * TIMES))
@pytest.mark.parametrize(("name", "sign"), [("recipe.toml", " = "), ("corrections.yml", ": ")])
def test_a_mangled_recipe_or_review_works_or_is_named(tmp_path, seed, name, sign):
    stored = ROOT / "tests/formats/1/raw/acme"
    edition = put(tmp_path, (stored / "2024/acme.txt").read_bytes())
    (edition.folder.parent / name).write_text(mangled_settings(Random(seed), (stored / name).read_text("utf-8"), sign))
    try:
        land(edition)
    except GearcatError as error:
        assert name in str(error)
        return
    with suppress(GearcatError):
        assert select(Duty(power_kw=5, n1=1500, ratio=20, peak_torque_nm=900), workspace=tmp_path).duty

"""A selection is never unsafe: duties that once were, and seeded properties."""

import lzma
import random
import shutil
from collections import defaultdict
from dataclasses import replace

import duckdb
import pytest

from schemas.places import database_in
from selection import Duty, select, sizing
from selection.catalogue import size_order
from selection.search import Filter, Stock
from tests.stock import check_of
from tests.support import ROOT


@pytest.fixture
def ask(stock):
    return lambda series=None, **duty: stock.select(Duty(**duty), Filter(series=series))


def models(result):
    return [(one.model, one.verdict) for one in result.candidates]


def test_a_lost_thermal_cell_is_bounded_by_its_neighbours(ask):
    assert models(ask("ZDY", power_kw=1000, n1=1500, ratio=4)) == []
    assert models(ask("ZDY", power_kw=1000, n1=1500, ratio=4, cooling="forced")) == [("ZDY355-4-I", "unverified")]
    (between,) = ask("ZDY", power_kw=400, n1=1500, ratio=4).candidates
    assert (between.size, between.verdict) == ("500", "unverified")
    assert between.warnings[0] == "Ask the maker whether the thermal limit of this size reaches 500 kW."


def test_an_unreadable_shaft_load_is_bounded_by_the_larger_sizes(ask):
    duty = {"torque_nm": 2555, "n1": 725, "ratio": 20, "cooling": "fan"}
    result = ask("CW", **duty, radial_load_n=60000)
    assert models(result) == [] and check_of(result.rejected[0], "radial load")[1] == pytest.approx(30600, rel=0.01)
    assert models(ask("CW", **duty, radial_load_n=11000)) == [("CWU160-20-IF", "unverified")]
    (heavy,) = ask("CW", **duty, radial_load_n=27000).candidates
    assert heavy.size == "450" and any("must have reinforced bearings" in note for note in heavy.notes)


def test_a_unit_with_its_own_motor_is_refused_at_another_speed_and_scales_near_its_own(ask):
    assert "motor of its own" in ask("M", power_kw=7.5, n1=1750, n2=60).rejected[0].reason
    assert not {"A", "M", "LCW"} & {one.series for one in ask(power_kw=1, n1=1750, n2=60).candidates}
    (chosen,) = ask("M", power_kw=15, n1=1500, n2=60).candidates
    assert (chosen.model, round(chosen.n2_rpm, 1), chosen.motor.power_kw) == ("M12-V", 61.2, 18.5)


def test_a_servo_units_starting_torque_takes_its_factors(ask):
    (chosen,) = ask("DL", torque_nm=120, starting_torque_nm=240, n1=3000, ratio=30, duty=90, starts=2500).candidates
    assert (chosen.model, chosen.verdict, check_of(chosen, "starting torque")[0]) == ("DL90-30", "pass", 417.6)


def test_lifting_takes_the_highest_safety_factor_in_every_series(ask):
    duty = {"torque_nm": 26000, "n1": 980, "ratio": 50, "machine": "crane hoist"}
    (chosen,) = ask("ZSY", **duty).candidates
    assert (chosen.model, chosen.factors["SA"]) == ("ZSY355-50-I", 1.7)
    assert {one.factors["SA"] for one in ask(**duty | {"torque_nm": 2000}).candidates} == {1.5, 1.7}
    assert "lifts loads" in ask("ZSY", **duty, safety=1.1).candidates[0].warnings[0]


def test_shock_and_hours_count_where_the_method_has_no_factor(ask):
    assert models(ask(power_kw=7.5, n1=1750, ratio=20, machine="crusher")) == []
    (chosen,) = ask("DL", power_kw=2, n1=1750, ratio=20, machine="crusher").candidates
    assert (chosen.factors["Ko"], chosen.verdict) == (2, "unverified")


@pytest.mark.parametrize(
    "stated",
    [
        {"load": "heavy"},
        {"hours": 24},
        {"starts": 120},
        {"duty": 40},
        {"ambient": 38},
        {"prime_mover": "multi-cylinder"},
        {"site": "outdoor"},
        {"safety": 1.6},
        {"axial_load_n": 400},
        {"emergency_torque_nm": 150},
    ],
    ids=str,
)
def test_no_method_drops_a_stated_condition_in_silence(ask, stated):
    def told(result):
        return {one.series: (one.steps, one.checks, one.warnings) for one in result.candidates}

    duty = {"torque_nm": 100, "n1": 1450, "ratio": 20}
    plain, result = told(ask(**duty)), ask(**duty, **stated)
    silent = [one for one in result.candidates if told(result)[one.series] == plain[one.series]]
    # A printed range of ambients is told in the notes.
    silent = [one for one in silent if not ("ambient" in stated and any("ambient" in note for note in one.notes))]
    assert len(plain) >= 10 and [one.series for one in silent] == []


def test_an_estimated_efficiency_is_cautious_both_ways(ask):
    def eta(**load):
        (chosen,) = ask("WD", n1=1000, ratio=30, duty=5, **load).candidates
        return next(step.value for step in chosen.steps if step.symbol == "η")

    assert eta(torque_nm=200) < 0.7 < 0.76 < eta(power_kw=0.9)


@pytest.mark.parametrize(
    ("series", "duty", "said"),
    [
        ("WD", {"torque_nm": 3000, "n1": 1450, "ratio": 9.67, "duty": 5}, "sliding speed needs"),
        ("WD2", {"torque_nm": 50, "n1": 1450, "ratio": 20, "ambient": -10}, "0 to 45 °C"),
        ("SCW", {"torque_nm": 50, "n1": 1450, "ratio": 20, "ambient": 45}, "-40 to 40 °C"),
        ("NGW", {"torque_nm": 1000, "n1": 1450, "ratio": 20, "peak_torque_nm": 1e6}, "peak torque needs"),
    ],
)
def test_printed_restrictions_refuse(ask, series, duty, said):
    result = ask(series, **duty)
    assert models(result) == [] and said in result.rejected[0].reason


@pytest.mark.parametrize(
    ("series", "duty", "said", "applies"),
    [
        ("ZLY", {"power_kw": 130, "ratio": 20}, "Forced lubrication", True),
        ("ZLY", {"power_kw": 13, "ratio": 20}, "Forced lubrication", False),
        ("TP", {"power_kw": 200, "ratio": 10}, "sliding speed", True),
        ("TP", {"power_kw": 2, "ratio": 10}, "sliding speed", False),
        ("NBD", {"power_kw": 13, "ratio": 20, "ambient": -5}, "warm the oil", True),
        ("WD2", {"torque_nm": 50, "ratio": 20, "ambient": 44}, "0 to 45 °C", True),
    ],
)
def test_notes_are_those_that_apply(ask, series, duty, said, applies):
    (chosen,) = ask(series, n1=1500, **duty).candidates
    assert any(said in note for note in chosen.notes) == applies


def drawn(seed, count):
    draw = random.Random(seed)
    for _ in range(count):
        load = (
            {"power_kw": 10 ** draw.uniform(-0.5, 3)}
            if draw.random() < 0.5
            else {"torque_nm": 10 ** draw.uniform(1, 5)}
        )
        yield Duty(
            **load,
            n1=draw.choice([725, 960, 1200, 1450, 1500, 3000]),
            ratio=10 ** draw.uniform(0.3, 2.6),
            load=draw.choice(["uniform", "heavy"]),
            duty=draw.choice([25, 100]),
            cooling=draw.choice(["none", "fan", "coil", "forced"]),
            radial_load_n=draw.choice([None, 10 ** draw.uniform(3, 4.7)]),
        )


def test_a_pass_has_every_check_made_and_ranks_first(stock):
    for duty in drawn(1, 150):
        candidates = stock.select(duty, Filter()).candidates
        assert [one.verdict for one in candidates] == sorted(one.verdict for one in candidates)
        for one in candidates:
            assert (one.verdict == "pass") == all(check.passed for check in one.checks) and one.margin >= 0
            assert (one.verdict == "pass") != any(warning.startswith("Ask the maker") for warning in one.warnings)


def test_the_shortcuts_change_no_answer(five, stock, monkeypatch):
    duties = list(drawn(2, 80))
    quick = [stock.select(duty, Filter()) for duty in duties]
    assert [select(duty, workspace=five) for duty in duties[:5]] == quick[:5]
    monkeypatch.setattr(sizing, "is_hopeless", lambda *_, **__: False)
    assert [stock.select(duty, Filter()).candidates for duty in duties] == [one.candidates for one in quick]


def without(series, cell):
    own = series.sizes[cell["size"]]
    facts = defaultdict(list, {name: [one for one in cells if one is not cell] for name, cells in own.facts.items()})
    return replace(series, sizes=series.sizes | {own.name: replace(own, facts=facts, _at={})}, known={})


def duties_just_over(stock, series, cell):
    """Each fails the cell's size by about that cell."""
    size = series.sizes[cell["size"]]
    ratio = cell["ratio"] or next(iter(size.ratios), 100)
    for over in (1.002, 1.03, 1.3):
        if cell["quantity"] == "thermal_kw":
            where = {name: cell.conditions[name] for name in ("site", "cooling")}
            yield Duty(power_kw=cell.low * over / 1.25, n1=1000, ratio=ratio, hours=1, safety=1, **where)
            yield Duty(power_kw=cell.low * over, n1=1000, ratio=ratio, hours=1, safety=1, **where)
        elif torque := cell.conditions.get("t2_nm"):  # at 25 r/min the speed factor is 0.7
            yield Duty(
                torque_nm=float(torque),
                n1=500,
                ratio=20,
                hours=0.5,
                duty=20,
                **{cell["quantity"]: 0.7 * cell.low * over},
            )
        else:
            yield Duty(torque_nm=1, n1=1000, ratio=ratio, **{cell["quantity"]: cell.low * over})


def test_deleting_a_thermal_or_shaft_load_cell_never_turns_a_failure_into_a_pass(stock):
    cells = [
        (series, cell)
        for series in stock.series
        for size in series.sizes.values()
        for quantity in ("thermal_kw", "radial_load_n", "axial_load_n")
        for cell in size.facts[quantity]
    ]
    changed = 0
    for series, cell in random.Random(3).sample(cells, 200):
        only, damaged = Filter(series=series.name), Stock([without(series, cell)], [])
        for duty in duties_just_over(stock, series, cell):
            before, after = (one.select(duty, only).candidates for one in (stock, damaged))
            changed += before != after
            for one in (one for one in after if one.verdict == "pass"):
                assert before and size_order(one.size) >= size_order(before[0].size), (cell.row, duty)
    assert changed > 100


def test_a_warehouse_of_the_first_format_gets_the_built_in_rules(five, tmp_path):
    shutil.copytree(five / "warehouse", tmp_path / "warehouse")
    with duckdb.connect(database_in(tmp_path)) as connection:
        connection.execute(
            """CREATE TABLE store.earlier AS SELECT * EXCLUDE (rules) FROM models;
               CREATE OR REPLACE VIEW models AS FROM store.earlier; UPDATE store.format SET version = 1"""
        )
    duty = Duty(power_kw=10, n1=1500, ratio=20)
    assert select(duty, workspace=tmp_path) == select(duty, workspace=five)


def test_the_stored_warehouse_of_the_first_format_is_selected_from(tmp_path):
    database_in(tmp_path).parent.mkdir()
    database_in(tmp_path).write_bytes(lzma.decompress((ROOT / "tests/formats/1/ratings.duckdb.xz").read_bytes()))
    assert select(Duty(torque_nm=500, n1=1500, ratio=20), workspace=tmp_path).candidates

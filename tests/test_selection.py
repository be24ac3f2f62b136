import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.workspace import Workspace
from selection import Duty, GearcatError, select
from selection.search import Filter
from tests import acme
from tests.support import as_json, gearcat, land, put, query

HOIST = Duty(torque_nm=2555, n1=725, ratio=20, load="moderate", hours=8, starts=15, duty=75, ambient=30, cooling="fan")
CONVEYOR = Duty(power_kw=380, n1=1200, ratio=4.5, load="moderate", hours=24, safety=1.5, ambient=38, site="large-room")


@pytest.fixture(scope="module")
def best(stock):
    def best(duty, series):
        (candidate,) = stock.select(duty, Filter(series=series)).candidates
        return candidate

    return best


def sides(result, name):
    check = next(check for check in result.checks if check.name == name)
    return check.required, check.available, check.passed


def near(value):
    return pytest.approx(value, rel=0.004)


def test_the_cw_example(best):
    chosen = best(replace(HOIST, peak_torque_nm=5100), "CW")
    assert (chosen.size, chosen.model, chosen.cooling_needed) == ("200", "CWU200-20-IF", "fan")
    assert sides(chosen, "mechanical") == (near(3513), 4200, True)
    assert sides(chosen, "thermal") == (near(2710), 4200, True)
    assert sides(chosen, "peak torque") == (5100, 10500, True)
    assert (chosen.weight_kg, chosen.input_shaft, chosen.output_shaft) == (260, "38 k6", "80 m6")


def test_the_tp_example(five):
    result = select(Duty(power_kw=15, n1=1500, ratio=31.5, load="moderate", hours=8), series="TP", workspace=five)
    assert (result.candidates[0].size, sides(result.candidates[0], "mechanical")[0]) == ("200", 19.5)
    assert result.rejected[0].size == "160" and "needs 19.5 kW" in result.rejected[0].reason


def test_the_zdy_example(five, best):
    natural = select(CONVEYOR, series="ZDY", workspace=five)
    (hot,) = (rejection for rejection in natural.rejected if rejection.size == "355")
    assert sides(hot, "mechanical") == (855, 1143.6, True)
    assert (sides(hot, "thermal"), hot.cooling_needed) == ((near(622), 320, False), "forced")
    assert natural.candidates[0].size == "560"
    cooled = best(replace(CONVEYOR, cooling="forced"), "ZDY")
    assert (cooled.size, cooled.cooling_needed, sides(cooled, "thermal")[2]) == ("355", "forced", None)


def test_the_nczd_example(best):
    duty = Duty(power_kw=55, n1=1500, n2=1.5, load="moderate", hours=24, safety=1.4, ambient=50, site="large-room")
    chosen = best(duty, "NCZD")
    assert (chosen.size, sides(chosen, "mechanical")) == ("1250", (115.5, 132.6, True))
    assert sides(chosen, "thermal") == (near(115.3), 262, True)


def test_the_tjz_example(five, best):
    duty = Duty(torque_nm=400_000, n1=1050, n2=0.84, roll_spacing_mm=960)
    assert [one.model for one in select(duty, workspace=five).candidates] == ["TJZ980A"]
    assert best(replace(duty, torque_nm=100_000), "TJZ").size == "980"
    assert sides(best(replace(duty, roll_spacing_mm=None), "TJZ"), "roll spacing")[2] is None


@pytest.mark.parametrize(
    ("series", "changes", "factors"),
    [
        ("NGW", {"cooling": "forced"}, {"K1": 1.25, "K2": 1}),
        ("NGW", {"prime_mover": "multi-cylinder"}, {"K1": 1.25, "Ke": 1.25, "K2": 1.3}),
        ("NGW-S", {"n1": 1000}, {"K1": 1.35, "K2": 1.4}),
        ("XX", {"prime_mover": "hydraulic"}, {"KA": 1.4}),
        ("WD", {"duty": 25, "load": "uniform"}, {"K1": 0.65, "K2": 1, "K3": 1.3}),
        ("DL", {"duty": 45, "starts": 1500}, {"f1": 0.98, "f2": 1.35, "Ko": 1.25}),
        ("WH", {"hours": 24}, {"KA": 1.5}),
    ],
)
def test_the_other_methods(best, series, changes, factors):
    duty = Duty(torque_nm=200, n1=1500, ratio=20, load="moderate")
    assert best(replace(duty, **changes), series).factors == factors


def test_a_series_with_no_method_says_so_and_a_missing_table_is_named(five):
    result = select(Duty(torque_nm=200, n1=1500, ratio=20), workspace=five)
    assert "plain service factor" in next(one.method for one in result.candidates if one.series == "WH")
    assert "missing" in next(one.reason for one in result.rejected if one.series == "YG")


@pytest.mark.parametrize(("n1", "rated"), [(1000, 953), (970, 953), (1040, 953), (900, 857.7), (1100, 1048.3)])
def test_the_four_percent_rule(best, n1, rated):
    assert sides(best(replace(CONVEYOR, n1=n1, power_kw=370, cooling="forced"), "ZDY"), "mechanical")[1] == rated


def test_shaft_loads(best):
    heavier = best(replace(HOIST, torque_nm=4000, radial_load_n=11000), "CW")
    assert heavier.factors["fL"] == pytest.approx(0.64, abs=0.005) and sides(heavier, "radial load")[2]
    assert sides(best(replace(HOIST, radial_load_n=11000), "CW"), "radial load")[2] is None  # its table is unreadable
    assert int(best(replace(HOIST, radial_load_n=30000), "ZLY").size) > int(best(HOIST, "ZLY").size)


@pytest.mark.parametrize(
    ("series", "changes", "said"),
    [
        ("ZLY", {"n1": 2900}, "input speeds"),
        ("CW", {"n1": 300}, "input speeds"),
        ("CW", {"ambient": 55}, "ends at 50"),
        ("CW", {"starts": 500}, "ends at 400"),
        ("ZLY", {"ambient": 48}, "ambient"),
        ("TP", {"starts": 11}, "10 starts"),
        ("CW", {"ratio": 90}, "nearest ratio is 63"),
        ("CW", {"torque_nm": 1e6}, "mechanical needs"),
    ],
)
def test_limits_are_not_extrapolated_past(stock, series, changes, said):
    result = stock.select(replace(HOIST, **changes), Filter(series=series))
    assert not result.candidates and said in result.rejected[0].reason


def test_a_suspect_factor_counts_at_its_cautious_value(best):
    chosen = best(Duty(power_kw=20, n1=1500, ratio=25, duty=20), "NBD")
    assert chosen.factors["f2"] == 1.6 and "f2 is suspect" in chosen.warnings[0]


def test_a_suspect_rating_with_no_suggestion_does_not_count(five):
    result = select(Duty(torque_nm=2100, n1=1450, n2=24), series="LCW", workspace=five)
    assert "200" not in [one.size for one in result.candidates]
    assert any("cannot be trusted" in one.reason for one in result.rejected)


def test_no_overstated_typo_lets_an_undersized_reducer_through(five, stock):
    typos = query(
        five,
        """FROM facts WHERE status = 'suspect' AND value > 1.05 * suggested AND quantity IN ('p1_kw', 't2_nm')
           AND ratio IS NOT NULL AND n1_rpm IS NOT NULL AND NOT (series IN ('ZDY', 'ZSY') AND quantity = 't2_nm')""",
    )
    assert len(typos) > 40
    for typo in typos:
        load = {"power_kw" if typo["quantity"] == "p1_kw" else "torque_nm": typo["suggested"] * 1.04}
        duty = Duty(n1=typo["n1_rpm"], ratio=typo["ratio"], hours=10, cooling="forced", **load)
        for one in stock.select(duty, Filter(series=typo["series"])).candidates:
            assert one.size != typo["size"], typo


HARDER = {
    "torque_nm": [100, 700, 3000, 20000],
    "load": ["uniform", "moderate", "heavy"],
    "hours": [0.5, 3, 8, 24],
    "starts": [1, 10, 40, 300],
    "duty": [40, 55, 90, 100],  # below 40%, one maker's misprinted factor counts as printed
    "ambient": [5, 20, 33, 44],
    "safety": [1, 1.3, 1.7],
    "prime_mover": ["electric", "multi-cylinder", "single-cylinder"],
    "site": ["outdoor", "large-room", "small-room"],
    "cooling": ["forced", "coil", "fan", "none"],
    "radial_load_n": [None, 100, 9000, 30000],
    "axial_load_n": [None, None, 2000, 20000],
    "starting_torque_nm": [None, None, 1500, 30000],
}


@settings(max_examples=200)
@given(st.data(), st.sampled_from([5, 10, 20, 31.5, 63, 200, 1000]), st.sampled_from([725, 960, 1200, 1500, 3000]))
def test_a_harder_duty_never_yields_a_smaller_size(stock, data, ratio, n1):
    picks = {name: sorted(data.draw(st.tuples(*[st.integers(0, len(v) - 1)] * 2))) for name, v in HARDER.items()}
    duties = (Duty(n1=n1, ratio=ratio, **{n: HARDER[n][at[side]] for n, at in picks.items()}) for side in (0, 1))
    easy, hard = ({one.series: one.size for one in stock.select(duty, Filter()).candidates} for duty in duties)
    assert all(int(size) >= int(easy[series]) for series, size in hard.items())


@pytest.mark.parametrize(
    ("name", "load"), [("引风机", "moderate"), ("Piston pumps", "heavy"), ("belt conveyor", "heavy")]
)
def test_a_machine_in_place_of_the_load(five, name, load):
    result = select(Duty(power_kw=5, n1=1500, ratio=20, machine=name), series="ZLY", workspace=five)
    assert result.assumptions[0].startswith(f"--load {load}")


def test_a_new_editions_factors_change_the_answer(five, tmp_path):
    source = next(edition for edition in Workspace(five).editions() if edition.catalogue == "tp-worm").files()[0]
    shutil.copytree(five / "warehouse", tmp_path / "warehouse")
    revised = source.read_text("utf-8").replace("M\t0.90\t1.00\t1.20\t1.30", "M\t0.90\t1.00\t1.20\t1.45")
    land(put(tmp_path, revised, "tp-worm", "2030"))
    duty = Duty(power_kw=19, n1=1500, ratio=31.5, load="moderate")
    sizes = [select(duty, series="TP", workspace=root).candidates[0].size for root in (five, tmp_path)]
    assert sizes == ["200", "250"]


def test_a_catalogue_with_no_recipe_is_selected_from_with_its_typo_discounted(tmp_path):
    land(put(tmp_path, acme.WITH_TYPO))
    (chosen,) = select(Duty(power_kw=acme.power(*acme.POINT) * 1.1, n1=1000, ratio=20), workspace=tmp_path).candidates
    assert chosen.model == "AB200-20"


@pytest.mark.parametrize(
    "changes",
    [
        {"torque_nm": 0},
        {"n1": -5},
        {"power_kw": 3},
        {"n2": 30},
        {"ratio": None},
        {"ratio": 0.5},
        {"hours": 25},
        {"duty": 0},
        {"safety": 0.5},
        {"site": "moon"},
        {"peak_torque_nm": 1},
        {"n1": float("nan")},
        {"machine": "x"},
    ],
)
def test_bad_duties(changes):
    with pytest.raises(GearcatError, match="--"):
        replace(HOIST, **changes)


def test_the_command(five):
    duty = ["select", "--power-kw", 15, "--n1", 1500, "--ratio", 31.5, "--load", "moderate"]
    tp = next(one for one in as_json(five, *duty)["candidates"] if one["series"] == "TP")
    assert (tp["catalogue"], tp["size"], tp["ratio"], tp["factors"]) == ("tp-worm", "200", 31.5, {"KA": 1.3})
    assert tp["checks"][0].items() >= {"name": "mechanical", "required": 19.5, "passed": True}.items()
    shown = gearcat(five, *duty).stdout
    assert "15 kW at the input" in shown and "--hours 8" in shown and "TPU160" not in shown
    assert "not TPU160-31.5" in gearcat(five, *duty, "--all").stdout
    assert "Nothing fits" in gearcat(five, *duty[:2], 1e6, *duty[3:]).stdout
    assert "--power-kw" in gearcat(five, *duty[:2], -1, *duty[3:], code=2).stderr
    assert "no series" in gearcat(five, *duty, "--series", "nope", code=1).stderr
    assert "Did you mean" in gearcat(five, *duty[:-1], "belt convayor", code=1).stderr


def test_the_sheet_cites_cells_that_hold_its_numbers(five, tmp_path, browser):
    for step in (step for one in select(HOIST, workspace=five).candidates for step in one.steps):
        for cell in step.sources:
            text = query(
                five, "FROM store.cells WHERE (table_id, line, col) = (?, ?, ?)", cell.table_id, cell.line, cell.col
            )
            assert text and cell.printed[:1] in text[0]["text"]
    gearcat(five, "select", "--torque-nm", 2555, "--n1", 725, "--ratio", 20, "--sheet", tmp_path / "sheet.html")
    page = browser.new_page(viewport={"width": 690, "height": 900})
    page.goto((tmp_path / "sheet.html").as_uri())
    page.emulate_media(media="print")
    assert "tailong-worm-2008.txt, line" in page.inner_text("body") and "not checked" in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth") <= 690

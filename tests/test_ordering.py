"""Order codes, the range on offer, motors, and the commands that start from a code."""

import pytest

from pipelines.recipes.recipe import load_recipe
from schemas.methods import among
from selection import Duty, GearcatError, select
from selection.datasheet import data_sheet
from selection.ordering.marking import assembly_form, order_code
from selection.ordering.nameplate import find_model
from selection.ordering.offers import listed_offers
from selection.replacing import replacements
from selection.search import Filter
from tests import acme
from tests.support import as_json, gearcat, land, put

HOIST = {"torque_nm": 2555, "n1": 725, "ratio": 20, "load": "moderate", "starts": 15, "duty": 75, "ambient": 30}
CONVEYOR = {"power_kw": 380, "n1": 1200, "ratio": 4.5, "load": "moderate", "hours": 24, "safety": 1.5, "ambient": 38}
BELT = {"power_kw": 55, "n1": 1500, "n2": 1.5, "load": "moderate", "hours": 24, "safety": 1.4, "ambient": 50}
SMALL = {"torque_nm": 80, "n1": 1450, "ratio": 20}


@pytest.mark.parametrize(
    ("series", "duty", "model", "verdict"),
    [
        ("CW", HOIST | {"cooling": "fan", "peak_torque_nm": 5100}, "CWU200-20-IF", "pass"),
        ("CW", HOIST | {"cooling": "fan", "axial_load_n": 11000}, "CWU200-20-IF", "unverified"),
        ("ZDY", CONVEYOR | {"site": "large-room", "cooling": "forced"}, "ZDY355-4.5-I", "unverified"),
        ("NCZD", BELT | {"site": "large-room"}, "NCZD1250-1000-I", "pass"),
        ("TP", {"power_kw": 15, "n1": 1500, "ratio": 31.5, "load": "moderate"}, "TPU200-31.5-1", "pass"),
        ("TJZ", {"torque_nm": 4e5, "n1": 1050, "n2": 0.84, "roll_spacing_mm": 960, "assembly": "c"}, "TJZ980C", "pass"),
        ("NGW", SMALL, "NGW42-4", "pass"),
        ("NGW-S", SMALL | {"assembly": "2", "n1": 960}, "NGW-S42-6-II", "pass"),
        ("NGW-L", SMALL | {"ratio": 5}, "NGW-L11-3", "pass"),
        ("CW", SMALL | {"cooling": "fan"}, "CWU63-20-I", "pass"),
        ("TPS", SMALL | {"assembly": "II"}, "TPS125-20-2", "pass"),
        ("WH", SMALL, "WHT08-20-I", "unverified"),
        ("WHX", SMALL, "WHX120-20-I", "unverified"),
        ("WD2", SMALL, "WD2-120-20", "unverified"),
        ("A", {"torque_nm": 900, "n1": 1440, "n2": 30}, "A215-30", "unverified"),
        ("XX", {"torque_nm": 5000, "n1": 1470, "n2": 47}, "XX80-31.5", "pass"),
        ("SCW", SMALL | {"ratio": 5}, "SCWU63-5-I", "unverified"),
    ],
)
def test_the_makers_examples_and_marking_rules(stock, series, duty, model, verdict):
    (chosen,) = stock.select(Duty(**duty), Filter(series=series)).candidates
    assert (chosen.model, chosen.verdict) == (model, verdict)


@pytest.mark.parametrize(
    ("series", "duty"),
    [
        ("SCWU", {"torque_nm": 20000, "ratio": 20}),
        ("CWO", {"torque_nm": 9000, "ratio": 20}),
        ("TPG", {"torque_nm": 3000, "ratio": 20}),
        ("NBF", {"power_kw": 100, "ratio": 20}),
        ("XX", {"torque_nm": 100, "ratio": 25}),
        ("DL", {"torque_nm": 100, "ratio": 40}),
        ("TJZ", {"torque_nm": 100, "ratio": 1250, "assembly": "II"}),
    ],
)
def test_what_is_not_built_is_not_offered(stock, series, duty):
    assert not stock.select(Duty(n1=1000, **duty), Filter(series=series)).candidates


def test_every_code_parses_back_to_its_series_size_and_ratio(stock):
    count = 0
    for series in stock.series:
        form = assembly_form(series.rules, None)
        for name in series.types:
            for size in (size for size in series.sizes.values() if series.is_built(name, size.name)):
                offers = listed_offers(series, size)
                for offer in offers if name == series.types[0] else offers[:1]:
                    fan = bool(series.rules.fan) and count % 2 == 0
                    code = order_code(series.rules, name, size.name, offer, form, fan)
                    unit = find_model(stock.series, code)
                    assert (unit.series, unit.type, unit.size, unit.offer, unit.model) == (
                        series,
                        name,
                        size,
                        offer,
                        code,
                    )
                    count += 1
    assert count > 3000


@pytest.mark.parametrize(
    ("written", "model", "ratio"),
    [
        ("cwu 200-20-Ⅰf", "CWU200-20-IF", 20),
        ("ＺＤＹ３５５－４．５－Ⅱ", "ZDY355-4.5-II", 4.5),
        ("ZSY 160-31,5-1 JB/T8853-2001", "ZSY160-31.5-I", 31.5),
        ("ZSY160 i=31.032", "ZSY160-31.5", 31.5),
        ("TPU 200 -- 10 -- 2F", "TPU200-10-2F", 10),
        ("NGW 7 2 - 10", "NGW72-10", 40),
        ("NGW42-20", "NGW42-20", 125),
        ("NGW42 i=20", "NGW42-4", 20),
        ("NGW11-1", "NGW11-1", 2.8),
        ("NCZD1250i=1000", "NCZD1250-1000", 1000),
        ("WD2-210-30", "WD2-210-30", 30),
        ("WD210-30", "WD210-30", 30),
        ("WHT80-20", "WHT08-20", 20),
        ("AO88-40", "A088-40", 34.75),
        ("M12-60", "M12-V", 24.5),
        ("xx-80", "XX80", None),
        ("CW200", "CWU200", None),
    ],
)
def test_a_code_as_a_nameplate_writes_it(stock, written, model, ratio):
    unit = find_model(stock.series, written)
    assert (unit.model, unit.offer and unit.offer.ratio, unit.left_over) == (model, ratio, "")


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("SCWU400-20", "not built in size 400"),
        ("ZDY355-7", "Its ratios: 1.6"),
        ("NGW42-31.5", "write i=31.5"),
        ("NGW42-20 i=20", "means ratio 125"),
        ("ZDY350", "Did you mean ZDY"),
        ("'; --", "No catalogue has"),
    ],
)
def test_a_code_that_names_nothing(stock, written, said):
    with pytest.raises(GearcatError, match=said):
        find_model(stock.series, written)


@pytest.mark.parametrize(
    ("only", "series"),
    [
        ({"shafts": "coaxial"}, {"NGW", "NBD"}),
        ({"gear_type": "helical"}, {"ZLY"}),
        ({"maker": "guomao"}, {"ZLY"}),
        ({"maker": "Tailong", "gear_type": "worm", "shafts": "right-angle"}, {"CW", "WH", "LCW"}),
    ],
)
def test_filters(stock, only, series):
    assert {
        one.series for one in stock.select(Duty(power_kw=7.5, n1=1450, ratio=20), Filter(**only)).candidates
    } == series


def test_special_purpose_series_come_last_unless_asked_for(stock):
    def order(**duty):
        return [(one.series, one.verdict) for one in stock.select(Duty(**SMALL, **duty), Filter()).candidates]

    assert {series for series, _ in order()[-3:]} == {"DL", "XX", "LCW"}
    assert ("XX", "pass") in order(machine="slewing gear") and ("DL", "pass") in order(mean_n1=1000)


@pytest.mark.parametrize(
    ("duty", "motor"),
    [
        ({"power_kw": 15, "n1": 1460}, (15, 4, 50, "160L", False)),
        ({"power_kw": 15.1, "n1": 970}, (18.5, 6, 50, "200L", False)),
        ({"torque_nm": 2555, "n1": 725}, (11, 8, 50, "180L", False)),
        ({"power_kw": 5, "n1": 1170}, (5.5, 6, 60, "132M", False)),
        ({"power_kw": 5, "n1": 550}, (7.5, 8, 50, "160L", True)),
    ],
)
def test_the_standard_motor(stock, duty, motor):
    found = stock.select(Duty(ratio=20, **duty), Filter(series="ZLY")).candidates[0].motor
    assert (found.power_kw, found.poles, found.frequency_hz, found.frame, found.needs_inverter) == motor


def test_a_motor_that_would_overload_the_reducer_at_its_start_is_told(stock):
    (chosen,) = stock.select(Duty(power_kw=15.5, n1=1500, ratio=31.5, hours=0.5), Filter(series="TP")).candidates
    assert chosen.motor.start.passed is False and any("soft starter" in warning for warning in chosen.warnings)


def test_a_data_sheet(five):
    sheet = data_sheet("CWU125-40-I", workspace=five)
    assert (sheet.series, sheet.size, sheet.ratio, sheet.weight_kg, sheet.centre_height_mm) == (
        "CW",
        "125",
        40,
        92,
        250,
    )
    assert {row["ratio"] for row in sheet.ratings} == {40} and {row["type"] for row in sheet.dimensions} == {"CWU"}
    assert "41,59" in [row["printed"] for row in sheet.findings]
    shown = gearcat(five, "show", "ZDY", "355-4.5-I").stdout
    assert "oil: 70 L  (guomao-zy-v3.1-2022.txt, line" in shown and "953" in shown
    assert "Did you mean" in gearcat(five, "show", "ZDY350", code=1).stderr


def test_replacements_are_at_least_as_strong_and_say_how_they_differ(five):
    result = as_json(five, "replace", "CWU200-20-IF", "--n1", 1000)
    assert result["duty"]["torque_nm"] == 3850 and result["replaces"]["weight_kg"] == 260
    assert all(one["margin"] >= 0 and one["series"] != "CW" for one in result["candidates"])
    tp = next(one for one in result["candidates"] if one["series"] == "TP")
    assert tp["margin"] == pytest.approx(tp["checks"][0]["available"] / 3850 - 1)
    assert tp["differences"] == {"input_shaft": 17, "output_shaft": 15, "centre_height_mm": 0, "weight_kg": 210}
    assert "95 (+15)" in gearcat(five, "replace", "CWU200-20-IF").stdout


@pytest.mark.parametrize(
    ("code", "n1", "said"),
    [("ZLY200", None, "names no ratio"), ("ZLY200-20", 3000, "no rating"), ("TJZ980A", None, "2 output shafts")],
)
def test_a_unit_that_cannot_be_compared(stock, code, n1, said):
    with pytest.raises(GearcatError, match=said):
        replacements(stock, stock.find(code), Filter(), n1=n1)


def test_a_recipe_states_its_own_marking_rule(tmp_path):
    edition = put(tmp_path, acme.catalogue(sizes=(80, 100, 125)))
    (edition.folder.parent / "recipe.toml").write_text(
        """[series.AB.rules]
        marking = "{type}/{size}.R{ratio_code}"
        codes = { "80..125" = [10, 12.5, 16, 20] }
        restrictions = [{ when = { size = 100 }, text = "Long delivery." }]"""
    )
    (chosen,) = select(Duty(torque_nm=900, n1=1500, ratio=20), workspace=land(edition)).candidates
    assert (chosen.model, chosen.notes[0]) == ("AB/100.R4", "Long delivery.")
    sheet = data_sheet(chosen.model, workspace=tmp_path)
    assert (sheet.ratio, sheet.notes[0]) == (20, "The number after the size is the maker's code for ratio 20.")


@pytest.mark.parametrize(
    "rule",
    [
        'marking = "{size}{type}"',
        'marking = "{type}{size}-{colour}"',
        'marking = "{type}{size}-{ratio_code}"',
        'marking = "{type}{size}-{ratio.real}"',
        'shafts = "crossed"',
        "ratios = [0]",
        'restrictions = [{ text = "x", when = { ambient = "cold" } }]',
        'restrictions = [{ text = "x", when = { weather = "1.." } }]',
    ],
)
def test_bad_rules_are_named(tmp_path, rule):
    (tmp_path / "recipe.toml").write_text(f"[series.AB.rules]\n{rule}")
    with pytest.raises(GearcatError, match=r"series\.AB\.rules"):
        load_recipe(tmp_path / "recipe.toml")


def test_choices():
    assert [among(size, "63..125 160 CWU") for size in ("088", "140", "160", "CWU", "CW")] == [1, 0, 1, 1, 0]

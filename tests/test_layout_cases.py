"""Small tables in makers' layouts that were once misread, each with all the ratings that it must give."""

import csv
from collections import defaultdict
from functools import cache

import pytest

from schemas.quantities import RATINGS
from selection import Duty, select
from tests.facts import accounted, interpreted
from tests.support import ROOT, land, matching, put, query

CASES = ROOT / "tests/cases/layouts"
PAGES = ROOT / "tests/pages"
KGF_CM = 0.0980665

V_RATIOS = "10 12.5 16 20 25 31.5"
SERVO = "PXR064 i 3 5 7 10; t2_nm 31 38 35 27; n1_max_rpm 7000"
DRAG = "n1_nominal_rpm 3300; no_load_torque_nm .31 .26 .21 .19"
SHEET = "backlash_arcmin 7; radial_load_n 1200; inertia_kgm2 19e-6 15e-6 14e-6 14e-6; efficiency .96"
LABELS = ["PQ28 i 64; stages 3; t2_nm 2.2; t2_peak_nm 3.1; efficiency .71; radial_load_n 55"]
Q_F = "Q.F300@1500 i 8 10 12.5 16 20 25; ratio_actual 7.9 9.8 12.4 15.7 19.6 25.1; p1_kw 84 72 61 52 41 33"
Q_F += "; t2_nm 4100 4400 4700 5000 5000 5000"
LEFT = "i 10 12.5 16; t2_nm 150; ratio_actual 10.1 12.7 16.2; p1_kw 2.18 1.73 1.36"
RIGHT = f"i {V_RATIOS}; t2_nm 310; ratio_actual 9.9 12.3 15.8 19.8 24.7 31.1; p1_kw 4.59 3.69 2.88 2.3 1.84 1.46"

# A line is a model, its input speed after `@`, its ratios, and each quantity's values: one for all, or one for each.
RIGHT_READINGS = {
    "newton-centimetres.txt": ["QV40@1400 i 10 20; t2_nm 4 4.2", "QV50@1400 i 10 20; t2_nm 7.6 7.9"],
    "tilting-moment.txt": [
        "QV40@1400 i 10 20; t2_nm 40 42; tilting_moment_nm 310",
        "QV50@1400 i 10 20; t2_nm 76 79; tilting_moment_nm 540",
    ],
    "unit-row.html": [],
    "motor-list.md": [],
    "order-code-column.html": [f"V240@1400 {LEFT}", f"V340@1400 {LEFT}", f"V250@1400 {RIGHT}", f"V350@1400 {RIGHT}"],
    "banner-over-one-group.html": [
        f"V240/V210@1400 {LEFT}",
        "V240/V310@1400 i 20 25 31.5; t2_nm 150; ratio_actual 20.2 25.3 31.9; p1_kw 1.09 .87 .69",
        f"V250/V210@1400 {RIGHT}",
    ],
    "facing-page.html": [
        f"V140@1400 {LEFT}",
        "V140@1400 i 20 25 31.5; t2_nm 150; ratio_actual 20.2 25.3 31.9; p1_kw 1.09 .87 .69",
        f"V150@1400 i {V_RATIOS}; t2_nm 300 305 310 315 320 325; ratio_actual 9.9 12.3 15.8 19.8 24.7 31.1",
        f"V150@1400 i {V_RATIOS}; p1_kw 4.44 3.64 2.88 2.33 1.9 1.53",
        f"V160@1400 i {V_RATIOS}; t2_nm 600 610 620 630 640 650; ratio_actual 10.2 12.8 16.4 20.5 25.6 32.3",
        f"V160@1400 i {V_RATIOS}; p1_kw 8.62 6.99 5.54 4.51 3.66 2.95",
    ],
    "stacked-types.txt": [
        *(f"{kind}210@1450 i 5 10 20 40; t2_nm 100 110 120 120; p1_kw 3.2 1.8 .96 .48" for kind in ("AT", "BT")),
        *(f"{kind}310@1450 i 5 10 20 40; t2_nm 200 220 240 240; p1_kw 6.4 3.5 1.9 .96" for kind in ("AT", "BT")),
    ],
    "adapter-columns.html": [
        "QR42@1400 i 4.1 6.2 9.3 14.1 21.5 32.4; t2_nm 120 135 160 190 210 210",
        "QR42@1400 i 4.1 6.2 9.3 14.1 21.5 32.4; radial_load_n 1900 2200 2500 2900 3400 4000",
    ],
    "page-references.html": [Q_F],
    "thermal-block.html": [
        Q_F,
        "Q.F300@1800 i 8 10 12.5 16 20 25; ratio_actual 7.9 9.8 12.4 15.7 19.6 25.1; p1_kw 96 83 70 59 50 39",
        "Q.F300@1800 i 8 10 12.5 16 20 25; t2_nm 3900 4200 4500 4800 5000 5000",
    ],
    "duty-classes.html": [
        "QCS2@1400 i 70 56 40; t2_nm 500; p1_kw 1.11 1.39 1.95",
        "QCS4@1400 i 100 80 50; t2_nm 1500; p1_kw 2.34 2.92 4.68",
    ],
    "speed-not-stated.html": ["QT2101@1450 i 4 5 7; t2_nm 500 550 600; p1_kw 20 17 14"],
    "servo-sheet.html": [f"{SERVO}; {SHEET}; t2_emergency_nm 93 114 105 81; t2_peak_nm 56 68 63 49"],
    "servo-sheet-long.html": [f"{SERVO}; {SHEET}; {DRAG}; axial_load_n 600"],
    "symbol-column.html": [f"{SERVO}; {DRAG}"],
    "strain-wave.html": [
        "SW-C15@2000 i 50 80 100; t2_nm 6 9 9; t2_peak_nm 21 27 33; t2_average_nm 8 13 13",
        "SW-C15@2000 i 50 80 100; t2_emergency_nm 41 55 63; n1_max_rpm 8000",
        "SW-C21@2000 i 50 80 100; t2_nm 28 37 44; t2_peak_nm 61 81 90; t2_average_nm 38 52 55",
        "SW-C21@2000 i 50 80 100; t2_emergency_nm 108 140 160; n1_max_rpm 6000",
    ],
    "label-value.md": LABELS,
    "label-value.pdf": LABELS,
    "ratios-in-one-cell.md": [
        f"PQ26 i 3.6 4.5 5.2; stages 1; t2_nm {12 * KGF_CM}; t2_peak_nm {24 * KGF_CM}; efficiency .91",
        f"PQ26 i 13 16.2 20.3 27; stages 2; t2_nm {18 * KGF_CM}; t2_peak_nm {36 * KGF_CM}; efficiency .82",
        f"PQ26 i 47 58 73 91 141; stages 3; t2_nm {26 * KGF_CM}; t2_peak_nm {52 * KGF_CM}; efficiency .74",
    ],
    "digits-first.csv": [
        "QPT27 i 4 16 64; stages 1 2 3; efficiency .92 .84 .77; t2_peak_nm 1.9 4.1 5.6; t2_nm 1.4 3 4.2",
        "QPT36 i 4 16 64; stages 1 2 3; efficiency .92 .84 .77; t2_peak_nm 3.8 8.4 12; t2_nm 2.9 6.3 9",
    ],
    "code-suffix.md": [
        "K5208-2AB_V2.0 i 8; t2_nm 4; t2_peak_nm 10",
        "K5236-2AB i 36; t2_nm 14; t2_peak_nm 38",
        "K5236-2AB(48V) i 36; t2_nm 14; t2_peak_nm 38",
        "K6450P-2AB i 50; t2_nm 31; t2_peak_nm 85",
    ],
    "size-in-title.html": ["ТРМ274 i 140 70 35; t2_nm 500 505 510; motor_kw .55 1.1 2.2; service_factor 1 1 .9"],
    "rated-speed-is-output.md": [
        "KJ52 i 8; t2_nm 4; t2_peak_nm 10",
        "KJ60 i 36; t2_nm 14; t2_peak_nm 38",
        "KJ64 i 50; t2_nm 31; t2_peak_nm 85",
    ],
    "japanese.md": [
        "Z3-9 i 18; t2_nm 3; p2_kw .045; t2_peak_nm 9; efficiency .66",
        "Z5-40 i 25; t2_nm 13; p2_kw .14; t2_peak_nm 40; efficiency .72",
        "Z9-150 i 30; t2_nm 52; p2_kw .6; t2_peak_nm 150; efficiency .8",
    ],
    "exact-ratio.html": [
        "V140@1400 i 100 112 125 140; t2_nm 900; ratio_actual 99.1 111 135.2 141.3; p1_kw 1.33 1.19 .98 .93",
        "V140@1400 i 160 180 200 224; t2_nm 900; ratio_actual 158 181.2 197.5 226; p1_kw .84 .73 .67 .58",
    ],
}


@cache
def read(name):
    return accounted(interpreted(CASES / name if (CASES / name).exists() else PAGES / name))


def spelt_out(lines):
    for line in lines:
        keys, *quantities = (part.split() for part in line.split(";"))
        model, _, n1 = keys[0].replace("_", " ").partition("@")
        for quantity, *values in quantities:
            for ratio, value in zip(keys[2:], values if values[1:] else values * len(keys[2:]), strict=True):
                yield (model, float(n1) if n1 else None, float(ratio), quantity), float(value)


def keyed(facts):
    return {(f["series"] + f["size"], f["n1_rpm"], f["ratio"], f["quantity"]): f["value"] for f in facts}


def by_condition(name, quantity):
    values = defaultdict(list)
    for fact in matching(read(name)[0], quantity=quantity):
        values[fact["condition"]].append(fact["value"])
    return values


def landed(root, name):
    return land(put(root, (CASES / name).read_bytes(), name=name))


@pytest.mark.parametrize("name", RIGHT_READINGS)
def test_the_ratings_land_and_no_others(name):
    plain = [fact for fact in matching(read(name)[0], condition=None) if fact["quantity"] in RATINGS]
    assert keyed(plain) == pytest.approx(dict(spelt_out(RIGHT_READINGS[name])))
    doubted = {fact["quantity"] for fact in plain if fact["status"] != "ok"}
    assert doubted == ({"t2_nm", "t2_peak_nm"} if name == "digits-first.csv" else set())  # it prints no unit


@pytest.mark.parametrize("name", ["continuation-lacks-last-group.md", "csv-blank-ratio.csv"])
def test_a_missing_group_or_key_costs_only_itself(name):
    with (CASES / name).with_suffix(".expected.csv").open(encoding="utf-8") as stream:
        rows = [row | {key: float(row[key]) for key in ("ratio", "n1_rpm", "value")} for row in csv.DictReader(stream)]
    facts, rejects, _ = read(name)
    assert keyed(facts) == pytest.approx(keyed(rows))
    assert [reject["printed"] for reject in rejects] == (["16.94", "780", "90"] if "blank" in name else [])


def test_a_page_image_gives_its_ratings():
    facts = read("shaded-bands.png")[0]
    for size, rated, peak in (("15", [6, 9, 9], [21, 27, 33]), ("21", [28, 37, 44], [61, 81, 90])):
        for quantity, values in (("t2_nm", rated), ("t2_peak_nm", peak)):
            assert [fact["value"] for fact in matching(facts, size=size, quantity=quantity)][:3] == values


def test_duty_classes_are_conditions():
    powers = by_condition("duty-classes.html", "p1_kw")
    assert powers["case=1Am (M4)"] == [1.66, 2.08, 2.92, 3.04, 3.8, 6.08]
    assert powers["case=2m (M5)"] == [1.43, 1.79, 2.51, 2.92, 3.65, 5.85]


@pytest.mark.parametrize("name", ["thermal-block.html", "page-references.html"])
def test_mounting_positions_are_conditions_and_no_models(name):
    assert {(fact["series"], fact["size"]) for fact in read(name)[0]} == {("Q.F", "300")}
    thermal = by_condition(name, "thermal_kw")
    assert [(values[0], "M1" in said) for said, values in thermal.items()] == [(50, 1), (95, 1), (45, 0), (90, 0)]


def test_each_torque_has_its_life_and_ratings_shows_the_longest(tmp_path):
    longest = [500, 550, 600, 800, 800, 650]
    assert by_condition("lifetimes.html", "t2_nm") == {
        "life=10000": longest,
        "life=5000": [620, 660, 700, 800, 800, 700],
        "life=1000": [800, 800, 800, 800, 800, 780],
    }
    shown = query(landed(tmp_path, "lifetimes.html"), "SELECT t2_nm FROM ratings ORDER BY size, ratio")
    assert [row["t2_nm"] for row in shown] == longest


def test_a_torque_holds_only_within_its_range_of_ratios(tmp_path):
    ranges = {"14..40": 11000, "18..50": 15000, "14..200": 20000, "18..250": 26000}
    assert by_condition("ratio-range.txt", "t2_nm") == {f"ratio={said}": [value] for said, value in ranges.items()}
    assert not select(Duty(power_kw=5, n1=1500, ratio=3), workspace=landed(tmp_path, "ratio-range.txt")).candidates


def test_a_rated_speed_that_falls_with_the_ratio_is_the_outputs():
    assert [fact["n2_rpm"] for fact in matching(read("rated-speed-is-output.md")[0], quantity="t2_nm")] == [150, 42, 30]


def test_a_sheet_of_unknown_symbols_names_them_and_is_no_dimension_table():
    facts, _, (table,) = read("symbols-only.xlsx")
    assert table["kind"] == "ratings" and table["unknown_headings"]
    assert all(fact["status"] == "suspect" for fact in matching(facts, ratio=None))


def test_two_dimension_tables_in_one():
    facts = read("two-dimension-tables.txt")[0]
    assert len(facts) == 33 and {fact["series"] for fact in facts} == {"Q2"}
    assert {fact["condition"].removeprefix("dimension="): fact["value"] for fact in matching(facts, size="5")} == {
        **{"d1,ratio=6.3..11.2": 48, "l1,ratio=6.3..11.2": 105, "d1,ratio=12.5..22.4": 36, "l1,ratio=12.5..22.4": 85},
        **{"G1": 185, "d6": 145, "a": 620, "c": 30, "b": 245, "E": 305, "H": 470},
    }


def test_a_fused_rows_cells_are_rejects():
    facts, rejects, _ = read("fused-row-cells-counted-as-keys.html")
    assert [reject["printed"] for reject in rejects] == ["1.721.29", "150144", "8582"]
    torques = {fact["ratio"]: fact["value"] for fact in matching(facts, size="063", quantity="t2_nm")}
    assert (len(facts), torques) == (48, {7.5: 140, 10: 145, 30: 155, 40: 142})

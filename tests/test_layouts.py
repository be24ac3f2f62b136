"""Catalogues that nobody wrote a recipe for."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.workspace import Workspace
from tests import acme
from tests.layouts import FORMATS, LEGACY, Catalogue, save
from tests.support import ROOT, SHARED, Read, land, matching, needs_shared, put, query, read_file
from tests.test_catalogues import reference


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(FORMATS), st.sampled_from(["\n", "\r\n", "\r"]))
def test_random_ratings_in_random_layouts_and_formats_come_back(tmp_path_factory, seed, form, newline):
    catalogue = Catalogue(seed)
    encoding = random.Random(seed).choice(["utf-8", "utf-8-sig", "utf-16", LEGACY.get(catalogue.language, "cp1252")])
    path = save(list(catalogue.sheets()), tmp_path_factory.mktemp("layout"), form, encoding, newline)
    assert read_file(path) == pytest.approx(catalogue.expected), catalogue


def test_groups_of_columns_under_stated_speeds():
    read = Read("""
        NMRV 040
        i;  n1 = 2800 min-1; ;       ;       n1 = 1400 min-1
        ;   n2;              Mn2 Nm; Pn1 kW; n2;  Mn2 Nm; Pn1 kW
        5;  560;             24;     1.6;    280; 34;     1.1
        10; 280;             29;     1.0;    140; 40;     0.69
    """)
    (fact,) = matching(read.facts, ratio=10, n1_rpm=1400, quantity="t2_nm")
    assert (fact["series"], fact["size"], fact["n2_rpm"], fact["value"]) == ("NMRV", "040", 140, 40)
    assert len(read.facts) == 8


def test_sizes_as_banners_between_the_rows():
    read = Read("""
        i;   n1;   Ma [Nm]
        R37; ;
        5;   1400; 150
        10;  1400; 170
        R47; ;
        5;   1400; 230
    """)
    assert [(f["series"], f["size"], f["value"]) for f in read.facts] == [
        ("R", "37", 150),
        ("R", "37", 170),
        ("R", "47", 230),
    ]


def test_a_gearmotor_table_keeps_motor_and_thermal_power_apart_from_rated_power():
    read = Read("""
        Motor power kW; n2 rpm; M2 Nm; fs;  Type; Thermal power kW
        0.37;           18;     180;   1.2; GM40; 1.1
        ;               35;     95;    2.1; GM40; 1.1
        0.55;           18;     270;   0.8; GM40; 1.1
    """)
    assert not read.values("p1_kw") and not read.rejects
    assert [(f["condition"], f["value"]) for f in matching(read.facts, quantity="t2_nm", n2_rpm=18)] == [
        ("motor=0.37", 180),
        ("motor=0.55", 270),
    ]


@pytest.mark.parametrize(("label", "factor"), [("T2 (daN·m)", 0.1), ("T2 (kN·m)", 0.001)])
def test_a_unit_label_that_physics_contradicts(tmp_path, label, factor):
    land(put(tmp_path, acme.catalogue().replace("T2 (N·m)", label)))
    (finding,) = query(tmp_path, "FROM findings WHERE severity <> 'info'")
    assert (finding["rule"], finding["overstates"]) == ("unit_label", True)
    torques = query(tmp_path, "FROM facts WHERE quantity = 't2_nm'")
    assert all(
        fact["status"] == "suspect" and fact["suggested"] == pytest.approx(fact["value"] * factor) for fact in torques
    )


@needs_shared
def test_the_reference_lands_with_no_recipe(tmp_path):
    for edition in Workspace(ROOT).editions():
        own = put(tmp_path, (SHARED / "catalogues" / edition.files()[0].name).read_bytes(), edition.catalogue)
        own.recipe.touch()  # an empty recipe turns the built-in ones off
        land(own)
    key = ("catalogue", "size", "ratio", "n1_rpm", "quantity", "value")
    landed = {tuple(fact[name] for name in key) for fact in query(tmp_path, "FROM facts")}
    sample = reference("ratings-sample.csv")
    right = sum(tuple(row[name] for name in key) in landed for row in sample)
    print(f"{right} of {len(sample)}")
    assert right >= 0.99 * len(sample)


def outside(tmp_path, name):
    return land(put(tmp_path, (SHARED / "outside" / "ratings" / name).read_bytes(), name=name))


@needs_shared
def test_yilmaz(tmp_path):
    root = outside(tmp_path, "yilmaz_rows.csv")
    rows = "SELECT count(DISTINCT line) AS landed, count(DISTINCT line) FILTER (status <> 'ok') AS suspect FROM facts"
    (counts,) = query(root, rows)
    assert counts["landed"] == 7278 and counts["suspect"] < 0.05 * 7278
    spot = query(root, "FROM ratings WHERE series = 'DT' AND size = '072' AND ratio = 5.77 ORDER BY n1_rpm DESC")
    assert [(row["n1_rpm"], row["p1_kw"], row["t2_nm"]) for row in spot[:2]] == [(2900, 8.1, None), (1450, 4.1, 150)]


@needs_shared
def test_siemens(tmp_path):
    faulty = """SELECT p.status = 'ok' AND t.status = 'ok' AS trusted FROM facts p JOIN facts t USING (line)
                WHERE p.quantity = 'p1_kw' AND t.quantity = 't2_nm'
                  AND t.value * t.n1_rpm / t.ratio / 9550 > 1.05 * p.value"""
    assert query(outside(tmp_path, "siemens_simogear_rows.csv"), faulty) == [{"trusted": False}] * 198


@needs_shared
def test_nord(tmp_path):
    first = query(outside(tmp_path, "nord_flexbloc_imperial.csv"), "FROM facts WHERE line = 2")
    values = {fact["quantity"]: fact["value"] for fact in matching(first, size="31", ratio=100, n2_rpm=17, n1_rpm=None)}
    assert (values["motor_kw"], values["t2_nm"]) == pytest.approx((0.1193, 22.145), rel=1e-3) and "p1_kw" not in values


@needs_shared
def test_a_transposed_page_with_a_row_of_values_in_one_cell(tmp_path):
    facts = query(outside(tmp_path, "1ch-63am_tables.html"), "FROM facts WHERE n1_rpm = 1500 AND ratio IN (8, 31.5)")
    found = sorted((fact["quantity"], fact["value"]) for fact in facts)
    assert found == [("t2_nm", 105), ("t2_nm", 130), ("thermal_kw", 0.89), ("thermal_kw", 2.4)]


@needs_shared
def test_a_pdf_dumped_a_cell_to_a_line_is_rebuilt():
    ratings = read_file(SHARED / "outside/ratings/cvr_nmrv_ru.md")
    assert ratings["075", 7.5, 1400, "efficiency"] == 0.89 and ratings["075", 7.5, 1400, "p1_kw"] == 4.8


@pytest.mark.parametrize("rows", ["40;50;63\n10;40;72;130\n20;39;73;135", "10;20\n40;40;39\n50;72;73\n63;130;135"])
def test_a_corner_that_names_both_keys_is_settled_by_the_values(rows):
    assert Read(f"Output torque N·m\nRatio / Size;{rows}").values("t2_nm", size="63") == [130, 135]

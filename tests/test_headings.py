"""From a heading to a fact: each quantity, each language and each unit."""

import subprocess
import sys

import pytest

from pipelines.normalise.text.units import USUAL_SIZES, unit_named
from schemas.quantities import QUANTITIES
from tests.facts import readings_in
from tests.languages import LANGUAGES
from tests.support import ROOT, Read, matching, put, query, tabbed
from tests.traits import INCH, KGF, LBF

# A heading, a printed value, and that value in the quantity's unit.
HEADINGS = {
    "p1_kw": ("Rated input power (kW)", 1.5, 1.5),
    "p2_kw": ("Output power (W)", 750, 0.75),
    "t1_nm": ("Input torque (Nm)", 12, 12),
    "t2_nm": ("Nominal output torque (kNm)", 1.2, 1200),
    "t2_peak_nm": ("Max. acceleration torque (Nm)", 160, 160),
    "t2_emergency_nm": ("Emergency stop torque (Nm)", 300, 300),
    "t2_average_nm": ("Permissible average load torque (Nm)", 110, 110),
    "no_load_torque_nm": ("No-load running torque (Ncm)", 35, 0.35),
    "tilting_moment_nm": ("Max. tilting moment (Nm)", 310, 310),
    "efficiency": ("Efficiency (%)", 86, 0.86),
    "ratio_actual": ("Exact ratio", 10.2, 10.2),
    "thermal_kw": ("Thermal power (kW)", 7.5, 7.5),
    "radial_load_n": ("Overhung load (kN)", 2.4, 2400),
    "axial_load_n": ("Max. axial force (N)", 900, 900),
    "input_radial_load_n": ("Radial load on input shaft (N)", 400, 400),
    "input_axial_load_n": ("Input shaft thrust load (N)", 200, 200),
    "n1_max_rpm": ("Max. input speed (rpm)", 6000, 6000),
    "n1_nominal_rpm": ("Average input speed (rpm)", 3500, 3500),
    "backlash_arcmin": ("Backlash (arcsec)", 90, 1.5),
    "stiffness_nm_per_arcmin": ("Torsional rigidity (Nm/arcmin)", 14, 14),
    "inertia_kgm2": ("Moment of inertia (kg·cm²)", 0.5, 5e-5),
    "stages": ("Number of stages", 2, 2),
    "life_h": ("Service life (h)", 20000, 20000),
    "motor_kw": ("Motor power (kW)", 1.1, 1.1),
    "motor_rpm": ("Motor speed (rpm)", 1420, 1420),
    "service_factor": ("Service factor", 1.4, 1.4),
    "weight_kg": ("Weight (g)", 850, 0.85),
    "oil_l": ("Oil quantity (ml)", 400, 0.4),
}
POWER, TORQUE, FORCE = ("Input power", "p1_kw"), ("Output torque", "t2_nm"), ("Radial load", "radial_load_n")
UNITS = {
    TORQUE: {
        **{"Nm": 1, "N.m": 1, "N-m": 1, "Ncm": 0.01, "N·mm": 1e-3, "mNm": 1e-3, "cNm": 0.01, "daN·m": 10, "kNm": 1e3},
        **{"MNm": 1e6, "kgf·m": KGF, "kgm": KGF, "kpm": KGF, "kgf·cm": KGF / 100, "gf·cm": KGF / 1e5},
        **{"tf·m": 1e3 * KGF, "lb-in": LBF * INCH, "in-lbs": LBF * INCH, "lbf·ft": 12 * LBF * INCH},
        **{"ft-lb": 12 * LBF * INCH, "oz-in": LBF * INCH / 16, "Н·м": 1, "кН·м": 1e3, "кгс·м": KGF, "牛·米": 1},
        **{"10³ Nm": 1e3, "×10 Nm": 10, "1000 lb-in": 1e3 * LBF * INCH},
    },
    POWER: {
        **{"kW": 1, "KW": 1, "W": 1e-3, "mW": 1e-6, "MW": 1e3, "hp": 0.7457, "HP": 0.7457},
        **{"CV": 0.7355, "PS": 0.7355, "кВт": 1, "Вт": 1e-3, "л.с.": 0.7355, "千瓦": 1},
    },
    FORCE: {"N": 1, "kN": 1e3, "daN": 10, "kgf": KGF, "kg": KGF, "lbf": LBF, "lbs": LBF, "кН": 1e3},
}
ONE_RECORD = """
import sys
from pathlib import Path

from schemas import quantities

quantities.QUANTITIES["slip_torque_nm"] = quantities.Quantity(
    name="slip_torque_nm", dimension="torque", symbol="Ts", description="Slip torque.", chinese="打滑转矩",
    words=("slipping torque",),
)
quantities.RATINGS.append("slip_torque_nm")  # as the module's last lines would have

from pipelines.normalise.text.units import USUAL_SIZES, unit_named
from pipelines.workspace import Edition, Workspace
from schemas import dictionary
from tests.support import land

land(Edition(Workspace(Path(sys.argv[1])), "acme", "2024"))
print(dictionary.data_dictionary())
"""


def table(heading, first=120, second=250):
    return f"Model; Ratio; n1 (rpm); {heading}\nAB40; 10; 1400; {first}\nAB50; 10; 1400; {second}"


def test_every_quantity_that_words_name_has_a_heading_here():
    assert set(HEADINGS) == {name for name, quantity in QUANTITIES.items() if quantity.words}


@pytest.mark.parametrize("quantity", HEADINGS)
def test_a_heading_gives_its_quantity(quantity):
    heading, printed, value = HEADINGS[quantity]
    beside = "Output power (kW)" if quantity == "t2_nm" else "Output torque (Nm)"
    read = Read(table(f"{beside}; {heading}", f"80; {printed}", f"150; {printed}"))
    assert [(f["size"], f["value"], f["status"]) for f in matching(read.facts, quantity=quantity)] == [
        (size, pytest.approx(value), "ok") for size in ("40", "50")
    ]
    assert len(read.facts) == 4


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("quantity", "unit"), [("p1_kw", "kW"), ("t2_nm", "Nm"), ("efficiency", "%"), ("radial_load_n", "N")]
)
def test_a_languages_words_suffice_without_symbols(language, quantity, unit):
    said = LANGUAGES[language]
    beside = f"{said['radial_load_n']} (N)" if quantity == "t2_nm" else f"{said['t2_nm']} (Nm)"
    readings = readings_in(f"""
        {said["size"]}; {said["ratio"]}; {said["n1"]} ({said["rpm"]}); {said[quantity]} ({unit}); {beside}
        40; 10; 1400; 80; 4900
        50; 20; 900; 85; 15000
    """)
    assert [(r.point[1:], r.number.value, r.guess, r.condition) for r in readings if r.quantity == quantity] == [
        (("40", 10, 1400), 80, None, None),
        (("50", 20, 900), 85, None, None),
    ]


def test_every_language_of_the_vocabulary_is_tried():
    assert set(LANGUAGES) == {path.stem for path in (ROOT / "pipelines/vocabulary").glob("*.toml")}


@pytest.mark.parametrize(
    ("name", "quantity", "unit", "size"), [(*said, *unit) for said, units in UNITS.items() for unit in units.items()]
)
def test_a_unit_is_converted(name, quantity, unit, size):
    assert [(r.quantity, r.value, r.guess) for r in readings_in(table(f"{name} ({unit})"))] == [
        (quantity, pytest.approx(printed * size, rel=1e-4), None) for printed in (120, 250)
    ]


@pytest.mark.parametrize("style", ["{} ({})", "{} [{}]", "{}, {}", "{} {}", "{} in {}", "{}/{}", "{}\n;;;{}"])
@pytest.mark.parametrize("name", [name for name, _ in UNITS])
def test_an_unknown_or_unfitting_unit_is_never_taken_for_the_base_unit(name, style):
    odd = ["zorp", "Nq", "xNm", "kWz", "qN", "pud", "пуд", "斤", "Nm/kg", "kW/h", "N/mm", "kVA", "bar", "%", "mm"]
    assert [unit for unit in odd if any(not r.guess for r in readings_in(table(style.format(name, unit))))] == []


def test_a_new_quantity_takes_one_record(tmp_path):
    put(tmp_path, tabbed(table("Output torque (Nm); Slipping torque (daNm)", "80; 12", "150; 25")))
    run = [sys.executable, "-c", ONE_RECORD, tmp_path]
    assert "`slip_torque_nm`" in subprocess.run(run, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert query(tmp_path, "SELECT t2_nm, slip_torque_nm FROM ratings ORDER BY size") == [
        {"t2_nm": 80, "slip_torque_nm": 120},
        {"t2_nm": 150, "slip_torque_nm": 250},
    ]


@pytest.mark.parametrize("name", [name for name in USUAL_SIZES if name != "%"])
def test_the_usual_units_have_the_sizes_that_pint_gives_them(name):
    assert unit_named(f"2 {name}").scale == pytest.approx(2 * USUAL_SIZES[name], rel=1e-8)

"""Duties as people hand them in: with units, as a list, and as a load cycle."""

import openpyxl
import pytest

from pipelines.duties.cycle import read_cycle
from pipelines.duties.outcomes import outcomes, read_duties
from selection import Duty, GearcatError, select
from selection.search import Filter, Stock
from selection.typed import amount
from tests.stock import check_of, fact, stocked
from tests.support import as_json, gearcat


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("power_kw", "20hp", 14.914),
        ("power_kw", "750 W", 0.75),
        ("power_kw", "7,5 KW", 7.5),
        ("torque_nm", "3.5kNm", 3500),
        ("torque_nm", "12000lb-in", 1355.8),
        ("torque_nm", "100 ft·lbf", 135.58),
        ("torque_nm", "1e3", 1000),
        ("radial_load_n", "11kN", 11000),
        ("n1", "1450 rpm", 1450),
        ("ambient", "−5 ℃", -5),
        ("ratio", "20:1", 20),
    ],
)
def test_units(name, text, value):
    assert amount(name, text) == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "text"),
    [("power_kw", "20Nm"), ("power_kw", "1MW"), ("torque_nm", "12,000"), ("torque_nm", "12 000"), ("ambient", "90F")],
)
def test_a_doubtful_number_is_refused(name, text):
    with pytest.raises(GearcatError, match="--"):
        amount(name, text)


LIST = """Tag,--power-kw,torque_nm,n1,Ratio,load,series,ambiant
=1+1,20hp,,1450,20,moderate,ZLY,
B,,3.5kNm,960,31.5,crusher,,

C,ten,,1450,20,,,
D,7,5,,1450,20,,,x
E,9000,,1450,20,,,
"""


def test_a_list_as_json_and_as_a_workbook(five, tmp_path):
    (tmp_path / "plant.csv").write_text(LIST)
    found = as_json(five, "select", "--duties", tmp_path / "plant.csv", "--hours", 16, code=1)
    assert [(one["row"], "error" in one) for one in found] == [(2, 0), (3, 0), (5, 1), (6, 1), (7, 0)]
    assert (found[0]["Tag"], found[0]["duty"]["hours"], found[1]["duty"]["machine"]) == ("=1+1", 16, "crusher")
    alone = as_json(five, "select", "--torque", "3.5kNm", "--n1=960", "--ratio=31.5", "--load=crusher", "--hours=16")
    assert alone.items() <= found[1].items()

    done = gearcat(five, "select", "--duties", tmp_path / "plant.csv", code=1)
    assert "plant.csv, row 5: --power-kw is 'ten'" in done.stderr and "Did you mean ambient?" in done.stderr
    headings, *rows = openpyxl.load_workbook(tmp_path / "plant-selected.xlsx")["choices"].iter_rows()
    rows = [dict(zip((cell.value for cell in headings), row, strict=True)) for row in rows]
    assert [row["choice"].value for row in rows] == [
        "ZLY140-20-I",
        "ZSY200-31.5-I",
        "bad row",
        "bad row",
        "nothing fits",
    ]
    assert rows[0]["Tag"].data_type == "s" and rows[1]["runner-up 1"].value and 0 < rows[1]["margin"].value < 1


def test_a_workbook_with_a_title_units_in_its_headings_and_merged_cells(five, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Line 2"], [], ["Power (hp)", "n1", "n2", "Load", "Duty"], [20, 1450, 72, "Heavy"], [5, 960, 48]):
        book.active.append(row)
    book.active.append([5, 960, 48, None, 0.75])
    book.active.merge_cells("D4:D5")
    book.save(path := tmp_path / "list.xlsx")
    first, second, third = outcomes(read_duties(path), Stock.load(five), {}, Filter())
    assert (round(first.selection.duty.power_kw, 1), second.selection.duty.load) == (14.9, "heavy")
    assert third.entry.row == 6 and "may mean 75%" in third.error


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.csv", "a,b\n1,2\n", "no row of headings"),
        ("a.csv", "n1,ratio,power_kw\n", "no row under"),
        ("a.csv", "n1,ratio,power,power_kw\n1,2,3,4\n", "both give power_kw"),
        ("a.csv", 'n1,ratio,tag\n1,2,"x\n3,4,y\n', "never closed"),
        ("a.xlsx", "n1,ratio\n", "workbook"),
    ],
)
def test_a_bad_list_is_named(tmp_path, name, text, said):
    (tmp_path / name).write_text(text)
    with pytest.raises(GearcatError, match=f"{name}.*{said}"):
        read_duties(tmp_path / name)


@pytest.mark.parametrize(("place", "value", "said"), [("D2", "=8*3", "never calculated"), ("XFD900000", 1, "limit")])
def test_a_workbook_that_would_be_misread_is_refused(tmp_path, place, value, said):
    book = openpyxl.Workbook()
    for row in (["power_kw", "n1", "ratio", "hours"], [5, 1450, 20]):
        book.active.append(row)
    book.active[place] = value
    book.save(tmp_path / "list.xlsx")
    with pytest.raises(GearcatError, match=said):
        read_duties(tmp_path / "list.xlsx")


def test_a_point_among_decimal_commas_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("torque_nm;n1;ratio\n3.500;1450;31,5\n3500;1450;31,5\n")
    assert [bool(entry.fault) for entry in read_duties(tmp_path / "a.csv").entries] == [True, False]


CYCLE = """phase;time (ms);speed;torque
accelerate;200;100;50
run;1000;200;20
brake;200;100;-40
pause;600;0;0
emergency stop;;;100
Total;2000;400;130
"""


def test_a_cycle_becomes_a_duty(tmp_path):
    (tmp_path / "axis.csv").write_text(CYCLE)
    values, said = read_cycle(tmp_path / "axis.csv", {"ratio": 10})
    equivalent = ((20 * 50**3 + 200 * 20**3 + 20 * 40**3) / 240) ** (1 / 3)
    peaks = {"peak_torque_nm": 50, "emergency_torque_nm": 100}
    timing = {"n1": 2000, "mean_n1": 1200, "duty": 70, "starts": 1800}
    assert values == pytest.approx({"ratio": 10, "torque_nm": equivalent} | peaks | timing)
    assert "mean output speed 120 r/min" in said
    with pytest.raises(GearcatError, match="needs 2000 r/min"):
        read_cycle(tmp_path / "axis.csv", {"ratio": 10, "n1": 1500})


def gearhead(size, **changes):
    limits = {"t2_nm": 30, "t2_peak_nm": 55, "t2_emergency_nm": 110, "t2_average_nm": 35}
    limits |= {"n1_max_rpm": 6000, "n1_nominal_rpm": 3000}
    return [fact(size, quantity, value, ratio=10) for quantity, value in (limits | changes).items()]


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"t2_nm": 27}, "mechanical"),
        ({"t2_peak_nm": 45}, "peak torque"),
        ({"t2_emergency_nm": 90}, "emergency stop"),
        ({"t2_average_nm": 25}, "average torque"),
        ({"n1_max_rpm": 1900}, "input speed"),
        ({"n1_nominal_rpm": 1100}, "mean input speed"),
    ],
)
def test_each_of_a_gearheads_limits_counts(tmp_path, changes, check):
    duty = Duty(torque_nm=28, n1=2000, mean_n1=1200, ratio=10, peak_torque_nm=50, emergency_torque_nm=100, starts=900)
    result = select(duty, workspace=stocked(tmp_path, gearhead(1, **changes) + gearhead(2)))
    assert [(one.size, one.verdict) for one in result.candidates] == [("2", "pass")]
    assert check_of(result.rejected[0], check)[2] is False


def test_the_cycle_command(five, tmp_path):
    (tmp_path / "axis.csv").write_text(CYCLE)
    best = as_json(five, "select", "--cycle", tmp_path / "axis.csv", "--n1", 2900)["candidates"][0]
    assert (best["model"], best["verdict"], best["factors"]) == ("DL50-14.5", "pass", {"f1": 1.105, "f2": 1.35})
    assert "--ratio" in gearcat(five, "select", "--cycle", tmp_path / "axis.csv", code=2).stderr

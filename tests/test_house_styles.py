"""The habits of different makers' typesetters, with invented numbers."""

import pytest

from selection import Duty, select
from tests.support import Read, land, put, query, tabbed

KEYS = ("series", "size", "ratio", "n1_rpm")


def points(text, quantity="t2_nm"):
    facts = (f for f in Read(text).facts if f["quantity"] == quantity and f["condition"] is None)
    return {tuple(f[key] for key in KEYS): f["value"] for f in facts}


TORQUES = {
    ("WG", "50", 10, 1400): 80,
    ("WG", "50", 20, 1400): 78,
    ("WG", "63", 10, 1400): 150,
    ("WG", "63", 20, 1400): 146,
}
STYLES = {
    "the ratio in the code": """
        Model;    i;  n1;   T2 Nm
        WG50-10;  10; 1400; 80
        WG50-20;  20; 1400; 78
        WG 63_10; 10; 1400; 150
        WG 63_20; 20; 1400; 146""",
    "a column for the series": """
        Series; Size; Ratio; Input speed; Torque Nm
        WG;     50;   10;    1400;        80
        ;       50;   20;    1400;        78
        WG;     63;   10;    1400;        150
        ;       63;   20;    1400;        146""",
    "the series as a type": """
        Type; Size; Ratio; Input speed; Torque Nm
        WG;   50;   10;    1400;        80
        WG;   50;   20;    1400;        78
        WG;   63;   10;    1400;        150
        WG;   63;   20;    1400;        146""",
    "a row per value": """
        model; ratio; n1;   quantity; value; unit
        WG50;  10;    1400; T2;       80;    Nm
        WG50;  10;    1400; P1;       1.4;   kW
        WG50;  20;    1400; T2;       78;    Nm
        WG63;  10;    1400; T2;       15;    daNm
        WG63;  20;    1400; T2;       146;   Nm""",
    "units in the cells": """
        Model; Ratio; Input speed; Output torque
        WG50;  i=10;  1400 rpm;    80 Nm
        WG50;  i=20;  1400 rpm;    78 Nm
        WG63;  i=10;  1400 rpm;    0.15 kNm
        WG63;  i=20;  1400 rpm;    146 Nm""",
    "dashes in the row of units": """
        Typ;  Übersetzung; Antriebsdrehzahl; Abtriebsdrehmoment
        -;    -;           [1/min];          [daNm]
        WG50; 10;          1400;             8
        WG50; 20;          1400;             7,8
        WG63; 10;          1400;             15
        WG63; 20;          1400;             14,6""",
    "ditto marks": """
        Size; n1;   i;  T2 Nm
        WG50; 1400; 10; 80
        ";    〃;   20; 78
        WG63; 〃;   10; 150
        ";    〃;   20; 146""",
    "fractions and slashes": """
        WG 蜗轮减速机 输入功率(kW)/输出扭矩(N·m) 输入转速1400r/min
        型号 / 速比; 1/10;    1/20
        50;          1.4/80;  .75/78
        63;          2.6/150; 1.4/146""",
    "numbered columns": """
        Output torque N·m, n1 = 1400
        Size; Ratio
        ;     I;   II;  III
        ;     10;  20;  30
        WG50; 80;  78;  -
        WG63; 150; 146; -""",
    "a model before each row of speeds": """
        n1 = 1400 giri/min
        Grandezza; ;            Rapporto
        ;          ;            10;  20
        WG 50;     n2 giri/min; 140; 70
        ;          T2M Nm;      80;  78
        WG 63;     n2 giri/min; 140; 70
        ;          T2M Nm;      150; 146""",
    "a column of stages and a merged label": """
        n1 = 1400 rpm
        Model No.;                 ;       Stage; Ratio; WG50; WG63
        Nominal output torque T2N; Nm;     1;     10;    80;   150
        ;                          ;       2;     20;    78;   146
        Backlash;                  arcmin; 1;     10;    5;    5
        ;                          ;       2;     20;    7;    7""",
    "thermal torque beside the mechanical": """
        Ratio 10/1
        Input rpm; Gear ratings;                 WG50; WG63
        1400;      Output torque Nm, thermal;    60;   110
        ;          Output torque Nm, mechanical; 80;   150

        Ratio 20:1
        Input rpm; Gear ratings;                 WG50; WG63
        1400;      Output torque Nm, thermal;    50;   100
        ;          Output torque Nm, mechanical; 78;   146""",
    "one speed over several titles": """
        n1 = 1400 rpm
        WG 50
        i;  Ma max [Nm]
        10; 80
        20; 78

        WG 63
        i;  Ma max [Nm]
        10; 150
        20; 146""",
    "a maximum that is the rating": """
        Model; Ratio; Input RPM; Max input kW; Max output torque Nm
        WG50;  10;    1400;      1.4;          80
        WG50;  20;    1400;      0.75;         78
        WG63;  10;    1400;      2.6;          150
        WG63;  20;    1400;      1.4;          146""",
    "the kind of gearing before the ratio": """
        Riduttori WG
        nN2 min-1; n1 min-1; Rotismo i; ;          Grandezza
        ;          ;         ;          ;          50;  63
        140;       1400;     V 10;      MN2 daN m; 8;   15
        70;        1400;     V 20;      MN2 daN m; 7,8; 14,6""",
    "columns for each service factor": """
        n1 = 1400
        Model; Ratio; Service factor 1.00; ;        Service factor 1.25
        ;      ;      Input HP1;           M2max Nm; Input HP1; M2max Nm
        WG50;  10;    1.9;                 80;      1.5;       64
        WG50;  20;    1.0;                 78;      0.8;       62
        WG63;  10;    3.5;                 150;     2.8;       120
        WG63;  20;    1.9;                 146;     1.5;       117""",
    "column names in camel case": """
        Model; GearRatio; InputSpeedRpm; RatedTorqueNm
        WG50;  10;        1400;          80
        WG50;  20;        1400;          78
        WG63;  10;        1400;          150
        WG63;  20;        1400;          146""",
    "speeds that end the column names": """
        size; ratio; t2_nm_1400; t2_nm_900
        WG50; 10;    80;         -
        WG50; 20;    78;         -
        WG63; 10;    150;        -
        WG63; 20;    146;        -""",
    "Russian symbols": """
        Редуктор; Uном; nвх, об/мин; Твых, Н·м
        WG50;     10;   1400;        80
        WG50;     20;   1400;        78
        WG63;     10;   1400;        150
        WG63;     20;   1400;        146""",
    "a row of motor frames": """
        WG50, n1 = 1400 rpm
        i;           10;   20
        Motor frame; 80B5; 71B5
        M2 (Nm);     80;   78

        WG63, n1 = 1400 rpm
        i;           10;   20
        IEC;         90B5; 80B5
        M2 (Nm);     150;  146""",
    "merged headings repeated in each cell": """
        WG series, output torque N·m, n1 = 1400
        Size; Ratio; Ratio
        Size; 10;    20
        50;   80;    78
        63;   150;   146""",
    "two units side by side": """
        Model; Ratio; n1;   Torque (lb. in.); Torque (Nm)
        WG50;  10:1;  1400; 708;              80
        WG50;  20:1;  1400; 690;              78
        WG63;  10:1;  1400; 1328;             150
        WG63;  20:1;  1400; 1292;             146""",
}


@pytest.mark.parametrize("style", STYLES)
def test_each_style_gives_the_same_torques(style):
    assert points(STYLES[style]) == TORQUES


def test_two_units_that_disagree_are_both_rejected():
    read = Read(STYLES["two units side by side"].replace("708", "780"))
    assert read.values("t2_nm") == [78, 150, 146] and "conflicting" in read.causes


def test_a_row_of_totals_is_no_rating():
    assert points(STYLES["a column for the series"] + "\n        Total; 226; 60; 5600; 454") == TORQUES


def test_one_misprinted_ratio_leaves_the_sizes_alone():
    rows = [f"WG50-{ratio}; {ratio}; 1400; 80" for ratio in (10, 15, 20, 25, 30)]
    text = "\n".join(["Model; i; n1; T2 Nm", *rows]).replace("; 25;", "; 26;")
    assert {size for _, size, *_ in points(text)} == {"50"}


def test_a_true_peak_stays_one():
    text = STYLES["a maximum that is the rating"].replace("1.4; ", "0.7; ").replace("2.6", "1.3")
    assert (points(text), points(text, "t2_peak_nm")) == ({}, TORQUES)


def test_a_series_named_like_a_factor():
    assert points(STYLES["units in the cells"].replace("WG", "KA"))["KA", "50", 10, 1400] == 80


def test_speeds_under_the_headings_of_their_columns():
    assert points("""
        WG 50
        i;  n2;        T2 Nm; P1 kW; n2;        T2 Nm; P1 kW
        ;   n1 = 2800; ;      ;      n1 = 1400; ;
        10; 280;       60;    2.1;   140;       80;    1.4
    """) == {("WG", "50", 10, 2800): 60, ("WG", "50", 10, 1400): 80}


def test_a_model_heads_prose_and_then_a_table_for_each_speed():
    text = """
        ## WG 50
        It suits conveyors, and has an aluminium housing.
        ### n1 = 1400 rpm
        i;  T2 Nm
        10; 80
        ### n1 = 900 rpm
        i;  T2 Nm
        10; 88
        ## WG 63
        It is larger.
        ### n1 = 900 rpm
        i;  T2 Nm
        10; 165
    """
    assert points(text) == {("WG", "50", 10, 1400): 80, ("WG", "50", 10, 900): 88, ("WG", "63", 10, 900): 165}


def test_a_data_sheet_rates_all_its_ratios_at_once():
    assert points("""
        Типоразмер;                                          Ц2У-100;   Ц2У-125
        Передаточное число;                                  8, 10, 16; 8, 10, 16
        Номинальный крутящий момент на выходном валу, Н·м;   300;       600
    """) == {("Ц2У", size, i, None): torque for size, torque in (("100", 300), ("125", 600)) for i in (8, 10, 16)}


def test_a_product_page_with_a_name_and_a_number_to_a_row():
    assert points("""
        WG 63
        Parameter;        Value
        Ratio;            20
        Input speed, rpm; 1400
        Torque, Nm;       146
        Weight, kg;       6.2
    """) == {("WG", "63", 20, 1400): 146}


def test_a_speed_in_a_chinese_caption_is_no_size():
    assert points("""
        XB 摆线针轮减速机 输入转速 1500 r/min
        机型号; 传动比;        11;  17
        X1;     输入功率(kW);  1.1; 0.75
        ;       输出转矩(N.m); 70;  74
    """) == {("X", "1", 11, 1500): 70, ("X", "1", 17, 1500): 74}


GEARMOTORS = """
    0.37 kW
    n2 rpm; M2 Nm; fs;  i;  Gearbox
    70;     40;    2.0; 20; WG50

    P1 = 1.1 kW
    n2 rpm; M2 Nm; fs;  i;  Gearbox
    70;     120;   0.7; 20; WG50
    70;     122;   1.2; 20; WG63
"""


@pytest.mark.parametrize(
    "text", [GEARMOTORS, GEARMOTORS.replace("1.1 kW\n    n2 rpm; M2 Nm; fs;  i;  Gearbox", "1.1 kW;")]
)
def test_a_table_or_a_banner_for_each_motor(text):
    torques = [(f["size"], f["condition"], f["value"]) for f in Read(text).facts if f["quantity"] == "t2_nm"]
    assert torques == [("50", "motor=0.37", 40), ("50", "motor=1.1", 120), ("63", "motor=1.1", 122)]


def test_one_motor_gives_the_same_torques_through_each_size(tmp_path):
    rows = [
        f"{1400 // i}; {2 * i + 7}; {fs * 40 / i:.1f}; {i}; WG{size}"
        for size, fs in ((50, 1), (63, 2))
        for i in (7, 10, 14, 20, 28)
    ]
    root = land(put(tmp_path, tabbed("\n".join(["0.37 kW", "n2 rpm; M2 Nm; fs; i; Gearbox", *rows]))))
    assert query(root, "SELECT status, count(*) AS n FROM facts GROUP BY ALL") == [{"status": "ok", "n": 20}]


@pytest.mark.parametrize(("torque", "size", "available"), [(80, "50", 84), (100, "63", 122)])
def test_an_overpowered_gearmotor_counts_at_what_its_gears_bear(tmp_path, torque, size, available):
    root = land(put(tmp_path, tabbed(GEARMOTORS)))
    (chosen,) = select(Duty(torque_nm=torque, n1=1400, ratio=20), workspace=root).candidates
    assert (chosen.size, chosen.checks[0].available) == (size, available)

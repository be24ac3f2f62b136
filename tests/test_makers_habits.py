"""Ways in which makers print their ratings, each cut down to a few lines."""

import pytest

from pipelines.read.files import read_document
from tests.support import Read, matching


def trusted(read, quantity, *names):
    facts = matching(read.facts, quantity=quantity, status="ok")
    return [tuple(fact[name] for name in (*names, "value")) for fact in facts]


@pytest.mark.parametrize(
    "heading",
    ["入力2000r/min時の定格トルク N·m", "输入2000r/min时的额定转矩 (N·m)", "Rated torque at 2000 rpm input (Nm)"],
)
def test_the_side_of_a_stated_speed_is_not_the_torques(heading):
    read = Read(f"Model; Ratio; {heading}\nAB14; 50; 5.4\nAB14; 80; 7.8")
    assert trusted(read, "t2_nm", "n1_rpm") == [(2000, 5.4), (2000, 7.8)]


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Allowable moment (Nm)", "tilting_moment_nm"),
        ("Par máx. de arranque (Nm)", "t2_peak_nm"),
        ("Acceleration and braking torque (Nm)", "t2_peak_nm"),
        ("Allowable acceleration torque Ts1 (Nm)", "t2_peak_nm"),
        ("Permissible emergency stop torque Tem [Nm]", "t2_emergency_nm"),
        ("Force radiale FR à E/2 (N)", "radial_load_n"),
        ("Ps (kW)", "p2_kw"),
    ],
)
def test_a_heading_beside_the_rated_torque(heading, quantity):
    read = Read(f"Model; Ratio; Rated torque T0 (Nm); {heading}\nAB25; 41; 245; 612")
    assert trusted(read, "t2_nm", "size") == [("25", 245)]
    assert trusted(read, quantity, "size") == [("25", 612)]


def test_a_starting_torque_alone_is_no_rating():
    read = Read("Model; Ratio; Rated torque (Nm); Starting torque (Nm)\nAB25; 50; 39; 0.15")
    assert [fact["value"] for fact in read.facts] == [39]


def test_an_average_torque_is_only_guessed_to_be_the_rating():
    read = Read("Model; Ratio; Permissible average torque (Nm); Peak torque (Nm)\nAB62; 3; 20; 36")
    assert [(fact["value"], fact["status"]) for fact in matching(read.facts, quantity="t2_nm")] == [(20, "suspect")]


@pytest.mark.parametrize(
    ("unit", "values"), [("кгс·м", [1176.798]), ("кг·см", [11.76798]), ("кгсм", []), ("Nm/kg", [])]
)
def test_units_that_look_alike(unit, values):
    read = Read(f"Model; Ratio; n1 (rpm); Output torque ({unit})\nAB40; 10; 1400; 120")
    assert [value for (value,) in trusted(read, "t2_nm")] == pytest.approx(values)


def test_two_axes_one_over_the_other_keep_their_own_labels():
    read = Read("""
        <table><tr><td rowspan=2>Size<td colspan=2>Output speed n2 (rpm)<td>132<td>96.7<td>69
        <tr><td colspan=2>Ratio<td>11<td>15<td>21
        <tr><td>7105<td colspan=2>Output torque (Nm)<td>176<td>205<td>243</table>
    """)
    assert trusted(read, "t2_nm", "ratio", "n2_rpm") == [(11, 132, 176), (15, 96.7, 205), (21, 69, 243)]


def test_a_grids_last_row_gives_another_quantity():
    read = Read("""
        Ratio; n1 (rpm); AB260; ; AB330;
        ; ; P1 (kW); T2 (kNm); P1 (kW); T2 (kNm)
        8; 1500; 18.4; 0.91; 38.7; 1.91
        10; 1500; 14.7; 0.91; 31; 1.91
        Thermal power (kW); ; 25; ; 40;
    """)
    assert read.values("p1_kw") == [18.4, 38.7, 14.7, 31]
    assert trusted(read, "thermal_kw", "size", "ratio") == [("260", None, 25), ("330", None, 40)]


def test_a_title_says_whose_shaft_a_load_is_on():
    read = Read("AB47\nInput shaft\nn1 (rpm); FA (N); FR (N)\n1400; 47; 235\n900; 54; 270")
    assert read.values("input_radial_load_n") == [235, 270] and not read.values("radial_load_n")


def test_a_motor_power_that_is_no_motors_size_is_the_rating():
    rows = "5; 290; 237; 7.28\n8; 181; 265; 5.14\n11; 132; 283; 4.02\n14; 104; 300; 3.36"
    read = Read(f"AB42\ni; n2 (rpm); M2 (Nm); Pm (kW)\n{rows}")
    assert read.values("p1_kw") == [7.28, 5.14, 4.02, 3.36]


def test_a_gearmotor_block_stacked_in_its_cells_with_type_and_size_apart():
    read = Read("""
        Pm [kW]; na [1/min]; Ma [Nm]; i; fB; ; ; m [kg]
        1.1; 5.7 6.3 7.0; 1780 1610 1430; 257.27 232.76 206.72; 0.90 1.00 1.10; H HF; 87 87; 72 76
        ; 11 13 14; 915 795 725; 132.18 114.43 104.6; 0.95 1.05 1.15; H HF; 77 77; 47 51
    """)
    torques = {(fact["size"], fact["ratio"]): fact["value"] for fact in matching(read.facts, quantity="t2_nm")}
    assert len(torques) == 6 and torques["87", 206.72] == 1430 and torques["77", 132.18] == 915


def test_the_same_unit_with_another_motor_in_the_next_table_is_no_conflict():
    header = "Pm [kW]; n2 [rpm]; M2 [Nm]; fB; i; Type"
    read = Read(f"{header}\n0.75; 26; 267; 1.7; 54.41; SN 58\n\nMore\n{header}\n1.1; 26; 388; 1.2; 54.41; SN 58")
    assert trusted(read, "t2_nm", "condition") == [("motor=0.75", 267), ("motor=1.1", 388)]


def test_stages_and_weight_under_a_models_name_head_no_row():
    ratios = [56, 47, 39, 31, 24, 21, 17, 13]
    names = {2: "HV 52", 3: "2-stage", 4: "m = 9 kg"}
    rows = "\n".join(f"{names.get(at, '')}; {ratio}; 1400; {195 - at}; 3.{at}" for at, ratio in enumerate(ratios))
    read = Read(f"Type; i; n1 (rpm); T2 (Nm); Fr2 (kN)\n{rows}")
    assert trusted(read, "t2_nm", "size") == [("52", 195 - at) for at in range(8)]


@pytest.mark.parametrize("codes", [("EP17-G5", "EP17-G50"), ("EP17_0050 ME", "EP17_0500 ME")])
def test_a_ratio_in_a_code_is_no_part_of_the_size(codes):
    read = Read("i; Type; Rated torque (Nm)\n5; {}; 8\n50; {}; 14".format(*codes))
    assert trusted(read, "t2_nm", "size", "ratio") == [("17", 5, 8), ("17", 50, 14)]


@pytest.mark.parametrize(
    ("title", "size"), [("SERIES 190", "190"), ("Serie 28/4", "28/4"), ("SX+ 075 MF 1 étage", "075")]
)
def test_sizes_in_titles(title, size):
    assert trusted(Read(f"{title}\nRatio; Rated torque (Nm)\n5; 8\n10; 9"), "t2_nm", "size") == [(size, 8), (size, 9)]


def test_speeds_that_follow_their_unit_with_their_side():
    read = Read("""
        AB19
        Ratio; 1150 RPM INPUT; ; 100 RPM INPUT;
        ; Output RPM; Output torque (Nm); Output RPM; Output torque (Nm)
        5; 230; 39; 20; 60
    """)
    assert trusted(read, "t2_nm", "n1_rpm", "n2_rpm") == [(1150, 230, 39), (100, 20, 60)]


@pytest.mark.parametrize(
    ("prose", "speed"), [("卧式。输入转速 1500 r/min。", 1500), ("The input speed is up to 1500 rpm.", None)]
)
def test_a_speed_in_the_introduction_counts_unless_it_is_a_limit(prose, speed):
    read = Read(f"{prose}\n\nInput power (kW)\nModel \\ Ratio; 11; 17\nAB3; 3.01; 2.31\nAB4; 5.9; 4.54")
    assert {(fact["n1_rpm"], fact["status"]) for fact in read.facts} == {(speed, "ok" if speed else "suspect")}


def test_a_stated_speed_that_every_row_contradicts_is_doubted():
    read = Read("AB40 n1 = 1400 rpm\ni; n2 (rpm); T2 (Nm)\n10; 90; 40\n20; 45; 42\n30; 30; 45")
    assert len(read.facts) == 3 and not trusted(read, "t2_nm")


@pytest.mark.parametrize("row", ["20; 70; 0.71; 79;", "; ; 20; 70; 0.71; 79"])
def test_a_list_row_that_slipped_either_way(row):
    read = Read(
        f"Model; Ratio; n2 (rpm); P1 (kW); T2 (Nm)\nAB50; 10; 140; 1.33; 80\n; 15; 93; 0.94; 82\n{row}\n"
        "; 30; 47; 0.54; 84"
    )
    assert trusted(read, "t2_nm", "size", "ratio") == [("50", 10, 80), ("50", 15, 82), ("50", 20, 79), ("50", 30, 84)]


def test_a_list_with_no_models_is_refused_and_not_turned():
    read = Read("Model; Ratio; n1 (rpm); T2 (Nm)\n; 10; 1400; 80\n; 15; 1400; 82\n; 20; 1400; 79")
    assert not read.facts and read.causes == {"no_size"}


def test_a_model_stays_on_its_row_where_its_ratios_are_out_of_order():
    read = Read("Model; Ratio; T2 (Nm)\nAB50; 10; 80\n; 15; 82\nAB63; 30; 155\n; 20; 144")
    assert read.values("t2_nm", size="63") == [155, 144]


PRODUCT = "- Ratio: 20:1\n- Efficiency: 94%\n- Rated Torque: 24Nm(3398.69oz.in)\n- Radial Load: 370N\n"


def test_a_product_page_that_lists_its_data():
    read = Read(f"# AB23 gearbox\n\n{PRODUCT}")
    assert [(f["size"], f["ratio"], f["value"], f["line"]) for f in read.facts] == [
        ("23", 20, 0.94, 4),
        ("23", 20, 24, 5),
        ("23", 20, 370, 6),
    ]


def test_a_worked_example_is_no_product():
    assert not Read(f"# AB23 gearbox\n\nSelection example\n\n{PRODUCT}\nSize; Width\n23; 60").facts


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("i    n1     T2\n10   1500   80\n     1000   85\n\n20   1500   82\n     1000   88\n", 5),
        ("Size     AB40\nRatio    32:1\nInput speed   1450   rpm\nTorque   410   Nm\nWeight    28   kg\n", 5),
    ],
)
def test_tables_typed_with_spaces(tmp_path, text, rows):
    (path := tmp_path / "typed.txt").write_text(text)
    (table,) = read_document(path).tables
    assert len(table.rows) == rows and all(sum(map(bool, row)) > 1 for row in table.texts)


def test_speeds_with_spaced_thousands_that_take_turns():
    rows = "".join(
        f"{n1}; {ratio}; P N2 kW; {n1 / 100}; {n1 / 50}\n; ; M N2 Nm; {95.5 * ratio:g}; {191 * ratio:g}\n".replace(
            "1400;", "1 400;"
        )
        for ratio in (10, 12, 16, 20)
        for n1 in (1400, 900)
    )
    read = Read(f"Powers and torques\nn1; i; ; AB100; AB125\n{rows}")
    assert trusted(read, "p2_kw", "n1_rpm") == [(1400, 14), (1400, 28), (900, 9), (900, 18)] * 4


def test_several_ratios_to_a_column_and_an_apostrophe_that_is_no_unit():
    read = Read("""
        AB24 n1 = 1400 rpm
        Rapport; 3:1 4,5:1; 178:1 273:1 410:1
        Puissance d'entrée admissible; 0,4 kW; 0,1 kW
    """)
    assert trusted(read, "p1_kw", "ratio") == [(3, 0.4), (4.5, 0.4), (178, 0.1), (273, 0.1), (410, 0.1)]


def test_a_model_in_the_corner_that_spells_a_symbol():
    read = Read("TK 71; n1 = 1400 rpm; ;\nin; n2 rpm; T2M Nm; P kW\n10; 137; 240; 3,6\n16; 89; 250; 2,5")
    assert trusted(read, "t2_nm", "size", "ratio") == [("71", 10, 240), ("71", 16, 250)]


def test_a_later_banner_ends_one_that_stood_in_the_header():
    read = Read("""
        Type; Ratio; Torque (Nm)
        ; Reducer AB10;
        ; 10; 80
        Reducer AB15; ;
        ; 10; 160
    """)
    assert trusted(read, "t2_nm", "size") == [("10", 80), ("15", 160)]


def test_a_table_under_unknown_headings_continues_no_other():
    read = Read(
        "Size; Ratio; T2 (Nm)\nAB40; 10; 45\nAB50; 10; 80\n\n\nKoko; Välitys; Hinta\nCD40; 10; 450\nCD50; 10; 520"
    )
    assert read.values("t2_nm") == [45, 80]

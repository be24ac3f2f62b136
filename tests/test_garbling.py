"""Each kind of garbling, as a small table with its right reading."""

from pipelines.recipes.recipe import Recipe
from pipelines.recipes.series import Series
from tests.support import Read, matching


def test_stacked_values_and_dashes():
    read = Read("""
        传动比 i; n1 r/min; AB80;    AB100;   AB125
        ;         ;         P1 T2;   P1 T2;   P1 T2
        8;        1500;     2.5 113; 4.2 190; - -
        ;         1000;     1.9 128; 3.2 215; 6.0 410
    """)
    assert read.values("p1_kw", n1_rpm=1500) == [2.5, 4.2]
    assert read.values("t2_nm", ratio=8, n1_rpm=1000) == [128, 215, 410]
    assert [fact["printed"] for fact in read.facts[:2]] == ["2.5", "113"]
    assert not read.rejects


def test_physics_reads_a_comma_as_decimal():
    read = Read("""
        P1 kW, T2 N·m
        Ratio; n1;   AB63;      AB80
        5;     1500; 3,500 107; 6,388 180
        ;      1000; 2,978 123; 4,871 205
    """)
    assert read.values("p1_kw") == [3.5, 6.388, 2.978, 4.871]
    assert "decimal_comma" in read.repairs


def test_physics_reads_a_comma_as_thousands():
    read = Read("""
        Size; Ratio; n1;  P1 kW; T2 N·m; η %
        100;  10;    500; 7.34;  1,262;  90
        100;  20;    500; 4.05;  1,315;  85
    """)
    assert read.values("t2_nm") == [1262, 1315]
    assert read.values("efficiency") == [0.9, 0.85]


def test_a_comma_that_nothing_settles_is_rejected():
    read = Read("""
        Output torque (N·m)
        Ratio; AB63;  AB80
        5;     1,250; 2,500
        10;    1,300; 2,600
    """)
    assert (read.facts, read.causes) == ([], {"ambiguous_comma"})


def test_a_quantity_per_row():
    read = Read("""
        Ratio; n1;   ;       AB11; AB21; AB31
        4;     1500; P1 kW;  30;   42;   60
        ;      ;     T2 N·m; 740;  1040; 1480
        5;     1500; P1 kW;  24;   34;   48
        ;      ;     T2 N·m; 745;  1050; 1490
    """)
    assert read.values("p1_kw", size="21") == [42, 34]
    assert read.values("t2_nm", ratio=5, n1_rpm=1500) == [745, 1050, 1490]


def test_data_one_column_left_of_their_headings():
    read = Read("""
        额定输出扭矩 N·m
        型号;  传动比; 10;  20;  30
        AB80;  65;     70;  75;
        AB100; 120;    135; 140;
        AB120; 210;    230; 245;
    """)
    assert read.values("t2_nm", ratio=10) == [65, 120, 210]
    assert read.values("t2_nm", size="120") == [210, 230, 245]


def test_rows_slipped_left_and_right_by_merged_cells():
    read = Read("""
        Input power kW
        Ratio; n1;   AB80; AB100; AB125; AB160;
        10;    1500; 6.0;  11.0;  20.0;  38.0;
        ;      1000; 4.4;  8.1;   14.7;  28.0;
        12.5;  1500; 5.0;  9.2;   16.8;  32.0;
        1000;  3.7;  6.8;  12.3;  23.5;  ;
        16;    1500; 4.1;  7.5;   13.6;  26.0;
        ;      ;     1000; 3.0;   5.5;   10.0; 19.0
    """)
    assert read.values("p1_kw", ratio=12.5, n1_rpm=1000) == [3.7, 6.8, 12.3, 23.5]
    assert read.values("p1_kw", size="160", ratio=16) == [26, 19]
    assert "row_slipped" in read.repairs


def test_a_key_in_the_wrong_column():
    read = Read("""
        Output torque N·m
        Size; Ratio; n1 1000; ;    ;
        ;     ;      1000;    2000; 3000
        63;   30;    260;     190;  160
        ;     60;    230;     170;  140
        90;   ;      200;     150;  125
        75;   30;    400;     300;  250
        ;     60;    360;     265;  220
        ;     90;    310;     230;  190
    """)
    assert read.values("t2_nm", size="63", ratio=90) == [200, 150, 125]
    assert not matching(read.facts, size="90")


def test_a_lost_size_is_restored_from_the_power_table():
    read = Read("""
        Input power P1 kW
        Ratio; n1;   AB80; AB100; AB125; AB160
        2;     1500; 10;   20;    40;    80
        ;      1000; 7;    14;    28;    56

        Input torque T1 N·m
        Ratio; n1;   AB80; AB100; AB160;
        2;     1500; 64;   127;   255;   509
        ;      1000; 67;   134;   267;   535
    """)
    assert read.values("t1_nm", size="125") == [255, 267]
    assert read.values("t1_nm", size="160") == [509, 535]
    assert "heading_lost" in read.repairs


def test_a_lost_heading_that_nothing_settles_rejects_the_table():
    read = Read("""
        Input torque T1 N·m
        Ratio; n1;   AB80; AB100; AB160;
        2;     1500; 64;   127;   255;   509
        ;      1000; 67;   134;   267;   535
    """)
    assert (read.facts, read.causes) == ([], {"heading_lost"})


def test_a_continued_table_keeps_its_ratio():
    read = Read("""
        Input power kW
        Ratio; n1;   AB80; AB100
        10;    1500; 6.0;  11.0
        ;      1000; 4.4;  8.1
        16;    1500; 4.1;  7.5

        Input power kW, continued
        Ratio; n1;   AB80; AB100
        ;      1000; 3.0;  5.5
        20;    1500; 3.4;  6.2
        ;      1000; 2.5;  4.6
    """)
    assert read.values("p1_kw", ratio=16, n1_rpm=1000) == [3.0, 5.5]


def test_site_labels_that_slipped_go_to_the_rows_in_order():
    read = Read("""
        热功率 PG1 kW
        ;         环境条件;         AB200; AB250; AB315
        没有冷却; 小空间 较大空间;  6;     11;    24
        ;         ;                 9;     17;    36
        ;         户外;             12;    23;    48
    """)
    assert read.values("thermal_kw", condition="site=large-room,cooling=none") == [9, 17, 36]
    assert read.values("thermal_kw", size="315") == [24, 36, 48]
    assert "labels_slipped" in read.repairs


def test_a_row_with_a_cell_lost_keeps_its_gap_in_the_right_place():
    read = Read("""
        Input power kW
        Ratio; AB80; AB100; AB125; AB160; AB200; AB250
        10;    6.0;  11.0;  20.0;  38.0;  70;    130
        12.5;  5.0;  9.2;   16.8;  32.0;  59;    109
        16;    4.1;  7.5;   26.0;  48;    89;
        20;    3.4;  6.2;   11.3;  21.5;  40;    74
    """)
    assert [(f["size"], f["value"]) for f in matching(read.facts, ratio=16)][2:] == [
        ("160", 26),
        ("200", 48),
        ("250", 89),
    ]
    assert "cell_lost" in read.repairs


def test_side_by_side_tables_are_unfolded():
    read = Read("""
        Size; Ratio; T2 N·m; Size; Ratio; T2 N·m
        80;   10;    65;     120;  10;    210
        100;  10;    120;    150;  10;    400
    """)
    assert {f["size"]: f["value"] for f in read.facts} == {"80": 65, "100": 120, "120": 210, "150": 400}


def test_a_heading_inside_the_body_renews_the_axis():
    read = Read("""
        Output torque N·m
        Ratio; AB80;  AB100
        10;    65;    120
        20;    70;    135
        Ratio; AB125; AB160
        10;    230;   450
        20;    250;   490
    """)
    assert read.values("t2_nm", ratio=20) == [70, 135, 250, 490]
    assert read.values("t2_nm", size="160") == [450, 490]


def test_a_unit_standing_alone_above_the_table():
    read = Read("""
        Nominal output torque
        kN·m
        Size; ratio;
        ;     4;     5
        200;  2.366; 3.148
        250;  5.3;   798.
    """)
    assert read.values("t2_nm") == [2366, 3148, 5300, 798000]


def test_lookalike_letters_in_a_code_and_a_value():
    read = Read(
        """
        Model; Ratio; Output torque N·m
        AO88;  10;    1O5
        A100;  10;    160
        """,
        Recipe(series={"A": Series()}),
    )
    assert [(f["size"], f["value"]) for f in read.facts] == [("088", 105), ("100", 160)]


def test_invented_repeats_are_rejected():
    rows = "\n".join(f"{ratio};500;700;900;900" for ratio in range(5, 55, 5))
    read = Read(f"Output torque N·m\nRatio;AB80;AB100;AB125;AB160\n{rows}")
    assert (read.facts, read.causes) == ([], {"invented_repeats"})


def test_a_row_that_breaks_the_contract_is_rejected_alone():
    read = Read("""
        Size; Ratio; T2 N·m
        80;   10;    0
        100;  10;    120
    """)
    assert read.values("t2_nm") == [120]
    assert [(r["cause"], r["printed"]) for r in read.rejects] == [("contract", "0")]


def test_one_rating_printed_with_two_values_is_not_trusted():
    read = Read("""
        Size; Ratio; T2 N·m
        80;   10;    65
        100;  10;    120

        Size; Ratio; T2 N·m
        80;   10;    56
        125;  10;    230
    """)
    assert (read.values("t2_nm"), read.causes) == ([120, 230], {"conflicting"})


def test_types_that_share_a_rating_land_under_their_series():
    recipe = Recipe(series={"CW": Series(types=("CWU", "CWS"))})
    read = Read("Model; Ratio; T2 N·m\nCWU80; 10; 65\nCWS100; 10; 120", recipe)
    assert [(f["series"], f["size"]) for f in read.facts] == [("CW", "80"), ("CW", "100")]


def test_an_unnamed_row_of_numbers_beside_ratio_and_speed_holds_the_sizes():
    read = Read("""
        Input power P1 (kW)
        Ratio i ; n1 r/min ; 100 ; 125 ; 160
        10      ; 1500     ; 9.4 ; 16.8 ; 32.0
                ; 1000     ; 6.3 ; 11.2 ; 21.3
        20      ; 1500     ; 5.4 ; 9.7 ; 18.4
                ; 1000     ; 3.6 ; 6.4 ; 12.2""")
    assert read.values("p1_kw", size="125", ratio=20) == [9.7, 6.4]

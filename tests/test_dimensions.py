"""Dimension, factor and load-class tables."""

import pytest

from pipelines.recipes.recipe import Recipe
from pipelines.recipes.series import Series
from tests.support import Read, matching, query

AB = Recipe(series={"AB": Series(types=("ABU", "ABF"))})


def of_size(read, size):
    return {fact["symbol"]: fact["value"] for fact in matching(read.facts, size=size)}


def test_shafts_by_ratio_range_with_a_heading_inside_the_body():
    read = Read(
        """
        Type;   L;   i=6.3-11.2; ;   ;     i=12.5-20; ;   ;     d2; b2; t2;   Weight (kg)
        ;       ;    d1 (m6);    b1; t1;   d1 (m6);   b1; t1
        ABU112; 385; 24;         8;  27;   22;        6;  24.5; 48k6; 14; 51.5; 60
        ABU125; 425; 28;         8;  31;   24;        8;  27;   55m6; 16; 59;   69~75
        ;       ;    i=6.3-12.5; ;   ;     i=14-20
        ABU140; 475; 32;         10; 35;   28;        8;  31;   65m6; 18; 69;   105
        """,
        AB,
    )
    shafts = [(f["size"], f["ratio_min"], f["value"], f["fit"]) for f in matching(read.facts, role="input_shaft")]
    assert shafts[1::2] == [("112", 12.5, 22, "m6"), ("125", 12.5, 24, "m6"), ("140", 14, 28, "m6")]
    assert [(f["value"], f["fit"]) for f in matching(read.facts, role="output_shaft", size="112")] == [(48, "k6")]
    assert [(f["value_min"], f["value"]) for f in matching(read.facts, role="weight")][1] == (69, 75)
    assert not read.rejects and {fact["type"] for fact in read.facts} == {"ABU"}


def test_sizes_across():
    read = Read(";25;35;45\nA;66;86;108\nB;84;110;135\nJ(h6);9;12;15\nS;M5;M6;M8\nD2;-;-;114")
    assert of_size(read, "35") == {"A": 86, "B": 110, "J": 12, "S": None}


def test_the_keys_place_shifted_headings_and_doubtful_columns_are_rejected():
    read = Read(
        """
        Type;  L;   B;   H;   H0;  D;  l;    t;  b;  Weight kg
        AB10;  360; 230; 280; 50;  82; 53.5; 14; 65
        AB20;  385; 255; 305; 60;  105; 64;  18; 100
        AB30;  430; 287; 330; 70;  105; 74.5; 20; 180
        AB40;  485; 315; 385; 80;  130; 85;  22; 260
        """,
        AB,
    )
    assert of_size(read, "10") == {"D": 50, "l": 82, "t": 53.5, "b": 14, "weight": 65}
    assert read.causes == {"unnamed_column"} and len(read.rejects) == 12


def test_a_slipped_row_of_dimensions():
    read = Read(
        """
        Type;  A;   B;  C;   E;   Weight kg
        AB10;  360; 23; 120; M12; 65
        AB20;  385; 25; 135; M12; 80
        AB30;  ;    430; 28; 150; M16; 100
        AB40;  485; 31; 165; M16; 130
        """,
        AB,
    )
    assert of_size(read, "30") == {"A": 430, "B": 28, "C": 150, "E": None, "weight": 100}


def test_a_service_factor_table_with_merged_cells():
    read = Read("""
        Service factor KA
        Prime mover;    Hours per day; Uniform load; Moderate shock
        Electric motor; ≤3;            0.8;          1
        ;               >3~10;         1;            1.25
        Multi-cylinder; ≤3;            1;            1.25
    """)
    assert {fact["condition"]: fact["value"] for fact in read.facts[2:5]} == {
        "factor=service,hours=3..10,load=uniform,prime_mover=electric": 1,
        "factor=service,hours=3..10,load=moderate,prime_mover=electric": 1.25,
        "factor=service,hours=..3,load=uniform,prime_mover=multi-cylinder": 1,
    }


def test_load_classes_side_by_side():
    read = Read("设备名称;载荷分类;设备名称;载荷分类\n风机类;;泵类;\n引风机;M;活塞泵*;H")
    found = [(m["industry"], m["machine_en"], m["load"], m["only_24_hours"]) for m in read.machines]
    assert found == [("风机类", "induced draught fan", "moderate", False), ("泵类", "piston pump", "heavy", True)]


def test_most_dimension_cells_land(five):
    share = "SELECT sum(landed_cells) / sum(landed_cells + rejected_cells) AS s FROM source_tables WHERE kind = ?"
    assert query(five, share, "dimensions")[0]["s"] >= 0.9


@pytest.mark.parametrize(
    ("type_name", "size", "ratio", "role", "value", "fit"),
    [
        ("ZLY", "450", 12.5, "input_shaft", 85, "m6"),
        ("ZLY", "500", 12.5, "input_shaft", 110, "m6"),  # under the heading in the body
        ("ZFY", "360", 200, "input_shaft", 32, "m6"),
        ("CWU", "200", 20, "input_shaft", 38, "k6"),
        ("NGW", "11", 4, "weight", 53, None),
        ("NGW", "11", 10, "weight", 50, None),
        ("NGW-S", "42", 20, "output_shaft", 80, None),  # its d column is lost
        ("NGW-L", "82", 50, "output_shaft", 120, None),  # a slipped row
        ("NBD", "250", 20, "oil", 8, None),
        ("WHT", "80", 20, "weight", 26.27, None),  # printed as WHT08
        ("NCZD", "2000", 1000, "weight", 57000, None),  # printed as NEZD2000
    ],
)
def test_real_dimensions(five, type_name, size, ratio, role, value, fit):
    wanted = """SELECT value, fit FROM dimensions WHERE type = $1 AND size = $2 AND role = $4 AND variant = 1
                AND $3 BETWEEN coalesce(ratio_min, 0) AND coalesce(ratio_max, 1e9)"""
    assert query(five, wanted, type_name, size, ratio, role) == [{"value": value, "fit": fit}]


@pytest.mark.parametrize(
    ("series", "printed", "likely"),
    [
        ("WH", "12085", 1208.5),
        ("CW", ">10～16", 60),
        ("LCW", "60", 63),
        ("WD", "0.065~0.75", 0.075),
        ("NGW", "5", 35),
        ("NAZD", "3604", 360),
        ("NAZD", "00", 400),
        ("NCZD", "NEZD2000", None),
        ("NBD", "160", 106),
        ("NCZD", "1100", 1120),
        ("NCZD", "1.6", 0.56),
        ("XX", "630", 6300),
        ("ZFY", "160", None),
    ],
)
def test_typos_outside_the_ratings_are_findings(five, series, printed, likely):
    found = query(five, "FROM findings WHERE series = ? AND printed = ? AND severity <> 'info'", series, printed)
    assert found and found[0]["suggested"] == (likely and pytest.approx(likely, rel=0.03))


def test_few_dimensions_are_suspect(five):
    assert query(five, "SELECT avg((status = 'suspect')::INT) AS s FROM dimensions")[0]["s"] < 0.005


def test_a_factor_table_serves_each_series_of_its_method(five):
    heavy = "factor = 'service' AND condition LIKE 'hours=6..10,load=moderate%'"
    found = {row["series"]: row["value"] for row in query(five, f"FROM factors WHERE {heavy}")}
    assert found == {"NGW": 1.25, "NGW-L": 1.25, "NGW-S": 1.35}

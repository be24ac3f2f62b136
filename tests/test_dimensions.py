"""Dimension, factor and load-class tables."""

import re
from dataclasses import replace
from random import Random

import pytest

from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.extract.dimensions.table import read_dimension_tables, read_dimensions
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import tokenise
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.text import find_tables
from pipelines.recipes.recipe import Recipe, choose_recipe
from pipelines.recipes.series import Series
from tests.mangling import mangled_table
from tests.support import Read, matching, query, tabbed

AB = Recipe(series={"AB": Series(types=("ABU", "ABF"))})


def of_size(read, size):
    return {fact["symbol"]: fact["value"] for fact in matching(read.facts, size=size)}


def job(table, recipe=None, sizes=None):
    return (
        tokenise(table, vocabulary_with()),
        Setting(SeriesNames(recipe or Recipe(), vocabulary_with()), "AB", None, sizes or {}, table),
        Ledger(),
    )


def dimensions(text, form="txt", sizes=None):
    """The ledger of a text's one table, as if it came from a file of that form."""
    (table,) = find_tables(tabbed(text), f"test.{form}")
    if form == "pdf":
        boxed = (tuple(replace(cell, box=(0, 0, 1, 1)) for cell in row) for row in table.rows)
        table = replace(table, rows=tuple(boxed))
    rows, setting, ledger = job(table, sizes=sizes)
    read_dimensions(rows, setting, ledger)
    assert not unclaimed(rows, ledger)
    return ledger


def unclaimed(rows, ledger):
    claimed = {*ledger.keys, *(item.cell for item in (*ledger.entries, *ledger.rejects))}
    return [token.text for row in rows for token in row if token.is_numeric and token.cell not in claimed]


def landed(ledger, size):
    return {entry.details["symbol"]: entry.value for entry in reversed(ledger.entries) if entry.size == size}


def causes(ledger):
    return {remark.code for remark in ledger.rejects}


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


def test_a_header_that_lost_a_letter_names_no_column_by_its_place():
    ledger = dimensions("Type;A;C;E\nAB10;360;23;120;200\nAB20;385;25;135;210\nAB30;430;28;150;240")
    assert not ledger.entries and causes(ledger) == {"unnamed_column"}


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


@pytest.mark.parametrize("form", ["txt", "csv", "pdf"])
def test_a_second_table_fused_under_the_first(form):
    ledger = dimensions(
        """
        Type Q2, dimensions

        Gear unit size;   iN;        d1;    l1;    G1;    d6
        4;                6.3-11.2;  42 m6; 95;    160;   130
        ;                 12.5-22.4; 30 m6; 75;    ;
        5;                6.3-11.2;  48 m6; 105;   185;   145
        ;                 12.5-22.4; 36 m6; 85;    ;
        6;                8-14;      55 m6; 120;   205;   170
        ;                 16-28;     40 m6; 90;    ;
        Gear unit size 4; a 540;     c 26;  b 205; E 260; H 400
        5;                620;       30;    245;   305;   470
        6;                700;       32;    265;   340;   490
        """,
        form,
    )
    found = [(e.details["symbol"], e.value, str(e.keys["ratio"] or "")) for e in ledger.entries if e.size == "4"]
    assert found == [
        *[("d1", 42, "6.3..11.2"), ("l1", 95, "6.3..11.2"), ("G1", 160, ""), ("d6", 130, "")],
        *[("d1", 30, "12.5..22.4"), ("l1", 75, "12.5..22.4")],
        *[("a", 540, ""), ("c", 26, ""), ("b", 205, ""), ("E", 260, ""), ("H", 400, "")],
    ]
    assert {entry.series for entry in ledger.entries} == {"Q2"} and len(ledger.entries) == 33 and not ledger.rejects


INCHES = {"A": 139.7, "U": 22.225, "weight": 9.0718474}
STYLES = {
    "inches by caption": ("Dimensions in inches\n\nSize;A;U;Weight lbs\n1;4.25;0.625;11\n2;5.50;.875;20", INCHES),
    "fractions": ("Size;A (in);U (in);Wt. (lb)\n1;4 1/4;5/8;11\n2;5-1/2;7/8;20", INCHES),
    "a row of units": ("Size;A;U;Weight\n;in;in;lb\n1;4.25;0.625;11\n2;5.5;0.875;20", INCHES),
    "inches unsaid": ("Size;A;U;Weight\n1;4.25;0.625;11\n2;5.50;0.875;20", {}),
    "a weight beside inches": ("All in inches\n\nSize;A;Weight\n1;4.25;11\n2;5.5;20", {"A": 139.7}),
    "inches that are not the table's": ("Inch shafts on request\n\nSize;A;B\n1;200;120\n2;250;150", {}),
    "both systems": ("Size;L;Weight kg (lb)\n1;100 (3.94);5 (11)\n2;127 (5.00);10 (22)", {"L": 127, "weight": 10}),
    "unknown units": ("Size;L;Weight (pud);Oil (gal)\n1;100;5;1\n2;127;10;2", {"L": 127}),
    "tolerances": ("Size;c;D;E\n1;30±1;24H9;45 m6\n2;36 ±1;28H9;50 +0.02/-0.01", {"c": 36, "D": 28, "E": 50}),
    "two capitals": ("Tipo;AC;D H7;kg\n1;80;14;1.2\n2;100;18;2.3", {"AC": 100, "D": 18, "weight": 2.3}),
    "oil by mounting": (
        "Size;L;d2;Oil (l);;Weight\n;;k6;B3;V5;t\n1;900;100;20;35;0.8\n2;1.050;110;28;44;1.1",
        {"L": 1050, "d2": 110, "oil": 28, "weight": 1100},
    ),
    "a unit column": ("Symbol;Unit;1;2\nA;mm;50;60\nB h7;mm;28;32\nMass;g;90;150", {"A": 60, "B": 32, "weight": 0.15}),
    "two units to a heading": (
        "Size;A;B\n;in (mm);in (mm)\n1;4.00 (102);3 (76)\n2;5.00 (127);4 (102)",
        {"A": 127, "B": 102},
    ),
    "worded sizes": ("Size;A;B\nSize 1;54;20\nSize 2;70;23", {"A": 70, "B": 23}),
    "banners over two tables": (
        "Gear unit size;;Dimensions in mm\n;;High speed shaft;;Fan\n;i_N;d₁;l₁;d₆\n2;8-14;50 m6;100;150\n"
        ";16-28;38 m6;80\nGear unit size;Housing\n;a;c₁;D₅;h 1)\n2;640;30 ± 1;24H9;230",
        {"d1": 50, "l1": 100, "d6": 150, "a": 640, "c1": 30, "D5": 24, "h": 230},
    ),
    "a second header": (
        "Size;A;B;C\n1;100;70;43\n2;120;80;49\nSize;K;L;M\n1;60;71;75\n2;70;85;86",
        {"A": 120, "B": 80, "C": 49, "K": 70, "L": 85, "M": 86},
    ),
    "other letters for the key": (
        "Größe;b;d;t;u\n1;110;25;28;8\n2;135;30;33;8\n3;140;35;38;10\n4;170;40;43;12\n5;215;50;53,5;14",
        {"b": 135, "d": 30, "t": 33, "u": 8},
    ),
}


@pytest.mark.parametrize("form", ["txt", "csv", "pdf"])
@pytest.mark.parametrize("style", STYLES)
def test_other_makers_styles(style, form):
    text, right = STYLES[style]
    ledger = dimensions(text, form)
    assert landed(ledger, "2") == pytest.approx(right) and causes(ledger) <= {"dimension_unit"}
    assert all(entry.quantity != "other_dimension" for entry in ledger.entries)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4-pole power (kW);L1;L2\n3;261;241\n4;306;351\n11;374;414", "not_sizes"),
        ("Size;AC;AD\n63;120;100\n71;140;110\n80;160;125", "not_sizes"),
        ("Frame size;H63;H71;H80\nD;124;139;159\nH;25;30;30", "not_sizes"),
        ("d;b;h\n10;3;3\n12;4;4", "not_sizes"),
        ("235;235;22\nA;280;500", "not_sizes"),
        ("235;235;22.5°\n280;400;17", "no_letters"),
        ("Mounting;D1;D2;D3\nCX103;0.5;0.4;0.6\nCX104;0.7;0.5;0.8", "dimension_unit"),
    ],
)
def test_what_only_looks_like_a_reducers_dimensions(text, cause):
    ledger = dimensions(text, "pdf")
    assert not ledger.entries and causes(ledger) == {cause}


@pytest.mark.parametrize("form", ["csv", "pdf"])
def test_a_grid_is_never_realigned(form):
    ledger = dimensions("Size;A;;C;D\n1;100;20;300;\n2;110;22;330;\n3;25;400;30;\n4;130;26;390;", form)
    assert landed(ledger, "3") == {"A": 25, "C": 30} and causes(ledger) == {"unnamed_column"}


def test_a_row_that_lost_its_size_is_not_the_last_sizes():
    ledger = dimensions("Size;i;d1;l1\n4;6-11;45;100\n;12-22;32;80\n;6-11;50;110\n;12-22;38;85", "pdf")
    assert [entry.value for entry in ledger.entries] == [45, 100, 32, 80] and causes(ledger) == {"no_key"}


def test_a_heading_above_names_the_shaft():
    ledger = dimensions("Size;High speed shaft;;Fan\n;d1;l1;d6\n4;45 m6;100;136\n5;50 m6;100;150", "pdf")
    assert [(e.value, e.details["fit"]) for e in ledger.entries if e.details["role"]] == [(45, "m6"), (50, "m6")]
    assert ledger.entries[0].details["role"] == "input_shaft"


@pytest.mark.parametrize("letters", ["L; B; H; R; h", "B; H; R", "L; B; H; E; R; h; K"])
def test_a_sister_table_places_columns_and_lends_a_lost_letter(letters):
    text = f"""
        Type; L;   B;   H;   R;   h
        AB10; 500; 280; 295; 125; 21
        AB20; 600; 305; 325; 140; 23
        AB30; 630; 350; 365; 160; 25
        AB40; 730; 380; 425; 180; 31

        Two stages

        Type; {letters}
        AB12; 280; 295; 125; 21
        AB22; 305; 325; 140; 23
        AB32; 350; 365; 160; 25
        AB42; 380; 425; 180; 31
    """
    jobs = [job(table, AB) for table in find_tables(tabbed(text), "test.txt")]
    read_dimension_tables(jobs)
    assert landed(jobs[1][2], "22") == {"B": 305, "H": 325, "R": 140, "h": 23}


@pytest.mark.parametrize("form", ["txt", "csv"])
def test_every_number_of_a_damaged_table_is_claimed(form):
    random = Random(form)
    for _ in range(150):
        text = re.sub("\t{50,}", "\t", mangled_table(random))  # within the limit on columns
        for table in find_tables(text, f"test.{form}"):
            rows, setting, ledger = job(table, choose_recipe(text))
            read_dimensions(rows, setting, ledger)
            assert not unclaimed(rows, ledger), text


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
        ("NGW-QJ", "62", 20, "input_shaft", 45, None),  # its key headings are out of order
        ("LCW", "100", 20, "output_shaft", 45, "k6"),  # a table of one row, with blank columns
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
    ("type_name", "size", "right"),
    [
        ("NGW", "31", {"B": 350, "H": 365, "H0": 160, "R": 160}),
        ("NGW-QJ", "62", {"L": 807.5, "H": 524, "d": 45, "t2": 103, "L1": 360, "B1": 405}),
        ("NGW-S", "52", {"L": 740, "B": 420, "H": 463, "H0": 200, "L5": 350}),
        ("NGW-L", "42", {"L1": 315, "D1": 485, "D2": 385, "D3": 435, "h2": 20}),
        ("NBD", "315", {"L1": 320, "L0": 35, "h1": 25, "B1": 470, "d1": 22}),
    ],
)
def test_real_columns_with_too_many_headings(five, type_name, size, right):
    found = query(five, "SELECT symbol, value FROM dimensions WHERE type = ? AND size = ?", type_name, size)
    assert {row["symbol"]: row["value"] for row in found if row["symbol"] in right} == right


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

"""Each repair has a small damaged table that reads right with it, and not without it."""

import pytest

from pipelines.normalise import interpret
from pipelines.normalise.candidate import Panel
from pipelines.normalise.repair import REPAIRS
from pipelines.normalise.text.vocabulary import vocabulary_for
from pipelines.read.files import read_document
from pipelines.recipes.recipe import choose_recipe
from tests.support import ROOT, Read

# The table, the facts to look at, and their values.
FIXTURES = {
    "dropped_columns": (
        """
        <table><tr><td>Model<td>Ratio<td>P1 (kW) n1=2800<td>T2 (Nm) n1=2800<td>P1 (kW) n1=1400<td>T2 (Nm) n1=1400
        <tr><td>AB50<td>10<td>2.13<td>64<td>1.33<td>80
        <tr><td>AB50<td>15<td>1.52<td>66<td>0.94<td>82
        <tr><td>AB50<td>20<td>1.13<td>63<td>0.71<td>79</table>

        <table><tr><td>AB50<td>25<td>0.58<td>80<tr><td>AB50<td>30<td>0.5<td>81</table>
        """,
        {"quantity": "t2_nm", "n1_rpm": 1400},
        [80, 82, 79, 80, 81],
    ),
    "lost_spans": (
        """
        AB50
        Ratio;                3;     5;  10
        Rated torque (Nm);    40;    50; 35
        Radial load (N);      900;   ;
        Axial load (N);       700;   ;
        Max. input speed rpm; 6000;  ;
        """,
        {"quantity": "radial_load_n"},
        [900, 900, 900],
    ),
    "fused_rows": (
        """
        Model; Ratio; P1 (kW); T2 (Nm)
        AB50;  10;    2.4;     110
        AB50;  1520;  1.81.5;  120126
        AB50;  30;    1.1;     130
        """,
        {"quantity": "t2_nm"},
        [110, 120, 126, 130],
    ),
    "shifted_headings": (
        """
        Output torque (Nm)
        Model; Ratio; 10;  20;  30
        AB80;  65;    70;  75;
        AB100; 120;   135; 140;
        """,
        {"quantity": "t2_nm", "ratio": 10},
        [65, 120],
    ),
    "wide_headings": (
        """
        <table><tr><td><td colspan=3>Input<td>
        <tr><td><td><td colspan=3>Output
        <tr><td>Model<td>Ratio<td>Torque (Nm)<td>Torque (Nm)<td>Efficiency (%)
        <tr><td>AB50<td>10<td>9.1<td>80<td>88
        <tr><td>AB50<td>20<td>4.8<td>79<td>82</table>
        """,
        {"quantity": "t1_nm"},
        [9.1, 4.8],
    ),
    "slipped_grid_rows": (
        """
        Input power (kW)
        Ratio; n1;   AB80; AB100; AB125; AB160
        10;    1500; 6.0;  11.0;  20.0;  38.0
        ;      1000; 4.4;  8.1;   14.7;  28.0
        12.5;  1500; 5.0;  9.2;   16.8;  32.0
        1000;  3.7;  6.8;  12.3;  23.5;
        """,
        {"quantity": "p1_kw", "ratio": 12.5, "n1_rpm": 1000},
        [3.7, 6.8, 12.3, 23.5],
    ),
    "slipped_list_rows": (
        """
        Model; Ratio; Remark; P1 (kW); T2 (Nm)
        AB50;  10;    stock;  1.33;    80
        AB50;  15;    stock;  0.94;    82
        AB50;  20;    0.71;   79;
        AB50;  30;    stock;  0.54;    84
        """,
        {"quantity": "t2_nm", "size": "50"},
        [80, 82, 79, 84],
    ),
    "slipped_weights": (
        """
        Model; Ratio; T2 (Nm); Pulley (mm); Belt; Weight (kg)
        AB4;   10;    88;      140;         A-2;  100
        ;      20;    114;     200;         ;
        AB6;   10;    377;     B-2;         200;
        ;      20;    390;     ;            ;     155
        """,
        {"quantity": "weight_kg"},
        [100, 200],
    ),
    "slipped_labels": (
        """
        Thermal power (kW)
        Site;                  AB200; AB250; AB315
        small room large room; 6;     11;    24
        ;                      9;     17;    36
        outdoor;               12;    23;    48
        """,
        {"quantity": "thermal_kw", "condition": "site=large-room"},
        [9, 17, 36],
    ),
    "stray_keys": (
        """
        Size; Ratio; T2 (Nm)
        100;  10;    300
        ;     20;    320
        ;     30;    330
        125;  10;    600
        40;   20;    640
        ;     30;    660
        """,
        {"quantity": "t2_nm", "size": "125"},
        [600, 640, 660],
    ),
    "copied_column": (
        """
        Input power (kW)
        Ratio; AB40; AB63; AB100
        10;    2.0;  8.0;  32
        12;    1.9;  7.6;  30
        14;    1.8;  7.2;  29
        16;    1.7;  6.8;  27

        Input power (kW), continued
        Ratio; AB40; AB63; AB100
        18;    6.4;  26;   32
        20;    6.1;  24;   30
        22;    5.8;  23;   29
        25;    5.5;  22;   27
        """,
        {"quantity": "p1_kw", "ratio": 18, "size": "100"},
        [26],
    ),
    "lost_headings": (
        """
        Input power P1 (kW)
        Ratio; n1;   AB80; AB100; AB125; AB160
        2;     1500; 10;   20;    40;    80
        ;      1000; 7;    14;    28;    56

        Input torque T1 (Nm)
        Ratio; n1;   AB80; AB100; AB160;
        2;     1500; 64;   127;   255;   509
        ;      1000; 67;   134;   267;   535
        """,
        {"quantity": "t1_nm", "size": "125"},
        [255, 267],
    ),
    "facing_page": (
        """
        AB140
        n1 (rpm); Ratio; T2 (Nm); P1 (kW)
        1400;     10;    150;     2.3
        1400;     20;    160;     1.22
        1400;     40;    170;     0.65

        Page 8
        AB150;   ;        AB160;
        T2 (Nm); P1 (kW); T2 (Nm); P1 (kW)
        300;     4.6;     600;     9.2
        320;     2.44;    640;     4.9
        340;     1.3;     680;     2.6
        """,
        {"quantity": "t2_nm", "ratio": 20},
        [160, 320, 640],
    ),
    "unnamed_columns": (
        """
        Model; Ratio; n1 (rpm); Teho; Vääntö
        AB50;  10;    1400;     1.33; 80
        AB50;  20;    1400;     0.71; 79
        AB63;  10;    1400;     2.42; 145
        AB75;  20;    1400;     2.02; 226
        """,
        {"quantity": "t2_nm"},
        [80, 79, 145, 226],
    ),
}


@pytest.mark.parametrize("repair", REPAIRS, ids=lambda repair: repair.__name__)
def test_a_repair_is_needed_and_suffices(repair, monkeypatch):
    text, wanted, values = FIXTURES[repair.__name__]
    if repair.__name__ == "wide_headings":  # only a page's reader has to guess how far a heading reaches
        monkeypatch.setattr(Panel, "is_on_a_page", True)
    assert Read(text).values(**wanted) == values
    monkeypatch.setattr(interpret, "REPAIRS", [(lambda *_: ()) if own is repair else own for own in REPAIRS])
    monkeypatch.setattr(interpret, repair.__name__, lambda *_: (), raising=False)  # where it is also called by name
    assert Read(text).values(**wanted) != values


def test_the_m_series_weights_are_not_its_pulleys():
    (path,) = (ROOT / "raw/tailong-worm").glob("*/*.txt")
    document = read_document(path)
    recipe = choose_recipe(document.text)
    results = interpret.interpret(document.tables, recipe, vocabulary_for(None, recipe), "X")
    weights = [e for result in results for e in result.ledger.entries if (e.series, e.quantity) == ("M", "weight_kg")]
    printed = [("4", 100), ("6", 200), ("8", 300), ("10", 500), ("12", 780), ("14", 990)]
    assert [(entry.size, entry.value) for entry in weights] == printed

"""Files as people have them, and the damage that converters do."""

import pytest

from pipelines.read.files import read_document
from tests import acme
from tests.acme import POINT, power, torque
from tests.support import Read, land, put, query, read_file

CLEAN = acme.catalogue(stacked=False)
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


def ratings(tmp_path, text, name="a.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_file(tmp_path / name)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.translate(FULL_WIDTH),
        lambda text: text.replace("1500", "1 500").replace("1000", "1\u00a0000"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("\n16\t", "\n\t\t\t\n16\t"),
        lambda text: text.replace("\n16\t", "\n" + "* Forced lubrication is needed.\t" * 9 + "\n16\t"),
        lambda text: text.replace("(kW)\n", "(k W)\t\t\t\n").replace("r/min", "r/m in"),
        lambda text: text.replace("AB100", "AB1OO"),
        lambda text: text.replace("\n20\t", "\n\nPage 12\n\n20\t"),
    ],
    ids=["full-width", "spaced", "double-spaced", "empty row", "footnote", "broken units", "letters", "page break"],
)
def test_variants_give_the_same_ratings(tmp_path, change):
    assert ratings(tmp_path, change(CLEAN)) == ratings(tmp_path, CLEAN) != {}


def test_spaced_thousands_in_stacked_cells():
    read = Read("P1 kW, T2 N·m\nRatio;n1;AB80;AB100\n40;1500;4.6 930;6.3 1 270\n;1000;3.3 990;4.4 1 340")
    assert read.values("t2_nm") == [930, 1270, 990, 1340]


def test_html_inside_markdown_with_a_value_that_spans_rows(tmp_path):
    text = """# AB80\n\n<table><tr><th>i</th><th>n<sub>1</sub></th><th>M<sub>2</sub> [Nm]</th></tr>
        <tr><td rowspan=2>10</td><td>1400</td><td rowspan=2>40<sup>1)</sup></td></tr><tr><td>900</td></tr></table>

        # AB100\n\n| i | n1 | M2 [Nm] |\n|--|--|--|\n| 10 | 1400 | 75 |\n| | 900 | |\n| | 500 | 90 |\n"""
    assert ratings(tmp_path, text, "a.md") == {
        ("80", 10, 1400, "t2_nm"): 40,
        ("80", 10, 900, "t2_nm"): 40,
        ("100", 10, 1400, "t2_nm"): 75,  # the blank rating below it is not filled in
        ("100", 10, 500, "t2_nm"): 90,
    }


def test_two_rows_fused_are_parted():
    read = Read("""
        Size; Ratio; P1 kW;  T2 N·m
        63;   30;    1.1;    100
        63;   25;    1.3;    110
        6363; 2015;  1.52.2; 120176
        63;   10;    2.9;    180
    """)
    assert [(f["ratio"], f["value"]) for f in read.facts[4:8]] == [(20, 1.5), (20, 120), (15, 2.2), (15, 176)]


def wrong_and_trusted(tmp_path, text):
    """The facts that differ from the clean catalogue's and are not flagged."""
    facts = query(land(put(tmp_path, text)), "FROM facts WHERE status = 'ok'")
    assert facts
    points = ((fact, (int(fact["size"]), fact["ratio"], fact["n1_rpm"])) for fact in facts)
    return [
        f for f, (s, i, n) in points if i not in acme.RATIOS or n not in acme.SPEEDS or f["value"] != power(s, i, n)
    ]


@pytest.mark.parametrize("rows", [slice(14, 15), slice(13, 16), slice(13, None)], ids=["row", "group", "page"])
@pytest.mark.parametrize("gap", ["", "\n"])
def test_key_columns_lost_at_a_page_break(tmp_path, rows, gap):
    lines = CLEAN.splitlines()
    lines[rows] = [line.split("\t", 2)[2] for line in lines[rows]]
    lines[rows.start] = gap + lines[rows.start]
    assert wrong_and_trusted(tmp_path, "\n".join(lines)) == []


@pytest.mark.parametrize("dropped", [2, 5, 8])
@pytest.mark.parametrize("between", ["\n", "\nPage 2\n\n"])
def test_a_continuation_with_no_header_and_an_empty_column_dropped(tmp_path, dropped, between):
    lines = [line.split("\t") for line in CLEAN.splitlines()]
    lines[13:] = [[*cells[:dropped], *cells[dropped + 1 :]] for cells in lines[13:]]
    text = "\n".join(map("\t".join, lines)).replace("\n20\t", f"\n{between}20\t")
    assert wrong_and_trusted(tmp_path, text) == []
    assert len(query(tmp_path, "FROM facts WHERE ratio >= 20 AND status = 'ok'")) == 9 * 6


def test_latex_with_a_zero_added(tmp_path):
    text = acme.catalogue({POINT: f"{power(*POINT)} ${torque(*POINT)}0$"}).replace("\t750\t", "\t$7500$\t", 1)
    (fact,) = query(land(put(tmp_path, text)), "FROM facts WHERE status = 'suspect' OR n1_rpm = 7500")
    assert (fact["status"], fact["suggested"]) == ("suspect", torque(*POINT))


def test_three_styles_of_thousands_in_one_column():
    read = Read("Size;Ratio;T2 N·m\n80;10;980\n100;10;1,250\n125;10;1.600")
    assert read.values("t2_nm") == [980, 1250, 1600]


def test_lost_decimal_commas_in_values():
    read = Read("Size;Ratio;n1;P1 kW;T2 N·m\n40;10;1400;055;32\n50;10;1400;11;64\n63;10;1400;22;128\n75;10;1400;4;230")
    assert read.values("p1_kw") == [0.55, 1.1, 2.2, 4]
    read = Read("Size;Ratio;n1;P1 kW\n40;10;1400;055\n50;10;1400;11")
    assert (read.values("p1_kw"), read.causes) == ([0.55], {"comma_lost"})


@pytest.mark.parametrize("ratios", [(5, 75, 10, 15), (75, 10, 15, 20)])
def test_a_lost_decimal_comma_in_a_ratio(tmp_path, ratios):
    land(put(tmp_path, "Size\tRatio\tT2 N·m\n" + "".join(f"40\t{ratio}\t40\n" for ratio in ratios)))
    assert query(tmp_path, "SELECT ratio FROM facts WHERE status = 'suspect'") == [{"ratio": 75}]
    assert query(tmp_path, "FROM findings")[0]["suggested"] == 7.5


def test_a_code_with_letters_for_zeros():
    read = Read("Type;i;M2 Nm\nNMRV040;10;40\nNMRVO5O;10;72\nNMRVO63;10;130")
    assert [(f["series"], f["size"]) for f in read.facts] == [("NMRV", "040"), ("NMRV", "050"), ("NMRV", "063")]


def test_decimal_commas_that_first_appear_thousands_of_rows_down(tmp_path):
    rows = [f"AB{size};10;{size}" for size in range(100, 3100)]
    found = ratings(tmp_path, "\n".join(["Type;i;M2 Nm", *rows, "AB5000;7,5;12,5"]), "a.csv")
    assert (len(found), found["5000", 7.5, None, "t2_nm"]) == (3001, 12.5)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("a.xlsx", b"PK\x03\x04 cut short", "XLSX"), ("a.csv", b'a,b\n"1,2' + b"\n3,4" * 50, "line 2 is not valid CSV")],
)
def test_broken_files(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(Exception, match=f"{name}: .*{cause}"):
        read_document(tmp_path / name)

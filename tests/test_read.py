import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines.normalise.text.numbers import parse_number
from pipelines.read.files import read_document
from pipelines.read.markup import plain
from pipelines.read.text import find_tables
from schemas.errors import GearcatError


def test_tab_and_markdown_tables_keep_their_lines_and_captions():
    text = "Some prose ends here.\n\n表 1\nRatings\na\tb\n1\t2\n\nSizes\n\n| c | d |\n|---|---|\n| 3 | 4\\|5 |\n"
    tabs, pipes = find_tables(text, "f.txt")
    assert (tabs.caption, tabs.texts, tabs.line) == (("表 1", "Ratings"), [["a", "b"], ["1", "2"]], 5)
    assert (pipes.caption, pipes.texts) == (("Sizes",), [["c", "d"], ["3", "4|5"]])
    assert (pipes.rows[1][1].line, pipes.rows[1][1].col) == (12, 2)


def test_trailing_tabs_make_no_columns():
    (table,) = find_tables("a\tb" + "\t" * 1000 + "\n1\t2\n", "f.txt")
    assert table.texts == [["a", "b"], ["1", "2"]]


def test_cells_that_overhang_a_markdown_header_are_kept():
    (table,) = find_tables("| a | b |\n|--|--|\n| 1 | 2 | 3 |\n", "f.txt")
    assert table.texts[1] == ["1", "2", "3"]


@pytest.mark.parametrize("text", ["P <sub>1</sub>", "$P_1$", "P ₁", "P_{1}", "**P1**", "Ｐ１"])
def test_markup_is_stripped(text):
    assert plain(text) == "P1"


@pytest.mark.parametrize(
    ("text", "read"), [("AB63<sup>1</sup>", "AB63"), ("AB 63²", "AB 63"), ("10<sup>3</sup>", "10^3"), ("(K W)", "(kW)")]
)
def test_a_mark_on_a_model_and_a_unit_broken_in_two(text, read):
    assert plain(text) == read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10,39", 10.39),
        ("(12.5)", 12.5),
        ("798.", 798),
        ("1.06x10^-3", 0.00106),
        ("1,234,567", 1234567),
        ("1.234,5", 1234.5),
        ("12 500", 12500),
        ("0,704", 0.704),
        ("63*", 63),
        ("1.047E+01", 10.47),
    ],
)
def test_numbers(text, value):
    number = parse_number(text)
    assert (number.value, number.ambiguous) == (value, False)


@pytest.mark.parametrize("text", ["", "-", "1.52.2", "32k6", "20~50", "nan", "1e5", "M12"])
def test_what_is_not_one_number(text):
    assert parse_number(text) is None


@given(st.integers(1, 10**7), st.integers(0, 2), st.sampled_from(".,"))
def test_any_printed_decimal_is_read_back(digits, decimals, mark):
    value = digits / 10**decimals
    number = parse_number(f"{value:.{decimals}f}".replace(".", mark))
    assert (number.value, number.step) == (value, pytest.approx(10.0**-decimals))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b" \n", "is empty"), (bytes(range(256)) * 4, "binary"), (b"Just prose.\n", "holds no table")],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, cause):
    (tmp_path / "bad.txt").write_bytes(content)
    with pytest.raises(GearcatError, match=f"bad.txt: .*{cause}"):
        read_document(tmp_path / "bad.txt")


def test_a_stray_byte_does_not_change_the_encoding(tmp_path):
    (tmp_path / "a.txt").write_bytes("型号\t传动比\n".encode() + b"AB80\xff\t10\n")
    assert read_document(tmp_path / "a.txt").tables[0].texts[0] == ["型号", "传动比"]

"""Text with one cell a line. Here `|` and the end of a line both stand for a line break."""

import random

import pytest

from pipelines.read.files import read_document
from schemas.errors import GearcatError
from tests.support import land, put, query, read_file

RATIOS = (10, 15, 20, 30, 40, 60)
HEADER = "Ratio|n2|rpm|M2|Nm|P1|kW|Fr2|N"


def lines(text):
    return "\n".join(cell.strip() for cell in text.replace("\n", "|").split("|") if cell.strip())


def read(tmp_path, text):
    (tmp_path / "copy.txt").write_text(lines(text), "utf-8")
    return read_file(tmp_path / "copy.txt")


def rating(size, ratio, n1=1400):
    torque = round((size + ratio / 5) * (1400 / n1) ** 0.2)
    return {
        "t2_nm": torque,
        "p1_kw": round(torque * n1 / ratio / 9550 / 0.8, 2),
        "radial_load_n": 30 * size + 9 * ratio,
    }


def rows(size, n1=1400):
    return [[ratio, round(n1 / ratio), *rating(size, ratio, n1).values()] for ratio in RATIOS]


def text_of(rows):
    return "|".join(str(cell) for row in rows for cell in row)


def truth(*sizes, speeds=(1400,)):
    points = ((size, ratio, n1) for size in sizes for ratio in RATIOS for n1 in speeds)
    return {(str(s), i, n1, name): value for s, i, n1 in points for name, value in rating(s, i, n1).items()}


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "i|n2|M2|P1|Fr2|[rpm]|[Nm]|[kW]|[N]",
        "Ratio|i|Output|speed|n2|rpm|Output|torque|M2|Nm|Input|power|P1|kW|Radial load|Fr2|N",
        "Ratio|Output speed|Output torque|Input power|Radial load|i|n2|M2|P1|Fr2|-|rpm|Nm|kW|N",
        "i|n|2|rpm|M|2|Nm|P|1|kW|Fr2|N",
    ],
)
def test_a_header_is_rebuilt_in_whatever_order_it_was_copied(tmp_path, header):
    text = f"Worm gear units|n1 = 1400 rpm|{header}|KD 40|{text_of(rows(40))}|KD 63|{text_of(rows(63))}"
    assert read(tmp_path, text) == truth(40, 63)


def test_a_group_that_a_row_leaves_blank_is_told_by_its_speed(tmp_path):
    fast, slow = rows(40, 2800), rows(40)
    body = [slow[0], *(one + other[1:] for one, other in zip(fast[1:], slow[1:], strict=True))]
    group = "|n2|M2 Nm|P1 kW|Fr2 N"
    found = read(tmp_path, f"KD 40|i|n1 = 2800 rpm|n1 = 1400 rpm{group * 2}|{text_of(body)}")
    assert found == {key: value for key, value in truth(40, speeds=(2800, 1400)).items() if key[1:3] != (10, 2800)}


def test_a_heading_copied_with_the_upper_tier_goes_where_its_numbers_are(tmp_path):
    found = read(
        tmp_path,
        """KD 75|i|2800/min|1400/min|P1|kW|M2|Nm|Efficiency|%|M2|Nm|Efficiency|%
        7,5 171|90|219|89|4,8
        10|186|89|238|87|4,0
        15|194|87|249|84|2,9
        100 137|63|175|56|0,5""",
    )
    assert found["75", 100, 2800, "t2_nm"] == 137 and found["75", 10, 1400, "p1_kw"] == 4


LIST = """0.75 kW|n2|M2 [Nm]|i|fs|Type|Motor
    140|46|10|2.5|{}
    93|68|15|1.7|{}
    70|90|20|1.3
    93|69|15|3.5|{}
    70|91|20|2.6|{}
    47|133|30|1.8"""


def test_a_model_after_its_first_row_holds_for_the_block(tmp_path):
    found = read(tmp_path, LIST.format("KD 40|MS 80-4", "(1400 rpm)", "KD 50|MS 80-4", "(1400 rpm)"))
    torques = {key[:3]: value for key, value in found.items() if key[3] == "t2_nm"}
    assert len(torques) == 6 and (torques["40", 20, 1400], torques["50", 15, 1400]) == (90, 69)


def test_a_legend_does_not_take_a_blocks_speed_for_a_rating(tmp_path):
    text = "n1 - rated motor speed|---|" + LIST.format("KD 40", "(1400 rpm)", "KD 50", "(1400 rpm)")
    assert read(tmp_path, text)["50", 15, 1400, "t2_nm"] == 69


def test_models_at_the_middle_of_their_blocks_are_refused(tmp_path):
    with pytest.raises(GearcatError, match="original PDF"):
        read(tmp_path, LIST.format("", "KD 40", "", "KD 50"))


def test_a_code_in_parts_is_put_together(tmp_path):
    text = LIST.replace("|Type|Motor", "").format("R|67|DRN|80MK4", "", "R|77|DRN|80MK4", "")
    sizes = {value: key[0] for key, value in read(tmp_path, text).items() if key[3] == "t2_nm"}
    assert sizes == {46: "67", 68: "67", 90: "67", 69: "77", 91: "77", 133: "77"}


def test_titles_copied_after_their_tables_name_no_model(tmp_path):
    text = "|".join(f"n1 = 1400 rpm|{HEADER}|{text_of(rows(size))}|KD {size}" for size in (40, 50, 63))
    assert read(tmp_path, text) == {}


def test_ratios_across_are_rebuilt_without_the_row_that_lacks_a_cell(tmp_path):
    found = read(
        tmp_path,
        """n1 = 1450 rpm|Ratio|11|15|21|29
        CY 4105|Input power|kW|3.12|2.67|2.25|1.63
        Output torque|Nm|210|245|290|290
        CY 4125|Input power|kW|6.55|4.74|3.43
        Output torque|Nm|441|516|610|610""",
    )
    assert len(found) == 12 and found["4125", 15, 1450, "t2_nm"] == 516


@pytest.mark.parametrize("seed", range(25))
def test_a_lost_or_stray_cell_costs_its_row_and_shifts_nothing(tmp_path, seed):
    chance, blocks = random.Random(seed), [rows(40), rows(63)]
    row = chance.choice(chance.choice(blocks))
    if seed % 2:
        del row[chance.randrange(len(row))]
    else:
        row.insert(chance.randrange(len(row) + 1), 7)
    found = read(tmp_path, f"n1 = 1400 rpm|{HEADER}|KD 40|{text_of(blocks[0])}|KD 63|{text_of(blocks[1])}")
    assert found.items() <= truth(40, 63).items() and len(found) >= 3 * 9


def test_numbers_that_keep_no_law_are_refused_with_advice(tmp_path):
    numbers = "|".join(map(str, random.Random(1).choices(range(1, 400), k=200)))
    with pytest.raises(GearcatError, match=r"copy.txt: lines 1 to 211 hold one cell a line.*Ingest the original PDF"):
        read(tmp_path, f"KD 40|n1 = 1400 rpm|{HEADER}|{numbers}")


def test_facts_and_rejects_name_their_lines(tmp_path):
    body = rows(40)
    del body[3][2]
    edition = put(tmp_path, lines(f"KD 40|n1 = 1400 rpm|{HEADER}|{text_of(body)}"))
    root = land(edition)
    assert query(root, "SELECT line FROM facts WHERE quantity = 't2_nm' AND ratio = 15") == [{"line": 19}]
    rejects = query(root, "SELECT line FROM rejects WHERE reason LIKE '%original PDF%' ORDER BY line")
    assert [reject["line"] for reject in rejects] == list(range(22, 31))  # and the row before, whose end is in doubt
    assert "lines 1 to 40 hold one cell a line" in read_document(edition.folder / "acme.txt").warnings[0]

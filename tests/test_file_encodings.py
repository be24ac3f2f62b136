"""Text in the encodings that people save in."""

from random import Random

import pytest

from pipelines.read.decode import decode, read_settings, without_controls
from schemas.errors import GearcatError

HEADINGS = {
    "型号\t传动比\t输出转矩": ["gbk", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8-sig"],
    "蜗杆减速机 型号\t公称传动比\t额定输入功率\t输出转矩": ["gbk"],
    "型號\t減速比\t輸出扭矩": ["big5"],
    "型式\t減速比\t定格トルク": ["shift_jis", "euc_jp"],
    "型式\t減速比\t入力容量": ["shift_jis"],
    "형식\t감속비\t정격 출력 토크\t입력 회전수": ["cp949"],
    "Тип\tПередаточное число\tКрутящий момент": ["cp1251", "cp866", "koi8_r"],
    "형식\t정격 토크": ["cp949"],
    "型号 规格\t功率": ["gbk"],
    "Тело Мотор": ["cp1251"],
    "Größe\tÜbersetzung\tM2 N·m": ["cp1252", "cp850", "mac_roman"],
    "Taille\tRéduction\tCouple à 20 °C": ["cp1252"],
}


@pytest.mark.parametrize(("heading", "encoding"), [(text, name) for text, names in HEADINGS.items() for name in names])
def test_an_encoding_is_told_from_a_few_headings(heading, encoding):
    text = f"{heading}\n" + "AB80\t10\t120\n" * 20
    assert decode(text.replace("\n", "\r\n").encode(encoding), "a.txt") == text


@pytest.mark.parametrize(
    ("declared", "encoding", "word"),
    [
        ("windows-1250", "cp1250", "Przełożenie"),
        ("ISO-8859-9", "cp1254", "Çıkış"),
        ("gb2312", "gbk", "減速機"),
        ("euc-kr", "cp949", "감속비"),
        ("Shift_JIS", "cp932", "①ﾄﾙｸ"),
        ("Shift_JIS", "utf-8", "減速比"),  # saved again, with the old declaration
        ("iso-8859-1", "cp1251", "Передаточное число"),
        ("utf-8", "gbk", "传动比"),
        ("rot13", "cp1252", "Größe"),
    ],
)
def test_a_declared_charset(declared, encoding, word):
    page = f'<meta http-equiv="Content-Type" content="text/html; charset={declared}"><p>{word}</p>'
    assert decode(page.encode(encoding), "a.html") == page


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gbk"])
@pytest.mark.parametrize("text", ['maker = ["泰隆减速机"]\n', ""])
def test_settings_in_any_encoding(tmp_path, encoding, text):
    (tmp_path / "recipe.toml").write_bytes(text.encode(encoding))
    assert read_settings(tmp_path / "recipe.toml") == text


@pytest.mark.parametrize("data", [bytes(500), *(Random(size).randbytes(size) for size in (200, 1000, 50_000))], ids=len)
def test_binary_settings_are_refused(tmp_path, data):
    (tmp_path / "recipe.toml").write_bytes(data)
    with pytest.raises(GearcatError, match=r"recipe\.toml: is binary"):
        read_settings(tmp_path / "recipe.toml")


def test_a_stray_control_character_never_joins_two_digits():
    assert without_controls("stock\x00\t\x0212\t1\x005") == "stock\t12\t1\ufffd5"

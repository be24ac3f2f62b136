"""Tells the legacy encoding of a text: the one that it declares, or the one in which it reads as everyday writing.

Statistical detectors fail on catalogues, which are a few headings among thousands of digits.
"""

import codecs
import re
from contextlib import suppress

# The first wins a tie. The last four are what Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" and older Unix write.
_CODE_PAGES = ["cp1252", "cp1251", "gb18030", "cp950", "cp932", "euc_jp", "cp866", "cp850", "mac_roman", "koi8_r"]
_DECLARED = re.compile(rb"<(?:meta\b[^<>]*?charset|\?xml\b[^<>]*?encoding)\s*=\s*[\"']?\s*(?:x-)?([\w:.-]+)", re.I)
# Browsers read each of these as its superset, and pages rely on that.
_SUPERSETS = {"ascii": "cp1252", "iso8859-1": "cp1252", "iso8859-9": "cp1254", "shift_jis": "cp932", "big5": "cp950"}
_SUPERSETS |= {"gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_SIGNS = set("·•°×±²³¹–—№«»“”‘’…≤≥≈～、，。：；（）．％＝・／［］η€µφΦØø\u00a0\u3000０１２３４５６７８９")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_CHINESE = re.compile("型号|规格|速比|传动|功率|[转扭]矩|减速|齿轮|蜗杆|尺寸|系列")
_KANA = re.compile("[ぁ-ヾ]")
# Text in the wrong code page scores about 0.3, and in the right one above 0.9.
PLAUSIBLE = 0.5
# So few characters outside ASCII are signs, and a wrong guess at them spoils no heading.
FEW_CHARACTERS = 4
# Chinese read as Korean gives a Hangul syllable six times in ten: this many in a row are no accident.
KOREAN_SYLLABLES = 12
SAMPLE = 2**20


def in_code_page(data: bytes) -> str | None:
    readings = {}
    declared = _declared(data)
    for encoding in [*filter(None, [declared]), "cp949", *_CODE_PAGES]:
        with suppress(UnicodeDecodeError):
            readings[encoding] = data.decode(encoding)
    # Editors write a Western charset into every page, whatever its language: that one must also read well.
    if declared in readings and declared != "cp1252":
        return readings[declared]
    if _is_korean(korean := readings.pop("cp949", "")) and not _CHINESE.search(readings.get("gb18030", "")):
        return korean
    if _KANA.search(japanese := readings.get("euc_jp", "")) and _plausibility(japanese) >= 0.9:
        return japanese  # GB 2312 has kana at the same codes, but Chinese does not use them
    best = max(readings.values(), key=_plausibility, default=None)
    if best and (_plausibility(best) >= PLAUSIBLE or len(_NOT_ASCII.findall(best)) < FEW_CHARACTERS):
        return best
    return data.decode(declared, "replace") if declared else None


def _declared(data: bytes) -> str | None:
    """The charset that a web page names, if it is a legacy one."""
    try:
        name = codecs.lookup(found[1].decode()).name if (found := _DECLARED.search(data, 0, SAMPLE)) else "utf"
        return None if name.startswith("utf") or b"<a>".decode(name) != "<a>" else _SUPERSETS.get(name, name)
    except (LookupError, ValueError):
        return None


def _is_korean(text: str) -> bool:
    letters = set(_NOT_ASCII.findall(text[:SAMPLE])) - _SIGNS
    common = sum("가" <= char <= "힣" and len(char.encode("euc_kr", "ignore")) == 2 for char in letters)
    is_spaced = common >= 4 and bool(re.search(r"[가-힣] [가-힣]", text))  # as Chinese is not
    return common >= 0.95 * len(letters) and (is_spaced or common >= KOREAN_SYLLABLES)


def _plausibility(text: str) -> float:
    """The share of the non-ASCII text that is everyday writing."""
    runs = re.findall(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", text[:SAMPLE])
    scores = {run: _is_writing(run) for run in set(runs)}
    return sum(len(run) * scores[run] for run in runs) / max(1, sum(map(len, runs)))


def _is_writing(run: str) -> float:
    inner = "".join(_NOT_ASCII.findall(run))
    letters = [char for char in inner if char not in _SIGNS]
    if not letters:
        return 0.5 if re.search(r"[a-z][”“„…•°²³¹][a-z]", run) else 1.0  # no sign stands inside a word
    if all("\u4e00" <= char <= "\u9fff" or _KANA.match(char) for char in letters):
        common = sum(map(_is_common_in_asia, letters)) / len(letters)
        return common * (0.5 if run[0].islower() or run[-1].islower() else 1.0)
    if all("А" <= char <= "ё" for char in letters):  # whole words, in small letters after the first
        if re.fullmatch(r"[А-Я]?[а-яё]{3,}", run) and re.search(r"[аеиоуыя]", run):
            return 1.0
        shaped = not re.search(r"[A-Za-z][А-ё]|[А-ё][A-Za-z]", run) and not re.search(r"[а-я][А-Я]{2}|[ъы]{2}", inner)
        return 0.95 * shaped * (1.0 if re.search(r"[аеиоуыя]", inner) or len(inner) < 5 else 0.5)
    if len(letters) > 2 or not all(char.isalpha() and char < "ſ" for char in letters):
        return 0.0
    return 1.0 if all("À" <= char <= "ÿ" for char in letters) else 0.8


def _is_common_in_asia(char: str) -> bool:
    """Kana, or in the first level of GB 2312, of Big5 or of JIS X 0208."""
    simplified, traditional, japanese = (char.encode(name, "ignore") for name in ("gb2312", "big5", "euc_jp"))
    in_chinese = b"\xb0" <= simplified < b"\xd8" or b"\xa4\x40" <= traditional <= b"\xc6\x7e"
    return in_chinese or b"\xa4" <= japanese < b"\xa6" or b"\xb0" <= japanese < b"\xd0"

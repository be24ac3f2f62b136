"""corrections.yml is changed entry by entry, and stays otherwise as its user wrote it."""

import json

import pytest

from pipelines.edits import rewrite
from pipelines.quality.corrections import Decision, change_decisions, load_decisions, record_decisions
from schemas.errors import GearcatError

FIRST = {
    "series": "AB",
    "size": "088",
    "quantity": "t2_nm",
    "printed": "1.50",
    "action": "dismiss",
    "reason": "原印无误",
}
SECOND = FIRST | {"size": "null", "printed": "no", "reason": "Line 1\n\n# line 2: 'sure'"}
BLOCK = """# 国茂 𝒜
decisions:   # newest last
    # Asked in May
    -   series: AB
        size: 088
        quantity: t2_nm
        # as in the scan
        printed: 1.50
        action: dismiss
        reason: >-
            原印无误

    # Still to ask: the rest
format: 1  # last"""
FILES = [
    BLOCK,
    "# 国茂\ndecisions:\n"
    "- {series: AB, size: 088, quantity: t2_nm, printed: 1.50, action: dismiss, reason: 原印无误}\n# End",
    f"format: 1\ndecisions: [{json.dumps(FIRST)}]  # 国茂\n",
    json.dumps({"format": 1, "decisions": [FIRST]}),
]


@pytest.mark.parametrize(
    "text", [*FILES, "", "# 国茂", "decisions: # 国茂\nformat: 1", "decisions: []\n", "decisions:"]
)
def test_decisions_are_added_replaced_and_withdrawn_among_the_comments(tmp_path, text):
    (path := tmp_path / "corrections.yml").write_text(text)
    first, second = Decision(**FIRST), Decision(**SECOND)
    assert load_decisions(path) == [first] * (text in FILES)
    record_decisions(path, [first := first.model_copy(update={"action": "set", "value": 1e-05}), second])
    assert load_decisions(path) == [first, second]
    for withdrawn, left in ((first, [second]), (second, [])):
        change_decisions(path, lambda _, withdrawn=withdrawn: ((), [withdrawn]))
        assert load_decisions(path) == left
    record_decisions(path, [first])
    assert load_decisions(path) == [first]
    assert all(line[line.index("#") :] in path.read_text() for line in text.splitlines() if "#" in line)


def test_adding_and_withdrawing_leaves_the_text_as_it_was(tmp_path):
    (path := tmp_path / "corrections.yml").write_text(f"{BLOCK}\n")
    record_decisions(path, [added := Decision(**FIRST | {"size": "9"})])
    change_decisions(path, lambda _: ((), [added]))
    assert path.read_text() == f"{BLOCK}\n"


@pytest.mark.parametrize("text", [BLOCK.replace("size", "series"), "decisions: &a [*a]", "- 1", "decisions: none"])
def test_a_faulty_file_is_refused_untouched(tmp_path, text):
    (path := tmp_path / "corrections.yml").write_text(text)
    with pytest.raises(GearcatError, match=r"corrections\.yml"):
        record_decisions(path, [Decision(**SECOND)])
    assert path.read_text() == text


def test_an_editors_save_during_a_change_is_kept(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")

    def change(text):
        path.write_text("edited")
        return f"{text} and changed"

    rewrite(path, change)
    assert path.read_text() == "edited and changed"

"""A stored decision follows its fact when gearcat keys that fact otherwise, and never lands on another."""

import pytest

from pipelines.cli.ingest import summarise
from pipelines.cli.review import record
from tests.support import land, put, query, tabbed

DUTIES = tabbed("""
    Size;Ratio;n1 r/min;T2 Nm, light duty;T2 Nm, heavy duty
    AB40;10;1400;450;35
    AB40;20;1400;44;44
    AB50;10;1400;80;62
""")
STORED = {"series": "AB", "size": "'40'", "ratio": 10, "n1_rpm": 1400, "quantity": "t2_nm", "printed": "'450'"}
STORED |= {"action": "set", "value": 45, "reason": "Point moved", "edition": "'2024'"}


def landed(tmp_path, text=DUTIES, **changes):
    edition = put(tmp_path, text)
    entry = ", ".join(f"{key}: {value}" for key, value in (STORED | changes).items() if value is not None)
    edition.corrections.write_text(f"format: 1\ndecisions:\n- {{{entry}}}\n")
    land(edition)
    return edition


def outcome(root):
    corrected = query(root, "SELECT printed, condition, value FROM facts WHERE status = 'corrected'")
    return [tuple(fact.values()) for fact in corrected], len(query(root, "FROM findings WHERE rule = 'stale_decision'"))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"n1_rpm": None},
        {"series": "acme"},
        {"series": "GEAR"},
        {"series": "A", "size": "B40"},
        {"series": "acme", "size": "AB40"},
    ],
    ids=["condition gained", "speed gained", "series found", "series renamed", "code parted elsewhere", "code parted"],
)
def test_it_follows_its_fact(tmp_path, changes):
    landed(tmp_path, **changes)
    assert outcome(tmp_path) == ([("450", "duty=light", 45)], 0)


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (DUTIES, {"ratio": 20, "printed": "'44'"}),
        (DUTIES, {"n1_rpm": 900}),
        (DUTIES, {"size": "'50'"}),
        (DUTIES, {"quantity": "t2_peak_nm"}),
        (DUTIES, {"condition": "duty=medium"}),
        (DUTIES, {"edition": "'2020'"}),
        (DUTIES + "CD63\t10\t1400\t150\t120\n", {"series": "CD"}),
        (DUTIES + "\n\nKoko\tVälitys\tVääntö\nCD40\t10\t450\nCD40\t20\t44\nCD40\t30\t42\n", {"series": "CD"}),
    ],
    ids=["two fit", "speed", "size", "quantity", "condition", "older edition", "series still there", "series unread"],
)
def test_it_is_reported_where_no_one_fact_is_clearly_its_own(tmp_path, capsys, text, changes):
    summarise(landed(tmp_path, text, **changes).workspace)
    assert outcome(tmp_path) == ([], 1)
    assert "matches nothing in this edition, and was not applied" in capsys.readouterr().err


def test_a_new_decision_takes_the_place_of_one_that_followed(tmp_path):
    edition = landed(tmp_path)
    record(edition.workspace, query(tmp_path, "FROM facts WHERE printed = '450'")[0]["fact_id"], "set", 46.0, "Asked")
    assert outcome(land(edition)) == ([("450", "duty=light", 46)], 0)

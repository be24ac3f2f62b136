"""Files that once failed, each with the facts that must land from it."""

import csv

import pytest

from pipelines.quality.corrections import load_decisions, record_decisions
from tests.files import CASES, zipped
from tests.support import land, put, query

# The facts of a file that has none of its own, where they are all in it.
SAME_AS = {"plain.csv": "legacy", "csv-in.zip": "legacy"}
WARNINGS = {
    "csv-one-nul.csv": "skipped control characters: line 2",
    "html-hidden-sort-key.html": "skipped hidden text: '00080' at line 5",
    "html-struck-old-value.html": "skipped struck-through text: '158' at line 9",
    "xlsx-formula-no-cached-value.xlsx": "recalculate and save it): Ratings!E2",
    "xlsx-hidden-old-sheet.xlsx": "skipped hidden sheets: 'Old'",
    "xlsx-hidden-rows.xlsx": "skipped hidden rows: Ratings!5",
    "xlsx-ratio-became-date.xlsx": "Excel had made dates or times of: '1/10' at Ratings!B2",
}
FILES = [
    path.name
    for path in sorted(CASES.iterdir())
    if path.name in SAME_AS or (path.suffix != ".pdf" and path.with_suffix(".expected.csv").exists())
]


def keyed(rows):
    return {
        (r["series"], r["size"], float(r["ratio"]), float(r["n1_rpm"]), r["quantity"]): float(r["value"]) for r in rows
    }


def expected(name):
    with (CASES / f"{SAME_AS.get(name, name.partition('.')[0])}.expected.csv").open(encoding="utf-8") as stream:
        return keyed(csv.DictReader(stream))


@pytest.mark.parametrize("name", FILES)
def test_the_facts_land_and_no_others(tmp_path, name):
    land(put(tmp_path, (CASES / name).read_bytes(), name=name))
    wanted = {key: value for key, value in expected(name).items() if "no-cached" not in name or key[-1] != "t2_nm"}
    assert keyed(query(tmp_path, "FROM facts")) == pytest.approx(wanted)
    (edition,) = query(tmp_path, "SELECT warnings FROM editions")
    assert WARNINGS[name] in edition["warnings"] if name in WARNINGS else edition["warnings"] is None


def test_a_fact_leads_back_into_its_archive(tmp_path):
    land(put(tmp_path, zipped({"2026/r.csv": (CASES / "plain.csv").read_bytes()}), name="a.zip"))
    assert query(tmp_path, "SELECT file, line FROM facts WHERE printed = '1.69'") == [
        {"file": "a.zip/2026/r.csv", "line": 2}
    ]


def test_corrections_in_utf16_are_read_and_added_to(tmp_path):
    path = tmp_path / "corrections.yml"
    path.write_bytes((CASES / "corrections-utf16.yml").read_bytes())
    (decision,) = load_decisions(path)
    record_decisions(path, [decision.model_copy(update={"size": "140", "reason": "厂家确认"})])
    assert [(one.size, one.value, one.reason[:4]) for one in load_decisions(path)] == [
        ("125", 4.159, "Poin"),
        ("140", 4.159, "厂家确认"),
    ]


def test_a_recipe_in_gbk_and_a_vocabulary_in_utf16(tmp_path):
    edition = put(tmp_path, "table 3\nRatio\t扭力值 (Nm)\n10\t80\n20\t79\n")
    edition.recipe.write_bytes((CASES / "recipe-gbk.toml").read_bytes())
    edition.workspace.vocabulary.write_text('[words]\ntorque = ["扭力值"]\n', "utf-16")
    facts = query(land(edition), "SELECT series, size, quantity, value FROM facts ORDER BY ratio")
    assert [tuple(fact.values()) for fact in facts] == [("PS", "40", "t2_nm", 80), ("PS", "40", "t2_nm", 79)]
    assert query(tmp_path, "SELECT recipe FROM editions") == [{"recipe": "断勘结忽断勘结忽断"}]

"""The five real catalogues, end to end."""

import csv
import re

import pytest

from pipelines.workspace import Workspace
from schemas.fields import FACT_KEY
from tests.support import ROOT, SHARED, as_json, land, needs_shared, put, query

KEY = ("catalogue", "series", "size", "ratio", "n1_rpm", "quantity")


def reference(name):
    with (SHARED / "reference" / name).open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    numbers = ("ratio", "n1_rpm", "value", "likely")
    return [{k: (float(v) if v else None) if k in numbers else v for k, v in row.items()} for row in rows]


def key(row):
    return tuple(row[name] for name in KEY)


@pytest.fixture(scope="module")
def facts(five):
    return {key(fact): fact for fact in query(five, "FROM facts")}


@needs_shared
def test_the_reference_sample_lands(facts):
    sample = reference("ratings-sample.csv")
    assert [facts.get(key(row), {}).get("value") for row in sample] == pytest.approx([row["value"] for row in sample])


@needs_shared
def test_the_least_counts_are_met(five):
    rows = query(five, "SELECT catalogue, series, quantity, count(*) AS n FROM facts GROUP BY ALL")
    counts = {(row["catalogue"], row["series"], row["quantity"]): row["n"] for row in rows}
    least = reference("counts.csv")
    assert [r for r in least if counts[r["catalogue"], r["series"], r["quantity"]] < int(r["at_least"])] == []


@needs_shared
def test_the_known_typos_are_suspect_with_good_suggestions(facts):
    for typo in reference("typos.csv"):
        fact = facts[key(typo)]
        assert (fact["status"], fact["value"]) == ("suspect", typo["value"])
        assert fact["suggested"] == pytest.approx(typo["likely"], rel=0.05)


@needs_shared
def test_extracts_and_full_texts_land_the_same_facts(five, tmp_path):
    for edition in Workspace(ROOT).editions():
        (file,) = edition.files()
        full = (SHARED / "catalogues" / file.name).read_bytes()
        land(put(tmp_path, full, edition.catalogue, edition.name, file.name))
    for view in ("facts", "models", "dimensions", "factors", "load_classes"):
        # A factor table that serves several series is filed under the one that the text named last, prose included.
        sql = f"SELECT * {'EXCLUDE (fact_id)' * (view == 'factors')} FROM {view} ORDER BY ALL"
        assert query(tmp_path, sql) == query(five, sql)


def test_every_numeric_cell_is_accounted_for(five):
    tables = query(
        five,
        """SELECT t.*, (SELECT count(DISTINCT (line, col)) FROM store.facts f WHERE f.table_id = t.table_id)
                      AS as_facts,
                  (SELECT count(DISTINCT (line, col))
                   FROM (FROM rejects ANTI JOIN store.facts USING (table_id, line, col)) r
                   WHERE r.table_id = t.table_id) AS as_rejects,
                  (SELECT count(*) FROM store.cells c
                   WHERE c.table_id = t.table_id AND regexp_full_match(text, '[0-9][0-9., ]*')) AS plain_numbers
           FROM source_tables t""",
    )
    assert len(tables) > 200
    for table in tables:
        assert table["numeric_cells"] == table["as_facts"] + table["key_cells"] + table["as_rejects"]
        assert table["numeric_cells"] >= table["plain_numbers"]


def test_every_fact_leads_back_to_its_cell(five):
    rows = query(five, "SELECT printed, text FROM facts LEFT JOIN store.cells USING (table_id, line, col)")
    assert [row for row in rows if row["printed"] not in (row["text"] or "")] == []


def test_few_ratings_are_suspect(five):
    share = """SELECT avg((status = 'suspect')::INT) AS share FROM facts
               WHERE NOT (series = 'ZSY' AND quantity IN ('t1_nm', 't2_nm'))"""
    assert 0.005 < query(five, share)[0]["share"] <= 0.025


@pytest.mark.parametrize(
    ("series", "size", "ratio", "n1", "quantity", "value", "status"),
    [
        ("CW", "125", 40, 750, "p1_kw", 41.59, "suspect"),
        ("CW", "125", 40, 750, "t2_nm", 1600, "ok"),  # the typo's sister is not blamed
        ("CW", "100", 5, 1500, "p1_kw", 10.39, "ok"),
        ("TP", "100", 10, 500, "t2_nm", 1262, "ok"),
        ("DL", "63", 90, 4000, "t2_nm", 110, "ok"),
        ("ZDY", "280", 2.24, 1000, "t1_nm", 8347, "ok"),  # under the lost heading
        ("NCD", "1250", 280, None, "t2_nm", 798000, "ok"),
    ],
)
def test_awkward_cells(five, series, size, ratio, n1, quantity, value, status):
    wanted = "series = ? AND size = ? AND ratio = ? AND n1_rpm IS NOT DISTINCT FROM ? AND quantity = ?"
    found = query(five, f"SELECT value, status FROM facts WHERE {wanted}", series, size, ratio, n1, quantity)
    assert found == [{"value": value, "status": status}]


def test_every_rated_series_lands(five):
    landed = {row["series"] for row in query(five, "SELECT series FROM facts WHERE quantity IN ('p1_kw', 't2_nm')")}
    worm = {"WH", "CW", "LCW", "WD", "WD2", "A", "M", "TP", "DL"}
    planetary = {"NGW", "NGW-L", "NGW-S", "NAD", "NAZD", "NBD", "NBZD", "NCD", "NCZD", "XX", "TJZ"}
    assert query(five, "FROM facts WHERE series = 'NGW-QJ' AND quantity = 'motor_kw'")  # it prints no other power
    assert landed == worm | planetary | {"ZDY", "ZLY", "ZSY", "ZFY"}


def test_a_page_padded_with_the_previous_pages_column_is_realigned(five):
    rejected = query(five, "SELECT line, col FROM rejects WHERE cause = 'copied_column'")
    assert len(rejected) >= 12
    assert not query(
        five, "FROM facts SEMI JOIN (FROM rejects WHERE cause = 'copied_column') USING (table_id, line, col)"
    )


def test_no_torque_that_its_power_table_contradicts_is_ok(five):
    both = """FROM facts t JOIN facts p USING (series, size, ratio, n1_rpm)
              WHERE t.quantity = 't1_nm' AND p.quantity = 'p1_kw' AND t.status = 'ok' AND p.status = 'ok'"""
    assert len(query(five, both)) > 500
    assert not query(five, f"{both} AND abs(t.value - 9550 * p.value / n1_rpm) > 0.01 * t.value + 1")


@pytest.mark.parametrize("catalogue", ["tp-worm", "guomao-zy", "tailong-planetary"])
def test_a_copy_with_other_numbers_on_other_lines_lands_those(five, tmp_path, catalogue):
    (edition,) = (e for e in Workspace(ROOT).editions() if e.catalogue == catalogue)
    lines = [line.split("\t") for line in edition.files()[0].read_text("utf-8").split("\n")]
    before = query(five, "FROM store.facts WHERE catalogue = ? AND quantity IN ('p1_kw', 't1_nm', 't2_nm')", catalogue)
    piped = {n for n, cells in enumerate(lines) if cells[0].startswith("|")}
    lines = [cells[0].split("|") if n in piped else cells for n, cells in enumerate(lines)]
    expected = {}
    for fact in (fact for fact in before if not fact["condition"]):
        value, cells, at = fact["value"] * 2, lines[fact["line"] - 1], fact["col"] - (fact["line"] - 1 not in piped)
        doubled = f"{value / fact['scale']:.4f}".rstrip("0").rstrip(".")
        cells[at] = re.sub(rf"(?<!\S){re.escape(fact['printed'])}(?!\S)", doubled, cells[at])
        if doubled in cells[at].split():
            expected[tuple(fact[name] for name in FACT_KEY)] = value
    for junk in query(five, "FROM rejects WHERE cause = 'copied_column' AND catalogue = ?", catalogue):
        lines[junk["line"] - 1][junk["col"] - 1] = f"{float(junk['printed']) * 2:g}"
    text = "\n" * 37 + "\n".join(("|" if n in piped else "\t").join(cells) for n, cells in enumerate(lines))
    landed = query(land(put(tmp_path, text, "renamed", "next", "other.txt")), "FROM facts")
    values = {tuple(fact[name] for name in FACT_KEY): fact["value"] for fact in landed}
    assert len(expected) > 0.99 * len(before)
    assert {key: values.get(key) for key in expected} == pytest.approx(expected)


def test_ratings_mark_what_is_derived(five):
    (row,) = query(five, "FROM ratings WHERE series = 'ZLY' AND size = '250' AND ratio = 10 AND n1_rpm = 1500")
    assert (row["p1_derived"], row["t2_derived"], row["efficiency_derived"]) == (False, True, True)
    assert row["t2_nm"] == pytest.approx(9550 * row["p1_kw"] * 10 * row["efficiency"] / 1500, rel=1e-4)
    assert not query(
        five, "SELECT 1 FROM ratings GROUP BY catalogue, series, size, ratio, n1_rpm, n2_rpm HAVING count(*) > 1"
    )


@pytest.mark.parametrize("path", sorted((ROOT / "warehouse" / "queries").glob("*.sql")), ids=lambda path: path.stem)
def test_example_queries_give_rows(five, path):
    assert as_json(five, "sql", path)

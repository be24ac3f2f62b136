import duckdb
import pytest

from pipelines import stages
from pipelines.quality.expectations import run_suites
from pipelines.report.build import write_report
from pipelines.report.freshness import is_fresh
from schemas import warehouse
from schemas.contracts import breaches
from schemas.errors import GearcatError
from schemas.fields import VIEWS
from tests import acme
from tests.support import land, put, query


@pytest.fixture
def edition(tmp_path):
    edition = put(tmp_path, acme.catalogue())
    land(edition)
    return edition


def alter(edition, sql):
    with duckdb.connect(edition.workspace.database) as connection:
        connection.execute(sql)


def test_a_plain_client_reads_every_view_and_its_comments(edition):
    with duckdb.connect(edition.workspace.database, read_only=True) as connection:
        for view in VIEWS:
            connection.execute(f"FROM {view}").fetchall()
        mine = "NOT internal AND schema_name = 'main'"
        views = connection.execute(f"SELECT view_name, comment FROM duckdb_views() WHERE {mine}").fetchall()
        assert dict(views) == VIEWS
        assert not connection.execute(f"FROM duckdb_columns() WHERE {mine} AND comment IS NULL").fetchall()


def test_the_last_edition_in_natural_order_is_current(tmp_path):
    for name in ("v10", "v2"):
        land(put(tmp_path, acme.catalogue(), edition=name))
    assert query(tmp_path, "SELECT DISTINCT edition FROM ratings") == [{"edition": "v10"}]
    assert len(query(tmp_path, "SELECT DISTINCT edition FROM facts")) == 2


def test_a_row_with_a_null_is_still_checked_on_its_other_columns(edition):
    facts = stages.check(edition)["facts"].head(3).assign(n1_rpm=float("nan"))
    facts.loc[0, "value"] = -1.0
    facts.loc[1, "status"] = "suspect"
    assert breaches("facts", facts) == {0: "value must be above zero", 1: "a suspect or corrected fact needs a finding"}


def test_a_migration_runs_once_and_keeps_the_other_editions(edition, tmp_path, monkeypatch):
    before = query(tmp_path, "FROM facts ORDER BY ALL")
    monkeypatch.setattr(warehouse, "MIGRATIONS", (*warehouse.MIGRATIONS, "ALTER TABLE store.facts ADD later TEXT"))
    for name in ("second", "third"):
        land(put(tmp_path, acme.catalogue(), catalogue=name))
    assert query(tmp_path, "FROM store.format") == [{"version": len(warehouse.MIGRATIONS) + 1}]
    assert query(tmp_path, "FROM facts WHERE catalogue = 'acme' ORDER BY ALL") == before


def test_a_newer_format_is_refused_untouched(edition):
    alter(edition, "UPDATE store.format SET version = 99")
    before = edition.workspace.database.read_bytes()
    with pytest.raises(GearcatError, match="has format 99"):
        land(edition)
    assert edition.workspace.database.read_bytes() == before


def failures(edition):
    outcomes = run_suites(edition.workspace.database, edition.workspace.report)
    assert all((edition.workspace.report / outcome.page).exists() for outcome in outcomes)
    return {outcome.suite: " ".join(outcome.failures) for outcome in outcomes if not outcome.passed}


def test_a_sound_warehouse_meets_every_expectation(edition):
    assert failures(edition) == {}


def test_each_suite_catches_its_fault(edition, tmp_path):
    land(put(tmp_path, acme.catalogue(sizes=acme.SIZES[:3]), edition="2025"))
    alter(
        edition,
        """INSERT INTO store.facts FROM store.facts LIMIT 1;
           UPDATE store.facts SET status = 'suspect' WHERE edition = '2024';
           DELETE FROM store.source_tables WHERE edition = '2024';
           INSERT INTO store.editions (catalogue, edition, sort_key) VALUES ('bare', '1', '1')""",
    )
    failed = failures(edition)
    assert failed.keys() == {"unique_keys", "references", "coverage", "suspect_share", "edition_drift"}
    assert "acme/2025" in failed["edition_drift"] and "Each fact's table must exist" in failed["references"]
    assert "bare/1: There must be facts" in failed["coverage"] and "acme/2025" not in failed["suspect_share"]


def test_the_data_docs_show_the_failing_rows_as_text(edition, browser):
    (fact,) = query(edition.workspace.root, "FROM facts ORDER BY fact_id LIMIT 1")
    alter(
        edition,
        f"""INSERT INTO store.facts SELECT * REPLACE ('<u>$x</u>' AS printed, 'gone' AS table_id) FROM store.facts
            WHERE fact_id = '{fact["fact_id"]}';
            INSERT INTO store.editions (catalogue, edition) VALUES ('<u>', '1')""",
    )
    failures(edition)
    page = browser.new_page(offline=True)
    for suite, rows in (("unique_keys", 4), ("references", 1), ("coverage", 0)):
        page.goto((edition.workspace.report / f"data-docs/{suite}.html").as_uri())
        assert page.locator(".rows tbody tr", has_text=fact["fact_id"]).count() == rows
        assert "<u>" in page.inner_text("body") and page.locator("u").count() == 0
    page.close()


def test_checks_that_predate_a_change_are_not_shown_as_current(edition):
    database, report = edition.workspace.database, edition.workspace.report
    run_suites(database, report)
    assert "5/5" in write_report(database, report).read_text("utf-8") and is_fresh(database, report)
    alter(edition, "DELETE FROM store.models")
    said = write_report(database, report).read_text("utf-8")
    assert "5/5" not in said and "out of date" in said and not is_fresh(database, report)

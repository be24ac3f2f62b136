"""What goes to the maker, and in which unit."""

import csv
import re

import duckdb
import pytest

from pipelines.cli.review import list_findings, record
from pipelines.land.export import export_files
from pipelines.report.build import write_report
from schemas.errors import GearcatError
from tests import acme
from tests.support import land, put, query, tabbed
from tests.test_dimension_typos import table

HP = 0.745699872


def in_other_units(changes):
    """The invented catalogue in hp and daN·m."""
    points = [(size, ratio, speed) for size in acme.SIZES for ratio in acme.RATIOS for speed in acme.SPEEDS]
    cells = {point: f"{acme.power(*point) / HP:.2f} {acme.torque(*point) / 10:.1f}" for point in points}
    return acme.catalogue(cells | changes).replace("(kW)", "(hp)").replace("(N·m)", "(daN·m)")


def errata(edition):
    _, path = export_files(edition.workspace.database, edition.workspace.root / "out", "csv")
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture
def makers_page(browser):
    page = browser.new_page(offline=True)

    def show(edition):
        write_report(edition.workspace.database, edition.workspace.report)
        page.goto((edition.workspace.report / "catalogues/acme.html").as_uri())
        return page

    yield show
    page.close()


@pytest.fixture
def slipped(tmp_path):
    """A torque of 408.4 daN·m is printed as 4084."""
    assert acme.torque(*acme.POINT) == 4084
    edition = put(tmp_path, in_other_units({acme.POINT: f"{acme.power(*acme.POINT) / HP:.2f} 4084"}))
    (finding,) = query(land(edition), "FROM findings WHERE severity = 'error'")
    return edition, finding


def test_printed_and_suggested_stand_in_the_tables_unit(slipped, makers_page, capsys):
    edition, finding = slipped
    assert (finding["value"], finding["suggested"]) == (40840, 4084)
    (row,) = errata(edition)
    assert (row["printed"], row["suggested"], row["unit"]) == ("4084", "408.4", "daN·m")
    list_findings(edition.workspace)
    assert capsys.readouterr().out.splitlines()[2].split()[7:10] == ["4084", "408.4", "daN·m"]
    page = makers_page(edition)
    assert page.inner_text(".values").split() == ["Printed", "4084", "daN·m", "→", "Suggested", "408.4", "daN·m"]
    assert "daN·m" in page.inner_text("figcaption")


@pytest.mark.parametrize(("typed", "unit", "stored"), [(410, None, 4100), (4100, "N m", 4100), (30, "daNm", 300)])
def test_a_value_is_set_in_the_tables_unit_or_a_named_one(slipped, typed, unit, stored):
    edition, finding = slipped
    with pytest.raises(GearcatError, match="--unit 'daN·m' or --unit 'N·m'"):
        record(edition.workspace, finding["finding_id"], "set", 4100, "It fits in both units")
    record(edition.workspace, finding["finding_id"], "set", typed, "Asked", unit)
    assert query(land(edition), "SELECT value FROM facts WHERE status = 'corrected'") == [{"value": stored}]
    assert float(errata(edition)[0]["corrected"]) == stored / 10


def test_a_dimension_in_inches_is_suggested_in_inches(tmp_path):
    slipped_in_mm = table("AB", {(160, "L"): 67}).replace("(mm)", "in inches")
    edition = put(tmp_path, tabbed(re.sub(r";(\d+)", lambda n: f";{int(n[1]) / 100:.2f}", slipped_in_mm)))
    (finding,) = query(land(edition), "FROM findings WHERE severity = 'error'")
    (row,) = errata(edition)
    assert (row["printed"], row["suggested"], row["unit"]) == ("0.67", "6.7", "in") and "Likely 6.7," in row["evidence"]
    assert finding["suggested"] == pytest.approx(6.7 * 25.4)


def test_questions_and_blocks_stand_apart_and_doubts_stay_home(tmp_path, makers_page):
    changes = {(100, "A"): 25, (125, "H"): 39, (160, "L1"): 260, (250, "B"): 718, (250, "L"): 1777, (315, "C"): 28}
    edition = put(tmp_path, tabbed(table("AB", changes) + table("AC")))
    land(edition)
    with duckdb.connect(edition.workspace.database) as connection:
        connection.execute("""UPDATE store.findings SET rule = 'unsure_scan' WHERE printed = '39';
                              UPDATE store.findings SET state = 'dismissed' WHERE printed = '28'""")
    page = makers_page(edition)
    shown = {group: page.locator(f"#{group} article") for group in ("misprint", "question", "check_original")}
    assert [cards.count() for cards in shown.values()] == [1, 1, 1] and page.locator("article").count() == 3
    assert "Should it be 210 mm?" in shown["question"].inner_text() and "Confidence" in shown["misprint"].inner_text()
    assert shown["check_original"].locator(".block .likely td").all_inner_texts() == ["450", "1050"]
    page.click("button[data-language=zh]")
    assert "是否应为 210 mm?" in shown["question"].inner_text() and "原印是否正确？" in shown["question"].inner_text()
    kinds = [(row["printed"], row["kind"]) for row in errata(edition)]
    assert kinds == [("25", "misprint"), ("260", "question"), ("718", "check_original"), ("1777", "check_original")]
    index = (edition.workspace.report / "index.html").read_text("utf-8")
    assert index.count("<article") == 5

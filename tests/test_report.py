"""The report in a real browser, and the exports."""

import csv

import openpyxl
import pyarrow.parquet as pq
import pytest

from pipelines.land.export import export_files
from pipelines.quality import expectations
from pipelines.quality.expectations import run_suites
from pipelines.report import build
from pipelines.report.build import write_report
from pipelines.report.freshness import is_fresh
from pipelines.workspace import Workspace
from tests import acme
from tests.support import gearcat, land, put, query


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True)
    trouble = []
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture
def index(page, five):
    page.goto((Workspace(five).report / "index.html").as_uri())
    return page


def test_findings_come_by_priority_with_their_evidence(index, five):
    priority = {row["finding_id"]: row["priority"] for row in query(five, "FROM findings")}
    for group in ("wrong", "question"):
        shown = [
            priority[name] for name in index.eval_on_selector_all(f"#{group} article", "all => all.map(a => a.id)")
        ]
        assert shown == sorted(shown, reverse=True) != []
    assert index.locator("article").first.locator(".danger").is_visible()
    card = index.locator("article", has=index.locator("mark", has_text="41,59"))
    assert "4.159" in card.locator(".values").inner_text()
    assert "9550" in card.locator(".arithmetic").inner_text()
    assert card.locator("svg circle.wrong").is_visible()


def test_filters(index, five):
    index.select_option("[name=series]", "CW")
    index.select_option("[name=rule]", "torque_law")
    index.select_option("[name=severity]", "error")
    wanted = query(five, "FROM findings WHERE series = 'CW' AND rule = 'torque_law' AND severity = 'error'")
    shown = index.eval_on_selector_all("article:visible", "all => all.map(a => a.id)")
    assert sorted(shown) == sorted(finding["finding_id"] for finding in wanted) != []


def test_languages(index):
    assert index.locator("h1").inner_text() == "Catalogue data-quality report"
    index.click("button[data-language=zh]")
    assert index.locator("h1").inner_text() == "样本数据质量报告"


def test_it_says_what_could_not_be_read_and_links_the_data_docs(index):
    assert "beyond repair" in index.inner_text("body")
    index.get_by_text("Data Docs").first.click()
    assert "Succeeded" in index.inner_text("body")


@pytest.mark.parametrize(("media", "width"), [("print", 690), ("screen", 390)])
def test_it_fits_paper_and_a_phone(index, media, width):
    index.emulate_media(media=media)
    index.set_viewport_size({"width": width, "height": 900})
    assert index.evaluate("document.documentElement.scrollWidth") <= width


def test_markup_in_a_catalogue_stays_text(page, tmp_path):
    markup = "<u onclick=x>hi</u><script>document.title='run'</script>"
    edition = put(tmp_path, acme.catalogue({acme.POINT: markup, (200, 20, 1000): "999.99 5"}), name="<s>.txt")
    land(edition)
    page.goto(write_report(edition.workspace.database, edition.workspace.report).as_uri())
    assert "<u onclick=x>" in page.inner_text("body") and "<s>.txt" in page.inner_text("body")
    assert page.locator("u, s").count() == 0 and page.title() != "run"


def test_the_report_command_prints_the_path(tmp_path):
    land(put(tmp_path, acme.WITH_TYPO))
    assert gearcat(tmp_path, "report", here=True).stdout.strip() == str(tmp_path / "warehouse/report/index.html")
    assert acme.SLIPPED in (tmp_path / "warehouse/report/catalogues/acme.html").read_text("utf-8")


def test_exports_keep_chinese_and_never_hold_a_formula(tmp_path):
    edition = put(tmp_path, acme.WITH_TYPO, name="=1+1.txt")
    land(edition)
    for form in ("csv", "xlsx", "parquet"):
        export_files(edition.workspace.database, tmp_path, form)
    assert (tmp_path / "errata.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    (row,) = csv.DictReader((tmp_path / "errata.csv").read_text("utf-8-sig").splitlines())
    assert (row["file"], row["printed"]) == ("'=1+1.txt", acme.SLIPPED) and "小数点" in row["evidence_zh"]
    names, cells = openpyxl.load_workbook(tmp_path / "gearcat.xlsx")["errata"].iter_rows()
    cell = cells[[name.value for name in names].index("file")]
    assert (cell.value, cell.data_type) == ("=1+1.txt", "s")
    assert pq.read_table(tmp_path / "ratings.parquet").num_rows == len(query(tmp_path, "FROM ratings"))


def test_the_export_command(five, tmp_path):
    paths = gearcat(five, "export", "--out", tmp_path, "--catalogue", "tp-worm").stdout.split()
    assert paths == [str(tmp_path / "ratings.csv"), str(tmp_path / "errata.csv")]
    assert len((tmp_path / "ratings.csv").read_text("utf-8-sig").splitlines()) == 361


def test_a_large_warehouse_rewrites_and_validates_only_what_changed(page, tmp_path, monkeypatch):
    for module in (build, expectations):
        monkeypatch.setattr(module, "SMALL_WAREHOUSE", 1)
    workspace = Workspace(tmp_path)

    def refresh():
        failures = [text for outcome in run_suites(workspace.database, workspace.report) for text in outcome.failures]
        write_report(workspace.database, workspace.report)
        assert is_fresh(workspace.database, workspace.report)
        return failures, {path.stem: path.stat().st_ino for path in (workspace.report / "catalogues").iterdir()}

    land(put(tmp_path, acme.catalogue(), catalogue="a"))
    land(put(tmp_path, acme.catalogue(sizes=acme.SIZES[:3]), catalogue="a", edition="2025"))
    land(put(tmp_path, acme.catalogue(), catalogue="b"))
    failures, before = refresh()
    land(put(tmp_path, acme.WITH_TYPO, catalogue="b"))
    assert not is_fresh(workspace.database, workspace.report)
    again, after = refresh()
    assert again == failures and [text.split(":")[0] for text in failures] == ["a/2025"]
    docs = {path.stem: path.read_text("utf-8") for path in (workspace.report / "data-docs").iterdir()}
    assert "b/2024" in docs["coverage"] and "a/2024" not in docs["coverage"] and "old_value" in docs["edition_drift"]
    assert after["a"] == before["a"] and after["b"] != before["b"]
    for link, is_the_makers in (("catalogues/b.html", True), ("details/b.html", False)):
        page.goto((workspace.report / "index.html").as_uri())
        page.click(f"#summary a[href='{link}']")
        assert acme.SLIPPED in page.inner_text("article") and (page.locator("#repairs").count() == 0) == is_the_makers

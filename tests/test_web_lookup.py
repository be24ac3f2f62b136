"""The workbench's Look up journey."""

import pytest
from playwright.sync_api import expect

from pipelines.web.lookup.curves import chart_of
from pipelines.web.lookup.search import frames_of
from tests import acme
from tests.support import as_json, land, put, query
from tests.workbench import client_of, links, strike, texts

RAISED, LOWERED = (200, 16, 750), (100, 10, 1500)


@pytest.fixture(scope="module")
def editions(tmp_path_factory):
    """Two editions of one catalogue, and another catalogue with the same models."""
    root = tmp_path_factory.mktemp("editions")
    changes = {
        p: f"{acme.power(*p) * by:.2f} {acme.torque(*p) * by:.0f}" for p, by in ((RAISED, 1.01), (LOWERED, 0.99))
    }
    land(put(root, acme.WITH_TYPO, edition="2023"))
    land(put(root, acme.catalogue(changes, sizes=(*acme.SIZES[1:], 400)), edition="2024"))
    return land(put(root, acme.catalogue(), catalogue="twin"))


@pytest.mark.parametrize(
    ("typed", "hit", "among"),
    [
        ("cwu 125–40-i JB/T 7935", ["CWU125-40-I"], None),
        ("ｃｗｕ１", [], "CWU125"),
        ("zly", [], "ZLY200"),
        ("1250", [], "NAD1250"),
    ],
)
def test_a_search_takes_a_code_or_a_part_of_one(client, typed, hit, among):
    answer = client.get("/lookup", params={"q": typed})
    assert texts(answer, ".hit b") == hit and among in (None, *texts(answer, ".chips a"))


def test_every_model_that_is_listed_opens_as_itself(stock):
    units = [unit for series in stock.series for unit in frames_of(series)]
    assert len(units) > 500 and [unit.model for unit in units if stock.find(unit.model).size is not unit.size] == []


def test_a_search_by_words_and_one_that_finds_nothing(client):
    assert texts(client.get("/lookup?q=guomao+two-stage"), "#hits h2 a") == ["ZLY"]
    assert "Did you mean ZLY" in texts(client.get("/lookup?q=ZLY201"), ".empty p")[0]
    assert "at most" in texts(client.get(f"/lookup?q=WD150-{'9' * 400}"), ".empty p")[0]
    assert "Its ratios" in texts(client.get("/lookup?q=ZLY200-99"), ".empty p")[0]
    assert texts(client.get("/lookup", params={"q": "(*<?>"}), ".empty h2") == ["Nothing matches"]


def test_a_code_in_two_catalogues_gives_both(editions):
    client = client_of(editions)
    found = links(client.get("/lookup?q=AB100-20"), ".hit")
    assert [link.rpartition("=")[2] for link in found] == ["acme", "twin"]
    assert "several catalogues" in texts(client.get("/select/replace?model=AB100-20"), "#catalogue-error")[0]


@pytest.mark.parametrize(
    ("series", "quantity", "along"),
    [
        ("TP", "p1_kw", "Ratio"),
        ("A", "t2_nm", "n2, r/min"),
        ("ZLY", "thermal_kw", "Size"),
        ("CW", "axial_load_n", "Size"),
    ],
)
def test_a_series_page_shows_each_of_its_ratings(client, five, series, quantity, along):
    facts = query(five, "FROM facts WHERE series = ? AND quantity = ?", series, quantity)
    asked = {"catalogue": facts[0]["catalogue"], "series": series, "quantity": quantity}
    answer = client.get("/lookup/series", params=asked)
    assert len(texts(answer, ".grid .number")) == len(facts) and along in texts(answer, ".chart > text")
    assert len(texts(answer, ".grid .number.suspect")) == sum(fact["status"] == "suspect" for fact in facts)


def test_a_curve_leaves_its_suspect_out(editions):
    facts = query(editions, "FROM facts WHERE edition = '2023' AND quantity = 'p1_kw' ORDER BY line, col")
    chart = chart_of(facts, case=acme.SPEEDS.index(acme.POINT[2]))
    assert (chart.along, [curve.size for curve in chart.curves]) == ("ratio", list(map(str, acme.SIZES)))
    lacking = [curve.size for curve in chart.curves if len(curve.trend.split()) < len(acme.RATIOS)]
    heights = [curve.points[0][1] for curve in chart.curves]
    assert lacking == [str(acme.POINT[0])] and heights == sorted(heights, reverse=True)
    assert chart_of(facts[:1], case=0) is None and chart_of(facts, case=99).case == 0


def test_a_data_sheet_is_the_commands_and_links_every_number(client, five):
    sheet = client.get("/api/show?model=CWU125-40-I").json()
    assert sheet == as_json(five, "show", "CWU125-40-I")
    answer = client.get("/lookup/model?model=CWU125-40-I")
    cells = {f"line={row['line']}&col={row['col']}" for row in (*sheet["ratings"], *sheet["dimensions"])}
    assert {link.partition("&")[2] for link in links(answer, "a.number")} == cells
    assert texts(answer, "a.number.suspect") == ["41.59 (suspect, likely 4.159)"]


@pytest.mark.parametrize(
    "path", ["/lookup/model?model=none", "/lookup/series?catalogue=tp-worm&series=none", "/api/show?model=none"]
)
def test_what_is_not_there_is_a_404_that_names_it(client, path):
    answer = client.get(path)
    assert answer.status_code == 404 and "none" in answer.text


def test_two_editions_compared(editions):
    client = client_of(editions)
    (link,) = links(client.get("/lookup"), ".heading a")
    answer = client.get(link)
    assert texts(answer, "main .notice") == ["Models withdrawn · AB 80", "Models added · AB 400"]
    assert texts(answer, ".changes tbody th") == ["AB 100", "AB 100", "AB 200", "AB 200", "AB 160"]
    assert texts(client.get(links(answer, "a.number.suspect")[0]), "mark")[0].startswith(acme.SLIPPED)
    assert client.get(links(answer, ".heading a")[0]).json() == as_json(editions, "diff", "acme", "2023", "2024")
    assert "same ratings" in client.get(f"{link}&old=2024").text
    assert "has no edition" in client.get(f"{link}&old=1999").text


def test_the_journey_by_keyboard(tab):
    tab.goto("/lookup")
    expect(tab.locator("#q")).to_be_focused()
    tab.keyboard.type("cwu 125-40")
    expect(tab.locator(".hit b")).to_have_text("CWU125-40")
    strike(tab, "<Tab>", "<Tab>", "<Enter>")
    expect(tab.locator("h1")).to_have_text("CWU125-40")

    tab.locator("a.number.suspect").press("Enter")
    expect(tab.locator("dialog mark")).to_have_text("41,59 1600")
    expect(tab.locator("dialog mark")).to_be_in_viewport()
    tab.keyboard.press("Escape")

    tab.locator(".trail a").last.press("Enter")
    expect(tab.locator(".chart")).not_to_contain_text("41.59")
    tab.locator("#case").focus()
    tab.keyboard.type("n1 = 750")
    expect(tab.locator(".chart")).to_contain_text("41.59 kW (suspect, likely 4.159)")
    tab.locator(".chart a", has_text="41.59 kW (suspect").locator("path").click()
    expect(tab.locator("dialog mark")).to_have_text("41,59 1600")


def test_a_source_far_into_its_table_keeps_its_keys_in_view(tab, five):
    (fact,) = query(five, "FROM facts WHERE (series, size, ratio, printed) = ('WH', '250', 31.5, '19.8')")
    tab.set_viewport_size({"width": 900, "height": 600})
    tab.goto(f"/source?fact={fact['fact_id']}")
    cells = tab.locator("td.key, td.marked")
    expect(cells).to_have_count(4)
    for cell in cells.all():
        expect(cell).to_be_in_viewport(ratio=0.9)


def test_a_run_of_marked_cells_is_in_view(tab, five):
    runs = "SELECT finding_id FROM facts WHERE series = 'WH' AND status = 'suspect' GROUP BY 1"
    runs += " HAVING count(DISTINCT line) = 1 AND count(DISTINCT col) BETWEEN 2 AND 4 ORDER BY max(col) DESC, 1"
    tab.set_viewport_size({"width": 900, "height": 900})
    tab.goto(f"/source?finding={query(five, runs)[0]['finding_id']}")
    for cell in (tab.locator("td.marked").first, tab.locator("td.marked").last):
        expect(cell).to_be_in_viewport(ratio=0.9)


@pytest.mark.parametrize(
    "path",
    [
        "/select?power_kw=15&n1=1450&ratio=20",
        "/select/compare?power_kw=15&n1=1450&ratio=20",
        "/select/sheet?power_kw=15&n1=1450&ratio=20&lang=zh",
        "/select/list",
        "/select/replace?model=ZLY200-20",
        "/lookup?lang=zh",
        "/lookup/series?catalogue=tp-worm&series=TP",
        "/lookup/model?model=ZLY200",
    ],
)
def test_a_page_fits_a_phone_and_names_its_controls(tab, path):
    tab.set_viewport_size({"width": 360, "height": 740})
    tab.goto(path)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    unnamed = "all => all.filter(one => !one.labels.length && !one.ariaLabel).map(one => one.name)"
    assert tab.eval_on_selector_all("input:not([type=hidden]), select", unnamed) == []

"""The workbench's Select journey."""

import io
from urllib.parse import parse_qsl, urlsplit

import openpyxl
import pypdfium2
import pytest
from playwright.sync_api import expect

from pipelines.read import limits
from tests import acme
from tests.support import as_json, land, put
from tests.workbench import client_of, links, strike, texts, visiting

DUTY = {"power_kw": "15", "n1": "1450", "ratio": "20"}
ADDRESS = "/select?power_kw=15&n1=1450&ratio=20"
LIST = "tag,power (hp),n1,ratio,hour\n=1+1,20,1450,20,\n<b>fan</b>,abc,1450,20,\nmill,90000,1450,20,\n"


def models(client, **duty):
    return [one["model"] for one in client.get("/api/select", params=DUTY | duty).json()["candidates"]]


def flags(fields):
    return [f"--{name.replace('_', '-')}={value}" for name, value in fields.items()]


@pytest.mark.parametrize(
    "duty",
    [
        DUTY,
        {"torque_nm": "3.5kNm", "n1": "970", "n2": "31", "machine": "起重", "cooling": "fan", "radial_load_n": "9kN"},
        DUTY | {"catalogue": "tailong-worm", "gear_type": "worm", "hours": "24"},
    ],
)
def test_the_json_is_the_commands(client, five, duty):
    assert client.get("/api/select", params=duty).json() == as_json(five, "select", *flags(duty))


def test_a_replacements_json_is_the_commands(client, five):
    answer = client.get("/api/replace", params={"model": "ZLY200-20", "n1": "1000", "gear_type": "worm"})
    assert answer.json() == as_json(five, "replace", "ZLY200-20", "--n1=1000", "--gear-type=worm")


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("", "--n1"),
        ("n1=1450&ratio=20&power_kw=nan", "not a number"),
        ("n1=1450&ratio=20&power_kw=1e999", "not a number"),
        ("n1=1450&ratio=20&power_kw=9&hour=24", "no parameter 'hour'"),
        ("n1=1450&ratio=20&power_kw=9&power_kw=90", "more than once"),
        ("n1=1450&ratio=20&power_kw=9&series=none", "no series"),
    ],
)
def test_the_json_refuses_what_it_would_have_to_guess(client, query, said):
    answer = client.get(f"/api/select?{query}")
    assert answer.status_code == 400 and said in answer.json()["error"]


def test_the_routes_are_described(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert {"/api/select", "/api/replace", "/api/show", "/api/series", "/api/diff"} <= paths.keys()
    assert {"power_kw", "machine", "series"} <= {one["name"] for one in paths["/api/select"]["get"]["parameters"]}


@pytest.mark.parametrize(
    ("typed", "field", "english", "chinese"),
    [
        ({"power_kw": "1,500"}, "power_kw", "comma", "逗号"),
        ({"power_kw": "-1"}, "power_kw", "above zero", "大于零"),
        ({"power_kw_unit": "furlong"}, "power_kw", "no unit", "不是此项的单位"),
        ({"torque_nm": "900"}, "torque_nm", "not both", "只填写一项"),
        ({"ratio": "0.5"}, "ratio", "slower", "低于输入转速"),
        ({"hours": "25"}, "hours", "at most 24", "不超过 24"),
        ({"machine": "convyor"}, "machine", "Did you mean", "是否要找"),
        ({"machine": "conveyor", "load": "heavy"}, "load", "not both", "只能填写一项"),
        ({"site": "moon"}, "site", "none of", "无效"),
        ({"mean_n1": "2000"}, "mean_n1", "above", "高于"),
        ({"assembly": "<i>"}, "assembly", "form alone", "型式代号"),
        ({"series": "none"}, "series", "no series", "没有系列"),
        ({"maker": "none"}, "maker", "no maker", "没有厂家"),
        ({"gear_type": "none"}, "gear_type", "none of", "无效"),
    ],
)
def test_bad_input_gets_a_message_beside_its_field_and_stays(client, typed, field, english, chinese):
    for language, said in (("en", english), ("zh", chinese)):
        answer = client.get("/select", params=DUTY | typed, headers={"Accept-Language": language})
        (message,) = filter(None, texts(answer, ".error"))
        assert answer.status_code == 400 and said in message and "--" not in message
        assert texts(answer, f"#{field}-error") == [message] and texts(answer, ".choice") == []
        assert all(
            texts(answer, f'[name={n}][value="{v}"], [name={n}] [value="{v}"][selected]') for n, v in typed.items()
        )


def test_doubt_is_unmistakable_on_every_page_that_shows_a_candidate(client):
    duty = DUTY | {"load": "heavy", "hours": "16"}
    found = client.get("/api/select", params=duty).json()["candidates"]
    unverified = sum(one["verdict"] == "unverified" for one in found)
    suspect = sum(any("is suspect" in warning for warning in one["warnings"]) for one in found)
    for path in ("/select", "/select/compare", "/select/sheet"):
        answer = client.get(path, params=duty)
        assert len(texts(answer, ".verdict.unverified")) == len(texts(answer, ".notice.warn")) == unverified > 0
        assert len(texts(answer, ".verdict.suspect")) == suspect > 0
    assert texts(answer, ".steps .number.suspect")


def test_a_suspect_torque_under_an_efficiency_is_named_as_a_torque(client):
    said = texts(client.get("/select/replace?model=ZLY200-12.5-I"), ".choice .notice")
    assert [text[:2] for text in said if text.endswith("was used for η.")][:1] == ["T2"]


def test_when_nothing_fits_it_says_why(client):
    answer = client.get("/select", params=DUTY | {"power_kw": "90000"})
    assert "Nothing fits this duty" in texts(answer, "h2") and "needs" in texts(answer, "details[open] .unserved td")[1]


def test_a_sheet_with_no_sound_duty_goes_back_to_the_form(client):
    assert texts(client.get("/select/sheet", params=DUTY | {"n1": "x"}), "#n1-error") == ["'x' is not a number."]


def test_a_list_gives_each_row_its_answer_and_a_workbook(client):
    answer = client.post("/select/list", files={"duties": ("../../plant.csv", LIST)})
    first, second, third = texts(answer, ".rows tbody tr")
    assert models(client, power_kw="20hp")[0] in first and "Nothing fits" in third
    assert "<b>fan</b> Bad row power_kw 'abc' is not a number." in second
    assert "Did you mean hours?" in texts(answer, "main .notice")[0]
    good, bad, _ = links(answer, ".rows td:last-child a")
    assert texts(client.get(good), ".choice h3") == models(client, power_kw="20hp")
    assert dict(parse_qsl(urlsplit(bad).query)) == DUTY | {"power_kw": "abc", "power_kw_unit": "hp"}
    download = client.post("/select/list?workbook=true", files={"duties": ("plant.csv", LIST)})
    tag = openpyxl.load_workbook(io.BytesIO(download.content))["choices"]["B2"]
    assert (tag.value, tag.data_type) == ("=1+1", "s") and "plant-selected.xlsx" in download.headers[
        "Content-Disposition"
    ]


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (None, "Choose a CSV"),
        ({"duties": ("a.csv", "")}, "a.csv: has no row of headings"),
        ({"duties": ("a.xlsx", b"PK\3\4 broken")}, "a.xlsx: is not a readable workbook"),
        ({"duties": ("a.csv", LIST * 9)}, "over the limit"),
    ],
)
def test_a_bad_list_gets_a_message_beside_its_field(client, monkeypatch, files, said):
    monkeypatch.setattr(limits, "TEXT_BYTES", 2 * len(LIST))
    answer = client.post("/select/list", files=files)
    assert answer.status_code == 400 and said in texts(answer, "#duties-error")[0]


def test_the_example_list_is_sound(client):
    example = client.get(links(client.get("/select/list"), "a[download]")[0]).content
    assert len(texts(client.post("/select/list", files={"duties": ("a.csv", example)}), ".rows .verdict.pass")) >= 3


def test_a_load_cycle_opens_as_the_duty_that_the_command_selects_for(tab, client, five, tmp_path):
    (path := tmp_path / "axis.csv").write_bytes(client.get("/static/select/cycle.csv").content)
    tab.goto("/select/cycle")
    tab.set_input_files("#cycle", path)
    for typed, field, said in (("", "ratio", "Give the ratio, or"), ("x", "ratio", "not a number")):
        tab.fill("#ratio", typed)
        tab.keyboard.press("Enter")
        expect(tab.locator(f"#{field}-error")).to_contain_text(said)
    tab.fill("#ratio", "20")
    tab.keyboard.press("Enter")
    found = as_json(five, "select", "--cycle", path, "--ratio", 20)["candidates"]
    expect(tab.locator(".choice h3 a")).to_have_text([one["model"] for one in found])
    assert found and tab.input_value("#peak_torque_nm") == "1500"


def test_a_catalogues_text_stays_text(tmp_path):
    edition = put(tmp_path, acme.catalogue(), name="<s>.txt")
    edition.recipe.write_text('[series.AB]\nname = "<script>alert(1)</script>"\n')
    client = client_of(land(edition))
    for path in (ADDRESS, ADDRESS.replace("?", "/compare?"), "/lookup", "/lookup/model?model=AB100"):
        answer = client.get(path)
        assert "&lt;script&gt;" in answer.text and texts(answer, "main script, main s") == []


def test_the_journey_by_keyboard(tab, client):
    tab.goto("/")
    tab.focus("#power_kw")
    strike(tab, "20", "<Tab>", "h", *["<Tab>"] * 3, "1450", "<Tab>", "20")  # `h` picks hp in the unit's menu
    expect(tab.locator(".choice h3")).to_have_text(models(client, power_kw="20hp"))
    expect(tab.locator("#ratio")).to_be_focused()
    assert dict(parse_qsl(urlsplit(tab.url).query)) == DUTY | {"power_kw": "20", "power_kw_unit": "hp"}

    tab.keyboard.type("x")
    expect(tab.locator("#ratio")).to_have_attribute("aria-invalid", "true")
    expect(tab.locator(".choice")).to_have_count(0)  # no stale result
    strike(tab, "<Backspace>", "<Tab>", "<Tab>", "belt conveyor")
    wanted = models(client, power_kw="20hp", machine="belt conveyor")
    expect(tab.locator(".choice h3")).to_have_text(wanted)
    expect(tab.locator("#ratio-error")).to_be_empty()
    assert "mechanical needs" in tab.locator(".smaller").first.inner_text()

    for at in (0, 2):
        tab.locator("[name=pick]").nth(at).press("Space")
    with tab.expect_response(lambda response: "starts=5" in response.url):
        tab.fill("#starts", "5")
    tab.wait_for_url("**starts=5*")
    tab.get_by_role("button", name="Compare").press("Enter")
    expect(tab.locator(".compare thead th")).to_have_text([wanted[0], wanted[2]])
    tab.get_by_role("link", name="Calculation sheet").press("Enter")
    expect(tab.locator(".sheet h3")).to_have_text([wanted[0], wanted[2]])

    cited = tab.locator(".steps .number").first
    cited.press("Enter")
    expect(tab.locator("dialog mark")).to_contain_text(cited.inner_text())
    tab.keyboard.press("Escape")
    expect(cited).to_be_focused()
    tab.emulate_media(media="print")
    expect(tab.locator(".masthead")).to_be_hidden()


def test_a_printed_sheet_starts_on_its_first_page(tab):
    tab.goto(ADDRESS.replace("?", "/sheet?pick=guomao-zy/ZLY&"))
    with pypdfium2.PdfDocument(tab.pdf(format="A4")) as sheet:
        assert "Mechanical" in sheet[0].get_textpage().get_text_range()


def test_a_bar_is_as_long_as_its_utilisation(tab, client):
    check = client.get("/api/select", params=DUTY).json()["candidates"][0]["checks"][0]
    tab.goto(ADDRESS)
    whole, used = (tab.locator(part).first.bounding_box()["width"] for part in (".bar", ".bar rect"))
    assert used / whole == pytest.approx(check["required"] / check["available"], abs=0.01)


def test_a_shared_address_shows_the_same_in_chinese(tab, client):
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.goto(ADDRESS)
    tab.fill("#hours", "24")
    tab.wait_for_url("**hours=24")
    tab.get_by_role("button", name="Copy link").click()
    expect(tab.get_by_role("button", name="Copied")).to_be_visible()
    assert tab.evaluate("navigator.clipboard.readText()") == tab.url
    tab.click("#language")
    expect(tab.locator(".check .name").first).to_have_text("机械强度")
    expect(tab.locator(".choice h3")).to_have_text(models(client, hours="24"))


def test_a_list_and_a_replacement_in_the_browser(tab):
    tab.goto("/select/list")
    tab.set_input_files("#duties", {"name": "plant.csv", "mimeType": "text/csv", "buffer": LIST.encode()})
    expect(tab.locator(".rows tbody tr")).to_have_count(3)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the workbook").click()
    assert download.value.suggested_filename == "plant-selected.xlsx"
    tab.get_by_role("link", name="To replace a unit").click()
    tab.fill("#model", "zly 200")
    expect(tab.locator("#model-error")).to_contain_text("names no ratio")
    tab.fill("#model", "zly 200-20")
    expect(tab.locator(".swaps .old th")).to_have_text("ZLY200-20")
    expect(tab.locator(".choice").first).to_be_visible()


def test_the_form_works_without_script(browser, workbench, client):
    with visiting(browser, workbench, java_script_enabled=False) as page:
        page.goto("/select")
        for name, text in DUTY.items():
            page.fill(f"#{name}", text)
        page.press("#ratio", "Enter")
        expect(page.locator(".choice h3")).to_have_text(models(client))


def test_a_result_that_could_not_be_refreshed_says_so(tab):
    tab.goto(ADDRESS)
    tab.route("**/select?*", lambda route: route.abort())
    tab.fill("#power_kw", "150")
    expect(tab.locator("#offline")).to_be_visible()
    expect(tab.locator("#results")).to_have_attribute("aria-busy", "true")

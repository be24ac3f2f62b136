"""The workbench's journey of adding a catalogue and teaching its tables."""

import pytest
from playwright.sync_api import expect

from pipelines.read import limits
from pipelines.web.add import teach
from pipelines.web.pages import address
from pipelines.web.work.jobs import Jobs
from tests import acme, pdfs
from tests.support import land, put, query, tabbed
from tests.workbench import client_of, fields_of, links, serving, texts, visiting

HEADINGS = "Koko;Välitys;Vääntö;Hinta"
ROWS = "AB40;10;4,1;120\nAB40;20;3,9;120\nAB50;10;7,2;165\nAB50;20;7,3;165"
MARKUP = '<img src=x onerror="alert(1)">'
TABLES = (
    f"Size;Ratio;T2 Nm\nCD63;10;130\nCD63;20;135\n\nTaulukko\n{HEADINGS}\n{ROWS}\n\nLisä\n{HEADINGS}\nAB75;10;19;230"
)
TEACH = address("/add/teach", table="acme/2024/acme.txt#2")
LESSON = ("size", "ratio", "t2_nm in kgf·m", "skip")
INGEST_MS = 180_000


@pytest.fixture
def asked(monkeypatch):
    """The work that is asked for. None of it is done."""
    asked = []
    monkeypatch.setattr(Jobs, "update", lambda _, catalogue: asked.append(catalogue))
    monkeypatch.setattr(Jobs, "add", lambda _, edition, upload: asked.append((edition.key, upload.files())))
    return asked


@pytest.fixture
def edition(tmp_path, asked):
    land(edition := put(tmp_path, tabbed(TABLES)))
    return edition


@pytest.fixture
def client(tmp_path):
    return client_of(tmp_path)


def upload(client, *files, **names):
    sent = {"catalogue": "acme", "edition": "2026"} | names
    return client.post("/add", data=sent, files=[("files", file) for file in files], follow_redirects=False)


def kept(root):
    return [path for path in root.rglob("*") if path.is_file()]


def step(client, page, **changes):
    return client.get("/add/teach", params=fields_of(page, "#lesson") | changes)


def taught(client, **changes):
    page = client.get(TEACH)
    for said in LESSON:
        page = step(client, page, say=said)
    return step(client, page, **changes)


@pytest.mark.parametrize("name", ["表 1.txt", "../../表 1.txt", "C:\\files\\表 1.txt", "/etc/表 1.txt"])
def test_a_file_is_held_under_its_own_name_inside_the_workspace(client, asked, tmp_path, name):
    assert upload(client, (name, b"a\r\n--b")).status_code == 303
    assert asked == [("acme/2026", kept(tmp_path))]
    assert [(path.name, path.read_bytes()) for path in kept(tmp_path / "staged")] == [("表 1.txt", b"a\r\n--b")]


@pytest.mark.parametrize(
    ("files", "names", "field", "said"),
    [
        (["a.txt"], {"catalogue": "../up"}, "catalogue", "cannot name a folder"),
        (["a.txt"], {"edition": "Recipe.toml"}, "edition", "cannot name a folder"),
        (["a.txt"], {"edition": "1.tmp"}, "edition", "cannot name a folder"),
        (["a.txt"], {"catalogue": "nul"}, "catalogue", "Windows keeps that name"),
        (["a.txt"], {"edition": " "}, "edition", "Name the edition"),
        (["a.txt", ".."], {}, "files", "Rename it"),
        (["a" * 300], {}, "files", "Rename it"),
        (["a.txt", "A.TXT"], {}, "files", "cannot share a name"),
        (["a.txt", "large.txt"], {}, "files", "large.txt is over the limit"),
    ],
)
def test_a_refused_upload_keeps_what_was_typed_and_no_file(
    client, asked, tmp_path, monkeypatch, files, names, field, said
):
    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    answer = upload(client, *((name, name.encode()[: 6 if "large" in name else 5]) for name in files), **names)
    assert answer.status_code == 422 and said in texts(answer, f"#{field}-error")[0]
    typed = {"catalogue": "acme", "edition": "2026"} | {name: text.strip() for name, text in names.items()}
    assert typed.items() <= fields_of(answer, "#upload").items()
    assert (asked, kept(tmp_path)) == ([], [])


@pytest.mark.parametrize("kind", ["multipart/form-data; boundary=b", "text/plain"])
def test_an_upload_that_is_cut_off_leaves_nothing(client, asked, tmp_path, kind):
    body = b'--b\r\nContent-Disposition: form-data; name="files"; filename="a.txt"\r\n\r\nhalf of it'
    answer = client.post("/add", content=body, headers={"Content-Type": kind})
    assert answer.status_code == 400 and "did not arrive whole" in answer.text
    assert (asked, kept(tmp_path)) == ([], [])


def test_tables_that_gave_nothing_come_first_and_cells_show_their_fate(client, edition):
    page = client.get(links(client.get("/add"), "#editions a")[0])
    assert texts(page, ".table h2")[0] == "Taulukko" and "read in full" in texts(page, ".table")[-1]
    assert texts(page, "td.fact") == ["130", "135"] and "4,1" in texts(page, "td.lost")


def test_a_table_is_left_out_in_two_clicks(client, edition):
    page = client.get(links(client.get("/add/tables?catalogue=acme&edition=2024"), ".table a.quiet")[0])
    client.post("/add/teach", data=fields_of(page, "#lesson"))
    states = texts(client.get("/add/tables?catalogue=acme&edition=2024"), ".summary .badge")
    assert "left out · 1" in states and "read in full · 1" in states


def test_an_edition_is_read_by_a_job_and_never_by_a_page(client, edition, asked, tmp_path):
    put(tmp_path, acme.catalogue(), edition="2025")
    page = client.get("/add/tables?catalogue=acme&edition=2025")
    assert "Read it now" in page.text
    assert not (tmp_path / "staged/acme/2025/cells.parquet").exists()
    assert client.post("/work", data=fields_of(page, "main form") | {"catalogue": "acme"}).url == page.url
    assert client.post("/work", data={"catalogue": "acme", "back": "//other.example"}).status_code == 400
    assert asked == ["acme"]
    for path in ("/add/tables?catalogue=..&edition=raw", "/add/teach?table=acme", f"{TEACH}9"):
        assert client.get(path).status_code == 404


def test_what_is_previewed_is_saved_and_lands(client, edition, asked):
    page = taught(client, n1_rpm="1400")
    assert texts(page, ".facts tbody tr:first-child > *") == ["AB 40", "10", "1400", "40.207"]
    assert "Lisä" in texts(page, ".reach li")[0] and not edition.recipe.exists()
    saved = client.post("/add/teach", data=fields_of(page, "#lesson"))
    assert "Saved" in saved.text and asked == ["acme"]
    assert texts(saved, ".facts tr") == texts(page, ".facts tr") and fields_of(saved, "#lesson")["n1_rpm"] == "1400"
    rows = query(land(edition), "SELECT size, n1_rpm, round(t2_nm) t FROM ratings WHERE series = 'AB' AND ratio = 10")
    assert {tuple(row.values()) for row in rows} == {("40", 1400, 40), ("50", 1400, 71), ("75", 1400, 186)}
    assert texts(step(client, saved, at=fields_of(page, "#lesson")["at"], say="nothing"), "#save:not([disabled])")


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        ({"n1_rpm": "fast"}, "n1_rpm"),
        ({"n1_rpm": "1,400"}, "n1_rpm"),
        ({"ratio": "-3"}, "ratio"),
        ({"header_rows": "1.5"}, "header_rows"),
        ({"cells_1": "t2_nm in kW"}, "cells_1"),
        ({"say": "more", "line_holds": "t2_nm", "line_unit": "kW"}, "line_unit"),
        ({"say": "more", "line_unit": "kW"}, "line_unit"),
    ],
)
def test_a_mistyped_field_says_so_and_nothing_is_lost_or_saved(client, edition, sent, field):
    page = taught(client, **sent)
    assert texts(page, f"#{field}-error")[0] and fields_of(page, "#lesson")[field] == sent[field]
    assert "4 facts" in texts(page, "#preview .badge")
    assert client.post("/add/teach", data=fields_of(page, "#lesson") | sent).status_code == 422
    assert not edition.recipe.exists()


def test_a_recipe_that_changed_meanwhile_is_previewed_again_before_saving(client, edition):
    page = taught(client)
    edition.recipe.write_text("# Mine\n[[tables]]\ncondition = 'duty=heavy'\n")
    again = client.post("/add/teach", data=fields_of(page, "#lesson"))
    assert again.status_code == 409 and "heavy" in texts(again, ".facts")[0]
    assert client.post("/add/teach", data=fields_of(again, "#lesson")).status_code == 200
    assert edition.recipe.read_text().startswith("# Mine") and "Koko" in edition.recipe.read_text()


def test_what_was_said_of_a_table_is_not_said_of_one_that_took_its_place(client, edition, tmp_path):
    page = taught(client)
    land(put(tmp_path, tabbed(TABLES.replace("Välitys;Vääntö", "Vääntö;Välitys"))))
    answer = client.post("/add/teach", data=fields_of(page, "#lesson"))
    assert "The table has changed" in answer.text and not edition.recipe.exists()


def test_the_page_asks_of_each_column_and_banner_once_and_of_a_doubtful_comma(client, tmp_path, asked):
    rows = 'Välitys,Vääntö\nPieni,\n10,"1,260"\n20,"1,310"\nIso,\n10,"2,530"\n20,"2,610"'
    land(put(tmp_path, rows, name="a.csv"))
    page = client.get(address("/add/teach", table="acme/2024/a.csv#1"))
    for line, said in (("Välitys", "ratio"), ("Vääntö", "t2_nm in N·m"), ("Row 2", "size")):
        assert texts(page, "#question .named") == [line]
        page = step(client, page, say=said)
    assert texts(page, "#decimal option")[1].startswith("1260") and not texts(page, "td.fact")
    assert texts(step(client, page, decimal="."), ".facts tbody tr:last-child > *") == ["acme Iso", "20", "2610"]


def test_the_page_asks_of_a_column_that_lacks_its_unit_and_of_no_row_of_a_list(client, tmp_path, asked):
    land(
        put(
            tmp_path, "Maker,Size,φ,Ratio,Torque\nAcme,AB40,-,10,41\nAcme,AB40,-,20,39\nAcme,AB50,-,10,72", name="a.csv"
        )
    )
    page = client.get(address("/add/teach", table="acme/2024/a.csv#1"))
    assert texts(page, "#question .named") == ["Torque"]
    assert texts(step(client, page, say="t2_nm in N·m"), "#question .named") == ["Torque"]


def test_text_stays_text(client, tmp_path, asked):
    land(
        edition := put(tmp_path, f"Koko,{MARKUP.replace('<', '&lt;')},V\nAB40,10,4\nAB40,20,3\nAB50,10,7", name="a.csv")
    )
    page = step(client, client.get(address("/add/teach", table="acme/2024/a.csv#1")), series=MARKUP)
    for said in LESSON[:3]:
        page = step(client, page, say=said)
    saved = client.post("/add/teach", data=fields_of(page, "#lesson"))
    assert "<img src=x" not in page.text + saved.text and MARKUP in texts(saved, "td.head")
    assert query(land(edition), "SELECT DISTINCT ratio FROM ratings ORDER BY 1") == [{"ratio": 10}, {"ratio": 20}]


def test_a_large_edition_is_glanced_at_first_and_a_data_sheet_is_taught_by_rows(browser, tmp_path, asked, monkeypatch):
    monkeypatch.setattr(teach, "SMALL_EDITION", 0)
    sheet = "ขนาด;40;40;50\nอัตราทด;10;20;10\nแรงบิด;41;39;72"
    land(put(tmp_path, tabbed(f"ก\n{sheet}\n\nข\n{sheet.replace('40;40;50', '63;63;75')}")))
    with serving(tmp_path) as served, visiting(browser, served, locale="zh-CN") as tab:
        tab.goto(address("/add/teach", table="acme/2024/acme.txt#1"))
        tab.get_by_role("cell", name="72").click()
        expect(tab.locator("#question")).to_contain_text("แรงบิด")
        expect(tab.locator("#say-size-")).to_be_focused()  # so that the keys need not pass every row
        for said in ("t2_nm-N·m", "size-", "ratio-"):  # faster than the answers come
            tab.evaluate("id => document.getElementById(id).click()", f"say-{said}")
        expect(tab.locator(".reach li")).to_contain_text("3 条数据")
        tab.reload()
        expect(tab.locator("td.fact")).to_have_text(["41", "39", "72"])


def test_a_table_that_gave_nothing_is_taught_in_ten_clicks_and_selected_from(browser, tmp_path):
    (root := tmp_path / "workspace").mkdir()
    pdfs.write_pdf(
        tmp_path / "Vaihde 2026.pdf", [row.split(";") for row in f"{HEADINGS}\n{ROWS}".splitlines()], caption="Taulukko"
    )
    (tmp_path / "failed.pdf").write_text("<html>")
    with serving(root) as served:
        with visiting(browser, served) as tab:
            tab.goto("/add")
            tab.set_input_files("#files", [tmp_path / "Vaihde 2026.pdf", tmp_path / "failed.pdf"])
            tab.fill("#edition", "?")
            tab.get_by_role("button", name="Add these files").click()
            expect(tab.locator("#edition")).to_have_attribute("aria-invalid", "true")
            tab.fill("#edition", "2026")
            tab.keyboard.press("Enter")
            expect(tab.get_by_role("alert")).to_contain_text("failed.pdf: is named .pdf", timeout=INGEST_MS)
            assert not (root / "raw").exists()
            tab.get_by_role("button", name="Add the other file").click()
            expect(tab.locator(".steps")).to_be_visible()
        with visiting(browser, served) as tab:  # the first one was closed during the ingest
            tab.goto("/add/tables?catalogue=vaihde&edition=2026")
            expect(tab.locator(".table .badge")).to_have_text("gave nothing", timeout=INGEST_MS)
            expect(tab.locator(".table img")).not_to_have_js_property("naturalWidth", 0)
            tab.context.expose_function("clicked", (clicks := []).append)
            tab.context.add_init_script("addEventListener('mousedown', () => clicked(1))")
            tab.reload()
            tab.get_by_role("link", name="Teach this table").click()
            answers = ("Model", "Ratio", "Rated output torque, kgf·m", "Ignore")
            for heading, answer in zip(HEADINGS.split(";"), answers, strict=True):
                expect(tab.locator("#question")).to_contain_text(heading)
                tab.locator("#line").get_by_role("button", name=answer, exact=True).click()
            tab.click("#n1_rpm")
            tab.keyboard.type("1400")
            expect(tab.locator(".facts tbody tr").last).to_contain_text("1400")
            tab.get_by_role("button", name="Save to the recipe").click()
            tab.get_by_role("link", name="Select from it").click(timeout=INGEST_MS)
            assert 7 <= len(clicks) <= 10
            tab.goto(f"{tab.url}&torque_nm=50&n1=1400&ratio=20&service_factor=1")
            expect(tab.locator(".choice h3")).to_contain_text("AB50")

"""The workbench's Review journey."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from pipelines.cli.review import record
from pipelines.quality.corrections import load_decisions
from pipelines.web.work.jobs import Jobs
from pipelines.workspace import Workspace
from tests import acme
from tests.acme import POINT, power, torque
from tests.support import land, put, query, tabbed
from tests.workbench import client_of, fields_of, links, serving, strike, texts, visiting

LOW, HIGH = (100, 12.5, 1500), (250, 25, 750)
# A power and a torque are ten times too high, and a torque ten times too low.
TYPOS = {POINT: f"{acme.SLIPPED} {torque(*POINT)}"}
TYPOS |= {LOW: f"{power(*LOW):.2f} {torque(*LOW) / 10}", HIGH: f"{power(*HIGH):.2f} {torque(*HIGH) * 10}"}
INGEST_MS = 180_000


@pytest.fixture(scope="module")
def landed(tmp_path_factory):
    return land(put(tmp_path_factory.mktemp("landed"), acme.catalogue(TYPOS)))


@pytest.fixture
def edition(landed, tmp_path):
    shutil.copytree(landed, tmp_path, dirs_exist_ok=True)
    return Workspace(tmp_path).edition("acme/2024")


@pytest.fixture
def client(tmp_path, monkeypatch):
    """Its warehouse lags until the test lands."""
    monkeypatch.setattr(Jobs, "update", lambda *_: None)
    return client_of(tmp_path)


def act(client, page, action, **typed):
    return client.post("/review", data=fields_of(page, "#verdict") | {"action": action} | typed)


def counts(page):
    return [int(text) for text in texts(page, ".tabs .badge")]


def test_the_queue_is_in_the_order_of_danger_and_shows_source_and_plot(client, edition, tmp_path):
    page = client.get("/review")
    ranked = query(tmp_path, "FROM findings WHERE severity <> 'info' ORDER BY priority DESC")
    assert links(page, "#queue a") == [f"/review?finding={finding['finding_id']}" for finding in ranked]
    assert [finding["overstates"] for finding in ranked] == [True, True, False]
    assert ranked[0]["printed"] in texts(page, "td.marked")[0] and texts(page, ".plot circle.wrong")


def test_a_decision_and_its_undoing_show_before_the_warehouse_has_them(client, edition):
    first = client.get("/review")
    page = act(client, first, "accept", reason="See <b>page</b>: 4\n# sure")
    assert counts(page) == [2, 0, 1] and texts(page, "#subject") != texts(first, "#subject")
    assert [own.reason for own in load_decisions(edition.corrections)] == ["See <b>page</b>: 4 # sure"]
    assert "lacks some decisions on acme" in texts(page, ".lagging")[0]  # since no job is under way
    land(edition)
    decided = client.get("/review?tab=decided")
    assert not texts(decided, ".lagging")
    assert counts(decided) == [2, 0, 1] and "See <b>page</b>" in texts(decided, ".last")[0]
    page = act(client, decided, "undo")
    assert counts(page) == [3, 0, 0] and load_decisions(edition.corrections) == []
    assert texts(page, ".values") == texts(first, ".values") and counts(act(client, page, "accept")) == [2, 0, 1]


@pytest.mark.parametrize("typed", ["", "abc", "0", "-4", "1,250", "nan", "1e999"])
def test_a_mistyped_value_is_kept_beside_its_message(client, edition, typed):
    page = act(client, client.get("/review"), "set", value=typed, reason="From the maker")
    assert page.status_code == 422 and texts(page, "#value-error")[0] and not edition.corrections.exists()
    assert {"value": typed, "reason": "From the maker"}.items() <= fields_of(page, "#verdict").items()


def test_a_value_is_typed_in_the_unit_of_its_table(client, tmp_path):
    land(edition := put(tmp_path, acme.catalogue(TYPOS).replace("(kW)", "(MW)").replace("(N·m)", "(kN·m)")))
    (finding,) = query(tmp_path, "FROM findings WHERE printed = ?", acme.SLIPPED)
    act(client, client.get(f"/review?finding={finding['finding_id']}"), "set", value="20,0")
    assert [own.value for own in load_decisions(edition.corrections)] == [20_000]


def test_a_decision_made_elsewhere_stands(client, edition):
    page = client.get("/review")
    record(edition.workspace, fields_of(page, "#verdict")["finding"], "dismiss", None, "By command")
    refused = act(client, page, "accept")
    assert refused.status_code == 409 and "By command" in texts(refused, ".last")[0]
    assert act(client, page, "dismiss").status_code == 200
    assert [own.reason for own in load_decisions(edition.corrections)] == ["By command"]


def test_decisions_made_at_one_time_are_all_kept(client, edition, tmp_path):
    pages = [client.get(link) for link in links(client.get("/review"), "#queue a")]
    facts = query(tmp_path, "FROM facts WHERE status = 'ok' LIMIT 5")
    with ThreadPoolExecutor(8) as pool:
        done = [pool.submit(act, client, page, "accept") for page in pages]
        done += [pool.submit(record, edition.workspace, own["fact_id"], "dismiss", None, "Seen") for own in facts]
    assert not any(own.exception() for own in done) and len(load_decisions(edition.corrections)) == 8


def test_what_changed_since_it_was_shown_is_not_decided_on(client, edition, tmp_path):
    (finding,) = query(tmp_path, "FROM findings WHERE printed = ?", acme.SLIPPED)
    page = client.get(f"/review?finding={finding['finding_id']}")
    for typos in ({POINT: f"{power(*POINT) * 100:.0f} {torque(*POINT)}"}, {}):
        land(put(tmp_path, acme.catalogue(typos)))
        assert act(client, page, "accept").status_code == 409
    assert not edition.corrections.exists()


def test_the_cells_of_a_run_can_be_set_one_by_one(client, tmp_path):
    row = {(size, 20, 1000): f"{power(size, 20, 1000) * 1.5:.2f}" for size in acme.SIZES}
    land(edition := put(tmp_path, acme.catalogue(row, stacked=False)))
    page = client.get("/review")
    first, *others = (name for name in fields_of(page, "#verdict") if name.startswith("value-"))
    page = act(client, page, "set", **{first: "3.9"})
    assert counts(page) == [1, 0, 0] and first not in fields_of(page, "#verdict")
    page = act(client, page, "dismiss")
    assert [own.value for own in load_decisions(edition.corrections)] == [3.9] + [None] * len(others)
    client.post("/review", data=fields_of(page, "form.last") | {"action": "undo_last"})
    assert [own.value for own in load_decisions(edition.corrections)] == [3.9]


def test_a_guess_is_confirmed_or_taught(client, tmp_path):
    land(edition := put(tmp_path, tabbed("Size;Ratio;Output torque\nAB40;10;41\nAB40;20;39\nAB50;10;72")))
    page = client.get("/review?tab=guesses")
    assert not texts(page, "#accept, #value") and client.get(links(page, "[data-key=t]")[0]).status_code == 200
    assert counts(act(client, page, "dismiss")) == [0, 0, 1]
    assert query(land(edition), "SELECT DISTINCT status FROM facts") == [{"status": "ok"}]


def test_a_stale_decision_can_be_removed_and_a_broken_file_is_named(client, edition, tmp_path):
    act(client, client.get("/review"), "accept")
    land(put(tmp_path, acme.catalogue()))
    assert counts(act(client, client.get("/review"), "undo")) == [0, 0, 0] and not load_decisions(edition.corrections)
    edition.corrections.write_text("decisions: [")
    assert "corrections.yml: is not readable YAML" in texts(client.get("/review"), "main [role=alert]")[0]


def test_the_journey_by_keyboard(browser, edition, tmp_path):
    with serving(tmp_path) as served, visiting(browser, served) as tab:

        def after(*keys, decided):
            strike(tab, *keys)
            expect(tab.locator("#tab-decided .badge")).to_have_text(str(decided))

        tab.goto("/review")
        strike(tab, "j")
        expect(tab.locator(".stepping span")).to_have_text("2 / 3")
        strike(tab, "o")
        expect(tab.locator("dialog td.marked")).to_be_visible()
        after("<Escape>", "r", "Asked the maker", "<Enter>", "a", decided=1)
        strike(tab, "s", "x", "<Enter>")
        expect(tab.locator("#value[aria-invalid=true]")).to_be_focused()
        after("<End>", "<Backspace>", "1084", "<Enter>", decided=2)
        after("a", decided=3)
        after("u", decided=2)
        after("d", decided=3)
        expect(tab.locator("#work")).to_contain_text("up to date", timeout=INGEST_MS)
    findings = query(tmp_path, "FROM findings WHERE severity <> 'info' ORDER BY priority DESC")
    assert sorted(finding["state"] for finding in findings) == ["corrected", "corrected", "dismissed"]
    assert "Asked the maker" in [finding["review_reason"] for finding in findings]
    assert query(tmp_path, "SELECT size FROM facts WHERE value = 1084 AND status = 'corrected'") == [{"size": "100"}]

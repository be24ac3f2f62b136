import os

import pytest

from pipelines.cli.review import record
from pipelines.report.freshness import are_checks_current
from schemas.errors import GearcatError
from tests import acme
from tests.acme import POINT, power
from tests.support import gearcat, land, put, query

THE_FACT = "FROM facts WHERE is_current AND size = '160' AND ratio = 20 AND n1_rpm = 1000 AND quantity = 'p1_kw'"
# For a decision.
NEEDLESS = {"dagster", "great_expectations", "pipelines.read.files", "pipelines.normalise.interpret"}
NEEDLESS |= {"pipelines.quality.detect"}


@pytest.fixture
def edition(tmp_path):
    edition = put(tmp_path, acme.WITH_TYPO)
    land(edition)
    return edition


def decide(edition, action, value=None, rule="torque_law"):
    (finding,) = query(edition.workspace.root, "FROM findings WHERE rule = ?", rule)
    record(edition.workspace, finding["finding_id"], action, value, "Checked against the page")
    return land(edition)


@pytest.mark.parametrize(
    ("action", "value", "expected"),
    [
        ("accept", None, (power(*POINT), "corrected", "corrected")),
        ("set", 25.0, (25.0, "corrected", "corrected")),
        ("dismiss", None, (float(acme.SLIPPED), "ok", "dismissed")),
    ],
)
def test_decisions(edition, action, value, expected):
    root = decide(edition, action, value)
    (fact,), (finding,) = query(root, THE_FACT), query(root, "FROM findings WHERE rule = 'torque_law'")
    assert (fact["value"], fact["status"], finding["state"]) == expected
    assert (fact["printed"], finding["review_reason"]) == (acme.SLIPPED, "Checked against the page")


def test_a_decision_carries_into_an_edition_with_the_same_print(edition, tmp_path):
    decide(edition, "accept")
    land(put(tmp_path, "\n\n\n" + acme.WITH_TYPO, edition="2025"))
    assert [(f["edition"], f["status"]) for f in query(tmp_path, THE_FACT)] == [("2025", "corrected")]


def test_a_decision_is_stale_once_the_maker_changes_the_print(edition, tmp_path):
    decide(edition, "set", 25.0)
    land(put(tmp_path, acme.catalogue(), edition="2025"))
    assert [(f["value"], f["status"]) for f in query(tmp_path, THE_FACT)] == [(power(*POINT), "ok")]
    assert [f["edition"] for f in query(tmp_path, "FROM findings WHERE rule = 'stale_decision'")] == ["2025"]


def test_accepting_a_heading_rekeys_its_ratings(tmp_path):
    edition = put(tmp_path, acme.catalogue().replace("\n20\t", "\n200\t"))
    land(edition)
    decide(edition, "accept", rule="heading_sequence")
    assert [fact["status"] for fact in query(tmp_path, THE_FACT)] == ["corrected"]


def test_a_second_decision_replaces_the_first_and_keeps_comments(edition):
    decide(edition, "set", 25.0)
    edition.corrections.write_text("# Asked the maker\n" + edition.corrections.read_text())
    root = decide(edition, "accept")
    text = edition.corrections.read_text()
    assert text.startswith("# Asked the maker") and text.count("action:") == 1
    assert query(root, THE_FACT)[0]["value"] == power(*POINT)


@pytest.mark.parametrize(
    ("text", "said"), [("decisions: [", "not readable YAML"), ("decisions:\n- series: AB\n", "decisions.0.printed")]
)
def test_a_broken_file_is_named(edition, text, said):
    edition.corrections.write_text(text)
    with pytest.raises(GearcatError, match=f"corrections.yml: .*{said}"):
        land(edition)


def test_the_command_and_the_gate(edition, tmp_path):
    assert "1 open findings" in gearcat(tmp_path, "ingest", "--fail-on", "error", code=1, here=True).stderr
    finding = gearcat(tmp_path, "review", here=True).stdout.splitlines()[2].split()[0]
    gearcat(tmp_path, "review", finding, "--accept", code=2, here=True)
    said = gearcat(tmp_path, "review", "nope", "--accept", "--reason", "x", code=1, here=True).stderr
    assert "no finding or fact" in said
    traced = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    said = gearcat(tmp_path, "review", finding, "--accept", "--reason", "Point moved", env=traced).stderr
    imported = {line.rpartition("|")[2].strip() for line in said.splitlines()}
    assert "pipelines.stages" in imported and not imported & NEEDLESS
    workspace = edition.workspace
    assert query(tmp_path, THE_FACT)[0]["status"] == "corrected"
    assert "Point moved" in (workspace.report / "index.html").read_text("utf-8")
    assert not are_checks_current(workspace.database, workspace.report)
    assert "landed" not in gearcat(tmp_path, "ingest", "--fail-on", "warning", here=True).stderr
    assert are_checks_current(workspace.database, workspace.report)

"""What a user is told when reading falls short, and what becomes of guesses."""

import csv
from contextlib import nullcontext

import pytest

from pipelines.cli.ingest import summarise, update
from pipelines.cli.review import list_findings, record
from pipelines.land.export import export_files
from pipelines.normalise.accounting import account
from pipelines.normalise.ledger import Ledger
from pipelines.report.build import write_report
from schemas.errors import GearcatError
from tests import acme
from tests.support import land, put, query, tabbed

FINNISH = tabbed("""
    Suoritusarvot
    Koko;Välitys;Vääntö;Teho
    AB40;10;41;0.7
    AB40;20;39;0.4
    AB50;10;72;1.3
    AB50;20;73;0.7
""")
NO_SPEED = "Size\tRatio\tInput power kW\n{0}\t10\t0.7\n{0}\t20\t0.4\n{0}\t30\t0.3\n"
TWO_GUESSES = f"{NO_SPEED.format('AB40')}\n\nThe larger size\n\n{NO_SPEED.format('AB50')}"


def told(edition, capsys):
    land(edition)
    summarise(edition.workspace)
    return capsys.readouterr().err


def guesses(root):
    return query(root, "FROM findings WHERE rule = 'speed_guessed' ORDER BY line")


def test_ingest_names_the_table_its_headings_and_what_to_do(tmp_path, capsys):
    said = told(put(tmp_path, FINNISH), capsys)
    assert 'acme.txt, line 2 "Suoritusarvot": It may hold ratings' in said
    assert '"Välitys", "Vääntö", "Teho"' in said
    assert "recipe " in said and "raw/acme/2024/acme.txt" in said and "raw/acme/recipe.toml" in said


def test_ingest_says_nothing_of_a_catalogue_that_was_read(tmp_path, capsys):
    assert told(put(tmp_path, acme.catalogue()), capsys) == ""


def test_ingest_and_review_name_each_guess(tmp_path, capsys):
    edition = put(tmp_path, TWO_GUESSES)
    said = told(edition, capsys)
    list_findings(edition.workspace)
    listed = capsys.readouterr().out
    assert "suspect: 6 values" in said and len(guesses(tmp_path)) == 2
    assert all(
        g[name] in text for g in guesses(tmp_path) for name in ("finding_id", "evidence") for text in (said, listed)
    )


def test_dismissing_a_guess_confirms_its_own_facts_alone(tmp_path):
    edition = put(tmp_path, TWO_GUESSES)
    record(edition.workspace, guesses(land(edition))[0]["finding_id"], "dismiss", None, "It holds at any speed")
    facts = query(land(edition), "SELECT DISTINCT size, status, suggested FROM facts ORDER BY size")
    assert [tuple(fact.values()) for fact in facts] == [("40", "ok", None), ("50", "suspect", None)]
    assert [guess["state"] for guess in guesses(tmp_path)] == ["dismissed", "open"]


def test_one_value_under_a_guess_can_be_confirmed(tmp_path):
    edition = put(tmp_path, NO_SPEED.format("AB40"))
    for left, fact in zip((2, 1, 0), query(land(edition), "FROM facts"), strict=True):
        record(edition.workspace, fact["fact_id"], "dismiss", None, "Checked")
        assert len(query(land(edition), "FROM facts WHERE status = 'suspect'")) == left
        assert guesses(tmp_path)[0]["state"] == ("open" if left else "dismissed")


@pytest.mark.parametrize(("action", "value"), [("accept", None), ("set", 1400.0)])
def test_a_guess_is_no_correction(tmp_path, action, value):
    edition = put(tmp_path, TWO_GUESSES)
    with pytest.raises(GearcatError, match=r"is a guess.*--dismiss.*recipe"):
        record(edition.workspace, guesses(land(edition))[0]["finding_id"], action, value, "Why not")
    assert not edition.corrections.exists()


def test_a_misprint_under_a_guess_outlasts_it_and_is_blamed_on_the_maker_only_then(tmp_path):
    rows = [[i, *(f"{acme.power(size, i, 1500):.2f}" for size in acme.SIZES)] for i in acme.RATIOS]
    rows[3][4] = rows[3][4].replace(".", "")
    lines = [["Input power kW"], ["Ratio", *(f"AB{size}" for size in acme.SIZES)], *rows]
    edition = put(tmp_path, "".join("\t".join(map(str, line)) + "\n" for line in lines))
    record(edition.workspace, guesses(land(edition))[0]["finding_id"], "dismiss", None, "At 1500 r/min")
    typo = "SELECT finding_id, likely_source FROM findings WHERE rule = 'neighbours'"
    (before,), (after,) = query(tmp_path, typo), query(land(edition), typo)
    assert (before["likely_source"], after["likely_source"]) == ("conversion", "maker")
    assert [fact["finding_id"] for fact in query(tmp_path, "FROM facts WHERE status <> 'ok'")] == [after["finding_id"]]


def test_guesses_are_in_the_report_but_in_nothing_for_the_maker(tmp_path):
    edition = put(tmp_path, f"{TWO_GUESSES}\n\n{FINNISH.replace('Teho', '<i>Teho')}")
    guess, workspace = guesses(land(edition))[0], edition.workspace
    index = write_report(workspace.database, workspace.report).read_text("utf-8")
    makers = (workspace.report / "catalogues" / "acme.html").read_text("utf-8")
    assert guess["finding_id"] in index and "Vääntö" in index and "It may hold ratings" in index
    assert guess["finding_id"] not in makers and guess["evidence"] not in makers and "100.0%" not in makers
    _, errata = export_files(workspace.database, tmp_path / "out", "csv")
    assert list(csv.DictReader(errata.read_text("utf-8-sig").splitlines())) == []


def test_an_emptied_ledger_fails_the_contract_by_file_and_table(tmp_path, monkeypatch, capsys):
    def emptied(results, edition):
        for result in results.values():
            result.ledger = Ledger()
        return account(results, edition)

    edition = put(tmp_path, acme.catalogue())
    monkeypatch.setattr("pipelines.normalise.accounting.account", emptied)
    monkeypatch.setattr("pipelines.workers.spread", lambda work, items: nullcontext([(e, work(e)) for e in items]))
    assert not update(edition.workspace)
    said = capsys.readouterr().err
    assert 'acme.txt, line 4: the table ("Input power P1' in said and "numeric cells must equal" in said
    assert "Traceback" not in said and not edition.workspace.database.exists()

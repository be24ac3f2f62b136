import pytest

from benchmarks import typos
from benchmarks.corpus import read_corpus
from pipelines import stages
from pipelines.quality.detect import detect
from pipelines.quality.slips import suggest
from pipelines.workspace import Workspace
from tests import acme
from tests.acme import POINT, power, torque
from tests.support import ROOT, land, put, query


def checked(tmp_path, text):
    land(put(tmp_path, text))
    findings = query(tmp_path, "FROM findings WHERE severity <> 'info'")
    return findings, query(tmp_path, "FROM facts WHERE status = 'suspect' ORDER BY line, col")


def test_a_sound_catalogue_has_no_finding(tmp_path):
    assert checked(tmp_path, acme.catalogue()) == ([], [])


def test_a_moved_point_is_found_explained_and_left_as_printed(tmp_path):
    (finding,), (fact,) = checked(tmp_path, acme.WITH_TYPO)
    assert (fact["quantity"], fact["value"], fact["suggested"]) == ("p1_kw", float(acme.SLIPPED), power(*POINT))
    assert (finding["rule"], finding["severity"], finding["overstates"]) == ("torque_law", "error", True)
    assert (finding["suggestion_kind"], finding["likely_source"]) == ("slip", "maker")
    assert "decimal point moved" in finding["evidence"] and "小数点" in finding["evidence_zh"]
    assert "9550" in finding["arithmetic"]


def test_the_torque_is_blamed_when_it_is_the_wrong_one(tmp_path):
    dropped = str(torque(*POINT))[1:]
    (finding,), (fact,) = checked(tmp_path, acme.catalogue({POINT: f"{power(*POINT)} {dropped}"}))
    assert (fact["quantity"], fact["suggested"], finding["overstates"]) == ("t2_nm", torque(*POINT), False)


@pytest.mark.parametrize("point", [POINT, (80, 10, 1500), (315, 31.5, 750)], ids=["middle", "first", "last"])
def test_neighbours_alone_find_a_typo(tmp_path, point):
    (finding,), (fact,) = checked(tmp_path, acme.catalogue({point: f"{power(*point) * 1.2345:.2f}"}, stacked=False))
    assert (finding["rule"], fact["size"]) == ("neighbours", str(point[0]))
    assert fact["suggested"] == pytest.approx(power(*point), rel=0.03)


def test_a_copied_row_is_one_finding(tmp_path):
    copy = {(size, 20, 1000): f"{power(size, 20, 1500):.2f}" for size in acme.SIZES}
    (finding,), facts = checked(tmp_path, acme.catalogue(copy, stacked=False))
    assert (finding["cells"], finding["likely_source"]) == (len(acme.SIZES), "conversion")
    assert {(fact["ratio"], fact["n1_rpm"]) for fact in facts} == {(20, 1000)}
    assert "at 1000 r/min repeat those at 1500 r/min" in finding["evidence"]
    assert [fact["suggested"] for fact in facts] == pytest.approx([power(s, 20, 1000) for s in acme.SIZES], rel=0.02)


def test_a_copied_column_is_one_finding(tmp_path):
    copy = {(160, i, n): f"{power(200, i, n):.2f}" for i in acme.RATIOS for n in acme.SPEEDS}
    (finding,), facts = checked(tmp_path, acme.catalogue(copy, stacked=False))
    assert (finding["rule"], {fact["size"] for fact in facts}) == ("copied_size", {"160"})


def test_a_heading_out_of_sequence_is_blamed_and_not_its_values(tmp_path):
    (finding,), facts = checked(tmp_path, acme.catalogue().replace("\n20\t", "\n200\t"))
    assert (finding["rule"], finding["value"], finding["suggested"]) == ("heading_sequence", 200, 20)
    assert {fact["ratio"] for fact in facts} == {200}


def test_an_output_speed_that_is_not_n1_over_i(tmp_path):
    rows = [f"{i}\t1500\t{n2}\t{900 / i:.1f}\t{1800 / i:.1f}" for i, n2 in ((10, 150), (15, 100), (20, 57), (25, 60))]
    (finding,), _ = checked(tmp_path, "\n".join(["Input power kW", "Ratio\tn1\tn2\tAB80\tAB100", *rows]))
    assert (finding["rule"], finding["suggested"]) == ("output_speed", 75)


@pytest.mark.parametrize(
    ("printed", "estimate", "meant", "slip"),
    [
        ("41,59", 4.2, 4.159, "point"),
        ("27,97", 73, 72.97, "swapped"),
        ("1690", 17000, 16990, "dropped"),
        ("5556", 556, 556, "doubled"),
        ("168", 570, 568, "misread"),
        ("777", 123.4, 123, None),
    ],
)
def test_suggestions_prefer_one_slip(printed, estimate, meant, slip):
    suggestion = suggest(printed, float(printed.replace(",", ".")), 1, estimate, 0.005)
    assert (suggestion.value, suggestion.slip) == (pytest.approx(meant, rel=0.001), slip)


def test_a_suggestion_has_as_many_decimals_as_the_cells_around_it():
    assert suggest("22", 22, 1, 2.1, 0.03, [0.1] * 4).value == 2.2
    assert suggest("5.32", 5.32, 1, 54.5, 0.02, [0.1] * 4).value == 53.2


def test_seeded_faults_in_the_real_catalogues():
    trials = typos.Trials(read_corpus(ROOT / "raw"))
    (large, _), (small, _) = (trials.slips(1, band) for band in (typos.LARGE, typos.SMALL))
    assert large["found %"] >= 97 and large["new false flags"] <= 15 and large["suggested within 3% %"] >= 90
    assert small["found %"] >= 58 and small["new false flags"] <= 15
    assert sum(block["with the right values"] for block in trials.blocks(1)) >= 34


@pytest.mark.parametrize(
    ("series", "rule"),
    [("ZFY", "repeated_speed"), ("NGW-S", "repeated_speed"), ("NBD", "repeated_speed"), ("TP", "copied_row")],
)
def test_a_row_copied_in_a_real_table_is_one_finding(five, series, rule):
    catalogue = query(five, "SELECT catalogue FROM models WHERE series = ?", series)[0]["catalogue"]
    edition = next(edition for edition in Workspace(five).editions() if edition.catalogue == catalogue)
    facts = stages.normalise(edition)["printed_facts"]
    first = facts.loc[(facts["series"] == series) & (facts["quantity"] == "p1_kw"), "line"].min()
    source, copy = (facts.index[facts["line"] == first + offset] for offset in (0, 1))
    facts.loc[copy, "value"] = facts.loc[source, "value"].to_numpy()
    faults = [fault for fault in detect(facts) if set(fault.facts) & {*source, *copy}]
    assert [(fault.rule, set(fault.facts) <= set(copy)) for fault in faults] == [(rule, True)]


def test_a_lone_rating_has_no_witness_and_is_not_doubted(tmp_path):
    root = land(put(tmp_path, "Size\tRatio\tn1 r/min\tT2 Nm\nAB40\t10\t1400\t45\n"))
    assert query(root, "SELECT value, status FROM facts") == [{"value": 45, "status": "ok"}]

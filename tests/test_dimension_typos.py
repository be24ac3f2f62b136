"""The rules on dimensions and factors."""

import csv

import pytest

from benchmarks.dimensions import LABELS
from pipelines.cli.review import record
from pipelines.quality.dimensions.rules import check_dimensions
from pipelines.quality.factors import factor_order
from pipelines.quality.sources import with_sources
from schemas.fields import SURE
from tests.support import Read, land, put, query, tabbed

SIZES = (80, 100, 125, 160, 200, 250, 315)
PROPORTIONS = {"A": 2.5, "B": 1.8, "C": 0.9, "H": 3.1, "L": 4.2, "L1": 1.3}


def table(name, changes=(), rows=1):
    lines = [f"{name} dimensions (mm)", "", ";".join(["Type", *PROPORTIONS])]
    for size in SIZES:
        cells = (
            dict(changes).get((size, letter), 5 * round(size * times / 5)) for letter, times in PROPORTIONS.items()
        )
        lines += [";".join([f"{name}{size}", *map(str, cells)])] * rows
    return "\n".join(lines) + "\n\n"


def faults(text, rules=check_dimensions):
    facts = dict(enumerate(Read(text).facts))
    assert facts
    return [(fault, facts[fault.facts[0]]) for fault in rules(facts)]


def test_sound_tables_are_left_alone():
    assert faults(table("AB") + table("AC")) == []


def test_a_gross_slip_is_sure_and_spares_its_neighbours():
    ((fault, fact),) = faults(table("AB", {(160, "L"): 67}))
    assert (fault.rule, fact["printed"], fault.suggestions[fault.facts[0]].value) == ("growth_with_size", "67", 670)
    assert fault.confidence >= SURE


def test_a_dimension_that_its_twin_confirms_is_no_finding():
    odd = {(160, "L"): 67}
    assert faults(table("AB", odd) + table("AC", odd)) == []


def test_a_twin_gives_the_value_that_no_slip_would():
    ((fault, fact),) = faults(table("AB", {(160, "L"): 5}) + table("AC"))
    assert (fault.rule, fact["series"], fault.suggestions[fault.facts[0]].value) == ("twin_types", "AB", 670)


def test_twins_that_differ_a_little_raise_one_question():
    ((fault, _),) = faults(table("AB", {(160, "L"): 640}) + table("AC", {(160, "L"): 690}))
    assert fault.confidence < SURE


def test_a_slipped_row_is_one_fault_and_not_the_makers():
    ((fault, _),) = faults(table("AB", {(160, "B"): 400, (160, "L"): 495}) + table("AC"))
    assert (fault.rule, fault.likely_source) == ("dimension_row", "conversion")
    assert sorted(suggestion.value for suggestion in fault.suggestions.values()) == [290, 670]


@pytest.mark.parametrize(
    ("printed", "recognised", "blamed"),
    [
        (67, None, ("twin_types", "maker")),
        (67, 0.6, ("unsure_scan", "conversion")),
        (525, None, ("twin_types", "conversion")),
    ],
)
def test_a_misreading_is_not_the_makers(printed, recognised, blamed):
    read = Read(table("AB", {(160, "L"): printed}) + table("AC"))
    facts = {at: fact | {"confidence": recognised} for at, fact in enumerate(read.facts)}
    (fault,) = with_sources(facts, check_dimensions(facts))
    assert (fault.rule, fault.likely_source) == blamed


def test_a_merged_cell_is_one_finding_and_takes_one_value(tmp_path):
    edition = put(tmp_path, tabbed(table("AB", {(160, "L"): 67}, rows=2)))
    (finding,) = query(land(edition), "FROM findings WHERE rule = 'growth_with_size'")
    assert finding["suggested"] == 670
    record(edition.workspace, finding["finding_id"], "set", 675, "Measured")
    assert {row["value"] for row in query(land(edition), "FROM dimensions WHERE printed = '67'")} == {675}


@pytest.mark.parametrize(("row", "found"), [("1;1;1;0.9;0.8", []), ("1;1.1;12;1.3;1.4", [1.2])])
def test_a_factor_may_run_either_way_but_not_both(row, found):
    text = f"Ambient temperature factor f1\n\nAmbient temperature °C;10;20;30;40;50\nf1;{row}"
    assert [fault.suggestions[fault.facts[0]].value for fault, _ in faults(text, factor_order)] == found


def test_the_findings_agree_with_their_labels(five):
    with LABELS.open(encoding="utf-8") as stream:
        labels = {(row["catalogue"], int(row["line"]), int(row["col"])): row for row in csv.DictReader(stream)}
    wanted = "FROM findings WHERE fact_id NOT IN (SELECT fact_id FROM facts)"
    found = [(labels[row["catalogue"], row["line"], row["col"]], row) for row in query(five, wanted)]
    errors = [label["label"] for label, row in found if row["severity"] == "error"]
    assert "sound" not in errors and errors.count("real") >= max(0.9 * len(errors), 18)
    real = [(float(label["right"]), row["suggested"]) for label, row in found if label["label"] == "real"]
    assert len(real) >= 28 and all(suggested == pytest.approx(right) for right, suggested in real)

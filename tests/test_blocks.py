"""Faults of whole runs: each is one finding, with the right values."""

from itertools import pairwise

import pandas as pd
import pytest

from pipelines.quality.detect import detect
from schemas.contracts import frame
from tests import acme
from tests.acme import RATIOS, SIZES, power, torque
from tests.support import Read, query

POINTS = [(size, ratio, speed) for size in SIZES for ratio in RATIOS for speed in acme.SPEEDS]


def facts_of(text, **columns):
    return frame("facts", pd.DataFrame(Read(text.replace("\t", ";")).facts).assign(**columns))


def faults(text, previous=None, **columns):
    """Each as its rule, what it suggests for each (size, ratio, speed, quantity), and itself."""
    facts = facts_of(text, **columns)
    keys = [(int(f.size), f.ratio, f.n1_rpm, f.quantity) for f in facts.itertuples()]
    return [
        (fault.rule, {keys[at]: own.value if (own := fault.suggestions.get(at)) else None for at in fault.facts}, fault)
        for fault in detect(facts, previous and facts_of(previous))
    ]


def cell(powers_of, torques_of):
    return f"{power(*powers_of):.2f} {torque(*torques_of)}"


def right(likely):
    return {key: pytest.approx({"p1_kw": power, "t2_nm": torque}[key[3]](*key[:3]), rel=0.03) for key in likely}


@pytest.mark.parametrize(("sizes", "way"), [(SIZES[1:6], "left"), (SIZES[5:0:-1], "right")])
@pytest.mark.parametrize("whole_cell", [False, True])
def test_a_shifted_run(sizes, way, whole_cell):
    moves = [((own, 20, 1000), (other, 20, 1000)) for own, other in pairwise(sizes)]
    ((rule, likely, fault),) = faults(acme.catalogue({a: cell(b if whole_cell else a, b) for a, b in moves}))
    assert (rule, len(likely), likely) == ("shifted_run", 4 * (1 + whole_cell), right(likely))
    assert likely[sizes[1], 20, 1000, "t2_nm"] == torque(sizes[1], 20, 1000) and way in fault.evidence.en


def test_a_row_copied_from_another_ratio_and_speed():
    copy = {(size, 20, 1000): cell((size, 12.5, 750), (size, 12.5, 750)) for size in SIZES}
    ((rule, likely, _),) = faults(acme.catalogue(copy))
    assert (rule, {key[1:3] for key in likely}, likely) == ("copied_row", {(20, 1000)}, right(likely))


@pytest.mark.parametrize(("own", "source"), [(10, 12.5), (12.5, 10), (20, 16)])
def test_a_copied_row_in_a_table_of_one_speed(own, source):
    rows = [[i, 1500, *(f"{power(size, source if i == own else i, 1500):.2f}" for size in SIZES)] for i in RATIOS]
    lines = [["Input power P1 (kW)"], ["Ratio", "n1", *(f"AB{size}" for size in SIZES)], *rows]
    ((rule, likely, _),) = faults("\n".join(";".join(map(str, line)) for line in lines))
    assert (rule, {key[1] for key in likely}, likely) == ("copied_row", {own}, right(likely))


@pytest.mark.parametrize(("file", "source"), [("acme.txt", "conversion"), ("acme.pdf", "maker")])
def test_scattered_powers_from_another_speed(file, source):
    points = [(80, 10), (125, 16), (125, 20), (250, 31.5)]
    changes = {(*point, 1000): cell((*point, 1500), (*point, 1000)) for point in points}
    ((rule, likely, fault),) = faults(acme.catalogue(changes), file=file)
    assert (rule, len(likely), likely, fault.likely_source) == ("repeated_speed", 4, right(likely), source)


def test_a_phantom_row_has_no_right_values():
    lines = acme.catalogue().split("\n")
    at = next(number for number, line in enumerate(lines) if line.startswith("20\t"))
    cells = lines[at].split("\t")[2:]
    lines.insert(at, "\t".join(["18", "1500", *cells[1:], cells[-1]]))
    ((rule, likely, _),) = faults("\n".join(lines))
    assert (rule, len(likely), {key[1] for key in likely}, set(likely.values())) == ("phantom_row", 14, {18}, {None})


def test_two_ratios_that_the_maker_rates_alike_are_no_copy():
    alike = {(s, 25, n): f"{power(s, 20, n):.2f}" for s in SIZES for n in acme.SPEEDS}
    alike |= {(s, 12.5, n): f"{power(s, 10, n):.2f}" for s in SIZES for n in acme.SPEEDS}
    assert faults(acme.catalogue(alike, stacked=False)) == []


def test_a_torque_calculated_from_a_wrong_power_is_one_question():
    size, ratio, speed = acme.POINT
    wrong = f"{1.3 * power(size, ratio, speed):.2f} {round(1.3 * torque(size, ratio, speed))}"
    ((_, likely, fault),) = faults(acme.catalogue({acme.POINT: wrong}))
    assert len(likely) == 2 and likely == right(likely) and fault.confidence < 0.9


class TestThePreviousEdition:
    POINT = (80, 16, 750)
    SWAPPED = acme.catalogue({POINT: "3.89"}, stacked=False)  # 2% off
    SOUND = acme.catalogue(stacked=False)

    def test_shows_a_slip_too_small_for_the_neighbours(self):
        assert power(*self.POINT) == 3.98 and faults(self.SWAPPED) == []
        ((rule, likely, fault),) = faults(self.SWAPPED, self.SOUND)
        assert (rule, list(likely.values())) == ("changed_value", [3.98]) and "3.98 kW" in fault.evidence.en

    def test_does_not_accuse_a_mended_typo(self):
        assert faults(self.SOUND, self.SWAPPED) == []

    def test_does_not_clear_a_typo_that_it_prints_too(self):
        assert len(faults(acme.WITH_TYPO, acme.WITH_TYPO)) == 1


def test_a_twin_series_shows_a_slip_too_small_for_the_neighbours():
    edition = TestThePreviousEdition
    ((rule, likely, fault),) = faults(edition.SOUND + "\n" + edition.SWAPPED.replace("AB", "CD"))
    assert (rule, list(likely.values())) == ("changed_value", [3.98]) and "AB, which agrees" in fault.evidence.en


def test_no_efficiency_above_one_is_said_to_be_due():
    def lossless(*point):
        return f"{torque(*point) * point[2] / point[1] / 9550 / 1.02:.2f}"

    ((_, _, fault),) = faults(
        acme.catalogue({p: f"{lossless(*p)} {torque(*p) * 10 ** (p == acme.POINT)}" for p in POINTS})
    )
    assert "efficiency" not in fault.evidence.en and "η" not in fault.arithmetic and "10 times" in fault.evidence.en


def test_evidence_is_in_the_printed_unit():
    cells = {point: f"{power(*point)} {torque(*point) / 10}" for point in POINTS}
    cells[acme.POINT] = f"{power(*acme.POINT)} {torque(*acme.POINT)}"
    ((_, _, fault),) = faults(acme.catalogue(cells).replace("N·m", "daN·m"))
    assert f"T2 = {torque(*acme.POINT)} daN·m" in fault.evidence.en
    assert f"Likely {torque(*acme.POINT) / 10} daN·m" in fault.evidence.en


def test_an_unsure_scan_is_no_misprint():
    ((rule, _, fault),) = faults(acme.WITH_TYPO, confidence=0.8)
    assert (rule, fault.likely_source) == ("unsure_scan", "conversion")


@pytest.mark.parametrize(
    ("line", "rule", "cells", "likely"),
    [
        (347, "shifted_run", 8, {"6377": 5869, "7325": 6377, "13472": 12826}),
        (326, "shifted_run", 5, {"5330": 4461, "10088": 9088}),
        (1858, "torque_law", 1, {"1034": 1074}),
        (1908, "motor_power", 1, {"1.5": 1.1}),
    ],
)
def test_the_worm_catalogue(five, line, rule, cells, likely):
    sql = """SELECT f.printed, f.suggested, rule, cells, finding_id FROM facts f JOIN findings USING (finding_id)
             WHERE f.catalogue = 'tailong-worm' AND f.line = ? AND f.printed <> '168' AND f.quantity <> 'p1_kw'"""
    rows = query(five, sql, line)
    assert len({row["finding_id"] for row in rows}) == 1 and (rows[0]["rule"], rows[0]["cells"]) == (rule, cells)
    assert likely.items() <= {row["printed"]: row["suggested"] for row in rows}.items()


def test_the_dual_lead_catalogues_phantom_row(five):
    found = query(five, "SELECT rule, cells FROM findings WHERE catalogue = 'dual-lead-worm' AND line = 224")
    assert found == [{"rule": "phantom_row", "cells": 14}]

"""Faults of whole runs: each is one finding, with the right values."""

from itertools import pairwise

import pandas as pd
import pytest

from benchmarks.corpus import Changes, checked_facts
from pipelines import stages
from pipelines.quality.detect import detect
from pipelines.workspace import Workspace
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


NOMINAL = (10, 11.2, 12.5, 14, 16, 18, 20, 22.4, 25, 28, 31.5, 35.5)


def listed(changes=(), torques=()):
    """A maker who gives each size one torque, and calculates its powers with the exact ratio."""
    lines = ["AB series reducers", "", "Size;Ratio;n1 r/min;Exact ratio;Output torque T2 (N·m);Input power P1 (kW)"]
    for size in SIZES[:4]:
        for place, ratio in enumerate(NOMINAL):
            exact, t2 = round(ratio * (1 + ((place * 7 + size) % 9 - 4) / 100), 2), dict(torques).get((size, ratio))
            t2 = t2 or size * 40
            cells = {"i": f"{exact:.2f}", "t2": t2, "p1": f"{t2 * 1450 / exact / 9550:.1f}"} | dict(changes).get(
                (size, ratio), {}
            )
            lines.append(";".join(map(str, [f"AB{size}", ratio, 1450, *cells.values()])))
    return "\n".join(lines) + "\n"


def printed_at(size, ratio):
    line = next(line for line in listed().split("\n") if line.startswith(f"AB{size};{ratio};"))
    return dict(zip(("i", "t2", "p1"), line.split(";")[3:], strict=True))


def test_a_list_with_exact_ratios_is_sound():
    assert faults(listed()) == []


@pytest.mark.parametrize(("column", "quantity"), [("i", "ratio_actual"), ("t2", "t2_nm"), ("p1", "p1_kw")])
def test_a_small_slip_is_blamed_on_the_right_one_of_three(column, quantity):
    text = printed_at(100, 20)[column]
    slipped = text[0] + str(int(text[1]) + (1 if column == "i" else 2)) + text[2:]
    ((_, likely, _),) = faults(listed({(100, 20): {column: slipped}}))
    assert likely == {(100, 20, 1450, quantity): pytest.approx(float(text), rel=0.005)}


def test_a_grossly_wrong_exact_ratio_accuses_no_power():
    text = printed_at(100, 16)["i"]
    ((_, likely, fault),) = faults(listed({(100, 16): {"i": "7" + text[1:]}}))
    assert f"printed as 7{text[1:]}" in fault.evidence.en and "times" not in fault.evidence.en
    assert likely == {(100, 16, 1450, "ratio_actual"): pytest.approx(float(text), rel=0.01)}


def test_a_run_of_a_list_that_moved_with_its_exact_ratios():
    moved = {(125, own): printed_at(125, other) for own, other in pairwise(NOMINAL[3:9])}
    ((rule, likely, _),) = faults(listed(moved))
    assert rule == "shifted_run" and likely[125, 18, 1450, "p1_kw"] == float(printed_at(125, 18)["p1"])


def test_a_wrong_cell_at_the_end_of_a_shifted_run_belongs_to_it():
    moves = {(own, 20, 1000): cell((own, 20, 1000), (other, 20, 1000)) for own, other in pairwise(SIZES[1:6])}
    moves[SIZES[0], 20, 1000] = f"{power(SIZES[0], 20, 1000):.2f} 99999"
    ((rule, likely, _),) = faults(acme.catalogue(moves))
    assert (rule, len(likely), likely) == ("shifted_run", 5, right(likely))


def test_a_step_down_that_the_powers_follow_is_the_design():
    assert faults(listed(torques={(100, 31.5): 3600, (100, 35.5): 3600})) == []


def data_sheets(torques):
    rows = [f"GP{size};{i};{torques.get((size, i), size / 40)}" for size in (16, 22, 32) for i in range(size, 400, 37)]
    return "\n".join(["Model;Ratio;Rated torque (Nm)", *rows])


@pytest.mark.parametrize(("printed", "found"), [("0.58", [0.55]), ("0.56", [])])
def test_a_bump_in_a_run_of_equal_ratings(printed, found):
    assert [value for _, likely, _ in faults(data_sheets({(22, 170): printed})) for value in likely.values()] == found


def test_a_thermal_rating_may_fall_steeply_towards_the_lowest_ratio():
    shares = dict(zip(NOMINAL, (0.3, 0.6, 0.85), strict=False))
    rows = [
        f"AB{size};{i};1500;{size * (shares.get(i, 1) if size == 160 else 1):.0f}" for size in SIZES for i in NOMINAL
    ]
    text = "\n".join(["Size;Ratio;n1 r/min;Thermal power (kW)", *rows])
    assert faults(text) == []
    assert [len(faults(text.replace("AB160;10;1500;48", f"AB160;10;1500;{own}"))) for own in (480, 4)] == [1, 1]


def test_ratios_that_are_listed_by_stages_are_not_out_of_order():
    orders = {16: (4, 14, 19, 52, 69, 91), 22: (4, 14, 19, 69, 52, 91, 249), 32: (4, 14, 52, 69, 249)}
    rows = [f"GP{size};{ratio};{size / 40}" for size, ratios in orders.items() for ratio in ratios]
    assert faults("\n".join(["Model;Ratio;Rated torque (Nm)", *rows])) == []


def test_shaft_loads_by_bands_of_speed_have_neighbours():
    ends = (200, 160, 125, 100, 80, 63, 50, 40)
    loads = {(size, end): round(size * 30 * (200 / end) ** 0.3) for size in SIZES for end in ends}
    printed = loads | {(125, 100): loads[125, 100] * 10}
    rows = [[f"{low}-{high}", *(printed[size, high] for size in SIZES)] for high, low in pairwise(ends)]
    lines = [["Permissible radial load Fr2 (N)"], ["n2 (r/min)", *(f"AB{size}" for size in SIZES)], *rows]
    ((_, likely, _),) = faults("\n".join(";".join(map(str, line)) for line in lines))
    assert list(likely.values()) == [loads[125, 100]]


def test_one_slip_does_not_turn_a_table_that_has_no_key_column(five):
    edition = next(own for own in Workspace(five).editions() if own.catalogue == "tailong-worm")
    corpus = {edition.catalogue: stages.tables_as_read(edition)}
    clean, changes = checked_facts(corpus), Changes()
    loads = clean[(clean["series"] == "CW") & (clean["quantity"] == "radial_load_n")]
    changes.put(loads[loads.duplicated(["col", "table_id", "printed"])].iloc[-1], "98000")
    assert set(checked_facts(corpus, changes).index) == set(clean.index)

"""Sound tables that the rules once suspected, and misprints in such tables that they must still find."""

import pandas as pd
import pytest

from pipelines.quality.detect import detect
from schemas.contracts import frame
from tests import acme
from tests.support import Read

EXACT = {100: 99.1, 112: 111.0, 125: 135.2, 140: 141.3, 160: 158.0, 180: 181.2, 200: 197.5, 224: 226.0}


def faults(*rows):
    facts = frame("facts", pd.DataFrame(Read("\n".join(";".join(map(str, row)) for row in rows)).facts))
    assert len(facts) >= len(rows) - 1 and set(facts["status"]) == {"ok"}
    return [(fault.rule, [facts["printed"][at] for at in fault.facts], fault.arithmetic) for fault in detect(facts)]


def with_exact_ratios(power):
    header = "Size", "n1 r/min", "n2 r/min", "Nominal ratio", "T2 Nm", "Exact ratio", "P1 kW"
    return faults(header, *(("V140", 1400, round(1400 / i, 2), i, 900, EXACT[i], f"{power(i):.2f}") for i in EXACT))


def test_the_physics_uses_the_exact_ratio():
    assert with_exact_ratios(lambda i: 900 * 1400 / EXACT[i] / 9550) == []


def test_a_maker_may_calculate_with_the_nominal_ratio_all_the_same():
    assert [rule for rule, *_ in with_exact_ratios(lambda i: 900 * 1400 / i / 9550 / 0.99)] in ([], ["sister_value"])


def test_a_misprint_is_explained_with_the_exact_ratio():
    ((rule, printed, arithmetic),) = with_exact_ratios(lambda i: 900 * 1400 / EXACT[i] / 9550 + 3 * (i == 160))
    assert (rule, printed) == ("torque_law", ["3.84"]) and "1400/158" in arithmetic


@pytest.mark.parametrize("slip", [1, 10])
def test_each_duty_class_is_compared_with_itself(slip):
    rows = [("Size", "Ratio", "n1", "P1 kW", "T2 Nm", "T2 Nm, light duty", "T2 Nm, heavy duty")]
    for point in ((size, ratio, 1500) for size in acme.SIZES for ratio in acme.RATIOS):
        torque = acme.torque(*point)
        heavy = round(0.6 * torque) * (slip if point == (160, 20, 1500) else 1)
        rows.append((f"AB{point[0]}", *point[1:], acme.power(*point), torque, round(1.4 * torque), heavy))
    wrong = str(round(0.6 * acme.torque(160, 20, 1500)) * slip)
    assert [printed for _, printed, _ in faults(*rows)] == [[wrong]] * (slip > 1)


def test_what_jumps_from_size_to_size_is_no_outlier():
    rows = [("Size", "Ratio", "T2 Nm", "Backlash arcmin", "Max input speed rpm", "Stages")]
    for size, ratio in ((size, ratio) for size in acme.SIZES for ratio in acme.RATIOS):
        others = (12, 3000, 2) if (size, ratio) == (160, 20) else (5, 6000, 1)
        rows.append((f"AB{size}", ratio, acme.torque(size, ratio, 1500), *others))
    assert faults(*rows) == []


def test_designs_that_share_a_size_number_are_no_neighbours():
    sizes = {"16A": 1, "22A": 2.5, "22K": 9, "23L": 9, "26A": 4, "32A": 8}
    rows = [(f"FH{size}", i, round(t * i**0.3, 1)) for size, t in sizes.items() for i in (4, 9, 16, 25, 36, 64)]
    assert faults(("Size", "Ratio", "T2 Nm"), *rows) == []


@pytest.mark.parametrize("slip", [1, 10])
def test_one_power_beside_a_torque_for_each_duty_and_a_weak_ratio(slip):
    rows = [("Size", "Ratio", "n1", "P1 kW", "T2 Nm, light duty", "T2 Nm, medium duty", "T2 Nm, heavy duty")]
    for point in ((size, ratio, 1500) for size in acme.SIZES for ratio in acme.RATIOS):
        share = 0.7 if point == (125, 16, 1500) else 1
        power = f"{share * acme.power(*point) * (slip if point == (200, 25, 1500) else 1):.2f}"
        torques = (round(share * factor * acme.torque(*point)) for factor in (1.5, 1.2, 1))
        rows.append((f"AB{point[0]}", *point[1:], power, *torques))
    assert [rule for rule, *_ in faults(*rows)] == ["torque_law"] * (slip > 1)

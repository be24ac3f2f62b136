"""Clean pages in industrial house styles: every true value lands, and nothing else is trusted."""

import csv
import re
from math import isclose

import pytest

from tests.facts import accounted, interpreted
from tests.support import ROOT

CASES = ROOT / "tests/cases/styles"
# The true values were converted with rounded factors.
TOLERANCE = 0.005


def rows_in(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def digits(row):
    """Where a series ends and a size begins is a matter of taste, so only their numbers are compared."""
    return [int(run) for run in re.findall(r"\d+", f"{row['series']} {row['size']}")]


def agrees(fact, truth):
    numbers = (name for name in ("value", "ratio", "n1_rpm") if truth[name])
    return (
        fact["quantity"] == truth["quantity"]
        and all(isclose(fact[name] or 0, float(truth[name]), rel_tol=TOLERANCE) for name in numbers)
        and digits(fact) == digits(truth)
    )


@pytest.mark.parametrize("case", rows_in(CASES / "index.csv"), ids=lambda case: case["name"])
def test_a_house_style_is_read_whole(case):
    path = CASES / "files" / case["name"]
    truths = rows_in(CASES / "truth" / f"{path.stem}.csv")
    facts = [fact for fact in accounted(interpreted(path))[0] if fact["quantity"] in case["quantities"].split()]
    assert truths and [truth for truth in truths if not any(agrees(fact, truth) for fact in facts)] == []
    assert [f for f in facts if f["status"] == "ok" and not any(agrees(f, truth) for truth in truths)] == []

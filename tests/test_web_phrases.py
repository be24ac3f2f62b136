"""The selection's sentences, worded for the pages."""

import random
import re
from pathlib import Path

import pytest

from pipelines.read import formats
from pipelines.read.files import read_document
from pipelines.web.phrases import reworded
from pipelines.web.words import Words
from selection import Duty
from selection.datasheet import data_sheet
from selection.replacing import replacements
from selection.search import Filter
from tests.support import ROOT

VARIED = {
    "load": ["moderate", "heavy"],
    "hours": [2, 24],
    "starts": [30, 200, 3000],
    "duty": [5, 40],
    "ambient": [-20, 35, 48, 70],
    "safety": [1.2],
    "prime_mover": ["hydraulic", "multi-cylinder", "single-cylinder"],
    "site": ["large-room", "outdoor"],
    "cooling": ["fan", "coil", "forced"],
    "starting_torque_nm": [900, 30_000],
    "emergency_torque_nm": [5000],
    "radial_load_n": [2000, 90_000],
    "axial_load_n": [3000],
    "assembly": ["II", "B"],
}


def sentences(selection):
    yield from selection.assumptions
    yield from (rejection.reason for rejection in selection.rejected)
    for one in selection.candidates:
        yield from (one.method, str(one.motor or ""), *one.warnings, *one.notes)
        yield from (text for check in one.checks for text in (check.name, check.how))
        yield from (step.how for step in one.steps)


@pytest.fixture(scope="module")
def said(stock):
    chance, found = random.Random(1), set()
    for _ in range(250):
        values = {name: chance.choice(options) for name, options in VARIED.items() if chance.random() < 0.2}
        values |= chance.choice([{"power_kw": 2 ** chance.uniform(-1, 9)}, {"torque_nm": 2 ** chance.uniform(6, 17)}])
        values |= {"machine": chance.choice(["conveyor", "hoist", "agitator"])} if "load" not in values else {}
        duty = Duty(n1=chance.choice([300, 960, 1450, 1750, 2900]), ratio=2 ** chance.uniform(1, 9), **values)
        only = chance.choice([Filter(), Filter(), Filter(), Filter(gear_type="worm"), Filter(shafts="coaxial")])
        found.update(sentences(stock.select(duty, only)))
    found.update(sentences(stock.select(Duty(n1=1000, n2=0.6, torque_nm=9000, roll_spacing_mm=900), Filter())))
    for code in ("ZLY200-20", "CWU125-40-I", "NGW62-4"):
        found.update(sentences(replacements(stock, stock.find(code), Filter())))
    return found | {series.description for series in stock.series}


def test_all_that_a_selection_says_has_its_chinese(said, five):
    every = said | set(data_sheet("WD150-30-I-X", workspace=five).notes)
    assert len(every) > 1000 and sorted(text for text in every if reworded(text, "zh") is None) == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_no_number_changes_and_no_flag_is_left(said, language):
    def numbers(text):
        return sorted(re.findall(r"\d+(?:\.\d+)?", text.replace("--n1", "")))

    worded = {text: Words(language).say(text) for text in said}
    assert [text for text, own in worded.items() if numbers(text) != numbers(own) or "--" in own] == []


def test_what_is_said_of_odd_files_has_its_chinese():
    said = []
    for path in (*(ROOT / "tests/cases/files").glob("*-hidden-*"), *(ROOT / "tests/pages").glob("*out*.pdf")):
        said += read_document(path).warnings if path.suffix != ".csv" else ()
    said += [str(formats.refusal(Path("a"), name, advice)) for name, advice in formats.PACKAGES.values()]
    assert len(said) > 15 and [text for text in said if reworded(text, "zh") is None] == []


def test_a_sentence_that_is_known_only_in_part_stays_whole():
    unknown = "Ask the maker to confirm it: The seals must not see ammonia."
    assert Words("zh").say(unknown) == unknown
    assert Words("zh").say("mechanical needs 39 kW and has 38") == "机械强度需要 39 kW，许用值为 38"


def test_a_users_text_is_no_template_and_cannot_stall_it():
    assert Words("zh").say("--n1 is '{0} {x}', which is not a number.") == "'{0} {x}' 不是数字。"
    assert reworded("rated, " * 150 + "unknown", "zh") is None

"""What a user says of a table's rows and columns becomes a recipe, which lands what was previewed."""

import tomllib

import openpyxl
import pytest

from pipelines import stages
from pipelines.normalise.ledger import Ledger
from pipelines.quality.findings import records
from pipelines.teaching.lesson import Lesson, Teaching
from pipelines.teaching.study import NotAsPreviewedError, Study
from schemas.errors import GearcatError
from tests import pdfs
from tests.support import put, tabbed

# Each table prints these torques: (size, ratio, N·m).
TORQUES = {("40", 10, 41), ("40", 20, 39), ("50", 10, 72)}
LIST = "AB40;10;41\nAB40;20;39\nAB50;10;72"
FINNISH = f"Koko;Välitys;Vääntö\n{LIST}"
SIZE, RATIO, SKIP, TORQUE = {"holds": "size"}, {"holds": "ratio"}, {"holds": "skip"}, {"holds": "t2_nm", "unit": "N·m"}
COLUMNS, ROWS = {"c1": SIZE, "c2": RATIO, "c3": TORQUE}, {"r1": SIZE, "r2": RATIO, "r3": TORQUE}
OF_TORQUES = {"quantities": ["t2_nm"], "units": {"t2_nm": "N·m"}}
# A table, what is said of its columns and rows, and what is said of it all.
CASES = {
    "a flat list": (FINNISH, COLUMNS),
    "Thai": (f"ขนาด;อัตราทด;แรงบิด\n{LIST}", COLUMNS),
    "Arabic, from the right": (
        "العزم;النسبة;الطراز\n41;10;AB40\n39;20;AB40\n72;10;AB50",
        {"c1": TORQUE, "c2": RATIO, "c3": SIZE},
    ),
    "Arabic digits": ("الطراز;النسبة;العزم\n٤٠;١٠;٤١\n٤٠;٢٠;٣٩\n٥٠;١٠;٧٢", COLUMNS),
    "Thai digits": ("ขนาด;อัตราทด;แรงบิด\n๔๐;๑๐;๔๑\n๔๐;๒๐;๓๙\n๕๐;๑๐;๗๒", COLUMNS),
    "merged sizes": ("Koko;Välitys;Vääntö\n40;10;41\n;20;39\n50;10;72", COLUMNS),
    "ratios as fractions": ("Koko;Välitys;Vääntö\nAB40;1/10;41\nAB40;1/20;39\nAB50;1/10;72", COLUMNS),
    "a row of units": (f"Koko;Välitys;Vääntö\n(-);(-);(vm)\n{LIST}", COLUMNS),
    "a title in the table": (f"Vaihteet\n{FINNISH}", COLUMNS),
    "a header that recurs": (FINNISH.replace("\nAB50", "\nKoko;Välitys;Vääntö\nAB50"), COLUMNS),
    "a blank heading": (f"Koko;;Vääntö\n{LIST}", COLUMNS),
    "two blank headings": (f";;Vääntö\n{LIST}", COLUMNS),
    "no headings": (LIST, COLUMNS),
    "bare numbers": (LIST.replace("AB", ""), COLUMNS),
    "one heading for all": (
        f"Koko;Arvo;Arvo\n{LIST}",
        COLUMNS | {"c2": RATIO | {"alone": True}, "c3": TORQUE | {"alone": True}},
    ),
    "twins, one ignored": (
        "Koko;Välitys;Vääntö;Vääntö\n" + LIST.replace("\n", ";1\n") + ";2",
        COLUMNS | {"c3": TORQUE | {"alone": True}, "c4": SKIP | {"alone": True}},
    ),
    "a price ignored": ("Koko;Välitys;Vääntö;Hinta\n" + LIST.replace("\n", ";9\n") + ";8", COLUMNS | {"c4": SKIP}),
    "a row ignored": (FINNISH.replace("\nAB50", "\nAB40;30;1\nAB50"), COLUMNS | {"r4": SKIP}),
    "a data sheet": ("Koko;40;40;50\nVälitys;10;20;10\nVääntö;41;39;72", ROWS),
    "a data sheet of codes": ("Malli;AB40;AB40;AB50\nVälitys;10;20;10\nVääntö;41;39;72", ROWS),
    "a data sheet with units": ("Koko;;40;40;50\nVälitys;(-);10;20;10\nVääntö;(vm);41;39;72", ROWS),
    "a data sheet with twins": (
        "Koko;40;40;50\nArvo;10;20;10\nArvo;41;39;72",
        ROWS | {"r2": RATIO | {"alone": True}, "r3": TORQUE | {"alone": True}},
    ),
    "a data sheet of named models": ("Malli;S40;S40;S50\nVälitys;10;20;10\nVääntö;41;39;72", ROWS),
    "a grid": ("Koko;10;20\n40;41;39\n50;72;-", {"r1": RATIO, "c1": SIZE}, OF_TORQUES),
    "a grid turned": ("Välitys;AB40;AB50\n10;41;72\n20;39;-", {"r1": SIZE, "c1": RATIO}, OF_TORQUES),
    "a grid with a blank corner": (";10;20\n40;41;39\n50;72;-", {"r1": RATIO, "c1": SIZE}, OF_TORQUES),
    "a grid under a heading": ("Koko;Välitys;\n;10;20\n40;41;39\n50;72;-", {"r2": RATIO, "c1": SIZE}, OF_TORQUES),
    "a grid of named rows": (
        "Koko;Suure;10;20\n40;Vääntö;41;39\n;Hinta;5;6\n50;Vääntö;72;-\n;Hinta;7;-",
        {"r1": RATIO, "c1": SIZE, "r2": TORQUE, "r3": SKIP},
    ),
    "a grid of named columns": (
        ";10;;20;\nKoko;Vääntö;Hinta;Vääntö;Hinta\n40;41;5;39;6\n50;72;7;-;-",
        {"r1": RATIO, "c1": SIZE, "c2": TORQUE, "c3": SKIP},
    ),
    "ratios among words": ("Koko;Välitys 10;Välitys 20\n40;41;39\n50;72;-", {"r1": RATIO, "c1": SIZE}, OF_TORQUES),
    "ratios among words, over named columns": (
        ";10 kertaa;;20 kertaa;\nKoko;Vääntö;Hinta;Vääntö;Hinta\n40;41;5;39;6\n50;72;7;-;-",
        {"r1": RATIO, "c1": SIZE, "c2": TORQUE, "c3": SKIP},
    ),
    "words in the cells": (
        "Koko;Välitys;Vääntö\nAB40;10 kertaa;41 vääm\nAB40;20 kertaa;39 vääm\nAB50;10 kertaa;72 vääm",
        COLUMNS | {"c3": TORQUE | {"suffix": "vääm"}},
    ),
    "headings that are models": (
        "Välitys;Pieni;Iso\n10;41;72\n20;39;-",
        {"c1": RATIO, "c2": TORQUE | {"size": "40"}, "c3": TORQUE | {"size": "50"}},
    ),
}


def teaching(study, lines, table=None, number=1, **more):
    """`lines` is keyed as the page's handles are: c1 is the first column."""
    pupil = study.pupil(list(study.tables)[number - 1])
    handles = {"c": pupil.lines.columns, "r": pupil.lines.rows}
    said = {handles[handle[0]][int(handle[1:]) - 1].id: own for handle, own in lines.items()}
    return Teaching(pupil, Lesson(lines=said, table=table or {}, **more))


def save(study, taught):
    preview = study.trial(taught)[taught.pupil.table_id]
    study.save(taught, preview.stamp)
    return preview


def teach(edition, *said, **more):
    study = Study(edition)
    return save(study, teaching(study, *said, **more))


def landed(edition, *names):
    facts = records(stages.normalise(edition)["printed_facts"])
    assert {fact["status"] for fact in facts} <= {"ok"}
    return {tuple(fact[name] for name in names or ("size", "ratio", "value")) for fact in facts}


def previewed(preview):
    assert not any(reading.guess for reading in preview.readings)
    return {(reading.size, reading.key("ratio"), reading.value) for reading in preview.readings}


@pytest.mark.parametrize("case", CASES)
def test_a_table_is_taught(tmp_path, case):
    table, *said = CASES[case]
    study = Study(edition := put(tmp_path, tabbed(table)))
    taught = teaching(study, *said)
    assert previewed(study.glance(taught)) == TORQUES
    preview = save(study, taught)
    assert (previewed(preview), preview.state) == (TORQUES, "read")
    assert landed(edition) == TORQUES


def test_a_lesson_reaches_the_tables_with_its_headings_and_the_next_edition(tmp_path):
    drawing = "Koko;Pituus;Välitys\nAB40;100;7\nAB50;120;9"
    text = f"Taulukko 1\n{FINNISH}\n\nMitat\n{drawing}\n\nTaulukko 2\nKoko;Välitys;Vääntö\nCD63;10;130\nCD63;20;135"
    study = Study(edition := put(tmp_path, tabbed(text)))
    taught = teaching(study, COLUMNS, {"n1_rpm": 1400})
    assert [(gain.table_id[-1], gain.after.facts) for gain in study.gains(taught, study.trial(taught))] == [("3", 2)]
    save(study, taught)
    assert landed(edition) == TORQUES | {("63", 10, 130), ("63", 20, 135)}
    moved = "Hinta;VÄÄNTÖ;Koko;Välitys\n9;44;AB40;10\n\nn1 = 900 rpm\nVälitys;Koko;Vääntö\n10;AB50;80\n20;AB50;81"
    following = put(tmp_path, tabbed(moved), edition="2025", name="new.txt")
    assert landed(following, "size", "n1_rpm", "value") == {("40", 1400, 44), ("50", 900, 80), ("50", 900, 81)}


@pytest.mark.parametrize(
    "changed",
    [
        "Koko;Välitys;Vääntö\n(-);(-);(kvm)\n" + LIST,  # another unit
        "Koko;Hinta;;Vääntö\n(-);(-);;(vm)\n"
        + LIST.replace("0;1", "0;5;1").replace("0;2", "0;6;2"),  # a column where the blank one stood
    ],
)
def test_a_lesson_is_not_forced_on_a_table_that_has_changed(tmp_path, changed):
    teach(put(tmp_path, tabbed(f"Koko;;Vääntö\n(-);;(vm)\n{LIST}")), COLUMNS)
    facts = stages.normalise(put(tmp_path, tabbed(changed), edition="2025"))["printed_facts"]
    assert facts["ratio"][facts["status"] == "ok"].isna().all()


def test_places_are_trusted_only_while_the_table_stays_as_it_is(tmp_path):
    teach(put(tmp_path, tabbed(LIST)), COLUMNS)
    assert landed(put(tmp_path, tabbed(f"Uusi\n{LIST}"), edition="2025", name="b.txt")) == TORQUES
    assert landed(put(tmp_path, tabbed("AB40;41;10\nAB40;39;20\nAB50;72;10"), edition="2026")) == set()


@pytest.mark.parametrize("titles", [("Taulukko 1\n", "Taulukko 10\n"), ("", "")])
def test_a_typed_model_holds_for_its_own_table_alone(tmp_path, titles):
    text = "{}Välitys;Vääntö\n10;41\n20;39\n\n\n{}Välitys;Vääntö\n10;72\n20;73".format(*titles)
    edition = put(tmp_path, tabbed(text))
    teach(edition, {"c1": RATIO, "c2": TORQUE}, {"size": "AB40"})
    assert landed(edition, "series", "size", "value") == {("AB", "40", 41), ("AB", "40", 39)}
    teach(edition, {}, {"size": "50", "series": "AB"}, number=2)
    assert landed(edition) == TORQUES | {("50", 20, 73)}


def statuses(edition, *names):
    facts = records(stages.normalise(edition)["printed_facts"])
    return {tuple(fact[name] for name in (*names, "status")) for fact in facts}


def test_a_model_that_was_typed_for_the_only_table_is_a_guess_once_there_are_two(tmp_path):
    one, other = "Välitys;Vääntö\n10;41\n20;39", "Välitys;Vääntö\n30;72\n40;73"
    teach(put(tmp_path, tabbed(one)), {"c1": RATIO, "c2": TORQUE}, {"size": "AB40"})
    assert statuses(put(tmp_path, tabbed(one.replace("41", "42")), edition="2025", name="b.txt")) == {("ok",)}
    grown = put(tmp_path, tabbed(other), name="b.txt")
    assert statuses(grown) == {("suspect",)}
    teach(grown, {}, {"size": "AB50"}, number=2)
    assert landed(grown) == {("40", 10, 41), ("40", 20, 39), ("50", 30, 72), ("50", 40, 73)}


def test_a_table_is_not_known_by_its_serial_number(tmp_path):
    tables = [f"Taulukko {{}}\nVälitys;Vääntö\n10;{torque}\n20;{torque + 1}\n" for torque in (18, 41, 72)]
    edition = put(tmp_path, tabbed("\n".join(tables[1:]).format(1, 2)))
    teach(edition, {"c1": RATIO, "c2": TORQUE}, {"size": "AB40"})
    following = put(tmp_path, tabbed("\n".join(tables).format(1, 2, 3)), edition="2025")
    assert landed(following) == {("40", 10, 41), ("40", 20, 42)}


def test_a_speed_is_a_guess_under_a_title_with_another_and_each_table_may_have_its_own(tmp_path):
    text = f"Sisään 1400 kierr\n{FINNISH}\n\nSisään 900 kierr\nKoko;Välitys;Vääntö\nAB63;10;130\nAB63;20;135"
    teach(edition := put(tmp_path, tabbed(text)), COLUMNS, {"n1_rpm": 1400})
    assert statuses(edition, "size") == {("40", "ok"), ("50", "ok"), ("63", "suspect")}
    teach(edition, {}, {"n1_rpm": 900}, number=2)
    assert landed(edition, "size", "n1_rpm") == {("40", 1400), ("50", 1400), ("63", 900)}


def test_a_title_keeps_its_unit_unless_its_own_table_is_taught_another(tmp_path):
    text = f"Pienet (N·m)\n{FINNISH}\n\nSuuret (kN·m)\nKoko;Välitys;Vääntö\nAB63;10;2\nAB63;20;3"
    teach(edition := put(tmp_path, tabbed(text)), COLUMNS)
    assert landed(edition) == TORQUES | {("63", 10, 2000), ("63", 20, 3000)}
    teach(edition, {"c3": TORQUE | {"unit": "daN·m"}}, number=2)
    assert landed(edition) == TORQUES | {("63", 10, 20), ("63", 20, 30)}


def test_a_lesson_may_be_for_one_table(tmp_path):
    edition = put(tmp_path, tabbed(f"Pienet\n{FINNISH}\n\nSuuret\nKoko;Välitys;Vääntö\nAB63;10;13\nAB63;20;14"))
    teach(edition, COLUMNS)
    teach(edition, {"c3": TORQUE | {"unit": "daN·m"}}, number=2, is_for_one=True)
    assert landed(edition) == TORQUES | {("63", 10, 130), ("63", 20, 140)}


def test_one_banner_teaches_all_and_one_that_cannot_be_read_lands_nothing(tmp_path):
    text = "Koko,Välitys,Vääntö\nSisään 1400,,\nAB40,10,41\nAB40,20,39\nSisään 900,,\nAB50,10,72\nAB50,20,73\n"
    teach(put(tmp_path, text, name="a.csv"), COLUMNS | {"r2": {"holds": "n1_rpm"}})
    following = put(tmp_path, f"{text}Käsin,,\nAB63,10,130\nAB63,20,135\n", edition="2025", name="a.csv")
    assert landed(following, "size", "n1_rpm") == {("40", 1400), ("50", 900)}
    teach(following, {"r8": {"n1_rpm": 60}})
    assert landed(following, "size", "n1_rpm") == {("40", 1400), ("50", 900), ("63", 60)}


@pytest.mark.parametrize(
    ("ratio", "torque", "said", "value"),
    [("7,5", "1.260", {}, 1260), ("5", "1.260", {"decimal": ","}, 1260), ("5", "1,260", {"decimal": ","}, 1.26)],
)
def test_the_keys_or_the_lesson_tell_thousands_from_decimals(tmp_path, ratio, torque, said, value):
    edition = put(tmp_path, tabbed(f"Koko;Välitys;Vääntö\nAB40;{ratio};{torque}\nAB40;20;{torque}"))
    teach(edition, COLUMNS, said)
    assert landed(edition, "value") == {(value,)}


def test_a_grid_of_powers_is_not_taken_for_the_grid_of_torques_beside_it(tmp_path):
    edition = put(tmp_path, tabbed("Vääntö\nKoko;10;20\n40;41;39\n50;72;-\n\nTeho\nKoko;10;20\n40;2;1\n50;3;2"))
    teach(edition, {"r1": RATIO, "c1": SIZE}, OF_TORQUES)
    assert landed(edition) == TORQUES


@pytest.mark.parametrize(
    ("table", "way", "recurs"),
    [
        (";10;;20;\nKoko;V;Hinta;V;Hinta\n40;41;5;39;6", "columns", True),
        ("Koko;V;Hinta;Koko;V;Hinta\n40;41;5;50;72;6", "columns", True),
        ("Koko;Suure;10;20\n40;V;41;39\n50;V;72;73", "rows", True),
        ("Koko;V;V\n40;10;41", "columns", False),
        ("Koko;;40;50\nVääntö;vm;41;72\n;V;363;637\nHuippu;vm;80;140\n;V;708;1239", "rows", False),
    ],
)
def test_twins_are_taught_together_only_where_their_heading_comes_round_in_turn(tmp_path, table, way, recurs):
    lines = teaching(Study(put(tmp_path, tabbed(table))), {}).pupil.lines
    assert [lines.recurs(line) for line in getattr(lines, way) if line.own and line.own.text == "V"] == [recurs] * 2


def test_the_preview_counts_the_rows_that_obey_the_physics(tmp_path):
    study = Study(put(tmp_path, tabbed("Koko;Välitys;Vääntö;Teho\nAB40;10;41;0,7\nAB40;20;39;0,36\nAB50;10;720;1,2")))
    right, wrong = (COLUMNS | {"c4": {"holds": "p1_kw", "unit": unit}} for unit in ("kW", "W"))
    assert study.glance(teaching(study, right)).physics == (0, 0)
    assert study.glance(teaching(study, right, {"n1_rpm": 1400})).physics == (2, 3)
    assert study.glance(teaching(study, wrong, {"n1_rpm": 1400})).physics == (0, 3)


def test_a_trial_shows_what_clashes_with_another_table(tmp_path):
    study = Study(put(tmp_path, tabbed(f"{FINNISH}\n\nSize;Ratio;T2 Nm\nAB50;10;99\nAB50;20;98")))
    taught = teaching(study, COLUMNS)
    assert study.glance(taught).facts == 3
    assert previewed(save(study, taught)) == TORQUES - {("50", 10, 72)} == landed(study.edition) - {("50", 20, 98)}


def test_a_pdf_and_a_workbook(tmp_path):
    rows = [row.split(";") for row in f"{FINNISH}\nAB50;20;73".splitlines()]
    paged, book = (put(tmp_path, b"", name, name=f"a.{name}") for name in ("pdf", "xlsx"))
    pdfs.write_pdf(paged.files()[0], rows)
    sheet = (workbook := openpyxl.Workbook()).active
    for row in ([], [None, "Koko", "Välitys", "Vääntö"], *([None, a, int(b), int(c)] for a, b, c in rows[1:])):
        sheet.append(row)
    workbook.save(book.files()[0])
    for edition in (paged, book):
        assert previewed(teach(edition, COLUMNS)) == TORQUES | {("50", 20, 73)} == landed(edition)


MINE = """# Mine
maker = ["Acme"]   # as on the cover

[[tables]]  # the cover's table
match = "Kansi"
skip = true

# From the manual
[series.AB]
efficiency = 0.8

[[tables]]
headings = ["Koko", "Välitys", "Vääntö"]
# I am sure of these two
[tables.lines]
Koko = "size"  # the size
"Vääntö" = "t2_nm in kgf·m"  # or is it?
# The end
"""


@pytest.mark.parametrize("mine", [MINE, '# Mine\ntables = [{ match = "Kansi", skip = true }]  # all\n', "", "# Bare"])
def test_saving_keeps_what_the_user_wrote(tmp_path, mine):
    edition = put(tmp_path, tabbed(FINNISH))
    edition.recipe.write_text(mine)
    teach(edition, COLUMNS, {"n1_rpm": 900})
    teach(edition, {"c3": TORQUE}, {"n1_rpm": 1400})
    saved = edition.recipe.read_text()
    assert all(line.rpartition("#")[2] in saved for line in mine.splitlines() if "#" in line)
    assert saved.startswith(mine.partition("\n[[tables]]\nheadings")[0].partition(" true }")[0])
    assert saved.count("headings =") == 1
    assert landed(edition) == TORQUES and landed(edition, "n1_rpm") == {(1400,)}


def test_what_was_taught_can_be_taken_back(tmp_path):
    edition = put(tmp_path, tabbed(FINNISH))
    teach(edition, COLUMNS, {"n1_rpm": 1400})
    assert teach(edition, {"c3": {}}, {"n1_rpm": None}).facts == 0
    (entry,) = tomllib.loads(edition.recipe.read_text())["tables"]
    assert (list(entry["lines"]), entry["defaults"]) == (["Koko", "Välitys"], {})


def test_an_edit_made_meanwhile_stays_and_what_was_not_previewed_is_not_saved(tmp_path):
    study = Study(edition := put(tmp_path, tabbed(FINNISH)))
    taught = teaching(study, COLUMNS)
    edition.recipe.write_text(mine := "[[tables]]\nn1_rpm = 900\n")
    with pytest.raises(NotAsPreviewedError):
        save(study, taught)
    assert edition.recipe.read_text() == mine
    edition.recipe.write_text("[[tables]\n")
    with pytest.raises(GearcatError, match="not a readable TOML"):
        save(study, taught)
    edition.recipe.write_text(mine := 'maker = ["Acme"]  # new\n')
    save(study, taught)
    assert edition.recipe.read_text().startswith(mine) and landed(edition) == TORQUES


def test_a_lesson_that_would_stop_its_edition_from_landing_is_not_saved(tmp_path, monkeypatch):
    study = Study(edition := put(tmp_path, tabbed(FINNISH)))
    monkeypatch.setattr(Ledger, "use_as_keys", lambda *_: None)
    with pytest.raises(GearcatError, match="would not land"):
        save(study, teaching(study, COLUMNS))
    assert not edition.recipe.exists()


def test_a_glance_reads_the_top_of_a_long_table(tmp_path):
    study = Study(put(tmp_path, tabbed("\n".join(f"AB{size};10;{size * 2}" for size in range(100, 300)))))
    taught = teaching(study, COLUMNS)
    assert set() < previewed(study.glance(taught)) < previewed(*study.trial(taught).values())


def test_a_built_in_recipe_is_built_on(tmp_path):
    edition = put(tmp_path, tabbed("ZDY ZLY\n" + FINNISH.replace("AB", "ZDY")))
    study = Study(edition)
    save(study, teaching(study, COLUMNS))
    assert landed(edition) == TORQUES
    assert stages.normalise(edition)["models"]["stated_efficiency"][0] == 0.965
    assert records(stages.read(edition)["editions"])[0]["warnings"] is None
    edition.recipe.write_text('extends = "nobody"')
    with pytest.raises(GearcatError, match=r"no built-in recipe\. Choose from .*guomao-zy"):
        stages.read(edition)

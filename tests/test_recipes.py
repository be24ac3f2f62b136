"""A recipe can finish any table, and `gearcat recipe` drafts one that needs only its blanks filled."""

import tomllib

import pytest

from pipelines import stages
from pipelines.cli.description import OUTLINE
from pipelines.cli.draft import draft_recipe
from pipelines.cli.tables import describe_files
from pipelines.recipes.recipe import Recipe
from pipelines.workspace import Workspace
from tests import pdfs
from tests.support import ROOT, Read, land, put, query, tabbed

# Each table prints these torques: (size, ratio, N·m).
TORQUES = {("40", 10, 41), ("40", 20, 39), ("50", 10, 72)}
LIST = "AB40;10;41\nAB40;20;39\nAB50;10;72"
SHEET = "40;40;50\n10;20;10\n41;39;72"
NAMED = 'Koko = "size", "Välitys" = "ratio", "Vääntö" = "t2_nm in Nm"'
COLUMNS = '"column 1" = "size", "column 2" = "ratio", "column 3" = "t2_nm in Nm"'
ROWS = COLUMNS.replace("column", "row")
KNOWN = "Size;Ratio;T2 Nm"
CASES = {
    "columns by heading": (f"Koko;Välitys;Vääntö\n{LIST}", f"lines = {{ {NAMED} }}"),
    "columns by place": (LIST, f"lines = {{ {COLUMNS} }}"),
    "bare numbers": (LIST.replace("AB", ""), f"lines = {{ {COLUMNS} }}"),
    "a header of numbers": (f"7;8;9\n{LIST}", f"header_rows = 1\nlines = {{ {COLUMNS} }}"),
    "rows by heading": ("Koko;40;40;50\nVälitys;10;20;10\nVääntö;41;39;72", f"lines = {{ {NAMED} }}"),
    "rows by place": (SHEET, f"lines = {{ {ROWS} }}"),
    "one column among known ones": (
        "Size;Vääntö;Ratio\nAB40;41;10\nAB40;39;20\nAB50;72;10",
        'lines = { "column 2" = "t2_nm in Nm" }',
    ),
    "a known heading renamed": (f"Size;Ratio;Peak torque Nm\n{LIST}", 'lines = { "peak torque nm" = "t2_nm" }'),
    "a grid's axes": (
        ";10;20\n40;41;39\n50;72;-",
        'quantities = ["t2_nm"]\nunits = { t2_nm = "Nm" }\nlines = { "row 1" = "ratio", "column 1" = "size" }',
    ),
    "headings that state keys": (
        "Torque Nm\nRatio;Pieni;Iso\n10;41;72\n20;39;-",
        'lines = { Pieni = { size = "40" }, "column 3" = { size = "AB50" } }',
    ),
    "rows that get keys": (
        "Ratio;T2 Nm\n10;41\n20;39\n10;72",
        'lines = { "row 2-3" = { size = "40" }, "row 4" = { size = "50" } }',
    ),
    "one row's key": (
        f"{KNOWN}\n{LIST.replace(';20;', ';200;')}",
        'lines = { "row 3" = { ratio = 20 } }',
    ),
    "a skipped column": (
        f"{KNOWN};T2 Nm\n" + LIST.replace("\n", ";1\n") + ";2",
        'lines = { "column 4" = "skip" }',
    ),
    "a skipped model": (f"{KNOWN}\nAB30;10;20\n;20;19\n{LIST}", 'lines = { AB30 = "skip" }'),
    "a skipped row that holds a merged size": (
        f"{KNOWN}\nAB40;10;41\n;20;39\nAB50;5;60\n;10;72",
        'lines = { "row 4" = "skip" }',
    ),
    "a skipped speed that is a value too": (
        "Torque Nm\nSize;Ratio;1400;72\nAB40;10;41;50\n;20;39;49\nAB50;10;72;90",
        'lines = { "row 1" = "n1_rpm", "72" = "skip" }',
    ),
    "a code": (
        "Code;T2 Nm\n7X-40/10-B;41\n7X-40/20-B;39\n7X-50/10-C;72",
        None,
        'codes = ["{series}-{size}/{ratio}-*"]',
    ),
    "a code of digits": ("Model;T2 Nm\n4010;41\n4020;39\n5010;72", None, 'codes = ["{size:2}{ratio}"]'),
    "words and a unit": (
        "Koko;Välitys;Vääntömomentti (vm)\nAB40;10;20.5\nAB40;20;19.5\nAB50;10;36",
        None,
        '[vocabulary]\nwords = { ratio = ["välitys"], torque = ["vääntö*"] }\nunits = { "2 N·m" = ["vm"] }',
    ),
}


def recipe(entry, top=""):
    return Recipe.model_validate(tomllib.loads(f"{top}\n[[tables]]\n{entry}" if entry else top))


def torques(read):
    return {(fact["size"], fact["ratio"], fact["value"]) for fact in read.facts if fact["quantity"] == "t2_nm"}


@pytest.mark.parametrize("case", CASES)
def test_a_recipe_finishes_the_table(case):
    table, *said = CASES[case]
    read = Read(table, recipe(*said))
    assert torques(read) == TORQUES != torques(Read(table))
    assert {fact["status"] for fact in read.facts} == {"ok"} and len(read.facts) == len(TORQUES)
    assert [(table["shortfall"], table["unknown_headings"]) for table in read.tables] == [(None, None)]


def test_sizes_of_any_shape_and_a_column_of_series():
    read = Read(
        "Sarja;Koko;Ratio;T2 Nm\nAB;S;10;41\nCD;XL;10;72", recipe('lines = { Sarja = "series", Koko = "size" }')
    )
    assert [(fact["series"], fact["size"]) for fact in read.facts] == [("AB", "S"), ("CD", "XL")]


@pytest.mark.parametrize(
    ("table", "entry", "conditions"),
    [
        (
            "Size;Ratio;Asento;T2 Nm\nAB40;10;1;41\nAB40;10;2;35",
            'lines = { Asento = "condition" }',
            ["case=Asento 1", "case=Asento 2"],
        ),
        (
            f"{KNOWN};T2 Nm\nAB40;10;41;35",
            'lines = { "column 4" = { condition = "duty=heavy" } }',
            [None, "duty=heavy"],
        ),
        (f"{KNOWN}\nAB40;10;41", 'condition = "life=5000"', ["life=5000"]),
    ],
)
def test_conditions(table, entry, conditions):
    assert [(f["condition"], f["status"]) for f in Read(table, recipe(entry)).facts] == [(c, "ok") for c in conditions]


@pytest.mark.parametrize(
    ("header", "lines"),
    [
        ("Koko;Pituus;Hinta;Paino\n", ("Koko", "Pituus", "Hinta", "Paino")),
        ("", [f"column {at}" for at in (1, 2, 3, 4)]),
    ],
)
def test_a_table_of_dimensions(header, lines):
    said = '"size"', '{ holds = "length_mm", symbol = "A", unit = "cm" }', '"skip"', '"weight_kg in kg"'
    named = "\n".join(f'"{line}" = {text}' for line, text in zip(lines, said, strict=True))
    read = Read(f"{header}AB40;10;99;2.3\nAB50;12;120;3.5", recipe(f'kind = "dimensions"\n[tables.lines]\n{named}'))
    assert [(fact["symbol"], fact["value"]) for fact in read.facts] == [
        ("A", 100),
        ("weight", 2.3),
        ("A", 120),
        ("weight", 3.5),
    ]


@pytest.mark.parametrize("entry", ["skip = true", 'kind = "other"'])
def test_a_table_can_be_left_out(entry):
    read = Read(f"{KNOWN}\n{LIST}", recipe(entry))
    assert (read.facts, read.causes, read.tables[0]["shortfall"]) == ([], {"other_table"}, None)


@pytest.mark.parametrize("reader", ["gearcat", "pdfplumber", "camelot"])
def test_a_recipe_names_the_reader(tmp_path, reader):
    edition = put(tmp_path, b"", name="a.pdf")
    pdfs.write_pdf(edition.folder / "a.pdf", pdfs.rating_rows())
    edition.recipe.write_text(f'[[tables]]\npage = 1\nreader = "{reader}"\n')
    stages.read(edition)
    frames = stages.normalise(edition)
    assert frames["source_tables"]["reader"][0] == reader
    assert sorted(frames["printed_facts"]["value"]) == sorted(pdfs.expected(p1_kw=pdfs.power).values())


def draft(edition):
    return draft_recipe([table[OUTLINE] for table in describe_files(edition.files(), Workspace(edition.folder))[0]])


def filled(text, blanks):
    for name, said in blanks.items():
        assert f'\n"{name}" = ""' in text
        text = text.replace(f'\n"{name}" = ""', f'\n"{name}" = "{said}"')
    return text


@pytest.mark.parametrize(
    ("table", "blanks"),
    [
        (f"Koko;Välitys;Vääntö\n{LIST}", {"Välitys": "ratio", "Vääntö": "t2_nm in Nm"}),
        (LIST, {"column 2": "ratio", "column 3": "t2_nm in Nm"}),
        (
            "Koko;40;40;50\nVälitys;10;20;10\nVääntö;41;39;72",
            {"Koko": "size", "Välitys": "ratio", "Vääntö": "t2_nm in Nm"},
        ),
        (f"{KNOWN};T2 Nm\n" + LIST.replace("\n", ";1\n") + ";2", {"column 3": "t2_nm", "column 4": "skip"}),
        (f"Size;Ratio;Torque (vm)\n{LIST}", {"Torque (vm)": "t2_nm in Nm"}),
    ],
)
def test_filling_in_the_blanks_finishes_the_job_and_spares_other_tables(tmp_path, table, blanks):
    other = "Ratio;Size;T2 Nm\n10;CD63;130\n20;CD63;135"
    edition = put(tmp_path, tabbed(f"Taulukko\n{table}\n\nTaulukko\n{other}"))
    before = Read(edition.files()[0].read_text())
    as_drafted = Read(edition.files()[0].read_text(), recipe(None, draft(edition)))
    assert as_drafted.facts == before.facts
    read = Read(edition.files()[0].read_text(), recipe(None, filled(draft(edition), blanks)))
    assert torques(read) == TORQUES | {("63", 10, 130), ("63", 20, 135)}
    assert {fact["status"] for fact in read.facts} == {"ok"} and not any(own["shortfall"] for own in read.tables)


def test_what_a_recipe_names_in_vain_is_said(tmp_path):
    edition = put(tmp_path, tabbed(f"{KNOWN}\n{LIST}"))
    edition.recipe.write_text('[[tables]]\nmatch = "Tabel 3"\n[[tables]]\nlines = { Torqe = "skip", Size = "size" }\n')
    first, second = stages.read(edition)["editions"]["warnings"][0].splitlines()
    assert '"Tabel 3" matches no table' in first and second.endswith("of its tables: Torqe")


def test_the_example_in_the_manual(tmp_path):
    blocks = (ROOT / "docs/recipes.md").read_text("utf-8").split("```")[1::2]
    table, finished = (
        next(b for b in reversed(blocks) if mark in b).partition("\n")[2] for mark in ("\t", 'Taulukko 3"')
    )
    edition = put(tmp_path, table)
    edition.recipe.write_text(finished, "utf-8")
    rows = query(land(edition), "SELECT series, size, ratio, n1_rpm, round(t2_nm), status FROM ratings ORDER BY ALL")
    assert tuple(rows[0].values()) == ("AB", "40", 10, 1400, 40, "ok") and len(rows) == 4


def test_a_draft_keeps_the_recipe_in_use_and_names_the_units_to_give(tmp_path):
    edition = put(tmp_path, tabbed("Size;Ratio;Peak torque\n" + LIST))
    edition.recipe.write_text("[series.AB]\nefficiency = 0.8\n")
    finished = recipe(None, draft(edition).replace("# units", "units"))
    assert (finished.series["AB"].efficiency, finished.tables[0].units) == (0.8, {"t2_peak_nm": "N·m"})

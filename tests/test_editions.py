import pytest

from pipelines.fingerprints import fingerprint
from pipelines.land.diff import compare
from pipelines.report.build import write_report
from schemas.errors import GearcatError
from schemas.warehouse import open_read_only
from tests import acme
from tests.acme import POINT, power, torque
from tests.support import as_json, gearcat, land, put, query

LOWERED, RAISED = (100, 10, 1500), (125, 10, 1500)
REVISED = acme.catalogue(
    {p: f"{power(*p) * by:.2f} {round(torque(*p) * by)}" for p, by in ((LOWERED, 0.97), (RAISED, 1.02))},
    sizes=(*acme.SIZES[1:], 400),
)


def current(root):
    return [row["edition"] for row in query(root, "FROM editions WHERE is_current")]


def test_diff(tmp_path):
    land(put(tmp_path, acme.WITH_TYPO))
    edition = put(tmp_path, REVISED, edition="2025")
    land(edition)
    diff = as_json(tmp_path, "diff", "acme", "2024", "2025")
    assert ({row["size"] for row in diff["added"]}, {row["size"] for row in diff["removed"]}) == ({"400"}, {"80"})
    assert [(row["size"], row["typo"]) for row in diff["changed"]] == [
        ("160", "fixed"),
        *[("100", None)] * 2,
        *[("125", None)] * 2,
    ]
    assert (diff["changed"][0]["old"], diff["changed"][0]["new"]) == (float(acme.SLIPPED), power(*POINT))
    shown = gearcat(tmp_path, "diff", "acme", "2024", "2025").stdout
    assert "Models withdrawn: AB 80" in shown and "Typos fixed" in shown
    assert "It has 2024, 2025" in gearcat(tmp_path, "diff", "acme", "2024", "1999", code=1).stderr
    page = write_report(edition.workspace.database, edition.workspace.report).read_text("utf-8")
    assert "Models withdrawn" in page and "-3.0%" in page


def test_moved_tables_other_formatting_and_several_files_are_no_change(tmp_path):
    land(put(tmp_path, acme.catalogue()))
    put(tmp_path, "\n" * 9 + acme.catalogue(sizes=acme.SIZES[:3]).replace(".", ","), edition="2025", name="a.txt")
    edition = put(tmp_path, acme.catalogue(sizes=acme.SIZES[3:]).replace("\t", ";"), edition="2025", name="b.csv")
    land(edition)
    with open_read_only(edition.workspace.database) as connection:
        diff = compare(connection, "acme", "2024", "2025")
    assert (diff.added, diff.removed, diff.changed) == ([], [], [])


def test_a_new_edition_a_loud_warning_a_pin_and_a_removal(tmp_path):
    land(put(tmp_path, acme.catalogue()))
    put(tmp_path, acme.catalogue(sizes=acme.SIZES[:2]), edition="2025")
    said = gearcat(tmp_path, "ingest", here=True).stderr
    assert "WARNING: acme/2025 has lost much" in said and "acme/2024: landed" not in said
    gearcat(tmp_path, "pin", "acme", "2024", here=True)
    assert current(tmp_path) == ["2024"]
    gearcat(tmp_path, "remove", "acme", "2024", here=True)
    assert query(tmp_path, "SELECT DISTINCT edition FROM facts") == [{"edition": "2025"}]
    assert (tmp_path / "raw/acme/.removed/2024/acme.txt").exists()
    assert "up to date" in gearcat(tmp_path, "ingest", here=True).stderr
    gearcat(tmp_path, "pin", "acme", "1999", code=1, here=True)


def test_a_pin_survives_a_rebuild(tmp_path):
    editions = [put(tmp_path, acme.catalogue(), edition=name) for name in ("2024", "2025")]
    editions[0].workspace.set_pin("acme", "2024")
    assert [current(land(edition)) for edition in editions] == [["2024"], ["2024"]]


@pytest.mark.parametrize("name", ["acme/recipe.toml", "acme/corrections.yml", "vocabulary.toml", "acme/2024/more.txt"])
def test_what_counts_as_a_change(tmp_path, name):
    edition = put(tmp_path, acme.catalogue())
    before = fingerprint(edition)
    (tmp_path / "raw" / name).write_text("# new\n")
    assert fingerprint(edition) != before


POLISH = "Przekładnia ślimakowa, tabela 3\n\nPrzełożenie\tMoc\n10\t0,55\n20\t0,37\n30\t0,25\n"
UNSAID = "Nośność\n\nRatio\t40\t50\t63\n10\t40\t72\t130\n20\t39\t73\t135\n30\t45\t84\t160\n"


def test_a_drafted_recipe_says_what_is_missing_and_supplies_it(tmp_path):
    edition = put(tmp_path, UNSAID.replace("Ratio", "Ratio \\ Size"))
    assert "missing: quantity" in gearcat(tmp_path, "tables", *edition.files()).stdout
    draft = gearcat(tmp_path, "recipe", *edition.files()).stdout
    edition.recipe.write_text(draft.replace("# quantities", "quantities"), "utf-8")
    facts = query(land(edition), "FROM facts WHERE size = '63' ORDER BY ratio")
    assert [(fact["quantity"], fact["value"]) for fact in facts] == [("t2_nm", 130), ("t2_nm", 135), ("t2_nm", 160)]


def test_the_worked_example_of_a_vocabulary_and_a_recipe(tmp_path):
    edition = put(tmp_path, POLISH)
    edition.workspace.vocabulary.write_text('[words]\nratio = ["przełożenie"]\npower = ["moc"]\n', "utf-8")
    assert "does not say: size, unit, speed" in gearcat(tmp_path, "recipe", *edition.files()).stdout
    hint = '[[tables]]\nmatch = "tabela 3"\nseries = "PS"\nsize = "40"\nn1_rpm = 1400\nunits = { p1_kw = "kW" }\n'
    edition.recipe.write_text(hint, "utf-8")
    rows = query(land(edition), "SELECT series, size, ratio, n1_rpm, p1_kw FROM ratings ORDER BY ratio")
    assert tuple(rows[0].values()) == ("PS", "40", 10, 1400, 0.55) and len(rows) == 3


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("acme/recipe.toml", "[series.AB]\nefficency = 0.9", "series.AB.efficency"),
        ("acme/recipe.toml", "[series.AB]\nmethod = 'x'", "series.AB.method"),
        ("acme/recipe.toml", "[methods.x]\nkind = 'magic'", "methods.x.kind"),
        ("acme/recipe.toml", "[methods.x]\npeek = 2", "methods.x.peek"),
        ("acme/recipe.toml", "[[tables]]\nmatch = 'a'\nunits = { t2_nm = 'kW' }", "units.t2_nm"),
        ("acme/recipe.toml", "format = 2", "format"),
        ("acme/recipe.toml", "maker = 'Acme'", "maker: should be a list"),
        ("acme/recipe.toml", "= broken", "TOML"),
        ("vocabulary.toml", "[words]\ntorq = ['x']", "words.torq"),
    ],
)
def test_a_mistake_is_named_by_its_key(tmp_path, name, text, said):
    edition = put(tmp_path, acme.catalogue())
    (tmp_path / "raw" / name).write_text(text)
    with pytest.raises(GearcatError, match=f"{name}: .*{said}"):
        land(edition)

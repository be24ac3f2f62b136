"""No work is done twice, and what was kept never stands in for what has changed. Work is counted, never timed."""

import gzip
import os
import shutil
from collections import Counter
from functools import partial
from importlib import import_module

import pypdfium2 as pdfium
import pytest

from pipelines import fingerprints, program, stages
from pipelines.cli.ingest import copy_in
from pipelines.read import cache
from pipelines.read.cache import Cache
from pipelines.read.files import read_document
from pipelines.recipes.recipe import Recipe
from pipelines.report.build import write_report
from pipelines.workspace import Edition, Workspace
from tests import acme
from tests.pdfs import HEIGHT, LEFT, TOP, WIDTH, draw, rating_rows, write_pdf
from tests.support import ROOT, put, query
from tests.test_imports import imports_of

WORK = {
    "pages": "pipelines.read.pages.document.read_page",
    "texts": "pipelines.read.files._read_text",
    "interpret": "pipelines.normalise.accounting.account",
    "detect": "pipelines.quality.detect.detect",
    "assess": "pipelines.quality.findings.assess",
}
DECISION = "decisions:\n- {series: AB, size: '1', quantity: p1_kw, printed: '1', action: dismiss, reason: x}\n"


@pytest.fixture
def work(monkeypatch):
    """Gives the calls of each kind of work since it was last asked."""
    calls = Counter()

    def count(name, function):
        return lambda *arguments: calls.update([name]) or function(*arguments)

    for name, target in WORK.items():
        module, _, function = target.rpartition(".")
        monkeypatch.setattr(target, count(name, getattr(import_module(module), function)))

    def since():
        done = dict(calls)
        calls.clear()
        return done

    return since


def pdf(folder, *ratios, name="krx.pdf"):
    return write_pdf(folder / name, *(rating_rows((ratio,)) for ratio in ratios))


@pytest.fixture
def edition(tmp_path, work):
    """Two pages and a text, checked."""
    put(tmp_path, acme.WITH_TYPO)
    edition = put(tmp_path, pdf(tmp_path, 10, 20).read_bytes(), name="krx.pdf")
    stages.check(edition)
    assert work() == {"pages": 2, "texts": 1, "interpret": 1, "detect": 1, "assess": 1}
    return edition


@pytest.mark.parametrize(
    ("name", "text", "redone"),
    [
        ("acme/2024/acme.txt", acme.WITH_TYPO, []),
        ("acme/corrections.yml", DECISION, ["assess"]),
        ("acme/recipe.toml", 'maker = ["Acme"]', ["interpret", "detect", "assess"]),
        ("vocabulary.toml", "# a comment", ["interpret"]),
        ("acme/2024/acme.txt", acme.catalogue(), ["texts", "interpret", "detect", "assess"]),
    ],
    ids=["saved again", "decision", "recipe", "vocabulary", "one file"],
)
def test_only_what_depends_on_a_change_is_done_again(edition, work, name, text, redone):
    (edition.workspace.raw / name).write_text(text, "utf-8")
    kept = stages.check(edition).files
    assert work() == dict.fromkeys(redone, 1)
    shutil.rmtree(edition.workspace.staged)
    assert stages.check(edition).files == kept


@pytest.mark.parametrize(
    ("part", "redone"),
    [
        ("reading", ["pages", "texts", "interpret", "detect", "assess"]),
        ("interpreting", ["interpret", "detect", "assess"]),
        ("checking", ["detect", "assess"]),
        ("reporting", []),
    ],
)
def test_an_upgrade_redoes_what_its_part_of_the_program_does(edition, work, monkeypatch, request, part, redone):
    request.addfinalizer(program.program.cache_clear)
    monkeypatch.setitem(program.PARTS, part, (*program.PARTS[part], "tests/acme.py"))
    program.program.cache_clear()
    stages.check(edition)
    assert set(work()) == set(redone)


def test_a_part_of_the_program_holds_all_that_it_imports():
    # These carry work out and keep it, and have no say in its result.
    machinery = {"errors", "workers", "progress", "workspace", "digests", "program"}
    held = set()
    for part in program.PARTS:
        held.update(own := program.files_of(part))
        in_folders = [path for path in own if path.suffix == ".py" and path.parent != ROOT / "pipelines"]
        names = {tuple(name.split(".")) for path in in_folders for name in imports_of(path)}
        modules = {ROOT / f"{'/'.join(name[:end])}.py" for name in names for end in (-1, None)}
        assert {path for path in modules - held if path.exists() and path.stem not in machinery} == set(), part


def test_a_new_editions_unchanged_pages_are_not_read(edition, work, tmp_path):
    path = pdf(tmp_path, 5, 20, 10, name="renamed.pdf")
    assert (document := read_document(path, Cache(edition.workspace.readings))).tables[2].page == 3
    assert work() == {"pages": 1}
    assert document == read_document(path)


def test_files_given_to_ingest_are_read_once(tmp_path, work):
    edition = Edition(Workspace(tmp_path), "krx", "1")
    assert copy_in([pdf(tmp_path, 10, 20)], edition)
    stages.read(edition)
    assert work() == {"pages": 2}


def test_a_recipe_is_tried_without_reading(edition, work):
    assert stages.tables_as_read(edition, Recipe()).tables == stages.tables_as_read(edition).tables
    assert work() == {}


def test_a_findings_picture_is_drawn_once(tmp_path, monkeypatch):
    rows = rating_rows()
    rows[4][4] = f"{float(rows[4][4]) * 10:.1f}"
    edition = put(tmp_path, write_pdf(tmp_path / "a.pdf", rows).read_bytes(), name="krx.pdf")
    stages.land(edition)
    write = partial(write_report, edition.workspace.database, edition.workspace.report)
    pictures = write().read_text("utf-8").count("data:image/png")
    monkeypatch.delattr("pipelines.read.pages.pictures.crop")
    assert write().read_text("utf-8").count("data:image/png") == pictures > 0


def test_an_interrupted_reading_goes_on_where_it_stopped(tmp_path, work, monkeypatch):
    def interrupt(name, done, total):
        if done == 2:
            raise KeyboardInterrupt

    edition = put(tmp_path, pdf(tmp_path, 5, 10, 20).read_bytes(), name="krx.pdf")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pipelines.progress.count", interrupt)
        stages.read(edition)
    assert work() == {"pages": 2}
    stages.read(edition)
    assert work() == {"pages": 1}


def test_a_page_that_failed_is_tried_again(tmp_path, monkeypatch):
    path, readings = pdf(tmp_path, 10, 20), Cache(tmp_path / "kept")
    with monkeypatch.context() as patch, pytest.raises(Exception, match="page 1 could not be read"):
        patch.setattr(WORK["pages"], lambda *_: bytearray(2**62))
        read_document(path, readings)
    assert len(read_document(path, readings).tables) == 2


def covered(canvas):
    canvas.setFillGray(1)
    canvas.rect(LEFT + 2 * WIDTH + 2, TOP - 3 * HEIGHT + 2, WIDTH - 4, HEIGHT - 4, stroke=0, fill=1)


def annotated(canvas):
    place = LEFT + 2 * WIDTH + 2, TOP - 3 * HEIGHT + 2, LEFT + 3 * WIDTH - 2, TOP - 2 * HEIGHT - 2
    canvas.highlightAnnotation("", place, Color=[0, 0, 0])


def written_unseen(canvas):
    canvas.setFillGray(1)
    canvas.drawString(50, 50, "9.99")


@pytest.mark.parametrize("change", [covered, annotated, written_unseen, lambda canvas: canvas.setPageRotation(180)])
def test_a_page_that_differs_at_all_is_read(tmp_path, work, change):
    readings = Cache(tmp_path / "kept")
    read_document(write_pdf(tmp_path / "a.pdf", rating_rows()), readings)
    path = write_pdf(tmp_path / "a.pdf", lambda canvas: (draw(canvas, rating_rows()), change(canvas)))
    document = read_document(path, readings)
    assert work() == {"pages": 2} and document == read_document(path)


@pytest.mark.parametrize("name", ["scan.pdf", "scan.png"])
def test_a_scan_that_gains_a_decimal_point_is_read(tmp_path, work, monkeypatch, name):
    monkeypatch.setattr("pipelines.read.pages.page.has_ocr", lambda: False)
    image = pdfium.PdfDocument(pdf(tmp_path, 10))[0].render(300 / 72).to_pil().convert("1", dither=0)
    for dot, read in (((0, 0, 0, 0), 1), ((0, 0, 0, 0), 0), ((901, 901, 903, 903), 1)):
        image.paste(0, dot)
        image.save(tmp_path / name, resolution=300)
        with pytest.raises(Exception, match="ocr extra"):
            read_document(tmp_path / name, Cache(tmp_path / "kept"))
        assert work().get("pages", 0) == read


def flipped(content):
    at = len(content) // 2
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :] if content else content


@pytest.mark.parametrize("damage", [flipped, lambda content: content[:-9], lambda _: gzip.compress(b"[]"), None])
def test_damage_in_staged_changes_no_result(edition, damage):
    whole = stages.check(edition).files
    paths = sorted(path for path in edition.workspace.staged.rglob("*") if path.is_file())
    contents = [path.read_bytes() for path in paths]
    for at, path in enumerate(paths):
        path.write_bytes(damage(contents[at]) if damage else contents[at - 1])  # or each is another's
    assert stages.check(edition).files == whole


def test_a_file_that_changes_while_it_is_read_leaves_nothing_behind(tmp_path, monkeypatch):
    edition, read_text = put(tmp_path, acme.catalogue()), import_module("pipelines.read.files")._read_text
    with monkeypatch.context() as patch:
        patch.setattr(WORK["texts"], lambda path: put(tmp_path, "\n" + acme.WITH_TYPO) and read_text(path))
        stages.read(edition)
    put(tmp_path, acme.catalogue())
    assert acme.SLIPPED not in stages.land(edition).column("facts", "printed")


def test_the_readings_used_longest_ago_make_room(tmp_path, work, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 2 * cache.BLOCK_BYTES)
    readings, paths = Cache(tmp_path / "kept"), [tmp_path / f"{name}.txt" for name in "abc"]
    for path in (*paths, paths[0]):
        for entry in (tmp_path / "kept").glob("*"):
            os.utime(entry, (0, entry.stat().st_mtime - 60))
        path.write_text("i\tn1\n10\t1500\n20\t1500\n")
        read_document(path, readings)
    readings.trim()
    assert work() == {"texts": 3}
    assert [read_document(path, readings) and bool(work()) for path in paths] == [False, True, False]


def test_only_files_that_stand_still_go_unhashed(tmp_path, monkeypatch):
    edition, hashed, file_digest = put(tmp_path, "1"), [], fingerprints.file_digest
    monkeypatch.setattr(fingerprints, "file_digest", lambda path: hashed.append(path.name) or file_digest(path))
    state = fingerprints.file_state(edition.files()[0])
    monkeypatch.setattr(fingerprints, "file_state", lambda _: state)  # as if all fell in one tick
    monkeypatch.setattr(fingerprints, "TICK_NS", 10**12)
    before = fingerprints.fingerprint(edition)
    assert fingerprints.fingerprint(put(tmp_path, "2")) != before
    monkeypatch.setattr(fingerprints, "TICK_NS", -1)
    hashed.clear()
    assert fingerprints.fingerprint(edition) == fingerprints.fingerprint(edition) and hashed.count("acme.txt") == 1


def test_the_edition_before_is_a_witness_whichever_is_ingested_first(tmp_path, work, monkeypatch):
    heard = []
    monkeypatch.setattr(WORK["detect"], lambda _, previous: heard.append(previous) or [])
    first, second = (put(tmp_path, acme.catalogue(), edition=name) for name in ("v2", "v10"))
    stages.land(second)
    stages.land(first)
    assert set(heard[0]["edition"]) == {"v2"} and heard[1] is None and work()["interpret"] == 2

    put(tmp_path, acme.WITH_TYPO, edition="v2")
    assert fingerprints.fingerprint(second) != second.workspace.landed()[second.key]
    stages.check(second)
    assert acme.SLIPPED in set(heard[2]["printed"])

    put(tmp_path, b"%PDF-1.4 cut short", edition="v2", name="acme.pdf")
    stages.land(second)
    assert heard[3] is None and query(tmp_path, "FROM ratings")

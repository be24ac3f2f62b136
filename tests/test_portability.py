"""Names and printed commands that must also work on Windows and macOS."""

import ntpath
import os
import sys
from pathlib import Path
from unicodedata import normalize

import pytest

from pipelines.cli.console import for_shell, near
from pipelines.land.write import refresh
from pipelines.read.names import portable_name
from pipelines.workspace import Edition, Workspace, is_good_name
from schemas.errors import GearcatError
from tests.support import as_json, gearcat, put


@pytest.mark.parametrize(
    ("catalogue", "edition", "said"),
    [
        ("con", "1", "device"),
        ("acme", "NUL.2024", "device"),
        ("Lpt1", "1", "device"),
        ("ACME", "2025", "the same as 'acme'"),
        ("acme", "V2", "the same as 'v2'"),
    ],
)
def test_a_new_name_that_another_system_cannot_hold_is_refused(tmp_path, catalogue, edition, said):
    workspace = put(tmp_path, "", edition="v2").workspace
    with pytest.raises(GearcatError, match=said):
        Edition(workspace, catalogue, edition).require_usable_name()
    Edition(workspace, "acme", "conveyors").require_usable_name()


def test_it_is_wrong_usage_and_copies_nothing(tmp_path):
    assert "device" in gearcat(tmp_path, "ingest", "a.txt", "--catalogue", "con", "--edition", "1", code=2).stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="it cannot hold the folder")
def test_a_catalogue_that_has_such_a_name_keeps_it(tmp_path):
    edition = put(tmp_path, "", catalogue="aux")
    edition.require_usable_name()
    assert edition.is_well_named


def test_a_name_with_its_accents_apart():
    assert is_good_name(normalize("NFD", "Größe-é"))


def test_the_names_of_an_archives_files():
    names = ["aux.csv", "i=10:1?.txt", "table.", "Größe 50.csv"]
    assert list(map(portable_name, names)) == ["_aux.csv", "i=10_1_.txt", "table_", "Größe 50.csv"]


def test_printed_commands_on_windows(monkeypatch):
    path = Path(r"D:\gears\a.pdf")
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(os.path, "relpath", lambda path: ntpath.relpath(path, r"C:\Users"))
        shown = for_shell(near(path)), for_shell(r"C:\My gears")
    assert shown == (r"D:\gears\a.pdf", r'"C:\My gears"')


def test_text_is_utf8_whatever_the_code_page(tmp_path):
    refresh(Workspace(tmp_path))
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "encoding": "utf-8"}
    assert as_json(tmp_path, "sql", "-", input="\ufeffSELECT '扭矩' AS word", **options) == [{"word": "扭矩"}]

"""Ways to run the product in tests."""

import gc
import io
import json
import os
import subprocess
import sys
import textwrap
import time
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import pytest

from pipelines import stages
from pipelines.cli.main import run
from pipelines.normalise.accounting import account
from pipelines.normalise.interpret import interpret
from pipelines.normalise.second_opinion import best_readings
from pipelines.normalise.text.vocabulary import vocabulary_for
from pipelines.quality.findings import records
from pipelines.read.files import read_document
from pipelines.read.text import find_tables
from pipelines.recipes.recipe import Recipe
from pipelines.workspace import Edition, Workspace
from schemas.warehouse import open_read_only, rows_of

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
GEARCAT = Path(sys.executable).with_name("gearcat")
needs_shared = pytest.mark.usefixtures("shared")
# These change no workspace, so no test of theirs is about their process.
ASKING = ("sql", "select", "show", "replace", "diff", "export", "tables", "recipe")


def lacking(what):
    """Skips a test for want of a file or a program. CI has them all, so there it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def tabbed(text):
    """Tables are written with `;` between cells, for the eye."""
    lines = textwrap.dedent(text).strip("\n").split("\n")
    return "\n".join("\t".join(cell.strip() for cell in line.split(";")) for line in lines) + "\n"


class Read:
    """A text's tables, interpreted but not checked."""

    def __init__(self, text, recipe=None):
        recipe = recipe or Recipe()
        results = interpret(find_tables(tabbed(text), "test.txt"), recipe, vocabulary_for(None, recipe), "X")
        normalised = account({str(n): r for n, r in enumerate(results)}, {"catalogue": "c", "edition": "e"})
        self.facts, self.rejects = records(normalised.facts), records(normalised.rejects)
        self.machines = records(normalised.load_classes)
        self.tables, self.repairs = records(normalised.source_tables), set(normalised.repairs["rule"])
        self.causes = {reject["cause"] for reject in self.rejects}
        assert all(t["numeric_cells"] == t["landed_cells"] + t["key_cells"] + t["rejected_cells"] for t in self.tables)

    def values(self, quantity, **keys):
        return [fact["value"] for fact in matching(self.facts, quantity=quantity, **keys)]


def matching(rows, **wanted):
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def put(root, text, catalogue="acme", edition="2024", name="acme.txt"):
    """Writes a source file into a workspace."""
    place = Edition(Workspace(Path(root)), catalogue, edition)
    place.folder.mkdir(parents=True, exist_ok=True)
    (place.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return place


def land(edition):
    """The pipeline's stages, without Dagster and the report."""
    stages.land(edition)
    return edition.workspace.root


def query(root, sql, *parameters):
    with open_read_only(Workspace(Path(root)).database) as connection:
        return rows_of(connection, sql, *parameters)


def gearcat(root, *arguments, code=0, here=False, program=GEARCAT, input=None, **options):
    """Runs the command as a user does, in the workspace.

    Its imports may cost more than its work. So it runs in this process if it is told `here`, or is one of ASKING and
    is given none of `subprocess.run`'s options.
    """
    command = [str(program), *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if name != "GEARCAT_WORKSPACE"}
    if here or (arguments[0] in ASKING and program == GEARCAT and not options):
        done = _in_this_process(command, root, input or "", environment)
    else:
        options.setdefault("env", environment)
        done = subprocess.run(command, cwd=root, input=input, capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    assert done.returncode == code, done.stderr
    return done


def _in_this_process(command, root, typed, environment):
    given, out, err = io.TextIOWrapper(io.BytesIO(typed.encode()), "utf-8"), io.StringIO(), io.StringIO()
    with (
        chdir(root),
        patch.dict(os.environ, environment, clear=True),
        patch.multiple(sys, argv=command, stdin=given, stdout=out, stderr=err),
        patch.object(gc, "freeze"),  # this process goes on, and must still free what a command leaves
        pytest.raises(SystemExit) as ended,
    ):
        run()
    return subprocess.CompletedProcess(command, ended.value.code, out.getvalue(), err.getvalue())


def as_json(root, *arguments, **options):
    return json.loads(gearcat(root, *arguments, "--format", "json", **options).stdout)


def read_file(path, recipe=None):
    """A file's ratings as {(size, ratio, n1, quantity): value}, interpreted but not checked."""
    recipe = recipe or Recipe()
    vocabulary = vocabulary_for(None, recipe)
    results = interpret(best_readings(path, read_document(path), recipe, vocabulary).tables, recipe, vocabulary, "X")
    readings = (reading for result in results for reading in result.ledger.readings)
    return {(r.size, r.key("ratio"), r.key("n1"), r.quantity): r.value for r in readings}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {condition}"
        time.sleep(0.005)

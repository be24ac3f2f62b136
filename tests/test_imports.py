"""The directions in which the parts may import, as docs/architecture.md gives them."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

# Each stage may use those before it.
STAGES = ["read", "recipes", "normalise", "quality", "teaching", "land", "report", "defs", "duties", "web", "cli"]
# So may each step of the interpreter. Its shared types stand where they are first needed.
STEPS = ["text", "ledger", "candidate", "result", "clean", "segment", "layout", "judge", "extract", "repair"]
STEPS += ["dumped", "interpret", "second_opinion", "blanks", "shortfall", "accounting"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def forbidden(path):
    package, part, *_ = path.relative_to(ROOT).parts
    banned = ["tests", "benchmarks", "tools"]
    if package != "pipelines":
        return [*banned, "pipelines", "dagster", *["selection"] * (package == "schemas")]
    later = STAGES[STAGES.index(part) + 1 :] if part in STAGES else ["defs", "duties", "web", "cli"]
    banned += ["selection"] * (part not in ("duties", "web", "cli")) + ["dagster"] * (part != "defs")
    return banned + [f"pipelines.{stage}" for stage in later]


@pytest.mark.parametrize("package", ["schemas", "selection", "pipelines"])
def test_imports_run_one_way(package):
    paths = list((ROOT / package).rglob("*.py"))
    wrong = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in paths
        for name in imports_of(path)
        if any(f"{name}.".startswith(f"{banned}.") for banned in forbidden(path))
    ]
    assert paths and wrong == []


def test_the_interpreters_steps_import_only_those_before_them():
    folder = ROOT / "pipelines/normalise"
    steps = {path: path.relative_to(folder).parts[0].removesuffix(".py") for path in folder.rglob("*.py")}
    del steps[folder / "__init__.py"]
    assert set(steps.values()) == set(STEPS)
    wrong = [
        f"{path.relative_to(folder)} imports {name}"
        for path, step in steps.items()
        for name in imports_of(path)
        if name.startswith("pipelines.normalise.") and STEPS.index(name.split(".")[2]) > STEPS.index(step)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    "command", [["--help"], ["sql", "FROM ratings"], ["select", "--power-kw=9", "--n1=1500", "--ratio=20"], ["ingest"]]
)
def test_quick_commands_import_nothing_slow(five, command):
    run = [sys.executable, "-X", "importtime", "-c", "from pipelines.cli.main import run; run()", *command]
    said = subprocess.run(run, cwd=five, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in said.splitlines()}
    assert "typer" in imported and not imported & {"numpy", "pandas", "pyarrow", "pydantic", "dagster"}

import gc
import os
import shutil
import signal

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.support import ROOT, SHARED, gearcat, lacking

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Run as a background job, the tests would ignore Ctrl-C, and so would the commands that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Or each process that a test starts would compile the project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_finish():
    """As in the commands: the garbage collector need not search the libraries, nor run for every few cells."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        lacking(f"the full catalogues and the reference files in {SHARED}")


@pytest.fixture(scope="session")
def five(tmp_path_factory):
    """A workspace with the five catalogues ingested, shared by all tests and workers. Do not change it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "five"
    with FileLock(f"{root}.lock"):
        if not (root / "summary.txt").exists():
            shutil.copytree(ROOT / "raw", root / "raw", dirs_exist_ok=True)
            (root / "summary.txt").write_text(gearcat(root, "ingest").stdout, "utf-8")
    return root


@pytest.fixture(scope="session")
def stock(five):
    """The five catalogues as selection holds them, for tests that try many duties."""
    from selection.search import Stock

    return Stock.load(five)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        lacking("Chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(scope="session")
def workbench(five):
    """The address of the workbench over the five catalogues. Do not write through it."""
    from tests.workbench import serving

    with serving(five) as address:
        yield address


@pytest.fixture(scope="session")
def client(five):
    """The same, asked with no browser and no socket."""
    from tests.workbench import client_of

    return client_of(five)


@pytest.fixture
def tab(browser, workbench):
    """A browser's page on that workbench."""
    from tests.workbench import visiting

    with visiting(browser, workbench) as page:
        yield page

"""The pool, with real processes."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from pipelines import NO_USAGE_DATA, progress
from pipelines.workers import core_lent, cores, spread
from schemas.errors import GearcatError
from tests.processes import assert_ended

INHERITED = []


def square_or_die(number):
    return os._exit(1) if number == 3 else number**2


def squares(numbers):
    with progress.about("outer"), spread(square_or_die, numbers) as results:
        progress.doing("squaring")
        return dict(results)


def test_a_worker_that_dies_loses_only_its_own_item():
    with spread(square_or_die, range(9)) as results:
        assert dict(results) == {number: None if number == 3 else number**2 for number in range(9)}


def test_so_does_one_that_works_for_another_worker():
    said = []
    with progress.heard_by(said.append), spread(squares, [(2, 3, 4), (5,)]) as results:
        assert dict(results) == {(2, 3, 4): {2: 4, 3: None, 4: 16}, (5,): {5: 25}}
    assert said == ["outer: squaring"] * 2


def meet(folder, company, name):
    """Ends once that many have begun. Tells how many were at work beside it, and whose child it is."""
    (folder / f"working-{name}").touch()
    (folder / f"began-{name}").touch()
    deadline = time.monotonic() + 60
    while len(list(folder.glob("began-*"))) < company:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    at_once = len(list(folder.glob("working-*")))
    (folder / f"working-{name}").unlink()
    return at_once, os.getppid()


def pages(folder, edition):
    with spread(partial(meet, folder, cores()), [f"{edition}-{page}" for page in range(3 * cores())]) as results:
        return [result for _, result in results]


@pytest.mark.parametrize("editions", [1, 3])
def test_pages_get_every_core_and_no_more_from_the_one_pool(tmp_path, editions):
    with spread(partial(pages, tmp_path), range(editions)) as results:
        at_once, parents = zip(*(page for _, own in results for page in own), strict=True)
    assert max(at_once) == cores() and set(parents) == {os.getpid()}


def wait_for_pages(folder, name):
    if name == "reader":
        return pages(folder, name)
    with core_lent():
        return meet(folder, cores() + 1, name)


@pytest.mark.skipif(cores() == 1, reason="it takes two editions at once")
def test_a_worker_that_waits_for_another_lends_it_its_core(tmp_path):
    with spread(partial(wait_for_pages, tmp_path), ["waiter", "reader"]) as results:
        assert len(dict(results)["reader"]) == 3 * cores()


def refuse(name):
    raise GearcatError(f"{name}: is no catalogue.")


def test_an_error_reaches_the_caller():
    with pytest.raises(GearcatError, match="a: is no catalogue"), spread(refuse, ["a"]) as results:
        list(results)


def surroundings(_):
    return INHERITED, Path.cwd(), {name: os.environ.get(name) for name in NO_USAGE_DATA}


def test_a_worker_is_not_forked_follows_the_working_folder_and_sends_no_usage_data(tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "INHERITED", ["by a fork"])
    for name in NO_USAGE_DATA:
        monkeypatch.delenv(name)
    for folder in (tmp_path.parent, tmp_path):
        monkeypatch.chdir(folder)
        with spread(surroundings, [0]) as results:
            assert dict(results) == {0: ([], folder, NO_USAGE_DATA)}


def sleep(depth):
    if not depth:
        progress.doing("asleep")
        time.sleep(600)
    with spread(sleep, [depth - 1]) as results:
        list(results)


@pytest.mark.parametrize("ending", ["os.kill(os.getpid(), 9)", "sys.exit()"])
def test_workers_end_with_their_parent(ending):
    code = f"""if True:
        import os, sys
        from tests.test_workers import progress, sleep
        with progress.heard_by(lambda _: (print(flush=True), input(), {ending})):
            sleep(2)"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parent.parent}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as parent:
        parent.stdout.readline()
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.communicate(b"\n", timeout=60)
    assert len(family) >= 2
    assert_ended(family)

"""How a warm workbench compares with `python -c "import duckdb"`: `python -m benchmarks.workbench [WORKSPACE]`."""

import itertools
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from selectolax.lexbor import LexborHTMLParser

from benchmarks.duties import RAW
from benchmarks.measure import GEARCAT, measure
from pipelines.workspace import Workspace
from schemas.warehouse import open_read_only, rows_of

RUNS = 21
BASELINE = [sys.executable, "-c", "import duckdb"]


class Visitor:
    """Asks as the workbench's own pages do."""

    def __init__(self, host: str) -> None:
        self.host = host

    def ask(self, path: str, form: dict[str, str] | None = None) -> str:
        connection = HTTPConnection(self.host)
        headers = {"Origin": f"http://{self.host}", "Content-Type": "application/x-www-form-urlencoded"}
        connection.request("POST" if form else "GET", path, urlencode(form) if form else None, headers)
        answer = connection.getresponse()
        text = answer.read().decode()
        connection.close()
        if answer.status >= 400:
            sys.exit(f"{path} answered {answer.status}:\n{text}")
        return self.ask(target) if (target := answer.getheader("Location")) else text


@contextmanager
def serving(workspace: Path) -> Iterator[Visitor]:
    command = [str(GEARCAT), "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=workspace, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline() if server.stderr else ""
            yield Visitor(host[1] if (host := re.search(r"http://(\S+)", said)) else sys.exit(said))
        finally:
            server.terminate()


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def report(title: str, request: Callable[[], object]) -> None:
    """The first request warms the server. Then the two take turns, so that a busy machine slows both."""
    first = seconds_of(request)
    runs = [(seconds_of(request), seconds_of(lambda: subprocess.run(BASELINE, check=True))) for _ in range(RUNS)]
    own, baseline = map(statistics.median, zip(*runs, strict=True))
    slowest = max(seconds for seconds, _ in runs)
    print(
        f"{title}: {1000 * own:.0f} ms, {own / baseline:.2f}× importing DuckDB ({1000 * baseline:.0f} ms); "
        f"slowest {1000 * slowest:.0f} ms, first {1000 * first:.0f} ms"
    )


def selections(visitor: Visitor) -> None:
    """No two duties are alike, so that no answer can serve twice."""
    draw = random.Random(1)

    def duty() -> str:
        power, ratio = (f"{10 ** draw.uniform(*span):.3g}" for span in ((0.5, 2), (1, 1.8)))
        return urlencode({"power_kw": power, "n1": draw.randrange(1400, 1500), "ratio": ratio})

    report("A selection's page", lambda: visitor.ask(f"/select?{duty()}"))
    report("A selection's page in Chinese", lambda: visitor.ask(f"/select?{duty()}&lang=zh"))
    report("A selection's JSON", lambda: visitor.ask(f"/api/select?{duty()}"))


def _fields(page: str, form: str) -> dict[str, str]:
    inputs = LexborHTMLParser(page).css(f"{form} input[type=hidden]")
    return {node.attributes["name"] or "": node.attributes["value"] or "" for node in inputs}


def decisions(visitor: Visitor) -> None:
    """Down the queue: from the key to the page that shows the next finding, with the decision on disk."""
    pages = [visitor.ask("/review")]
    report(
        "A decision",
        lambda: pages.append(visitor.ask("/review", _fields(pages[-1], "#verdict") | {"action": "dismiss"})),
    )


def previews(visitor: Visitor, workspace: Path) -> None:
    """On the rating tables of median and of greatest size. No two lessons are alike."""
    with open_read_only(Workspace(workspace).database) as connection:
        tables = rows_of(connection, "FROM source_tables WHERE kind = 'ratings' ORDER BY numeric_cells, table_id")
    speeds = itertools.count(1000)

    def preview(fields: dict[str, str]) -> None:
        visitor.ask(f"/add/teach?{urlencode(fields | {'n1_rpm': next(speeds), 'glance': 1})}")

    for table in (tables[len(tables) // 2], tables[-1]):
        fields = _fields(visitor.ask(f"/add/teach?{urlencode({'table': table['table_id']})}"), "#lesson")
        report(f"A teaching preview of {table['numeric_cells']} numbers", partial(preview, fields))


def main() -> None:
    """Works on a copy of the workspace, or on the five catalogues."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("raw", "staged", "warehouse") if sys.argv[1:] else ():
            shutil.copytree(Path(sys.argv[1], part), folder / part)
        if not sys.argv[1:]:
            shutil.copytree(RAW, folder / "raw")
        measure([GEARCAT, "ingest"], folder)
        with serving(folder) as visitor:
            selections(visitor)
            previews(visitor, folder)
            decisions(visitor)  # last, since an ingest follows


if __name__ == "__main__":
    main()

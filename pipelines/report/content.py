"""Gathers what the report says about one catalogue's current edition."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from pipelines.land.diff import Diff, compare
from pipelines.read.table import Box
from pipelines.report.excerpt import Place, ShownRow, excerpt
from pipelines.report.plot import Plot, plot
from pipelines.wording import figure, guess_rules
from schemas.fields import FACT_KEY, NOT_RATINGS, SEVERITIES
from schemas.quantities import DIMENSIONS
from schemas.warehouse import rows_of

Row = dict[str, Any]

_OF_EDITION = "catalogue = $1 AND edition = $2"
_FACTS = f"""
SELECT {", ".join(FACT_KEY)}, value, suggested, status, scale, finding_id, table_id, line, col,
       size_at, ratio_at, n1_at, n2_at
FROM store.facts WHERE {_OF_EDITION}
  AND (series, quantity) IN (SELECT series, quantity FROM store.facts WHERE {_OF_EDITION} AND finding_id IS NOT NULL)
ORDER BY line, col"""
_FINDINGS = f"""
FROM findings WHERE {_OF_EDITION} AND (severity <> 'info' OR fact_id IS NOT NULL) ORDER BY file, page, line"""
_FIRST_LINES = f"SELECT table_id, min(line) FROM store.facts WHERE {_OF_EDITION} GROUP BY table_id"
_REPAIRS = f"""
SELECT file, page, series, list(DISTINCT line ORDER BY line) AS lines, evidence, evidence_zh FROM findings
WHERE {_OF_EDITION} AND severity = 'info' AND fact_id IS NULL GROUP BY ALL ORDER BY file, page, lines"""
_UNREAD = f"""
SELECT file, page, min(line) AS first_line, max(line) AS last_line, count(*) AS cells, reason, reason_zh,
       list(printed ORDER BY line, col)[:3] AS examples
FROM rejects WHERE {_OF_EDITION} AND NOT list_contains($3, cause)
GROUP BY file, page, table_id, reason, reason_zh ORDER BY file, page, first_line"""
_OTHER = f"""
SELECT kind, count(*) AS "tables", sum(rejected_cells) AS cells FROM source_tables
WHERE {_OF_EDITION} AND kind NOT IN ('ratings', 'dimensions', 'factors', 'load_classes')
  AND table_id NOT IN (SELECT table_id FROM rejects WHERE {_OF_EDITION} AND cause = 'not_understood')
GROUP BY kind ORDER BY cells DESC, kind"""


@dataclass(frozen=True)
class Card:
    """A finding with everything that the page shows of it."""

    finding: Row
    facts: list[Row]
    caption: str
    excerpt: list[ShownRow]
    plot: Plot | None
    crop: str | None = None  # of the page, as a data URL

    @property
    def error(self) -> float | None:
        """Printed over likely, for the cell that is furthest out."""
        pairs = [(fact["value"], fact["suggested"]) for fact in self.facts if fact["suggested"] and fact["value"]]
        if self.finding["fact_id"] and self.finding["suggested"] and self.finding["value"]:
            pairs = [(self.finding["value"], self.finding["suggested"])]
        return max((value / likely for value, likely in pairs), key=lambda x: abs(math.log(x)), default=None)

    @property
    def suggested_row(self) -> list[str]:
        """For a block within one row: the likely values, cell by cell under the excerpt."""
        rows = [row for row in self.excerpt if any(cell.place for cell in row.cells)]
        likely: dict[Place | None, list[str]] = defaultdict(list)
        for fact in (fact for fact in self.facts if fact["suggested"]):
            likely[fact["line"], fact["col"]].append(figure(fact["suggested"] / fact["scale"]))
        return [" ".join(likely[cell.place]) for cell in rows[0].cells] if len(rows) == 1 and likely else []

    @property
    def rank(self) -> tuple[object, ...]:
        """Open before decided; overstatements first, the maker's before the conversion's, the worst first."""
        finding = self.finding
        return (
            finding["state"] != "open",
            {True: 0, None: 1, False: 2}[finding["overstates"]],
            finding["quantity"] in DIMENSIONS,
            SEVERITIES.index(finding["severity"]),
            finding["cells"] > 1,
            -abs(math.log(self.error or 1)),
            finding["finding_id"],
        )


@dataclass(frozen=True)
class Section:
    edition: Row
    cards: list[Card]
    repairs: list[Row]
    unread: list[Row]
    other_tables: list[Row]
    diff: Diff | None  # from the previous edition
    lost_much: bool
    guesses: list[Row]  # open ones: gearcat's doubts, which are not for the maker
    guessed: int  # the ratings that are suspect for them alone
    short: list[Row]  # the tables that fell short, or have headings that were not understood

    def count(self, **wanted: object) -> int:
        return sum(all(card.finding[key] == value for key, value in wanted.items()) for card in self.cards)


def _place(at: str) -> Place:
    line, col = at.split(":")
    return int(line), int(col)


def _crop(path: Path, page: int, boxes: list[Box]) -> str | None:
    if not boxes:
        return None
    from pipelines.read.pages.pictures import crop

    try:
        return crop(path, page, boxes)
    except Exception:  # the file has gone or changed since it was read; the finding stands without its picture
        return None


def gather(connection: duckdb.DuckDBPyConnection, edition: Row, succession: Row | None, raw: Path) -> Section:
    names = edition["catalogue"], edition["edition"]
    sheets: dict[object, list[Row]] = defaultdict(list)
    covered: dict[str, list[Row]] = defaultdict(list)
    first_data_line = dict(connection.execute(_FIRST_LINES, names).fetchall())
    for fact in rows_of(connection, _FACTS, *names):
        sheets[fact["series"], fact["quantity"]].append(fact)
        covered[fact["finding_id"]].append(fact)
    cells: dict[str, dict[Place, str]] = defaultdict(dict)
    wanted = f"{_OF_EDITION} AND table_id IN (SELECT table_id FROM findings WHERE {_OF_EDITION})"
    boxes: dict[tuple[str, int, int], Box] = {}
    query = f"SELECT table_id, line, col, text, x0, y0, x1, y1 FROM store.cells WHERE {wanted}"
    for table_id, line, col, text, x0, y0, x1, y1 in connection.execute(query, names).fetchall():
        if x0 is not None:
            boxes[table_id, line, col] = x0, y0, x1, y1
        cells[table_id][line, col] = text
    captions = dict(
        connection.execute(f"SELECT table_id, caption FROM source_tables WHERE {_OF_EDITION}", names).fetchall()
    )

    def card(finding: Row) -> Card:
        table, facts = finding["table_id"], covered[finding["finding_id"]] if finding["fact_id"] else []
        if table is None:
            return Card(finding, [], "", [], None)
        marked = {(fact["line"], fact["col"]) for fact in facts if fact["table_id"] == table}
        keys = {_place(at) for fact in facts for role in ("size", "ratio", "n1", "n2") if (at := fact[f"{role}_at"])}
        if not keys:  # a heading, a dimension or a factor: show the start of its row
            keys = set(sorted(place for place in cells[table] if place[0] == finding["line"])[: 1 if facts else 2])
        first_line = first_data_line.get(table) or finding["line"]
        shown = excerpt(cells[table], marked or {(finding["line"], finding["col"])}, keys, first_line)
        chart = plot(facts[0], sheets[facts[0]["series"], facts[0]["quantity"]], finding) if facts else None
        places = [(table, *place) for place in sorted(marked or {(finding["line"], finding["col"])})]
        crop = _crop(raw.joinpath(*names, finding["file"]), finding["page"], [boxes[p] for p in places if p in boxes])
        return Card(finding, facts, " · ".join((captions[table] or "").splitlines()[-2:]), shown, chart, crop)

    every = rows_of(connection, _FINDINGS, *names)
    findings = [finding for finding in every if finding["rule"] not in guess_rules()]
    guesses = [finding for finding in every if finding["rule"] in guess_rules() and finding["state"] == "open"]
    tables = rows_of(connection, f"FROM source_tables WHERE {_OF_EDITION} ORDER BY file, page, line", *names)
    return Section(
        edition,
        sorted(map(card, findings), key=lambda card: card.rank),
        rows_of(connection, _REPAIRS, *names),
        rows_of(connection, _UNREAD, *names, NOT_RATINGS),
        rows_of(connection, _OTHER, *names),
        compare(connection, names[0], succession["previous"], names[1]) if succession else None,
        bool(succession and succession["lost_much"]),
        guesses,
        sum(fact["status"] == "suspect" for guess in guesses for fact in covered[guess["finding_id"]]),
        [table for table in tables if table.get("shortfall") or table.get("unknown_headings")],
    )

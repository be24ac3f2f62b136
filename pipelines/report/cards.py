"""A finding with everything that a page shows of it. Its numbers are in the unit that its table prints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from pipelines.digests import digest, file_state
from pipelines.read.cache import Cache
from pipelines.read.table import Box
from pipelines.report.excerpt import Place, ShownRow, excerpt
from pipelines.report.plot import Plot, plot
from pipelines.workspace import Workspace
from schemas.fields import FACT_KEY, SURE, is_one_print
from schemas.quantities import printed_unit
from schemas.warehouse import rows_of

Row = dict[str, Any]

_OF_EDITION = "catalogue = $1 AND edition = $2"
_FACTS = f"""
SELECT fact_id, {", ".join(FACT_KEY)}, type, symbol, printed, printed_value, value, suggested, status, scale,
       finding_id, table_id, line, col, size_at, ratio_at, n1_at, n2_at
FROM store.facts WHERE {_OF_EDITION} AND (series, quantity, coalesce(symbol, '')) IN (
    SELECT series, quantity, coalesce(symbol, '') FROM store.facts
    WHERE {_OF_EDITION} AND (finding_id IN (SELECT unnest($3)) OR fact_id IN (SELECT unnest($4::VARCHAR[]))))
ORDER BY line, col"""
_OF_TABLES = f"{_OF_EDITION} AND table_id IN (SELECT unnest($3::VARCHAR[]))"
_TABLES = f"""
SELECT table_id, caption, first_line FROM store.source_tables
LEFT JOIN (SELECT table_id, min(line) AS first_line FROM store.facts WHERE {_OF_TABLES} GROUP BY ALL) USING (table_id)
WHERE {_OF_TABLES}"""
_CELLS = f"SELECT table_id, line, col, text, x0, y0, x1, y1 FROM store.cells WHERE {_OF_TABLES}"


@dataclass(frozen=True)
class Reading:
    """A number that a finding is about."""

    subject: Row  # its fact, or the finding itself where that is about a heading
    likely: float | None
    unit: str
    is_corrected: bool = False


@dataclass(frozen=True, eq=False)
class Card:
    finding: Row
    readings: list[Reading]  # several for a block
    caption: str = ""
    excerpt: Sequence[ShownRow] = ()
    plot: Plot | None = None
    crop: str | None = None  # of the page, as a data URL

    @property
    def is_question(self) -> bool:
        return self.finding["state"] == "open" and (self.finding["confidence"] or 1) < SURE

    @property
    def varying(self) -> list[str]:
        """The keys that tell a block's numbers apart."""
        return [key for key in FACT_KEY if len({reading.subject[key] for reading in self.readings}) > 1]

    def prints_at(self, place: Place) -> list[str]:
        subjects = (reading.subject for reading in self.readings)
        return [subject["printed"] for subject in subjects if (subject["line"], subject["col"]) == place]


def cards_of(connection: duckdb.DuckDBPyConnection, findings: Sequence[Row], raw: Path) -> list[Card]:
    """For rows of `FINDINGS` that are all of one edition."""
    source = Cards(connection, findings, raw) if findings else None
    return [source.card(finding) for finding in findings if source]


class Cards:
    """The facts and cells around some findings."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, findings: Sequence[Row], raw: Path) -> None:
        names = findings[0]["catalogue"], findings[0]["edition"]
        ids, facts, tables = ([row[key] for row in findings] for key in ("finding_id", "fact_id", "table_id"))
        self._folder, self._cache = raw.joinpath(*names), Cache(Workspace(raw.parent).readings)
        self._tables = {table["table_id"]: table for table in rows_of(connection, _TABLES, *names, tables)}
        self._sheets: dict[object, list[Row]] = defaultdict(list)
        self._covered: dict[str, list[Row]] = defaultdict(list)
        self._facts: dict[str, Row] = {}
        for fact in rows_of(connection, _FACTS, *names, ids, facts):
            self._sheets[fact["series"], fact["quantity"]].append(fact)
            self._covered[fact["finding_id"]].append(fact)
            self._facts[fact["fact_id"]] = fact
        self._texts: dict[str, dict[Place, str]] = defaultdict(dict)
        self._boxes: dict[str, dict[Place, Box]] = defaultdict(dict)
        for table, line, col, text, x0, y0, x1, y1 in connection.execute(_CELLS, [*names, tables]).fetchall():
            self._texts[table][line, col] = text
            if x0 is not None:
                self._boxes[table][line, col] = x0, y0, x1, y1

    def card(self, finding: Row) -> Card:
        table, first = self._tables.get(finding["table_id"]), self._facts.get(finding["fact_id"])
        facts = (self._covered[finding["finding_id"]] or [first]) if first else []
        if table is None:
            return Card(finding, _readings(finding, facts))
        texts, boxes = self._texts[table["table_id"]], self._boxes[table["table_id"]]
        own = [fact for fact in facts if fact["table_id"] == table["table_id"]]
        marked = {(subject["line"], subject["col"]) for subject in own or [finding]}
        keys = {_place(at) for fact in own for role in ("size", "ratio", "n1", "n2") if (at := fact[f"{role}_at"])}
        if not keys:  # a heading, a dimension or a factor: show the start of its row
            keys = set(sorted(place for place in texts if place[0] == finding["line"])[: 1 if facts else 2])
        return Card(
            finding,
            _readings(finding, facts),
            " · ".join(dict.fromkeys((table["caption"] or "").splitlines()[-2:])),
            excerpt(texts, marked, keys, table["first_line"] or finding["line"]),
            plot(facts[0], self._sheets[facts[0]["series"], facts[0]["quantity"]], finding) if facts else None,
            self._crop(finding["file"], finding["page"], [boxes[at] for at in sorted(marked & boxes.keys())]),
        )

    def _crop(self, file: str, page: int, boxes: list[Box]) -> str | None:
        """It is kept, or each decision would draw every page that has a finding again."""
        if not boxes:
            return None
        path = self._folder / file

        def draw() -> str:
            from pipelines.read.pages.pictures import crop

            return crop(path, page, boxes)

        try:
            return self._cache.of(path).recall(str, digest("crop", file, file_state(path), page, boxes), draw)
        except Exception:  # the file has gone or changed since it was read; the finding stands without its picture
            return None


def _readings(finding: Row, facts: Sequence[Row]) -> list[Reading]:
    if not facts:
        return [Reading(finding, finding["suggested"], "")] if finding["value"] is not None else []
    if is_one_print(facts):  # a dismissed fact has no suggestion, but its finding keeps it
        facts = [facts[0] | {"suggested": finding["suggested"] or facts[0]["suggested"]}]
    readings = []
    for fact in facts:
        unit, size = printed_unit(fact["quantity"], fact["scale"])
        likely = fact["value"] if fact["status"] == "corrected" else fact["suggested"]
        readings.append(Reading(fact, likely and likely / size, unit, fact["status"] == "corrected"))
    return readings


def _place(at: str) -> Place:
    line, col = at.split(":")
    return int(line), int(col)

"""Gathers what the report says about one catalogue's current edition."""

from dataclasses import dataclass
from pathlib import Path

import duckdb

from pipelines.land.diff import Diff, compare
from pipelines.land.errata import BY_PRIORITY, FINDINGS
from pipelines.report.cards import Card, Row, cards_of
from schemas.fields import NOT_RATINGS
from schemas.warehouse import rows_of

_OF_EDITION = "catalogue = $1 AND edition = $2"
_FINDINGS = f"FROM {FINDINGS} WHERE {_OF_EDITION} AND kind <> 'repair' ORDER BY {BY_PRIORITY}"
_GUESSED = f"""
SELECT count(*) FROM facts
WHERE {_OF_EDITION} AND status = 'suspect' AND finding_id IN (SELECT unnest($3::VARCHAR[]))"""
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
class Section:
    edition: Row
    cards: list[Card]  # by priority
    repairs: list[Row]
    unread: list[Row]
    other_tables: list[Row]
    diff: Diff | None  # from the previous edition
    lost_much: bool
    guesses: list[Row]  # the open ones
    guessed: int  # the ratings that are suspect for them alone
    short: list[Row]  # the tables that fell short, or have headings that were not understood

    def count(self, **wanted: object) -> int:
        return sum(all(card.finding[key] == value for key, value in wanted.items()) for card in self.cards)


def gather(connection: duckdb.DuckDBPyConnection, edition: Row, succession: Row | None, raw: Path) -> Section:
    names = edition["catalogue"], edition["edition"]
    findings = rows_of(connection, _FINDINGS, *names)
    guesses = [finding for finding in findings if finding["kind"] == "guess" and finding["state"] == "open"]
    ((guessed,),) = connection.execute(_GUESSED, [*names, [guess["finding_id"] for guess in guesses]]).fetchall()
    tables = rows_of(connection, f"FROM source_tables WHERE {_OF_EDITION} ORDER BY file, page, line", *names)
    return Section(
        edition,
        cards_of(connection, [finding for finding in findings if finding["kind"] != "guess"], raw),
        rows_of(connection, _REPAIRS, *names),
        rows_of(connection, _UNREAD, *names, NOT_RATINGS),
        rows_of(connection, _OTHER, *names),
        compare(connection, names[0], succession["previous"], names[1]) if succession else None,
        bool(succession and succession["lost_much"]),
        guesses,
        guessed,
        [table for table in tables if table.get("shortfall") or table.get("unknown_headings")],
    )

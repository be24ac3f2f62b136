"""What changed between two editions of a catalogue. Where a rating stands, and how it is typed, is no change."""

from dataclasses import dataclass
from typing import Any

import duckdb

from schemas.errors import GearcatError
from schemas.fields import FACT_KEY
from schemas.warehouse import rows_of

Row = dict[str, Any]

# An edition with less than this share of its predecessor's rating tables or facts has probably lost pages.
LEAST_KEPT = 0.7

_COMPARED = """
WITH keyed AS (
    SELECT *, CASE WHEN n1_rpm IS NULL THEN n2_rpm END AS n2_key
    FROM store.facts WHERE catalogue = $1 AND symbol IS NULL AND role IS NULL
)
SELECT coalesce(b.series, a.series) AS series, coalesce(b.size, a.size) AS size, coalesce(b.ratio, a.ratio) AS ratio,
       coalesce(b.n1_rpm, a.n1_rpm) AS n1_rpm, coalesce(b.n2_rpm, a.n2_rpm) AS n2_rpm,
       coalesce(b.quantity, a.quantity) AS quantity, coalesce(b.condition, a.condition) AS condition,
       a.printed_value AS "old", b.printed_value AS "new",
       CASE WHEN a.status <> 'ok' AND b.status = 'ok' THEN 'fixed'
            WHEN coalesce(a.status, 'ok') = 'ok' AND b.status = 'suspect' THEN 'new' END AS typo
FROM (FROM keyed WHERE edition = $2) a
FULL JOIN (FROM keyed WHERE edition = $3) b
    ON a.series = b.series AND a.size = b.size AND a.quantity = b.quantity
   AND a.ratio IS NOT DISTINCT FROM b.ratio AND a.n1_rpm IS NOT DISTINCT FROM b.n1_rpm
   AND a.n2_key IS NOT DISTINCT FROM b.n2_key AND a.condition IS NOT DISTINCT FROM b.condition
-- In another unit, a value may differ by its rounding.
WHERE coalesce(abs(a.printed_value - b.printed_value) > (a.scale <> b.scale)::INTEGER * (a.step + b.step) / 2, true)
ORDER BY b.printed_value / a.printed_value, 1, try_cast(coalesce(b.size, a.size) AS DOUBLE), 2, 3, 4, 5, 6, 7"""
_MODELS = """
SELECT series || ' ' || size FROM facts WHERE catalogue = $1 GROUP BY series, size
HAVING bool_or(edition = $2) AND NOT bool_or(edition = $3) ORDER BY series, try_cast(size AS DOUBLE), size"""
_STEPS = """
SELECT catalogue, edition, facts, lag(edition) OVER earlier AS previous, lag(facts) OVER earlier AS previous_facts,
       coalesce(n, 0) AS "tables", lag(coalesce(n, 0)) OVER earlier AS previous_tables
FROM editions
JOIN (SELECT catalogue, edition, sort_key FROM store.editions) USING (catalogue, edition)
LEFT JOIN (SELECT catalogue, edition, count(*) AS n FROM source_tables WHERE kind = 'ratings' GROUP BY ALL)
    USING (catalogue, edition)
WINDOW earlier AS (PARTITION BY catalogue ORDER BY sort_key, edition)
QUALIFY previous IS NOT NULL"""


@dataclass(frozen=True)
class Diff:
    old: str
    new: str
    added: list[Row]
    removed: list[Row]
    changed: list[Row]  # the greatest reduction first
    models_added: list[str]
    models_withdrawn: list[str]

    def typos(self, which: str) -> list[Row]:
        return [row for row in (*self.changed, *self.added) if row["typo"] == which]

    def of_other_models(self, rows: list[Row]) -> list[Row]:
        """Without those of the models that were added or withdrawn whole."""
        whole = {*self.models_added, *self.models_withdrawn}
        return [row for row in rows if f"{row['series']} {row['size']}" not in whole]

    def listed(self) -> dict[str, list[Row]]:
        """As its JSON has it."""
        return {"added": self.added, "removed": self.removed, "changed": self.changed}

    @property
    def revised(self) -> list[Row]:
        return [row for row in self.changed if row["typo"] is None]


def require_edition(connection: duckdb.DuckDBPyConnection, catalogue: str, *editions: str) -> None:
    known = connection.execute("SELECT catalogue, edition FROM store.editions ORDER BY catalogue, sort_key").fetchall()
    own = [edition for name, edition in known if name == catalogue]
    if not own:
        raise GearcatError(
            f"There is no catalogue {catalogue!r}. The warehouse has {', '.join(dict(known)) or 'none'}."
        )
    for edition in (edition for edition in editions if edition not in own):
        raise GearcatError(f"{catalogue} has no edition {edition!r}. It has {', '.join(own)}.")


def compare(connection: duckdb.DuckDBPyConnection, catalogue: str, old: str, new: str) -> Diff:
    require_edition(connection, catalogue, old, new)
    rows = rows_of(connection, _COMPARED, catalogue, old, new)

    def only_in(one: str, other: str) -> list[str]:
        return [model for (model,) in connection.execute(_MODELS, [catalogue, one, other]).fetchall()]

    return Diff(
        old,
        new,
        [row for row in rows if row["old"] is None],
        [row for row in rows if row["new"] is None],
        [row for row in rows if row["old"] and row["new"]],
        only_in(new, old),
        only_in(old, new),
    )


def successions(connection: duckdb.DuckDBPyConnection) -> list[Row]:
    """Each edition that has a predecessor, with both their counts, and whether it lost much."""
    steps = rows_of(connection, _STEPS)
    for step in steps:
        fewer_facts = step["facts"] < LEAST_KEPT * step["previous_facts"]
        # Merging tables loses nothing.
        fewer_tables = step["tables"] < LEAST_KEPT * step["previous_tables"] and step["facts"] < step["previous_facts"]
        step["lost_much"] = fewer_facts or fewer_tables
    return steps


COLUMNS = (*FACT_KEY, "old", "new")
